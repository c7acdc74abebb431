"""Positions on a cross rate: the rate is worked out from the draws of its two currencies, and then priced as usual."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.progress import Pause, no_pause
from engine.market.axis import Axis, ChangeAxis
from engine.portfolio.book import Sleeve
from engine.portfolio.revaluation.base import SleeveValuer


@dataclass(frozen=True, eq=False)
class CrossedValuer:
    inner: SleeveValuer  # On the changes of factors and crosses.
    axis: Axis

    @property
    def sleeve(self) -> Sleeve:
        return self.inner.sleeve

    def pnl(self, draws: Floats, pause: Pause = no_pause) -> Floats:
        return self.inner.pnl(self._changes(draws), pause)

    def weighted(self, draws: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        return self.inner.weighted(self._changes(draws), weights, pause)

    def _changes(self, draws: Floats) -> Floats:
        changes, factors = np.zeros(draws.shape), np.unique(self.sleeve.drivers)
        changes[factors] = self.axis.changes(draws[factors], factors)
        return self.sleeve.quotes.with_crosses(changes)


def through_crosses(
    sleeve: Sleeve, axis: Axis, valuers: Callable[[Sleeve, Axis], Iterable[SleeveValuer]]
) -> Iterator[SleeveValuer]:
    if not sleeve.crossed.any():
        yield from valuers(sleeve, axis)
        return
    # As if its currencies were unrelated, which is near enough for laying a grid.
    each_alone = sleeve.quotes.with_crosses(np.diag(axis.deviations))
    for valuer in valuers(sleeve, ChangeAxis(np.linalg.norm(each_alone, axis=1))):
        yield CrossedValuer(valuer, axis)
