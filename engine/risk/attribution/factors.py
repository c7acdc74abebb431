"""Splits a book's profit under given changes between its factors, by exact prices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.progress import Pause, no_pause
from engine.portfolio.book import Book, Sleeve

TIME_DECAY = "Time decay"
CROSS_EFFECTS = "Cross effects"


@dataclass(frozen=True, eq=False)
class FactorSplit:
    """Each array has a column for each scenario. The three kinds of part add up to the book's P&L."""

    factors: tuple[str, ...]
    alone: Floats  # What each factor's move would have made had no other moved: factors × scenarios.
    time_decay: Floats  # What ageing makes when nothing moves.
    cross_effects: Floats  # What factors make only by moving together, as a foreign share and its currency do.

    @property
    def names(self) -> tuple[str, ...]:
        """Of the rows of `parts`."""
        return (*self.factors, TIME_DECAY, CROSS_EFFECTS)

    @property
    def parts(self) -> Floats:
        return np.vstack([self.alone, self.time_decay, self.cross_effects])

    @property
    def total(self) -> Floats:
        return self.parts.sum(axis=0)


def split_by_factor(book: Book, changes: Floats, years: float, pause: Pause = no_pause) -> FactorSplit:
    """`changes` is rows × scenarios, and the book grows `years` older in each. A factor's rows all move together."""
    count = changes.shape[1]
    alone, decay, cross = np.zeros((len(book.history.names), count)), 0.0, np.zeros(count)
    moved = book.quotes.after(changes, np.arange(len(changes)))
    for sleeve in book.sleeves:
        for _, piece in sleeve.batches(count):
            pause()
            rows = slot_factors(piece)
            factors, today = book.origins[rows], [book.quotes.levels[row, None] for row in rows]
            still = _worth(piece, today, years)
            decay += float(still.sum() - piece.units @ piece.prices * piece.rate)
            explained = np.zeros(count)
            for slot, own in enumerate(factors):
                # One series can be both an option's underlying and its exchange rate. It counts once, in both roles.
                first = ~(factors[:slot] == own).any(axis=0)
                if first.any():
                    slots = zip(factors, rows, today, strict=True)
                    levels = [_where(factor == own, moved[row], now) for factor, row, now in slots]
                    gains = (_worth(piece, levels, years) - still)[first]
                    np.add.at(alone, own[first], gains)
                    explained += gains.sum(axis=0)
            if (factors != factors[:1]).any():
                cross += (_worth(piece, list(moved[rows]), years) - still).sum(axis=0) - explained
    return FactorSplit(book.history.names, alone, np.full(count, decay), cross)


def slot_factors(sleeve: Sleeve) -> Integers:
    """The factors behind each position's inputs, then those of its currency legs: slots × positions."""
    legs = np.repeat(sleeve.legs[:, None], len(sleeve.members), axis=1)
    return np.vstack([sleeve.drivers.reshape(-1, len(sleeve.members)), legs])


def _where(moves: np.ndarray, moved: Floats, today: Floats) -> Floats:
    return np.where(moves[:, None], moved, today)


def _worth(sleeve: Sleeve, levels: Sequence[Floats], years: float) -> Floats:
    """Each position's value in the base currency, at the given levels of its slots."""
    count = len(sleeve.drivers)
    worth = sleeve.units[:, None] * sleeve.pricer.prices(sleeve.driven(levels[:count]), years)
    for leg, power in zip(levels[count:], sleeve.powers, strict=True):
        worth = worth * leg**power
    return worth
