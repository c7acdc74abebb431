"""European options with one barrier, watched continuously and with no rebate, by the reflection principle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy.special import log_ndtr, ndtr

from engine.core.arrays import Flags, Floats
from engine.portfolio.instruments.base import Carry
from engine.portfolio.instruments.european import European

LEAST_SPREAD = 1e-8  # In place of no volatility or no time.


@dataclass(frozen=True, eq=False)
class Barrier(European):
    cost: ClassVar[float] = 6.0

    barrier: Floats
    side: Floats  # 1 if the option starts above its barrier, and -1 if below.
    knocks_in: Floats
    crossed: Floats  # 1 if it was at or past the barrier on the valuation date, which no scenario undoes.

    def worth(self, spot: Floats, volatility: Floats, left: Floats) -> Floats:
        alive = (self.side * (spot - self.barrier) > 0) & (self.crossed == 0)
        # Scenarios past the barrier are worked out on it, where nothing overflows, and then put aside.
        untouched = self._untouched(np.where(alive, spot, self.barrier), volatility, left)
        out = np.where(alive, np.exp(-self.rate * left) * np.maximum(untouched, 0), 0.0)
        if not self.knocks_in.any():
            return out
        return np.where(self.knocks_in, np.maximum(super().worth(spot, volatility, left) - out, 0), out)

    def carried(self, carry: Carry) -> Self:
        return replace(super().carried(carry), barrier=carry.level(self.barrier))

    def watched(self) -> Flags:
        return self.crossed == 0

    def clearance(self, levels: Sequence[Floats]) -> Floats:
        gap = levels[0] - self.barrier if self.normal else np.log(levels[0] / self.barrier)
        return gap * (self.side / np.maximum(self.volatility_at(levels), LEAST_SPREAD))

    def knocked(self) -> Self:
        return replace(self, crossed=np.ones_like(self.crossed))

    def _untouched(self, spot: Floats, volatility: Floats, left: Floats) -> Floats:
        """The expected payoff of the paths that end on the live side, less that of their mirror images."""
        spread = np.maximum(volatility * np.sqrt(left), LEAST_SPREAD)
        forward = self.forward(spot, left)
        if self.normal:
            gap, drift = np.subtract(self.barrier, spot), np.subtract(forward, spot)
            mirror = forward + 2 * gap
        else:
            gap, drift = np.log(self.barrier / spot), (self.rate - self.dividend_yield) * left - spread**2 / 2
            mirror = forward * np.exp(2 * gap)
        return self._paid(forward, spread, None) - self._paid(mirror, spread, 2 * drift * gap / spread**2)

    def _paid(self, forward: Floats, spread: Floats, log_weight: Floats | None) -> Floats:
        live_strike = np.where(self.side * (self.strike - self.barrier) > 0, self.strike, self.barrier)
        past_strike = self._beyond(live_strike, forward, spread, log_weight)
        away = self.sign == self.side  # The payoff grows away from the barrier.
        if away.all():
            return past_strike
        return np.where(away, past_strike, self._beyond(self.barrier, forward, spread, log_weight) - past_strike)

    def _beyond(self, level: Floats, forward: Floats, spread: Floats, log_weight: Floats | None) -> Floats:
        """The weighted mean of sign × (final level − strike), over final levels on the live side of `level`."""

        def chance(score: Floats) -> Floats:
            # At low volatility a mirror's weight overflows just as its chance underflows.
            return ndtr(score) if log_weight is None else np.exp(log_weight + log_ndtr(score))

        if self.normal:
            score = self.side * (forward - level) / spread
            density = np.exp((0 if log_weight is None else log_weight) - score**2 / 2) / math.sqrt(2 * math.pi)
            return self.sign * ((forward - self.strike) * chance(score) + self.side * spread * density)
        score = self.side * (np.log(forward / level) / spread + spread / 2)
        return self.sign * (forward * chance(score) - self.strike * chance(score - self.side * spread))
