"""The sign and the quantile. Nothing else turns a sample into a VaR or an ES.

P&L is positive for a gain. VaR and ES are positive for a loss, and are never clipped.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Floats, Integers
from engine.core.errors import InputError
from engine.core.wording import percent

QUANTILE_RULES = {
    "exclusive": "Rank (n + 1)α from the worst, interpolated, as PERCENTILE.EXC",
    "inclusive": "Rank (n − 1)α + 1, interpolated, as PERCENTILE.INC",
    "order": "The loss at rank nα, rounded up",
}
_INTERVAL_WIDTH = float(ndtri(0.975)) + 0.05  # Shao, Wang and Yu, equations 3.5 and 3.6.


def tail_share(confidence: float) -> float:
    return round(1 - confidence, 12)


class Outcome(ABC):
    """A forecast distribution of P&L."""

    @abstractmethod
    def quantiles(self, shares: Floats) -> Floats: ...

    @abstractmethod
    def probability_below(self, pnl: float) -> float: ...

    @abstractmethod
    def es(self, confidence: float) -> float: ...

    @property
    @abstractmethod
    def deviation(self) -> float: ...

    def var(self, confidence: float) -> float:
        return 0.0 - float(self.quantiles(np.array([tail_share(confidence)]))[0])

    def interval(self, confidence: float) -> tuple[float, float] | None:
        return None


def interval_ranks(count: float, share: float) -> tuple[float, float]:
    """The ranks, before rounding, that enclose a quantile with a probability of 95%."""
    reach = _INTERVAL_WIDTH * math.sqrt(count * share * (1 - share))
    return count * share - reach, count * share + reach


def fewest_scenarios(confidence: float) -> int:
    return math.ceil(round(1 / tail_share(confidence), 9)) - 1


def check_count(count: int, confidence: float, option: str) -> None:
    if round((count + 1) * tail_share(confidence), 9) < 1:
        raise InputError(
            f"{count:,} scenarios are too few for a confidence of {percent(confidence)}, which needs "
            f"{fewest_scenarios(confidence):,}. Use more history or scenarios, or a lower confidence.",
            option=option,
        )


class Sample(Outcome):
    """Scenarios that are equally likely, unless `weights` says otherwise. `tilted` weights undo importance sampling."""

    def __init__(
        self, pnl: Floats, weights: Floats | None = None, rule: str = "exclusive", tilted: bool = False
    ) -> None:
        self.pnl, self.weights, self.rule, self.tilted = pnl, weights, rule, tilted
        self.ranked = np.sort(pnl) if weights is None else pnl[self.order]
        count = len(pnl)
        # With weights, a scenario's rank is the weight of those up to it, counted in average scenarios.
        self.ranks = (
            np.arange(1.0, count + 1) if weights is None else weights[self.order].cumsum() * count / weights.sum()
        )

    @cached_property
    def order(self) -> Integers:
        """Scenario numbers from the worst to the best."""
        return np.argsort(self.pnl, kind="stable")

    def rank(self, shares: Floats) -> Floats:
        count = len(self.pnl)
        if self.rule == "order":
            return self.ranks[np.searchsorted(self.ranks, np.round(count * shares, 9)).clip(max=count - 1)]
        return (count + 1) * shares if self.rule == "exclusive" else (count - 1) * shares + 1

    def quantiles(self, shares: Floats) -> Floats:
        return np.interp(self.rank(shares), self.ranks, self.ranked)

    def probability_below(self, pnl: float) -> float:
        """The inverse of the exclusive rule. Beyond the sample it is half a rank from the end, so never 0 or 1."""
        count = len(self.pnl)
        return float(np.interp(pnl, self.ranked, self.ranks, self.ranks[0] / 2, count + 0.5)) / (count + 1)

    def es_weights(self, confidence: float) -> Floats:
        """The weight in ES of each of the worst scenarios; the one on the boundary counts for its fraction."""
        tail = len(self.pnl) * tail_share(confidence)
        reached = np.minimum(self.ranks[: np.searchsorted(self.ranks, tail) + 1], tail)
        reached[1:] -= reached[:-1].copy()
        return reached / tail

    def es(self, confidence: float) -> float:
        weights = self.es_weights(confidence)
        return 0.0 - float(weights @ self.ranked[: len(weights)])

    def var_weights(self, confidence: float) -> Floats:
        """Weights on the worst scenarios that average to the VaR exactly.

        One scenario alone would split VaR differently for every seed, so this is a local linear regression on the
        book's P&L, over the ranks within half of the VaR's own.
        """
        rank = float(self.rank(np.array([tail_share(confidence)]))[0])
        reach = max(rank / 2, 2.0, float(np.diff(self.ranks, prepend=0).max()) * 2)
        ranks = self.ranks[: np.searchsorted(self.ranks, rank + reach) + 1]
        weights = np.maximum(1 - np.abs(ranks - rank) / reach, 0) * np.diff(ranks, prepend=0)
        weights /= weights.sum()
        spread = self.ranked[: len(ranks)] - weights @ self.ranked[: len(ranks)]
        variance = weights @ np.square(spread)
        if variance <= (1e-12 * self.var(confidence)) ** 2:
            return weights
        shortfall = -self.var(confidence) - weights @ self.ranked[: len(ranks)]
        return weights * (1 + spread * shortfall / variance)

    def tail_weights(self, confidence: float, count: int) -> Floats:
        """The weights that average the worst `count` scenarios to minus the VaR, and minus the ES: `count` × 2."""
        weights = np.zeros((count, 2))
        for column, own in enumerate([self.var_weights(confidence), self.es_weights(confidence)]):
            weights[: len(own), column] = own
        return weights

    def interval(self, confidence: float) -> tuple[float, float] | None:
        count, effective = len(self.pnl), self._effective_count(confidence)
        low, high = interval_ranks(effective, tail_share(confidence))
        ranks = np.array([math.floor(high) + 1, math.floor(low)])
        if ranks[1] < 1 or ranks[0] > effective:
            return None
        smaller, larger = 0.0 - np.interp(ranks * count / effective, self.ranks, self.ranked)
        return float(smaller), float(larger)

    def _effective_count(self, confidence: float) -> float:
        """How many equally likely scenarios would pin down the tail's probability as well as these do."""
        if self.weights is None:
            return len(self.pnl)
        squares, share = np.square(self.weights / self.weights.sum()), tail_share(confidence)
        if not self.tilted:
            return float(1 / squares.sum())
        return float(share * (1 - share) / (squares @ np.square((self.pnl <= -self.var(confidence)) - share)))

    @cached_property
    def mean(self) -> float:
        return float(np.average(self.pnl, weights=self.weights))

    @property
    def deviation(self) -> float:
        return math.sqrt(self._moment(2))

    @property
    def skewness(self) -> float | None:
        # A worthless option's deviation can be so small that its powers are zero.
        return self._moment(3) / cube if (cube := self.deviation**3) else None

    @property
    def excess_kurtosis(self) -> float | None:
        return self._moment(4) / fourth - 3 if (fourth := self.deviation**4) else None

    def _moment(self, power: int) -> float:
        return float(np.average((self.pnl - self.mean) ** power, weights=self.weights))
