"""How many scenarios are enough: the large-deviations bound of Duffie and Pan's Appendix B."""

import math
from dataclasses import dataclass

from scipy.special import bdtr, rel_entr


@dataclass(frozen=True)
class Mistake:
    """Taking the loss that is truly not exceeded with probability `true` for one with `claimed`, or more."""

    true: float
    claimed: float

    @property
    def rate(self) -> float:
        """The paper's Γ."""
        return float(rel_entr(self.claimed, self.true) + rel_entr(1 - self.claimed, 1 - self.true))

    def bound(self, scenarios: int) -> float:
        """Its chance is at most this, whatever the distribution of P&L."""
        return math.exp(-self.rate * scenarios)

    def chance(self, scenarios: int) -> float:
        return float(bdtr(math.floor(round(scenarios * (1 - self.claimed), 6)), scenarios, 1 - self.true))

    def enough(self, certainty: float) -> int:
        """To the nearest whole number: the bound has far more slack than that."""
        return max(1, round(-math.log(1 - certainty) / self.rate))
