import re
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabBar

from engine.project.demo import OPTIONS, demo_project
from engine.project.record.closing import change_set_up
from gui.backtest.league_page import ADOPT
from gui.pages.paged_tab import NAME_ROLE
from gui.shell.driver import settle

LEFT = Qt.MouseButton.LeftButton
CHOSEN = {**OPTIONS, "model.model": "riskmetrics"}
TRIED = {"backtest.from": "2024-01-01", "backtest.scenarios": "1000", "simulation.confidence": "95%"}


def learn_and_adopt(qtbot, window):
    """Three clicks."""
    tabs = window.findChild(QTabBar)
    place = next(index for index in range(tabs.count()) if "Backtest" in tabs.tabText(index))
    qtbot.mouseClick(tabs, LEFT, pos=tabs.tabRect(place).center())
    settle(window)
    tab = window.show_tab("backtest")
    pages = tab.side_list
    item = next(pages.item(row) for row in range(pages.count()) if pages.item(row).data(NAME_ROLE) == "league")
    qtbot.mouseClick(pages.viewport(), LEFT, pos=pages.visualItemRect(item).center())
    settle(window)
    page = tab.current_page()
    figures = page.outcome.document.figures
    assert figures["recommended"] != "riskmetrics" and page.view.card(ADOPT).button.isVisible()
    change = rf"from €[\d,]+ by riskmetrics to €[\d,]+ by {figures['recommended']}"
    assert re.search(change, page.view.card(ADOPT).effect.text())
    page.view.card(ADOPT).name.setText("Risk desk")
    qtbot.mouseClick(page.view.card(ADOPT).button, LEFT)
    settle(window)
    assert not page.view.card(ADOPT).button.isVisible() and "Nothing to change" in page.view.card(ADOPT).standing.text()
    return figures


def test_three_clicks_make_the_recommended_model_official_and_nothing_else(qtbot, window):
    project = change_set_up(demo_project(CHOSEN), "")
    window.session.open(replace(project, options={**CHOSEN, **TRIED}))
    settle(window)
    figures = learn_and_adopt(qtbot, window)
    project = window.session.project
    assert project.official == {**OPTIONS, "model.model": figures["recommended"]}
    assert project.record.set_ups[-1].reason == figures["reason"] and project.record.set_ups[-1].by == "Risk desk"
    assert project.options == {**project.official, **TRIED}
