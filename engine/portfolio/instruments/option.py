"""The terms that all calls and puts share, and how they are read from positions."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.findings import Code
from engine.market.curves import Curves
from engine.portfolio.instruments.base import Carry, Input, Pricer, column, volatility_series
from engine.portfolio.instruments.linear import carry_rates
from engine.portfolio.instruments.snapshot import CELL_UNUSED, PRICING_CONVENTION, Snapshot
from engine.portfolio.position import Points, Position

VOLATILITY_ASSUMED = Code(
    "volatility-assumed",
    "caution",
    "An option has neither a volatility nor a premium, so history's is used.",
    doubt=0.3,
)


@dataclass(frozen=True, eq=False)
class Option(Pricer):
    """The first input is the underlying. A second is an implied volatility, which `volatility` then multiplies."""

    sign: Floats  # 1 for a call and -1 for a put.
    strike: Floats
    term: Floats
    volatility: Floats
    rate: Floats
    dividend_yield: Floats
    on_future: Floats
    estimated: Floats  # 1 where the volatility is EWMA's, and so differs from day to day.
    whole: Floats  # A volatility of 100%: 1 or, in the normal model, the size of today's level.
    normal: bool  # Bachelier's model, whose volatility is in the factor's own units.
    floating: bool  # It has the second input.

    @abstractmethod
    def worth(self, spot: Floats, volatility: Floats, left: Floats) -> Floats:
        """The price with `left` years to go."""

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        return self.worth(levels[0], self.volatility_at(levels), np.maximum(self.term - years, 0))

    def expiries(self) -> Floats:
        return self.term

    def volatility_at(self, levels: Sequence[Floats]) -> Floats:
        return self.volatility * levels[1] if self.floating else self.volatility

    def forward(self, spot: Floats, left: Floats) -> Floats:
        return spot * np.exp((self.rate - self.dividend_yield) * left)

    def carried(self, carry: Carry) -> Self:
        volatility = np.where(self.estimated, carry.volatility, self.volatility)
        return replace(self, strike=carry.level(self.strike), volatility=volatility)

    @property
    def timeless(self) -> bool:
        # In the normal model, the gap between the forward and the level depends on the level.
        drifts = self.normal and (self.rate != self.dividend_yield).any()
        return not (self.floating or drifts or self.estimated.any())

    def shifted(self, levels: Sequence[Floats], volatility: float, rate: float) -> Floats:
        raised = replace(self, rate=self.rate + rate, dividend_yield=self.dividend_yield + rate * self.on_future)
        return raised.worth(levels[0], self.volatility_at(levels) + volatility * self.whole, self.term)


def option_inputs(position: Position, curves: Curves) -> tuple[Input, ...]:
    return (Input(position.factor), *volatility_series(position))


def option_terms(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> dict[str, Any]:
    """The fields of `Option`. A volatility that is to be solved from a premium is NaN."""
    spot, normal, floating = snapshot.levels(factors[0]), snapshot.absolute(factors[0]), len(factors) > 1
    term = column(map(snapshot.years_left, positions))
    rate, dividend_yield, on_future = carry_rates(positions)
    forward = spot * np.exp((rate - dividend_yield) * term)
    levels = zip(positions, spot[:, 0].tolist(), forward[:, 0].tolist(), strict=True)
    whole = np.abs(spot) if normal else np.ones_like(spot)
    snapshot.pause()
    for position, level in zip(positions, spot[:, 0].tolist(), strict=True):
        _check(position, level, normal, snapshot)
    return {
        "sign": column(1 if p.type == "call" else -1 for p in positions),
        "strike": column(_strike(*own, normal, snapshot) for own in levels),
        "term": term,
        "volatility": _volatilities(positions, factors, whole, snapshot),
        "rate": rate,
        "dividend_yield": dividend_yield,
        "on_future": on_future,
        "estimated": column(p.volatility is None and p.price is None for p in positions),
        "whole": whole,
        "normal": normal,
        "floating": floating,
    }


def _strike(position: Position, spot: float, forward: float, normal: bool, snapshot: Snapshot) -> float:
    if isinstance(position.strike, str):
        return spot if position.strike == "ATM" else forward
    if position.strike is None or (position.strike <= 0 and not normal):
        level = "a level" if normal else "a level above zero"
        snapshot.faults.add(position.place, "strike", f"a {position.type} needs {level}, ATM or ATMF")
        return spot
    return position.strike


def _volatilities(positions: Sequence[Position], factors: Integers, whole: Floats, snapshot: Snapshot) -> Floats:
    if len(factors) > 1:
        return whole * snapshot.volatility_scales(factors[1])
    given = column(np.nan if p.volatility is None else p.volatility for p in positions)
    given *= np.where(column(isinstance(p.volatility, Points) for p in positions), 1.0, whole)
    premium = column(p.price is not None for p in positions) > 0
    return np.where(np.isnan(given) & ~premium, snapshot.yearly_volatilities[-1, factors[0], None], given)


def _check(position: Position, spot: float, normal: bool, snapshot: Snapshot) -> None:
    if position.volatility is None and position.price is None:
        text = f"no volatility is given, so it is EWMA × √{snapshot.history.days_in_year}"
        snapshot.note(VOLATILITY_ASSUMED, position, text)
    elif position.volatility is not None and position.price is not None:
        snapshot.note(
            CELL_UNUSED, position, "the volatility is used and the price is not; clear the volatility to solve for it"
        )
    if position.dividend_yield and position.underlying_type == "future":
        snapshot.note(CELL_UNUSED, position, "the dividend_yield cell is not used in pricing an option on a future")
    in_points = isinstance(position.volatility, Points)
    if not normal:
        snapshot.doubt_strike(position, spot)
        if in_points:
            cause = f"points are for factors with absolute changes, which {position.factor} has not; write a percentage"
            snapshot.faults.add(position.place, "volatility", cause)
    elif position.volatility is None or in_points:
        snapshot.note(PRICING_CONVENTION, position, "the factor has absolute changes, so the normal model is used")
    elif spot > 0:
        snapshot.note(
            PRICING_CONVENTION,
            position,
            "the factor has absolute changes, so the normal model is used, with the volatility as a share of today's "
            "level; for one in the factor's own units, write it as in '18 points'",
        )
    else:
        cause = f"a share of a level of {spot:g} means nothing; give the factor's own units, as in '18 points'"
        snapshot.faults.add(position.place, "volatility", cause)
