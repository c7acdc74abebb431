"""The book's grid, with the keys and the menus of a spreadsheet."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, cycle, islice, zip_longest

from PySide6.QtCore import QItemSelectionModel, QPoint, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QHeaderView, QMenu, QWidget

from engine.core.wording import counted
from engine.files.book.columns import header_uses
from engine.portfolio.editing import with_cells, with_rows, without_rows
from engine.portfolio.percentages import entered
from gui.portfolio.book_edits import change_book, set_excluded
from gui.portfolio.book_model import BookModel, column_title
from gui.portfolio.cell_text import clipboard_lines, pasted_column
from gui.widgets.table_view import TableView, copy_cells

Key = QKeySequence.StandardKey
Hint = QAbstractItemDelegate.EndEditHint

FEWEST_HEADERS = 2


class SheetView(TableView):
    """What the grid of cells and that of figures share: selection, copying and sorting."""

    def __init__(self, model: BookModel) -> None:
        super().__init__()
        self.book = model
        self.setModel(model)
        self.setShowGrid(True)
        self.setAlternatingRowColors(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # So both grids hold the same rows.
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            # To paint itself, a header would otherwise ask about every selected cell.
            header.setSelectionModel(QItemSelectionModel(model, header))
        self.horizontalHeader().setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.horizontalHeader().customContextMenuRequested.connect(self._offer_sorting)

    def selected(self) -> tuple[list[int], list[int]]:
        """The rows, and the columns in sight, that the selection touches."""
        selection = self.selectionModel().selection()
        spans = [selection.at(index) for index in range(selection.count())]
        rows = sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})
        columns = sorted({column for span in spans for column in range(span.left(), span.right() + 1)})
        return rows, [column for column in columns if not self.isColumnHidden(column)]

    def places(self, rows: Iterable[int]) -> list[int]:
        """Without the blank last row."""
        places = self.book.places
        return [places[row] for row in rows if row < len(places)]

    def copy(self, everything: bool = False) -> None:
        rows, columns = self.selected()
        titles = [self.book.headerData(c, Qt.Orientation.Horizontal).lstrip("▲▼ ") for c in columns]
        header = [titles] if len(rows) == self.book.rowCount() > 1 else []
        copy_cells(chain(header, (self._line(place, columns) for place in self.places(rows))))

    def sort(self, column: int | None, descending: bool = False) -> None:
        self.book.set_listing(replace(self.book.listing, sort_column=column, descending=descending))

    def _line(self, place: int, columns: Sequence[int]) -> list[str]:
        return [self.book.text(place, column) for column in columns]

    def _offer_sorting(self, point: QPoint) -> None:
        column, menu = self.horizontalHeader().logicalIndexAt(point), QMenu(self)
        if column >= 0:
            menu.addAction("Sort ascending", lambda: self.sort(column))
            menu.addAction("Sort descending", lambda: self.sort(column, descending=True))
        menu.addAction("The book's own order", lambda: self.sort(None))
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(self.horizontalHeader().mapToGlobal(point))


class BookGrid(SheetView):
    def __init__(self, model: BookModel) -> None:
        super().__init__(model)
        self._session = model.session
        self._copied = ""
        self.setAccessibleName("Positions")
        self.setTabKeyNavigation(True)
        self.verticalHeader().show()
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._offer(("Cut", self.cut, "Ctrl+X"), ("Copy", self.copy, "Ctrl+C"), ("Paste", self.paste, "Ctrl+V"))
        self._offer(("Fill down", self.fill_down, "Ctrl+D"), ("Clear", self.clear_cells, "Del"))
        self.row_actions = [
            *self._offer(("Insert rows", self.insert_rows, "Ctrl++"), ("Delete rows", self.delete_rows, "Ctrl+-")),
            *self._offer(("Exclude from every figure", self.exclude, ""), ("Include again", self.include, "")),
        ]

    def copy(self, everything: bool = False) -> None:
        super().copy()
        self._copied = QApplication.clipboard().text()

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def clear_cells(self) -> None:
        """Only what is selected: blocks picked apart with Ctrl leave the cells between them alone."""
        portfolio = self.book.portfolio
        for rows, columns in self._blocks():
            portfolio = with_cells(portfolio, columns, ((place, [""] * len(columns)) for place in self.places(rows)))
        change_book(self._session, "Clear cells", portfolio)

    def fill_down(self) -> None:
        """From the top row of the selection or, if it has only one row, from the row above."""
        portfolio = self.book.portfolio
        for rows, columns in self._blocks():
            for source in self.places([rows[0] - 1] if len(rows) == 1 and rows[0] else rows[:1]):
                texts = [portfolio.rows[source][column] for column in columns]
                places = [self.book.place(rows[0])] if len(rows) == 1 else self.places(rows)
                portfolio = with_cells(portfolio, columns, ((place, texts) for place in places))
        change_book(self._session, "Fill down", portfolio)

    def paste(self) -> None:
        text = QApplication.clipboard().text()
        lines, (rows, columns) = clipboard_lines(text), self.selected()
        if not lines:
            return
        rows, columns = rows or [len(self.book.places)], columns or [0]
        if named := self._named_columns(lines):
            lines, targets = lines[1:], named
        elif len(lines) > 1 and len(header_uses(lines[0])) >= FEWEST_HEADERS and text != self._copied:
            self._import_clipboard()
            return
        elif len(lines) == len(lines[0]) == 1:
            lines, targets = [lines[0] * len(columns)], columns
        else:
            targets = [c for c in range(columns[0], len(self.book.columns)) if not self.isColumnHidden(c)]
        if (width := max(map(len, lines))) > len(targets):
            self._session.message.emit(f"Nothing was pasted: {width} columns do not fit here. Add some under Columns.")
            return
        cells: Iterable[Sequence[str]] = zip_longest(*lines, fillvalue="")
        if text != self._copied:  # Our own cells are plain already, whatever the locale.
            cells = [
                entered(name, pasted_column(name, own), self.book.portfolio.cells(name))
                for name, own in zip((self.book.columns[c] for c in targets), cells, strict=False)
            ]
        filled = self.places(rows)
        places = filled if len(lines) == 1 and filled else [self.book.place(rows[0] + n) for n in range(len(lines))]
        pasted = zip(places, islice(cycle(zip(*cells, strict=True)), len(places)), strict=True)
        change_book(self._session, "Paste", with_cells(self.book.portfolio, targets, pasted))

    def insert_rows(self) -> None:
        rows = self.selected()[0] or [len(self.book.places)]
        added = with_rows(self.book.portfolio, self.book.place(rows[0]), [{}] * len(rows))
        change_book(self._session, f"Insert {counted(len(rows), 'row')}", added)

    def delete_rows(self) -> None:
        places = self._chosen_places()
        label = f"Delete {counted(len(places), 'row')}"
        if places and change_book(self._session, label, without_rows(self.book.portfolio, places)):
            self.clearSelection()

    def exclude(self) -> None:
        set_excluded(self._session, self._chosen_places(), True)

    def include(self) -> None:
        set_excluded(self._session, self._chosen_places(), False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(Key.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear_cells()
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.state() != self.State.EditingState:
            self._step_down()

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == Hint.SubmitModelCache:
            self._step_down()

    def _line(self, place: int, columns: Sequence[int]) -> list[str]:
        return list(map(self.book.portfolio.rows[place].__getitem__, columns))

    def _step_down(self) -> None:
        self.setCurrentIndex(self.moveCursor(self.CursorAction.MoveDown, Qt.KeyboardModifier.NoModifier))

    def _offer(self, *entries: tuple[str, Callable[[], object], str]) -> list[QAction]:
        """One group of the context menu."""
        actions = [QAction(self)]
        actions[0].setSeparator(True)
        for title, act, keys in entries:
            actions.append(QAction(title, self, shortcutContext=Qt.ShortcutContext.WidgetShortcut))
            actions[-1].setShortcut(QKeySequence(keys))
            actions[-1].triggered.connect(lambda _=False, act=act: act())
        self.addActions(actions)
        return actions

    def _blocks(self) -> list[tuple[range, list[int]]]:
        selection = self.selectionModel().selection()
        return [
            (range(s.top(), s.bottom() + 1), [c for c in range(s.left(), s.right() + 1) if not self.isColumnHidden(c)])
            for s in map(selection.at, range(selection.count()))
        ]

    def _chosen_places(self) -> list[int]:
        places = self.places(self.selected()[0])
        if not places:
            self._session.message.emit("Select a cell in each of the rows first.")
        return places

    def _named_columns(self, lines: Sequence[Sequence[str]]) -> list[int]:
        """Where the first line holds nothing but this grid's own headers: the columns that it names."""
        columns = {
            title.casefold(): c for c, name in enumerate(self.book.columns) for title in (name, column_title(name))
        }
        named = [columns.get(cell.casefold(), -1) for cell in lines[0]]
        return named if len(lines) > 1 and -1 not in named else []

    def _import_clipboard(self) -> None:
        from gui.data.importing import paste_table

        if not self._session.read_only:
            paste_table(self._session, self)
