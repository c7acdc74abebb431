"""Widgets in equal columns, as many as the width allows."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLayout, QSizePolicy, QWidget

from gui.widgets.basics import GAP


class Reflow(QWidget):
    """With `fill`, rows are balanced and use the whole width; without, cells stay near `cell_width`."""

    def __init__(self, cells: Sequence[QWidget], cell_width: int, *, fill: bool = True, gap: int = GAP) -> None:
        super().__init__()
        self.cells = list(cells)
        self._cell_width, self._fill = cell_width, fill
        self._columns = 0
        self._filler = QWidget(self)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(gap)
        self._grid.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        for cell in self.cells:
            policy = cell.sizePolicy()
            policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
            cell.setSizePolicy(policy)
        self._arrange(1100)

    def set_cell_width(self, cell_width: int) -> None:
        self._cell_width = cell_width
        self._arrange(self.width() if self.isVisible() else 1100)

    def set_cells(self, cells: Sequence[QWidget]) -> None:
        """Some of those that it was made with. The others are hidden."""
        if list(cells) != self.cells:
            for cell in self.cells:
                self._grid.removeWidget(cell)
            for cell in {*self.cells, *cells}:
                cell.setVisible(cell in cells)
            for index in range(self._columns):
                self._grid.setColumnStretch(index, 0)
            self.cells, self._columns = list(cells), 0
            self.set_cell_width(self._cell_width)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange(event.size().width())

    def _arrange(self, width: int) -> None:
        gap = self._grid.spacing()
        columns = max(1, (width + gap) // (self._cell_width + gap))
        if self._fill and self.cells:
            columns = math.ceil(len(self.cells) / math.ceil(len(self.cells) / columns))
        if columns == self._columns:
            return
        for index in range(max(columns, self._columns)):
            self._grid.setColumnStretch(index, int(index < columns))
        self._columns = columns
        # An empty column gets no gap beside it, which would put a short row out of line with the rows of other grids.
        self._grid.removeWidget(self._filler)
        self._filler.setVisible(len(self.cells) < columns)
        if len(self.cells) < columns:
            self._grid.addWidget(self._filler, 0, len(self.cells), 1, columns - len(self.cells))
        for index, cell in enumerate(self.cells):
            self._grid.removeWidget(cell)
            self._grid.addWidget(cell, *divmod(index, columns))
