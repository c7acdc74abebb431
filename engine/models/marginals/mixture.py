"""Two zero-mean normals: weight p on a standard deviation of u, and the rest on v (Hull and White, equation 5)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from engine.core.arrays import Floats
from engine.models.marginals.base import Marginal
from engine.models.marginals.normal import normal_log_density

_SMALLEST_TAIL = 1e-290
_MOST_STEPS = 100
_NORMAL = NormalDist()
_ROOT_TWO = math.sqrt(2)


@dataclass(frozen=True)
class Mixture(Marginal):
    name = "mixture"

    p: float
    u: float
    v: float
    remarks: tuple[str, ...] = ()
    mean: float | None = None  # Of one normal, where the estimator finds one. It is already counted in u or v.

    @classmethod
    def with_unit_variance(cls, p: float, u: float, remarks: tuple[str, ...] = ()) -> "Mixture":
        return cls(p, u, float(np.sqrt((1 - p * u * u) / (1 - p))), remarks)

    @property
    def parameters(self) -> Mapping[str, float]:
        return {"p": self.p, "u": self.u, "v": self.v} | ({} if self.mean is None else {"mean": self.mean})

    def log_density(self, z: Floats) -> Floats:
        calm, wild = (normal_log_density(z / scale) - np.log(scale) for scale in (self.u, self.v))
        return self._mixed(calm, wild)

    def to_normal(self, z: Floats) -> Floats:
        sizes = np.abs(z)
        tails = self.p * ndtr(-sizes / self.u) + (1 - self.p) * ndtr(-sizes / self.v)
        # Logarithms cost three times as much, and are needed only where a tail is too small for a float.
        in_range = np.min(tails, initial=1.0) > _SMALLEST_TAIL
        return -np.sign(z) * (ndtri(tails) if in_range else ndtri_exp(self._log_tail(sizes)))

    def from_normal(self, scores: Floats) -> Floats:
        """Newton's method on the log tail, kept inside the bracket that the two normals give."""
        sizes, wanted = np.abs(scores), log_ndtr(-np.abs(scores))
        low, high = self.u * sizes, self.v * sizes
        z = (low + high) / 2
        for _ in range(_MOST_STEPS):
            log_tail = self._log_tail(z)
            short = log_tail > wanted
            low, high = np.where(short, z, low), np.where(short, high, z)
            newton = z + (log_tail - wanted) * np.exp(log_tail - self.log_density(z))
            z, before = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2), z
            if np.abs(z - before).max(initial=0) < 1e-11 * self.v:
                break
        return np.sign(scores) * z

    def quantile(self, share: float) -> float:
        """For one share, in plain floats, which a daily forecast finds far quicker than `from_normal`.

        The tail probability is convex, so Newton's method climbs to the root from below without passing it.
        """
        tail = min(share, 1 - share)
        size = -self.u * _NORMAL.inv_cdf(tail)
        if 2 * tail < 1 - self.p:
            size = max(size, -self.v * _NORMAL.inv_cdf(tail / (1 - self.p)))
        for _ in range(_MOST_STEPS):
            calm, wild = size / self.u / _ROOT_TWO, size / self.v / _ROOT_TWO
            beyond = self.p * math.erfc(calm) + (1 - self.p) * math.erfc(wild)
            slope = self.p * math.exp(-calm * calm) / self.u + (1 - self.p) * math.exp(-wild * wild) / self.v
            step = (beyond - 2 * tail) / slope * math.sqrt(math.pi / 2)
            size += step
            if step <= 1e-6 * size:
                break
        return math.copysign(size, share - 0.5)

    def _log_tail(self, sizes: Floats) -> Floats:
        return self._mixed(log_ndtr(-sizes / self.u), log_ndtr(-sizes / self.v))

    def _mixed(self, log_calm: Floats, log_wild: Floats) -> Floats:
        if self.p in (0, 1):
            return log_calm if self.p else log_wild
        return np.logaddexp(np.log(self.p) + log_calm, np.log1p(-self.p) + log_wild)
