"""The book as a Qt table: its own columns, then its figures, and a blank last row to type a new position in."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt
from PySide6.QtGui import QColor, QFont

from engine.analyses.portfolio.values import FIGURE_COLUMNS
from engine.documents.document import Cell
from engine.documents.formats import column_formatter, display
from engine.files.book.cells import AMOUNTS, NUMBERS
from engine.portfolio.appraisal import Appraisal
from engine.portfolio.editing import with_cells
from engine.portfolio.greeks import FIGURES
from engine.portfolio.percentages import entered
from engine.portfolio.table import COLUMNS, Portfolio
from gui.portfolio.book_edits import book_of, change_book, excluded_ids
from gui.portfolio.cell_text import typed_cell
from gui.portfolio.listing import Listing
from gui.session import Session
from gui.theme import colours
from gui.widgets.basics import tooltip
from gui.widgets.table_model import ROOT, SAMPLED_ROWS, Index, Role, exact_text

FAULT_ROLE = Role.UserRole + 1  # What is wrong with the cell.

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_AMOUNT = re.compile(r"(-?)([1-9]\d{0,17}|0)(\.\d+)?")


def column_title(column: str) -> str:
    return column.replace("_", " ").capitalize() if column in COLUMNS else column


class BookModel(QAbstractTableModel):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session = session
        self.portfolio = Portfolio()
        self.columns = self.portfolio.columns
        self.listing = Listing()
        self.places: Sequence[int] = ()
        self.excluded: set[str] = set()
        self.appraisal: Appraisal | None = None  # Always of the same rows, though maybe of older cells.
        self.stale = False
        self._formatters: list[Callable[[Cell], str]] = []
        self._roles: dict[int, Callable[[int, int], Any]] = {
            Role.DisplayRole: self._shown,
            Role.EditRole: self.text,
            Role.ForegroundRole: self._ink,
            Role.FontRole: self._font,
            Role.ToolTipRole: self._tip,
            FAULT_ROLE: self._fault,
        }

    def follow(self) -> None:
        """Takes up the session's book. An edited row stays where it is, even if it no longer matches the listing."""
        before, after = self.portfolio, book_of(self.session)
        self.excluded = set(excluded_ids(self.session))
        if after.columns != self.columns:
            self.beginResetModel()
            self.portfolio, self.columns, self.appraisal = after, after.columns, None
            self.listing, self.places = Listing(), range(len(after.rows))
            self.endResetModel()
        elif after.row_numbers != before.row_numbers:
            self._show(after, self._same_rows(after))
        else:
            self._show(after, self.places)

    def set_listing(self, listing: Listing) -> None:
        self.listing = listing
        self._show(self.portfolio, listing.places(self.portfolio, self.appraisal))

    def set_appraisal(self, appraisal: Appraisal | None) -> None:
        """Views are to repaint themselves: a signal from here would wipe what is being typed in a cell."""
        self.appraisal, self.stale = appraisal, False
        if appraisal:
            sample = appraisal.figures[:: len(appraisal.figures) // SAMPLED_ROWS + 1].T.tolist()
            self._formatters = [
                column_formatter(FIGURE_COLUMNS[n], own) for n, own in zip(FIGURES, sample, strict=True)
            ]

    def place(self, row: int) -> int:
        """Rows past the last are places past the end of the book."""
        return self.places[row] if row < len(self.places) else len(self.portfolio.rows) + row - len(self.places)

    def text(self, place: int, column: int) -> str:
        """With all its digits."""
        if column < len(self.columns):
            return self.portfolio.rows[place][column]
        return exact_text(self.appraisal.figures[place, column - len(self.columns)]) if self.appraisal else ""

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.places) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns) + len(FIGURES)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if index.column() < len(self.columns) and not self.session.read_only else _FIXED

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        read = self._roles.get(role)
        return read(self.places[index.row()], index.column()) if read and 0 <= index.row() < len(self.places) else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        name = self.columns[index.column()]
        if value == (index.data(Role.EditRole) or ""):
            return False
        texts = entered(name, [typed_cell(name, value)], self.portfolio.cells(name))
        edited = with_cells(self.portfolio, [index.column()], [(self.place(index.row()), texts)])
        return change_book(self.session, f"Edit {column_title(name).lower()}", edited)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self._row_title(section) if role == Role.DisplayRole else None
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        if role not in (Role.DisplayRole, Role.ToolTipRole) or not 0 <= section < self.columnCount():
            return None
        if section < len(self.columns):
            name = self.columns[section]
            title, meaning = column_title(name), COLUMNS.get(name, "A label of your own, to group positions by.")
        else:
            figure = FIGURE_COLUMNS[FIGURES[section - len(self.columns)]]
            title, meaning = figure.title, figure.help
        arrow = ("▲ ", "▼ ")[self.listing.descending] if section == self.listing.sort_column else ""
        return arrow + title if role == Role.DisplayRole else tooltip(meaning)

    def _same_rows(self, after: Portfolio) -> Sequence[int]:
        """Those that were in sight, and any new ones, once rows have come or gone."""
        self.appraisal = None
        if self.listing == Listing():
            return range(len(after.rows))
        numbers = self.portfolio.row_numbers
        places = {number: place for place, number in enumerate(after.row_numbers)}
        kept = [places[numbers[place]] for place in self.places if numbers[place] in places]
        shown = kept + sorted(places[number] for number in places.keys() - set(numbers))
        return sorted(shown) if self.listing.sort_column is None else shown

    def _show(self, portfolio: Portfolio, places: Sequence[int]) -> None:
        """With no reset, which would lose the selection, the scrolling and the widths of the columns."""
        before, after = len(self.places), len(places)
        if after > before:
            self.beginInsertRows(ROOT, before + 1, after)
        elif after < before:
            self.beginRemoveRows(ROOT, after + 1, before)
        self.portfolio, self.places = portfolio, places
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()
        self.dataChanged.emit(self.index(0, 0), self.index(after, self.columnCount() - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def _row_title(self, row: int) -> str:
        return str(self.portfolio.row_numbers[self.places[row]]) if 0 <= row < len(self.places) else "+"

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _RIGHT if column >= len(self.columns) or self.columns[column] in (*NUMBERS, "expiry") else _LEFT

    def _is_excluded(self, place: int) -> bool:
        return bool(self.excluded) and self.portfolio.ids[place] in self.excluded

    def _shown(self, place: int, column: int) -> str:
        figure = column - len(self.columns)
        if figure < 0:
            text = self.portfolio.rows[place][column]
            amount = self.columns[column] in AMOUNTS and _AMOUNT.fullmatch(text)
            return f"{'−' if amount[1] else ''}{int(amount[2]):,}{amount[3] or ''}" if amount else text
        if self._is_excluded(place):
            return "" if figure else "excluded"
        if self.appraisal is None or self.appraisal.error or not any(self.portfolio.rows[place]):
            return ""
        if place in self.appraisal.problems:
            return "" if figure else "not valued"
        value = self.appraisal.figures[place, figure]
        return display(value, "number") if FIGURES[figure] == "price" else self._formatters[figure](value)

    def _ink(self, place: int, column: int) -> QColor | None:
        if self._is_excluded(place) or (self.stale and column >= len(self.columns)):
            return QColor(colours().edge if self.stale and column >= len(self.columns) else colours().muted)
        faulty = self.appraisal is not None and place in self.appraisal.problems
        return QColor(colours().bad) if faulty and (column == len(self.columns) or self._fault(place, column)) else None

    def _font(self, place: int, column: int) -> QFont | None:
        if column >= len(self.columns) or not self._is_excluded(place):
            return None
        font = QFont()
        font.setStrikeOut(True)
        return font

    def _fault(self, place: int, column: int) -> str:
        problems = self.appraisal.problems.get(place, ()) if self.appraisal else ()
        return "\n".join(p.message for p in problems if column >= len(self.columns) or p.column == self.columns[column])

    def _tip(self, place: int, column: int) -> str:
        return tooltip(self._fault(place, column) or self.text(place, column))
