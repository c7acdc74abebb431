"""What every marginal offers: the distribution G of a change in units of its volatility."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from scipy.special import ndtr

from engine.core.arrays import Floats


class Marginal(ABC):
    name: ClassVar[str]
    smooth: ClassVar[bool] = True  # Whether `from_normal` has no kinks, so that a pricing grid can be laid over it.
    remarks: tuple[str, ...] = ()  # Without the factor's name, which the caller adds.

    @property
    @abstractmethod
    def parameters(self) -> Mapping[str, float]: ...

    @abstractmethod
    def log_density(self, z: Floats) -> Floats: ...

    @abstractmethod
    def to_normal(self, z: Floats) -> Floats:
        """N⁻¹(G(z)), exact far into both tails."""

    @abstractmethod
    def from_normal(self, scores: Floats) -> Floats:
        """G⁻¹(N(f))."""

    def probability_below(self, z: Floats) -> Floats:
        return ndtr(self.to_normal(z))
