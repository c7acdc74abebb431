"""What every test is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.backtest.checks.hits import Hits
from engine.backtest.record import Record
from engine.backtest.request import Judging
from engine.core.arrays import Floats


@dataclass(frozen=True)
class CheckResult:
    """A test that cannot be made has no statistic, and `words` says why."""

    words: str  # What is wrong with the model, if the test rejects it.
    statistic: float | None = None
    p_value: float | None = None  # As textbooks give it: for a long sample, where there is a formula.
    exact_p_value: float | None = None  # For this sample's length: exact, or simulated.

    @property
    def deciding_p_value(self) -> float | None:
        return self.p_value if self.exact_p_value is None else self.exact_p_value


@dataclass(frozen=True, eq=False)
class Evidence:
    """A record's exceptions, and those that a sound model might have had."""

    record: Record
    judging: Judging

    def generator(self, purpose: int) -> np.random.Generator:
        """Each purpose has its own stream, so a test added later changes no other."""
        return np.random.default_rng([self.judging.seed, purpose])

    @cached_property
    def observed(self) -> Hits:
        return Hits.of(self.record.hits)

    @cached_property
    def sound(self) -> Hits:
        return Hits.at_rate(self.generator(0), self.judging.simulations, self.record.days, self.record.share)

    @cached_property
    def shuffled(self) -> Hits:
        """For tests of timing alone, which a wrong rate must not sway."""
        return Hits.shuffled(self.generator(1), self.judging.simulations, self.record.days, self.record.exceptions)

    @cached_property
    def depths(self) -> Floats:
        """How far into the tail each of the `sound` exceptions is: from 1 at the VaR to 0 at the very end."""
        return self.generator(2).random(self.sound.places.shape)

    def against(self, simulated: Hits, statistic: Callable[[Hits], Floats]) -> tuple[float, float]:
        """The record's statistic, and its p-value among the simulated ones."""
        value = float(statistic(self.observed)[0])
        return value, simulated_p_value(value, statistic(simulated))


def at_least(values: Floats, observed: float) -> np.ndarray:
    """A tie must not be broken by rounding."""
    return values >= observed - 1e-9 * (1 + abs(observed))


def simulated_p_value(observed: float, simulated: Floats) -> float:
    return (1 + int(at_least(simulated, observed).sum())) / (1 + len(simulated))
