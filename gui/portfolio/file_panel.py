"""The book against its file: each row's stated value beside ours, and the cures for those that differ."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QWidget

from engine.core.wording import counted
from engine.portfolio.answers import TAKE_BACK, is_option
from engine.portfolio.causes import cure_title
from engine.portfolio.holding_names import HELD_OUTRIGHT, HoldingNames, is_unknown_type, spelt_as_option
from engine.portfolio.table import Portfolio
from gui.data.proxy_dialog import choose_proxy
from gui.pages.curing import say_of_holdings
from gui.portfolio.file_rows import FUTURE, PROXY, SERIES, STATE_COLUMN, FileRow, FileRows
from gui.portfolio.holding_dialogs import FutureDialog, OptionDialog, SeriesDialog
from gui.session import Session
from gui.theme import colours, set_role
from gui.widgets.basics import STRETCH, button, column, label, literal, row, tooltip
from gui.widgets.dialogs import tell
from gui.widgets.table_model import Index, Role, TableModel
from gui.widgets.table_view import TableView

WIDTHS = (7, 38, 16, 16, 16)  # Characters.
SHARES = "type=spot"
MOST_LOOKED_AT = 500  # Of the selected rows, in deciding which cures to offer.


class _Model(TableModel):
    rows: Sequence[FileRow] = ()

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if index.isValid() and index.column() == STATE_COLUMN:
            own = self.rows[index.row()]
            if role == Role.ForegroundRole:
                return QColor(getattr(colours(), own.tone or "muted"))
            if role == Role.ToolTipRole and own.detail:
                return tooltip(own.detail)
        return super().data(index, role)


class FilePanel(QWidget):
    chosen = Signal(int)  # A place in the book.

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._book = session, Portfolio()
        self.model, self.view = _Model(self), TableView()
        self.view.setAccessibleName("Rows against their file")
        self.view.setModel(self.model)
        self.view.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.view.selectionModel().selectionChanged.connect(self._offer)
        self.view.clicked.connect(self._announce)
        self.verdict, self.detail = label(role="strong", wrap=True), label(wrap=True)
        self._suggested = button("", self._take_suggestion, "primary")
        self._cures = {
            "option": button("This is an option…", partial(self._ask, OptionDialog), help="Give its terms."),
            FUTURE: button("This is a future…", partial(self._ask, FutureDialog), help="Give its multiplier."),
            SHARES: button("These are shares", partial(self._say, SHARES), help="It moves as its series does."),
            SERIES: button("Choose its series…", partial(self._ask, SeriesDialog), help="For this holding alone."),
            PROXY: button("Give it a proxy…", lambda: choose_proxy(session, self), help="It follows another series."),
            "cash": button("Cash", partial(self._say, "cash"), help="It is cash, at its stated value."),
            "pence": button("In pence", partial(self._say, "pence"), help="Its series is in pence or cents."),
            "ignore": button("Ignore", partial(self._say, "ignore"), help="Leave it out. Every report says so."),
            TAKE_BACK: button("Take back", self._take_back, help="Read it as the file has it."),
        }
        self._bar = QWidget()
        row(
            self._suggested,
            *self._cures.values(),
            STRETCH,
            label("Answers are kept for later files.", "note"),
            on=self._bar,
            gap=6,
        )
        layout = column(self.verdict, self.view, self.detail, self._bar, on=self, gap=6)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setStretch(1, 1)

    def show_rows(self, rows: FileRows, book: Portfolio) -> None:
        """The first row that needs an answer is selected, so that one cure leads to the next."""
        self._book, self.model.rows = book, rows.rows
        self.model.set_table(rows.table)
        self.verdict.setText(rows.verdict)
        for index, characters in enumerate(WIDTHS):
            self.view.setColumnWidth(index, self.fontMetrics().horizontalAdvance("0") * characters)
        self.view.horizontalHeader().setSectionResizeMode(STATE_COLUMN, QHeaderView.ResizeMode.Stretch)
        if rows.open:
            self.view.selectRow(0)
        self._offer()

    def _selected(self) -> list[FileRow]:
        selection = self.view.selectionModel().selection()
        spans = (selection.at(index) for index in range(selection.count()))
        return [self.model.rows[at] for at in sorted({r for s in spans for r in range(s.top(), s.bottom() + 1)})]

    def _offer(self) -> None:
        """What looks like an option is offered nothing that would leave it as shares or as cash."""
        rows = self._selected()
        places = [own.place for own in rows[:MOST_LOOKED_AT] if own.place is not None]
        cells = [dict(zip(self._book.columns, self._book.rows[place], strict=True)) for place in places]
        held, one = bool(rows) and all(own.place is not None for own in rows), len(rows) == 1
        kinds, options = {own["type"].lower() for own in cells}, any(map(is_option, cells))
        shares = held and not options and kinds <= set(HELD_OUTRIGHT)
        unknown = held and all(map(is_unknown_type, kinds))
        named = any(spelt_as_option(own[column]) for own in cells for column in ("id", "factor"))
        unread, unvalued = options and not kinds <= {"call", "put"}, any(own.tone == "bad" for own in rows)
        wanted = rows[0].suggested if rows and len({own.suggested for own in rows}) == 1 and not unread else ""
        suggested = "" if wanted in (SERIES, PROXY, FUTURE) else wanted
        offered = {
            "option": held and one and (options or shares or unknown),
            FUTURE: one and not named and (unknown or wanted == FUTURE or (unread and kinds <= set(HELD_OUTRIGHT))),
            SHARES: unknown and not options,
            SERIES: held and one and kinds != {"cash"} and not (unread or unknown),
            PROXY: wanted == PROXY,
            "cash": held and not options and kinds != {"cash"},
            "pence": shares and not unvalued and not suggested.endswith("pence"),
            "ignore": held,
            TAKE_BACK: any(own.answered for own in rows),
        }
        first = "option" if unread else wanted if wanted in (SERIES, FUTURE) else ""
        for key, cure in self._cures.items():
            cure.setVisible(offered[key])
            set_role(cure, "primary" if key == first else "")
        self._suggested.setText(literal(cure_title(suggested)) if suggested else "")
        self._suggested.setVisible(bool(suggested))
        self._bar.setVisible(any(offered.values()))
        detail = rows[0].detail if one else f"{counted(len(rows), 'row')} selected." * bool(rows)
        self.detail.setText(detail[:1].upper() + detail[1:])
        self.detail.setVisible(bool(detail))

    def _announce(self, index: Index) -> None:
        if (place := self.model.rows[index.row()].place) is not None:
            self.chosen.emit(place)

    def _names(self) -> list[str]:
        names = HoldingNames(self._book)
        found = {
            own.place: own.answered or names.telling(own.place) for own in self._selected() if own.place is not None
        }
        if nameless := [place for place, name in found.items() if name is None]:
            text = f"{names.title(nameless[0])} has no name that other holdings do not share. Give it an id of its own."
            tell(self, "Which holding?", text)
            return []
        return list(dict.fromkeys(filter(None, found.values())))

    def _say(self, answer: str) -> None:
        say_of_holdings(self._session, self, [f"{name}: {answer}" for name in self._names()])

    def _take_suggestion(self) -> None:
        self._say(self._selected()[0].suggested)

    def _take_back(self) -> None:
        say_of_holdings(
            self._session, self, [f"{own.answered}: {TAKE_BACK}" for own in self._selected() if own.answered]
        )

    def _ask(self, dialog: Callable[[Session, QWidget, int, str], Any]) -> None:
        if (names := self._names()) and (place := self._selected()[0].place) is not None:
            dialog(self._session, self.window(), place, names[0]).open()
