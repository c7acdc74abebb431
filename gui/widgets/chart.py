"""A document's chart, with its legend."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QShowEvent

from engine.documents.document import Axis, Chart
from engine.documents.palette import curve_colours
from gui.theme import is_dark
from gui.widgets.basics import tooltip
from gui.widgets.card import PictureCard
from gui.widgets.legend import Legend

LOW_HEIGHT = 150
HEIGHT = 270
HINT = "Drag a box or use Ctrl and the wheel to zoom. Double-click to see it all again."


class ChartCard(PictureCard):
    """`plot.mark_clicked` gives the curve's name and the index of a point or cross that was clicked."""

    def __init__(self, chart: Chart | None = None) -> None:
        from gui.widgets.plot import Plot  # Keeps pyqtgraph off the path to the first window.

        super().__init__()
        self._dark, self.least_height = is_dark(), HEIGHT
        self.chart = Chart("", Axis(""), Axis(""), ())
        self.legend, self.plot = Legend(), Plot()
        self.legend.toggled.connect(self._draw)
        self.plot.picked.connect(self.picked)
        self.title.setToolTip(tooltip(HINT))
        self.body.addWidget(self.legend)
        self.body.addWidget(self.plot, 1)
        self.add_action("Reset zoom", self.plot.reset_zoom)
        self.show_block(chart or self.chart)

    def show_block(self, chart: Chart) -> None:
        self.chart = chart
        self.set_title(chart.title)
        self._draw()
        layout = self.plot.chart_layout
        bars = sum(curve.style == "bars" for curve in chart.curves)
        rows = len(layout.x.categories) * max(self.fontMetrics().height() + 6, 9 * bars) + 60
        least = LOW_HEIGHT if chart.low else self.least_height
        self.plot.setMinimumHeight(max(least, rows * layout.sideways))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.isVisible():
            self._follow_theme()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_theme()

    def _follow_theme(self) -> None:
        if self._dark != is_dark():
            self._draw()

    def _draw(self) -> None:
        self._dark = is_dark()
        entries: dict[str, tuple[str, str]] = {}
        for curve, colour in zip(self.chart.curves, curve_colours(self.chart, self._dark), strict=True):
            if curve.name:
                entries.setdefault(curve.name, (curve.style, colour))
        self.legend.set_entries(entries)
        self.plot.draw(self.chart, self.legend.hidden_names)
