"""Any instrument on a name that has no series, priced at the level to which its proxy's return takes that name."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from engine.core.arrays import Floats
from engine.portfolio.instruments.base import Carry, Pricer

LEAST_LEFT = 1e-9  # Of a price, however far its beta would take it down.


@dataclass(frozen=True, eq=False)
class Proxied(Pricer):
    """The first input is the proxy. The name's own risk is no input: see `engine.portfolio.specific`."""

    inner: Pricer
    name: np.ndarray
    level: Floats  # The name's, when its proxy is at
    anchor: Floats
    beta: Floats
    specific: Floats  # Yearly: NaN where the user has not said, which counts as none.

    @property
    def cost(self) -> float:  # type: ignore[override]
        return self.inner.cost

    def own_levels(self, levels: Sequence[Floats]) -> list[Floats]:
        return [self.level * growth(levels[0] / self.anchor, self.beta), *levels[1:]]

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        return self.inner.prices(self.own_levels(levels), years)

    def shifted(self, levels: Sequence[Floats], volatility: float, rate: float) -> Floats:
        return self.inner.shifted(self.own_levels(levels), volatility, rate)

    def carried(self, carry: Carry) -> Self:
        """Its past is unknown, so its price goes back in proportion to its proxy's."""
        level = self.level * carry.growth
        own = replace(
            carry,
            now=[self.level, *carry.now[1:]],
            then=[level, *carry.then[1:]],
            volatility=np.hypot(self.beta * carry.volatility, np.nan_to_num(self.specific)),
        )
        return replace(self, inner=self.inner.carried(own), level=level, anchor=carry.then[0])

    @property
    def timeless(self) -> bool:
        return self.inner.timeless

    def expiries(self) -> Floats:
        return self.inner.expiries()

    def subset(self, chosen: Any) -> Any:
        return replace(super().subset(chosen), inner=self.inner.subset(chosen))


def growth(of_proxy: Floats, beta: Floats) -> Floats:
    """A beta of 1.2 makes a fall of 10% one of 12%."""
    return np.maximum(1 + beta * (of_proxy - 1), LEAST_LEFT)


def instrument(pricer: Pricer) -> Pricer:
    """What a position is, whether or not it follows a proxy."""
    return pricer.inner if isinstance(pricer, Proxied) else pricer
