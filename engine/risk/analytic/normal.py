"""A normal P&L with the variance of the linear book, or of the quadratic one (Duffie and Pan, equation 4.4)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.models.covariance import covariance_root
from engine.models.marginals.normal import normal_tail_mean
from engine.models.residuals import Filtered
from engine.models.scenarios import Drawing
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.analytic.base import AnalyticOutcome, linear_findings
from engine.risk.measures import tail_share


@dataclass(frozen=True, eq=False)
class NormalOutcome(AnalyticOutcome):
    variance: float
    covariances: Callable[[], Floats]  # Of each position with the book.
    findings: tuple[Finding, ...] = ()

    @property
    def deviation(self) -> float:
        return math.sqrt(max(self.variance, 0.0))

    def quantiles(self, shares: Floats) -> Floats:
        return self.deviation * ndtri(shares)

    def probability_below(self, pnl: float) -> float:
        return float(ndtr(pnl / self.deviation)) if self.deviation else (1 + float(np.sign(pnl))) / 2

    def es(self, confidence: float) -> float:
        return self.deviation * normal_tail_mean(tail_share(confidence))

    def contributions(self, confidence: float) -> tuple[Floats, Floats]:
        shares = self.covariances() / self.variance if self.variance > 0 else 0 * self.covariances()
        return shares * self.var(confidence), shares * self.es(confidence)


def normal_outcome(root: Floats, greeks: Sensitivities, with_gamma: bool) -> NormalOutcome:
    """`root.T @ root` is the covariance of the factors' changes."""
    with_book = root.T @ (root @ greeks.delta)
    variance = float(greeks.delta @ with_book)
    if with_gamma:
        sizes, first, second, places = greeks.net_quadratic
        used, (i, j) = _renumbered(first, second)
        covariance = root[:, used].T @ root[:, used]
        gamma = np.zeros_like(covariance)
        np.add.at(gamma, (i, j), sizes)
        # For normal changes, the covariance of the product of two of them with the book is an entry of C Γ C.
        products_with_book = (covariance @ (gamma + gamma.T) @ covariance)[i, j]
        variance += float(sizes @ products_with_book)

    def covariances() -> Floats:
        linear = greeks.by_position(greeks.linear, with_book[greeks.linear.first])
        return linear + greeks.by_position(greeks.quadratic, products_with_book[places]) if with_gamma else linear

    return NormalOutcome(variance, covariances, () if with_gamma else linear_findings(greeks))


def _renumbered(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.unique(np.stack([first, second]), return_inverse=True)


@dataclass(frozen=True, eq=False)
class NormalModel:
    filtered: Filtered
    with_gamma: bool

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.filtered.volatility.findings

    def outcome(self, day: int, greeks: Sensitivities, drawing: Drawing) -> NormalOutcome:
        return normal_outcome(covariance_root(self.filtered, day), greeks, self.with_gamma)
