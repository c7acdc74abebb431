"""The book's first and second derivatives with respect to the factors' changes, in the base currency."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.progress import Pause, no_pause
from engine.portfolio.book import Book, Sleeve

# Bumps, in daily standard deviations. The second is wider, since a second difference magnifies a pricer's noise.
DELTA_BUMP = 0.01
GAMMA_BUMP = 0.1
STILL_FACTOR_DEVIATION = 1e-3


@dataclass(frozen=True, eq=False)
class Terms:
    """Term i adds `size[i]` × the change in `first[i]` × that in `second[i]`, if any, to position `member[i]`."""

    member: Integers
    size: Floats
    first: Integers
    second: Integers


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """Terms are listed one by one, so that memory grows with the positions and not with the square of the factors."""

    book: Book
    pause: Pause = no_pause

    @cached_property
    def linear(self) -> Terms:
        terms = []
        for sleeve, factors in self._slots():
            bumps, each = self._bumps(factors, DELTA_BUMP), np.eye(len(factors))
            up, down = np.split(self._worth(sleeve, factors, bumps, np.hstack([each, -each])), 2)
            terms += [
                (sleeve.members, size, own, own) for size, own in zip((up - down) / (2 * bumps), factors, strict=True)
            ]
        return _joined(terms)

    @cached_property
    def quadratic(self) -> Terms:
        """Half of each gamma, and the whole of each cross-gamma."""
        terms = []
        for sleeve, factors in self._slots():
            bumps, each = self._bumps(factors, GAMMA_BUMP), np.eye(len(factors))
            first, second = np.triu_indices(len(factors), 1)
            moves = np.hstack([each, each[:, first] + each[:, second]])
            worth = self._worth(sleeve, factors, bumps, np.hstack([moves, -moves, np.zeros((len(each), 1))]))
            bends, both = np.split(sum(np.split(worth[:-1], 2)) - 2 * worth[-1], [len(each)])
            terms += [(sleeve.members, bends[i] / (2 * b * b), factors[i], factors[i]) for i, b in enumerate(bumps)]
            for bend, i, j in zip(both, first, second, strict=True):
                size = (bend - bends[i] - bends[j]) / (2 * bumps[i] * bumps[j])
                terms.append((sleeve.members, size, factors[i], factors[j]))
        return _joined(terms)

    @cached_property
    def delta(self) -> Floats:
        """By factor."""
        return np.bincount(self.linear.first, self.linear.size, len(self.book.quotes.levels)).astype(float)

    @cached_property
    def net_quadratic(self) -> tuple[Floats, Integers, Integers, Integers]:
        """The net size and the two factors of each distinct product, and the product that each term belongs to."""
        terms, count = self.quadratic, len(self.delta)
        pairs, places = np.unique(terms.first * count + terms.second, return_inverse=True)
        return np.bincount(places, terms.size, len(pairs)).astype(float), pairs // count, pairs % count, places

    def second_order(self, changes: Floats) -> Floats:
        """The book's P&L from gamma alone, for changes that are factors × scenarios."""
        sizes, first, second, _ = self.net_quadratic
        return sizes @ (changes[first] * changes[second])

    def by_position(self, terms: Terms, multipliers: Floats) -> Floats:
        """The sum of each position's terms, each times its multiplier."""
        return np.bincount(terms.member, terms.size * multipliers, len(self.book.places)).astype(float)

    def time_decay(self, years: float) -> Floats:
        """Each position's profit if nothing moves."""
        decay = np.zeros(len(self.book.places))
        for sleeve in self.book.sleeves:
            for _, piece in sleeve.batches(1):
                self.pause()
                decay[piece.members] = piece.gains(piece.levels, years)[:, 0] * piece.rate
        return decay

    def _slots(self) -> list[tuple[Sleeve, Integers]]:
        """Each sleeve with the factors behind its inputs and then those of its currency legs: slots × positions."""
        return [
            (sleeve, np.vstack([sleeve.drivers, np.repeat(sleeve.legs[:, None], len(sleeve.members), axis=1)]))
            for sleeve in self.book.sleeves
            if len(sleeve.inputs) or len(sleeve.legs)
        ]

    def _bumps(self, factors: Integers, size: float) -> Floats:
        daily = self.book.yearly_volatilities[self.book.day] / np.sqrt(self.book.history.days_in_year)
        return size * np.where(daily > 1e-7, np.maximum(daily, 1e-4), STILL_FACTOR_DEVIATION)[factors]

    def _worth(self, sleeve: Sleeve, factors: Integers, bumps: Floats, moves: Floats) -> Floats:
        """Base-currency values, moves × positions. Each column of `moves` holds the number of bumps for every slot."""
        count = len(sleeve.drivers)
        distinct, places = np.unique(moves[:count], axis=1, return_inverse=True)
        worth = np.empty((len(sleeve.members), moves.shape[1]))
        for rows, piece in sleeve.batches(moves.shape[1]):
            self.pause()
            slots = list(zip(factors[:, rows], bumps[:, rows, None], [*distinct, *moves[count:]], strict=True))
            levels = [sleeve.quotes.after(bump * move, own) for own, bump, move in slots]
            worth[rows] = piece.units[:, None] * piece.pricer.prices(piece.driven(levels[:count]), 0.0)[:, places]
            for leg, power in zip(levels[count:], sleeve.powers, strict=True):
                worth[rows] *= leg**power
        return worth.T


def _joined(terms: list[tuple[Integers, Floats, Integers, Integers]]) -> Terms:
    nothing = np.empty(0, np.intp)
    parts: list[Any] = [np.concatenate([nothing, *(term[part] for term in terms)]) for part in range(4)]
    return Terms(*parts)


def swings(greeks: Sensitivities, moves: Floats) -> Floats:
    """The most that each factor's move, alone and either way, changes the quadratic book's value."""
    sizes, first, second, _ = greeks.net_quadratic
    bends = np.bincount(first[first == second], sizes[first == second], len(moves))
    return np.abs(greeks.delta) * moves + np.abs(bends) * moves**2
