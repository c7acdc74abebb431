"""Grades findings by what they could do to one book's risk."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.findings import Finding
from engine.core.progress import Pause, no_pause
from engine.market.history import ENOUGH_CHANGES
from engine.portfolio.book import Book
from engine.portfolio.sensitivities import Sensitivities
from engine.portfolio.specific import Specific

LARGEST_EFFECT = 1e3  # Of a doubt about one leg of a perfect hedge.
WILD_SHARE, WILD_TIMES = 0.04, 3.0  # A move counts for at most so many times the size that this share of days exceed.


def graded(
    findings: Iterable[Finding], book: Book, headline: float | None = None, scales: "Scales | None" = None
) -> tuple[Finding, ...]:
    """Those with a doubt take their severity from it and, given the `headline` figure, an amount."""
    scales = scales or Scales(book)
    weighed = []
    for finding in findings:
        effect = finding.effect
        if effect is None and finding.doubt is not None and book.history.today:
            effect = scales.effect(finding.subjects, finding.doubt)
        # A headline of nothing, times the largest effect, is no estimate of what is at stake.
        estimable = finding.amount is None and not np.isclose(effect or 0.0, LARGEST_EFFECT)
        weighed.append(finding if effect is None else finding.weighed(effect, headline if estimable else None))
    return tuple(weighed)


class Scales:
    """Weighs a part of a book against the whole, by their P&L over the last year to second order."""

    def __init__(self, book: Book, pause: Pause = no_pause) -> None:
        self._book, self._greeks = book, Sensitivities(book, pause)

    def effect(self, subjects: Iterable[str], doubt: float) -> float | None:
        """By what share the book's risk changes if that of the subjects is out by `doubt`, either way.

        With no subjects the doubt is about the whole book. None if they are not in it.
        """
        if not (names := set(subjects)):
            return doubt
        factors = self._book.history.resting_on(names)
        positions = np.zeros(len(self._book.places), bool)
        positions[[place for name in names for place in self._places.get(name, ())]] = True
        if not (factors.any() or positions.any()):
            return None
        part, size = doubt * self._pnl(factors, positions), np.hypot(np.linalg.norm(self._whole), self._specific)
        # A risk cannot be overstated by more than all of it.
        sizes = np.linalg.norm([self._whole + part, self._whole - part / max(doubt, 1.0)], axis=1)
        change = float(np.abs(np.hypot(sizes, self._specific) - size).max())
        return change and change / max(float(size), change / LARGEST_EFFECT)

    @property
    def deviation(self) -> float:
        """Of the book's daily P&L."""
        return float(np.hypot(np.linalg.norm(self._whole), self._specific)) / len(self._changes) ** 0.5

    def gain(self, series: str, day: int) -> float:
        """What today's book makes, to first order, on that day's move in one series."""
        history = self._book.history
        factors = history.resting_on([series])
        return float(self._greeks.delta[factors] @ history.changes[day - 1, factors])

    def exposure(self, series: str) -> float:
        """The money that rides on today's level of a series."""
        history = self._book.history
        per_share = np.where(history.kinds == "absolute", history.levels[-1], 1.0)
        return float(np.abs(self._greeks.delta * per_share)[history.resting_on([series])].sum())

    @cached_property
    def _changes(self) -> Floats:
        """Tamed, or one bad price would make its holding seem the whole book, and every other doubt a trifle."""
        changes = self._book.history.changes[-ENOUGH_CHANGES:]
        sizes = np.abs(changes)
        rank = int(len(sizes) * (1 - WILD_SHARE))
        limits = WILD_TIMES * np.partition(sizes, rank, axis=0)[rank]
        limits[limits == 0] = np.inf
        return np.clip(changes, -limits, limits)

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, name in enumerate(self._book.ids):
            places.setdefault(name, []).append(place)
        return places

    @cached_property
    def _specific(self) -> float:
        """On the scale of `_whole`. It is all the risk that a hedged book of proxied names has."""
        specific = Specific.of(self._book)
        return specific.deviation * len(self._changes) ** 0.5 if specific else 0.0

    @cached_property
    def _whole(self) -> Floats:
        return self._pnl(np.ones(self._changes.shape[1], bool), np.zeros(len(self._book.places), bool))

    def _pnl(self, factors: Flags, positions: Flags) -> Floats:
        changes, linear = self._changes, self._greeks.linear
        own = factors[linear.first] | positions[linear.member]
        deltas = np.bincount(linear.first[own], linear.size[own], changes.shape[1])
        held = np.flatnonzero(deltas)
        pnl = changes[:, held] @ deltas[held]
        if self._book.has_options:
            terms, (_, first, second, places) = self._greeks.quadratic, self._greeks.net_quadratic
            own = factors[terms.first] | factors[terms.second] | positions[terms.member]
            sizes = np.bincount(places[own], terms.size[own], len(first))
            used = np.flatnonzero(sizes)
            pnl = pnl + (changes[:, first[used]] * changes[:, second[used]]) @ sizes[used]
        return pnl
