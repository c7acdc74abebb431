"""The cumulative histogram of past moves (Hull and White, §III), alone or with Pareto tails."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri, ndtri_exp

from engine.core.arrays import Floats
from engine.models.marginals.base import Marginal
from engine.models.marginals.likelihood import condensed, most_likely
from engine.models.marginals.normal import normal_log_density

THINNEST_SHAPE = 1e-4  # An exponential tail. Below zero there would be a largest possible move.
FATTEST_SHAPE = 0.45  # At a half the variance is infinite.
FEWEST_EXCESSES = 20


@dataclass(frozen=True, eq=False)
class Empirical(Marginal):
    """The i-th of n moves is the quantile at i/(n + 1), as in `PERCENTILE.EXC`. Nothing lies beyond the sample."""

    name = "empirical"
    smooth = False

    ranked: Floats
    remarks: tuple[str, ...] = ()

    @property
    def parameters(self) -> Mapping[str, float]:
        return {}

    def log_density(self, z: Floats) -> Floats:
        """Smoothed by a normal kernel, for charts."""
        values, shares = condensed(self.ranked)
        width = 0.9 * max(float(self.ranked.std()), 0.1) * len(self.ranked) ** -0.2
        return logsumexp(normal_log_density((z[..., None] - values) / width), axis=-1, b=shares) - np.log(width)

    def to_normal(self, z: Floats) -> Floats:
        values, ranks = self._mid_ranks
        count = len(self.ranked)
        return ndtri(np.interp(z, values, ranks, 0.5, count + 0.5) / (count + 1))

    def from_normal(self, scores: Floats) -> Floats:
        count = len(self.ranked)
        return np.interp(ndtr(scores) * (count + 1), np.arange(1, count + 1), self.ranked)

    @cached_property
    def _mid_ranks(self) -> tuple[Floats, Floats]:
        values, ties = np.unique(self.ranked, return_counts=True)
        return values, ties.cumsum() - (ties - 1) / 2


@dataclass(frozen=True)
class Pareto:
    """The generalised Pareto law of the excess over a threshold."""

    shape: float
    scale: float
    remarks: tuple[str, ...] = ()

    def log_beyond(self, excess: Floats) -> Floats:
        return -np.log1p(self.shape * np.maximum(excess, 0) / self.scale) / self.shape

    def log_density(self, excess: Floats) -> Floats:
        return (1 + self.shape) * self.log_beyond(excess) - np.log(self.scale)

    def excess(self, log_beyond: Floats) -> Floats:
        return self.scale * np.expm1(-self.shape * log_beyond) / self.shape


@dataclass(frozen=True)
class Tail:
    side: int  # −1 for falls.
    start: float
    share: float
    law: Pareto

    def excess(self, z: Floats) -> Floats:
        return self.side * (z - self.start)


@dataclass(frozen=True, eq=False)
class ParetoTails(Marginal):
    name = "evt"
    smooth = False

    body: Empirical
    tails: tuple[Tail, Tail]
    remarks: tuple[str, ...] = ()

    @property
    def parameters(self) -> Mapping[str, float]:
        return {
            f"{side}_{name}": value
            for side, tail in zip(("left", "right"), self.tails, strict=True)
            for name, value in (("start", tail.start), ("scale", tail.law.scale), ("shape", tail.law.shape))
        }

    def log_density(self, z: Floats) -> Floats:
        result = self.body.log_density(z)
        for tail in self.tails:
            result = np.where(tail.excess(z) > 0, np.log(tail.share) + tail.law.log_density(tail.excess(z)), result)
        return result

    def to_normal(self, z: Floats) -> Floats:
        result = self.body.to_normal(z)
        for tail in self.tails:
            scores = -tail.side * ndtri_exp(np.log(tail.share) + tail.law.log_beyond(tail.excess(z)))
            result = np.where(tail.excess(z) > 0, scores, result)
        return result

    def from_normal(self, scores: Floats) -> Floats:
        result = self.body.from_normal(scores)
        for tail in self.tails:
            log_beyond = log_ndtr(-tail.side * scores) - np.log(tail.share)
            result = np.where(log_beyond < 0, tail.start + tail.side * tail.law.excess(log_beyond), result)
        return result


def fit_empirical(z: Floats) -> Empirical:
    return Empirical(np.sort(z))


def fit_pareto_tails(z: Floats, share: float) -> Marginal:
    body = fit_empirical(z)
    left, right = (_fit_tail(body.ranked, side, share) for side in (-1, 1))
    if left is None or right is None:
        reason = (
            f"a tail has under {FEWEST_EXCESSES} moves, too few for a Pareto fit, so the empirical marginal is used"
        )
        return replace(body, remarks=(reason,))
    remarks = [*left.law.remarks, *right.law.remarks]
    if max(left.law.shape, right.law.shape) >= FATTEST_SHAPE:
        remarks.append(f"a Pareto shape is held at its limit of {FATTEST_SHAPE}, since 0.5 has no variance")
    return ParetoTails(body, (left, right), tuple(dict.fromkeys(remarks)))


def _fit_tail(ranked: Floats, side: int, share: float) -> Tail | None:
    inwards = ranked[::-side]
    start = float(inwards[int(share * len(ranked))])
    excesses = side * (inwards[side * (inwards - start) > 0] - start)
    if len(excesses) < FEWEST_EXCESSES:
        return None
    usual = float(excesses.mean())

    def make(shape: float, log_scale: float) -> Pareto:
        return Pareto(shape, usual * float(np.exp(log_scale)))

    law = most_likely(excesses, make, [0.1, -0.1], [(THINNEST_SHAPE, FATTEST_SHAPE), (-8, 2)])
    return Tail(side, start, (len(excesses) + 1) / (len(ranked) + 1), law)
