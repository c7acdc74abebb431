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

# Dollars for one unit, to the nearest few times, in the decades since 1990. Only powers of ten are judged by them.
_ROUGH_WORTH = {
    **dict.fromkeys((*_DEAR, "SGD"), 1.0),
    "PLN": 0.3,
    "MYR": 0.3,
    "ILS": 0.3,
    "CNY": 0.14,
    "CNH": 0.14,
    "DKK": 0.15,
    "HKD": 0.13,
    "NOK": 0.12,
    "SEK": 0.12,
    "ZAR": 0.1,
    "MXN": 0.08,
    "CZK": 0.04,
    "TWD": 0.03,
    "THB": 0.03,
    "PHP": 0.02,
    "INR": 0.017,
    "ISK": 0.01,
    "JPY": 0.008,
    "HUF": 0.004,
    "CLP": 0.0015,
    "KRW": 0.0009,
    "COP": 0.0004,
    "IDR": 0.0001,
    "VND": 0.00005,
}
LEAST_LOT = 25.0  # Times the rough level.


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


def likely_lot(pair: tuple[str, str], level: float) -> int | None:
    """For how many units the level would make sense, where it is far too high for one of a small currency."""
    unit, quote = (_ROUGH_WORTH.get(currency, 0.0) for currency in pair)
    if not (0 < unit < 0.2 and quote) or (times := level * quote / unit) < LEAST_LOT:
        return None
    return max(100, 10 ** round(np.log10(times)))


def _logs(market: Market, legs: Sequence[Leg], until: np.datetime64) -> Floats | None:
    levels = market.values[:, [market.column(name) for name, _ in legs]]
    rows = np.flatnonzero((levels > 0).all(axis=1) & (market.dates <= until))[-DAYS_COMPARED:]
    if not len(rows) or market.dates[rows[-1]] < until - LONGEST_BREAK:
        return None
    return np.log(levels[rows]) * [-power for _, power in legs]
