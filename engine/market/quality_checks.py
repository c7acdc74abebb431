"""What the tests for suspect levels share. They run before every result, so the whole table is screened at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.market.gaps import carried_forward
from engine.market.market import Market
from engine.market.meaning import QUOTED_AS_RATES, meaning_of

# Only a price can split. A rate moves by absolute changes.
Sort = Literal["price", "exchange rate", "volatility", "rate"]

SCREEN = 4.0  # Times a series' mean absolute change. Smaller moves are not looked at.
MOST_ZEROS = 0.02  # The share of a price's days that can be zero or less, before it is taken for a rate.
PEER_DAYS = 100
_SORTS: dict[str, Sort] = {"fx": "exchange rate", "volatility": "volatility"}


@dataclass(frozen=True)
class Suspect:
    kind: str
    column: int
    row: int
    last_row: int
    size: float  # A move in standard deviations, a run's length, or a rounding step.
    # By which its levels seem to have been multiplied, or its moves should be. After a stale run, the size of the move.
    factor: float = 1.0
    like: str = ""  # What explains it: "split", "unit", "inverted", "zero", "digits", or "real" if it may well be.
    returns: bool = False  # It is a stretch, after which the series comes back.
    coarseness: float = 0.0  # A rounding step, in daily standard deviations.


@dataclass(frozen=True)
class Peer:
    column: int
    correlation: float
    explained: Floats  # The part of each day's move that goes with the peer's.
    left_over: Floats
    usual: float  # The standard deviation of what is left over on other days.


@dataclass(frozen=True, eq=False)
class Levels:
    """`values` is days × series, with NaN for what is missing."""

    values: Floats
    names: Sequence[str]
    market: Market  # Which says what each series is.

    @cached_property
    def present(self) -> Flags:
        return ~np.isnan(self.values)

    @cached_property
    def complete(self) -> bool:
        return bool(self.present.all())

    @cached_property
    def counts(self) -> Integers:
        return np.full(len(self.names), len(self.values)) if self.complete else self.present.sum(axis=0)

    @cached_property
    def filled(self) -> Floats:
        return carried_forward(self.values, self.present)

    @cached_property
    def steps(self) -> Floats:
        """Row t leads from day t to day t + 1, and is zero where that has no value."""
        steps = self.filled[1:] - self.filled[:-1]
        if not self.complete:
            steps[np.isnan(steps)] = 0
        return steps

    @cached_property
    def still(self) -> Flags:
        return np.asarray(self.values[1:] == self.filled[:-1])

    @cached_property
    def positive(self) -> Flags:
        """By series."""
        return np.asarray(np.fmin.reduce(self.values, axis=0) > 0)

    @cached_property
    def sizes(self) -> Floats:
        """Of the steps: as shares of the lower level, where a series is positive."""
        lower = np.fmin(self.filled[1:], self.filled[:-1])
        lower[:, ~self.positive] = 1
        sizes = np.abs(np.divide(self.steps, lower, out=lower), out=lower)
        return sizes if self.complete else np.nan_to_num(sizes, copy=False)

    @cached_property
    def usual(self) -> Floats:
        """Each series' mean size of step."""
        sizes, count = self.sizes, np.maximum(self.counts - 1, 1)
        usual: Floats = sizes.sum(axis=0) / count
        # Wild prints must not hide the others by raising the mean.
        for column in np.flatnonzero(sizes.max(axis=0) > 0.05 * count * usual):
            for _ in range(3):
                usual[column] = np.minimum(sizes[:, column], SCREEN * usual[column]).sum() / count[column]
        return usual

    @cached_property
    def large(self) -> Flags:
        """The steps that are worth a closer look."""
        with np.errstate(all="ignore"):
            large = self.sizes > SCREEN * self.usual
            # A rate near zero changes its unit without a large step.
            ratios = self.filled[1:, ~self.positive] / self.filled[:-1, ~self.positive]
            large[:, ~self.positive] |= (ratios > 20) | ((ratios > 0) & (ratios < 0.05))
        return large

    def own(self, column: int) -> tuple[Integers, Floats]:
        """The rows on which a series has a value, and those values."""
        rows = np.flatnonzero(self.present[:, column])
        return rows, self.values[rows, column]

    def sort(self, column: int) -> Sort:
        meaning, levels = meaning_of(self.market, self.names[column]), self.own(column)[1]
        if meaning.asset_class in QUOTED_AS_RATES or (levels <= 0).sum() > max(MOST_ZEROS * len(levels), 1):
            return "rate"
        return _SORTS.get(meaning.asset_class, "price")

    def peer(self, column: int, first: int, last: int) -> Peer | None:
        """The series that it follows most closely around the steps `first` to `last`, leaving those out."""
        start = max(first - PEER_DAYS, 0)
        steps = self.steps[start : last + 1 + PEER_DAYS // 4]
        own = slice(first - start, last + 1 - start)
        others = np.concatenate([steps[: own.start], steps[own.stop :]])
        if len(others) < PEER_DAYS / 4:
            return None
        with np.errstate(all="ignore"):
            together, squares = others[:, column] @ others, np.einsum("ij,ij->j", others, others)
            correlations = np.nan_to_num(together / np.sqrt(squares * squares[column]))
        correlations[column] = 0
        peer = int(np.abs(correlations).argmax())
        # The best of many unrelated series is correlated by chance.
        if abs(correlations[peer]) < min(4 / np.sqrt(len(others)), 0.8):
            return None
        slope = together[peer] / squares[peer]
        explained, usual = slope * steps[own, peer], float(np.std(others[:, column] - slope * others[:, peer]))
        return Peer(peer, float(correlations[peer]), explained, steps[own, column] - explained, usual)


def runs_of(flags: Flags) -> tuple[Integers, Integers]:
    """Where each run of true values starts, and where the next false one is."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]
