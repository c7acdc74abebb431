"""A chi-square moved to zero mean and unit variance, and mirrored for negative skew (Hull and White, §III)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, ndtr, ndtri

from engine.core.arrays import Floats
from engine.core.moments import skewness_and_kurtosis
from engine.models.marginals.base import Marginal
from engine.models.marginals.likelihood import most_likely

MOST_SKEW = 2.0  # Two degrees of freedom; with fewer, the density has a pole.
LEAST_SKEW = 0.005  # As good as normal.
_FURTHEST_SCORE = 8.0  # For a move that the distribution rules out.


@dataclass(frozen=True)
class DisplacedChiSquare(Marginal):
    name = "displaced-chi2"

    skew: float
    remarks: tuple[str, ...] = ()

    @property
    def parameters(self) -> Mapping[str, float]:
        return {"dof": 2 * self._shape, "skew": self.skew}

    def log_density(self, z: Floats) -> Floats:
        shape, gamma = self._shape, self._gamma(z)
        inside = (shape - 1) * np.log(np.maximum(gamma, 1e-300)) - gamma - math.lgamma(shape) + math.log(shape) / 2
        return np.where(gamma > 0, inside, -np.inf)

    def to_normal(self, z: Floats) -> Floats:
        shape, gamma = self._shape, self._gamma(z)
        scores = np.where(gamma < shape, ndtri(gammainc(shape, gamma)), -ndtri(gammaincc(shape, gamma)))
        return self._side * np.clip(scores, -_FURTHEST_SCORE, _FURTHEST_SCORE)

    def from_normal(self, scores: Floats) -> Floats:
        shape, tails = self._shape, ndtr(-np.abs(scores))
        gamma = np.where(self._side * scores < 0, gammaincinv(shape, tails), gammainccinv(shape, tails))
        return self._side * (gamma - shape) / math.sqrt(shape)

    @property
    def _shape(self) -> float:
        return 4 / max(abs(self.skew), LEAST_SKEW) ** 2

    @property
    def _side(self) -> float:
        return math.copysign(1.0, self.skew)

    def _gamma(self, z: Floats) -> Floats:
        return np.maximum(self._shape + self._side * z * math.sqrt(self._shape), 0.0)


def fit_skewness(z: Floats) -> DisplacedChiSquare:
    skew, _ = skewness_and_kurtosis(z)
    remarks = [f"the skew is held at its limit of ±{MOST_SKEW:g}"] * (abs(skew) > MOST_SKEW)
    fitted = DisplacedChiSquare(float(np.clip(skew, -MOST_SKEW, MOST_SKEW)))
    if np.isneginf(fitted.log_density(z)).any():
        remarks.append("the displaced chi-square ends short of moves that have happened, and so rules them out")
    return replace(fitted, remarks=tuple(remarks))


def fit_chi_square(z: Floats) -> DisplacedChiSquare:
    """The support ends at −2/skew, which must lie beyond every move."""
    from_rises, from_falls = (min(MOST_SKEW, 1.99 / max(float(size), 1e-9)) for size in (z.max(), -z.min()))
    # The likelihood is flat across a skew of zero, so each sign is searched by itself.
    sides = [
        sorted((sign * LEAST_SKEW, sign * max(most, LEAST_SKEW))) for sign, most in ((-1, from_rises), (1, from_falls))
    ]
    fits = [most_likely(z, DisplacedChiSquare, [(low + high) / 4], [(low, high)]) for low, high in sides]
    return max(fits, key=lambda fit: fit.log_density(z).sum())
