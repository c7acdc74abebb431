"""An analytic outcome with the proxied names' own risk added in quadrature, which is exact for a normal one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.models.marginals.normal import normal_tail_mean
from engine.models.model import Model
from engine.portfolio.book import Book
from engine.portfolio.specific import Specific
from engine.risk.analytic.base import AnalyticOutcome
from engine.risk.measures import tail_share

LINEAR_METHODS = ("delta", "aggregation")
_SCORES = np.linspace(-4, 4, 161)


@dataclass(frozen=True, eq=False)
class WithSpecific(AnalyticOutcome):
    led: AnalyticOutcome  # What the factors alone make.
    covariances: Floats  # Of each position's specific P&L with the book's.
    findings: tuple[Finding, ...] = ()

    @property
    def own(self) -> float:
        return math.sqrt(max(float(self.covariances.sum()), 0.0))

    @property
    def centre(self) -> float:
        return float(self.led.quantiles(np.array([0.5]))[0])

    @property
    def deviation(self) -> float:
        return math.hypot(self.led.deviation, self.own)

    def quantiles(self, shares: Floats) -> Floats:
        scores = ndtri(shares)
        return self.centre + np.sign(scores) * np.hypot(self.led.quantiles(shares) - self.centre, self.own * scores)

    def probability_below(self, pnl: float) -> float:
        return float(ndtr(np.interp(pnl, self.quantiles(ndtr(_SCORES)), _SCORES)))

    def es(self, confidence: float) -> float:
        own = self.own * normal_tail_mean(tail_share(confidence))
        return math.hypot(self.led.es(confidence) + self.centre, own) - self.centre

    def split(self, confidence: float) -> tuple[Floats, Floats]:
        """The factors' parts as the inner outcome gathers them, and each position's specific part: rows × VaR, ES."""
        share, totals = tail_share(confidence), np.array([self.var(confidence), self.es(confidence)])
        multiples = np.square([ndtri(share), normal_tail_mean(share)])
        own = np.outer(self.covariances, multiples / np.maximum(totals + self.centre, 1e-300))
        led = np.column_stack(self.led.contributions(confidence))
        sums = led.sum(axis=0)
        return led * (totals - own.sum(axis=0)) / np.where(sums == 0, np.inf, sums), own

    def contributions(self, confidence: float) -> tuple[Floats, Floats]:
        var, es = np.add(*self.split(confidence)).T
        return var, es


def with_specific(outcome: AnalyticOutcome, book: Book, model: Model) -> AnalyticOutcome:
    if (specific := Specific.of(book)) is None:
        return outcome
    covariances = specific.covariances(with_gamma=model.method not in LINEAR_METHODS)
    return WithSpecific(outcome, specific.by_position(covariances), outcome.findings)
