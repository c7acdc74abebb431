"""The buttons over the book's grid: import, export, rows and columns."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QInputDialog, QMenu, QPushButton, QWidget

from engine.files.book.writing import write_book
from engine.market.market import Market
from engine.portfolio.editing import with_label
from engine.portfolio.standing_alone import standing_alone
from engine.portfolio.table import Portfolio
from gui.portfolio.book_edits import book_of, change_book
from gui.portfolio.book_model import column_title
from gui.portfolio.sheet import ALWAYS_SHOWN, Sheet
from gui.session import Session
from gui.tasks import Task
from gui.widgets.basics import button, literal, row
from gui.widgets.dialogs import ask_save_path, write_in_background


class BookMenus(QWidget):
    def __init__(self, session: Session, sheet: Sheet) -> None:
        super().__init__()
        self._session, self._sheet = session, sheet
        self.export_task = Task(session.runner, self)
        self.import_button = button("Import…", self._import, help="Read the positions from a CSV or Excel file")
        export, self.export_menu = _menu_button("Export")
        self.export_menu.addAction("The book, as a workbook…", lambda: self._export(book_of(session), "Positions"))
        self.export_menu.addAction("A blank template…", lambda: self._export(Portfolio(), "Positions template"))
        rows, row_menu = _menu_button("Rows")
        row_menu.addAction("Add a position", self.add_position)
        row_menu.addAction("Add an option strategy…", lambda: session.page_requested.emit("portfolio", "ticket"))
        row_menu.addActions(sheet.grid.row_actions)
        columns, self.column_menu = _menu_button("Columns")
        self.column_menu.aboutToShow.connect(self._list_columns)
        row(self.import_button, export, rows, columns, on=self)

    def add_position(self) -> None:
        self._sheet.grid.edit(self._sheet.go_to(len(self._sheet.grid.book.places), "id"))

    def add_label(self, name: str) -> None:
        portfolio = book_of(self._session)
        if name.casefold().replace(" ", "_") in {column.casefold().replace(" ", "_") for column in portfolio.columns}:
            self._session.message.emit(f"There is a column '{name}' already. Tick it under Columns to see it.")
        elif name:
            change_book(self._session, "Add a column", with_label(portfolio, name))

    def _import(self) -> None:
        self._session.import_requested.emit("portfolio")

    def _export(self, portfolio: Portfolio, name: str) -> None:
        if path := ask_save_path(self, "Export", name, {".xlsx": "Excel workbook"}):
            series = self._session.series_names()
            market = self._session.desk().market if series else Market()
            write_in_background(
                self,
                self.export_task,
                path,
                lambda target, _: write_book(standing_alone(portfolio, market), target, series),
                lambda _: self._session.message.emit(f"Wrote {path}"),
            )

    def _list_columns(self) -> None:
        self.column_menu.clear()
        self.column_menu.addAction("Add a label of your own…", self._ask_label)
        self.column_menu.addSeparator()
        for name in book_of(self._session).columns:
            if name not in ALWAYS_SHOWN:
                self._add_tick(name, partial(self._sheet.set_shown, name))

    def _add_tick(self, name: str, toggled: Callable[[bool], object]) -> None:
        action = self.column_menu.addAction(literal(column_title(name)))
        action.setCheckable(True)
        action.setChecked(name in self._sheet.shown)
        action.toggled.connect(toggled)

    def _ask_label(self) -> None:
        name, accepted = QInputDialog.getText(self, "Add a label", "The name of a column to group positions by:")
        if accepted:
            self.add_label(name.strip())


def _menu_button(title: str) -> tuple[QPushButton, QMenu]:
    made = button(title, role="menu")
    menu = QMenu(made)
    made.setMenu(menu)
    return made, menu
