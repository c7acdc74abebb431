"""The daily record, kept from the window. P&L is checked against quantity times the change in price."""

from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLabel, QPushButton

from engine.core.job import Job
from engine.files.reader import read_market, read_portfolio
from engine.project.importing import add_imports
from engine.project.project import Inputs, Project
from engine.project.record.closing import Closing, prepare_close
from engine.project.storage import load_project, save_project
from engine.project.verification import subject_in, verify
from gui.portfolio.book_edits import add_positions
from gui.portfolio.book_model import BookModel
from gui.shell.driver import settle

FIRST = 300  # The number of days of prices at the first close.
DATES = np.busday_offset("2024-01-02", np.arange(FIRST + 10)).tolist()
OPTIONS = {"model.model": "historical", "limits.limit": "var=9000"}


class Mornings:
    def __init__(self, window, qtbot, folder):
        self.window, self.session, self.qtbot, self.folder = window, window.session, qtbot, folder
        self.path = folder / "Desk.fractile"
        self.prices = (100 * np.exp(0.01 * np.random.default_rng(5).normal(size=(len(DATES), 3)).cumsum(0))).round(4)
        self.book = {"Acme": 1000, "Bolt": 500}

    def deliver(self, later):
        rows = zip(DATES[: FIRST + later], self.prices.tolist(), strict=False)
        self.write("prices.csv", "Date,Acme,Bolt,Cog", *(f"{day},{a},{b},{c}" for day, (a, b, c) in rows))
        self.write("book.csv", "factor,quantity", *(f"{name},{size}" for name, size in self.book.items()))

    def write(self, name, *lines):
        (self.folder / name).write_text("\n".join(lines) + "\n")
        return self.folder / name

    def start(self, closed=1):
        self.deliver(0)
        files = [("market", read_market(self.folder / "prices.csv"))]
        files += [("portfolio", read_portfolio(self.folder / "book.csv"))]
        project = Project(add_imports(Inputs(), files), OPTIONS)
        for later in range(closed):
            self.deliver(later)
            project = prepare_close(project, Closing(), Job()).closed()
        save_project(project, self.path)
        self.window.files.open(self.path)
        settle(self.window)

    @property
    def page(self):
        return self.window.stack.currentWidget().current_page()

    @property
    def dialog(self):
        return next(each for each in self.window.findChildren(QDialog) if each.isVisible())

    @property
    def saved(self):
        return load_project(self.path).record

    def press(self, title, within=None):
        buttons = (within or self.dialog).findChildren(QPushButton)
        button = next(each for each in buttons if each.isVisible() and each.text().startswith(title))
        assert button.isEnabled(), title
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        settle(self.window)

    def choose(self, button, title):
        next(action for action in button.menu().actions() if action.text().startswith(title)).trigger()
        settle(self.window)

    def preview(self, later):
        self.deliver(later)
        self.press("Close the day", self.page)
        return words(self.dialog)

    def close(self, later):
        self.preview(later)
        self.press("Close 2")


def words(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


@pytest.fixture
def desk(window, qtbot, tmp_path):
    return Mornings(window, qtbot, tmp_path)


def test_the_first_close_starts_the_record_and_no_undo_takes_it_back(desk):
    desk.start(closed=0)
    desk.session.set_option("simulation.confidence", "95%")
    settle(desk.window)
    assert "VaR at 95%" in words(desk.page) and not desk.session.project.record.entries
    assert "not closed yet" in words(desk.page)
    desk.press("Close the day", desk.page)
    desk.dialog.name.setText("Risk <b>desk")
    desk.press("Close 2")

    desk.session.undo_stack.undo()
    (day,) = desk.saved.days
    assert (day.date, day.entry.by, day.forecast.official.confidence) == (DATES[FIRST - 1], "Risk <b>desk", 0.95)
    assert desk.session.project.record.head == desk.saved.head and not desk.session.modified


def test_a_close_shows_what_changed_and_keeps_what_was_done_by_hand(desk):
    desk.start()
    model = desk.window.show_tab("portfolio").findChild(BookModel)
    model.setData(model.index(0, _column(model, "book")), "Core", Qt.ItemDataRole.EditRole)
    add_positions(desk.session, [{"id": "Late trade", "factor": "Cog", "quantity": "10"}])
    desk.window.show_tab("today")
    desk.book["Bolt"] = 600
    desk.prices[FIRST - 5, 0] += 0.5
    shown = desk.preview(1)
    assert "1 resized" in shown and "Prices have changed" in shown and "Kept as made by hand" in shown
    assert len(desk.saved.days) == 1
    desk.press("Close 2")

    day = desk.saved.days[-1]
    assert day.pnl == pytest.approx((desk.prices[FIRST] - desk.prices[FIRST - 1]) @ [1000, 500, 0])
    assert list(day.portfolio.cells("quantity")) == ["1000", "600", "10"] and day.portfolio.cells("book")[0] == "Core"


def _column(model, name):
    titles = (model.headerData(at, Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole) for at in range(99))
    return next(at for at, title in enumerate(titles) if title.casefold() == name)


def test_an_exception_and_a_breach_are_announced_and_stay_open_until_signed_off(desk):
    desk.start()
    desk.prices[FIRST:, 0] *= 0.93
    desk.book["Acme"] = 9000
    shown = desk.preview(1)
    assert "Exception:" in shown and "Breach:" in shown
    desk.press("Close 2")
    assert "An exception" in desk.page.pnl_tile.remark.text() and "Breached" in words(desk.page.limits)
    desk.close(2)

    desk.press("Sign off", desk.page.attention.notices[1])
    assert not desk.dialog.confirm_button.isEnabled()
    desk.dialog.comment.setPlainText("Profit warning")
    desk.press("Add the comment")
    assert desk.saved.days[1].comments == ["Profit warning"] and len(desk.saved.days[1].open_alerts) == 2
    desk.press("Sign off", desk.page.attention.notices[1])
    desk.dialog.name.setText("Head of risk")
    desk.dialog.others.setChecked(True)
    desk.press("Sign off")
    assert {day.sign_off(alert).by for day in desk.saved.days for alert in day.alerts} == {"Head of risk"}
    assert "No exception or breach is open" in words(desk.page.attention)


def test_a_bad_delivery_is_refused_and_leaves_no_trace(desk, monkeypatch):
    desk.start()
    before = desk.session.project
    assert "no later day" in desk.preview(0) and "--" not in words(desk.dialog)
    desk.dialog.day.setText("yesterday")
    desk.dialog.day.editingFinished.emit()
    settle(desk.window)
    assert "year-month-day" in words(desk.dialog)
    desk.press("Cancel")
    desk.prices[FIRST, 0] /= 10
    shown = desk.preview(1)
    assert "Nothing was closed" in shown and "Acme" in shown and "Exception" not in shown
    assert not desk.dialog.confirm_button.isEnabled() and desk.session.project is before

    monkeypatch.setattr("gui.record.closing.ask_text", lambda *_: "A real crash")
    while desk.dialog.prepared.standing:
        desk.press("Accept")
    assert desk.dialog.confirm_button.isEnabled() and "Exception" in words(desk.dialog)
    desk.prices[FIRST, 0] *= 10
    desk.deliver(1)
    desk.press("Read the files again")
    desk.press("Close 2")
    assert len(desk.saved.days) == 2 and not desk.saved.days[-1].exception and not desk.session.project.accepted


def test_a_delivery_under_a_new_name_takes_the_place_of_the_old(desk, answers):
    desk.start()
    desk.preview(0)
    day = ",".join(map(str, (DATES[FIRST], *desk.prices[FIRST])))
    for title, lines in (
        ("Prices", ("Date,Acme,Bolt,Cog", day)),
        ("Positions", ("factor,quantity", "Acme,7", "Bolt,5")),
    ):
        answers.path = desk.write(f"{title} {DATES[FIRST]}.csv", *lines)
        desk.choose(desk.dialog.files_button, title)
    desk.press("Close 2")
    assert desk.saved.days[-1].date == DATES[FIRST] and desk.saved.days[-1].portfolio.cells("quantity")[0] == "7"
    assert desk.session.project.inputs.portfolio_source.name == answers.path.name


def test_what_is_closed_is_what_was_shown(desk):
    desk.start()
    desk.preview(1)
    desk.book["Bolt"] = 700
    desk.deliver(1)
    desk.dialog.name.setText("Risk desk")
    desk.press("Close 2")
    day = desk.saved.days[-1]
    assert (day.date, day.entry.by, day.portfolio.cells("quantity")[1]) == (DATES[FIRST], "Risk desk", "500")
    assert "Changed since they were read: book.csv" in words(desk.page.attention)


def test_days_are_caught_up_amended_and_given_actuals(desk, answers):
    desk.start()
    assert "went unclosed" in desk.preview(3)
    desk.dialog.catch_up.click()
    settle(desk.window)
    desk.press("Close 3 days")
    assert [day.day.rebuilt for day in desk.saved.days] == [False, True, True, False]

    desk.book["Bolt"] = 50
    desk.deliver(3)
    desk.choose(desk.page.more_button, "Amend")
    assert not desk.dialog.confirm_button.isEnabled()
    desk.dialog.reason.setText("A sale was booked late")
    desk.press("Amend 2")
    last = desk.saved.days[-1]
    assert last.entry.reason == "A sale was booked late" and last.replaced.portfolio.cells("quantity")[1] == "500"

    desk.prices[FIRST, 0] += 0.25
    desk.deliver(3)
    desk.choose(desk.page.more_button, "Amend")
    desk.dialog.days.setCurrentIndex(2)
    desk.dialog.days.activated.emit(2)
    settle(desk.window)
    desk.dialog.reason.setText("A price was corrected")
    desk.press(f"Amend {DATES[FIRST]}")
    assert all(day.entry.reason.endswith("A price was corrected") for day in desk.saved.days[1:3])
    assert verify(subject_in(desk.path), Job()).verified

    for loss, reason in ((-50_000, ""), (-500, "Keyed in cents")):
        answers.path = desk.write(
            "accounts.csv", "Date,P&L,NAV", f"{DATES[FIRST]},10,9000000", f"{last.date},{loss},9000000"
        )
        desk.choose(desk.page.more_button, "Add actual")
        assert ("Exception" in words(desk.dialog)) == desk.dialog.confirm_button.isEnabled() == (not reason)
        desk.dialog.reason.setText(reason)
        desk.press("Add to the record")
        assert (desk.saved.days[-1].actual_pnl, desk.saved.entries[-1].reason) == (loss, reason)


def test_past_days_are_rebuilt_from_dated_holdings(desk, answers):
    desk.start(closed=0)
    desk.window.show_tab("today")
    held = (f"{day},Acme,{size}" for day, size in zip(DATES[FIRST - 3 :], (100, 200, 300), strict=False))
    answers.path = desk.write("holdings.csv", "date,factor,quantity", *held)
    desk.press("Rebuild", desk.page)
    desk.press("Rebuild 3 days")
    assert [day.pnl for day in desk.saved.days[1:]] == pytest.approx(
        np.diff(desk.prices[FIRST - 3 : FIRST, 0]) * [100, 200]
    )
    assert "Rebuilt afterwards" in desk.page.status.text()


def test_explored_settings_become_official_only_with_a_reason(desk):
    desk.start()
    desk.session.set_option("simulation.confidence", "95%")
    desk.close(1)
    desk.press("Review", desk.page.attention)
    assert not desk.dialog.confirm_button.isEnabled()
    desk.dialog.reason.setText("New policy")
    desk.press("Make them official")
    desk.close(2)
    assert [day.forecast.official.confidence for day in desk.saved.days] == [0.99, 0.99, 0.95]
    assert "Not comparable" in desk.page.var_tile.remark.text()

    desk.session.set_option("model.model", "normal")
    desk.press("Review", desk.page.attention)
    desk.press("Go back")
    assert desk.session.option("model.model") == "historical"


def test_a_day_that_a_script_closed_meanwhile_is_taken_up(desk):
    desk.start()
    desk.deliver(1)
    save_project(prepare_close(load_project(desk.path), Closing(by="Night job"), Job()).closed(), desk.path)
    desk.close(2)
    assert [day.entry.by for day in desk.saved.days] == ["", "Night job", ""]


def test_a_close_that_could_not_be_saved_says_so(desk, answers):
    desk.start()
    desk.session.open(replace(desk.session.project))
    desk.close(1)
    assert "not saved" in words(desk.page.attention) and desk.session.has_unsaved_work
    answers.path = desk.path
    desk.press("Save", desk.page.attention)
    assert len(desk.saved.days) == 2 and "not saved" not in words(desk.page.attention)


def test_the_record_in_the_other_tabs_and_in_reports(desk, answers):
    desk.start(closed=3)
    today, days = desk.page, desk.saved.days
    answers.path = desk.folder / "Day.xlsx"
    desk.choose(today.report_button, "The day, as an Excel")
    assert str(days[-1].date) in str([row for sheet in load_workbook(answers.path) for row in sheet.values])
    answers.path = desk.folder / "Period.pdf"
    desk.choose(today.report_button, "A period")
    desk.press("PDF")
    assert answers.path.read_bytes().startswith(b"%PDF")

    desk.press("Why did it move?", today)
    desk.page.earlier.setCurrentIndex(desk.page.earlier.findData(str(days[0].date)))
    desk.press("Compare", desk.page)
    split = desk.page.report.figures["results"][0]
    assert [split["before"], split["after"]] == pytest.approx([day.forecast.official.var for day in days[::2]])

    desk.window.show_tab("backtest")
    settle(desk.window)
    assert desk.page.report.sections[0].blocks[0].text.startswith("The daily record")

    desk.window.files.open(desk.path, review=True)
    settle(desk.window)
    desk.page.table.view.selectRow(1)
    desk.choose(desk.page.day_button, "Verify")
    assert desk.page.report.figures["verified"] and f"compared for {days[1].date}" in words(desk.page)
    desk.choose(desk.page.day_button, "Amend")
    assert not any(each.isVisible() for each in desk.window.findChildren(QDialog))


def test_a_corrected_close_offers_its_amendment_and_a_split_its_cure(desk):
    true = desk.prices.copy()
    desk.prices[FIRST, 0] *= 1.02
    desk.start(closed=2)
    desk.prices = true.copy()
    shown = desk.preview(2)
    assert "in no day's P&L" in shown and "--" not in shown and not desk.dialog.confirm_button.isEnabled()
    desk.press(f"Amend {DATES[FIRST]}")
    desk.dialog.reason.setText("The vendor's correction")
    desk.press(f"Amend {DATES[FIRST]}")
    desk.prices[FIRST + 1 :, 0] /= 2
    desk.book["Acme"] = 2000
    assert "--" not in desk.preview(2)
    desk.press("Adjust the history")
    desk.press("Close 2")
    moves = np.diff(true[FIRST - 1 : FIRST + 2], axis=0) @ [1000, 500, 0]
    assert [day.pnl for day in desk.saved.days[1:]] == pytest.approx(moves)
