"""The latest close on one screen, or the day as it would be closed, and the button that makes the next."""

from datetime import date
from functools import partial
from typing import Any

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from engine.analyses.method import Need
from engine.core.errors import InputError
from engine.core.wording import counted
from engine.project.record import overview
from engine.project.record.closing import PreparedClose
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.reasons import why_var_moved
from engine.project.record.trial import trial_close
from engine.risk.attribution.parts import WHOLE
from gui.pages.runnable import RunnablePage
from gui.record import commands
from gui.record.dialog import day_title
from gui.record.moving_limits import MoveLimitsDialog
from gui.record.remarks import DayDialog
from gui.record.reports import export_day
from gui.record.set_up import SetUpDialog
from gui.record.since_close import ON_TODAY, SinceClose
from gui.session import Session
from gui.simulation.limits import LimitsFold
from gui.tasks import Task
from gui.theme import set_role
from gui.today import gauges
from gui.today.cards import AttentionCard, GaugeCard, Tile
from gui.today.concerns import concerns_of, show_in_table
from gui.widgets.basics import GAP, MARGIN, STRETCH, button, column, discard, label, row
from gui.widgets.chart import ChartCard
from gui.widgets.empty import EmptyState, need_state, unmet_need
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip

TILE_WIDTHS = (3, 2, 2, 2)
LOWEST_CHART = 120
CLOSE_HELP = "Read the files again, see what changed, and add the day to the record (F5)"
INVITATION = (
    "Close each day, and its VaR is kept and held against what the positions then make. "
    "If you have the positions of earlier days, it need not wait."
)


class TodayPage(RunnablePage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._drawn: DailyRecord | None = None
        self._explained: DailyRecord | None = None
        self._trial: DailyRecord | None = None  # While no day is closed: the record as a close would leave it,
        self._trial_of: tuple[object, ...] = ()  # what that is computed from,
        self._refusal: InputError | None = None  # or why it cannot be.
        self.explaining = Task(session.runner, self)
        self._empty_for: object = None
        self.empty_state: EmptyState | None = None
        self.title, self.status, self.notice = label(role="heading"), label(role="note", wrap=True), Notice()
        self.since_close = SinceClose(session, self, ON_TODAY)
        self.close_button = button("Close the day", self.run, "primary", help=CLOSE_HELP)
        self.var_tile, self.light_tile = Tile(("", self._open_var)), Tile(("", self._open_tests))
        self.pnl_tile = Tile(("What made it?", partial(self._open_last, "P&L")))
        self.stress_tile = Tile(("Every scenario", partial(self._go, "stress", "stress")))
        self.chart, self.attention = ChartCard(), AttentionCard(("All findings", partial(self._go, "data", "findings")))
        self.limits = GaugeCard(("", self._open_limits))
        self.drivers, self.books = (GaugeCard(("More", partial(show_in_table, session, WHOLE))) for _ in range(2))
        rebuild = ("Rebuild past days…", partial(commands.rebuild_days, session, self))
        self._no_trend = EmptyState("The trend starts with the second close", INVITATION, rebuild)
        set_role(self._no_trend.buttons[0], "")
        self._build()
        self.chart.plot.mark_clicked.connect(self._open_mark)
        self.task.cancelled.connect(self._refresh)
        self.task.interim.connect(self._say_first)
        self.task.crashed.connect(self._refresh)
        session.changed.connect(self._refresh)
        session.files_changed.connect(self._refresh)

    def run(self) -> None:
        if not unmet_need(self.session.project, ("market", "portfolio")):
            commands.close_day(self.session, self)

    def export(self, suffix: str = ".xlsx") -> None:
        if self.session.project.record.days:
            export_day(self.session, self, self.export_task, self._last.date, suffix)
        else:
            self.session.message.emit("There is no report until a day is closed.")

    def open_day(self, day: date) -> None:
        DayDialog(self.session, self, day).open()

    def showEvent(self, event: QShowEvent) -> None:
        self.since_close.refresh()
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        """The page that was asked for comes first."""
        self._trial_of = () if self.task.running else self._trial_of
        self.task.cancel()
        self.explaining.cancel()

    @property
    def _closed(self) -> bool:
        return bool(self.session.project.record.days)

    @property
    def _last(self) -> ClosedDay:
        return (self._trial if self._trial and not self._closed else self.session.project.record).days[-1]

    def _build(self) -> None:
        session = self.session
        self.more_button = button("More", role="menu")
        menu = QMenu(self.more_button)
        for title, act in (
            ("Comment on the day…", lambda: self.open_day(self._last.date)),
            ("Add actual P&L or net assets…", partial(commands.add_actuals, session, self)),
            ("Amend a closed day…", lambda: commands.amend_day(session, self, self._last.date)),
            ("Rebuild past days from dated holdings…", partial(commands.rebuild_days, session, self)),
            ("Official set-up…", self._open_set_up),
        ):
            commands.add_command(menu, title, act)
        self.more_button.setMenu(menu)
        self.report_button = commands.reports_button(self, lambda: self._last.date)
        buttons = row(self.more_button, self.report_button, self.close_button)
        header = row(column(self.title, self.status, gap=1), column(STRETCH, buttons, STRETCH, gap=0), gap=GAP)
        header.setStretch(0, 1)
        tiles = row(self.var_tile, self.pnl_tile, self.light_tile, self.stress_tile, gap=GAP)
        for place, share in enumerate(TILE_WIDTHS):
            tiles.setStretch(place, share)
        side = column(self.attention, self.limits, self.drivers)
        side.setStretch(0, 1)
        left = column(self.chart, self.books, self._no_trend)
        left.setStretch(0, 1)
        left.setStretch(2, 1)
        lower = row(left, side, gap=GAP)
        lower.setStretch(0, 1)
        lower.setStretch(1, 1)
        self._overview = QWidget()
        layout = column(header, self.since_close, tiles, lower, on=self._overview)
        layout.setContentsMargins(MARGIN, 10, MARGIN, GAP)
        layout.setStretch(3, 1)
        strips = map(ProgressStrip, (self.task, self.export_task))
        self._layout = column(self.notice, self._overview, *strips, on=self, gap=0)
        self._layout.setStretch(1, 1)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        project = self.session.project
        need = None if project.record.days else unmet_need(project, ("market", "portfolio"))
        if project.record.days or need:
            self._trial, self._trial_of = None, ()
            self.task.cancel()
        elif (terms := (project.inputs, project.options, project.accepted, project.record)) != self._trial_of:
            self._trial, self._trial_of, self._refusal = None, terms, None
            self._show_empty_state(None)
            self.task.start(partial(trial_close, project), self._take_trial, self._take_refusal)
        record = project.record if project.record.days else self._trial
        self._show_empty_state(None if record else need or self._refusal or self.task.running)
        self._overview.setVisible(record is not None)
        self.notice.clear()
        if record is None:
            return
        self.close_button.setEnabled(not self.session.read_only)
        for each in (self.more_button, self.report_button):
            each.setVisible(self._closed)
        try:
            if record is not self._drawn:
                self._draw(record)
            self._explain(record)
            concerns = concerns_of(self.session, self._last, self.open_day, self._open_set_up, self._move_limits)
            self.attention.show_concerns(list(concerns))
        except InputError as error:  # A part of the record that is read only now is damaged.
            self._overview.hide()
            self.notice.show_error(error)

    def _take_trial(self, prepared: PreparedClose) -> None:
        self._trial = prepared.proposed.record
        self._refresh()

    def _say_first(self, glance: object) -> None:
        if isinstance(glance, overview.Glance) and self.empty_state and self._empty_for is True:
            self.empty_state.title.setText(f"{glance.title} is {glance.figure}. Working out the books and the stress…")

    def _take_refusal(self, error: InputError) -> None:
        self._refusal = error
        self._refresh()

    def _try_again(self) -> None:
        self._trial_of = ()
        self._refresh()

    def _show_empty_state(self, why: Need | InputError | bool | None) -> None:
        """True while the figures are being computed, False if that was cancelled, and None when there are figures."""
        if why is self._empty_for:
            return
        if self.empty_state:
            discard(self.empty_state)
        self._empty_for, self.empty_state = why, None if why is None else self._empty_state(why)
        if self.empty_state:
            self._layout.insertWidget(2, self.empty_state, 1)
            self.empty_state.show()

    def _empty_state(self, why: Need | InputError | bool) -> EmptyState:
        if isinstance(why, str):
            return need_state(self.session, why)
        if why is True:
            return EmptyState("Working out the book's risk…", "You can carry on in the other tabs meanwhile.")
        if why is False:
            return EmptyState(
                "The figures were not computed", "The run did not finish.", ("Compute them", self._try_again)
            )
        if not self.session.project.inputs.markets:
            text = "A day is closed on a history of prices, and the project has only a risk table."
            return EmptyState("There is no daily record", text, ("See the VaR", partial(self._go, "simulation", "var")))
        place = ("portfolio", "positions") if why.problems else ("simulation", "var")
        return EmptyState(
            "The book's risk cannot be computed yet", str(why), ("Put it right", partial(self._go, *place))
        )

    def _draw(self, record: DailyRecord) -> None:
        day, closed = record.days[-1], self._closed
        self.title.setText(f"The close of {day_title(day)}" if closed else f"{day_title(day)}, not closed yet")
        self.status.setText(self._status())
        self.var_tile.show_glance(overview.var_glance(day))
        self.pnl_tile.show_glance(overview.pnl_glance(day))
        self.light_tile.show_glance(overview.light_glance(record))
        self.stress_tile.show_glance(overview.stress_glance(day))
        self.var_tile.link.setText("Why did it move?" if day.before else "Where it comes from")
        self.light_tile.link.setText("The tests" if day.before else "Test today's book on history")
        self.pnl_tile.link.setVisible(day.before is not None)
        if chart := overview.trend_chart(record.days):
            self.chart.show_block(chart)
            self.chart.plot.setMinimumHeight(LOWEST_CHART)
        self.chart.setVisible(chart is not None)
        self._no_trend.setVisible(chart is None)
        self.books.setVisible(chart is None and len(day.forecast.books) > 1)
        self.books.show_gauges("VaR of each book alone", gauges.of_books(self.session, day), "")
        count = len(day.forecast.limits)
        title = f"Limits: the most used of {count:,}" if count > gauges.MOST else "Limits"
        if_none = "This day was closed with no limits." if closed else "None is set."
        self.limits.show_gauges(title, gauges.of_limits(self.session, day), if_none)
        self.limits.link.setText("More" if count > gauges.MOST else "Change" if count else "Set limits")
        self.drivers.show_gauges("Largest parts of VaR", gauges.of_parts(self.session, day), "No position adds to it.")
        self._drawn, self._explained = record, None
        self.explaining.cancel()

    def _explain(self, record: DailyRecord) -> None:
        """The reason takes a few runs, so it follows the figures."""
        day = record.days[-1]

        def say(reason: str) -> None:
            self._explained = record
            self.var_tile.show_glance(overview.var_glance(day, reason))

        if day.before and record is not self._explained and not self.explaining.running:
            self.var_tile.show_glance(overview.var_glance(day, "Working out why…"))
            work = partial(why_var_moved, record, day)
            self.explaining.start(work, say, lambda error: say("The change cannot be split between its causes."))

    def _status(self) -> str:
        day, entry = self._last, self._last.entry
        model = day.forecast.official.model
        if not self._closed:
            first = "" if self.session.project.record.set_ups else " The first close makes these settings official."
            return f"By the {model} model. Nothing is recorded until you close the day.{first}"
        how = "Amended" if day.replaced else "Rebuilt afterwards" if day.day.rebuilt else "Closed"
        who = f" by {entry.by}" if entry.by else ""
        held = counted(len(self.session.project.record.days), "day")
        return f"{how}{who} on {entry.recorded_at[:10]}, with the {model} model. The record holds {held}."

    def _go(self, tab: str, page: str) -> None:
        """Today's figures are the whole book's, so their detail is too."""
        self.session.select(WHOLE)
        self.session.page_requested.emit(tab, page)
        if self._closed:
            self.session.day_requested.emit(self._last.date)

    def _open_var(self) -> None:
        if self._last.before:
            self._go("audit", "compare")
        else:
            show_in_table(self.session, WHOLE)

    def _open_tests(self) -> None:
        if self.session.option("history.book"):
            self.session.set_options({"history.book": ""})
        self._go("backtest", "record" if self._last.before else "backtest")

    def _open_limits(self) -> None:
        if self._closed and len(self._last.forecast.limits) > gauges.MOST:
            self._open_last("Limits")
        else:
            self._go("simulation", "var")
            if fold := self.window().findChild(LimitsFold):
                fold.toggle.setChecked(True)

    def _open_last(self, subject: str) -> None:
        DayDialog(self.session, self, self._last.date, subject).open()

    def _open_set_up(self) -> None:
        SetUpDialog(self.session, self).open()

    def _move_limits(self) -> None:
        MoveLimitsDialog(self.session, self).open()

    def _open_mark(self, name: str, index: int) -> None:
        curve: Any = next(curve for curve in self.chart.chart.curves if curve.name == name)
        if day := self.session.project.record.find(curve.x[index].item()):
            self.open_day(day.date)
