"""Verifies the open project, or any project file."""

from collections.abc import Callable
from pathlib import Path

from engine.project.verification import Subject, subject_in, verify
from engine.project.verification_report import verification_document
from gui.audit.page import AuditPage
from gui.session import Session
from gui.shell.project_files import PROJECT_KINDS
from gui.widgets.basics import button
from gui.widgets.dialogs import ask_open_path
from gui.widgets.empty import EmptyState


class VerifyPage(AuditPage):
    title = "Verify"
    summary = "Checks the file's hashes, and recomputes every closed day and run from the inputs stored with it."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.file_button = button("Verify a file…", self.verify_file, help="Check a project without opening it")
        self.run_button = button("Verify", self.run, "primary", help="Check the open project")
        self.pack_button = button("Audit pack…", self.write_pack, help="One file for an auditor, of the open project")
        for each in (self.file_button, self.export_button, self.pack_button, self.run_button):
            self.buttons.addWidget(each)
        self.empty_state = EmptyState(
            "Confirm the recorded figures",
            "Nothing is needed but the project itself: no source files and no network.",
            ("Verify this project", self.run),
            ("Verify a file…", self.verify_file),
        )
        self.content.insertWidget(self.content.count() - 1, self.empty_state, 4)
        self.refresh()

    def run(self) -> None:
        self._verify(self.subject())

    def verify_file(self, chosen: Path | None = None) -> None:
        if path := chosen or ask_open_path(self, "Verify", PROJECT_KINDS):
            self._verify(lambda: subject_in(path))

    def refresh(self) -> None:
        super().refresh()
        self.pack_button.setEnabled(
            not self.export_task.running and bool(self.runs or self.session.project.record.days)
        )
        self.empty_state.setVisible(not self.report and not self.task.running)

    def _verify(self, subject: Callable[[], Subject]) -> None:
        self.start(lambda job: verification_document(verify(subject(), job)))
