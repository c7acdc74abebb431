"""Names with no series are offered a proxy wherever they stop the work."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QPushButton

from engine.files.source import Imported, Source
from engine.portfolio.table import Portfolio
from engine.project.project import Inputs, Project
from gui.data.importing import map_unmatched
from gui.data.proxy_dialog import ProxyDialog
from gui.data.tab import DataTab
from gui.portfolio.tab import PortfolioTab
from gui.simulation.tab import SimulationTab
from tests.desks import desk_at_100

ROWS = [{"factor": f"N{n}", "value": 1e4, "sector": ("Oil", "Banks")[n % 2]} for n in range(6)]


@pytest.fixture(autouse=True)
def fund(session):
    market = Imported(Source("prices.csv", ""), desk_at_100().market)
    session.open(replace(Project(), inputs=Inputs((market,), portfolio=Portfolio.of(ROWS))))


def press(widget, title):
    (found,) = [each for each in widget.findChildren(QPushButton) if each.text() == title and each.isVisible()]
    found.click()


def test_a_refused_run_offers_a_proxy_for_each_sector(session, show, settle):
    tab = show(SimulationTab(session))
    page = tab.show_page("var")
    page.run()
    assert "--" not in settle(page).notice.text()
    press(page, "Choose a proxy…")
    dialog = tab.findChild(ProxyDialog)
    dialog.pattern.setCurrentText("sector: Oil (3 positions)")
    dialog.series.setCurrentText("B")
    dialog.beta.setText("1,2")
    press(dialog, "Use the proxy")
    assert dialog.error.isVisible() and not session.option("valuation.proxy")
    dialog.beta.setText("1.2")
    press(dialog, "Use the proxy")
    assert "3 names" in dialog.heading.text()
    dialog.series.setCurrentText("C")
    press(dialog, "Use the proxy")
    assert session.option("valuation.proxy") == "sector:Oil=B, beta=1.2, specific=30%\n*=C, beta=1.2, specific=30%"
    page.run()
    assert settle(page).outcome.document.figures["coverage"] == {"proxied": 1}


def test_the_book_offers_one(session, show, settle):
    tab = settle(show(PortfolioTab(session)))
    press(tab, "Choose a proxy…")
    press(tab.findChild(ProxyDialog), "Use the proxy")
    page = settle(tab).current_page()
    assert page.headline.text() == "The book is worth 60,000" and not page.proxy_button.isVisible()


def test_matching_names_offers_one_and_then_asks_no_more(session, show, settle):
    tab = settle(show(DataTab(session)))
    assert "6 names" in tab.current_page().notice.text()
    press(map_unmatched(session, tab), "Proxy for the rest…")
    press(tab.findChild(ProxyDialog), "Use the proxy")
    assert not settle(tab).current_page().notice.text()
