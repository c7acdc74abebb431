"""Faults in a series that was imported as returns, which has no levels to adjust: splits, units and filled zeros."""

import math
from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Days, Flags, Floats
from engine.market.faults import Distortion, Fault
from engine.market.market import SeriesInfo
from engine.market.quality_checks import runs_of
from engine.market.quality_jumps import BREAK_SIGMAS, NEIGHBOURS, SMALLEST_BREAK, robust_deviation, split_ratio
from engine.market.remedies import Remedy

WILD_RETURN_SIGMAS = 30.0
UNIT_RATIO = 30.0  # Between the size of the returns before a day and after it. Percent for decimals gives 100.
FEWEST_DAYS = 5  # On each side of a change of unit.
FEWEST_ZEROS, MOST_OTHER_ZEROS = 10, 0.2  # Days running; and the share of shorter runs, beyond which it is illiquid.


def faults_in_returns(info: SeriesInfo, dates: Days, printed: Floats) -> Iterator[Fault]:
    moved = ~np.isnan(printed) & (printed != 0)
    if moved.sum() <= NEIGHBOURS:
        return
    yield from _zero_runs(info.name, dates[~np.isnan(printed)], moved[~np.isnan(printed)])
    dates, changes = dates[moved], printed[moved] * info.scale
    if fault := _change_of_unit(info.name, dates, changes):
        yield fault
    elif info.content != "absolute":
        logs = np.log1p(np.maximum(changes, -0.9999)) if info.content == "simple" else changes
        yield from _leaps(info.name, dates, logs)


def _zero_runs(name: str, dates: Days, moved: Flags) -> Iterator[Fault]:
    """Missing returns are often written as zeros. A series that stands still on other days too is left alone."""
    starts, ends = runs_of(~moved)
    long = ends - starts >= FEWEST_ZEROS
    if (ends - starts)[~long].sum() > MOST_OTHER_ZEROS * moved.sum():
        return
    for start, end in zip(starts[long].tolist(), ends[long].tolist(), strict=True):
        day, last_day = dates[start].item(), dates[end - 1].item()
        # Removing days from the middle would leave a gap that cuts the history short.
        remedies = (Remedy("remove", name, day, last_day.isoformat()),) * (start == 0 or end == len(dates))
        text = f"Has returns of exactly zero for {end - start:,} days, as if missing ones were filled in."
        yield Fault("stale", name, day, last_day, text, remedies, (Distortion(day, last_day, 0.0),))


def _change_of_unit(name: str, dates: Days, changes: Floats) -> Fault | None:
    """At the day that best parts the sizes of the returns into two groups."""
    sizes, counts = np.log(np.abs(changes)), np.arange(1, len(changes))
    sums = np.cumsum(sizes - sizes.mean())[:-1]
    row = int((sums**2 / (counts * counts[::-1])).argmax()) + 1
    sides = changes[max(row - NEIGHBOURS, 0) : row], changes[row : row + NEIGHBOURS]
    before, after = (robust_deviation(side) for side in sides)
    if min(map(len, sides)) < FEWEST_DAYS or 1 / UNIT_RATIO < after / before < UNIT_RATIO:
        return None
    day, ratio = dates[row].item(), max(after / before, before / after)
    size = "larger" if after > before else "smaller"
    text = f"Its returns become about {ratio:,.0f} times {size}, as if percent and decimals were mixed."
    # Nothing says which side was read rightly, so both are in doubt.
    whole = Distortion(dates[0].item(), dates[-1].item(), ratio**2)
    return Fault("mixed-returns", name, day, day, text, (), (whole,), explained=True)


def _leaps(name: str, dates: Days, logs: Floats) -> Iterator[Fault]:
    sizes = np.abs(logs)
    for row in np.flatnonzero(sizes > SMALLEST_BREAK).tolist():
        around = np.r_[sizes[max(row - NEIGHBOURS, 0) : row], sizes[row + 1 : row + 1 + NEIGHBOURS]]
        sigma = robust_deviation(around)
        sigmas, ratio = sizes[row] / sigma, split_ratio(sizes[row], sigma)
        if sigmas > (BREAK_SIGMAS if ratio else WILD_RETURN_SIGMAS) and sizes[row] > 2.5 * np.sort(around)[-4]:
            day = dates[row].item()
            why = "like a split in the prices behind it" if ratio else f"{sigmas:,.0f} standard deviations"
            text = f"Has a return of {math.expm1(min(logs[row], 20)):+,.1%}, {why}."
            jump, removal = Distortion(day, day, sigmas**2), Remedy("remove", name, day)
            yield Fault("split" if ratio else "wild-return", name, day, day, text, (removal,), (jump,), explained=True)
