"""Student's t scaled to unit variance (Milwidsky and Maré), and Hansen's skewed form of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from engine.core.arrays import Floats
from engine.models.marginals.base import Marginal
from engine.models.marginals.likelihood import most_likely

# Nearer to 2, the variance comes from ever rarer moves, and the 99% quantile falls below that of a normal.
FEWEST_DOF = 2.5
MOST_DOF = 200.0
MOST_SKEW = 0.9
_INVERSE_DOF = (1 / MOST_DOF, 1 / FEWEST_DOF)
_SMALLEST_SHARE = 1e-300


def t_score(t: Floats, dof: float, weight: Floats | float = 1.0) -> Floats:
    """The normal score of a plain t variate, whose tail is multiplied by `weight`."""
    return -np.sign(t) * ndtri(np.maximum(weight * stdtr(dof, -np.abs(t)), _SMALLEST_SHARE))


def t_quantile(scores: Floats, dof: float) -> Floats:
    return -np.sign(scores) * stdtrit(dof, ndtr(-np.abs(scores)))


def t_log_density(t: Floats, dof: float) -> Floats:
    peak = math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2) - math.log(dof * math.pi) / 2
    return peak - (dof + 1) / 2 * np.log1p(np.square(t) / dof)


def _scale(dof: float) -> float:
    return math.sqrt((dof - 2) / dof)


def bounded_dof(dof: float) -> tuple[float, tuple[str, ...]]:
    if dof > FEWEST_DOF * (1 + 1e-9):
        return min(dof, MOST_DOF), ()
    return FEWEST_DOF, (f"the degrees of freedom are held at their floor of {FEWEST_DOF}, since 2 has no variance",)


@dataclass(frozen=True)
class StudentT(Marginal):
    name = "student-t"

    dof: float
    remarks: tuple[str, ...] = ()

    @property
    def parameters(self) -> Mapping[str, float]:
        return {"dof": self.dof}

    def log_density(self, z: Floats) -> Floats:
        return t_log_density(z / _scale(self.dof), self.dof) - math.log(_scale(self.dof))

    def to_normal(self, z: Floats) -> Floats:
        return t_score(z / _scale(self.dof), self.dof)

    def from_normal(self, scores: Floats) -> Floats:
        return t_quantile(scores, self.dof) * _scale(self.dof)


@dataclass(frozen=True)
class SkewT(Marginal):
    """A t stretched by 1 − `skew` below its mode and 1 + `skew` above, then set to zero mean and unit variance."""

    name = "skew-t"

    skew: float
    dof: float
    remarks: tuple[str, ...] = ()

    @property
    def parameters(self) -> Mapping[str, float]:
        return {"dof": self.dof, "skew": self.skew}

    def log_density(self, z: Floats) -> Floats:
        return t_log_density(self._plain(z), self.dof) - math.log(self._mode_and_scale()[1])

    def to_normal(self, z: Floats) -> Floats:
        t = self._plain(z)
        return np.where(t == 0, ndtri((1 - self.skew) / 2), t_score(t, self.dof, 1 + self.skew * np.sign(t)))

    def from_normal(self, scores: Floats) -> Floats:
        mode, scale = self._mode_and_scale()
        side = np.where(scores < ndtri((1 - self.skew) / 2), -1.0, 1.0)
        stretch = 1 + self.skew * side
        return mode - side * stretch * scale * stdtrit(self.dof, ndtr(-side * scores) / stretch)

    def _plain(self, z: Floats) -> Floats:
        mode, scale = self._mode_and_scale()
        return (z - mode) / (scale * (1 + self.skew * np.sign(z - mode)))

    def _mode_and_scale(self) -> tuple[float, float]:
        peak = math.exp(t_log_density(np.zeros(1), self.dof)[0]) / _scale(self.dof)
        mean = 4 * self.skew * peak * (self.dof - 2) / (self.dof - 1)
        deviation = math.sqrt(1 + 3 * self.skew**2 - mean**2)
        return -mean / deviation, _scale(self.dof) / deviation


def fit_student(z: Floats) -> StudentT:
    found = most_likely(z, lambda inverse: StudentT(1 / inverse), [0.15], [_INVERSE_DOF])
    dof, floored = bounded_dof(found.dof)
    return StudentT(dof, (*found.remarks, *floored))


def fit_skew_t(z: Floats) -> SkewT:
    bounds = [(-MOST_SKEW, MOST_SKEW), _INVERSE_DOF]
    found = most_likely(z, lambda skew, inverse: SkewT(skew, 1 / inverse), [0.0, 0.15], bounds)
    dof, floored = bounded_dof(found.dof)
    limited = [f"the skew is held at its limit of ±{MOST_SKEW}"] * (abs(found.skew) >= MOST_SKEW)
    return SkewT(found.skew, dof, (*found.remarks, *floored, *limited))
