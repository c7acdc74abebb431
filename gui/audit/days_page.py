"""The closed days: read one again, verify it, comment on it or amend it."""

from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu

from engine.documents.document import Column, Table
from engine.project.record.day_report import day_document
from engine.project.record.journal import ClosedDay
from engine.project.verification import verify
from engine.project.verification_report import verification_document
from gui.audit.page import AuditPage, no_days_state
from gui.record import commands
from gui.record.dialog import marks_of
from gui.record.remarks import DayDialog
from gui.record.reports import export_day
from gui.session import Session
from gui.widgets.basics import button
from gui.widgets.table import TableCard

LIST_WIDTH_IN_DIGITS = 61


class DaysPage(AuditPage):
    title = "Closed days"
    summary = "What was reported on each day. A day keeps its own prices and positions."
    verify_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._chosen: date | None = None
        self.table, self.empty_state = TableCard(fit_height=False), no_days_state(session)
        self.table.view.setSelectionBehavior(self.table.view.SelectionBehavior.SelectRows)
        self.table.view.setSelectionMode(self.table.view.SelectionMode.SingleSelection)
        self.table.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * LIST_WIDTH_IN_DIGITS)
        self.day_button = button("This day", role="menu")
        menu = QMenu(self.day_button)
        commands.add_command(menu, "Verify it", self.verify_day)
        commands.add_command(menu, "Comment or sign off…", lambda: DayDialog(session, self, self.day.date).open())
        commands.add_command(menu, "Amend it…", lambda: commands.amend_day(session, self, self.day.date))
        self.day_button.setMenu(menu)
        self.report_button = commands.reports_button(self, lambda: self.day.date)
        commands.add_command(self.report_button.menu(), "The audit pack…", self.write_pack)
        self.verify_button = button("Verify all", self.verify_wanted.emit, "primary", help="Every day and every run")
        for each in (self.day_button, self.report_button, self.verify_button):
            self.buttons.addWidget(each)
        self.put_beside(self.table)
        self.content.insertWidget(self.content.count() - 1, self.empty_state, 4)
        self.table.view.selectionModel().currentRowChanged.connect(self._follow_row)
        session.opened.connect(lambda: self.choose(None))
        session.day_requested.connect(self.choose)
        self.records_changed()

    @property
    def day(self) -> ClosedDay:
        record = self.session.project.record
        return (self._chosen and record.find(self._chosen)) or record.days[-1]

    def choose(self, day: date | None) -> None:
        self._chosen = day
        self.records_changed()

    def records_changed(self) -> None:
        self.forget()
        if self.isVisible():
            self._list_days()

    def showEvent(self, event: QShowEvent) -> None:
        if not self.report and not self.task.running:
            self._list_days()

    def run(self) -> None:
        if (record := self.session.project.record).days:
            day = self.day
            self.start(lambda job: day_document(record, day))

    def export(self, suffix: str = ".xlsx") -> None:
        if self.session.project.record.days:
            export_day(self.session, self, self.export_task, self.day.date, suffix)
        else:
            super().export(suffix)

    def verify_day(self) -> None:
        subject, day = self.subject(), self.day.date
        self.start(lambda job: verification_document(verify(subject(), job, [day])))

    def _list_days(self) -> None:
        days = self.session.project.record.days[::-1]
        for each in (self.table, self.day_button, self.report_button, self.verify_button):
            each.setVisible(bool(days))
        self.empty_state.setVisible(not days)
        if days:
            chosen, model = self.day, self.table.model
            self.table.view.selectionModel().blockSignals(True)
            columns = [Column("Date", "date"), Column("VaR", "money"), Column("P&L", "money"), Column("Marks", "text")]
            rows = [(day.date, day.forecast.official.var, day.pnl, marks_of(day)) for day in days]
            self.table.show_block(Table("Days, the latest first", columns, rows))
            self.table.view.selectRow(next(r for r in range(len(rows)) if model.cells(r)[0] == chosen.date))
            self.table.view.selectionModel().blockSignals(False)
            self.table.view.viewport().update()
            self.run()

    def _follow_row(self) -> None:
        if (index := self.table.view.currentIndex()).isValid() and isinstance(
            day := self.table.model.cells(index.row())[0], date
        ):
            self._chosen = day
            self.run()
