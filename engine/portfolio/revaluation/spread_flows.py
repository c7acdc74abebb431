"""Bonds at a spread, netted onto a few payments, so that a scenario costs nothing for each further position.

What a scenario does to a payment's value, as a ratio, is very nearly a parabola in its time within one interval of
the curve, and in its spread. So each payment is shared out among the few nodes around it.
"""

import numpy as np

from engine.core.arrays import Floats
from engine.core.cubic import CELLS_IN_CACHE
from engine.core.progress import Pause, no_pause
from engine.market.axis import Axis
from engine.portfolio.book import Sleeve
from engine.portfolio.instruments.credit import SpreadBond, discounts

# Chebyshev's, between 0 and 1.
TWO_NODES, NODES = ((1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2 for count in (2, 3))
NARROW_RANGE = 0.03  # Of spreads, over which a straight line serves.
DISTRESSED = 0.25  # Wider spreads get nodes of their own, lest they stretch those of sound bonds.


class SpreadFlowValuer:
    def __init__(self, sleeve: Sleeve, pricer: SpreadBond, axis: Axis, years: float) -> None:
        self.sleeve, self._pricer, self._axis = sleeve, pricer, axis
        times, amounts = pricer.flows(years)
        owners, payments = np.nonzero(amounts)
        times, spreads = times[owners, payments], pricer.spread[owners, 0]
        intervals, shares = pricer.curve.locate(times)
        starts, steps = pricer.curve_logs(sleeve.levels)
        logs = starts[intervals, 0] + shares * steps[intervals, 0]
        values = amounts[owners, payments] * sleeve.units[owners] * discounts(logs, times, spreads)
        self._carry = np.bincount(owners, values, len(amounts)) - sleeve.prices * sleeve.units

        self._intervals, places = np.unique(intervals, return_inverse=True)
        nodes = pricer.curve.nodes
        self._times = nodes[self._intervals, None] + np.diff(nodes)[self._intervals, None] * NODES
        self._spreads, by_spread = _spread_nodes(spreads)
        self._today = self._discounts(sleeve.levels)
        self._owners, self._places = owners, places
        self._shares = values[:, None, None] * _weights(NODES, shares)[:, :, None] * by_spread[:, None, :]
        netted = np.zeros(self._today.shape[:-1])
        np.add.at(netted, places, self._shares)
        self._sizes, self._worth = (netted / self._today[..., 0]).ravel(), netted.sum()

    def pnl(self, draws: Floats, pause: Pause = no_pause) -> Floats:
        total = np.empty(draws.shape[1])
        for scenarios in self._stretches(draws):
            pause()
            factors = self._discounts(self._levels(draws[:, scenarios]))
            total[scenarios] = self._sizes @ factors.reshape(len(self._sizes), -1)
        return total - self._worth + self._carry.sum()

    def weighted(self, draws: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        gains = np.zeros((*self._today.shape[:-1], weights.shape[1]))
        for scenarios in self._stretches(draws):
            pause()
            gains += (self._discounts(self._levels(draws[:, scenarios])) / self._today - 1) @ weights[scenarios]
        sums = np.outer(self._carry, weights.sum(axis=0))
        for column in range(weights.shape[1]):
            pause()
            by_payment = np.einsum("pts,pts->p", self._shares, gains[self._places, ..., column])
            sums[:, column] += np.bincount(self._owners, by_payment, len(sums))
        return sums

    def _stretches(self, draws: Floats) -> list[slice]:
        size = max(1, CELLS_IN_CACHE // len(self._sizes))
        return [slice(first, first + size) for first in range(0, draws.shape[1], size)]

    def _levels(self, draws: Floats) -> list[Floats]:
        factors = self.sleeve.inputs[:, 0]
        return list(self.sleeve.quotes.after(self._axis.changes(draws[factors], factors), factors)[:, None])

    def _discounts(self, levels: list[Floats]) -> Floats:
        """Intervals × times × spreads × scenarios."""
        starts, steps = self._pricer.curve_logs(levels)
        logs = starts[self._intervals, None] + NODES[:, None] * steps[self._intervals, None]
        spreads = self._spreads[:, None] + self._pricer.widening(levels)
        return discounts(logs[:, :, None], self._times[:, :, None, None], spreads)


def _spread_nodes(spreads: Floats) -> tuple[Floats, Floats]:
    """The spreads at which to discount, and each payment's weight on them. The ratio is smoothest in 1 ÷ (2 + s)."""
    places = 1 / (2 + spreads)
    low, width = places.min(), np.ptp(places)
    if not width:
        return spreads[:1], np.ones((len(spreads), 1))
    nodes = TWO_NODES if np.ptp(spreads) < NARROW_RANGE else NODES
    return 1 / (low + width * nodes) - 2, _weights(nodes, (places - low) / width)


def _weights(nodes: Floats, points: Floats) -> Floats:
    """The weight of each node at each point, in the polynomial through them."""
    return np.vander(points, len(nodes)) @ np.linalg.inv(np.vander(nodes))
