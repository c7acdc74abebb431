"""The t copula: correlated normals that all share one random scale, so that extremes come together."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.cubic import CubicTable, Nodes
from engine.core.findings import Finding
from engine.core.fits import best_fit, bounded, mark_of, shaken
from engine.core.job import Job
from engine.models.dependence.correlation import CorrelatedNormals, correlation
from engine.models.dependence.link import LinkTerms, fit_link
from engine.models.marginals.student import FEWEST_DOF, MOST_DOF, t_log_density, t_quantile, t_score
from engine.models.marginals.table import SCORE_NODES, ShockTable
from engine.models.part import FIT_COMPROMISED
from engine.models.residuals import Residuals
from engine.models.shocks import Copula

MOST_PAIRS = 600
TWINS = 0.9995  # A pair more correlated than this says nothing about the tails.
_VARIATE_NODES = Nodes(reach=14.0, intervals=1400)  # Of asinh(t).


@dataclass(frozen=True, eq=False)
class TCopula(Copula):
    table: ShockTable
    normals: CorrelatedNormals
    dof: float
    findings: tuple[Finding, ...] = ()

    def scores(self, rng: np.random.Generator, count: int) -> Floats:
        variates = self.normals.draw(rng, count)
        variates *= np.sqrt(self.dof / rng.chisquare(self.dof, count))
        return self._scores(np.arcsinh(variates, out=variates), np.zeros(len(variates), np.intp))

    @cached_property
    def _scores(self) -> CubicTable:
        return CubicTable(_VARIATE_NODES, t_score(np.sinh(_VARIATE_NODES.points), self.dof)[None])


def fit_t_copula(residuals: Residuals, terms: LinkTerms, job: Job) -> TCopula:
    link = fit_link(residuals, terms, job.part(0, 0.8))
    dof = copula_dof(link.scores, job.part(0.8, 1))
    floored = [FIT_COMPROMISED(f"The t copula's degrees of freedom are held at their floor of {FEWEST_DOF}.")] * (
        dof < FEWEST_DOF + 0.01
    )
    return TCopula(link.table, link.normals, dof, (*link.findings, *floored))


def copula_dof(scores: Floats, job: Job) -> float:
    """Maximises the sum of the likelihoods of pairs, which unlike the joint one exists for a singular correlation."""
    from scipy.optimize import minimize_scalar

    scores = scores[:, scores.any(axis=0)]
    first, second, rho = _pairs(correlation(scores))
    if not len(rho):
        return MOST_DOF
    appearances = np.bincount(np.r_[first, second], minlength=scores.shape[1])
    by_factor, only = np.ascontiguousarray(scores.T), np.zeros(scores.shape[1], np.intp)

    def cost(inverse: float) -> float:
        job.progress(0.5, "Fitting the copula")
        dof = 1 / inverse
        t = CubicTable(SCORE_NODES, t_quantile(SCORE_NODES.points, dof)[None])(by_factor, only)
        distances = np.square(t[first]) + np.square(t[second] - rho[:, None] * t[first]) / (1 - rho * rho)[:, None]
        joint = -(dof + 2) / 2 * np.log1p(distances / dof).sum() - distances.size * math.log(2 * math.pi)
        return float(appearances @ t_log_density(t, dof).sum(axis=1) - joint) / distances.size

    bounds = np.array([1 / MOST_DOF, 1 / FEWEST_DOF])

    def search() -> Floats:
        return np.array([minimize_scalar(cost, bounds=shaken(bounds), method="bounded", options={"xatol": 2e-4}).x])

    whole = bounded(lambda point: cost(point.item()), [bounds], len(scores))
    return 1 / best_fit("t copula", mark_of(scores), search, whole).item()


def _pairs(matrix: Floats) -> tuple[Integers, Integers, Floats]:
    """All of them, or an even spread."""
    first, second = np.nonzero(np.triu(np.abs(matrix) < TWINS, 1))
    chosen = np.unique(np.linspace(0, len(first) - 1, min(len(first), MOST_PAIRS)).astype(int))
    return first[chosen], second[chosen], matrix[first[chosen], second[chosen]]
