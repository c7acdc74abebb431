"""Every position priced in every scenario: the plain twin of the faster ways."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.progress import Pause, no_pause
from engine.market.axis import Axis, ChangeAxis
from engine.portfolio.book import Book, Sleeve
from engine.portfolio.revaluation.base import Converted
from engine.portfolio.revaluation.crossed import through_crosses


@dataclass(frozen=True, eq=False)
class ExactValuer:
    sleeve: Sleeve
    axis: Axis
    years: float

    def pnl(self, draws: Floats, pause: Pause = no_pause) -> Floats:
        total = np.zeros(draws.shape[1])
        for _, gains in self._gains(draws, pause):
            total += gains.sum(axis=0)
        return total

    def weighted(self, draws: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        sums = np.zeros((len(self.sleeve.members), weights.shape[1]))
        for rows, gains in self._gains(draws, pause):
            sums[rows] = gains @ weights
        return sums

    def _gains(self, draws: Floats, pause: Pause) -> Iterator[tuple[slice, Floats]]:
        if not len(self.sleeve.inputs):
            return
        factors, places = np.unique(self.sleeve.inputs, return_inverse=True)
        levels = self.sleeve.quotes.after(self.axis.changes(draws[factors], factors), factors)
        for rows, piece in self.sleeve.batches(draws.shape[1]):
            pause()
            yield rows, piece.gains([levels[input_places[rows]] for input_places in places], self.years)


def exact_revaluer(book: Book, axis: Axis, years: float, pause: Pause = no_pause) -> Converted:
    def exact(sleeve: Sleeve, own: Axis) -> list[ExactValuer]:
        return [ExactValuer(sleeve, own, years)]

    valuers = [valuer for sleeve in book.sleeves for valuer in through_crosses(sleeve, axis, exact)]
    return Converted(valuers, axis, len(book.places))


def position_pnl(book: Book, changes: Floats, years: float, pause: Pause = no_pause) -> Floats:
    """Positions × scenarios, for a few scenarios given as factors × scenarios."""
    revaluer = exact_revaluer(book, ChangeAxis(np.ones(len(changes))), years)
    return revaluer.weighted(changes, np.eye(changes.shape[1]), pause)
