"""The two sources of moments for the Cornish-Fisher expansion: a simulation of the quadratic book, and past days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.market.axis import ChangeAxis
from engine.models.historical import Historical
from engine.models.monte_carlo import MonteCarlo
from engine.models.scenarios import Drawing
from engine.portfolio.revaluation.exact import exact_revaluer
from engine.portfolio.sensitivities import Sensitivities, Terms
from engine.risk.analytic.base import AnalyticOutcome
from engine.risk.analytic.expansion import expanded
from engine.risk.measures import check_count

MOST_CELLS_KEPT = 1 << 23
_FEWEST_FOR_MOMENTS = 0.99  # As many scenarios as this confidence needs.


@dataclass(frozen=True, eq=False)
class QuadraticMoments:
    """Hull and White, §III: shocks are drawn once for each fit, and only their scale changes from day to day."""

    simulation: MonteCarlo

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.simulation.findings

    def outcome(self, day: int, greeks: Sensitivities, drawing: Drawing) -> AnalyticOutcome:
        check_count(drawing.count, _FEWEST_FOR_MOMENTS, "simulation.scenarios")
        sizes, first, second, places = greeks.net_quadratic
        blocks = (greeks.delta @ x + sizes @ (x[first] * x[second]) for x in self._changes(day, greeks, drawing))

        def weighted(weights: Floats) -> Floats:
            moves, products = (np.zeros((len(rows), weights.shape[1])) for rows in (greeks.delta, sizes))
            for x in self._changes(day, greeks, drawing):
                own, weights = weights[: x.shape[1]], weights[x.shape[1] :]
                moves += x @ own
                products += (x[first] * x[second]) @ own
            linear = _gathered(greeks, greeks.linear, moves[greeks.linear.first])
            return linear + _gathered(greeks, greeks.quadratic, products[places])

        return expanded(np.concatenate(list(blocks)), weighted)

    def _changes(self, day: int, greeks: Sensitivities, drawing: Drawing) -> Iterator[Floats]:
        simulation = self.simulation
        if drawing.count * len(greeks.delta) <= MOST_CELLS_KEPT:
            yield simulation.next_changes(day, drawing, greeks)[0]
            return
        deviations = (simulation.filtered.deviations[day] * simulation.moving)[:, None]
        for block in range(drawing.blocks):
            greeks.pause()
            yield simulation.shocks.draw(drawing.generator(block), drawing.size(block)) * deviations


@dataclass(frozen=True, eq=False)
class SampleMoments:
    """Modified VaR: the moments of today's book, priced exactly on each day of the window."""

    past: Historical

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.past.findings

    def outcome(self, day: int, greeks: Sensitivities, drawing: Drawing) -> AnalyticOutcome:
        changes = self.past.next_changes(day, drawing, greeks)[0]
        exact = exact_revaluer(greeks.book, ChangeAxis(np.ones(len(changes))), 0.0)

        def weighted(weights: Floats) -> Floats:
            """As linear terms and what is left over, so that `greeks` can gather them by factor as well."""
            linear, rest = greeks.linear, exact.weighted(changes, weights, greeks.pause)
            moves = (changes @ weights)[linear.first]
            np.subtract.at(rest, linear.member, linear.size[:, None] * moves)
            return _gathered(greeks, linear, moves) + _gathered(greeks, _whole_positions(linear, len(rest)), rest)

        return expanded(exact.pnl(changes, greeks.pause), weighted)


def _gathered(greeks: Sensitivities, terms: Terms, multipliers: Floats) -> Floats:
    return np.column_stack([greeks.by_position(terms, column) for column in multipliers.T])


def _whole_positions(linear: Terms, count: int) -> Terms:
    """One term for each position, on its only factor or across two of them."""
    last = np.zeros(count, np.intp)
    np.maximum.at(last, linear.member, linear.first)
    first = last.copy()
    np.minimum.at(first, linear.member, linear.first)
    return Terms(np.arange(count), np.ones(count), first, last)
