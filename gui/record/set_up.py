"""The official set-up, the settings that differ from it, and the way to adopt or drop them."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError
from engine.documents.document import Block, Column, Document, Section, Table, Text
from engine.project.project import Project
from engine.project.record.closing import change_set_up
from engine.project.record.day_report import set_up_facts
from engine.project.record.overview import put_back, unofficial_settings
from gui.pages.exploring import go_back
from gui.record.dialog import RecordDialog, text_box
from gui.session import Session
from gui.widgets.basics import button

HOW = (
    "To change it, try the model, confidence or limits on Simulation, or the scenarios on Stress. Then come back here "
    "and make them official. Closed days keep the set-up that they were closed with."
)


class SetUpDialog(RecordDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent, "Official set-up", "Make them official")
        self.reason = text_box("Reason", "Why the set-up changes. It is kept, with the date and the old settings.")
        self._reason_line = self.add_field("Reason", self.reason)
        self.back_button = button("Go back to the official settings", self._go_back)
        self.explore_button = button("Try other settings", self._explore)
        for each in (self.back_button, self.explore_button):
            self.buttons.addWidget(each)
        self.reason.textChanged.connect(self.enable)

    def begin(self) -> None:
        project = self.session.project
        try:
            differences = unofficial_settings(project)
        except InputError as error:
            self.show_error(error)
            differences = []
        self.view.show_document(_document(project, differences))
        explored = bool(differences or self.notice.text())
        self.back_button.setVisible(explored and bool(put_back(project)))
        self.explore_button.setVisible(not explored)
        if not differences or self.session.read_only:
            for each in (self._reason_line, self._name_label, self.name, self.confirm_button):
                each.hide()
            self.cancel_button.setText("Close")
        self.reason.setFocus()

    def enable(self) -> None:
        self.confirm_button.setEnabled(bool(self.reason.text().strip()) and not self.task.running)

    def confirm(self) -> None:
        self.enter(
            lambda: change_set_up(self.session.project, self.reason.text(), self.by),
            "The set-up is official from the next close on.",
        )

    def _go_back(self) -> None:
        go_back(self.session)
        self.reject()

    def _explore(self) -> None:
        self.reject()
        self.session.page_requested.emit("simulation", "var")


def _document(project: Project, differences: list[tuple[str, str, str]]) -> Document:
    record = project.record
    entry = record.set_ups[-1]
    day = next((day for day in reversed(record.days) if day.day.set_up == entry.number), None)
    blocks: list[Block] = [Text("Every day is closed with these settings.", "headline"), Text(HOW)]
    if differences:
        blocks = [
            Text("The project's settings are not the official ones.", "headline"),
            Text("The other tabs show them. Days are closed without them until you make them official."),
            Table("What differs", [Column(title, "text") for title in ("Setting", "Official", "Now")], differences),
        ]
    blocks.append(replace(set_up_facts(record, entry, day), title="In force"))
    return Document("Official set-up", [Section("", blocks)])
