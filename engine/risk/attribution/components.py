"""Each factor's part of a run's VaR and ES."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.job import Job
from engine.portfolio.book import Book
from engine.portfolio.sensitivities import Sensitivities, Terms
from engine.portfolio.specific import SPECIFIC_RISK
from engine.risk.analytic.with_specific import WithSpecific
from engine.risk.attribution.factors import CROSS_EFFECTS, TIME_DECAY, slot_factors, split_by_factor
from engine.risk.attribution.groups import part_of
from engine.risk.attribution.main_run import MainRun
from engine.risk.prepare import fit_model
from engine.risk.simulate import Simulated

_SEVERAL, _NONE = -1, -2
CHEAP_PRICES = 200_000
CHEAP_POSITIONS = 2_000


@dataclass(frozen=True, eq=False)
class FactorParts:
    """The factors, then any specific risk, time decay and cross effects. Each array adds up to its total."""

    names: tuple[str, ...]
    var: Floats
    es: Floats


class _ByFactor(Sensitivities):
    """Gathers each term under its factor, or under cross effects, in place of its position."""

    def by_position(self, terms: Terms, multipliers: Floats) -> Floats:
        count = len(self.book.history.names)
        first, second = self.book.origins[terms.first], self.book.origins[terms.second]
        rows = np.where(first == second, first, count + 1)
        return np.bincount(rows, terms.size * multipliers, count + 2).astype(float)


def factor_parts(main: MainRun, job: Job) -> FactorParts:
    book, run, estimate = main.book, main.run, main.estimate
    own: Floats = np.zeros((len(book.places), 2))
    if run.simulated is None:
        greeks = _ByFactor(book, partial(job.progress, 0.0, "Splitting by factor"))
        outcome = fit_model(book.history, run.model, job).outcome(book.day, greeks, main.request.simulation.drawing(1))
        if isinstance(run.outcome, WithSpecific):
            parts, own = (each * run.scale for each in replace(run.outcome, led=outcome).split(estimate.confidence))
        else:
            parts = np.column_stack(outcome.contributions(estimate.confidence)) * run.scale
    else:
        own = run.simulated.specific_parts(-run.scale * run.simulated.tail_weights(estimate.confidence))
        parts = _simulated_parts(main, run.simulated, own, job)
        parts[-1] = np.array([estimate.var, estimate.es]) - parts[:-1].sum(axis=0) - own.sum(axis=0)
    names = book.history.names
    if own.any():
        names, parts = (*names, SPECIFIC_RISK), np.insert(parts, len(names), own.sum(axis=0), axis=0)
    return FactorParts((*names, TIME_DECAY, CROSS_EFFECTS), parts[:, 0], parts[:, 1])


def splits_cheaply(main: MainRun) -> bool:
    """Whether `factor_parts` would add next to nothing to the time of the run."""
    book, simulated = main.book, main.run.simulated
    if simulated is None or main.request.simulation.revaluation in ("delta", "delta-gamma"):
        return len(book.places) <= CHEAP_POSITIONS
    several = _sole_factors(book) == _SEVERAL
    prices = sum(several[s.members].sum() * (len(s.inputs) + len(s.legs) + 1) * s.pricer.cost for s in book.sleeves)
    return bool(prices * simulated.tail.shape[1] <= CHEAP_PRICES)


def _simulated_parts(main: MainRun, simulated: Simulated, specific: Floats, job: Job) -> Floats:
    book, estimate, revaluation = simulated.book, main.estimate, main.request.simulation.revaluation
    weights = -main.run.scale * simulated.tail_weights(estimate.confidence)
    used = np.flatnonzero(weights.any(axis=1))
    greeks = _ByFactor(book)
    decay = np.outer(greeks.time_decay(simulated.years), weights.sum(axis=0))
    parts = np.zeros((len(book.history.names) + 2, 2))
    if revaluation in ("delta", "delta-gamma"):
        changes = simulated.tail_changes(used)
        for column, weight in enumerate(weights[used].T):
            parts[:, column] = greeks.by_position(greeks.linear, (changes @ weight)[greeks.linear.first])
            if revaluation == "delta-gamma":
                _, first, second, places = greeks.net_quadratic
                products = (changes[first] * changes[second]) @ weight
                parts[:, column] += greeks.by_position(greeks.quadratic, products[places])
    else:
        # A position with one factor is already split. Only the others need pricing again.
        sole = _sole_factors(main.book)
        known = np.column_stack([estimate.var_parts, estimate.es_parts]) - decay - specific
        np.add.at(parts, sole[sole >= 0], known[sole >= 0])
        if (several := sole == _SEVERAL).any():
            pause = partial(job.progress, 0.0, "Splitting by factor")
            split = split_by_factor(part_of(book, several), simulated.tail_changes(used), simulated.years, pause)
            parts[:-2] += split.alone @ weights[used]
    parts[-2] = decay.sum(axis=0)
    return parts


def _sole_factors(book: Book) -> Integers:
    sole = np.full(len(book.places), _NONE)
    for sleeve in book.sleeves:
        if len(factors := slot_factors(sleeve)):
            sole[sleeve.members] = np.where((factors == factors[0]).all(axis=0), factors[0], _SEVERAL)
    return sole
