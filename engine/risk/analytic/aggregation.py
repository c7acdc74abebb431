"""Venkataraman's aggregation: the linear book's P&L is itself a mixture of two normals.

Both covariance matrices have the sample's covariances, with each factor's calm or wild variance on the diagonal.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtr, softmax

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.models.dependence.repair import nearest_correlation
from engine.models.jumps.shocks import LINKS_LOOSENED
from engine.models.marginals.base import Marginal
from engine.models.marginals.fitting import fit_marginals, marginal_findings
from engine.models.marginals.mixture import Mixture
from engine.models.marginals.normal import Normal, normal_log_density
from engine.models.model import Model
from engine.models.residuals import Residuals
from engine.models.scenarios import Drawing
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.analytic.base import AnalyticOutcome, linear_findings
from engine.risk.measures import tail_share

MOST_DISTORTION = 0.15
_NO_RISK = 1e-9  # Of the wider normal, so that a calm one with no variance still has a density.

AGGREGATION_WEIGHTS = Code(
    "aggregation-weights", "note", "How Venkataraman's aggregation weighs a book that is not long only."
)


@dataclass(frozen=True, eq=False)
class MixtureOutcome(AnalyticOutcome):
    p: float
    with_book: Floats  # Each factor's covariance with the book, when calm and when wild: 2 × factors.
    greeks: Sensitivities
    findings: tuple[Finding, ...] = ()

    @cached_property
    def _deviations(self) -> Floats:
        deviations = np.sqrt(np.maximum(self.with_book @ self.greeks.delta, 1e-200))
        return np.maximum(deviations, _NO_RISK * deviations.max())

    @cached_property
    def _weights(self) -> Floats:
        return np.array([self.p, 1 - self.p])

    @cached_property
    def _mixture(self) -> Mixture:
        calm, wild = self._deviations.tolist()
        return Mixture(self.p, calm, wild) if calm <= wild else Mixture(1 - self.p, wild, calm)

    @cached_property
    def deviation(self) -> float:
        return math.sqrt(max(float(self._weights @ self.with_book @ self.greeks.delta), 0.0))

    def quantiles(self, shares: Floats) -> Floats:
        return np.array([self._mixture.quantile(share) for share in shares.tolist()]) * bool(self.deviation)

    def probability_below(self, pnl: float) -> float:
        return float(self._weights @ ndtr(pnl / self._deviations))

    def es(self, confidence: float) -> float:
        return float(self._es_by_state(confidence).sum())

    def contributions(self, confidence: float) -> tuple[Floats, Floats]:
        """In each state a position has its usual share of a normal loss; the states weigh as they do at the VaR."""
        greeks, var = self.greeks, self.var(confidence)
        chances = self._weights * softmax(normal_log_density(var / self._deviations)) / self._deviations
        losses = np.stack([var * chances / chances.sum(), self._es_by_state(confidence)])
        var_rates, es_rates = (losses / np.square(self._deviations) @ self.with_book)[:, greeks.linear.first]
        return greeks.by_position(greeks.linear, var_rates), greeks.by_position(greeks.linear, es_rates)

    def _es_by_state(self, confidence: float) -> Floats:
        densities = np.exp(normal_log_density(self.var(confidence) / self._deviations))
        return self._weights * self._deviations * densities * bool(self.deviation) / tail_share(confidence)


@dataclass(frozen=True, eq=False)
class Aggregation:
    residuals: Residuals
    calm_weights: Floats
    covariances: Floats  # In units of volatility: 2 × factors × factors.
    sample: Floats  # The window's own, in the same units.
    findings: tuple[Finding, ...]

    def outcome(self, day: int, greeks: Sensitivities, drawing: Drawing) -> MixtureOutcome:
        filtered, moving = self.residuals.filtered, self.residuals.moving
        deviations = filtered.deviations[day] * moving
        sizes, findings = np.abs(greeks.delta) * moving, []
        if len(sizes) > 1 and (filtered.history.kinds == "absolute").any():
            sizes = sizes * deviations
            findings = [
                AGGREGATION_WEIGHTS(
                    "The book's p weighs each factor by absolute exposure times volatility, as their units differ."
                )
            ]
        elif len(sizes) > 1 and (greeks.delta < 0).any():
            findings = [
                AGGREGATION_WEIGHTS(
                    "The paper's aggregation is for long books, so p weighs each factor by its absolute exposure."
                )
            ]
        p = float(sizes @ self.calm_weights / sizes.sum()) if sizes.any() else 1.0
        exposures = greeks.delta * deviations
        with_book = self.covariances @ exposures
        calm, wild = with_book @ exposures
        findings += _distortion(p * calm + (1 - p) * wild, float(exposures @ self.sample @ exposures))
        return MixtureOutcome(min(p, 1.0), with_book * deviations, greeks, (*findings, *linear_findings(greeks)))


def _distortion(variance: float, sample_variance: float) -> list[Finding]:
    """The wild state adds variance and no covariance, so it loosens every hedge."""
    ratio = (
        math.sqrt(max(variance, 0.0) / sample_variance) if sample_variance > 0 else math.inf if variance > 0 else 1.0
    )
    if abs(ratio - 1) <= MOST_DISTORTION:
        return []
    times = f"{ratio:.2f} times" if ratio < 100 else "over 100 times"
    return [
        LINKS_LOOSENED(
            f"The aggregation suits this book badly: its P&L comes out {times} as volatile as in the window.",
            doubt=min(abs(ratio - 1), 100),
        )
    ]


def fit_aggregation(residuals: Residuals, model: Model, job: Job) -> Aggregation:
    marginals = fit_marginals(residuals, replace(model, factor_marginal=()), job)
    p, *scales = np.array([_parameters(marginal, model) for marginal in marginals]).T
    values = residuals.values * residuals.moving
    sample = values.T @ values / len(values)
    findings = [*residuals.filtered.volatility.findings, *marginal_findings(residuals.names, marginals)]
    covariances = []
    for state, scale in zip(("calm", "wild"), scales, strict=True):
        products = np.outer(scale, scale)
        implied = sample / products
        np.fill_diagonal(implied, 1.0)
        repair = nearest_correlation(implied, partial(job.progress, 1.0, "Repairing correlations"))
        covariances.append(repair.matrix * products)
        findings += repair.findings(f"The correlations of the {state} state")
    return Aggregation(residuals, p, np.array(covariances), sample, (*findings, *residuals.cap_findings()))


def _parameters(marginal: Marginal, model: Model) -> tuple[float, float, float]:
    if isinstance(marginal, Mixture):
        return marginal.p, marginal.u, marginal.v
    if isinstance(marginal, Normal):
        return 1.0, 1.0, 1.0
    raise InputError(
        f"{model.name} adds up mixtures of two normals, so it cannot use the {model.marginal} marginal. Leave the "
        "marginal as the model's own, or choose mixture-copula.",
        option="model.marginal",
    )
