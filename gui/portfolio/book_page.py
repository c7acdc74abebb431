"""The book as a spreadsheet, valued again after every edit."""

from collections import Counter
from dataclasses import replace
from itertools import chain
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QSplitter, QTabWidget, QWidget

from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.wording import counted, money
from engine.portfolio.appraisal import Appraisal, appraise
from engine.portfolio.proxy_rules import OPTION as PROXY_OPTION
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.project.project import Inputs, Project
from gui.data.proxy_dialog import OFFER, choose_proxy
from gui.pages.curing import BASE
from gui.pages.exploring import ExploringMark
from gui.portfolio.book_edits import book_of
from gui.portfolio.book_menus import BookMenus
from gui.portfolio.book_model import FAULT_ROLE, BookModel
from gui.portfolio.book_tree import BookTree
from gui.portfolio.file_panel import FilePanel
from gui.portfolio.file_rows import FileRows, file_rows
from gui.portfolio.listing import Listing
from gui.portfolio.sheet import Sheet, columns_in_use
from gui.session import Session
from gui.tasks import Task
from gui.widgets.basics import MARGIN, STRETCH, button, column, label, row, without_flags
from gui.widgets.dialogs import tell
from gui.widgets.form import SettingsForm
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip

ROWS_AT_A_GLANCE = 1000  # Enough to lay out the columns until the whole book has been read.
TYPING_MILLISECONDS = 200
PANES, PANES_TO_RECONCILE = [420, 135], [235, 320]
EMPTY = "No positions yet. Import a file, paste rows from Excel, or type in the first row."
TABLE_ONLY = (
    "Values and Greeks here need a history of prices, and the project has only a risk table. "
    "The Simulation tab can still give the VaR from that."
)


class BookPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.task, self.model = Task(session.runner, self), BookModel(session, self)
        self.sheet, self.tree = Sheet(self.model), BookTree()
        self.file_panel, self.below = FilePanel(session), QTabWidget(tabBarAutoHide=True)
        self._unreconciled = True  # Its file has not yet been shown beside this book.
        self.grid, self.menus = self.sheet.grid, BookMenus(session, self.sheet)
        self.form, self.notice = SettingsForm(session, [Valuation]), Notice()
        self.headline, self.summary = label(role="heading"), label(role="note", wrap=True)
        self.notes_button = button("", self._show_notes, "link", help="What was assumed in valuing the book")
        self.search = QLineEdit(placeholderText="Find", clearButtonEnabled=True)
        self.only_faults = QCheckBox("Only rows with faults")
        self.greeks = QCheckBox("All the Greeks")
        self.greeks.setToolTip("Gives the room to the figures, in place of the positions' terms.")
        self.proxy_button = button(OFFER, lambda: choose_proxy(session, self), help="For names that have no series")
        self._count = label(role="note")
        self._valued: tuple[Any, ...] = ()  # What the figures are, or are being, computed from.
        self._typing = QTimer(self, singleShot=True, interval=TYPING_MILLISECONDS)
        self._lay_out()
        self.proxy_button.hide()
        self._typing.timeout.connect(lambda: self._list(search=self.search.text()))
        self.search.textEdited.connect(lambda: self._typing.start())
        self.only_faults.clicked.connect(lambda ticked: self._list(faulty=ticked))
        self.greeks.toggled.connect(self.sheet.favour_greeks)
        self.tree.chosen.connect(lambda path: self._list(book=tuple(path)))
        self.grid.selectionModel().currentChanged.connect(self._say_fault)
        self.model.modelReset.connect(self._show_listing)
        self.file_panel.chosen.connect(self._go_to_place)
        self.below.currentChanged.connect(self._say_fault)
        self.task.cancelled.connect(self._offer_to_resume)
        session.opened.connect(self._forget)
        session.changed.connect(self._follow)

    def next_fault(self) -> None:
        """Goes to the first faulty cell below the current one, and round again from the top."""
        if not (self.model.appraisal and (problems := self.model.appraisal.problems)):
            return
        if not any(place in problems for place in self.model.places):
            self._list(book=(), search="")
        rows = [row for row, place in enumerate(self.model.places) if place in problems]
        found = next((row for row in rows if row > self.grid.currentIndex().row()), rows[0])
        self.sheet.go_to(found, problems[self.model.places[found]][0].column or "id")

    def show_position(self, place: int) -> None:
        self._go_to_place(place)
        self.grid.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _lay_out(self) -> None:
        self.search.setAccessibleName("Find positions")
        self.search.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 24)
        titles = column(STRETCH, self.headline, self.summary, row(self.notes_button, STRETCH), STRETCH, gap=1)
        self.exploring = ExploringMark(self.session, self.form.settings, QWidget())
        titles.insertWidget(3, self.exploring)
        self._top = row(titles, self.form)
        self._top.setStretch(0, 1)
        self._top.setStretch(1, 1)
        self.form.more_button.toggled.connect(lambda more: self._top.setStretch(1, 3 if more else 1))
        self.below.addTab(self.tree, "By book")
        self.file_panel.setParent(self)
        self.file_panel.hide()
        self._panes = panes = QSplitter(Qt.Orientation.Vertical)
        panes.addWidget(self.sheet)
        panes.addWidget(self.below)
        panes.setStretchFactor(0, 1)
        panes.setSizes(PANES)
        tools = row(self.menus, self.proxy_button, STRETCH, self._count, self.only_faults, self.greeks, self.search)
        body = column(self._top, tools, panes, self.notice, gap=8)
        body.setContentsMargins(MARGIN, 10, MARGIN, 8)
        body.setStretch(2, 1)
        column(body, ProgressStrip(self.task), ProgressStrip(self.menus.export_task), on=self, gap=0).setStretch(0, 1)

    def _forget(self) -> None:
        self._valued, self._unreconciled = (), True
        self.model.set_appraisal(None)
        self.model.set_listing(Listing())
        self.model.follow()
        self.sheet.start_afresh()
        self._show_listing()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        project = self.session.project
        self.menus.import_button.setEnabled(not self.session.read_only)
        terms = (project.inputs, *(project.options.get(setting.key) for setting in Valuation.settings()))
        if terms == self._valued:
            return
        if self._valued and _file_of(self._valued[0]) != _file_of(project.inputs):
            self._forget()
        self._valued = terms
        self.model.follow()
        self.model.stale = True
        self.sheet.reveal(columns_in_use(project.inputs.portfolio, ROWS_AT_A_GLANCE))
        self._show_listing()
        self.sheet.refresh()
        for widget in (self.below, self.headline):
            widget.setEnabled(False)
        if project.inputs.portfolio.rows:
            self.task.start(lambda job: _appraised(project, job), self._finish, self._fail)
        else:
            self.task.cancel()
            self._present(None)

    def _finish(self, result: tuple[Appraisal, set[str], FileRows | None]) -> None:
        appraisal, used, rows = result
        if appraisal.portfolio is not self.model.portfolio:
            return
        self.sheet.reveal(used | {p.column or "id" for problems in appraisal.problems.values() for p in problems})
        self._present(appraisal, rows)
        if appraisal.error:
            self._show_error(appraisal.error)

    def _fail(self, error: InputError) -> None:
        self._present(None)
        self._show_error(error)

    def _show_error(self, error: InputError) -> None:
        inputs = self.session.project.inputs
        if not inputs.markets:
            cure = ("Import market data…", lambda: self.session.import_requested.emit("market"))
            self.notice.say(TABLE_ONLY if inputs.risk_table else str(error), "info", cure)
        elif (
            error.option == BASE and (currency := _account_currency(inputs.portfolio)) and not self.session.option(BASE)
        ):
            cure = (f"Report in {currency}", lambda: self.session.set_option(BASE, currency))
            self.notice.say(f"{without_flags(str(error))} The file states its values in {currency}.", "caution", cure)
        elif not self.form.show_error(error):
            self.notice.show_error(error)

    def _present(self, appraisal: Appraisal | None, rows: FileRows | None = None) -> None:
        self.model.set_appraisal(appraisal)
        self.form.clear_error()
        self.notice.clear()
        self.tree.show_totals(appraisal, self.model.listing.book)
        for widget in (self.below, self.headline):
            widget.setEnabled(True)
        self._show_file(rows)
        excluded = self.model.excluded
        rows_excluded = sum(map(excluded.__contains__, self.model.portfolio.ids)) if excluded else 0
        headline, summary = _summary(appraisal, rows_excluded)
        self.headline.setText(headline)
        self.summary.setText(summary if book_of(self.session).rows else EMPTY)
        notes = appraisal.findings if appraisal else ()
        self.notes_button.setText(f"{counted(len(notes), 'note')} on the valuation")
        self.notes_button.setVisible(bool(notes))
        if self.model.listing.faulty and not (appraisal and appraisal.problems):
            self._list(faulty=False)
        if self.model.listing.book and self.model.listing.book not in self.tree.items:
            self._list(book=())
        self.sheet.fit_columns()
        self.sheet.refresh()
        self._show_listing()
        self._say_fault()

    def _show_file(self, rows: FileRows | None) -> None:
        """A new file opens on its reconciliation. After that, the choice of pane is the user's."""
        if rows is None:
            self._unreconciled = True
            if self.below.count() > 1:
                self.below.removeTab(0)
                self._panes.setSizes(PANES)
            return
        self.file_panel.show_rows(rows, self.model.portfolio)
        if self.below.count() == 1:
            self.below.insertTab(0, self.file_panel, "")
        self.below.setTabText(0, "Against the file" + f" ({rows.open:,} to settle)" * bool(rows.open))
        if self._unreconciled:
            self._unreconciled = False
            self.below.setCurrentIndex(0)
            self._panes.setSizes(PANES_TO_RECONCILE)

    def _go_to_place(self, place: int) -> None:
        if place not in self.model.places:
            self._list(book=(), search="", faulty=False)
        self.sheet.go_to(list(self.model.places).index(place), "id")
        self.file_panel.view.setFocus()

    def _list(self, **changes: Any) -> None:
        self.model.set_listing(replace(self.model.listing, **changes))
        self.grid.clearSelection()
        self.sheet.refresh()
        self._show_listing()

    def _show_listing(self) -> None:
        listing, shown, held = self.model.listing, len(self.model.places), len(self.model.portfolio.rows)
        if not self._typing.isActive() and self.search.text() != listing.search:
            self.search.setText(listing.search)
        self.only_faults.setChecked(listing.faulty)
        self.only_faults.setVisible(listing.faulty or bool(self.model.appraisal and self.model.appraisal.problems))
        self._count.setText("" if shown == held else f"{shown:,} of {counted(held, 'row')}")

    def _say_fault(self) -> None:
        appraisal = self.model.appraisal
        problems = chain.from_iterable(appraisal.problems.values() if appraisal else ())
        self.proxy_button.setVisible(any(problem.option == PROXY_OPTION for problem in problems))
        if appraisal and appraisal.problems and self.below.currentWidget() is self.file_panel:
            self.notice.clear()  # The panel says it.
        elif appraisal and appraisal.problems and not appraisal.error:
            fault = self.grid.currentIndex().data(FAULT_ROLE) or next(iter(appraisal.problems.values()))[0].message
            count = f"{counted(len(appraisal.problems), 'position')} cannot be priced, which stops every run."
            self.notice.say(f"{count} {without_flags(fault)}", "bad", ("Next fault", self.next_fault))

    def _offer_to_resume(self) -> None:
        self._valued = ()
        self.notice.say("The figures are out of date.", "caution", ("Value the book", self._follow))

    def _show_notes(self) -> None:
        if self.model.appraisal:
            tell(
                self,
                "Notes on the valuation",
                "\n\n".join(without_flags(f.message) for f in self.model.appraisal.findings),
            )


def _appraised(project: Project, job: Job) -> tuple[Appraisal, set[str], FileRows | None]:
    desk = project.inputs.desk(project.comments, job.cache)
    appraisal = appraise(desk.portfolio, desk.market, Valuation.read(project.options), job)
    return appraisal, columns_in_use(desk.portfolio), file_rows(appraisal)


def _file_of(inputs: Inputs) -> tuple[str, str]:
    """An answer changes the book's source too, but only a file that is read anew starts the page afresh."""
    source = inputs.portfolio_source
    return (source.path, source.sha256) if source else ("", "")


def _account_currency(portfolio: Portfolio) -> str:
    named = Counter(filter(None, portfolio.stated.currencies))
    return named.most_common(1)[0][0] if named else ""


def _summary(appraisal: Appraisal | None, excluded: int) -> tuple[str, str]:
    if appraisal is None or not appraisal.totals:
        return "Positions", "Nothing is valued yet."
    count, amounts = appraisal.totals[()]
    left_out = [f"{n:,} {why}" for n, why in ((len(appraisal.problems), "not valued"), (excluded, "excluded")) if n]
    subject = "The rest of the book" if left_out else "The book"
    summary = ", ".join([f"{counted(count, 'position')} at the close of {appraisal.as_of}", *left_out])
    return f"{subject} is worth {money(amounts[0], appraisal.base)}", f"{summary}."
