"""A table whose rows open. Rows are made when their parent is opened, and a long list comes a hundred at a time."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPaintEvent, QPalette
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTreeWidget, QTreeWidgetItem

from engine.documents.document import Cell, Column, Table
from engine.documents.formats import column_formatter, is_numeric
from engine.risk.attribution.tree import Row, first_rows
from gui.theme import colours, set_role
from gui.widgets.basics import label, tooltip
from gui.widgets.card import Card
from gui.widgets.dialogs import ask_save_path, write_file
from gui.widgets.table_model import exact_text
from gui.widgets.table_view import copy_cells

AT_A_TIME = 100
PENDING = "…"
WIDEST_FIGURE = "00,000,000"
TONES = {"Breached": "bad", "Near": "caution"}
_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
_INDICATOR = QTreeWidgetItem.ChildIndicatorPolicy


@dataclass(frozen=True)
class Content:
    columns: Sequence[Column]
    roots: Sequence[Row]
    cells: Callable[[Row, int], Sequence[Cell]]  # Of a row under the root with that index.
    rank: Callable[[Row, int], float]  # The order until a heading is clicked, lowest first.
    last_texts: Sequence[str] = ()  # What the last column must have room for, in rows that are not open yet.


class Item(QTreeWidgetItem):
    def __init__(self, row: Row, root: int, key: Hashable) -> None:
        super().__init__()
        self.row, self.root, self.key = row, root, key
        self.written = self.in_order = False
        self.setText(0, row.name)


class _KeepsTone(QStyledItemDelegate):
    """A breach stays red when its row is selected."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> None:
        super().initStyleOption(option, index)
        if brush := index.data(Qt.ItemDataRole.ForegroundRole):
            option.palette.setBrush(QPalette.ColorRole.HighlightedText, brush)


class _Tree(QTreeWidget):
    copy_wanted = Signal()
    painting = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setItemDelegate(_KeepsTone(self))

    def paintEvent(self, event: QPaintEvent) -> None:
        self.painting.emit()
        super().paintEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_wanted.emit()
        else:
            super().keyPressEvent(event)


class TreeCard(Card):
    """What is open stays open when the content changes. A row's figures are written when it comes into sight."""

    sight_changed = Signal()  # Other rows may be in sight.

    def __init__(self) -> None:
        super().__init__()
        self.content = Content((), (), lambda row, root: (), lambda row, root: 0.0)
        self.opened: set[Hashable] = set()
        self._formatters: list[Callable[[Cell], str]] = []
        self.tree, self.note = _Tree(), label(role="note", wrap=True)
        set_role(self.tree, "bare")
        self.tree.setAlternatingRowColors(True)
        self.tree.setUniformRowHeights(True)
        self.tree.setAllColumnsShowFocus(True)
        heading = self.tree.header()
        heading.setStretchLastSection(False)
        heading.setSectionsMovable(False)
        heading.setSectionsClickable(True)
        heading.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        heading.setSortIndicatorShown(True)
        heading.setSortIndicatorClearable(True)
        heading.sortIndicatorChanged.connect(self.rebuild)
        self.tree.itemExpanded.connect(self._open)
        self.tree.itemCollapsed.connect(self._shut)
        self.tree.painting.connect(self._write_in_sight)
        self.tree.copy_wanted.connect(self.copy)
        self.tree.verticalScrollBar().valueChanged.connect(self.sight_changed)
        self.tree.verticalScrollBar().rangeChanged.connect(self.sight_changed)
        self.body.addWidget(self.tree, 1)
        self.body.addWidget(self.note)
        self.note.hide()
        self.add_action("Copy the open rows", self.copy)
        self.add_action("Export CSV…", self._export)

    def show_content(self, content: Content, note: str = "") -> None:
        if [c.title for c in content.columns[1:]] != [c.title for c in self.content.columns[1:]]:
            self.tree.header().blockSignals(True)
            self.tree.header().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            self.tree.header().blockSignals(False)
        self.content = content
        self.say(note)
        sample = [
            content.cells(row, index) for index, root in enumerate(content.roots) for row in (root, *root.children[:8])
        ]
        self._formatters = [column_formatter(c, [row[i] for row in sample]) for i, c in enumerate(content.columns)]
        self._head(sample)
        self.rebuild()

    def say(self, note: str) -> None:
        self.note.setText(note)
        self.note.setVisible(bool(note))

    def items(self) -> Iterator[Item]:
        """Those that are not inside a shut row, from the top."""
        item = self.tree.topLevelItem(0)
        while isinstance(item, Item):
            yield item
            item = self.tree.itemBelow(item)

    def in_sight(self) -> Iterator[Item]:
        item, bottom = self.tree.itemAt(1, 1), self.tree.viewport().height()
        while isinstance(item, Item) and self.tree.visualItemRect(item).top() < bottom:
            yield item
            item = self.tree.itemBelow(item)

    @property
    def sorted_by(self) -> str:
        column = self.tree.header().sortIndicatorSection()
        return self.content.columns[column].title if 0 <= column < len(self.content.columns) else ""

    def reveal(self, path: Sequence[Row]) -> Item | None:
        """Opens the rows from a root down to the last of `path`."""
        item = next((own for own in self._children(None) if own.row is path[0]), None)
        for row in path[1:]:
            while item is not None:
                item.setExpanded(True)
                children = self._children(item)
                item = next((own for own in children if own.row is row), children[-1] if children else None)
                if item is None or item.row is row:
                    break
        return item

    def write(self, item: Item) -> None:
        """Its cells, as they are now."""
        item.written = True
        for index, cell in enumerate(self.content.cells(item.row, item.root)):
            text = self._formatters[index](cell)
            item.setText(index, text)
            item.setToolTip(index, tooltip(exact_text(cell)))
            if is_numeric(self.content.columns[index].format):
                item.setTextAlignment(index, _RIGHT)
            elif index and text:
                item.setText(index, f"   {text}")
                if tone := TONES.get(text.partition(":")[0]):
                    item.setForeground(index, QColor(getattr(colours(), tone)))

    def table(self) -> Table:
        """The open rows, each with its level, so that a sum in Excel need not count one twice."""
        rows = [[_level(item), *self.content.cells(item.row, item.root)] for item in self.items()]
        return Table(self.title.text(), [Column("Level", "integer"), *self.content.columns], rows)

    def copy(self) -> None:
        table = self.table()
        copy_cells([[column.title for column in table.columns], *(map(exact_text, row) for row in table.rows)])

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.isVisible():
            for item in self.items():
                item.written = False

    def _write_in_sight(self) -> None:
        for item in self.in_sight():
            if not item.written:
                self.write(item)

    def _head(self, sample: Sequence[Sequence[Cell]]) -> None:
        heading, titles, advance = self.tree.header(), self.tree.headerItem(), self.fontMetrics().horizontalAdvance
        self.tree.setColumnCount(len(self.content.columns))
        for index, column in enumerate(self.content.columns):
            numeric = is_numeric(column.format)
            titles.setText(index, column.title if numeric or not index else f"  {column.title}")
            titles.setToolTip(index, tooltip(column.help))
            titles.setTextAlignment(index, _RIGHT if numeric else _LEFT)
            heading.setSectionResizeMode(
                index, QHeaderView.ResizeMode.Interactive if index else QHeaderView.ResizeMode.Stretch
            )
            if index:
                texts = [column.title, *(self._formatters[index](row[index]) for row in sample)]
                texts += self.content.last_texts if column is self.content.columns[-1] else ()
                texts += [WIDEST_FIGURE] * (column.format == "money")
                heading.resizeSection(index, min(max(map(advance, texts)) + 34, advance("0") * 66))

    def rebuild(self) -> None:
        scrolled = self.tree.verticalScrollBar().value()
        self.tree.blockSignals(True)
        self.tree.clear()
        roots = [Item(row, index, row.name) for index, row in enumerate(self.content.roots)]
        self._add(None, sorted(roots, key=lambda item: self._order(item.root)(item.row)))
        self.tree.blockSignals(False)
        self.tree.doItemsLayout()
        self.tree.verticalScrollBar().setValue(scrolled)
        self.sight_changed.emit()

    def _order(self, root: int) -> Callable[[Row], Any]:
        """Blanks come last either way."""
        content, column = self.content, self.tree.header().sortIndicatorSection()
        if not 0 <= column < len(content.columns):
            return lambda row: content.rank(row, root)
        sign = -1 if self.tree.header().sortIndicatorOrder() == Qt.SortOrder.DescendingOrder else 1

        def by_number(row: Row) -> tuple[int, float]:
            cell = content.cells(row, root)[column]
            return (0, sign * cell) if isinstance(cell, int | float) else (1, 0.0)

        def by_text(row: Row) -> tuple[bool, list[int]]:
            text = exact_text(content.cells(row, root)[column]) if column else row.name
            return not text, [sign * ord(letter) for letter in f"{text.casefold()}\0"]

        return by_number if is_numeric(content.columns[column].format) else by_text

    def _add(self, parent: Item | None, items: Sequence[Item]) -> None:
        for item in items:
            if item.row.children:
                item.setChildIndicatorPolicy(_INDICATOR.ShowIndicator)
        (parent or self.tree.invisibleRootItem()).addChildren(items)
        for item in items:
            if item.key in self.opened and item.row.children:
                self._fill(item)
                item.setExpanded(True)

    def _fill(self, item: Item) -> None:
        if item.childCount():
            return
        rows = item.row.children if item.in_order else sorted(item.row.children, key=self._order(item.root))
        items = [Item(row, item.root, (item.key, row.part or row.name)) for row in first_rows(rows, AT_A_TIME)]
        items[-1].in_order = len(items) < len(rows)  # It holds the others.
        self._add(item, items)

    def _children(self, item: Item | None) -> list[Item]:
        parent = item or self.tree.invisibleRootItem()
        return [own for index in range(parent.childCount()) if isinstance(own := parent.child(index), Item)]

    def _open(self, item: Item) -> None:
        self.opened.add(item.key)
        self._fill(item)
        self.sight_changed.emit()

    def _shut(self, item: Item) -> None:
        self.opened.discard(item.key)
        self.sight_changed.emit()

    def _export(self) -> None:
        from engine.documents.export import write_csv

        table = self.table()
        if path := ask_save_path(self, "Export table", table.title, {".csv": "CSV file"}):
            write_file(self, path, lambda target: write_csv(table, target))


def _level(item: Item) -> int:
    parent = item.parent()
    return 1 + _level(parent) if isinstance(parent, Item) else 0
