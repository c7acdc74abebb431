"""The risk that names which follow a proxy have of their own: normal log changes, independent from name to name.

It is no factor, since ten thousand factors would be too many and a made-up history would correlate them by chance.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats, Integers
from engine.portfolio.book import Book, Sleeve
from engine.portfolio.followers import in_own_terms
from engine.portfolio.instruments.linear import Linear
from engine.portfolio.instruments.proxied import Proxied

SPECIFIC_RISK = "Specific risk"
BUMP = 0.1  # Of a day's specific move.


def following(book: Book) -> Iterator[tuple[Sleeve, Proxied]]:
    return ((sleeve, sleeve.pricer) for sleeve in book.sleeves if isinstance(sleeve.pricer, Proxied))


@dataclass(frozen=True, eq=False)
class Specific:
    """A position makes `slopes` × z + `bends` × z² on a day when its name's own move is z standard deviations."""

    names: np.ndarray  # In order.
    members: Integers  # The positions that have such risk,
    owners: Integers  # and the name of each.
    slopes: Floats
    bends: Floats
    leverage: Floats  # The deviation of the move that its proxy gives the name, over that of its own.
    positions: int

    @classmethod
    def of(cls, book: Book, unsaid: float = 0.0) -> "Specific | None":
        """`unsaid` is the yearly volatility of names for which the user gave none. None if no name has any."""
        parts = []
        for whole, _ in following(book):
            for _, sleeve in whole.batches(2):
                pricer = sleeve.pricer
                assert isinstance(pricer, Proxied)
                yearly = np.nan_to_num(pricer.specific[:, 0], nan=unsaid)
                if (risky := yearly > 0).any():
                    led = pricer.beta[:, 0] * book.input_volatilities[book.day, sleeve.inputs[0]]
                    terms = _terms(in_own_terms(sleeve), yearly / np.sqrt(book.history.days_in_year))
                    own = pricer.name, sleeve.members, *terms, led / np.where(risky, yearly, 1.0)
                    parts.append([each[risky] for each in own])
        if not parts:
            return None
        keys, members, slopes, bends, leverage = map(np.concatenate, zip(*parts, strict=True))
        names, owners = np.unique(keys, return_inverse=True)
        return cls(names, members, owners, slopes, bends, leverage, len(book.places))

    def by_name(self, amounts: Floats) -> Floats:
        return np.bincount(self.owners, amounts, len(self.names)).astype(float)

    def by_position(self, amounts: Floats) -> Floats:
        return np.bincount(self.members, amounts, self.positions).astype(float)

    def covariances(self, days: float = 1.0, with_gamma: bool = True) -> Floats:
        """Of each of `members` with the whole, to second order. They add up to its variance."""
        linear = days * self.slopes * self.by_name(self.slopes)[self.owners]
        curved = self.bends * self.by_name(self.bends)[self.owners] * (2 + 4 * self.leverage**2)
        return linear + with_gamma * days**2 * curved

    @cached_property
    def deviation(self) -> float:
        """Over one day."""
        return float(np.sqrt(max(self.covariances().sum(), 0.0)))

    def covariance(self, other: "Specific", but: ArrayLike = ()) -> float:
        """To first order, with another book's over one day, `but` for some names."""
        shared, own, theirs = np.intersect1d(self.names, other.names, return_indices=True)
        products = self.by_name(self.slopes)[own] * other.by_name(other.slopes)[theirs]
        return float(products[~np.isin(shared, but)].sum())


def _terms(sleeve: Sleeve, daily: Floats) -> tuple[Floats, Floats]:
    levels = sleeve.levels[0] * (1 + BUMP * np.outer(daily, [1, -1]))
    up, down = sleeve.gains([levels, *sleeve.levels[1:]], 0.0).T * sleeve.rate
    return (up - down) / (2 * BUMP), (up + down) / (2 * BUMP**2) * (not isinstance(sleeve.pricer, Linear))
