"""The books within the book, with their values and Greeks. Choosing one lists only its positions."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from engine.analyses.portfolio.values import FIGURE_COLUMNS, WHOLE_BOOK_TITLE
from engine.documents.formats import column_formatter
from engine.portfolio.appraisal import Appraisal
from engine.portfolio.greeks import AMOUNTS, Path
from gui.widgets.basics import tooltip

MOST_BOOKS = 1000  # Beyond this, the deepest levels are left to the page of values.
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class BookTree(QTreeWidget):
    chosen = Signal(tuple)

    def __init__(self) -> None:
        super().__init__()
        self.items: dict[Path, QTreeWidgetItem] = {}
        self._columns = [FIGURE_COLUMNS[name] for name in AMOUNTS]
        self.setAccessibleName("Books")
        self.setUniformRowHeights(True)
        self.setHeaderLabels(["Book", "Positions", *(column.title for column in self._columns)])
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
        self.setColumnWidth(0, self.fontMetrics().horizontalAdvance("0") * 34)
        for index, meaning in enumerate(["Those that are valued.", *(column.help for column in self._columns)], 1):
            self.headerItem().setTextAlignment(index, RIGHT)
            self.headerItem().setToolTip(index, tooltip(meaning))
        self.currentItemChanged.connect(self._announce)

    def show_totals(self, appraisal: Appraisal | None, current: Path) -> None:
        totals = appraisal.totals if appraisal else {}
        while len(totals) > MOST_BOOKS:
            deepest = max(map(len, totals))
            totals = {path: total for path, total in totals.items() if len(path) < deepest}
        self.blockSignals(True)
        if list(totals) != list(self.items):
            self._grow(list(totals))
        for index, column in enumerate(self._columns):
            amounts = [own[index] for _, own in totals.values()]
            for item, text in zip(self.items.values(), map(column_formatter(column, amounts), amounts), strict=True):
                item.setText(index + 2, text)
        for path, (count, _) in totals.items():
            self.items[path].setText(1, f"{count:,}")
        if current in self.items:
            self.setCurrentItem(self.items[current])
        self.blockSignals(False)

    def _grow(self, paths: list[Path]) -> None:
        self.clear()
        self.items = {}
        for path in paths:
            parent = self.items[path[:-1]] if path else self.invisibleRootItem()
            item = self.items[path] = QTreeWidgetItem(parent, [path[-1] if path else WHOLE_BOOK_TITLE])
            item.setExpanded(len(path) < 2)
            for index in range(1, self.columnCount()):
                item.setTextAlignment(index, RIGHT)

    def _announce(self, current: QTreeWidgetItem | None) -> None:
        self.chosen.emit(next((path for path, item in self.items.items() if item is current), ()))
