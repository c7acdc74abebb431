"""What the pages of the Audit tab share: a header with buttons, a task, and the document that it gives."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ClassVar

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from engine.core.errors import InputError
from engine.core.job import Job
from engine.documents.document import Document, Text, Tone
from engine.documents.export import write_pack
from engine.project.audit.pack import audit_pack
from engine.project.project import RecordedRun
from engine.project.verification import Subject, subject_in
from gui.pages.exporting import REPORT_KINDS, export_document
from gui.pages.runnable import RunnablePage
from gui.session import Session
from gui.widgets.basics import GAP, MARGIN, STRETCH, button, column, label, row, scrolling, without_flags
from gui.widgets.dialogs import ask_save_path
from gui.widgets.document_view import DocumentView
from gui.widgets.empty import EmptyState
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip


class AuditPage(RunnablePage):
    """Its document is dropped when the runs or the closed days change, so what it shows is never out of date."""

    title: ClassVar[str]
    summary: ClassVar[str]

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.notice, self.view = Notice(), DocumentView()
        self.report: Document | None = None
        self._held = session.project.runs, session.project.record
        self.buttons = row()
        self.export_button = menu_button("Export", self.export)
        content = QWidget()
        self.content = column(self.notice, self.view, STRETCH, on=content)
        self.content.setContentsMargins(MARGIN, 0, 4, MARGIN)
        titles = column(label(self.title, "heading"), label(self.summary, "note", wrap=True), gap=1)
        header = row(titles, column(STRETCH, self.buttons, STRETCH, gap=0), gap=GAP)
        header.setContentsMargins(MARGIN, 10, MARGIN, 10)
        header.setStretch(0, 1)
        strips = ProgressStrip(self.task), ProgressStrip(self.export_task)
        self._middle = row(scrolling(content), gap=0)
        column(header, self._middle, *strips, on=self, gap=0).setStretch(1, 1)
        session.changed.connect(self._follow_project)
        session.opened.connect(self.forget)
        self.task.running_changed.connect(self.refresh)
        self.export_task.running_changed.connect(self.refresh)

    @property
    def runs(self) -> tuple[RecordedRun, ...]:
        return self.session.project.runs

    def subject(self) -> Callable[[], Subject]:
        """To be called off the window's thread: the file if it holds the project as it stands, or else the project."""
        path, project = self.session.path, self.session.project
        if path and not self.session.modified:
            return lambda: subject_in(path)
        return lambda: Subject(path.name if path else "Unsaved project", project)

    def start(self, work: Callable[[Job], Document]) -> None:
        self.forget()
        self.task.start(work, self._show, self.show_error)

    def put_beside(self, widget: QWidget) -> None:
        """To the left of the document, where it does not scroll."""
        side = column(widget)
        side.setContentsMargins(MARGIN, 0, 0, GAP)
        self._middle.insertLayout(0, side)

    def show_error(self, error: InputError) -> None:
        self.notice.say(without_flags(str(error)), "bad")

    def forget(self) -> None:
        self.task.cancel()
        self.notice.clear()
        self._show(None)

    def export(self, suffix: str = ".xlsx") -> None:
        if not self.report:
            self.session.message.emit("There is nothing to export yet. Run the page (F5) first.")
        elif not self.export_task.running:
            export_document(self.session, self, self.export_task, self.report, suffix)

    def write_pack(self, suffix: str = ".pdf") -> None:
        path = ask_save_path(self, "Audit pack", "Audit pack", {suffix: REPORT_KINDS[suffix]} | REPORT_KINDS)
        if path is None:
            return
        subject, ids = self.subject(), self.packed_runs()
        self.export_task.start(
            lambda job: audit_pack(subject(), ids, job),
            lambda parts: self._write(parts, path),
            self.notice.show_error,
        )

    def packed_runs(self) -> Sequence[str]:
        """None at all: the latest of each kind."""
        return ()

    def _write(self, parts: list[Document], path: Path) -> None:
        def written(notes: Sequence[str]) -> None:
            figures, headline = parts[0].figures, parts[0].sections[0].blocks[0]
            assert isinstance(headline, Text)
            tone: Tone = "bad" if not figures["verified"] else "caution" if figures["matters"] else "good"
            self.notice.say(" ".join([f"Wrote {path}.", headline.text, *notes]), tone)

        def failed(error: InputError) -> None:
            self.notice.say(str(error), "bad", ("Try again", lambda: self._write(parts, path)))

        self.notice.clear()
        self.export_task.start(lambda job: write_pack(parts, path, job.progress), written, failed)

    def refresh(self) -> None:
        self.export_button.setEnabled(bool(self.report) and not self.export_task.running)

    def records_changed(self) -> None:
        self.forget()

    def _show(self, report: Document | None) -> None:
        self.report = report
        self.view.show_document(report)
        self.refresh()

    def _follow_project(self) -> None:
        if (held := (self.runs, self.session.project.record)) != self._held:
            self._held = held
            self.records_changed()
        self.refresh()


def no_days_state(session: Session) -> EmptyState:
    return EmptyState(
        "No day is closed yet",
        "Each close keeps the day's VaR, positions and prices, and holds the last VaR against what happened.",
        ("Go to Today", lambda: session.page_requested.emit("today", "")),
    )


def menu_button(title: str, write: Callable[[str], object], role: str = "menu") -> QPushButton:
    """Offers each kind of report, and passes on the suffix of the one chosen."""
    made = button(title, role=role)
    menu = QMenu(made)
    for suffix, kind in REPORT_KINDS.items():
        menu.addAction(f"{kind}…").triggered.connect(lambda _=False, suffix=suffix: write(suffix))
    made.setMenu(menu)
    return made
