"""Two deliveries of one history differ in two ways: a series is on another scale, or some of its closes are others.

A split or a dividend rescales every past close alike, and makes no P&L. A correction changes a few, and does.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.market.adjusted import as_traded
from engine.market.history import ENOUGH_CHANGES
from engine.market.market import Market
from engine.market.meaning import meaning_of
from engine.market.remedies import Remedy
from engine.portfolio.identity import meaning
from engine.portfolio.table import Portfolio
from engine.project.patches import values_on
from engine.project.project import Inputs

SAME = 1e-9  # Of the value.
SPANS = (10, ENOUGH_CHANGES)  # Of days that must have changed alike. A file may adjust only the days that it holds.
FEWEST_ALIKE = 3
ROUNDING, PLAINLY = 4.0, 5.0  # Times the median scatter; and times that again, for a change to count as uniform.


class Scale(NamedTuple):
    """The later delivery has `ratio` times the earlier one's closes, plus `shift`."""

    ratio: float = 1.0
    shift: float = 0.0


def rescalings(then: Market, now: Market, day: date) -> dict[str, Scale]:
    """Of the series whose close of `day` has changed along with those before it."""
    changed = [name for name in changed_closes(then, now, day) if _holds_levels(then, name)]
    dates = then.dates[then.dates <= np.datetime64(day)][-ENOUGH_CHANGES:]
    old, new = (values_on(market, dates, changed).T for market in (then, now))
    found = {}
    for name, before, after in zip(changed, old, new, strict=True):
        both = ~np.isnan(before + after)
        before, after = before[both], after[both]
        if (before * after > 0).all() and (growth := _uniform(np.log(after / before))):
            found[name] = Scale(ratio=float(np.exp(growth)))
        elif meaning_of(then, name).changes == "absolute" and (shift := _uniform(after - before)):
            found[name] = Scale(shift=shift)
    return found


def _uniform(gaps: Floats) -> float:
    """The part of the last gap that the earlier ones share."""
    for span in SPANS if len(gaps) >= FEWEST_ALIKE else ():
        shared = float(np.median(gaps[-span:]))
        rounding = ROUNDING * float(np.median(np.abs(gaps[-span:] - shared))) + SAME
        if abs(shared) > PLAINLY * rounding:
            if abs(gaps[-1] - shared) <= rounding:
                return float(gaps[-1])
            # A last close that is nearer to its old self was on the new scale already: the rest has caught up.
            return shared if abs(gaps[-1] - shared) < abs(gaps[-1]) else 0.0
    return 0.0


def on_scale_of(then: Market, now: Market, day: date) -> Market:
    """`now`, in the units that `then` had on that day."""
    if not (scales := rescalings(then, now, day)):
        return now
    values = now.values.copy()
    for name, (ratio, shift) in scales.items():
        values[:, now.column(name)] = (values[:, now.column(name)] - shift) / ratio
    return replace(now, values=values)


def changed_closes(then: Market, now: Market, day: date) -> dict[str, tuple[float, float]]:
    """The two closes of each series that differs on that day. A blank has the close before it."""
    old, new = _closes(then, day), _closes(now, day)
    return {name: (was, new[name]) for name, was in old.items() if abs(new.get(name, was) - was) > SAME * abs(was)}


def _closes(market: Market, day: date) -> dict[str, float]:
    rows = int(np.searchsorted(market.dates, np.datetime64(day), side="right"))
    if not rows:
        return {}
    values = market.values[max(0, rows - ENOUGH_CHANGES) : rows]
    latest = values[len(values) - 1 - (~np.isnan(values))[::-1].argmax(axis=0), np.arange(values.shape[1])]
    own = np.nan_to_num(values[-1]) * (market.dates[rows - 1] == np.datetime64(day))  # A change is not carried forward.
    levels = [info.content == "levels" for info in market.series]
    return dict(zip(market.names, np.where(levels, latest, own).tolist(), strict=True))


def with_closes_of(other: Market, market: Market, day: date) -> Market:
    """`market` itself if the two agree on that day."""
    if not (changed := changed_closes(market, other, day)):
        return market
    dates = np.union1d(market.dates, np.array([day], "datetime64[D]"))
    values = values_on(market, dates, market.names)
    for name, (_, close) in changed.items():
        values[dates == np.datetime64(day), market.column(name)] = close
    return replace(market, dates=dates, values=values)


def _holds_levels(market: Market, name: str) -> bool:
    return market.series[market.column(name)].content == "levels"


def quantity_growth(before: Portfolio, after: Portfolio) -> dict[str, float]:
    """Of the units held in each series that both books hold by quantity."""
    old, new = _units(before), _units(after)
    return {name: new[name] / units for name, units in old.items() if units and new.get(name)}


def _units(portfolio: Portfolio) -> dict[str, float]:
    units: dict[str, float] = defaultdict(float)
    for name, cell in zip(portfolio.cells("factor"), portfolio.cells("quantity"), strict=True):
        if isinstance(quantity := meaning(cell), float):
            units[name.strip().casefold()] += abs(quantity)
    return units


def undoing_splits(held: Inputs, then: Market, other: Inputs, now: Market, day: date, every: bool) -> Iterator[Remedy]:
    """What puts `now`, the prices of `other`, in the units of the quantities and strikes that `held` has.

    Unless `every` is asked for, a series whose quantity did not follow is left alone: its units were put right.
    """
    growth = quantity_growth(held.portfolio, other.portfolio)
    named = {name.strip().casefold() for name in held.portfolio.cells("factor")}
    for name, scale in rescalings(then, now, day).items():
        old, new = (as_traded(market, [market.column(name)], np.ones(1), day)[0][0] for market in (then, now))
        if name.casefold() in named and not scale.shift and abs(size := np.log(scale.ratio * new / old)) > 1e-3:
            followed = name.casefold() not in growth or -np.log(growth[name.casefold()]) / size > 0.5
            if every or followed:
                yield Remedy("scale", name, None, f"{np.exp(-size):.10g}")
