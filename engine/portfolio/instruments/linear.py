"""Cash, and positions whose value is a straight line in one factor: spot, futures and forwards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.findings import Code
from engine.market.curves import tenor_of
from engine.portfolio.instruments.base import Built, Carry, Pricer, column
from engine.portfolio.instruments.snapshot import TERM_MISSING, Snapshot
from engine.portfolio.position import Position

SPOT_ON_YIELD = Code(
    "spot-on-yield", "caution", "A spot position is held in a yield, and so gains when a bond would lose.", doubt=1.0
)


@dataclass(frozen=True, eq=False)
class Cash(Pricer):
    ones: Floats

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        return self.ones

    def carried(self, carry: Carry) -> Self:
        return self


def build_cash(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    return Built(Cash(np.ones((len(positions), 1))))


@dataclass(frozen=True, eq=False)
class Linear(Pricer):
    """S·e^(−dT) − K·e^(−rT). Spot has no strike and no term; a future has no term, and is struck at today's level."""

    strike: Floats
    term: Floats
    rate: Floats
    dividend_yield: Floats
    struck: Floats  # 0 for spot, whose strike stays at nothing when it is carried back.
    on_future: Floats  # 1 where the factor is a futures price, whose yield is the interest rate.
    expiry: Floats  # In years. A future may have one, though it has no term; spot's is infinite.
    absolute: bool

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        return levels[0] * self.slope(years) - self.strike * np.exp(-self.rate * np.maximum(self.term - years, 0))

    def expiries(self) -> Floats:
        return self.expiry

    def slope(self, years: float) -> Floats:
        return np.exp(-self.dividend_yield * np.maximum(self.term - years, 0))

    def carried(self, carry: Carry) -> Self:
        return replace(self, strike=self.struck * carry.level(self.strike))

    @property
    def timeless(self) -> bool:
        # With absolute changes, the interest earned over the horizon depends on that day's level.
        return not (self.absolute and (self.term * (self.rate - self.dividend_yield)).any())

    def shifted(self, levels: Sequence[Floats], volatility: float, rate: float) -> Floats:
        raised = replace(self, rate=self.rate + rate, dividend_yield=self.dividend_yield + rate * self.on_future)
        return raised.prices(levels, 0.0)


def build_linear(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    spot = snapshot.levels(factors[0])
    expiry = column(snapshot.years_left(p) if _dated(p) else np.inf for p in positions)
    term = np.where(column(p.type == "forward" for p in positions), expiry, 0.0)
    rate, dividend_yield, on_future = carry_rates(positions)
    forward = spot * np.exp((rate - dividend_yield) * term)
    strike = column(map(_strike, positions, spot[:, 0].tolist(), forward[:, 0].tolist()))
    absolute = snapshot.absolute(factors[0])
    for position, level in zip(positions, spot[:, 0].tolist(), strict=True):
        _check(position, level, absolute, snapshot)
    struck = column(p.type != "spot" for p in positions)
    return Built(Linear(strike, term, rate, dividend_yield, struck, on_future, expiry, absolute), spot)


def _dated(position: Position) -> bool:
    return position.type == "forward" or (position.type == "future" and position.expiry is not None)


def _check(position: Position, level: float, absolute: bool, snapshot: Snapshot) -> None:
    if position.type == "forward" and position.strike is None:
        snapshot.note(
            TERM_MISSING,
            position,
            "no strike is given, so the forward is struck at market; write ATMF if that is meant",
        )
    if position.type == "forward" and not absolute:
        snapshot.doubt_strike(position, level)
    if position.type == "spot" and absolute and tenor_of(position.factor):
        snapshot.note(
            SPOT_ON_YIELD,
            position,
            "it gains when the yield rises, unlike a bond; for one, use the type bond and a curve",
        )
    if position.type != "spot" and level < 0 and position.quantity is None and position.value is not None:
        cause = f"at a level of {level:g}, a notional does not say whether it is long or short; give a quantity"
        snapshot.faults.add(position.place, "value", cause)


def carry_rates(positions: Sequence[Position]) -> tuple[Floats, Floats, Floats]:
    """The interest rate, the yield, and 1 where the factor is a future, which costs nothing to carry."""
    rate, on_future = column(p.rate for p in positions), column(p.underlying_type == "future" for p in positions)
    return rate, np.where(on_future, rate, column(p.dividend_yield for p in positions)), on_future


def _strike(position: Position, spot: float, forward: float) -> float:
    if position.type == "spot":
        return 0.0
    if position.type == "future" or position.strike == "ATM":
        return spot
    return position.strike if isinstance(position.strike, float) else forward
