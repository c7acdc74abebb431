"""Hull and White's three steps for one series, in which chosen days are followed from step to step."""

from typing import Any

import numpy as np

from engine.analyses.distributions.steps import DAYS_KEY, STEP_KEYS
from engine.analyses.method import Method
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.widgets.linked import LinkedCharts


class FitPage(ResultPage):
    def __init__(self, session: Session, method: Method) -> None:
        super().__init__(session, method)
        self.linked = LinkedCharts(self.view, STEP_KEYS)
        self.view.card_created.connect(self._wire)

    def _wire(self, key: str, card: Any) -> None:
        if key == DAYS_KEY:
            card.row_clicked.connect(lambda index: self._choose_day(card.model.table.rows[index][0]))

    def _choose_day(self, day: Any) -> None:
        self.linked.choose(np.flatnonzero(self.view.card(STEP_KEYS[0]).chart.curves[0].x == np.datetime64(day)))
