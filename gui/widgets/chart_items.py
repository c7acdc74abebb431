"""The pyqtgraph items that draw a chart's curves and axes."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics
from PySide6.QtWidgets import QApplication

from engine.documents.document import Axis
from gui.widgets.chart_layout import MARKS, ChartLayout, Trace
from gui.widgets.scales import Scale

DENSE = 1500  # Points beyond which a wide or smoothed line is slow to draw, and no clearer.
FINE = 450  # Points beyond which a line is drawn thin.
LONGEST_NAME = 210  # Pixels.


class ScaleAxis(pg.AxisItem):
    """An axis whose ticks come from a `Scale`."""

    def __init__(self, orientation: str) -> None:
        self.source = Scale(Axis(""))  # pyqtgraph asks for the bounds while it builds the axis.
        super().__init__(orientation, maxTickLength=0)
        self._labels: dict[float, str] = {}
        self.enableAutoSIPrefix(False)
        self.setStyle(tickTextOffset=6, hideOverlappingLabels=True)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        metrics, names = QFontMetrics(QApplication.font()), self.source.categories
        if self.orientation == "left":
            room, longest = metrics.height() * (1 if names else 2.2), LONGEST_NAME
        elif names:
            room = min(max(map(metrics.horizontalAdvance, names)) + 8, 64)
            longest = int(max(room, size / max(abs(high - low), 1))) - 6
        else:
            room, longest = metrics.horizontalAdvance("0") * (12 if self.source.axis.format == "date" else 10), 999
        ticks = self.source.ticks(min(low, high), max(low, high), size / room)
        self._labels = {place: metrics.elidedText(text, Qt.TextElideMode.ElideRight, longest) for place, text in ticks}
        return [(1.0, list(self._labels))]

    def fit_width(self) -> None:
        """pyqtgraph would size it only while painting, so that the first paint has the title over the labels."""
        metrics = QFontMetrics(QApplication.font())
        self.tickValues(self.range[0], self.range[1], 2000 if self.source.categories else 300)
        widest = max(map(metrics.horizontalAdvance, self._labels.values()), default=0)
        self.setWidth(widest + 20 + metrics.height() * bool(self.source.axis.title))

    def boundingRect(self) -> QRectF:
        """With room for the labels at the very ends, which pyqtgraph would leave out."""
        right = 28 if self.source.axis.format == "date" else 12
        return super().boundingRect().adjusted(*((0, -10, 0, 10) if self.orientation == "left" else (-30, 0, right, 0)))

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._labels.get(value, "") for value in values]


def trace_items(layout: ChartLayout, trace: Trace, colour: str) -> list[Any]:
    style = trace.curve.style
    if style in ("line", "dashed"):
        return [*_shading(trace, colour), _line(trace, colour)]
    main = _marks(layout, trace, colour) if style in MARKS else _bars(layout, trace, colour)
    return [main, *_error_bars(layout, trace, colour)]


def _faded(colour: str, opacity: float) -> QColor:
    faded = QColor(colour)
    faded.setAlphaF(opacity)
    return faded


def screen_pixels(width: float) -> float:
    """A chart's pens are not scaled with the rest of the window, and would be hairlines on a fine screen."""
    return width * QApplication.primaryScreen().devicePixelRatio()


def _line(trace: Trace, colour: str) -> Any:
    sparse = trace.x.size <= DENSE
    dashes = Qt.PenStyle.DashLine if trace.curve.style == "dashed" else Qt.PenStyle.SolidLine
    # Qt is quick only with pens of one pixel, which long series therefore keep on any screen.
    pen = pg.mkPen(colour, width=screen_pixels(1.8) if trace.x.size <= FINE else 1, style=dashes)
    if np.isfinite(trace.y).sum() == 1:  # One point makes no line.
        return pg.ScatterPlotItem(trace.x, trace.y, size=5, pen=None, brush=colour)
    return pg.PlotCurveItem(trace.x, trace.y, pen=pen, connect="finite", antialias=sparse)


def _shading(trace: Trace, colour: str) -> list[Any]:
    if trace.band is None:
        return []
    kept = np.isfinite(trace.x + trace.band[0] + trace.band[1])
    x, low, high = trace.x[kept], trace.band[0][kept], trace.band[1][kept]
    shade = pg.QtWidgets.QGraphicsPathItem(pg.arrayToQPath(np.r_[x, x[::-1]], np.r_[low, high[::-1]]))
    shade.setPen(pg.mkPen(None))
    shade.setBrush(_faded(colour, 0.18))
    return [shade]


def _marks(layout: ChartLayout, trace: Trace, colour: str) -> Any:
    kept = np.isfinite(trace.x + trace.y)
    x, y = (trace.y[kept], trace.x[kept]) if layout.sideways else (trace.x[kept], trace.y[kept])
    if trace.curve.style == "crosses":
        marks = pg.ScatterPlotItem(x, y, symbol="x", size=10, pen=None, brush=colour, antialias=True)
    else:
        size, opacity = (8, 1.0) if x.size <= 60 else (5, 0.7) if x.size <= DENSE else (3.5, 0.55)
        marks = pg.ScatterPlotItem(x, y, size=size, pen=None, brush=_faded(colour, opacity), antialias=True)
    marks.setZValue(2)
    return marks


def _bars(layout: ChartLayout, trace: Trace, colour: str) -> Any:
    kept = np.isfinite(trace.x + trace.y)
    x, y, width = trace.x[kept], trace.y[kept], trace.width[kept]
    floor = np.full(y.size, layout.floor)
    brush = _faded(colour, 0.5 if trace.curve.style == "histogram" and trace.curve.colour != "bad" else 1)
    pen = pg.mkPen(
        colour if trace.curve.style == "bars" else None
    )  # An outline keeps bars under a pixel wide in sight.
    if not x.size:
        return pg.PlotCurveItem()
    if layout.sideways:
        return pg.BarGraphItem(y=x, height=width, x0=floor, x1=y, brush=brush, pen=pen)
    return pg.BarGraphItem(x=x, width=width, y0=floor, y1=y, brush=brush, pen=pen)


def _error_bars(layout: ChartLayout, trace: Trace, colour: str) -> list[Any]:
    if trace.band is None:
        return []
    kept = np.isfinite(trace.x + trace.band[0] + trace.band[1])
    along, ends = np.repeat(trace.x[kept], 2), np.column_stack(trace.band)[kept].ravel()
    x, y = (ends, along) if layout.sideways else (along, ends)
    pen = pg.mkPen(colour if trace.curve.style in MARKS else QApplication.palette().text().color(), width=1.5)
    bars = pg.PlotCurveItem(x, y, pen=pen, connect="pairs")
    caps = pg.ScatterPlotItem(x, y, symbol="|" if layout.sideways else "_", size=8, pen=pen, brush=None)
    for item in (bars, caps):
        item.setZValue(1)
    return [bars, caps]
