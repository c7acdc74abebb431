"""Engle's dynamic conditional correlation, on normal scores s: Q(t+1) = (1 − a − b)·Q̄ + a·s(t)s(t)' + b·Q(t).

The correlation is Q scaled to a unit diagonal, and Q̄ is the window's. The likelihood is a sum over pairs of factors
(Pakel, Shephard, Sheppard and Engle), which needs no large matrix and does not bias a towards zero in a large book.
"""

from dataclasses import dataclass
from functools import partial
from itertools import combinations, pairwise, product

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.fits import best_fit, bounded, mark_of, shaken
from engine.core.job import Job
from engine.core.progress import Pause
from engine.market.ewma import smoothed
from engine.models.dependence.correlation import CorrelatedNormals, correlation
from engine.models.dependence.gaussian import GaussianCopula
from engine.models.dependence.link import TOO_FEW_DAYS
from engine.models.marginals.fitting import fit_marginals, marginal_findings, own_terms
from engine.models.marginals.registry import MarginalTerms
from engine.models.marginals.table import ShockTable, normal_scores
from engine.models.residuals import Residuals

ALL_PAIRS_UP_TO = 15  # Factors. A larger book is fitted on each factor with the next.
FURTHEST_SCORE = 5.0  # So that one broken peg does not set the correlations for months.
TWINS = 0.9999
# The search is over a/(1 − b), the weight of recent days, and b: any point in this box is a valid model.
_BOUNDS = (0.0, 0.995), (0.5, 0.998)
_STARTS = (0.1, 0.4, 0.8), (0.85, 0.95, 0.985)


@dataclass(frozen=True, eq=False)
class Dcc:
    a: float
    b: float
    steady: Floats
    scores: Floats  # Days × factors, from the first day of the window on.

    def correlation(self, days: int, horizon: int = 1) -> Floats:
        """From the first `days` scores. Over a longer horizon, the mean of the daily forecasts of Q."""
        weights = self.a * self.b ** np.arange(days)[::-1]
        recent = self.scores[:days] * np.sqrt(weights)[:, None]
        lasting = np.mean((self.a + self.b) ** np.arange(horizon))
        q = self.steady + lasting * (recent.T @ recent - weights.sum() * self.steady)
        return q / np.sqrt(np.outer(np.diag(q), np.diag(q)))

    def of_pairs(self, pairs: Integers) -> Floats:
        """Each day's forecast for some pairs (2 × pairs), from the days before it."""
        first, second = pairs
        weight = self.a / (1 - self.b)

        def q(products: Floats, steady: Floats) -> Floats:
            return (1 - weight) * steady + weight * smoothed(products, self.b, steady)

        deviations = np.sqrt(q(np.square(self.scores), np.diag(self.steady)))
        cross = q(self.scores[:, first] * self.scores[:, second], self.steady[first, second])
        return cross / (deviations[:, first] * deviations[:, second])


def estimate_dcc(scores: Floats, pause: Pause) -> Dcc:
    """Each column of `scores` has a mean square of 1, or is still."""
    from scipy.optimize import minimize

    steady, moving = correlation(scores), np.flatnonzero(scores.any(axis=0)).tolist()
    chosen = combinations(moving, 2) if len(moving) <= ALL_PAIRS_UP_TO else pairwise(moving)
    pairs = np.array([pair for pair in chosen if abs(steady[pair]) < TWINS], int).reshape(-1, 2).T
    if not pairs.size:
        return Dcc(0.0, 0.0, steady, scores)
    first, second = scores[:, pairs[0]], scores[:, pairs[1]]
    squares, products = np.square(first) + np.square(second), first * second

    def model(point: Floats) -> Dcc:
        return Dcc(float(point[0] * (1 - point[1])), float(point[1]), steady, scores)

    def loss(point: Floats) -> float:
        pause()
        rho = model(point).of_pairs(pairs)[:-1]
        free = np.maximum(1 - np.square(rho), 1e-12)
        return float(np.mean(np.log(free) + (squares - 2 * rho * products) / free))

    start = min(map(np.array, product(*_STARTS)), key=loss)

    def search() -> Floats:
        return minimize(loss, shaken(start), method="L-BFGS-B", bounds=_BOUNDS, options={"ftol": 1e-12}).x

    return model(best_fit("DCC", mark_of(scores), search, bounded(loss, _BOUNDS, len(scores) / 2)))


@dataclass(frozen=True, eq=False, kw_only=True)
class DccCopula(GaussianCopula):
    """As a Gaussian copula, it is that of the day after the window."""

    dcc: Dcc
    first_day: int

    def on(self, day: int, horizon: int) -> GaussianCopula:
        matrix = self.dcc.correlation(day - self.first_day, horizon)
        return GaussianCopula(self.table, CorrelatedNormals.of_matrix(matrix))


def fit_dcc(residuals: Residuals, terms: MarginalTerms, job: Job) -> DccCopula:
    marginals = fit_marginals(residuals, terms, job.part(0, 0.5))
    filtered, days = residuals.filtered, len(residuals.changes)
    # A backtest's history runs on past the window, and each forecast reads only the scores before its own day.
    first_day, cap = residuals.day - days, filtered.terms.cap
    values = np.clip(filtered.standardised(residuals.day, slice(first_day, filtered.history.today)), -cap, cap)
    scores = np.clip(normal_scores(marginals, values), -FURTHEST_SCORE, FURTHEST_SCORE) * residuals.moving
    scores /= np.where(residuals.moving, np.sqrt(np.square(scores[:days]).mean(axis=0)), 1.0)
    pause = partial(job.progress, 0.5, "Fitting correlations")
    fitted = estimate_dcc(scores[:days], pause)
    dcc = Dcc(fitted.a, fitted.b, fitted.steady, scores)
    findings = [*marginal_findings(residuals.names, marginals), *own_terms(residuals.names, terms)[1]]
    if len(residuals.names) > days:
        findings.append(TOO_FEW_DAYS)
    normals = CorrelatedNormals.of_matrix(dcc.correlation(days))
    return DccCopula(ShockTable(marginals, pause), normals, tuple(findings), dcc=dcc, first_day=first_day)
