"""Asks which series is meant by each name in the book that the market data lacks."""

from dataclasses import replace

from PySide6.QtCore import QAbstractItemModel, Qt
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QDialog, QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from engine.core.wording import counted
from engine.files.book.matching import CURVE_TYPES, likely_series, unmatched_names
from engine.market.curves import curves
from engine.market.market import Market
from engine.portfolio.proxy_rules import OPTION
from engine.portfolio.proxying import proxied_names
from engine.portfolio.table import Portfolio
from engine.project.importing import map_names
from gui.data.proxy_dialog import choose_proxy, lacking_proxies
from gui.session import Session
from gui.widgets.basics import MARGIN, STRETCH, button, column, label, row
from gui.widgets.table_model import Index
from gui.widgets.table_view import TableView

SERIES_COLUMN, HELD_COLUMN = 2, 3
UNMAPPED = "Choose a series…"


def unsettled_names(portfolio: Portfolio, market: Market, proxies: str) -> dict[str, int]:
    """Those that have neither a series nor a proxy, each with the number of positions that use it."""
    proxied = proxied_names(portfolio, market, proxies.splitlines())
    return {name: count for name, count in unmatched_names(portfolio, market).items() if name not in proxied}


class MappingDialog(QDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Match names to series")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(680, 460)
        self._session = session
        desk = session.desk()
        names = unsettled_names(desk.portfolio, desk.market, session.option(OPTION))
        likely = likely_series(list(names), desk.market, desk.portfolio)
        self.model = QStandardItemModel(0, 4, self)
        self.model.setHorizontalHeaderLabels(["Name in the book", "Positions", "Series", "Held as"])
        held = dict(zip(desk.portfolio.cells("factor"), desk.portfolio.cells("id"), strict=True))
        for name in sorted(names, key=lambda name: name not in likely):
            items = [QStandardItem(text) for text in (name, f"{names[name]:,}", likely.get(name, UNMAPPED))]
            items[1].setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            items.append(QStandardItem(held.get(name, "")))
            for item in (*items[:SERIES_COLUMN], items[-1]):
                item.setEditable(False)
            self.model.appendRow(items)
        self.view = TableView()
        self.view.setAccessibleName("Names with no series")
        self.view.setModel(self.model)
        rows = zip(desk.portfolio.cells("type"), desk.portfolio.cells("factor"), strict=True)
        on_curves = {factor: tuple(curves(desk.market)) for kind, factor in rows if kind in CURVE_TYPES}
        self.view.setItemDelegateForColumn(SERIES_COLUMN, _SeriesDelegate(desk.market.names, on_curves, self))
        self.view.setEditTriggers(TableView.EditTrigger.AllEditTriggers)
        self.view.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.view.horizontalHeader().moveSection(HELD_COLUMN, 1)
        self.view.setColumnHidden(HELD_COLUMN, all(held.get(name, "") in ("", name) for name in names))
        for stretched in (0, SERIES_COLUMN, HELD_COLUMN):
            self.view.horizontalHeader().setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)
        advice = "Choose the series that each means, or give it a proxy. The choices are kept for later files."
        self.match_button = button("Match", self._match, "primary")
        self.match_button.setDefault(True)
        proxy_button = button(
            "Proxy for the rest…", self._proxy, help="Those left unmatched can follow another series."
        )
        column(
            label(f"The market data has no series for {counted(len(names), 'name')} in the book", "heading"),
            label(advice + " Check those that are filled in: they are guesses." * bool(likely), "note", wrap=True),
            self.view,
            row(proxy_button, STRETCH, button("Later", self.reject), self.match_button),
            on=self,
            margin=MARGIN,
        )
        proxy_button.setVisible(bool(lacking_proxies(session)))

    def _proxy(self) -> None:
        self._match()
        if lacking_proxies(self._session) and (parent := self.parentWidget()):
            choose_proxy(self._session, parent)

    def _match(self) -> None:
        rows = range(self.model.rowCount())
        chosen = {self.model.item(r, 0).text(): self.model.item(r, SERIES_COLUMN).text() for r in rows}
        if mapping := {name: series for name, series in chosen.items() if series != UNMAPPED}:
            project = self._session.project
            self._session.edit("Match names", replace(project, inputs=map_names(project.inputs, mapping)))
        self.accept()


class _SeriesDelegate(QStyledItemDelegate):
    def __init__(self, series: tuple[str, ...], on_curves: dict[str, tuple[str, ...]], parent: QWidget) -> None:
        """A name in `on_curves` is a bond's or a swap's, which needs a whole curve."""
        super().__init__(parent)
        self._series, self._on_curves = series, on_curves

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QComboBox(parent)
        editor.addItems([UNMAPPED, *self._on_curves.get(index.model().index(index.row(), 0).data(), self._series)])
        editor.activated.connect(lambda: self.commitData.emit(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        assert isinstance(editor, QComboBox)
        editor.setCurrentText(index.data())

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox)
        model.setData(index, editor.currentText())
