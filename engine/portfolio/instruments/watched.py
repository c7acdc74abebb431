"""Barrier options that are told, scenario by scenario, whether their barrier was touched on the way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from engine.core.arrays import Floats
from engine.portfolio.instruments.barrier import Barrier
from engine.portfolio.instruments.base import Carry, Pricer


@dataclass(frozen=True, eq=False)
class Watched(Pricer):
    """Its inputs are those of `options`, and then one that is 1 after a touch and otherwise 0."""

    cost: ClassVar[float] = 2 * Barrier.cost

    options: Pricer

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        touched, prices = levels[-1] > 0.5, self.options.prices(levels[:-1], years)
        return np.where(touched, self.options.knocked().prices(levels[:-1], years) if touched.any() else 0.0, prices)

    def carried(self, carry: Carry) -> Self:
        raise TypeError("A book is carried back first, and laid along a path afterwards.")

    def subset(self, chosen: Any) -> "Watched":
        return Watched(self.options.subset(chosen))
