"""Sensitivity rows: anything priced elsewhere, entered by its delta, gamma and vega."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.market.curves import Curves
from engine.portfolio.instruments.base import Built, Carry, Input, Pricer, Unpriceable, column, volatility_series
from engine.portfolio.instruments.snapshot import CELL_UNUSED, TERM_MISSING, Snapshot
from engine.portfolio.position import Position


@dataclass(frozen=True, eq=False)
class Quadratic(Pricer):
    """δΔx + ½γΔx², or δΔx + γΔxΔy, plus vega × Δv. The inputs are x, then y and v if there are any."""

    cost: ClassVar[float] = 0.2

    origins: Floats  # Today's levels: positions × inputs.
    delta: Floats
    gamma: Floats
    vega: Floats  # For each percentage point.
    points: Floats  # Percentage points in a unit of the last input; 0 if that is not a volatility.
    cross: bool
    cross_absolute: bool

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        moves = [level - origin[:, None] for level, origin in zip(levels, self.origins.T, strict=True)]
        other = moves[1] if self.cross else moves[0] / 2
        return moves[0] * (self.delta + self.gamma * other) + self.vega * self.points * moves[-1]

    def carried(self, carry: Carry) -> Self:
        """Gamma and vega scale with the level as those of an option do when it keeps its moneyness."""
        growth = carry.growth
        if self.cross:
            growth = np.ones_like(growth) if self.cross_absolute else carry.then[1] / carry.now[1]
        return replace(self, origins=np.hstack(carry.then), gamma=self.gamma / growth, vega=self.vega * carry.growth)

    @property
    def timeless(self) -> bool:
        return not self.vega.any()

    def shifted(self, levels: Sequence[Floats], volatility: float, rate: float) -> Floats:
        return self.prices(levels, 0.0) + 100 * volatility * self.vega


def quadratic_inputs(position: Position, curves: Curves) -> tuple[Input, ...]:
    volatility = volatility_series(position)
    if position.vega and not volatility:
        raise Unpriceable("volatility", "a vega needs the name of the implied-volatility series that it is exposed to")
    vega_alone = position.vega and not (position.factor or position.delta or position.gamma)
    second = (Input(position.factor2, "factor2"),) if position.factor2 else ()
    return (*(() if vega_alone and not second else (Input(position.factor),)), *second, *volatility)


def quadratic_variant(position: Position) -> tuple[bool, bool]:
    return bool(position.factor2), isinstance(position.volatility, str)


def build_quadratic(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    cross, floating = quadratic_variant(positions[0])
    for position in positions:
        if not (position.delta or position.gamma or position.vega):
            snapshot.note(TERM_MISSING, position, "it has no delta, gamma or vega, so it carries no risk")
        if isinstance(position.volatility, float):
            snapshot.note(CELL_UNUSED, position, "a fixed volatility is not used in pricing a sensitivity position")
    return Built(
        Quadratic(
            origins=np.hstack([snapshot.levels(row) for row in factors]),
            delta=column(p.delta for p in positions),
            gamma=column(p.gamma for p in positions),
            vega=column(p.vega for p in positions),
            points=100 * snapshot.volatility_scales(factors[-1]) if floating else np.zeros((len(positions), 1)),
            cross=cross,
            cross_absolute=cross and snapshot.absolute(factors[1]),
        )
    )
