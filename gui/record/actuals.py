"""Actual P&L and net assets from a file, shown beside the record's own figures before they are added."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError, ReasonNeeded
from engine.core.findings import Finding
from engine.core.wording import counted
from engine.documents.document import Block, Column, Document, Section, Table, Text
from engine.files.opening import OpenFile
from engine.project.project import Project
from engine.project.record.day_report import alert_text
from engine.project.record.journal import DailyRecord
from engine.project.record.ordering import DATE_ORDER, with_actuals_from
from engine.project.record.stamping import UNEXPLAINED
from gui.record.dialog import RecordDialog, text_box
from gui.record.questions import ask_date_order
from gui.session import Session
from gui.widgets.basics import without_flags


class ActualsDialog(RecordDialog):
    def __init__(self, session: Session, parent: QWidget, path: Path) -> None:
        super().__init__(session, parent, "Actual P&L and net assets", "Add to the record")
        self._path, self._decisions = path, dict[str, str]()
        self._file: OpenFile | None = None  # As it was shown.
        self._amends = False
        self.reason = text_box("Reason", "Why recorded figures change. It is kept, with the old ones.")
        self._reason_line = self.add_field("Reason", self.reason)
        self._reason_line.hide()
        self.reason.textChanged.connect(self.enable)

    def begin(self) -> None:
        project, path, decisions, reason = self.session.project, self._path, self._decisions, UNEXPLAINED * self._amends

        def read(_: object) -> tuple[OpenFile, Project, list[Finding]]:
            file = OpenFile.at(path)
            return file, *with_actuals_from(project, file, decisions, reason)

        def show(made: tuple[OpenFile, Project, list[Finding]]) -> None:
            file, after, findings = made
            if after is project:
                self.notice.say(f"The record already has every figure that {file.name} gives for its days.", "info")
            else:
                self._file = file
                self.view.show_document(_preview(project.record, after.record, file.name, findings))

        self.task.start(read, show, self.show_error)

    def show_error(self, error: InputError) -> None:
        if isinstance(error, ReasonNeeded) and not self._amends:
            self._amends = True
            self._reason_line.show()
            self.reason.setFocus()
            self.notice.say(without_flags(str(error)))
            self.begin()
        elif error.option == DATE_ORDER and not self._decisions and (order := ask_date_order(self, error)):
            self._decisions = {DATE_ORDER: order}
            self.begin()
        else:
            super().show_error(error)

    def enable(self) -> None:
        explained = not self._amends or bool(self.reason.text().strip())
        self.confirm_button.setEnabled(self._file is not None and explained and not self.task.running)

    def confirm(self) -> None:
        if file := self._file:
            self.enter(
                lambda: with_actuals_from(self.session.project, file, self._decisions, self.reason.text(), self.by)[0],
                f"The figures of {file.name} are in the record.",
            )


def _preview(before: DailyRecord, after: DailyRecord, file: str, findings: list[Finding]) -> Document:
    days = [after.on(actual.date) for actual in reversed(after.entries[-1].actuals)]
    blocks: list[Block] = [Text(f"{file} has new figures for {counted(len(days), 'closed day')}.", "headline")]
    blocks += [
        alert_text(day, alert, dated=True)
        for day in days
        for alert in day.open_alerts
        if alert not in before.on(day.date).alerts
    ]
    titles = ("Actual P&L", "The record's own P&L", "VaR of the day before", "Net assets")
    rows = [(d.date, d.actual_pnl, d.pnl, d.previous_var, d.actual.net_assets if d.actual else None) for d in days]
    note = "Check the sign and the unit: a gain is positive, and amounts are in the record's currency."
    blocks.append(Table("As read", [Column("Date", "date"), *(Column(t, "money") for t in titles)], rows, note))
    return Document("Actual figures", [Section("", blocks)], findings)
