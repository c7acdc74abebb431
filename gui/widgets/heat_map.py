"""A document's heat map. It is drawn as one image, so hundreds of rows cost no more than ten."""

import math

import numpy as np
from PySide6.QtCore import QPoint, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QRubberBand, QToolTip, QWidget

from engine.core.arrays import Floats
from engine.documents.document import HeatMap
from engine.documents.formats import decimals_for, display
from engine.documents.palette import heat_colour, heat_pixels, ink_on
from gui.theme import colours, is_dark
from gui.widgets.basics import tooltip
from gui.widgets.card import PictureCard
from gui.widgets.chart import HINT

LONGEST_NAME = 130  # Pixels.
KEY_HEIGHT = 26
LEAST_MARK = 10  # The chosen cell can be smaller than a pixel.
DRAG = 8  # Pixels that tell a drag from a click.
Align = Qt.AlignmentFlag


class HeatMapCard(PictureCard):
    def __init__(self, heat_map: HeatMap | None = None) -> None:
        super().__init__()
        self.grid = HeatGrid()
        self.grid.cell_clicked.connect(self._pick)
        self.title.setToolTip(tooltip(HINT))
        self.body.addWidget(self.grid, 1)
        self.add_action("Reset zoom", self.grid.reset_zoom)
        if heat_map is not None:
            self.show_block(heat_map)

    def show_block(self, heat_map: HeatMap) -> None:
        self.set_title(heat_map.title)
        self.grid.set_map(heat_map)

    def needed_width(self) -> int:
        return 250

    def _pick(self, row: int, column: int) -> None:
        heat_map = self.grid.heat_map
        if heat_map.picks:
            names = (heat_map.row_names[row], heat_map.column_names[column])
            self.picked.emit(dict(zip(heat_map.picks, names, strict=True)))


class HeatGrid(QWidget):
    cell_clicked = Signal(int, int)

    def __init__(self) -> None:
        super().__init__()
        self.heat_map = HeatMap("", (), (), np.empty((0, 0)))
        self.rows = self.columns = range(0)  # Those in view.
        self._chosen: tuple[int, int] | None = None
        self._pressed: QPoint | None = None
        self._name_widths = [0, 0]
        self._decimals = 2
        self._band = QRubberBand(QRubberBand.Shape.Rectangle, self)
        self.setMouseTracking(True)

    def set_map(self, heat_map: HeatMap) -> None:
        before, self.heat_map = self.heat_map, heat_map
        sides = (heat_map.row_names, heat_map.column_names)
        if list(map(list, sides)) != [list(before.row_names), list(before.column_names)]:
            self._chosen = None
            self.reset_zoom()
        advance = self.fontMetrics().horizontalAdvance
        self._name_widths = [min(max(map(advance, names), default=0) + 2, LONGEST_NAME) for names in sides]
        self._decimals = decimals_for(heat_map.format, [heat_map.limit])
        if heat_map.format == "number":
            self._decimals = max(2 - math.ceil(math.log10(heat_map.limit or 1)), 0)
        self.setMinimumHeight(min(max(18 * len(heat_map.row_names), 120), 220) + self._name_widths[1] + KEY_HEIGHT + 12)
        self.setCursor(Qt.CursorShape.PointingHandCursor if heat_map.picks else Qt.CursorShape.ArrowCursor)
        self.update()

    def mark(self, row_name: str, column_name: str) -> None:
        self._chosen = (
            list(self.heat_map.row_names).index(row_name),
            list(self.heat_map.column_names).index(column_name),
        )
        self.update()

    def reset_zoom(self) -> None:
        self._view(range(len(self.heat_map.row_names)), range(len(self.heat_map.column_names)))

    def cell_box(self, row: int, column: int) -> QRectF:
        area = self._area()
        width, height = area.width() / len(self.columns), area.height() / len(self.rows)
        left, top = area.left() + (column - self.columns[0]) * width, area.top() + (row - self.rows[0]) * height
        return QRectF(left, top, width, height)

    def text_at(self, point: QPoint) -> str:
        if not self._covers(point):
            return ""
        row, column = self._cell_near(point)
        value = display(self.heat_map.values[row, column], self.heat_map.format)
        return f"{self.heat_map.row_names[row]} and {self.heat_map.column_names[column]}: {value}"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        self._pressed = point if event.button() == Qt.MouseButton.LeftButton and self._covers(point) else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._pressed is None:
            QToolTip.showText(event.globalPosition().toPoint(), tooltip(self.text_at(point)), self)
        else:
            self._band.setGeometry(QRect(self._pressed, point).normalized().intersected(self._area()))
            self._band.show()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed, point = self._pressed, None, event.position().toPoint()
        self._band.hide()
        if pressed is None or not self._covers(pressed):
            return
        first, last = self._cell_near(pressed), self._cell_near(point)
        if (point - pressed).manhattanLength() > DRAG and first != last:
            self._view(*(range(min(ends), max(ends) + 1) for ends in zip(first, last, strict=True)))
        else:
            self._chosen = first if self.heat_map.picks else None
            self.update()
            self.cell_clicked.emit(*first)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_zoom()

    def wheelEvent(self, event: QWheelEvent) -> None:
        point = event.position().toPoint()
        if not (event.modifiers() & Qt.KeyboardModifier.ControlModifier and self._covers(point)):
            event.ignore()
            return
        factor = 0.7 if event.angleDelta().y() > 0 else 1.5
        sides = zip((self.rows, self.columns), self._cell_near(point), self.heat_map.values.shape, strict=True)
        self._view(*(_zoomed(shown, centre, count, factor) for shown, centre, count in sides))

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.rows or not self.columns:
            return
        values = self.heat_map.values[self.rows.start : self.rows.stop, self.columns.start : self.columns.stop]
        with QPainter(self) as painter:
            painter.drawImage(self._area(), self._image(values))
            self._paint_values(painter)
            painter.setPen(QColor(colours().muted))
            self._paint_names(painter)
            self._paint_key(painter)
            if self._chosen and self._chosen[0] in self.rows and self._chosen[1] in self.columns:
                painter.setPen(QPen(QColor(colours().text), 2))
                cell = self.cell_box(*self._chosen)
                grow = max(0.0, (LEAST_MARK - min(cell.width(), cell.height())) / 2)
                painter.drawRect(cell.adjusted(-grow, -grow, grow, grow))

    def _view(self, rows: range, columns: range) -> None:
        self.rows, self.columns = rows, columns
        self.update()

    def _names_lie_flat(self) -> bool:
        return (self._name_widths[1] + 6) * len(self.columns) <= self.width() - self._name_widths[0] - 8

    def _area(self) -> QRect:
        left = self._name_widths[0] + 6
        foot = (self.fontMetrics().height() if self._names_lie_flat() else self._name_widths[1]) + 6 + KEY_HEIGHT
        return QRect(left, 4, max(self.width() - left - 2, 1), max(self.height() - foot - 4, 1))

    def _covers(self, point: QPoint) -> bool:
        return bool(self.rows and self.columns) and self._area().contains(point)

    def _cell_near(self, point: QPoint) -> tuple[int, int]:
        area = self._area()
        shares = ((point.y() - area.top()) / area.height(), (point.x() - area.left()) / area.width())
        row, column = (
            s[min(max(int(f * len(s)), 0), len(s) - 1)] for s, f in zip((self.rows, self.columns), shares, strict=True)
        )
        return row, column

    def _image(self, values: Floats) -> QImage:
        pixels, (height, width) = heat_pixels(values, self.heat_map.warmest, is_dark()).tobytes(), values.shape
        return QImage(pixels, width, height, 3 * width, QImage.Format.Format_RGB888).copy()

    def _paint_values(self, painter: QPainter) -> None:
        heat_map, cell = self.heat_map, self.cell_box(self.rows[0], self.columns[0])
        widest = self.fontMetrics().horizontalAdvance(display(-heat_map.limit, heat_map.format, self._decimals))
        if cell.width() < widest + 2 or cell.height() < self.fontMetrics().height():
            return
        for row in self.rows:
            for column in self.columns:
                value = heat_map.values[row, column]
                shown = round(value, self._decimals) if heat_map.format == "number" else value
                painter.setPen(QColor(ink_on(heat_colour(value, heat_map.warmest, is_dark()))))
                painter.drawText(
                    self.cell_box(row, column), Align.AlignCenter, display(shown, heat_map.format, self._decimals)
                )

    def _paint_names(self, painter: QPainter) -> None:
        metrics, area, cell = self.fontMetrics(), self._area(), self.cell_box(self.rows[0], self.columns[0])
        line, right = metrics.height(), Align.AlignRight | Align.AlignVCenter
        for row in self.rows[:: math.ceil(line / cell.height())]:
            name = metrics.elidedText(self.heat_map.row_names[row], Qt.TextElideMode.ElideMiddle, LONGEST_NAME)
            middle = self.cell_box(row, self.columns[0]).center().y()
            painter.drawText(QRectF(0, middle - line, area.left() - 5, 2 * line), right, name)
        for column in self.columns[:: math.ceil(line / cell.width())]:
            name = metrics.elidedText(self.heat_map.column_names[column], Qt.TextElideMode.ElideMiddle, LONGEST_NAME)
            painter.save()
            painter.translate(self.cell_box(self.rows[0], column).center().x(), area.bottom() + 5)
            if self._names_lie_flat():
                painter.drawText(QRectF(-LONGEST_NAME, 0, 2 * LONGEST_NAME, line), Align.AlignCenter, name)
            else:
                painter.rotate(-90)
                painter.drawText(QRectF(-LONGEST_NAME - 4, -line, LONGEST_NAME + 4, 2 * line), right, name)
            painter.restore()

    def _paint_key(self, painter: QPainter) -> None:
        limit = self.heat_map.limit
        key = QRect(QPoint(min(self._area().center().x(), self.width() - 120) - 70, self.height() - 14), QSize(140, 8))
        painter.drawImage(key, self._image(np.linspace(-limit, limit, 70)[None]))
        for value, shift, side in ((-limit, -146, Align.AlignRight), (limit, 146, Align.AlignLeft)):
            text = display(value, self.heat_map.format, self._decimals)
            painter.drawText(key.adjusted(shift, -8, shift, 8), side | Align.AlignVCenter, text)


def _zoomed(shown: range, centre: int, count: int, factor: float) -> range:
    length = min(max(round(len(shown) * factor), 2), count)
    start = min(max(round(centre - (centre - shown.start) * length / len(shown)), 0), count - length)
    return range(start, start + length)
