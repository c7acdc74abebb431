"""A seeded walk through the window. `--walk 3000` makes it long, and `--walk-seed` takes another."""

import random
import threading
from dataclasses import replace

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog

from engine.core.job import Job
from engine.portfolio.table import Portfolio
from gui.data.import_dialog import ImportDialog
from gui.outcome import compute
from gui.pages.paged_tab import PagedTab
from gui.shell.driver import pause, results_in, settle
from gui.shell.tabs import TABS
from gui.theme import apply_theme
from gui.widgets.card import Card

TYPED = ("", "", "", "1", "2", "10", "300", "0.95", "97.5%", "-1", "0", "2019-06-28", "1990-01-01", "<b>x", "=1+1")
CELLS = ("", "1000000", "-250000", "EURUSD", "Nowhere", "call", "3m", "2001-01-01", "ATM", "<b>x")


class Walker:
    def __init__(self, window, answers, folder, seed):
        self.window, self.session, self.answers, self.folder = window, window.session, answers, folder
        self.random = random.Random(seed)
        self.weights = {
            self.go_somewhere: 10, self.set_a_setting: 10, self.edit_the_book: 3, self.undo: 9, self.redo: 2,
            self.run: 4, self.cancel: 3, self.wait: 8, self.click_a_card: 6, self.record: 2, self.export: 1,
            self.import_a_file: 1, self.save: 1, self.reopen: 2, self.switch_review: 0.5, self.resize: 1,
            self.press_a_button: 4, self.switch_theme: 0.1,
        }  # fmt: skip

    @property
    def page(self):
        return results_in(self.window.stack.currentWidget())

    def step(self):
        (action,) = self.random.choices(list(self.weights), list(self.weights.values()))
        self.answers.path = ""
        self.answers.buttons = [self.random.choice(["Don't save", "Cancel"])]
        action()
        pause(1)
        for dialog in self.window.findChildren(QDialog):
            dialog.close()

    def check(self):
        """What is offered as current was computed from the inputs and settings that are there now."""
        page, project = self.page, self.session.project
        latest = page and self.session.outcome(page.method.name)
        if latest and page.view.isVisible() and not page.stale_mark.isVisible():
            keys = [setting.key for group in page.method.groups for setting in group.settings()]
            assert latest.project.inputs is project.inputs
            assert [latest.project.options.get(key) for key in keys] == [project.options.get(key) for key in keys]
            assert page.view.document.figures is latest.document.figures  # What is drawn is an arranged copy.
        elif page:
            assert not page.export_button.isEnabled() or not page.view.isVisible()

    def go_somewhere(self):
        tab = self.window.show_tab(self.random.choice(TABS).name)
        if isinstance(tab, PagedTab) and tab.page_names:
            tab.show_page(self.random.choice(tab.page_names))

    def set_a_setting(self):
        if self.page and self.page.form.settings:
            setting = self.random.choice(list(self.page.form.settings.values()))
            offered = self.session.series_names() if setting.series else setting.choices or TYPED
            self.page.form.field(setting.key).edited.emit(self.random.choice(["", *offered]))

    def edit_the_book(self):
        project = self.session.project
        book = project.inputs.portfolio
        records = [dict(zip(book.columns, row, strict=True)) for row in book.rows] or [{}]
        column = self.random.choice(["quantity", "quantity", "id", "factor", "type", "expiry", "strike"])
        self.random.choice(records)[column] = self.random.choice(CELLS)
        inputs = replace(project.inputs, portfolio=Portfolio.of(records[self.random.randrange(2) :]))
        self.session.edit("Edit", replace(project, inputs=inputs))

    def import_a_file(self):
        path = self.folder / "extra.csv"
        name = self.random.choice(["Gold", "EURUSD", "<i>&"])
        path.write_text(f"date,{name}\n" + "".join(f"2020-01-{day},{self.random.random()}\n" for day in range(13, 18)))
        self.window.open_paths([path])
        for dialog in self.window.findChildren(ImportDialog):
            dialog.replace_markets.setChecked(self.random.random() < 0.2)
            self.wait()
            dialog.import_button.click()
            self.wait()

    def undo(self):
        if not self.session.read_only:
            self.session.undo_stack.undo()

    def redo(self):
        if not self.session.read_only:
            self.session.undo_stack.redo()

    def run(self):
        self.window.on_page(lambda page: page.run())

    def cancel(self):
        self.window.on_page(lambda page: page.task.cancel())

    def record(self):
        self.window.on_page(lambda page: page.record())

    def wait(self):
        settle(self.window, 0.4)

    def export(self):
        self.answers.path = self.folder / f"report{self.random.choice(['.xlsx', '.pdf'])}"
        self.window.on_page(lambda page: page.export())

    def save(self):
        self.answers.path = self.folder / "desk.fractile"
        self.window.files.save()

    def reopen(self):
        self.answers.path, self.answers.buttons = self.folder / "desk.fractile", ["Don't save"]
        files = self.window.files
        self.random.choice([files.new, files.open, *[files.open_demo] * 6])()
        self.wait()

    def switch_review(self):
        self.session.set_read_only(not self.session.read_only)

    def switch_theme(self):
        apply_theme(self.random.choice(["light", "dark"]))

    def resize(self):
        self.window.resize(self.random.randrange(960, 1900), self.random.randrange(540, 1000))

    def click_a_card(self):
        if cards := [card for card in self.window.findChildren(Card) if card.isVisible()]:
            card = self.random.choice(cards)
            point = QPoint(self.random.randrange(card.width()), self.random.randrange(30, max(card.height(), 31)))
            if (child := card.childAt(point)) and not isinstance(child, QAbstractButton):
                QTest.mouseMove(child, child.mapFrom(card, point))
                QTest.mouseClick(child, Qt.MouseButton.LeftButton, pos=child.mapFrom(card, point))

    def press_a_button(self):
        buttons = self.window.stack.currentWidget().findChildren(QAbstractButton)
        if buttons := [b for b in buttons if b.isVisible() and b.text() and not getattr(b, "menu", lambda: None)()]:
            self.random.choice(buttons).click()


def test_a_random_walk_ends_with_no_error_no_thread_and_no_stale_result(
    window, answers, tmp_path, request, monkeypatch
):
    monkeypatch.setattr(QDialog, "exec", lambda dialog: QDialog.DialogCode.Rejected)
    threads = set(threading.enumerate())
    walker = Walker(window, answers, tmp_path, request.config.getoption("walk_seed"))
    window.files.open_demo()
    settle(window)
    for _ in range(request.config.getoption("walk")):
        walker.step()
        walker.check()
        if popup := QApplication.activePopupWidget():
            popup.close()

    answers.buttons = ["Don't save"] * 9
    window.files.open_demo()
    settle(window, 5)
    window.session.set_option("simulation.horizon", "2")
    window.show_tab("simulation", "var")
    settle(window, 5)
    afresh = compute(walker.page.method, window.session.project, Job())
    assert walker.page.outcome.document.figures == afresh.document.figures

    window.session.set_option("simulation.scenarios", "5000000")
    walker.run()
    window.close()
    assert not window.isVisible() and not window.session.runner.busy
    assert [thread for thread in set(threading.enumerate()) - threads if "Dummy" not in thread.name] == []
    apply_theme("light")
