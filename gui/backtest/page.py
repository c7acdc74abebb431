"""The result of a backtest or a validation, with any exception opened beside it."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from engine.analyses.backtest import carried_back, validate
from engine.analyses.backtest.exceptions import LIST_KEY, Breach, breaches, exception_table
from engine.analyses.backtest.light import TURNS_KEY, latest_rise
from engine.analyses.backtest.review import Review
from engine.analyses.backtest.summary import CHART_KEY
from engine.analyses.method import Method
from engine.core.job import Job
from engine.market.numbered import day_name, day_shown
from gui.backtest.exception_panel import ExceptionPanel
from gui.outcome import Outcome, compute
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.widgets.basics import STRETCH, button, label, row


class ExceptionsPage(ResultPage):
    def __init__(self, session: Session, method: Method, review_of: Callable[..., Review], slow: bool) -> None:
        super().__init__(session, method, slow=slow)
        self._review_of = review_of
        self._review: Review | None = None
        self._listed: list[Breach] = []
        self.panel = ExceptionPanel(session)
        self.why_button = button("", self._open_latest_rise, help="Open the exception that last turned the light")
        self.browse_button = button("Go through the exceptions", lambda: self.open_exception(self._listed[0]))
        self._hint = label("or click one on a chart or in the list.", "note", wrap=True)
        bar = QWidget()
        self.bar = row(self.why_button, self.browse_button, self._hint, STRETCH, on=bar)
        self.bar.setStretchFactor(self._hint, 100)
        self.add_widget(bar)
        self._put_panel_beside_the_document()
        self.view.card_created.connect(self._wire)
        self.shown.connect(self._take)
        session.changed.connect(self._follow_comments)
        session.outcome_changed.connect(self._offer)
        self._offer()

    def open_exception(self, breach: Breach) -> None:
        if self.outcome and self._review:
            self.panel.open(self._review, breach)

    def run(self) -> None:
        self.panel.commit()
        super().run()

    def export(self, suffix: str = ".xlsx") -> None:
        self.panel.commit()
        super().export(suffix)

    def record(self) -> None:
        self.panel.commit()
        super().record()

    def _put_panel_beside_the_document(self) -> None:
        place = self._layout.indexOf(self.scroll_area)
        self._layout.removeWidget(self.scroll_area)
        both = row(self.scroll_area, self.panel, gap=0)
        both.setStretch(0, 1)
        self._layout.insertLayout(place, both, 1)

    def _wire(self, key: str, card: Any) -> None:
        if key.startswith(CHART_KEY):
            card.plot.mark_clicked.connect(partial(self._open_mark, card))
        elif key == LIST_KEY:
            card.row_clicked.connect(lambda index: self.open_exception(self._listed[index]))
        elif key == TURNS_KEY:
            card.row_clicked.connect(lambda index: self._open_day(card.model.table.rows[index][0], lit=True))

    def _take(self, outcome: Outcome) -> None:
        review = self._review_of(outcome.desk, outcome.request, outcome.result)
        if self._review and self._review.judged is not review.judged:
            self.panel.shut()
        self._review, self._listed = review, breaches(review.records)
        if card := self.view.card(LIST_KEY):
            # A printed report keeps to the latest exceptions. Here there is room for them all.
            card.show_block(replace(exception_table(review, self._listed), note="Click a row to see its causes."))
        self._offer()

    def _offer(self) -> None:
        review = self._review if self.outcome else None
        rise = review and latest_rise(review)
        if rise:
            self.why_button.setText(f"Why did it turn {rise[1]} on {day_name(rise[0])}?")
        self.why_button.setVisible(bool(rise))
        for widget in (self.browse_button, self._hint):
            widget.setVisible(bool(review and self._listed))
        if not review:
            self.panel.shut()

    def _follow_comments(self) -> None:
        """A comment changes no figure, so the result is reworded at once and is never seen out of date."""
        project, latest = self.session.project, self.session.outcome(self.method.name)
        if latest and latest.has_figures_of(project) and not latest.is_current(project):
            self.session.set_outcome(
                self.method.name, compute(self.method, project, Job(cache=self.session.cache), latest)
            )
        self._offer()

    def _open_mark(self, card: Any, name: str, index: int) -> None:
        lit = card.chart.key != CHART_KEY
        self._open_day(next(curve for curve in card.chart.curves if curve.name == name).x[index].item(), lit)

    def _open_latest_rise(self) -> None:
        if rise := self._review and latest_rise(self._review):
            self._open_day(rise[0], lit=True)

    def _open_day(self, day: date | int, lit: bool = False) -> None:
        """`lit` asks for the exception that counts towards the traffic light, which need not be the first level's."""
        record = self._review.lit if self._review and lit else None
        listed = (breach for breach in self._listed if record is None or breach.record in record.both_kinds)
        if breach := next((breach for breach in listed if day in (breach.date, day_shown(breach.date))), None):
            self.open_exception(breach)


class BacktestPage(ExceptionsPage):
    def __init__(self, session: Session, method: Method) -> None:
        super().__init__(session, method, carried_back.review_of, slow=True)


class ValidationPage(ExceptionsPage):
    def __init__(self, session: Session, method: Method) -> None:
        self.import_button = button("Import another file…", partial(session.import_requested.emit, "ledger"))
        super().__init__(session, method, validate.review_of, slow=False)
        self.bar.addWidget(self.import_button)
        self._offer()

    def _offer(self) -> None:
        super()._offer()
        if self.import_button.parent():
            self.import_button.setVisible(self.session.project.inputs.ledger is not None)
            self.import_button.setEnabled(not self.session.read_only)
