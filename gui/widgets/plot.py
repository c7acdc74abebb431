"""The plotting area of a chart: drag a box or Ctrl+wheel to zoom, double-click to see it all again."""

import html
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip

from engine.core.arrays import Integers
from engine.documents import palette
from engine.documents.document import Axis, Chart, Marker
from engine.documents.palette import curve_colours, marker_colours
from gui.theme import colours, is_dark
from gui.widgets.basics import tooltip
from gui.widgets.chart_items import ScaleAxis, screen_pixels, trace_items
from gui.widgets.chart_layout import ChartLayout, Trace
from gui.widgets.table_model import exact_text

FEW_POINTS = 200


class _Box(pg.ViewBox):
    """A dragged box zooms, unless it has been given another use."""

    boxed: Callable[[QRectF], None] | None = None

    def showAxRect(self, ax: QRectF, **more: Any) -> None:
        if self.boxed:
            self.boxed(ax.normalized())
        else:
            super().showAxRect(ax, **more)


class Plot(pg.PlotWidget):
    picked = Signal(object)
    mark_clicked = Signal(str, int)
    points_chosen = Signal(object)  # Their places in the first curve, after `choose_by_box`.

    def __init__(self) -> None:
        axes = {side: ScaleAxis(side) for side in ("left", "bottom")}
        super().__init__(viewBox=_Box(enableMenu=False), axisItems=axes, enableMenu=False, background=None)
        self.chart_layout = ChartLayout(Chart("", Axis(""), Axis(""), ()))
        self.marker_lines: list[Any] = []
        self._traces: list[Trace] = []
        self.highlighted: Integers = np.empty(0, int)
        self._highlight: Any = None
        self._box = self.plotItem.getViewBox()
        self._box.setMouseMode(pg.ViewBox.RectMode)
        self._box.disableAutoRange()
        self._box.sigYRangeChanged.connect(axes["left"].fit_width)
        self.plotItem.hideButtons()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scene().sigMouseClicked.connect(self._click)

    def draw(self, chart: Chart, hidden: Collection[str] = ()) -> None:
        self.plotItem.clear()
        self._highlight, same = None, chart is self.chart_layout.chart
        layout = self.chart_layout = ChartLayout(chart)
        self._dress_axes()
        self._traces = [trace for trace in layout.traces if trace.curve.name not in hidden]
        for trace, colour in zip(layout.traces, curve_colours(chart, is_dark()), strict=True):
            for item in trace_items(layout, trace, colour) if trace in self._traces else ():
                self.plotItem.addItem(item, ignoreBounds=True)
        self.reset_zoom()
        self.plotItem.getAxis("left").fit_width()
        self.marker_lines = []
        for marker, colour in zip(chart.markers, marker_colours(chart, is_dark()), strict=True):
            self._add_marker(marker, colour)
        self.highlight(self.highlighted if same else np.empty(0, int))

    def choose_by_box(self) -> None:
        self._box.boxed = self._choose

    def highlight(self, points: Integers) -> None:
        """Picks out some points of the first curve."""
        self.highlighted = points
        if self._highlight is not None:
            self.plotItem.removeItem(self._highlight)
            self._highlight = None
        if points.size and self._traces:
            trace, theme = self._traces[0], colours()
            size = 10 if points.size <= FEW_POINTS else 5
            pen = pg.mkPen(theme.text if points.size <= FEW_POINTS else None)
            brush = palette.colour("caution", is_dark())
            self._highlight = pg.ScatterPlotItem(
                trace.x[points], trace.y[points], symbol="d", size=size, pen=pen, brush=brush
            )
            self._highlight.setZValue(3)
            self.plotItem.addItem(self._highlight, ignoreBounds=True)

    def _choose(self, box: QRectF) -> None:
        if self._traces:
            x, y = self._traces[0].x, self._traces[0].y
            inside = (box.left() <= x) & (x <= box.right()) & (box.top() <= y) & (y <= box.bottom())
            self.points_chosen.emit(np.flatnonzero(inside))

    def reset_zoom(self) -> None:
        x, y = self._turned(*self.chart_layout.extent(self._traces))
        self._box.setRange(xRange=x, yRange=y, padding=0)

    def text_at(self, point: QPoint) -> str:
        inside = self._box.sceneBoundingRect().contains(self.mapToScene(point))
        return self.chart_layout.hover_text(self._traces, *self._pointer(point)) if inside else ""

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()  # The page scrolls.

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_zoom()
        if self._box.boxed:
            self.points_chosen.emit(np.empty(0, int))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if event.buttons() == Qt.MouseButton.NoButton:
            point = event.position().toPoint()
            QToolTip.showText(event.globalPosition().toPoint(), tooltip(self.text_at(point)), self)
            pickable = self.chart_layout.chart.picks and self.chart_layout.mark_near(
                self._traces, *self._pointer(point)
            )
            self.setCursor(Qt.CursorShape.PointingHandCursor if pickable else Qt.CursorShape.ArrowCursor)

    def _turned(self, x: Any, y: Any) -> tuple[Any, Any]:
        """From the chart's x and y to across and up the screen, or back."""
        return (y, x) if self.chart_layout.sideways else (x, y)

    def _pointer(self, point: QPoint) -> tuple[float, float, tuple[float, float]]:
        place = self._box.mapSceneToView(self.mapToScene(point))
        return *self._turned(place.x(), place.y()), self._turned(*self._box.viewPixelSize())

    def _dress_axes(self) -> None:
        theme, layout = colours(), self.chart_layout
        self.setBackground(theme.card)
        # The last date may be at the very edge, and half of its label beyond it.
        self.plotItem.layout.setContentsMargins(0, 8, 28 if layout.chart.x.format == "date" else 14, 2)
        self._box.invertY(layout.sideways)
        for side, scale in zip(("bottom", "left"), self._turned(layout.x, layout.y), strict=True):
            axis = self.plotItem.getAxis(side)
            axis.source = scale
            axis.setPen(theme.edge)
            axis.setTickPen(theme.line)
            axis.setTextPen(theme.muted)
            axis.setGrid(False if scale.categories else 255)
            axis.setStyle(tickAlpha=190)
            axis.setZValue(-1000)
            axis.setLabel(html.escape(scale.axis.title) or None, color=theme.muted)

    def _add_marker(self, marker: Marker, colour: str) -> None:
        layout = self.chart_layout
        scale = layout.x if marker.vertical else layout.y
        place = (
            float(marker.at) if scale.categories and isinstance(marker.at, int | float) else scale.place([marker.at])[0]
        )
        if not np.isfinite(place):
            return
        upright = marker.vertical != layout.sideways
        pen = pg.mkPen(colour, width=screen_pixels(2 if marker.moves else 1.3), style=Qt.PenStyle.DashLine)
        hover = pg.mkPen(colour, width=screen_pixels(3))
        line = pg.InfiniteLine(place, 90 if upright else 0, pen, bool(marker.moves), hoverPen=hover)
        low, high = self._box.viewRange()[0 if upright else 1]
        near = (high - low) * (0.3 if upright else 0.08)  # Lines this close would have their labels overlap.
        crowd = sum(other.angle == line.angle and abs(other.value() - place) < near for other in self.marker_lines)
        position = 1.0 if upright else 0.005 + 0.25 * (crowd % 4)
        drop = -0.85 * (crowd % 10)  # In lines of text, so that a chart of any height has room.
        backing = QColor(colours().card)
        backing.setAlpha(215)
        pg.InfLineLabel(
            line,
            (marker.name + (" ↔" if upright else " ↕") * bool(marker.moves)).replace("{", "{{").replace("}", "}}"),
            position=1 - position if upright and layout.sideways else position,
            anchors=[(0, drop), (1, drop)] if upright else [(0, 0), (0, 1)],
            color=colour,
            fill=backing if marker.name else None,
        )
        line.setZValue(5)
        if marker.moves:
            line.setCursor(Qt.CursorShape.SplitHCursor if upright else Qt.CursorShape.SplitVCursor)
            line.sigPositionChangeFinished.connect(
                lambda moved: self._pick(marker.moves, scale.value(moved.value()), 4)
            )
        self.plotItem.addItem(line, ignoreBounds=True)
        self.marker_lines.append(line)

    def _click(self, event: Any) -> None:
        layout = self.chart_layout
        mark = layout.mark_near(self._traces, *self._pointer(self.mapFromScene(event.scenePos())))
        if mark and event.button() == Qt.MouseButton.LeftButton:
            trace, index = mark
            self.mark_clicked.emit(trace.curve.name, index)
            if layout.chart.picks:
                self._pick(layout.chart.picks, layout.x.value(trace.x[index]), 12)

    def _pick(self, key: str, value: Any, digits: int) -> None:
        self.picked.emit(
            {key: f"{float(f'{value:.{digits}g}'):.12g}" if isinstance(value, float) else exact_text(value)}
        )
