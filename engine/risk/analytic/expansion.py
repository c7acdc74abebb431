"""Quantiles from four moments, by the expansion of Cornish and Fisher (Milwidsky and Maré, endnote 14)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from engine.core.arrays import Floats
from engine.core.findings import Code, Finding
from engine.core.wording import percent
from engine.models.marginals.normal import normal_tail_mean
from engine.risk.analytic.base import AnalyticOutcome
from engine.risk.measures import Sample, check_count, tail_share

# Sums each position's P&L over the scenarios, with each column of weights: positions × columns.
Weighted = Callable[[Floats], Floats]

_SCORES = np.linspace(-4, 4, 321)  # The expansion must rise over these: from 0.003% to 99.997%.
CHECKED_CONFIDENCE, FEWEST_TO_CHECK, MOST_STRAYING = 0.99, 1000, 0.15
NOT_MONOTONE = (
    "The skewness and kurtosis of the P&L are too large for the Cornish-Fisher expansion, whose quantiles would be "
    "out of order. The quantiles of the scenarios themselves are used."
)

EXPANSION_UNSUITED = Code(
    "expansion-unsuited",
    "caution",
    "The Cornish-Fisher expansion strays from the scenarios that it summarises.",
    graded=True,
)


def expansion(score: Floats, skewness: float, excess_kurtosis: float) -> Floats:
    """The standardised quantile that has the given normal score."""
    return _coefficients(skewness, excess_kurtosis)[0] @ np.array([score**power for power in range(4)])


def is_monotone(skewness: float, excess_kurtosis: float) -> bool:
    return bool((np.diff(expansion(_SCORES, skewness, excess_kurtosis)) > 0).all())


def _coefficients(s: float, k: float) -> Floats:
    """Of the powers 0 to 3 of the score: in the expansion, and in its derivatives by skewness and by kurtosis."""
    return np.array(
        [
            [-s / 6, 1 - k / 8 + 5 * s * s / 36, s / 6, k / 24 - s * s / 18],
            [-1 / 6, 5 * s / 18, 1 / 6, -s / 9],
            [0, -1 / 8, 0, 1 / 24],
        ]
    )


def _powers(confidence: float) -> Floats:
    """The powers 0 to 3 of the score at the VaR, and their means beyond it: 4 × 2."""
    share = tail_share(confidence)
    q = ndtri(share)
    ratio = normal_tail_mean(share)
    return np.array([[1, 1], [q, -ratio], [q * q, 1 - q * ratio], [q**3, -(q * q + 2) * ratio]])


@dataclass(frozen=True, eq=False)
class Expansion(AnalyticOutcome):
    pnl: Floats
    weighted: Weighted

    @cached_property
    def moments(self) -> tuple[float, float, float, float]:
        """The mean, standard deviation, skewness and excess kurtosis."""
        mean = float(self.pnl.mean())
        centred = self.pnl - mean
        squares = centred * centred
        variance = float(squares.mean())
        if variance < 1e-100:
            return mean, 0.0, 0.0, 0.0
        third, fourth = (float(squares @ power) / len(squares) for power in (centred, squares))
        return mean, variance**0.5, third / variance**1.5, fourth / variance**2 - 3

    @cached_property
    def findings(self) -> tuple[Finding, ...]:  # type: ignore[override]
        """Well before it falls out of order, the expansion can stray from the scenarios that it summarises."""
        own = Sample(self.pnl).var(CHECKED_CONFIDENCE) if len(self.pnl) >= FEWEST_TO_CHECK else 0.0
        if own <= 0 or abs((ratio := self.var(CHECKED_CONFIDENCE) / own) - 1) <= MOST_STRAYING:
            return ()
        level = percent(CHECKED_CONFIDENCE)
        return (
            EXPANSION_UNSUITED(
                f"The Cornish-Fisher expansion is rough here: at {level} it gives {ratio:.2f} times its scenarios' "
                "VaR.",
                doubt=abs(ratio - 1),
            ),
        )

    @property
    def deviation(self) -> float:
        return self.moments[1]

    def quantiles(self, shares: Floats) -> Floats:
        return self._at(ndtri(shares))

    def probability_below(self, pnl: float) -> float:
        return float(ndtr(np.interp(pnl, self._at(_SCORES), _SCORES)))

    def es(self, confidence: float) -> float:
        mean, deviation, *shape = self.moments
        return 0.0 - mean - deviation * float(_coefficients(*shape)[0] @ _powers(confidence)[:, 1])

    def contributions(self, confidence: float) -> tuple[Floats, Floats]:
        """Euler's: each scenario weighs as much as a change in its P&L moves the figure, through the four moments."""
        mean, deviation, s, k = self.moments
        d = (self.pnl - mean) / (deviation or 1.0)
        through_moments = np.column_stack([d, 3 * (d * d - 1 - s * d), 4 * (d**3 - s - (k + 3) * d)])
        weights = 1 + through_moments @ (_coefficients(s, k) @ _powers(confidence)) * bool(deviation)
        var, es = 0.0 - self.weighted(weights / len(d)).T
        return var, es

    def _at(self, scores: Floats) -> Floats:
        mean, deviation, *shape = self.moments
        return mean + deviation * expansion(scores, *shape)


class Unexpanded(Sample, AnalyticOutcome):
    findings = (EXPANSION_UNSUITED(NOT_MONOTONE),)

    def __init__(self, pnl: Floats, weighted: Weighted) -> None:
        super().__init__(pnl)
        self._weighted = weighted

    def contributions(self, confidence: float) -> tuple[Floats, Floats]:
        check_count(len(self.pnl), confidence, "simulation.confidence")
        weights = np.empty((len(self.pnl), 2))
        weights[self.order] = self.tail_weights(confidence, len(self.pnl))
        var, es = 0.0 - self._weighted(weights).T
        return var, es


def expanded(pnl: Floats, weighted: Weighted) -> AnalyticOutcome:
    outcome = Expansion(pnl, weighted)
    return outcome if is_monotone(*outcome.moments[2:]) else Unexpanded(pnl, weighted)
