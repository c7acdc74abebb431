"""How a block of scenarios is written down: the meeting point of models and pricing.

A block of draws is factors × scenarios. A model may leave its draws as normal scores, so that a pricing grid laid over
those scores goes from a draw straight to profit and loss.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.core.arrays import Floats, Integers


class Axis(Protocol):
    """Row i of every array belongs to factor `factors[i]`."""

    @property
    def deviations(self) -> Floats:
        """Roughly the standard deviation of each factor's change."""

    @property
    def reach(self) -> float:
        """Almost no coordinate is further from zero than this."""

    @property
    def core(self) -> float:
        """Few coordinates are further from zero than this."""

    def changes(self, draws: Floats, factors: Integers) -> Floats: ...

    def coordinates(self, draws: Floats, factors: Integers) -> Floats:
        """The draws on a scale where evenly spaced nodes do well."""

    def changes_at(self, coordinates: Floats, factors: Integers) -> Floats: ...


@dataclass(frozen=True, eq=False)
class ChangeAxis:
    """Draws that are the changes themselves. Nodes crowd within a few `deviations` and thin out in the far tails."""

    deviations: Floats
    reach: float = float(np.arcsinh(40))
    core: float = float(np.arcsinh(8))

    def changes(self, draws: Floats, factors: Integers) -> Floats:
        return draws

    def coordinates(self, draws: Floats, factors: Integers) -> Floats:
        return np.arcsinh(draws / self._scales(factors))

    def changes_at(self, coordinates: Floats, factors: Integers) -> Floats:
        return self._scales(factors) * np.sinh(coordinates)

    def _scales(self, factors: Integers) -> Floats:
        return np.maximum(self.deviations[factors, None], 1e-12)


@dataclass(frozen=True, eq=False)
class WiderAxis:
    """Another axis, and below its factors some rows that are taken just as they are."""

    axis: Axis
    deviations: Floats

    @property
    def reach(self) -> float:
        return self.axis.reach

    @property
    def core(self) -> float:
        return self.axis.core

    def changes(self, draws: Floats, factors: Integers) -> Floats:
        return self._through(self.axis.changes, draws, factors)

    def coordinates(self, draws: Floats, factors: Integers) -> Floats:
        return self._through(self.axis.coordinates, draws, factors)

    def changes_at(self, coordinates: Floats, factors: Integers) -> Floats:
        return self._through(self.axis.changes_at, coordinates, factors)

    def _through(self, mapping: Callable[[Floats, Integers], Floats], values: Floats, factors: Integers) -> Floats:
        if (own := factors < len(self.axis.deviations)).all():
            return mapping(values, factors)
        mapped = values.copy()
        mapped[own] = mapping(values[own], factors[own])
        return mapped


def all_changes(axis: Axis, draws: Floats) -> Floats:
    return axis.changes(draws, np.arange(len(draws)))
