"""The distribution of P&L over the one table of risk. The selected row is what the chart shows."""

import time
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QSizePolicy

from engine.analyses.simulation.charts import BEYOND_VAR, loss_chart
from engine.analyses.simulation.risk_table import ALONE, change_note, limit_words, risk_cells, risk_columns, var_alone
from engine.core.cache import Cache
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.wording import counted, money
from engine.documents.document import Axis, Cell, Chart, Table
from engine.risk.attribution.breakdown import CONTRIBUTION, Breakdown, breakdown
from engine.risk.attribution.main_run import MainRun
from engine.risk.attribution.parts import BOOK, FACTOR, POSITION, WHOLE, Part
from engine.risk.attribution.standalone import run_alone
from engine.risk.attribution.tree import Row, ways_to_open
from engine.risk.desk import Desk
from gui.outcome import Outcome
from gui.session import Session
from gui.simulation.row_menu import fill_row_menu
from gui.tasks import Task
from gui.theme import set_role
from gui.widgets.basics import button, label, without_flags
from gui.widgets.card import Card
from gui.widgets.chart import ChartCard
from gui.widgets.item_editor import Choice
from gui.widgets.part_bar import SHOW_ALL, offer_ways
from gui.widgets.tree_card import PENDING, Content, Item, TreeCard

SECONDS_A_BATCH = 0.3  # Each VaR alone is a run. They are shown as they come, those in sight first.
ALONE_COLUMN = 2
CHART_SHARE, LEAST_CHART = 0.4, 150


class RiskPanel(Card):
    """It draws the session's latest VaR whenever it is given a block, which only marks its place on the page."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.session, self._name = session, name
        self.found: Breakdown | None = None
        self._outcome: Outcome | None = None
        self._fault = ""
        self._alone: dict[Part, Cell] = {}
        self._charted: tuple[Outcome, Part] | None = None
        self._tabling, self._charting, self._measuring = (Task(session.runner, self) for _ in range(3))
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._build()
        self._soon.timeout.connect(self._measure)
        self.table.sight_changed.connect(self._follow_sight)
        self.table.tree.currentItemChanged.connect(self._choose)
        self.table.tree.customContextMenuRequested.connect(self._pop_up)
        self.by.currentIndexChanged.connect(self._break_down)
        self.row_menu.aboutToShow.connect(self._fill_menu)
        session.part_changed.connect(self._follow_part)

    def show_block(self, _: Table) -> None:
        outcome = self.session.outcome(self._name)
        if outcome is None or outcome is self._outcome:
            return
        if self._outcome is None or outcome.result is not self._outcome.result:
            self._alone = {}
        self._outcome = outcome
        self._measuring.cancel()
        offer_ways(self.by, ways_to_open(outcome.result.book))
        self._break_down()
        self._follow_part()

    def fit(self, height: int) -> None:
        self.setFixedHeight(height)
        self.chart.setFixedHeight(max(LEAST_CHART, int(CHART_SHARE * height)))

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_part()
        self._soon.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._measuring.cancel()

    def _build(self) -> None:
        set_role(self, "")
        self.title.hide()
        self.chart, self.table, self.by = ChartCard(), TreeCard(), Choice("Open by")
        self.chart.least_height = 0
        # A line of its own would cost the plot its height.
        self.chart.legend.setFixedWidth(self.fontMetrics().horizontalAdvance(BEYOND_VAR) + 48)
        self.chart.legend.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.chart.header.insertWidget(1, self.chart.legend)
        self.only_mark = label("Not the whole book", "pill")
        self.clear_button = button(SHOW_ALL, partial(self.session.select, WHOLE), "link")
        self.row_menu, self.row_button = QMenu(self), button("This row", role="menu", help="Or right-click a row")
        self.row_button.setMenu(self.row_menu)
        for card, widgets in (
            (self.chart, (self.clear_button, self.only_mark)),
            (self.table, (self.row_button, self.by)),
        ):
            for widget in widgets:
                card.header.insertWidget(1, widget)
            card.body.setContentsMargins(12, 4, 12, 4)
            card.body.setSpacing(0)
        self.table.set_title("Where the risk comes from")
        self.table.tree.setAccessibleName("Risk table")
        self.table.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.body.removeItem(self.header)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(8)
        self.body.addWidget(self.chart)
        self.body.addWidget(self.table, 1)

    def _break_down(self) -> None:
        if not (outcome := self._outcome):
            return
        (desk, main), by = _run_of(outcome), self.by.value()

        def work(job: Job) -> tuple[Breakdown, str]:
            try:
                previous, fault = desk.closed_before(main.book.history.as_of), ""
            except InputError as error:
                previous, fault = None, f"No change is shown. {error}"
            return breakdown(main, by, outcome.result.limits, previous, job), fault

        self.table.tree.setEnabled(self.found is None or self.found.by == by)
        self._tabling.start(work, lambda made: self._show(main.book.base, *made), self._refuse)

    def _refuse(self, error: InputError) -> None:
        self.found = None
        self.table.show_content(replace(self.table.content, roots=()), without_flags(str(error)))

    def _show(self, base: str | None, found: Breakdown, fault: str) -> None:
        self._fault = fault
        columns = risk_columns(found, base)

        def cells(row: Row, _: int) -> list[Cell]:
            own = risk_cells(found, row, None)
            if row.part is not None:
                own["alone"] = self._alone.get(row.part, PENDING)
            return [own[key] for key in columns]

        if self.found is None or self.found.by != found.by:
            self.table.opened = {found.root.name}
            if len(desks := found.root.children) == 1:
                self.table.opened.add((found.root.name, desks[0].part))
            self.table.tree.scrollToTop()
        self.found = found
        content = Content(list(columns.values()), [found.root], cells, lambda row, _: -abs(row.amounts[CONTRIBUTION]))
        content = replace(content, last_texts=[limit_words(usage) for usage in found.limits])
        self.table.show_content(content, change_note(found) or fault)
        self.table.tree.setEnabled(True)
        self._mark()

    def _choose(self, item: Item | None) -> None:
        if item is not None:
            self.session.select(item.row.part or WHOLE)

    def _follow_part(self) -> None:
        part, outcome = self.session.part, self._outcome
        self.only_mark.setVisible(bool(part))
        self.clear_button.setVisible(bool(part))
        if not outcome or self._charted == (outcome, part) or (self._charted and not self.isVisible()):
            return
        if self._charted is None or self._charted[1] != part:
            # The last one's bars must not stand under this one's name.
            self.chart.show_block(Chart(f"Profit and loss of {part.title}…", Axis(""), Axis(""), ()))
            self._turn_to(part)
        self._charted = outcome, part
        self._charting.start(partial(_chart_of, *_run_of(outcome), part), self._show_chart, self._no_chart)

    def _turn_to(self, part: Part) -> None:
        """For a row that was chosen on another page."""
        wanted = BOOK if part.by == POSITION and self.by.value() == FACTOR else part.by
        if wanted not in ("", POSITION, self.by.value()) and self.by.findData(wanted) >= 0:
            self.by.set_value(wanted)
        self._mark()

    def _show_chart(self, chart: Chart | None) -> None:
        if chart is None:
            self.session.select(WHOLE)  # It has been closed.
        else:
            self.chart.show_block(chart)

    def _no_chart(self, error: InputError) -> None:
        self.chart.show_block(Chart(without_flags(str(error)), Axis(""), Axis(""), ()))

    def _mark(self) -> None:
        tree, part = self.table.tree, self.session.part
        current = tree.currentItem()
        if not self.found or (isinstance(current, Item) and (current.row.part or WHOLE) == part):
            return
        item = self.table.reveal(path) if (path := self.found.root.path_to(part)) else None
        tree.blockSignals(True)
        tree.setAutoScroll(bool(part))
        tree.setCurrentItem(item)  # type: ignore[arg-type]
        tree.setAutoScroll(True)
        tree.blockSignals(False)

    def _follow_sight(self) -> None:
        self._soon.start()

    def _measure(self) -> None:
        outcome, found = self._outcome, self.found
        if not (outcome and found and self.isVisible()) or found.by == FACTOR or self._tabling.running:
            return
        self._mark_if_lost()
        items, ranking = list(self.table.items()), self.table.sorted_by == ALONE
        for item in items:
            if item.text(ALONE_COLUMN) == PENDING and item.row.part in self._alone:
                self.table.write(item)
        rows = [item.row for item in (*self.table.in_sight(), *items)]
        if ranking:  # The largest may be among those that are not listed yet.
            rows += [child for item in items if item.isExpanded() for child in item.row.children]
        parts = list(dict.fromkeys(row.part for row in rows if row.part is not None and row.part not in self._alone))
        waiting = f"The order is not final: {counted(len(parts), 'row')} still to be run alone."
        self.table.say(waiting if ranking and parts else change_note(found) or self._fault)
        if parts and not self._measuring.running and not self.session.is_stale(self._name):
            self._measuring.start(partial(_each_alone, *_run_of(outcome), parts), self._take_alone)

    def _mark_if_lost(self) -> None:
        if self.table.tree.currentItem() is None:  # Sorting makes the rows anew.
            self._mark()

    def _take_alone(self, figures: dict[Part, float | None]) -> None:
        self._alone |= figures
        if self.table.sorted_by == ALONE:
            self.table.rebuild()
        self._measure()

    def _pop_up(self, point: QPoint) -> None:
        if item := self.table.tree.itemAt(point):
            self.table.tree.setCurrentItem(item)
            self.row_menu.popup(self.table.tree.viewport().mapToGlobal(point))

    def _fill_menu(self) -> None:
        item = self.table.tree.currentItem()
        fill_row_menu(self.row_menu, self.session, self, item.row.part if isinstance(item, Item) else self.session.part)


def _run_of(outcome: Outcome) -> tuple[Desk, MainRun]:
    return outcome.desk, MainRun(outcome.result.book, outcome.request, outcome.result.runs[0])


def _chart_of(desk: Desk, main: MainRun, part: Part, job: Job) -> Chart | None:
    """None if the part has no positions."""
    chosen, base = part.among(main.book), main.book.base
    if not part:
        return loss_chart(main.run, base, "Profit and loss of all positions")
    if not chosen.any():
        return None
    own = main if chosen.all() else run_alone(desk, main.request, main.book, chosen, replace(job, cache=Cache()))
    title = f"Profit and loss of {part.title}, held alone"
    if own is None:
        return Chart(f"{title}: nothing in it moves with the market", Axis(""), Axis(""), ())
    return loss_chart(own.run, base, f"{title}: VaR {money(own.estimate.var, base)}, ES {money(own.estimate.es, base)}")


def _each_alone(desk: Desk, main: MainRun, parts: list[Part], job: Job) -> dict[Part, float | None]:
    figures: dict[Part, float | None] = {}
    deadline = time.monotonic() + SECONDS_A_BATCH
    for part in parts:
        try:
            figures[part] = var_alone(desk, main, part, job)
        except InputError:
            figures[part] = None  # Selecting the row gives the reason.
        if time.monotonic() > deadline:
            break
    return figures
