"""A document's table: as tall as its rows up to a limit, and as wide as its card."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QResizeEvent

from engine.core.wording import counted
from engine.documents.document import Table
from gui.theme import set_role
from gui.widgets.basics import GAP, label, without_flags
from gui.widgets.card import Card
from gui.widgets.dialogs import ask_save_path, write_file
from gui.widgets.table_model import INDENT, TableModel, exact_text
from gui.widgets.table_view import TableView

SHOWN_ROWS = 20  # A longer table scrolls, and shows SCROLLED_ROWS at a time.
SCROLLED_ROWS = 14
WRAPPED_ROWS = 60  # Longer tables cut long text short instead, and show it in a tooltip.
PADDING = 19
NARROWEST_TEXT = 130


class TableCard(Card):
    """With `fit_height` off it fills the space that it is given, as the main thing on a page does."""

    row_clicked = Signal(int)  # An index into the table's rows, however they are sorted. Enter gives it too.

    def __init__(self, table: Table | None = None, *, fit_height: bool = True) -> None:
        super().__init__()
        self._fit_height = fit_height
        self._least = self._natural = np.zeros(0)
        self.model = TableModel(self)
        self.view = TableView()
        set_role(self.view, "bare")
        self.view.setModel(self.model)
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.view.horizontalHeader().setSortIndicatorClearable(True)
        self.view.setSortingEnabled(True)
        self.view.clicked.connect(self._pick)
        self.view.activated.connect(self._pick)
        self.model.modelReset.connect(self._fit)
        self._count, self._note = label(role="note"), label(role="note", wrap=True)
        self.header.insertWidget(1, self._count)
        self.body.addWidget(self.view, int(not fit_height))
        self.body.addWidget(self._note)
        self.body.addStretch(int(fit_height))
        self.add_action("Copy selection", self.view.copy)
        self.add_action("Copy table", lambda: self.view.copy(everything=True))
        self.add_action("Export CSV…", self._export)
        if table is not None:
            self.show_block(table)

    def show_block(self, table: Table) -> None:
        self.set_title(table.title)
        self.view.setAccessibleName(table.title)
        self._count.setText(counted(len(table.rows), "row") if not 0 < len(table.rows) <= SHOWN_ROWS else "")
        self._note.setText(without_flags(table.note))
        self._note.setVisible(bool(table.note))
        self.view.viewport().setCursor(Qt.CursorShape.PointingHandCursor if table.picks else Qt.CursorShape.ArrowCursor)
        same_size = len(table.rows) == self.model.rowCount()
        current, scrolled = self.view.currentIndex(), self.view.verticalScrollBar().value()
        self._least = np.zeros(0)
        self.model.set_table(table)
        if same_size:
            self.view.setCurrentIndex(self.model.index(current.row(), current.column()))
            self.view.verticalScrollBar().setValue(scrolled)

    def needed_width(self) -> int:
        return int(self._least.sum()) + 3 * GAP

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit()

    def _measure(self) -> None:
        """Each column's width with nothing wrapped, and with its header and any long text wrapped."""
        advance = self.view.fontMetrics().horizontalAdvance
        least, natural = [], []
        for index, (column, formatter) in enumerate(zip(self.model.table.columns, self.model.formatters, strict=True)):
            longest = sorted((formatter(row[index]) for row in self.model.sample), key=len)[-5:]
            cells = max(map(advance, longest), default=0)
            word = max(map(advance, column.title.split()), default=0)
            squeezed = min(cells, NARROWEST_TEXT) if column.format == "text" else cells
            least.append(max(squeezed, word, advance(column.title) // 3) + self._padding(index))
            natural.append(max(cells, advance(column.title)) + self._padding(index))
        self._least, self._natural = np.array(least), np.array(natural)

    def _fit(self) -> None:
        if not self._least.size:
            self._measure()
        rows = self.model.rowCount()
        scroll_bar = self.view.verticalScrollBar().sizeHint().width()
        room = self.width() - 2 * GAP - 2 - (scroll_bar if rows > SHOWN_ROWS or not self._fit_height else 0)
        widths = _share(room, self._least, self._natural)
        for index, width in enumerate(widths):
            self.view.setColumnWidth(index, width)
        columns = self.model.table.columns
        header = max((self._text_height(column.title, index) for index, column in enumerate(columns)), default=0)
        self.view.horizontalHeader().setFixedHeight(header)
        self._wrap_rows(widths)
        if self._fit_height:
            body = sum(self.view.rowHeight(row) for row in range(rows if rows <= SHOWN_ROWS else SCROLLED_ROWS))
            self.view.setFixedHeight(header + body + (scroll_bar if sum(widths) > room else 0))

    def _wrap_rows(self, widths: list[int]) -> None:
        table = self.model.table
        tight = [i for i, c in enumerate(table.columns) if c.format == "text" and widths[i] < self._natural[i]]
        self.view.setWordWrap(bool(tight) and len(table.rows) <= WRAPPED_ROWS)
        if len(table.rows) <= WRAPPED_ROWS:
            for row in range(len(table.rows)):
                heights = (self._text_height(exact_text(self.model.cells(row)[i]), i) for i in tight)
                self.view.setRowHeight(row, max([self.view.verticalHeader().defaultSectionSize(), *heights]))

    def _padding(self, column: int) -> int:
        return PADDING if self.model.indents[column] is None else PADDING + INDENT

    def _text_height(self, text: str, column: int) -> int:
        box = QRect(0, 0, self.view.columnWidth(column) - self._padding(column) + 2, 0)
        return self.view.fontMetrics().boundingRect(box, Qt.TextFlag.TextWordWrap, text or " ").height() + 11

    def _pick(self, index: QModelIndex) -> None:
        row, table = self.model.source_row(index.row()), self.model.table
        if table.picks:
            self.picked.emit({key: exact_text(cell) for key, cell in zip(table.picks, table.rows[row], strict=False)})
        self.row_clicked.emit(row)

    def _export(self) -> None:
        from engine.documents.export import write_csv

        shown = replace(self.model.table, rows=[self.model.cells(row) for row in range(self.model.rowCount())])
        if path := ask_save_path(self, "Export table", shown.title, {".csv": "CSV file"}):
            write_file(self, path, lambda target: write_csv(shown, target))


def _share(room: int, least: np.ndarray, natural: np.ndarray) -> list[int]:
    """Column widths that fill `room`, if they can. Columns that need little more than their least get it first."""
    if not least.size or natural.sum() <= room:
        spare = (room - natural.sum()) // max(natural.size, 1)
        return [int(width + spare) for width in natural]
    widths, wanted = least.copy(), natural - least
    left = max(room - least.sum(), 0)
    for done, index in enumerate(np.argsort(wanted)):
        given = min(wanted[index], left // (least.size - done))
        widths[index] += given
        left -= given
    return [int(width) for width in widths]
