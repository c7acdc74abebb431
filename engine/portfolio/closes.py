"""Closes and exchange rates straight from the market, for checking a file. No position is priced on them."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.market.currencies import conversion
from engine.market.market import Market


@dataclass(frozen=True, eq=False)
class Closes:
    market: Market
    as_of: date | None = None
    _rates: dict[tuple[str, str], float | None] = field(default_factory=dict)

    @cached_property
    def days(self) -> int:
        return int(np.searchsorted(self.market.dates, np.datetime64(self.as_of or date.max), "right"))

    def levels(self, name: str) -> Floats | None:
        column = self.market.find(name)
        if column is None or self.market.series[column].content != "levels":
            return None
        return self.market.values[: self.days, column]

    def last(self, name: str) -> float | None:
        levels = self.levels(name)
        if levels is None or not len(levels):
            return None
        known = levels[~np.isnan(levels)] if np.isnan(levels[-1]) else levels
        return float(known[-1]) if len(known) and known[-1] > 0 else None

    def rate(self, currency: str, into: str) -> float | None:
        """A blank is no currency, and is not converted."""
        if currency == into or not (currency and into):
            return 1.0
        if (currency, into) not in self._rates:
            legs = conversion(self.market, currency, into, self.as_of) or ()
            factors = [level**power for name, power in legs if (level := self.last(name))]
            self._rates[currency, into] = float(np.prod(factors)) if legs and len(factors) == len(legs) else None
        return self._rates[currency, into]
