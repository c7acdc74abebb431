"""What a basis point of a factor is."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Floats
from engine.core.corrections import Correction
from engine.market.history import History
from engine.market.meaning import BASIS_POINT_IN, Meaning, meaning_of, rate_meaning

BASIS_POINT_IN_OWN_UNIT = Correction(
    "basis-point-in-own-unit",
    2,
    "A basis point of a shock, a ladder, a key rate or a limit is 1 on a series in basis points, and 0.0001 on one in "
    "decimals. Before, it was 0.01 on every series.",
)


def rate_of(history: History, factor: int) -> Meaning | None:
    """None for a factor that has no basis points."""
    return rate_meaning(history.market, history.names[factor], history.kinds[factor] == "absolute")


def basis_point(rate: Meaning) -> float:
    usual = BASIS_POINT_IN["percent"]
    own = rate.basis_point or usual
    return own if own == usual or BASIS_POINT_IN_OWN_UNIT.applies() else usual


def tenor_meanings(history: History, factors: Sequence[int]) -> list[Meaning]:
    return [meaning_of(history.market, history.names[factor], "rate") for factor in factors]


def tenor_basis_points(history: History, factors: Sequence[int]) -> Floats:
    return np.array([basis_point(rate) for rate in tenor_meanings(history, factors)])
