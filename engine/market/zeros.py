"""Tells a zero that stands for a missing price from one that a series really reached."""

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.market.market import SeriesInfo

FEWEST_PRICES = 10
LEAST_LEAP = 8.0  # Usual daily moves, from the prices on both sides down to zero.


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
        steps = np.abs(np.diff(near))
        beside = levels[prices[max(place - 1, 0) : place + 1]].min()
        if steps.any() and beside < LEAST_LEAP * np.median(steps[steps > 0]):
            return np.zeros_like(zero)
    return zero
