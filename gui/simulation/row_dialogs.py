"""Hedging, closing, resizing or limiting a row. Each shows its effect first, and is applied as one edit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QDialog, QWidget

from engine.analyses.simulation.effect import effect_document, limit_document
from engine.analyses.simulation.what_if import KINDS, hedge_action
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import parse_amount, parse_number
from engine.core.wording import counted
from engine.documents.document import Document
from engine.portfolio.table import Portfolio
from engine.project.project import Project
from engine.project.record.by_part import part_history
from engine.risk.attribution.changes import closed, effect_of, hedge_for, hedged, resized, with_limit
from engine.risk.attribution.hedging import Hedge
from engine.risk.attribution.main_run import MainRun, main_run
from engine.risk.attribution.parts import FACTOR, Part
from engine.risk.desk import Desk
from engine.risk.limits.terms import FACTOR_MEASURES, OPTION, TAIL_MEASURES
from engine.risk.limits.usage import check_limits
from engine.risk.request import RiskRequest
from gui.portfolio.book_edits import change_book
from gui.session import Session
from gui.tasks import Task
from gui.widgets.basics import MARGIN, STRETCH, button, column, label, row, scrolling, without_flags
from gui.widgets.dialogs import CANCEL
from gui.widgets.document_view import DocumentView
from gui.widgets.item_editor import Choice, Entry
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip
from gui.widgets.veil import Veil

SIZE = (880, 600)
TYPING_MILLISECONDS = 350


@dataclass(frozen=True, eq=False)
class Preview:
    document: Document
    portfolio: Portfolio | None = None  # What applying it makes of the book,
    limits: str | None = None  # or of the limits.
    hedge: Hedge | None = None


class RowDialog(QDialog):
    """Subclasses add `fields`, and give the work that `preview` does off the window's thread."""

    def __init__(self, session: Session, parent: QWidget, part: Part, verb: str, action: str) -> None:
        super().__init__(parent.window())
        self.session, self.part, self.task = session, part, Task(session.runner, self)
        self.setWindowTitle(f"{verb} {part.name if part.by == FACTOR else part.title}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(QSize(*SIZE).boundedTo(self.screen().availableSize()))
        self.shown: Preview | None = None
        self.notice, self.view, self.fields = Notice(), DocumentView(), row(STRETCH)
        self._veil, self._typing = Veil(self.view), QTimer(self, singleShot=True, interval=TYPING_MILLISECONDS)
        self.apply_button, self.cancel_button = button(action, self.apply, "primary"), button(CANCEL, self.reject)
        self.promise = label("Nothing changes until you apply it, and Undo takes it back.", "note")
        content = QWidget()
        column(self.notice, self.view, STRETCH, on=content)
        foot = row(self.promise, STRETCH, self.cancel_button, self.apply_button)
        heading = label(self.windowTitle(), "heading", wrap=True)
        parts = heading, self.fields, scrolling(content), ProgressStrip(self.task), foot
        column(*parts, on=self, margin=MARGIN).setStretch(2, 1)
        self._typing.timeout.connect(self._start)
        self.task.cancelled.connect(self.reject)
        self._project = session.project
        session.changed.connect(self._follow_edit)
        session.opened.connect(self.reject)
        if session.read_only:
            self.only_shows("Nothing can be changed in review mode.")

    def preview(self, project: Project) -> Callable[[Job], Preview] | None:
        """Raises ValueError with the cure for a field. None while there is nothing to show."""
        raise NotImplementedError

    def add_field(self, title: str, widget: Choice | Entry) -> None:
        for each in (label(title, "note"), widget):
            self.fields.insertWidget(self.fields.count() - 1, each)
        if isinstance(widget, Entry):
            widget.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 18)
        (widget.textEdited if isinstance(widget, Entry) else widget.activated).connect(self.ask_again)

    def only_shows(self, why: str) -> None:
        self.apply_button.hide()
        self.cancel_button.setText("Close")
        self.promise.setText(why)

    def open(self) -> None:
        super().open()
        self._start()

    def done(self, result: int) -> None:
        self._typing.stop()
        self.task.blockSignals(True)
        self.task.cancel()
        super().done(result)

    def ask_again(self) -> None:
        self._withdraw()
        self._typing.start()

    def apply(self) -> None:
        if shown := self.shown:
            self.accept()
            if shown.portfolio is not None:
                change_book(self.session, self.windowTitle(), shown.portfolio)
            elif shown.limits is not None:
                self.session.set_option(OPTION, shown.limits)

    def take(self, preview: Preview) -> None:
        self.shown = preview
        self.view.show_document(preview.document)
        self._veil.hide()
        changes = preview.portfolio not in (None, self._project.inputs.portfolio) or preview.limits is not None
        self.apply_button.setEnabled(changes)

    def _withdraw(self) -> None:
        self.task.blockSignals(True)
        self.task.cancel()
        self.task.blockSignals(False)
        self.shown = None
        self.apply_button.setEnabled(False)
        self._veil.setVisible(self.view.document is not None)

    def _start(self) -> None:
        self._withdraw()
        self.notice.clear()
        self._project = self.session.project
        try:
            work = self.preview(self._project)
        except ValueError as cure:
            self._refuse(InputError(f"{str(cure)[:1].upper()}{str(cure)[1:].removesuffix('.')}."))
        else:
            if work:
                self.task.start(work, self.take, self._refuse)

    def _refuse(self, error: InputError) -> None:
        self.view.show_document(None)
        self._veil.hide()
        self.notice.say(without_flags(str(error)), "bad")

    def _follow_edit(self) -> None:
        if self.isVisible() and self.session.project is not self._project:
            self.ask_again()


def _run(project: Project, job: Job) -> tuple[Desk, MainRun]:
    desk = project.desk(job.cache)
    return desk, main_run(desk, RiskRequest.read(project.options), job.part(0, 0.1))


def _effect(
    desk: Desk, main: MainRun, part: Part, edited: Portfolio, multiple: float, notes: list[str], job: Job
) -> Preview:
    before, after = effect_of(desk, main.request, part, edited, job)
    return Preview(effect_document(before, after, part, multiple, notes), edited)


class ClosingDialog(RowDialog):
    def __init__(self, session: Session, parent: QWidget, part: Part) -> None:
        super().__init__(session, parent, part, "Close", "Close the positions")

    def preview(self, project: Project) -> Callable[[Job], Preview]:
        return partial(_closing, project, self.part)


def _closing(project: Project, part: Part, job: Job) -> Preview:
    desk, main = _run(project, job)
    chosen = part.held_in(main.book)
    edited, count = closed(main.book, chosen, main.request.limits.limit), counted(int(chosen.sum()), "position")
    kept = len(edited.rows) == len(desk.portfolio.rows)
    note = f"{count} would stay with no size, as a limit needs the book" if kept else f"{count} would leave the book"
    return _effect(desk, main, part, edited, 0.0, [f"{note}. No cash takes their place."], job.part(0.1, 1))


class ResizeDialog(RowDialog):
    def __init__(self, session: Session, parent: QWidget, part: Part) -> None:
        super().__init__(session, parent, part, "Resize", "Resize")
        self.share = Entry("New size")
        self.share.setText("50%")
        self.add_field("New size, as a percentage of today's", self.share)

    def preview(self, project: Project) -> Callable[[Job], Preview]:
        try:
            multiple = parse_number(self.share.value().removesuffix("%").replace("−", "-")) / 100
        except ValueError:
            raise ValueError("give a percentage: 50 halves it, 200 doubles it and -100 reverses it") from None
        return partial(_resizing, project, self.part, multiple)


def _resizing(project: Project, part: Part, multiple: float, job: Job) -> Preview:
    desk, main = _run(project, job)
    chosen = part.held_in(main.book)
    note = f"{counted(int(chosen.sum()), 'position')} would be {100 * multiple:,.6g}% of today's size."
    return _effect(desk, main, part, resized(main.book, chosen, multiple), multiple, [note], job.part(0.1, 1))


class HedgeDialog(RowDialog):
    def __init__(self, session: Session, parent: QWidget, part: Part) -> None:
        super().__init__(session, parent, part, "Hedge", "Add the hedge")
        self.series, self.amount = Choice("Hedge in"), Entry("Size", "the best")
        self.series.setMaxVisibleItems(20)
        self.series.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.series.setMinimumContentsLength(24)
        self.series.offer({"": part.name if part.by == FACTOR else "The series that matters most"})
        self.series.addItems(session.series_names())
        self._found: tuple[Project, str, Hedge] | None = None
        self.add_field("Hedge in", self.series)
        self.add_field("Size", self.amount)
        self.series.activated.connect(self.amount.clear)

    @property
    def _wanted(self) -> str:
        return self.series.currentText() if self.series.currentIndex() else ""

    def preview(self, project: Project) -> Callable[[Job], Preview]:
        size = None
        if text := self.amount.value().replace("−", "-"):
            size = (-1 if text.startswith("-") else 1) * parse_amount(text[text[0] in "+-" :])
        known = self._found[2] if self._found and self._found[:2] == (project, self._wanted) else None
        return partial(_hedging, project, self.part, self._wanted or None, size, known)

    def take(self, preview: Preview) -> None:
        super().take(preview)
        if hedge := preview.hedge:
            self._found = self._project, self._wanted, hedge
            self.amount.setPlaceholderText(f"{hedge.sizes[hedge.best]:,.12g}")


def _hedging(
    project: Project, part: Part, series: str | None, size: float | None, hedge: Hedge | None, job: Job
) -> Preview:
    desk, main = _run(project, job)
    if (hedge := hedge or hedge_for(desk, main, part, series, job.part(0.1, 0.6))) is None:
        raise InputError("There is no hedge to find: these positions, or the chosen series, do not move.")
    aim = "the whole book" if part.by in ("", FACTOR) else f"{part.title} alone"
    why = f"That size gives {aim} the lowest VaR in these scenarios." if size is None else ""
    if not (size := float(hedge.sizes[hedge.best]) if size is None else size):
        raise InputError(f"No hedge in {hedge.instrument.factor} is proposed. Choose another series, or give a size.")
    edited = hedged(main.book, part, hedge.instrument.trade(size))
    book = edited.cells("book")[-1]
    action = f"{hedge_action(hedge.instrument, size, main.book.base)}{f', in {book}' * bool(book)}."
    notes = [note for note in (action, why, KINDS[hedge.instrument.kind]) if note]
    return replace(_effect(desk, main, part, edited, 1.0, notes, job.part(0.6, 1)), hedge=hedge)


class LimitDialog(RowDialog):
    def __init__(self, session: Session, parent: QWidget, part: Part) -> None:
        super().__init__(session, parent, part, "Set a limit on", "Set the limit")
        self.measure = Choice("Measure", FACTOR_MEASURES if part.by == FACTOR else TAIL_MEASURES)
        self.amount = Entry("Limit", "such as 1.5m")
        self.add_field("Measure", self.measure)
        self.add_field("At most", self.amount)
        self.amount.setFocus()

    def preview(self, project: Project) -> Callable[[Job], Preview] | None:
        if not self.amount.value():
            self.notice.say("Type the limit, to see how much of it would be used.", "info")
            return None
        if parse_amount(self.amount.value()) <= 0:
            raise ValueError("give an amount above zero")
        return partial(_limiting, project, self.part, self.measure.value(), self.amount.value())


def _limiting(project: Project, part: Part, measure: str, amount: str, job: Job) -> Preview:
    desk, main = _run(project, job)
    limits = with_limit(project.options, desk.portfolio, part, measure, amount)
    request = RiskRequest.read({**project.options, OPTION: "\n".join(limits)})
    notes = ["It keeps the model, confidence, horizon and currency in force now."]
    notes += ["It takes the place of the one on the same terms."] * (len(limits) == len(main.request.limits.limit))
    notes += ["Closed days use it once the official set-up takes it up."] * bool(project.record.days)
    document = limit_document(check_limits(desk, replace(main, request=request), job.part(0.1, 1)), notes)
    return Preview(document, limits="\n".join(limits))


class HistoryDialog(RowDialog):
    def __init__(self, session: Session, parent: QWidget, part: Part) -> None:
        super().__init__(session, parent, part, "History of", "")
        self.only_shows("As each day was closed, with the official set-up.")

    def preview(self, project: Project) -> Callable[[Job], Preview]:
        part = self.part
        return lambda job: Preview(part_history(project.record, project.inputs.portfolio, part, job))
