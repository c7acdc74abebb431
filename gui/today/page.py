"""The latest close on one screen, and the button that makes the next."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from engine.core.errors import InputError
from engine.core.wording import counted, listed, money
from engine.documents.findings import sentence
from engine.project.record import overview
from engine.project.record.day_report import alert_words
from engine.project.record.journal import ClosedDay, DailyRecord
from gui.pages.runnable import RunnablePage
from gui.record import commands
from gui.record.dialog import day_title
from gui.record.remarks import DayDialog
from gui.record.reports import export_day
from gui.record.set_up import SetUpDialog
from gui.session import Session
from gui.simulation.limits import LimitsFold
from gui.today.cards import AttentionCard, Concern, Gauge, GaugeCard, Tile
from gui.widgets.basics import GAP, MARGIN, STRETCH, button, column, discard, label, row, without_flags
from gui.widgets.chart import ChartCard
from gui.widgets.empty import EmptyState, need_state, unmet_need
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip

MOST_OPEN_DAYS = 12
MOST_GAUGES = 3
LOWEST_CHART = 120
CLOSE_HELP = "Read the files again, see what changed, and add the day to the record (F5)"
INVITATION = (
    "Close each day, and its VaR is kept and held against what the positions then make. "
    "An exception or a breach is announced the next morning."
)


class TodayPage(RunnablePage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._drawn: DailyRecord | None = None
        self._empty_for: object = None
        self.empty_state: EmptyState | None = None
        self.title, self.status, self.notice = label(role="heading"), label(role="note", wrap=True), Notice()
        self.close_button = button("Close the day", self.run, "primary", help=CLOSE_HELP)
        self.var_tile = Tile(("Why did it move?", partial(self._go, "audit", "compare")))
        self.pnl_tile = Tile(("What made it?", partial(self._open_last, "P&L")))
        self.light_tile = Tile(("The tests", partial(self._go, "backtest", "record")))
        self.stress_tile = Tile(("Every scenario", partial(self._open_last, "Stress")))
        self.chart, self.attention = ChartCard(), AttentionCard()
        self.limits = GaugeCard(("", self._open_limits))
        self.drivers = GaugeCard(("More", partial(self._open_last, "Positions")))
        self._no_trend = EmptyState(
            "The trend starts with the next close",
            "If you have the positions of earlier days, it need not wait.",
            ("Rebuild past days…", partial(commands.rebuild_days, session, self)),
        )
        self._build()
        self.chart.plot.mark_clicked.connect(self._open_mark)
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
        self._refresh()

    @property
    def _last(self) -> ClosedDay:
        return self.session.project.record.days[-1]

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
        for place in range(tiles.count()):
            tiles.setStretch(place, 1)
        side = column(self.attention, self.limits, self.drivers)
        side.setStretch(0, 1)
        left = column(self.chart, self._no_trend)
        lower = row(left, side, gap=GAP)
        lower.setStretch(0, 1)
        lower.setStretch(1, 1)
        self._overview = QWidget()
        layout = column(header, tiles, lower, on=self._overview)
        layout.setContentsMargins(MARGIN, 10, MARGIN, GAP)
        layout.setStretch(2, 1)
        self._layout = column(self.notice, self._overview, ProgressStrip(self.export_task), on=self, gap=0)
        self._layout.setStretch(1, 1)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        record = self.session.project.record
        self._show_empty_state(not record.days)
        self._overview.setVisible(bool(record.days))
        self.notice.clear()
        if not record.days:
            return
        self.close_button.setEnabled(not self.session.read_only)
        self.status.setText(self._status())
        try:
            if record is not self._drawn:
                self._draw(record)
            self.attention.show_concerns(list(self._concerns()))
        except InputError as error:  # A part of the record that is read only now is damaged.
            self._overview.hide()
            self.notice.show_error(error)

    def _show_empty_state(self, wanted: bool) -> None:
        session = self.session
        need = unmet_need(session.project, ("market", "portfolio"))
        if self.empty_state and (not wanted or need != self._empty_for):
            discard(self.empty_state)
            self.empty_state = None
        if wanted and not self.empty_state:
            self._empty_for = need
            actions = ("Close the day", self.run), ("Rebuild past days…", partial(commands.rebuild_days, session, self))
            self.empty_state = (
                need_state(session, need) if need else EmptyState("Start the daily record", INVITATION, *actions)
            )
            self._layout.insertWidget(2, self.empty_state, 1)
            self.empty_state.show()

    def _draw(self, record: DailyRecord) -> None:
        day = self._last
        self.title.setText(f"The close of {day_title(day)}")
        self.var_tile.show_glance(overview.var_glance(day))
        self.pnl_tile.show_glance(overview.pnl_glance(day))
        self.light_tile.show_glance(overview.light_glance(record))
        self.stress_tile.show_glance(overview.stress_glance(day))
        for tile in (self.var_tile, self.pnl_tile, self.light_tile):
            tile.link.setVisible(day.before is not None)
        if chart := overview.trend_chart(record.days):
            self.chart.show_block(chart)
            self.chart.plot.setMinimumHeight(LOWEST_CHART)
        self.chart.setVisible(chart is not None)
        self._no_trend.setVisible(chart is None)
        self._draw_limits(day)
        var, base = day.forecast.official.var, day.forecast.base
        parts = overview.largest_parts(day, MOST_GAUGES) if var > 0 else []
        gauges = [Gauge(name, f"{money(part, base)}, or {part / var:.0%}", part / var) for name, part in parts]
        self.drivers.show_gauges("Largest parts of VaR", gauges, "No position adds to it.")
        self._drawn = record

    def _draw_limits(self, day: ClosedDay) -> None:
        limits = sorted(day.forecast.limits, key=lambda use: (not use.breached, -use.utilisation))
        gauges = [
            Gauge(
                f"{use.name}, {use.book}" if use.book else use.name,
                f"{'Breached: ' * use.breached}{use.utilisation:.1%} of {money(use.amount, use.base)}",
                use.utilisation,
                use.breached,
            )
            for use in limits[:MOST_GAUGES]
        ]
        more = len(limits) > MOST_GAUGES
        title = f"Limits: the most used of {len(limits):,}" if more else "Limits"
        self.limits.show_gauges(title, gauges, "This day was closed with no limits.")
        self.limits.link.setText("More" if more else "Change" if limits else "Set limits")

    def _status(self) -> str:
        day, entry = self._last, self._last.entry
        how = "Amended" if day.replaced else "Rebuilt afterwards" if day.day.rebuilt else "Closed"
        who = f" by {entry.by}" if entry.by else ""
        held = counted(len(self.session.project.record.days), "day")
        model = day.forecast.official.model
        return f"{how}{who} on {entry.recorded_at[:10]}, with the {model} model. The record holds {held}."

    def _concerns(self) -> Iterator[Concern]:
        session, day = self.session, self._last
        grave = [*self._unsaved(), *self._open_alerts()]
        look = ("Show", partial(self.open_day, day.date))
        for finding in day.findings:
            if finding.severity == "serious":
                text = f"Serious: {without_flags(sentence(finding, day.forecast.base))}"
                grave.append(Concern(text, "bad" if finding.stands else "caution", look))
        yield from grave
        if not grave:
            yield Concern("No exception or breach is open, and nothing serious was found.", "good")
        if session.newer_files:
            yield Concern(f"Changed since they were read: {listed(session.newer_files)}. Close the day next.", "info")
        elif latest := overview.unclosed_prices(session.project):
            yield Concern(f"The project has prices to {latest}, and that day is not closed.", "info")
        with suppress(InputError):  # A setting that cannot be read is explained beside its field.
            if names := [title.lower() for title, _, _ in overview.unofficial_settings(session.project)]:
                text = f"The other tabs show settings that are not the official ones: {listed(names)}."
                yield Concern(text, "info", ("Review…", self._open_set_up))

    def _unsaved(self) -> Iterator[Concern]:
        saved = self.session.last_saved
        if not self.session.saving and (saved is None or not saved.record.extends(self.session.project.record)):
            yield Concern("The latest entries are not saved.", "bad", ("Save", self.session.save_requested.emit))

    def _open_alerts(self) -> Iterator[Concern]:
        days = [day for day in reversed(self.session.project.record.days) if day.open_alerts]
        title = "Show" if self.session.read_only else "Sign off…"
        for day in days[:MOST_OPEN_DAYS]:
            lines = [alert_words(day, alert) for alert in day.open_alerts]
            lines += [f"Comment: {comment}" for comment in day.comments[-1:]]
            yield Concern(f"{day.date}. " + "\n".join(lines), "bad", (title, partial(self.open_day, day.date)))
        if rest := days[MOST_OPEN_DAYS:]:
            text = f"Also not signed off: {counted(len(rest), 'earlier day')}."
            yield Concern(text, "bad", ("Show", partial(self._go, "audit", "days")))

    def _go(self, tab: str, page: str) -> None:
        self.session.page_requested.emit(tab, page)
        self.session.day_requested.emit(self._last.date)

    def _open_limits(self) -> None:
        if len(self._last.forecast.limits) > MOST_GAUGES:
            self._open_last("Limits")
        else:
            self._go("simulation", "var")
            if fold := self.window().findChild(LimitsFold):
                fold.toggle.setChecked(True)

    def _open_last(self, subject: str) -> None:
        DayDialog(self.session, self, self._last.date, subject).open()

    def _open_set_up(self) -> None:
        SetUpDialog(self.session, self).open()

    def _open_mark(self, name: str, index: int) -> None:
        curve: Any = next(curve for curve in self.chart.chart.curves if curve.name == name)
        if day := self.session.project.record.find(curve.x[index].item()):
            self.open_day(day.date)
