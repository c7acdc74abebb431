"""A position of no size. It is not priced where that would bring a series into the book."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Integers
from engine.core.corrections import Correction
from engine.core.findings import Code
from engine.portfolio.instruments.base import Built, Family
from engine.portfolio.instruments.linear import Cash
from engine.portfolio.instruments.snapshot import Snapshot
from engine.portfolio.position import Position

ZERO_ADDS_NO_FACTOR = Correction(
    "zero-adds-no-factor",
    2,
    "A position of size zero brings no series into the book. Before, its series added holidays, could cut the history "
    "short, and entered the fits and the random draws.",
)
NO_SIZE = Code("no-size", "note", "A position has a size of zero, and is not priced.")


@dataclass(frozen=True, eq=False)
class Idle(Cash):
    pass


def has_no_size(position: Position) -> bool:
    return not (position.quantity or position.value) and 0 in (position.quantity, position.value)


def _build(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    for position in positions:
        snapshot.note(NO_SIZE, position, "the size is zero, so it is not priced")
    return Built(Idle(np.ones((len(positions), 1))))


IDLE = Family(has_no_size, lambda position, curves: (), _build)
