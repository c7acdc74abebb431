"""The report of one closed day, and of a period."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from engine.core.job import Job
from engine.documents.document import Document
from engine.project.record.day_report import daily_report
from engine.project.record.history import history_document
from gui.pages.exporting import REPORT_KINDS, export_document
from gui.record.dialog import day_box
from gui.session import Session
from gui.tasks import Task
from gui.widgets.basics import MARGIN, STRETCH, button, column, label, row, without_flags
from gui.widgets.dialogs import CANCEL, tell


def export_day(session: Session, parent: QWidget, task: Task, day: date, suffix: str) -> None:
    record = session.project.record
    _export(session, parent, task, lambda job: daily_report(record, record.on(day)), suffix)


class PeriodDialog(QDialog):
    """It opens on the month of the latest close."""

    def __init__(self, session: Session, parent: QWidget, task: Task) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("Report for a period")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self._page, self._task = session, parent, task
        record = session.project.record
        last = record.days[-1]
        first = next(day for day in record.days if day.date >= last.date.replace(day=1))
        self.first, self.last = day_box("From", record, first), day_box("To", record, last)
        self.buttons = [button(f"{kind}…", partial(self.write, suffix)) for suffix, kind in REPORT_KINDS.items()]
        whole = button("The whole record", self._choose_all, "link")
        span = row(label("From", "note"), self.first, label("to", "note"), self.last, whole)
        column(span, row(STRETCH, button(CANCEL, self.reject), *self.buttons), on=self, margin=MARGIN, gap=MARGIN)
        session.opened.connect(self.reject)

    def write(self, suffix: str) -> None:
        project = self._session.project
        first, last = sorted((self.first.currentData(), self.last.currentData()))
        options = {**project.options, "history.from": first, "history.to": last, "history.book": ""}
        self.accept()
        _export(self._session, self._page, self._task, lambda j: history_document(project.record, options, j), suffix)

    def _choose_all(self) -> None:
        self.first.setCurrentIndex(self.first.count() - 1)
        self.last.setCurrentIndex(0)


def _export(session: Session, parent: QWidget, task: Task, make: Callable[[Job], Document], suffix: str) -> None:
    if not task.running:
        task.start(
            make,
            lambda document: export_document(session, parent, task, document, suffix),
            lambda error: tell(parent, "The report was not written", without_flags(str(error))),
        )
