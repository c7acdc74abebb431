"""The backtest of the daily record: the VaR that each day reported, against what its positions then made."""

from datetime import date
from functools import partial
from typing import Any

from PySide6.QtGui import QShowEvent

from engine.analyses.backtest.summary import CHART_KEY
from engine.core.errors import InputError
from engine.project.record.history import GROUPS, history_document
from engine.risk.attribution.parts import BOOK
from gui.audit.page import AuditPage, no_days_state
from gui.record.remarks import DayDialog
from gui.session import Session
from gui.widgets.form import SettingsForm
from gui.widgets.part_bar import PartBar

ONLY = "Only {}, as it was recorded, and not the whole book."
UNFILTERED = "This page is not filtered to {}: the record has a VaR only for the books of its days."


class RecordPage(AuditPage):
    title = "The daily record"
    summary = "Each closed day's VaR, against what its positions then made. Click an exception to open it."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form, self.empty_state = SettingsForm(session, GROUPS), no_days_state(session)
        self._asked: object = None
        self._part = session.part
        self.buttons.addWidget(self.export_button)
        self.bar = PartBar(session)
        self.content.insertWidget(0, self.form)
        self.content.insertWidget(1, self.bar)
        self.bar.follow()
        self.content.insertWidget(self.content.count() - 1, self.empty_state, 4)
        self.view.picked.connect(session.set_options)
        self.view.card_created.connect(self._wire)
        session.changed.connect(self._run_if_due)
        session.part_changed.connect(self._run_if_due)
        session.opened.connect(self.records_changed)

    def run(self) -> None:
        self.form.commit()
        record, options = self.session.project.record, self.session.project.options
        part, books = self.session.part, record.days[-1].forecast.books if record.days else ()
        if filtered := part.by == BOOK and any(own.book == part.name for own in books):
            options = {**options, "history.book": part.name}
        self.bar.say(ONLY if filtered else UNFILTERED)
        self.form.show_choices({"history.book": part.name} if filtered else {})
        if self._part != part:
            self._part = part
            self.view.show_document(None)
            self.view.finish()
        self._asked = self._question()
        self.form.clear_error()
        self.form.setVisible(bool(record.days))
        self.empty_state.setVisible(not record.days)
        if record.days:
            self.start(lambda job: history_document(record, options, job))

    def records_changed(self) -> None:
        self._asked = None
        super().records_changed()

    def show_error(self, error: InputError) -> None:
        if not self.form.show_error(error):
            super().show_error(error)

    def showEvent(self, event: QShowEvent) -> None:
        self._run_if_due()

    def _question(self) -> object:
        return self.session.part, [self.session.option(key) for key in self.form.settings]

    def _run_if_due(self) -> None:
        if self.isVisible() and self._asked != self._question():
            self.run()

    def _wire(self, key: str, card: Any) -> None:
        if key.startswith(CHART_KEY):
            card.plot.mark_clicked.connect(partial(self._open_mark, card))
        elif hasattr(card, "row_clicked"):
            card.row_clicked.connect(lambda index: self._open(card.model.table.rows[index][0]))

    def _open_mark(self, card: Any, name: str, index: int) -> None:
        self._open(next(curve for curve in card.chart.curves if curve.name == name).x[index].item())

    def _open(self, day: object) -> None:
        if isinstance(day, date) and self.session.project.record.find(day):
            DayDialog(self.session, self, day).open()
