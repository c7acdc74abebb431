"""What a floating leg earns beyond today's rate, once it is fixed afresh on each day of a path."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.core.arrays import Floats
from engine.portfolio.instruments.base import Carry, Pricer
from engine.portfolio.instruments.discounting import continuous


@dataclass(frozen=True, eq=False)
class FloatingInterest(Pricer):
    """To the payer of the leg, for one unit of face. Its input is the mean of the fixings until it expires."""

    term: Floats
    rate: Floats  # Today's, continuously compounded.
    percent: float  # What turns the input into percent.

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        span = np.minimum(years, self.term)
        return np.exp(self.rate * span) - np.exp(continuous(np.maximum(levels[0] * self.percent, -100)) * span)

    def expiries(self) -> Floats:
        return self.term

    def carried(self, carry: Carry) -> Self:
        raise TypeError("A book is carried back first, and laid along a path afterwards.")
