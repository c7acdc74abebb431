"""Writes a document to a workbook or a PDF that the user names."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.core.job import Job
from engine.documents.document import Document
from gui.session import Session
from gui.tasks import Task
from gui.widgets.dialogs import ask_save_path, tell, write_in_background

REPORT_KINDS = {".xlsx": "Excel workbook", ".pdf": "PDF report"}


def export_document(session: Session, parent: QWidget, task: Task, document: Document, suffix: str) -> None:
    """Asks where, writes on `task`, and offers another try if the file is locked. `suffix` is offered first."""

    def written(path: Path, notes: Sequence[str]) -> None:
        session.message.emit(f"Wrote {path}")
        if notes:
            tell(parent, "The report was written", "\n\n".join(notes))

    kinds = {suffix: REPORT_KINDS[suffix]} | REPORT_KINDS
    if path := ask_save_path(parent, "Export", document.title, kinds):
        write_in_background(parent, task, path, partial(_write, document), partial(written, path))


def _write(document: Document, path: Path, job: Job) -> Sequence[str]:
    from engine.documents.export import write_report

    return write_report(document, path, job.progress)
