"""The volatility at which an option is worth its stated premium."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.findings import Code
from engine.portfolio.instruments.batches import batches
from engine.portfolio.instruments.option import Option
from engine.portfolio.instruments.snapshot import Snapshot
from engine.portfolio.position import Position

Kind = TypeVar("Kind", bound=Option)

HIGHEST = 10.0
RISING = np.array([0.0, 0.3, HIGHEST])  # Enough where the price rises with volatility,
ANY_SHAPE = np.r_[0.0, np.geomspace(0.005, HIGHEST, 60)]  # and where it may rise and fall, as with a barrier.
CLOSE = 1e-9  # Of the level: a premium this near the price at no volatility is that price.
# A last trade is older than the close, so it may be under intrinsic value: by this share of the level, and of itself.
STALE_LEVEL, STALE_PREMIUM = 0.03, 0.5

NO_TIME_VALUE = Code("no-time-value", "note", "An option's premium holds no time value, so its volatility is zero.")


def with_implied(
    option: Kind, positions: Sequence[Position], factors: Integers, snapshot: Snapshot, ladder: Floats = RISING
) -> Kind:
    """Solves for each volatility that is NaN. `ladder` holds the volatilities between which to look."""
    volatility = option.volatility.copy()
    wanted = np.flatnonzero(np.isnan(volatility[:, 0]))
    for batch in batches(option, len(wanted), len(ladder)):
        rows = wanted[batch]
        own = [positions[row] for row in rows.tolist()]
        volatility[rows, 0] = _solve(option.subset(rows), own, factors[0, rows], snapshot, ladder)
    return replace(option, volatility=volatility)


def _solve(
    option: Option, positions: Sequence[Position], factors: Integers, snapshot: Snapshot, ladder: Floats
) -> Floats:
    from scipy.optimize.elementwise import find_root

    spot, premium = snapshot.levels(factors), np.array([position.price for position in positions], dtype=float)
    size = np.abs(spot[:, 0]) + np.abs(option.strike[:, 0]) + np.abs(premium)
    usual = snapshot.yearly_volatilities[-1, factors]
    rungs = ladder * (np.maximum(size, 10 * usual) if option.normal else np.ones(len(size)))[:, None]

    def excess(volatility: Floats, rows: Integers) -> Floats:
        snapshot.pause()
        part = option.subset(rows)
        return part.worth(spot[rows], volatility[:, None], part.term)[:, 0] - premium[rows]

    rows = np.arange(len(premium))
    gaps = np.column_stack([excess(rung, rows) for rung in rungs.T])
    crossings = np.diff(gaps > 0, axis=1)
    certain = np.abs(gaps[:, 0]) <= CLOSE * size
    slack = np.minimum(STALE_LEVEL * np.abs(spot[:, 0]), STALE_PREMIUM * premium)
    stale = ~certain & (gaps > 0).all(axis=1) & (gaps[:, 0] <= slack)
    for row in rows[stale].tolist():
        snapshot.note(
            NO_TIME_VALUE,
            positions[row],
            "the premium is a little under intrinsic value, as a last trade can be, so it is priced at that value, "
            "with no volatility",
        )
    solvable = (crossings.sum(axis=1) == 1) & ~certain
    for row in rows[certain].tolist():
        snapshot.note(
            NO_TIME_VALUE, positions[row], "the premium holds no time value, so the implied volatility is zero"
        )
    for row in rows[~solvable & ~certain & ~stale].tolist():
        cause = _cause(premium[row], gaps[row] + premium[row], bool(crossings[row].any()))
        snapshot.faults.add(positions[row].place, "price", cause)
    volatility = np.zeros(len(rows))
    if solvable.any():
        rows, first = rows[solvable], crossings[solvable].argmax(axis=1)
        bracket = rungs[rows, first], rungs[rows, first + 1]
        volatility[rows] = find_root(excess, bracket, args=(rows,), tolerances={"xrtol": 1e-10}).x
    return volatility


def _cause(premium: float, prices: Floats, several: bool) -> str:
    if several:
        return f"more than one volatility gives a premium of {premium:g}; give the volatility"
    bound = f"below {prices.min():.6g}, the least" if premium < prices.min() else f"above {prices.max():.6g}, the most"
    return (
        f"a premium of {premium:g} is {bound} that any volatility gives; give it per unit and in the series' own "
        "currency, check the strike and multiplier of an adjusted contract, or give the volatility"
    )
