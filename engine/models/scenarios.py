"""Scenarios in blocks, each seeded from the run's seed and its own index, so that workers cannot change them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.core.arrays import Days, Floats
from engine.core.findings import Finding
from engine.core.progress import Pause
from engine.market.axis import Axis

BLOCK_SIZE = 2000


@dataclass(frozen=True)
class Drawing:
    count: int
    seed: int
    horizon: int = 1
    block_size: int = BLOCK_SIZE

    @property
    def blocks(self) -> int:
        return -(-self.count // self.block_size)

    def size(self, block: int) -> int:
        return min(self.block_size, self.count - block * self.block_size)

    def generator(self, block: int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(block,))))


@dataclass(frozen=True, eq=False)
class Scenarios:
    count: int
    blocks: int
    draw: Callable[[int, Pause], Floats]  # One block: factors × scenarios, to be read through `axis`.
    axis: Axis
    weights: Floats | None = None  # None: equally likely.
    dates: Days | None = None  # For scenarios that are days of the past.
    findings: tuple[Finding, ...] = ()
    tilted: bool = False  # Whether the weights undo importance sampling.
    days: int = 1
    # For scenarios that are paths: one block's changes so far at each day's close, of which `draw` gives the last.
    walk: Callable[[int, Pause], Iterator[Floats]] | None = None

    @property
    def factors(self) -> int:
        return len(self.axis.deviations)


class Exposures(Protocol):
    """All that a model may know of the book."""

    @property
    def delta(self) -> Floats:
        """P&L for each unit of change in each factor."""

    def second_order(self, changes: Floats) -> Floats: ...


class ScenarioModel(Protocol):
    """A model fitted on one day. It can forecast later days too: parameters stand, and volatility moves on."""

    @property
    def findings(self) -> tuple[Finding, ...]: ...

    def scenarios(self, day: int, drawing: Drawing, exposures: Exposures) -> Scenarios: ...

    def next_changes(self, day: int, drawing: Drawing, exposures: Exposures) -> tuple[Floats, Floats | None]:
        """All the one-day scenarios as changes, and their weights: `scenarios` at the speed that a backtest needs."""
