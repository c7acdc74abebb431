"""The joint law of one day's changes, each in units of its own volatility."""

from abc import ABC, abstractmethod

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.models.marginals.table import ShockTable


class Shocks(ABC):
    findings: tuple[Finding, ...] = ()

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Factors × `count`."""

    def on(self, day: int, horizon: int) -> "Shocks":
        """The law of each of the `horizon` days after `day`. Most do not change between fits."""
        return self


class Copula(Shocks):
    """Shocks that are each a rising function of one normal score, which lets pricing skip a step."""

    table: ShockTable

    @abstractmethod
    def scores(self, rng: np.random.Generator, count: int) -> Floats: ...

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return self.table.shocks(self.scores(rng, count))
