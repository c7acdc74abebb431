"""From calls and puts as they were entered to the pricer that suits them."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Integers
from engine.core.findings import Code
from engine.core.wording import percent
from engine.portfolio.instruments.american import American
from engine.portfolio.instruments.barrier import Barrier
from engine.portfolio.instruments.base import Built, column
from engine.portfolio.instruments.european import European
from engine.portfolio.instruments.implied import ANY_SHAPE, with_implied
from engine.portfolio.instruments.merton import Merton
from engine.portfolio.instruments.option import option_terms
from engine.portfolio.instruments.snapshot import PRICING_CONVENTION, Snapshot
from engine.portfolio.position import Position

BARRIER_KNOCKED = Code("barrier-knocked", "caution", "Today's level is at or past an option's barrier.")


def build_european(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    terms = option_terms(positions, factors, snapshot)
    intensity, size = snapshot.valuation.merton_intensity, snapshot.valuation.merton_jump_size
    if terms["normal"] or not intensity:
        _note_no_jumps(positions, snapshot)
        return Built(with_implied(European(**terms), positions, factors, snapshot))
    pricer = with_implied(Merton(**terms, intensity=intensity, jump_size=size), positions, factors, snapshot)
    least = size * intensity**0.5
    volatilities = pricer.volatility_at([snapshot.levels(row) for row in factors])
    for position, volatility in zip(positions, volatilities[:, 0].tolist(), strict=True):
        snapshot.note(
            PRICING_CONVENTION,
            position,
            f"priced by Merton's formula, with jumps of {percent(size)} at {intensity:g} a year",
        )
        if volatility < least:
            cause = f"Merton's jumps alone give {least:.2%}, more than its {volatility:.2%}; make them fewer or smaller"
            snapshot.faults.add(position.place, "volatility", cause)
    return Built(pricer)


def build_american(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    _note_no_jumps(positions, snapshot)
    return Built(with_implied(American(**option_terms(positions, factors, snapshot)), positions, factors, snapshot))


def build_barrier(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    _note_no_jumps(positions, snapshot)
    terms, spot = option_terms(positions, factors, snapshot), snapshot.levels(factors[0])
    usable = column(_has_barrier(position, terms["normal"], snapshot) for position in positions) > 0
    barrier = np.where(usable, column(p.barrier or 0.0 for p in positions), spot)
    side = column(1 if p.barrier_type.startswith("down") else -1 for p in positions)
    knocks_in = column(p.barrier_type.endswith("in") for p in positions)
    crossed = side * (spot - barrier) <= 0
    for row in np.flatnonzero(crossed & usable).tolist():
        outcome = "in, and is a plain option" if knocks_in[row, 0] else "out, and is worth nothing"
        snapshot.note(
            BARRIER_KNOCKED, positions[row], f"the level is at or past the barrier, so it has knocked {outcome}"
        )
    pricer = Barrier(**terms, barrier=barrier, side=side, knocks_in=knocks_in, crossed=crossed.astype(float))
    return Built(with_implied(pricer, positions, factors, snapshot, ANY_SHAPE))


def _has_barrier(position: Position, normal: bool, snapshot: Snapshot) -> bool:
    if position.barrier is None or (position.barrier <= 0 and not normal):
        level = "a level" if normal else "a level above zero"
        snapshot.faults.add(position.place, "barrier", f"a barrier option needs {level}")
    elif not position.barrier_type:
        snapshot.faults.add(position.place, "barrier_type", "choose from up-in, up-out, down-in, down-out")
    else:
        return True
    return False


def _note_no_jumps(positions: Sequence[Position], snapshot: Snapshot) -> None:
    for position in positions if snapshot.valuation.merton_intensity else ():
        snapshot.note(
            PRICING_CONVENTION,
            position,
            "priced without Merton's jumps, which are for plain European options on prices",
        )
