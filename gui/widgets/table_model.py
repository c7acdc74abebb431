"""A document's table as a Qt model. Cells are formatted only when they are shown, so size costs nothing."""

from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QPixmap

from engine.documents.document import Cell, Table
from engine.documents.formats import column_formatter, is_numeric, plain
from gui.theme import colours
from gui.widgets.basics import tooltip, without_flags

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

VALUE_ROLE = Role.UserRole  # The cell at full precision, which is what copying takes.
SAMPLED_ROWS = 200
INDENT = 22
ROOT = QModelIndex()

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_TONES = {
    "green": "good",
    "pass": "good",
    "amber": "caution",
    "red": "bad",
    "fail": "bad",
    "rejected": "bad",
    "breached": "bad",
}
# Looked up once: `data` is called thousands of times for a screenful.
_DISPLAY, _ALIGNMENT, _FOREGROUND, _TIP = (
    Role.DisplayRole,
    Role.TextAlignmentRole,
    Role.ForegroundRole,
    Role.ToolTipRole,
)
_DECORATION = Role.DecorationRole


def exact_text(cell: Cell) -> str:
    """A cell with all its digits, as Excel and the settings read it."""
    value = plain(cell)
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)


def _blank() -> QPixmap:
    blank = QPixmap(INDENT - 6, 1)
    blank.fill(Qt.GlobalColor.transparent)
    return blank


class TableModel(QAbstractTableModel):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.table = Table("", (), ())
        self.sample: Sequence[Sequence[Cell]] = ()  # Rows from all over the table.
        self.formatters: list[Callable[[Cell], str]] = []
        self.indents: list[QPixmap | None] = []  # Part left-aligned text from the right-aligned figures before it.
        self._order: Sequence[int] = ()
        self._sorted_by = (-1, Qt.SortOrder.AscendingOrder)

    def set_table(self, table: Table) -> None:
        self.beginResetModel()
        self.table = table
        self.sample = [table.rows[r] for r in range(0, len(table.rows), len(table.rows) // SAMPLED_ROWS + 1)]
        self.formatters = [column_formatter(c, [r[i] for r in self.sample]) for i, c in enumerate(table.columns)]
        numeric = [is_numeric(column.format) for column in table.columns]
        self.indents = [_blank() if before and not now else None for before, now in pairwise([False, *numeric])]
        self._order = self._ordered(*self._sorted_by)
        self.endResetModel()

    def source_row(self, row: int) -> int:
        """The index into `table.rows` of a row as it is shown."""
        return self._order[row]

    def cells(self, row: int) -> Sequence[Cell]:
        return self.table.rows[self._order[row]]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._order)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _ALIGNMENT:
            return self._alignment(index.column())
        if role == _DECORATION:
            return self.indents[index.column()]
        if role not in (_DISPLAY, _FOREGROUND, _TIP, VALUE_ROLE) or not index.isValid():
            return None
        cell = self.cells(index.row())[index.column()]
        if role == _DISPLAY:
            text = self.formatters[index.column()](cell)
            return without_flags(text) if " (--" in text else text
        if role == _FOREGROUND:
            tone = _TONES.get(cell.lower()) if isinstance(cell, str) else None
            return QColor(getattr(colours(), tone)) if tone else None
        if role == _TIP:
            return tooltip("\n".join(filter(None, [exact_text(cell), self.table.columns[index.column()].help])))
        return exact_text(cell)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        if role == _DISPLAY:
            return column.title
        if role == _DECORATION:
            return self.indents[section]
        if role == _ALIGNMENT:
            return self._alignment(section).value | Qt.TextFlag.TextWordWrap.value
        return tooltip(column.help or column.title) if role == _TIP else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorted_by = (column, order)
        self._order = self._ordered(column, order)
        self.endResetModel()

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _RIGHT if is_numeric(self.table.columns[column].format) else _LEFT

    def _ordered(self, column: int, order: Qt.SortOrder) -> Sequence[int]:
        """Blanks come last either way."""
        if not 0 <= column < len(self.table.columns):
            return range(len(self.table.rows))
        descending = order == Qt.SortOrder.DescendingOrder
        cells = [row[column] for row in self.table.rows]
        if is_numeric(self.table.columns[column].format):
            values = (cell if type(cell) is float else plain(cell) for cell in cells)
            numbers = np.array([value if isinstance(value, int | float) else np.nan for value in values], dtype=float)
            return np.argsort(-numbers if descending else numbers, kind="stable").tolist()
        texts = [(cell if type(cell) is str else exact_text(cell)).casefold() for cell in cells]
        filled = sorted((r for r, text in enumerate(texts) if text), key=texts.__getitem__, reverse=descending)
        return filled + [r for r, text in enumerate(texts) if not text]
