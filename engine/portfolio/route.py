"""A book laid along a path: what expires, knocks or fixes on the way does so at that day's levels.

A scenario gains rows below its factors: a factor's change up to an earlier day, its mean change, or whether a barrier
was touched. The positions concerned read those rows as they would any factor's, so every way of revaluing serves.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.core.corrections import Correction
from engine.market.axis import Axis, ChangeAxis, WiderAxis
from engine.portfolio.book import Book, Quotes, Sleeve, ageing_years
from engine.portfolio.instruments.watched import Watched

SETTLED_ON_ITS_DAY = Correction(
    "settled-on-its-day",
    2,
    "An option, forward or future that expires inside the horizon is settled on the path's level and exchange rate of "
    "that day, in runs and backtests. It used to be paid on the horizon's last level, and so hedged to the end.",
)
BARRIERS_WATCHED = Correction(
    "barriers-watched",
    2,
    "A barrier knocks if it is touched on the way, in runs and backtests. It used to knock only if the horizon ended "
    "past it.",
)
FLOATING_LEG_REFIXED = Correction(
    "floating-leg-refixed",
    2,
    "Over several days, a swap's floating leg earns the path's shortest tenor of each day. It used to earn today's "
    "throughout, so a swap that matured inside the horizon had no risk.",
)

# Two calendar days hold no weekend and so are two trading days, though 2 ÷ 1.4 is nearer to one.
ROUNDED_UP_FROM = 1 / 3
# In the standard deviations of one day. From further off, a day that touches a barrier also ends past it or beside it.
ONE_DAYS_REACH = 8.0

# For a factor, a number between 0 and 1 in each scenario, which decides a touch between two closes.
Chances = Callable[[int], Floats]


def settling_days(sleeve: Sleeve, horizon: int, years: float) -> Integers:
    """The day of the path on whose close each position is settled: the last, if it outlives the horizon."""
    if not years:
        return np.full(len(sleeve.members), horizon)
    days = np.clip(np.ceil(sleeve.expiries * horizon / years - ROUNDED_UP_FROM), 1, horizon)
    # What expires today is settled before any path starts, or else, as in the first edition, at the end.
    return np.where(sleeve.expiries > 0, days, horizon).astype(np.intp)


def within_reach(sleeve: Sleeve, years: float, deviations: float) -> Flags:
    """The positions with a live barrier that is within so many standard deviations of a move over `years`."""
    if not sleeve.watched.any():
        return sleeve.watched
    return sleeve.watched & (sleeve.pricer.clearance(sleeve.levels)[:, 0] < deviations * np.sqrt(years))


@dataclass(frozen=True, eq=False)
class _Watch:
    sleeve: Sleeve  # As it is in the plain book.
    days: int
    rows: Integers


class _Lookout:
    """Follows the chance that each barrier is still untouched, given the closes so far."""

    def __init__(self, sleeve: Sleeve, step: float | None) -> None:
        self._sleeve, self._step = sleeve, step
        self._clearance = np.maximum(sleeve.pricer.clearance(sleeve.levels), 0)
        self.untouched: Floats = np.ones((1, 1))

    def see(self, changes: Floats) -> None:
        sleeve = self._sleeve
        factors, places = np.unique(sleeve.inputs, return_inverse=True)
        levels = sleeve.quotes.after(sleeve.quotes.with_crosses(changes)[factors], factors)
        before = self._clearance
        self._clearance = np.maximum(sleeve.pricer.clearance([levels[own] for own in places]), 0)
        # A Brownian bridge between the two closes, at the volatility with which the option is priced.
        kept = -np.expm1(-2 / self._step * before * self._clearance) if self._step else self._clearance > 0
        self.untouched = self.untouched * kept


class Route:
    """`book` is for revaluing alone. It is the plain book itself if nothing in that depends on the path."""

    def __init__(self, book: Book, horizon: int, years: float, between_closes: bool = False) -> None:
        self.horizon, self._plain = horizon, book
        self._step = ageing_years(1, book.history) if between_closes else None
        self._origins = list(range(len(book.quotes.levels)))
        self._stops: dict[int, dict[int, int]] = {}  # The row for each day and factor.
        self._crosses: dict[tuple[int, int], Integers] = {}  # The rows of the two factors, for each day and cross.
        self._watches: list[_Watch] = []
        self._means: dict[tuple[int, float], int] = {}  # The row for each factor and number of days.
        self.book = book
        if horizon > 1 or any(self._to_watch(sleeve).any() for sleeve in book.sleeves):
            # Interest comes first, so that where one figure is kept for each position it is the position's own.
            sleeves = [part for sleeve in book.sleeves for part in self._interest(sleeve, years)]
            sleeves += [part for sleeve in book.sleeves for part in self._parts(sleeve, years)]
            if len(self._origins) > len(book.quotes.levels):
                self.book = self._laid(sleeves)

    @property
    def direct(self) -> bool:
        return self.book is self._plain

    def axis(self, axis: Axis) -> Axis:
        """The axis of the factors' draws, with the further rows."""
        if self.direct:
            return axis
        deviations = np.r_[axis.deviations, np.ones(len(self._origins) - len(axis.deviations))]
        for day, rows in self._stops.items():
            deviations[list(rows.values())] = axis.deviations[list(rows)] * np.sqrt(day / self.horizon)
        for (factor, days), row in self._means.items():
            deviations[row] = axis.deviations[factor] * np.sqrt(days / 3 / self.horizon)
        return replace(axis, deviations=deviations) if isinstance(axis, ChangeAxis) else WiderAxis(axis, deviations)

    def rows(self, totals: Iterable[Floats], chances: Chances | None = None) -> Floats:
        """Every row of some scenarios, from the factors' changes so far at the close of each day."""
        lookouts = [_Lookout(watch.sleeve, self._step) for watch in self._watches]
        for day, total in enumerate(itertools.islice(totals, self.horizon), 1):
            if day == 1:
                rows = np.zeros((len(self._origins), total.shape[1]))
            if stops := self._stops.get(day):
                rows[list(stops.values())] = total[list(stops)]
            for (factor, days), row in self._means.items():
                # A close fixes the rate of the day that follows it.
                rows[row] += min(max(days - day, 0), 1) / days * total[factor]
            for watch, lookout in zip(self._watches, lookouts, strict=True):
                if day <= watch.days:
                    lookout.see(total)
        rows[: len(total)] = total
        for watch, lookout in zip(self._watches, lookouts, strict=True):
            # Options on one underlying share their chances, so that a knock-in and its knock-out always agree.
            factors, places = np.unique(watch.sleeve.inputs[0], return_inverse=True)
            drawn = np.array([chances(factor) for factor in factors.tolist()])[places] if chances else 0.0
            rows[watch.rows] = lookout.untouched <= drawn
        return rows

    def _interest(self, sleeve: Sleeve, years: float) -> Iterator[Sleeve]:
        """A second sleeve of the same positions, worth nothing today."""
        if not years or self.horizon == 1 or (pricer := sleeve.pricer.refixed()) is None:
            return
        if not FLOATING_LEG_REFIXED.applies():
            return
        days = np.clip(pricer.expiries()[:, 0] * self.horizon / years, 1, self.horizon)
        keys = list(zip(sleeve.inputs[0].tolist(), days.tolist(), strict=True))
        for key in keys:
            if key not in self._means:
                self._means[key] = len(self._origins)
                self._origins.append(key[0])
        rows = np.array([[self._means[key] for key in keys]])
        yield replace(sleeve, pricer=pricer, inputs=rows).priced_at(np.zeros(len(keys)))

    def _parts(self, sleeve: Sleeve, years: float) -> Iterator[Sleeve]:
        days, watched = settling_days(sleeve, self.horizon, years), self._to_watch(sleeve)
        if (days < self.horizon).any() and not SETTLED_ON_ITS_DAY.applies():
            days = np.full_like(days, self.horizon)
        if days.min() == self.horizon and not watched.any():
            yield replace(sleeve, inputs=self._inputs_on(self.horizon, sleeve)).priced_at(sleeve.prices)
            return
        for day, watch in sorted(set(zip(days.tolist(), watched.tolist(), strict=True))):
            plain = sleeve.subset((days == day) & (watched == watch))
            part = replace(plain, inputs=self._inputs_on(day, plain), legs=self._on(day, plain.legs))
            if watch:
                rows = len(self._origins) + np.arange(len(plain.members))
                self._origins += plain.drivers[0].tolist()
                self._watches.append(_Watch(plain, day, rows))
                part = replace(part, pricer=Watched(plain.pricer), inputs=np.vstack([part.inputs, rows]))
            yield part.priced_at(plain.prices)

    def _to_watch(self, sleeve: Sleeve) -> Flags:
        watched = sleeve.watched
        if self.horizon == 1:
            watched = within_reach(sleeve, self._step, ONE_DAYS_REACH) if self._step else np.zeros_like(watched)
        return watched if not watched.any() or BARRIERS_WATCHED.applies() else np.zeros_like(watched)

    def _inputs_on(self, day: int, sleeve: Sleeve) -> Integers:
        """Crosses come after all rows, so until those are counted the first is -1, the second -2, and so on."""
        inputs, quotes, crossed = sleeve.inputs.copy(), sleeve.quotes, sleeve.crossed
        inputs[~crossed] = self._on(day, inputs[~crossed])
        for cross in np.unique(inputs[crossed]).tolist():
            self._crosses[day, cross] = self._on(day, quotes.legs[cross - quotes.factors])
            inputs[sleeve.inputs == cross] = -1 - list(self._crosses).index((day, cross))
        return inputs

    def _on(self, day: int, factors: Integers) -> Integers:
        """The rows that hold these factors as they close on that day."""
        if day == self.horizon:
            return factors
        rows = self._stops.setdefault(day, {})
        for factor in np.unique(factors).tolist():
            if factor not in rows:
                rows[factor] = len(self._origins)
                self._origins.append(factor)
        return np.array([rows[factor] for factor in factors.ravel().tolist()], np.intp).reshape(factors.shape)

    def _laid(self, sleeves: list[Sleeve]) -> Book:
        book, origins = self._plain, np.array(self._origins)
        touch = np.zeros(len(origins), bool)
        for watch in self._watches:
            touch[watch.rows] = True
        quotes = Quotes(
            np.where(touch, 0.0, book.quotes.levels[origins]), np.where(touch, "absolute", book.quotes.kinds[origins])
        )
        plain, crosses = book.input_quotes, np.array([cross for _, cross in self._crosses], np.intp)
        wider = Quotes(
            np.r_[quotes.levels, plain.levels[crosses]],
            np.r_[quotes.kinds, plain.kinds[crosses]],
            np.array(list(self._crosses.values()), np.intp).reshape(-1, 2),
            plain.powers[crosses - plain.factors],
        )

        def laid(sleeve: Sleeve) -> Sleeve:
            inputs = np.where(sleeve.inputs < 0, len(origins) - 1 - sleeve.inputs, sleeve.inputs)
            return replace(sleeve, inputs=inputs, quotes=wider).priced_at(sleeve.prices)

        return replace(
            book,
            quotes=quotes,
            sleeves=tuple(map(laid, sleeves)),
            yearly_volatilities=np.where(touch, 0.0, book.yearly_volatilities[book.day, origins])[None],
            day=0,
            laid_on=origins,
        )
