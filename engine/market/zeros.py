"""Tells a zero that stands for a missing price from one that a series really reached."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.corrections import Correction
from engine.core.findings import Code, Cure, Finding
from engine.core.wording import listed
from engine.market.market import Market, SeriesInfo

FEWEST_PRICES = 10
LEAST_LEAP = 8.0  # Usual daily moves, from the prices on both sides down to zero.

ZERO_LEFT_OUT = Code("zero-left-out", "caution", "A zero among sound prices is taken as a missing value.")
LONE_ZERO_IS_MISSING = Correction(
    "lone-zero-is-missing",
    2,
    "A zero among sound prices is a missing value. Before, it was a real level, and turned all of the series' history "
    "to absolute changes.",
)


def left_out_zeros(market: Market, columns: Sequence[int]) -> Iterator[tuple[int, Flags]]:
    """The place among `columns` of each series that has such zeros, and their rows."""
    for place in np.flatnonzero(market.has_zero[list(columns)]).tolist():
        rows = lone_zeros(market.series[columns[place]], market.values[:, columns[place]])
        if rows.any() and LONE_ZERO_IS_MISSING.applies():
            yield place, rows


def zero_findings(market: Market, columns: Sequence[int]) -> Iterator[Finding]:
    for place, rows in left_out_zeros(market, columns):
        name = market.names[columns[place]]
        yield ZERO_LEFT_OUT(
            f"{name} is zero on {listed(map(str, market.dates[rows]), 4)}, among prices far above that, so it is taken "
            "to have no value then.",
            [name],
            remedies=[Cure("The zero is real", f"changes:{name}=absolute")],
        )


def lone_zeros(info: SeriesInfo, levels: Floats) -> Flags:
    """Zeros among prices that are never negative, and never near zero on the days beside them."""
    zero: Flags = levels == 0
    if not zero.any():
        return zero
    prices = np.flatnonzero(levels > 0)
    settled = info.content != "levels" or info.changes == "absolute"
    if settled or (levels < 0).any() or len(prices) < max(FEWEST_PRICES, zero.sum()):
        return np.zeros_like(zero)
    after = np.searchsorted(prices, np.flatnonzero(zero))
    for place in np.unique(after).tolist():
        near = levels[prices[max(place - FEWEST_PRICES, 0) : place + FEWEST_PRICES]]
        steps = np.abs(np.diff(near if np.ptp(near) else levels[prices]))
        beside = levels[prices[max(place - 1, 0) : place + 1]].min()
        if not steps.any() or beside < LEAST_LEAP * np.median(steps[steps > 0]):
            return np.zeros_like(zero)
    return zero
