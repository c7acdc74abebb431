"""The risk table in the window, driven by the mouse."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel
from pytest import approx

from engine.project.demo import OPTIONS, demo_project
from engine.risk.attribution.parts import WHOLE, Part
from gui.shell.driver import pause, scratch_window, settle
from gui.simulation.row_dialogs import RowDialog

LEFT = Qt.MouseButton.LeftButton
LIMITS = {"limits.limit": "var@FX/Carry=300k; confidence=99%; horizon=1; base=EUR; model=filtered"}
CARRY = Part("book", "FX/Carry")


class User:
    def __init__(self, window, qtbot):
        self.window, self.session, self.qtbot, self.clicks = window, window.session, qtbot, 0

    def wait(self):
        assert settle(self.window)

    def click(self, widget, point=None):
        assert widget.isVisible() and widget.isEnabled()
        self.clicks += 1
        self.qtbot.mouseClick(widget, LEFT, pos=point or widget.rect().center())
        self.wait()

    def press(self, title, within=None):
        buttons = (within or self.window).findChildren(QAbstractButton)
        self.click(next(each for each in buttons if each.text().replace("&", "") == title and each.isVisible()))

    def turn_to(self, title):
        bar = self.window.top_bar.tabs
        self.click(bar, bar.tabRect([bar.tabText(i) for i in range(bar.count())].index(title)).center())

    @property
    def page(self):
        return self.window.stack.page("simulation").page("var")

    @property
    def table(self):
        return self.page.panel.table

    def row(self, name, table=None):
        return next(item for item in (table or self.table).items() if item.row.name == name)

    def place(self, name, table=None):
        tree = (table or self.table).tree
        box = tree.visualRect(tree.indexFromItem(self.row(name, table)))
        assert tree.viewport().rect().contains(box.center())
        return box

    def select(self, name):
        self.click(self.table.tree.viewport(), self.place(name).center())

    def unfold(self, name, table=None):
        box = self.place(name, table)
        self.click((table or self.table).tree.viewport(), QPoint(box.left() - 10, box.center().y()))

    def from_menu(self, name, title):
        view, point, menu = self.table.tree.viewport(), self.place(name).center(), self.page.panel.row_menu
        self.clicks += 1
        QApplication.sendEvent(view, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, view.mapToGlobal(point)))
        self.click(menu, menu.actionGeometry(next(a for a in menu.actions() if a.text() == title)).center())
        return next((each for each in self.window.findChildren(RowDialog) if each.isVisible()), None)

    def type(self, field, text):
        field.selectAll()
        self.qtbot.keyClicks(field, text)
        pause(400)
        self.wait()

    @property
    def var(self):
        return self.page.outcome.document.figures["results"][0]["var"]


def words(widget):
    return " ".join(each.text() for each in widget.findChildren(QLabel) if each.isVisible())


@pytest.fixture
def user(qtbot, tmp_path):
    window = scratch_window(tmp_path)
    window.session.open(demo_project(OPTIONS | LIMITS | {"backtest.from": "2026-01-01"}, record=True))
    window.show_tab("today")
    made = User(window, qtbot)
    made.wait()
    made.turn_to("Simulation")
    yield made
    window.session.close()
    window.hide()
    window.deleteLater()


def test_a_hedge_is_tried_and_its_limit_seen_in_three_clicks_from_today(user):
    project, was = user.session.project, user.var
    assert user.row("Carry").text(6).strip().startswith("Breached: 128")
    dialog = user.from_menu("Carry", "Hedge…")
    (limit,), (var, *_) = (dialog.view.card(key).model.table.rows for key in ("limits", "effect"))
    assert user.clicks == 3 and user.session.project is project
    assert limit[-3] > 1 > limit[-2] and var[1] == was and "No longer breached" in words(dialog)
    card = dialog.view.card("limits")
    assert card.visibleRegion().boundingRect().height() == card.height()
    user.press("Add the hedge", dialog)
    assert user.var == var[2] and user.page.outcome.result.limits[0].utilisation == limit[-2]
    user.session.undo_stack.undo()
    assert user.session.project is project and not user.session.undo_stack.canUndo()


def test_the_chart_and_the_table_fit_and_a_selection_touches_nothing_that_is_kept(user):
    panel, project, whole = user.page.panel, user.session.project, user.page.outcome
    assert panel.visibleRegion().boundingRect().height() == panel.height() and not panel.only_mark.isVisible()
    user.unfold("Carry")
    user.select("AUD carry")
    alone = float(user.row("AUD carry").text(2).replace(",", ""))
    assert "AUD carry, held alone" in panel.chart.chart.title and panel.only_mark.isVisible()
    assert -panel.chart.chart.markers[0].at == approx(alone, abs=1)
    assert user.session.project is project and user.page.outcome is whole
    user.press("Record run")
    assert len(user.session.project.runs[0].figures["results"][0]["contributions"]) == 18
    user.press("Show all positions")
    assert user.session.part == WHOLE and -panel.chart.chart.markers[0].at == user.var


def test_a_row_is_resized_limited_and_closed(user):
    dialog = user.from_menu("Cash", "Resize…")
    user.type(dialog.share, "half")
    assert "Give a percentage" in dialog.notice.text() and not dialog.apply_button.isEnabled()
    user.type(dialog.share, "25")
    promised = dialog.shown.document.figures["var"]
    user.press("Resize", dialog)
    assert user.var == promised and user.row("Cash").row.amounts[0] == approx(28_872_991 / 4)
    dialog = user.from_menu("Options", "Set a limit…")
    user.type(dialog.amount, "200k")
    user.press("Set the limit", dialog)
    assert user.row("Options").text(6).strip().startswith("52.0% of €200,000")
    user.press("Close the positions", user.from_menu("Forwards", "Close…"))
    assert len(user.session.project.inputs.portfolio.rows) == 15 and user.session.part == WHOLE
    assert user.row("Forwards").row.part is None and user.session.undo_stack.count() == 3


def test_review_mode_shows_an_effect_and_cannot_apply_it(user):
    user.session.set_read_only(True)
    dialog = user.from_menu("Cash", "Close…")
    assert "would fall" in words(dialog) and not dialog.apply_button.isVisible()


def test_a_row_chosen_elsewhere_is_opened_and_the_table_copies_in_full(user):
    user.session.select(Part("position", "ZAR carry"))
    user.wait()
    assert user.table.tree.currentItem() is user.row("ZAR carry")
    user.qtbot.keyClick(user.table.tree, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    top = QApplication.clipboard().text().splitlines()[1].split("\t")
    assert top[:2] == ["0", "All positions"] and float(top[3]) == user.var


def test_sorting_by_var_alone_waits_for_every_row(user):
    user.table.tree.header().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
    user.page.panel.by.set_value("position")
    user.wait()
    alone = [row[3] for row in user.table.table().rows[1:]]
    assert len(alone) == 18 and alone == sorted(alone, reverse=True) and not user.table.note.isVisible()


def test_stress_follows_the_selection_and_opens_to_positions(user):
    user.select("Carry")
    user.turn_to("Stress")
    page = user.window.stack.page("stress").page("stress")
    result, worst = page.outcome.result, next(page.table.items())
    scenario = next(each for each in result.scenarios if each.name == worst.row.name)
    assert "Only FX/Carry" in words(page) and "worst for FX/Carry" in words(page) and page.view.card("moves") is None
    user.unfold(worst.row.name, page.table)
    _, *rows = page.table.table().rows[:6]
    assert {row[1]: row[2] for row in rows} == dict(zip(result.book.ids[5:10], scenario.by_position[5:10], strict=True))
    assert page.table.table().rows[0][2:4] == approx([scenario.by_position[5:10].sum(), scenario.pnl])
    user.press("Show all positions")
    assert page.table.table().rows[0][2] == approx(result.worst.pnl) and "FX/Carry" not in words(page)


def test_a_selected_rows_backtest_is_marked_and_cannot_be_recorded(user):
    user.select("Carry")
    user.turn_to("Backtest")
    tab, project = user.window.stack.page("backtest"), user.session.project
    assert "Only FX/Carry, as it was recorded" in words(tab) and "FX/Carry" in tab.current_page().view.document.title
    user.turn_to("Simulation")
    user.from_menu("Carry", "Its backtest")
    page = tab.current_page()
    assert "not the whole book's backtest" in words(page) and "FX/Carry alone" in page.outcome.document.title
    assert set(user.session.valid_outcomes()) == {"var"}
    user.window.on_page(lambda shown: shown.record())
    assert user.session.project is project and user.session.outcome("backtest") is None
    user.press("Show all positions")
    assert tab.current_page() is tab.page("backtest")
