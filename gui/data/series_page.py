"""The series and what was found in them, beside the charts of the one that is chosen."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QAbstractItemView, QMenu, QWidget

from engine.analyses.data.contents import (
    GUESS_NOTE,
    TRAIT_COLUMNS,
    marked,
    market_headline,
    series_figures,
    what_it_holds,
)
from engine.analyses.data.faults import faults_table
from engine.analyses.data.history import history_charts
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.wording import counted, listed
from engine.documents.document import Column, Table
from engine.market.market import Market
from engine.market.meaning import meaning_of
from engine.market.quality import Fault, find_faults
from engine.market.remedies import ACTIONS, DESCRIBE, Remedy
from engine.portfolio.proxy_rules import OPTION
from engine.project.importing import with_latest_word
from engine.project.project import Inputs
from gui.data.importing import map_unmatched
from gui.data.mapping_dialog import unsettled_names
from gui.data.page import DataPage
from gui.data.remedy_dialog import RemedyDialog, add_remedy, set_remedies
from gui.data.traits_bar import TraitsBar
from gui.session import Session
from gui.tasks import Task
from gui.widgets.basics import button, column, discard, label, row, tooltip
from gui.widgets.chart import ChartCard
from gui.widgets.table import TableCard

LIST_CHARACTERS = 66
LOWEST_PLOT = 110
SERIES_COLUMNS = (
    Column("Series", "text"),
    *TRAIT_COLUMNS.values(),
    Column("Days", "integer"),
    Column("Last date", "date"),
    Column("Last value"),
)


@dataclass(frozen=True, eq=False)
class Survey:
    market: Market
    series: list[dict[str, Any]]
    traits: list[tuple[str, ...]]
    faults: tuple[Fault, ...]
    unmatched: dict[str, int]


def _survey(inputs: Inputs, proxies: str, job: Job) -> Survey:
    market = inputs.desk(cache=job.cache).market
    faults = job.cache.get("findings", market, lambda: find_faults(market))
    traits = [tuple(marked(meaning_of(market, name), trait) for trait in TRAIT_COLUMNS) for name in market.names]
    return Survey(market, series_figures(market), traits, faults, unsettled_names(inputs.portfolio, market, proxies))


class SeriesPage(DataPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.survey = Survey(Market(), [], [], (), {})
        self.chosen = ""
        self._task = Task(session.runner, self)
        self.series, self.faults = self._list(self._choose_series), self._list(self._choose_finding)
        self.charts = ChartCard(), ChartCard()
        self.caption, self.remedies = label(wrap=True), row(gap=6)
        self.mend_button = button("Mend", role="menu", help="Corrections to the chosen series. Each can be undone.")
        self.mend_button.setMenu(self._menu())
        self.traits = TraitsBar()
        self.traits.said.connect(self._describe)
        lists = QWidget()
        lists.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * LIST_CHARACTERS)
        column(self.series, self.faults, on=lists, gap=10)
        top = row(self.caption, self.remedies, self.mend_button, gap=6)
        top.setStretch(0, 1)
        right = column(top, self.traits, *self.charts, gap=10)
        for chart in self.charts:
            right.setStretchFactor(chart, 1)
            chart.plot.mark_clicked.connect(partial(self._choose_mark, chart))
        row(lists, right, on=self.content, gap=10)

    def show_series(self, name: str) -> None:
        self.chosen = name
        if not self._task.running and (index := self.survey.market.find(name)) is not None:
            self._choose_series(index)

    def _list(self, choose: Callable[[int], None]) -> TableCard:
        card = TableCard(fit_height=False)
        card.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        card.row_clicked.connect(choose)

        def moved(index: QModelIndex) -> None:
            if index.isValid() and card.view.hasFocus():
                choose(card.model.source_row(index.row()))

        card.view.selectionModel().currentRowChanged.connect(moved)
        return card

    def _menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setToolTipsVisible(True)
        for name, action in ACTIONS.items():
            if name in (DESCRIBE, "changes"):  # They have drop-downs.
                continue
            entry = menu.addAction(f"{action.title}…")
            entry.setToolTip(tooltip(action.help))
            entry.triggered.connect(lambda _=False, name=name: self._ask(Remedy(name, self.chosen)))
        return menu

    def show_inputs(self, inputs: Inputs) -> None:
        self.show_content(bool(inputs.markets))
        self.headline.clear()
        if inputs.markets:
            self._task.start(partial(_survey, inputs, self.session.option(OPTION)), self._show_survey, self._fail)
        else:
            self._task.cancel()

    def _fail(self, error: InputError) -> None:
        self.content.hide()
        self.notice.say(str(error), "bad", ("See the files", lambda: self.session.page_requested.emit("data", "files")))

    def _show_survey(self, survey: Survey) -> None:
        place = self.survey.market.find(self.chosen)  # A series that was renamed is still in its place.
        self.survey, market = survey, survey.market
        self.headline.setText(market_headline(market))
        rows = [
            (
                each["name"],
                *traits,
                each["observations"],
                each["last_date"] and date.fromisoformat(each["last_date"]),
                each["last_value"],
            )
            for each, traits in zip(survey.series, survey.traits, strict=True)
        ]
        self.series.show_block(Table("Series", SERIES_COLUMNS, rows, note=GUESS_NOTE))
        note = "" if survey.faults else "The checks of prices found nothing to doubt."
        self.faults.show_block(replace(faults_table(survey.faults, brief=True), note=note))
        found = market.find(self.chosen)
        self._choose_series(found if found is not None else min(place or 0, len(rows) - 1))
        if survey.unmatched:
            names = f"{counted(len(survey.unmatched), 'name')} in the book: {listed(survey.unmatched)}"
            match = ("Match names…", lambda: map_unmatched(self.session, self))
            self.notice.say(f"There is no series for {names}.", "caution", match)

    def _choose_series(self, index: int) -> None:
        info, entry = self.survey.market.series[index], self.survey.series[index]
        self.faults.view.clearSelection()
        origin = f" in {info.source}" if info.source else ""
        self._draw(info.name, f"{info.name}: {what_it_holds(info)}, from {entry['first_date']}{origin}.", None)

    def _choose_finding(self, index: int) -> None:
        fault = self.survey.faults[index]
        self._draw(fault.series, f"{fault.series}, {fault.day}. {fault.text}", fault)

    def _choose_mark(self, card: ChartCard, curve: str, index: int) -> None:
        day = card.chart.curves[-1].x[index].item()
        faults, model = self.survey.faults, self.faults.model
        for shown in range(model.rowCount()):
            if (faults[model.source_row(shown)].series, faults[model.source_row(shown)].day) == (self.chosen, day):
                self.faults.view.selectRow(shown)
                self._choose_finding(model.source_row(shown))
                return

    def _draw(self, name: str, caption: str, fault: Fault | None) -> None:
        self.chosen = name
        self.caption.setText(caption)
        self.traits.show_series(self.survey.market, name)
        model, view = self.series.model, self.series.view
        shown = next(r for r in range(model.rowCount()) if model.cells(r)[0] == name)
        if not view.hasFocus():
            view.selectRow(shown)
        for card, chart in zip(
            self.charts, history_charts(self.survey.market, name, self.survey.faults, fault), strict=True
        ):
            card.show_block(chart)
            card.plot.setMinimumHeight(LOWEST_PLOT)
        while (item := self.remedies.takeAt(0)) and (old := item.widget()):
            discard(old)
        for remedy in fault.remedies if fault else ():
            action = ACTIONS[remedy.action]
            title = (
                "Use absolute changes"
                if remedy.action == "changes"
                else action.title + "…" * (remedy.action == "proxy")
            )
            self.remedies.addWidget(button(title, partial(self._apply, remedy), help=action.help))

    def _apply(self, remedy: Remedy) -> None:
        if remedy.action == "proxy":
            self._ask(remedy)
            return
        try:
            add_remedy(self.session, remedy)
        except InputError as error:
            self.notice.show_error(error)

    def _describe(self, text: str) -> None:
        model, view = self.series.model, self.series.view
        selected = [str(model.cells(index.row())[0]) for index in view.selectionModel().selectedRows()]
        names = selected if self.chosen in selected else [self.chosen]
        remedies = self.session.project.inputs.remedies
        for name in names:
            remedies = with_latest_word(remedies, Remedy(DESCRIBE, name, argument=text))
        try:
            if remedies != self.session.project.inputs.remedies:
                set_remedies(self.session, f"Set {text.partition('=')[0]}: {listed(names)}", remedies)
        except InputError as error:
            self.notice.show_error(error)
            self.traits.show_series(self.survey.market, self.chosen)

    def _ask(self, remedy: Remedy) -> None:
        RemedyDialog(self.session, self, remedy).open()
