"""What every way of revaluing offers, and the conversion of each sleeve's gains to the base currency."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.core.arrays import Floats
from engine.core.progress import Pause, no_pause
from engine.market.axis import Axis
from engine.portfolio.book import Sleeve


class Revaluer(Protocol):
    """`draws` is factors × scenarios, on the axis that the revaluer was made for."""

    def pnl(self, draws: Floats, pause: Pause = no_pause) -> Floats:
        """The book's profit in each scenario."""

    def weighted(self, draws: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        """Each position's profit, summed over the scenarios with each column of `weights`: positions × columns."""


class SleeveValuer(Revaluer, Protocol):
    """The same for one sleeve, in its own currency."""

    @property
    def sleeve(self) -> Sleeve: ...


@dataclass(frozen=True, eq=False)
class Converted:
    """A sleeve's profit is its gain at the new exchange rate, and the change in that rate on today's value."""

    valuers: Sequence[SleeveValuer]
    axis: Axis
    positions: int

    def pnl(self, draws: Floats, pause: Pause = no_pause) -> Floats:
        total = np.zeros(draws.shape[1])
        for valuer, rates in zip(self.valuers, self._rates(draws), strict=True):
            sleeve = valuer.sleeve
            total += rates * valuer.pnl(draws, pause) + (rates - sleeve.rate) * (sleeve.units @ sleeve.prices)
        return total

    def weighted(self, draws: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        sums = np.zeros((self.positions, weights.shape[1]))
        for valuer, rates in zip(self.valuers, self._rates(draws), strict=True):
            sleeve = valuer.sleeve
            translation = np.outer(sleeve.units * sleeve.prices, (rates - sleeve.rate) @ weights)
            sums[sleeve.members] += valuer.weighted(draws, weights * rates[:, None], pause) + translation
        return sums

    def _rates(self, draws: Floats) -> list[Floats]:
        known: dict[bytes, Floats] = {}
        keys = []
        for sleeve in (valuer.sleeve for valuer in self.valuers):
            keys.append(sleeve.legs.tobytes() + sleeve.powers.tobytes())
            if keys[-1] not in known:
                known[keys[-1]] = sleeve.rates(self.axis.changes(draws[sleeve.legs], sleeve.legs))
        return [known[key] for key in keys]
