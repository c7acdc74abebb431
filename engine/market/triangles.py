"""An exchange rate against what the market's other pairs say that it is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.market.currencies import Leg, Pairs, pair_of, routes_between
from engine.market.gaps import LONGEST_BREAK
from engine.market.market import Market

DAYS_COMPARED = 250
MOST_TRIANGLES = 4
WIDEST_GAP = 0.01  # Rates that are fixed at different hours seldom differ by more,
WIDEST_GAP_IN_USUAL = 8.0  # unless they usually do.

# Each of the second kind has always been worth a fraction of any of the first.
_DEAR = frozenset(["USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD"])
_CHEAP = frozenset(
    ["JPY", "KRW", "INR", "IDR", "HUF", "CZK", "SEK", "NOK", "DKK", "HKD", "TWD", "THB", "PHP", "CLP", "COP", "VND"]
)


@dataclass(frozen=True, eq=False)
class Triangle:
    name: str
    legs: tuple[Leg, ...]  # The other way round, which may also be a second series of the same pair.
    logs: Floats  # Days × the pair and then its legs, signed so that each row should add up to zero.

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *(name for name, _ in self.legs))

    @property
    def quoted(self) -> Floats:
        return self.logs[:, 0]

    @property
    def implied(self) -> Floats:
        return -self.logs[:, 1:].sum(axis=1)

    @property
    def gap(self) -> float:
        """How far the logarithm of the quote is out, today or as a rule. Zero if the triangle closes."""
        gaps = self.quoted - self.implied
        usual = float(np.median(np.abs(np.diff(gaps)))) if len(gaps) > 1 else 0.0
        if abs(gaps[-1]) > max(WIDEST_GAP, WIDEST_GAP_IN_USUAL * usual):
            return float(gaps[-1])
        return lasting if (lasting := float(np.median(np.abs(gaps)))) > max(WIDEST_GAP, 3 * usual) else 0.0

    @property
    def backwards(self) -> tuple[str, ...]:
        """Those that would close the triangle if turned over. Of two series of one pair, either would."""
        gaps = self.logs.sum(axis=1, keepdims=True)
        turned = np.median(np.abs(gaps - 2 * self.logs), axis=0)
        closing = turned < min(WIDEST_GAP, np.median(np.abs(gaps)) / 5)
        return tuple(name for name, closes in zip(self.names, closing, strict=True) if closes)


def triangles(market: Market, pairs: Pairs, name: str, until: np.datetime64) -> Iterator[Triangle]:
    """Those that were still quoted about `until`."""
    pair = pair_of(market.series[market.column(name)])
    others = [legs for legs in (routes_between(pairs, *pair) if pair else ()) if legs[0][0] != name]
    for legs in others[:MOST_TRIANGLES]:
        if (logs := _logs(market, [(name, -1), *legs], until)) is not None:
            yield Triangle(name, legs, logs)


def upside_down(pair: tuple[str, str], level: float) -> bool:
    """Whether the level is on the wrong side of one, for the few pairs where that is certain."""
    unit, quote = pair
    return (unit in _CHEAP and quote in _DEAR and level > 2) or (unit in _DEAR and quote in _CHEAP and 0 < level < 0.5)


def _logs(market: Market, legs: Sequence[Leg], until: np.datetime64) -> Floats | None:
    levels = market.values[:, [market.column(name) for name, _ in legs]]
    rows = np.flatnonzero((levels > 0).all(axis=1) & (market.dates <= until))[-DAYS_COMPARED:]
    if not len(rows) or market.dates[rows[-1]] < until - LONGEST_BREAK:
        return None
    return np.log(levels[rows]) * [-power for _, power in legs]
