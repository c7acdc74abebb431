"""An adjusted close gives a holder's returns, but nobody could trade at it. Positions are valued at the close."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date

import numpy as np

from engine.core.arrays import Days, Floats
from engine.core.findings import Code, Finding
from engine.core.wording import listed
from engine.market.market import Market, Steps

LEAST_STEP = 2e-4  # Smaller changes in the ratio of the two closes are their rounding.

VALUED_AT_CLOSE = Code(
    "valued-at-close", "note", "Changes are those of the adjusted close, and the level is that day's own close."
)


def steps_of(days: Days, adjusted: Floats, closes: Floats) -> Steps:
    """The close over the adjusted close, from each day on which that changes."""
    sound = np.flatnonzero((adjusted > 0) & (closes > 0))
    sound = sound[np.argsort(days[sound], kind="stable")]
    steps: list[tuple[int, float]] = []
    # Backwards, so that the latest day's ratio is exact.
    for row, ratio in zip(sound[::-1].tolist(), (closes[sound] / adjusted[sound])[::-1].tolist(), strict=True):
        if steps and abs(ratio / steps[-1][1] - 1) < LEAST_STEP:
            steps[-1] = row, steps[-1][1]
        else:
            steps.append((row, ratio))
    return tuple((days[row].item(), ratio) for row, ratio in reversed(steps))


def as_traded(market: Market, columns: Sequence[int], levels: Floats, day: date) -> tuple[Floats, list[Finding]]:
    """The levels in proportion, so that those of `day` are its closes."""
    ratios = np.array([_ratio(market.series[column].to_close, day) for column in columns])
    if not (names := [market.names[column] for column, ratio in zip(columns, ratios, strict=True) if ratio != 1]):
        return levels, []
    text = f"{listed(names)}: valued at the close of {day} itself. The daily changes are those of the adjusted close."
    return levels * ratios, [VALUED_AT_CLOSE(text, names)]


def _ratio(steps: Steps | None, day: date) -> float:
    return steps[max(bisect_right(steps, day, key=lambda step: step[0]) - 1, 0)][1] if steps else 1.0
