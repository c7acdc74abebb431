"""The worked examples of Duffie and Pan's §2.4, §3.1 and §3.2: the two-week 99% VaR of 100 in an asset, or in puts."""

import math
from dataclasses import dataclass

import numpy as np

from engine.models.jumps.law import JumpLaw
from engine.portfolio.instruments.merton import merton

VOLATILITY = 0.15
RATE = 0.055  # Also the asset's expected return.
TWO_WEEKS = 14 / 365
TAIL = 0.01
STRIKE = 80 * math.exp(RATE)  # 80% of the one-year forward.
_BUMP = 1e-3


@dataclass(frozen=True)
class Example:
    """The total volatility is the same with jumps as without."""

    intensity: float = 0.0
    jump_size: float = 0.0

    def law(self, years: float) -> JumpLaw:
        return JumpLaw((self.intensity or 1) * years, self.intensity * (self.jump_size / VOLATILITY) ** 2)

    @property
    def asset_var(self) -> float:
        return 100 - self._price(TAIL)

    @property
    def put_var(self) -> float:
        """A put falls as the price rises, so its quantile is at the price's."""
        return self._loss(self._put(self._price(1 - TAIL), 1 - TWO_WEEKS))

    @property
    def put_var_by_delta(self) -> float:
        """Along the tangent at the two-week forward, as footnote 42 says."""
        forward = 100 * math.exp(RATE * TWO_WEEKS)
        low, middle, high = (self._put(forward + bump, 1 - TWO_WEEKS) for bump in (-_BUMP, 0, _BUMP))
        return self._loss(middle + (high - low) / (2 * _BUMP) * (self._price(1 - TAIL) - forward))

    def _price(self, probability: float) -> float:
        move = VOLATILITY * math.sqrt(TWO_WEEKS) * self.law(TWO_WEEKS).quantile(probability)
        return 100 * math.exp((RATE - VOLATILITY**2 / 2) * TWO_WEEKS + move)

    def _put(self, price: float, years: float) -> float:
        sign, forward, strike, volatility, left = np.array(
            [-1, price * math.exp(RATE * years), STRIKE, VOLATILITY, years]
        )
        return math.exp(-RATE * years) * float(
            merton(sign, forward, strike, volatility, left, self.intensity, self.jump_size)
        )

    def _loss(self, put: float) -> float:
        return 100 * (1 - put / self._put(100, 1))
