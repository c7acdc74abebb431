"""Charts of the same days: those chosen in one are marked in all."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QObject

from engine.core.arrays import Integers
from engine.core.wording import counted
from engine.documents.document import Chart
from engine.documents.formats import display
from gui.widgets.basics import label, tooltip
from gui.widgets.chart import ChartCard
from gui.widgets.document_view import DocumentView

HINT = "Drag a box or click a point to choose days. Ctrl and the wheel zoom. Double-click to start again."
INVITATION = "Drag a box to follow its days"
LEAST_HEIGHT = 250


class LinkedCard(ChartCard):
    """Narrow enough for four in a row. A line about the chosen days takes the place of the legend."""

    def __init__(self) -> None:
        self.remark = label("", "note")
        super().__init__()
        self.remark.setMinimumWidth(1)
        self.body.insertWidget(self.body.indexOf(self.legend), self.remark)
        self.title.setToolTip(tooltip(HINT))
        self.plot.choose_by_box()

    def show_block(self, chart: Chart) -> None:
        super().show_block(chart)
        self.legend.hide()
        self.remark.setText(INVITATION)
        self.plot.setMinimumHeight(LEAST_HEIGHT)

    def needed_width(self) -> int:
        return 250

    def show_chosen(self, days: Integers) -> None:
        self.plot.highlight(days)
        self.remark.setText(self._told(days) if days.size else INVITATION)

    def _told(self, days: Integers) -> str:
        if self.chart.x.format != "date":
            return f"{counted(days.size, 'day')} chosen"
        curve = self.chart.curves[0]
        day = days[np.abs(curve.y[days]).argmax()]
        size = f"{display(float(curve.y[day]), self.chart.y.format, 2)} on {curve.x[day]}"
        return size if days.size == 1 else f"{counted(days.size, 'day')}, the largest {size}"


class LinkedCharts(QObject):
    """The first curve of each chart with one of the `keys` has a point for each day, in the same order."""

    def __init__(self, view: DocumentView, keys: Sequence[str]) -> None:
        super().__init__(view)
        self._view, self._keys = view, keys
        view.own_cards |= dict.fromkeys(keys, LinkedCard)
        view.card_created.connect(self._wire)

    def choose(self, days: Integers) -> None:
        for key in self._keys:
            if card := self._view.card(key):
                card.show_chosen(days)

    def _wire(self, key: str, card: LinkedCard) -> None:
        if key in self._keys:
            card.plot.points_chosen.connect(self.choose)
            card.plot.mark_clicked.connect(lambda _, index: self.choose(np.array([index])))
