"""The aligned daily history of the factors that one computation needs."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from engine.core.arrays import Days, Flags, Floats
from engine.core.cache import digest
from engine.core.errors import InputError
from engine.core.findings import Code, Finding, about
from engine.core.wording import counted, listed
from engine.market.adjusted import as_traded
from engine.market.calendars import WHOLE_WEEK, WORKING_WEEK, book_days, on_stated_days
from engine.market.changes import change_between
from engine.market.closes import synchronised
from engine.market.currencies import Leg
from engine.market.currency_factors import CurrencyFactors, with_routes
from engine.market.ewma import TRADING_DAYS
from engine.market.gaps import LONGEST_BREAK, Start, carried_forward, usable_start
from engine.market.kinds import kinds_of
from engine.market.levels import levels_of
from engine.market.listings import Likeness, Listing, with_listings_filled
from engine.market.market import Market

ENOUGH_CHANGES = 250
FEWEST_CHANGES = 20
CALENDAR_DAYS = 365
WIDEST_DAILY_SPACING = 2.0  # Calendar days, on average; five days a week with holidays gives about 1.45.
FILLED_IN_SHARES = (0.03, 0.25)  # Of days with a change: monthly to weekly values, repeated on the days between.

ONE_MOVE_DOMINATES = Code(
    "one-move-dominates", "caution", "One day makes up most of a factor's variance in the window."
)
SHORT_HISTORY = Code("short-history", "serious", "There are under 250 daily changes to estimate from.")
WINDOW_NOT_FILLED = Code(
    "window-not-filled", "note", "There is less history than the model's window, and all of it is used."
)
HISTORY_STARTS_LATE = Code("history-starts-late", "note", "A late series or a long gap cuts off the earlier history.")
VALUATION_DATE_MOVED = Code(
    "valuation-date-moved",
    "caution",
    "The valuation date is earlier than the one asked for, or than the end of the data.",
)
NOT_DAILY = Code("not-daily", "serious", "The data is not daily, though it has no gaps.", graded=True)
CLOSES_SYNCHRONISED = Code("closes-synchronised", "note", "Past closes were adjusted to one hour of the day.")
GAPS_FILLED = Code("gaps-filled", "note", "The last level was carried forward over short gaps.")


@dataclass(frozen=True, eq=False)
class History:
    """Day t is row t of `dates` and `levels`. Row t of `changes` leads from day t to day t + 1."""

    names: tuple[str, ...]
    kinds: np.ndarray
    dates: Days
    levels: Floats
    changes: Floats
    start: Start
    findings: tuple[Finding, ...] = ()
    # For series that inform a model without being factors. It is not cut by `until`: read it only up to `dates`.
    market: Market = field(default_factory=Market)
    calendar: str = "any"
    closes: str = "quoted"
    filled: Flags | None = None  # Like `levels`: where one was carried forward, if any was. It is not cut by `until`.
    week: int = WORKING_WEEK  # Trading days: 5 or 7.
    # The exchange rates among `names` that are worked out from imported ones. `market` has them too.
    routes: Mapping[str, tuple[Leg, ...]] = field(default_factory=dict)
    # The pairs that positions are priced on and that are no factors, each as a product of factors.
    crosses: Mapping[str, tuple[Leg, ...]] = field(default_factory=dict)
    cross_kinds: Mapping[str, str] = field(default_factory=dict)  # Of change, which settles how options are priced.
    listings: tuple[Listing, ...] = ()  # The factors whose past is filled in `levels`, though not in `market`,
    likenesses: Mapping[str, Likeness] | None = None  # and what the user said that any of them follow.

    @property
    def days_in_year(self) -> int:
        """Trading days."""
        return CALENDAR_DAYS if self.week == WHOLE_WEEK else TRADING_DAYS

    @property
    def calendar_days_per_day(self) -> float:
        """By how much a trading day ages an instrument."""
        return WHOLE_WEEK / self.week

    @cached_property
    def sources(self) -> tuple[str, ...]:
        """The imported series behind the factors."""
        return tuple(dict.fromkeys(source for name in self.names for source in self.sources_of(name)))

    def sources_of(self, name: str) -> tuple[str, ...]:
        return tuple(leg for leg, _ in self.routes[name]) if name in self.routes else (name,)

    def resting_on(self, series: Collection[str]) -> Flags:
        """The factors that are among these series, or are worked out from one of them."""
        return np.array([name in series or any(s in series for s in self.sources_of(name)) for name in self.names])

    def carrier(self, pair: str) -> Leg | None:
        """The factor that moves when a pair that is no factor moves alone, and the power by which it follows.

        It is that of a currency which is quoted only through the pair, or else that of the pair's first currency.
        """
        through = next(((name, legs[0][1]) for name, legs in self.routes.items() if legs[0][0] == pair), None)
        return through or (self.crosses[pair][0] if pair in self.crosses else None)

    @cached_property
    def with_crosses(self) -> "History":
        """The factors and then the crosses: all that positions are priced on, as a sleeve's inputs number them."""
        if not self.crosses:
            return self
        levels = np.column_stack(
            [
                np.prod([self.levels[:, self.names.index(name)] ** power for name, power in legs], axis=0)
                for legs in self.crosses.values()
            ]
        )
        kinds = np.array([self.cross_kinds.get(name, "log") for name in self.crosses])
        return replace(
            self,
            names=(*self.names, *self.crosses),
            kinds=np.r_[self.kinds, kinds],
            levels=np.hstack([self.levels, levels]),
            changes=np.hstack([self.changes, change_between(levels[:-1], levels[1:], kinds)]),
            filled=None,
            crosses={},
        )

    @property
    def today(self) -> int:
        """The last day, which is also the number of changes."""
        return len(self.changes)

    @property
    def as_of(self) -> date:
        return self.dates[-1].item()

    @cached_property
    def digest(self) -> str:
        return digest(self.names, self.kinds, self.dates, self.levels, self.market.digest)

    def until(self, day: int) -> "History":
        """What was known at the close of `day`."""
        return replace(self, dates=self.dates[: day + 1], levels=self.levels[: day + 1], changes=self.changes[:day])

    def check_window(self, window: int | None, needed: int | None = None) -> tuple[Finding, ...]:
        """Findings about the days that a model would estimate from, or an error if they are too few.

        `needed` is the least that a gap or a late series may leave, if that is not the whole window.
        """
        return (
            *self._check_length(window, max(needed or window or 0, ENOUGH_CHANGES)),
            *(self._dominant_days(window) if window else ()),
        )

    def _dominant_days(self, window: int) -> Iterator[Finding]:
        """A broken peg outweighs all the other days together, in any fit that gives them equal weights."""
        squares = np.square(self.changes[-window:])
        dates = self.dates[-len(squares) :][squares.argmax(axis=0)]
        dominated = np.flatnonzero(2 * squares.max(axis=0) > squares.sum(axis=0))
        if moves := [f"{self.names[factor]} on {dates[factor]}" for factor in dominated]:
            yield ONE_MOVE_DOMINATES(
                f"One move makes up most of the window's variance, so models differ widely: {listed(moves)}.",
                [self.names[factor] for factor in dominated],
            )

    def _check_length(self, window: int | None, needed: int) -> tuple[Finding, ...]:
        """Findings about too little history, or an error if a gap or a late series is the cause."""
        have = f"{counted(self.today, 'daily change')} up to {self.as_of}"
        if self.start.reason and self.today < needed:
            shorter = f", or a window of {self.today:,} days (--window)" if self.today >= ENOUGH_CHANGES else ""
            raise InputError(
                f"{self.start.reason}, which leaves {have} where {needed:,} are needed. "
                f"Give {self.start.series} daily data or a proxy series{shorter}.",
                option="model.window" if shorter else None,
            )
        if self.today < FEWEST_CHANGES:
            raise InputError(f"There is too little history: {have}. Import at least a year of daily data.")
        if self.today < ENOUGH_CHANGES:
            return (SHORT_HISTORY(f"There are only {have}. With under {ENOUGH_CHANGES}, the figures are unreliable."),)
        if window and self.today < window:
            return (
                WINDOW_NOT_FILLED(f"The window is {window:,} days, but there are only {have}; all of them are used."),
            )
        if window and window < ENOUGH_CHANGES:
            return (
                SHORT_HISTORY(
                    f"The window is only {window} days. With under {ENOUGH_CHANGES}, the figures are unreliable.",
                    severity="caution",
                ),
            )
        return ()


def prepare_history(
    market: Market,
    names: Sequence[str],
    as_of: date | None = None,
    changes: str | None = None,
    required_kinds: Mapping[str, str] | None = None,
    calendar: str = "any",
    closes: str = "quoted",
    currencies: CurrencyFactors | None = None,
    likenesses: Mapping[str, Likeness] | None = None,
) -> History:
    """`changes` is the user's choice for all series; `required_kinds` are those that instruments depend on.

    With `likenesses`, even none, the past of a new listing is filled.
    """
    routes, crosses = (currencies.routes, currencies.crosses) if currencies else ({}, {})
    market = with_routes(market, routes)
    columns = [market.column(name) for name in names]
    names = tuple(market.names[column] for column in columns)
    longer, listings = (
        (market, ())
        if likenesses is None
        else with_listings_filled(market, names, as_of, likenesses, required_kinds or ())
    )
    dates, levels = levels_of(longer, columns)
    levels, stated = on_stated_days(dates, levels, [market.series[column].said.calendar for column in columns])
    dates, levels, week, date_findings = _until_valuation(dates, levels, names, as_of, calendar, stated)
    present = ~np.isnan(levels)
    start = usable_start(dates, present, names)
    if start.row >= len(dates):
        raise InputError(
            f"{start.reason}, so it cannot be valued on {dates[-1]}. Choose an earlier date (--as-of), or give it a "
            "proxy series.",
            option="valuation.as_of",
        )
    kinds, kind_findings = kinds_of(market, columns, levels, changes, required_kinds or {})
    dates, levels = dates[start.row :], carried_forward(levels, present)[start.row :]
    levels, close_findings = as_traded(market, columns, levels, dates[-1].item())
    findings = (
        *about(market.findings, [*names, *(leg for legs in routes.values() for leg, _ in legs)]),
        *date_findings,
        *(listing.finding for listing in listings),
        *(
            [HISTORY_STARTS_LATE(f"Usable history starts on {dates[0]}, because {start.reason}.", [start.series])]
            if start.reason and start.series not in [listing.name for listing in listings]
            else []
        ),
        *_fill_findings(names, dates, present[start.row :]),
        *kind_findings,
        *close_findings,
    )
    moves = change_between(levels[:-1], levels[1:], kinds)
    findings += tuple(_spacing_findings(names, dates, moves))
    if closes == "synchronised" and len(moves) >= FEWEST_CHANGES:
        levels = synchronised(levels, kinds)
        moves = change_between(levels[:-1], levels[1:], kinds)
        findings += (
            CLOSES_SYNCHRONISED(
                "The closes are synchronised: each day's changes, and a backtest's P&L, include the moves that later "
                "markets foretold. Today's values, and replays, are at the quoted closes."
            ),
        )
    filled = None if present[start.row :].all() else ~present[start.row :]
    cross_kinds = {name: changes or market.series[market.column(name)].changes or "log" for name in crosses}
    days = calendar, closes, filled, week
    return History(
        names,
        kinds,
        dates,
        levels,
        moves,
        start,
        findings,
        market,
        *days,
        routes,
        crosses,
        cross_kinds,
        listings,
        likenesses,
    )


def _until_valuation(
    dates: Days, levels: Floats, names: Sequence[str], as_of: date | None, calendar: str, stated: Flags
) -> tuple[Days, Floats, int, list[Finding]]:
    present = ~np.isnan(levels)
    if as_of:
        present &= (dates <= np.datetime64(as_of))[:, None]
    if empty := [name for name, has in zip(names, present.T, strict=True) if not has.any()]:
        until = f" on or before {as_of}. Choose a later date" if as_of else ". Import its history"
        raise InputError(f"{listed(empty)}: no value{until}.", option="valuation.as_of" if as_of else None)
    keep, week, findings = book_days(dates, present, names, calendar, stated)
    last = _last_common_day(dates, present, names) if not as_of or not keep.any() else len(dates)
    latest = dates[keep][-1]
    if not as_of and calendar == "common":
        latest = dates[book_days(dates, present, names, "any", stated)[0]][-1]
    if as_of and latest != np.datetime64(as_of):
        if (as_of - latest.item()).days > LONGEST_BREAK:
            raise InputError(
                f"The last value of {listed(names)} before {as_of} is on {latest}. Choose that date (--as-of), or "
                "import later data.",
                option="valuation.as_of",
            )
        findings.append(VALUATION_DATE_MOVED(f"There is no data on {as_of}, so the valuation date is {latest}."))
    if not as_of:
        keep[last + 1 :] = False
        if dates[last] != latest:
            lacking = [name for name, has in zip(names, present[dates == latest][0], strict=True) if not has]
            findings.append(
                VALUATION_DATE_MOVED(
                    f"The valuation date is {dates[last]}: on {latest} there is no value for {listed(lacking)}.",
                    lacking,
                )
            )
        elif (dates[-1] - latest).item().days > LONGEST_BREAK:
            findings.append(
                VALUATION_DATE_MOVED(
                    f"The valuation date is {latest}, the last of {listed(names)}; the data runs to {dates[-1]}."
                )
            )
    return dates[keep], levels[keep], week, findings


def _last_common_day(dates: Days, present: Flags, names: Sequence[str]) -> int:
    common = np.flatnonzero(present.all(axis=1))
    if len(common):
        return int(common[-1])
    firsts, lasts = present.argmax(axis=0), len(dates) - 1 - present[::-1].argmax(axis=0)
    raise InputError(
        f"There is no date on which all of {listed(names)} have a value: {names[lasts.argmin()]} ends on "
        f"{dates[lasts.min()]} and {names[firsts.argmax()]} starts on {dates[firsts.max()]}. Leave one of them out, "
        "or give it a proxy series."
    )


def _spacing_findings(names: Sequence[str], dates: Days, changes: Floats) -> Iterator[Finding]:
    """Data that is not daily, in ways that leave no gap."""
    recent = changes[-ENOUGH_CHANGES:]
    if len(recent) < FEWEST_CHANGES:
        return
    spacing = (dates[-1] - dates[-1 - len(recent)]).item().days / len(recent)
    if spacing > WIDEST_DAILY_SPACING:
        yield NOT_DAILY(f"The dates are {spacing:.1f} days apart on average, yet each step counts as one trading day.")
    shares = (recent != 0).mean(axis=0).tolist()
    if seldom := [
        n for n, share in zip(names, shares, strict=True) if FILLED_IN_SHARES[0] < share < FILLED_IN_SHARES[1]
    ]:
        yield (
            NOT_DAILY(
                f"{listed(seldom)}: unchanged on most days. If weekly or monthly values were filled in, the figures "
                "are "
                "not those of one day.",
                seldom,
                doubt=1.0,
            )
        )


def _fill_findings(names: Sequence[str], dates: Days, present: Flags) -> Iterator[Finding]:
    holes = (~present).sum(axis=0)
    if holes.any():
        filled = [
            f"{names[c]} ({counted(int(holes[c]), 'day')})" for c in np.argsort(-holes, kind="stable") if holes[c]
        ]
        last = dates[~present.all(axis=1)][-1]
        yield GAPS_FILLED(
            f"The last level was carried forward over short gaps in {listed(filled)}, most recently on {last}.",
            [names[column] for column in np.flatnonzero(holes).tolist()],
        )
