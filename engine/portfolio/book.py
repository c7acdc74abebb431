"""A portfolio priced on one day's market, ready to be revalued."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.core.findings import Finding
from engine.market.changes import change_between, moved
from engine.market.currencies import pair_of
from engine.market.currency_factors import currencies_of
from engine.market.ewma import ewma_variances
from engine.market.history import History
from engine.portfolio.instruments.base import Carry, Pricer
from engine.portfolio.instruments.batches import batch_size
from engine.portfolio.instruments.option import Option
from engine.portfolio.instruments.proxied import instrument
from engine.portfolio.instruments.quadratic import Quadratic
from engine.portfolio.position import DAYS_IN_YEAR
from engine.portfolio.reconciliation import Reconciliation
from engine.portfolio.table import Portfolio

CALENDAR_DAYS_PER_TRADING_DAY = 1.4


def ageing_years(horizon: int, history: History | None = None) -> float:
    """On the calendar of `history`, or else on weekdays."""
    return horizon * (history.calendar_days_per_day if history else CALENDAR_DAYS_PER_TRADING_DAY) / DAYS_IN_YEAR


@dataclass(frozen=True, eq=False)
class Quotes:
    """The level of each factor on the day, and the kind of change that moves it. A sleeve's go on to the crosses."""

    levels: Floats
    kinds: np.ndarray
    # Crosses × 2: the factors of which each is a product, and their powers. An inverse has a second power of zero.
    legs: Integers = field(default_factory=lambda: np.empty((0, 2), np.intp))
    powers: Floats = field(default_factory=lambda: np.empty((0, 2)))

    @classmethod
    def of_inputs(cls, history: History, day: int) -> "Quotes":
        pairs = [(*legs, (legs[0][0], 0))[:2] for legs in history.crosses.values()]
        legs = np.array([[history.names.index(name) for name, _ in pair] for pair in pairs], np.intp)
        powers = np.array([[power for _, power in pair] for pair in pairs], float)
        return cls(
            history.with_crosses.levels[day], history.with_crosses.kinds, legs.reshape(-1, 2), powers.reshape(-1, 2)
        )

    @property
    def factors(self) -> int:
        return len(self.levels) - len(self.legs)

    def with_crosses(self, changes: Floats) -> Floats:
        """The changes of the factors, as factors × scenarios, and below them those of the crosses."""
        if not len(self.legs):
            return changes
        first, second = (
            self.after(changes[legs], legs) ** powers[:, None]
            for legs, powers in zip(self.legs.T, self.powers.T, strict=True)
        )
        crosses = slice(self.factors, None)
        return np.vstack(
            [changes, change_between(self.levels[crosses, None], first * second, self.kinds[crosses, None])]
        )

    def after(self, changes: Floats, factors: Integers) -> Floats:
        """Row i of `changes` belongs to factor `factors[i]`."""
        return moved(self.levels[factors, None], changes, self.kinds[factors, None])


@dataclass(frozen=True, eq=False)
class Sleeve:
    """Positions that share a pricer and a currency."""

    pricer: Pricer
    members: Integers  # Their places among the book's positions.
    units: Floats  # Quantity × multiplier.
    inputs: Integers  # The factor or cross behind each input of each position: inputs × positions.
    legs: Integers  # The factors that convert to the base currency,
    powers: Floats  # and the power of each.
    quotes: Quotes

    @cached_property
    def levels(self) -> list[Floats]:
        return [self.quotes.levels[factors, None] for factors in self.inputs]

    @property
    def crossed(self) -> Flags:
        """For each input, whether it is a cross. It is so for all of the positions or for none."""
        return np.asarray((self.inputs[:, :1] >= self.quotes.factors).any(axis=1))

    @property
    def drivers(self) -> Integers:
        """Like `inputs`, but with the two factors of a cross in its place."""
        if not self.crossed.any():
            return self.inputs
        inputs = zip(self.inputs, self.crossed, strict=True)
        return np.vstack([self.quotes.legs[row - self.quotes.factors].T if cross else row for row, cross in inputs])

    def driven(self, levels: Sequence[Floats]) -> list[Floats]:
        """The levels of the inputs, from those of the `drivers`."""
        given, inputs = iter(levels), []
        for row, cross in zip(self.inputs, self.crossed, strict=True):
            level = next(given)
            if cross:
                first, second = self.quotes.powers[row - self.quotes.factors].T[:, :, None]
                level = level**first * next(given) ** second
            inputs.append(level)
        return inputs

    @cached_property
    def prices(self) -> Floats:
        """Today's value of one unit of each position, in the sleeve's currency."""
        return self.pricer.prices(self.levels, 0.0)[:, 0]

    @cached_property
    def rate(self) -> float:
        return float(np.prod(self.quotes.levels[self.legs] ** self.powers))

    @property
    def expiries(self) -> Floats:
        return np.broadcast_to(self.pricer.expiries()[:, 0], len(self.members))

    @property
    def watched(self) -> Flags:
        return np.broadcast_to(self.pricer.watched()[:, 0], len(self.members))

    def rates(self, leg_changes: Floats) -> Floats:
        """The exchange rate into the base currency in each scenario."""
        rates = np.ones(leg_changes.shape[1:])
        for levels, power in zip(self.quotes.after(leg_changes, self.legs), self.powers, strict=True):
            rates = rates * levels if power > 0 else rates / levels
        return rates

    def gains(self, levels: Sequence[Floats], years: float) -> Floats:
        """Each position's change in value at the given levels of its inputs, in the sleeve's currency."""
        return (self.pricer.prices(levels, years) - self.prices[:, None]) * self.units[:, None]

    def subset(self, chosen: Any) -> "Sleeve":
        part = replace(
            self,
            pricer=self.pricer.subset(chosen),
            members=self.members[chosen],
            units=self.units[chosen],
            inputs=self.inputs[:, chosen],
        )
        return part.priced_at(self.prices[chosen])

    def priced_at(self, prices: Floats) -> "Sleeve":
        """Takes prices that are already known, since some pricers are slow."""
        self.__dict__["prices"] = prices
        return self

    def pieces(self, size: int) -> Iterator[tuple[slice, "Sleeve"]]:
        for first in range(0, len(self.members), size):
            rows = slice(first, first + size)
            yield rows, self if size >= len(self.members) else self.subset(rows)

    def batches(self, scenarios: int) -> Iterator[tuple[slice, "Sleeve"]]:
        """Pieces small enough to price in so many scenarios at once."""
        return self.pieces(batch_size(self.pricer, scenarios))

    @property
    def timeless(self) -> bool:
        absolute = self.quotes.kinds == "absolute"
        # What is converted, or the move in the rate that converts it, then depends on that day's level.
        on_level = len(self.legs) and (absolute[self.legs].any() or absolute[self.inputs[:1]].any())
        return self.pricer.timeless and not on_level and not (self.crossed.any() and absolute[self.drivers].any())

    def carried(self, quotes: Quotes, volatilities: Floats, hold_exposure: bool) -> "Sleeve":
        then = replace(self, quotes=quotes)
        scale = np.array(self.rate / then.rate)
        if len(self.inputs):
            first = self.inputs[0][:, None]
            carry = Carry(self.levels, then.levels, quotes.kinds[first] == "absolute", volatilities[first])
            then = replace(then, pricer=self.pricer.carried(carry))
            scale = scale / carry.growth[:, 0]
        return replace(then, units=self.units * scale) if hold_exposure else then


@dataclass(frozen=True, eq=False)
class Book:
    portfolio: Portfolio
    places: Integers  # Of the positions that are priced, among the portfolio's rows.
    base: str | None
    history: History
    quotes: Quotes
    sleeves: tuple[Sleeve, ...]
    yearly_volatilities: Floats  # EWMA, days × factors.
    day: int
    excluded: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    laid_on: Integers | None = None  # Set by a `Route`.
    reconciliation: Reconciliation | None = None  # None where no row states a value.

    @property
    def origins(self) -> Integers:
        """The factor behind each row of a scenario. Only a book laid along a path has more rows than factors."""
        return np.arange(len(self.quotes.levels)) if self.laid_on is None else self.laid_on

    @cached_property
    def input_quotes(self) -> Quotes:
        """Of the factors and then the crosses."""
        return Quotes.of_inputs(self.history, self.day) if self.history.crosses else self.quotes

    @cached_property
    def input_volatilities(self) -> Floats:
        """Like `yearly_volatilities`, for the factors and then the crosses."""
        if not self.history.crosses:
            return self.yearly_volatilities
        changes = self.history.with_crosses.changes[:, len(self.history.names) :]
        return np.hstack([self.yearly_volatilities, np.sqrt(self.history.days_in_year * ewma_variances(changes))])

    def exposure(self, delta: Floats, series: str) -> float:
        """From the book's `delta` by factor. That to a pair which is no factor is the one to its currency."""
        history = self.history
        leg = (series, 1) if series in history.names else history.carrier(series)
        pair = pair_of(history.market.series[history.market.column(series)]) if history.routes and not leg else None
        if pair and self.base in pair:
            inverse = pair[0] == self.base
            leg = currencies_of(history.market, history.names, self.base).get(pair[inverse])
            leg = leg and (leg[0], -leg[1] if inverse else leg[1])
        return float(delta[history.names.index(leg[0])]) * leg[1] if leg else 0.0

    @cached_property
    def values(self) -> Floats:
        """Of each position, in the base currency."""
        values = np.zeros(len(self.places))
        for sleeve in self.sleeves:
            values[sleeve.members] = sleeve.units * sleeve.prices * sleeve.rate
        return values

    @cached_property
    def ids(self) -> list[str]:
        return [self.portfolio.ids[place] for place in self.places.tolist()]

    @property
    def row_numbers(self) -> list[int]:
        return [self.portfolio.row_numbers[place] for place in self.places.tolist()]

    def cells(self, column: str) -> list[str]:
        cells = self.portfolio.cells(column)
        return [cells[place] for place in self.places.tolist()]

    @property
    def has_options(self) -> bool:
        """An option that is priced elsewhere shows by its gamma."""
        pricers = [instrument(sleeve.pricer) for sleeve in self.sleeves]
        return any(isinstance(p, Option) or (isinstance(p, Quadratic) and p.gamma.any()) for p in pricers)

    @property
    def timeless(self) -> bool:
        """Whether the book, carried back at constant exposure, has the same P&L for the same changes as today."""
        return all(sleeve.timeless for sleeve in self.sleeves)

    def carried_to(self, day: int, hold_exposure: bool = True) -> "Book":
        """The book as a backtest holds it on an earlier day: at today's moneyness, terms, and exposure or quantity."""
        quotes = replace(self.input_quotes, levels=self.history.with_crosses.levels[day])
        sleeves = tuple(s.carried(quotes, self.input_volatilities[day], hold_exposure) for s in self.sleeves)
        return replace(self, quotes=Quotes(self.history.levels[day], self.quotes.kinds), sleeves=sleeves, day=day)
