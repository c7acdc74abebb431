"""Finds the faults in market history that would distort a result."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from engine.core.arrays import Days, Flags, Floats
from engine.core.findings import Finding
from engine.core.wording import counted
from engine.market.ewma import DECAY
from engine.market.faults import (
    KINDS,
    RECENT_DAYS,
    Distortion,
    Fault,
    as_finding,
    described,
    doubted,
    equal_weights,
    fading,
)
from engine.market.gaps import LONGEST_BREAK, LONGEST_FILL
from engine.market.market import Market, SeriesInfo
from engine.market.quality_checks import Levels, runs_of
from engine.market.quality_jumps import NEIGHBOURS, jumps
from engine.market.quality_returns import faults_in_returns
from engine.market.quality_stillness import YEAR, interpolations, roundings, stale_runs
from engine.market.remedies import Remedy
from engine.market.zeros import left_out_zeros, lone_zeros

FEWEST_WEEKEND_DAYS = 8

Day = date | np.datetime64


def faults_until(market: Market, names: Iterable[str], first_day: Day, last_day: Day, since: Day) -> list[Fault]:
    """As they looked on `last_day`. Jumps are sought from `first_day`, and what fades faster only `since` then."""
    first, recent = np.searchsorted(market.dates, [np.datetime64(first_day), np.datetime64(since)]).tolist()
    rows = slice(max(first - YEAR, 0), np.searchsorted(market.dates, np.datetime64(last_day), "right"))
    columns = [column for column in map(market.find, names) if column is not None]
    if zeros := list(left_out_zeros(market, columns)):  # A result takes them as missing, and says so itself.
        market = replace(market, values=market.values.copy())
        for place, days in zeros:
            market.values[days, columns[place]] = np.nan
    faults = _suspect_levels(market, rows, columns, max(recent - rows.start, 0))
    return [fault for fault in faults if fault.level_doubt or _ends(fault) > np.datetime64(first_day)]


def _ends(fault: Fault) -> np.datetime64:
    return np.datetime64(max(each.last_day for each in fault.distortions))


def alike(faults: Iterable[Fault]) -> list[list[Fault]]:
    """Those that make one finding, the latest first. A break has its own, and what may be real is kept apart."""
    groups: dict[tuple[object, ...], list[Fault]] = {}
    for fault in sorted(faults, key=lambda fault: fault.day, reverse=True):
        series = "" if fault.kind == "weekends" else fault.series
        day = fault.day if fault.explained and fault.kind != "spike" else None
        groups.setdefault((fault.kind, series, day, fault.may_be_real), []).append(fault)
    return list(groups.values())


def joint_doubt(faults: Sequence[Fault]) -> Fault:
    """One that distorts a series as all of these do together."""
    own = [fault for fault in faults if fault.series == faults[0].series]
    return replace(faults[0], distortions=tuple(each for fault in own for each in fault.distortions))


def fault_findings(market: Market, names: Sequence[str], first_day: Day, last_day: Day) -> tuple[Finding, ...]:
    """For a result that gives equal weight to the days between two dates. Gaps are reported where they are filled."""
    first, last = np.datetime64(first_day), np.datetime64(last_day)
    start, end = np.searchsorted(market.dates, [first, last + 1]).tolist()
    # The days that follow tell a spike from a crash.
    later = market.dates[min(end + NEIGHBOURS, len(market.dates)) - 1]
    faults = [f for f in faults_until(market, names, first, later, first) if f.day <= last and _ends(f) > first]
    dates, memory = market.dates[start:end], equal_weights(max(end - start - 1, 1))
    return tuple(
        doubted(as_finding(group), joint_doubt(group).doubt_under(memory, dates), group[0].may_be_real)
        for group in alike(faults)
    )


def find_faults(market: Market) -> tuple[Fault, ...]:
    """Gravest kind first, and within a kind the latest first."""
    present = ~np.isnan(market.values)
    faults = []
    for fault in _suspect_levels(market, slice(None), range(len(market.series)), 0):
        own = market.dates[present[:, market.column(fault.series)]]
        doubts = (
            fault.doubt_under(memory, own) for memory in (equal_weights(min(RECENT_DAYS, len(own))), fading([DECAY]))
        )
        faults.append(replace(fault, doubt=max(fault.level_doubt, *doubts)))
    trading = np.asarray(present.any(axis=1))
    dates = market.dates[trading]
    for column, info in enumerate(market.series):
        if present[:, column].any():
            faults += _gaps(info.name, dates, present[trading, column])
        if info.content == "levels" and info.changes != "absolute":
            faults += _not_positive(info, market.dates, market.values[:, column])
    order = list(KINDS)
    return tuple(sorted(faults, key=lambda fault: (order.index(fault.kind), -fault.last_day.toordinal())))


def _suspect_levels(market: Market, rows: slice, wanted: Iterable[int], recent: int) -> Iterator[Fault]:
    columns = []
    for column in wanted:
        if (info := market.series[column]).content == "levels":
            columns.append(column)
        else:
            yield from faults_in_returns(info, market.dates[rows], market.values[rows, column])
    dates, levels = market.dates[rows], market.values[rows].take(columns, axis=1)
    # Other series' trading days are no part of these.
    if not (quoted := np.asarray(~np.isnan(levels).all(axis=1))).all():
        dates, levels, recent = dates[quoted], levels[quoted], int(quoted[:recent].sum())
    if len(dates) < 3:
        return
    names = [market.names[column] for column in columns]
    weekend = np.flatnonzero(~np.is_busday(dates[1:])) + 1
    repeated = (levels[weekend] == levels[weekend - 1]).sum(axis=0)
    counts = (~np.isnan(levels[weekend])).sum(axis=0)
    for place in np.flatnonzero((counts >= FEWEST_WEEKEND_DAYS) & (repeated > 0.9 * counts)):
        day, last_day = dates[weekend[~np.isnan(levels[weekend, place])][[0, -1]]].tolist()
        text = f"{repeated[place]:,} Saturdays and Sundays repeat Friday's level."
        thinned = Distortion(day, last_day, 5 / 7)
        yield Fault("weekends", names[place], day, last_day, text, (Remedy("weekdays", names[place]),), (thinned,))
        levels[weekend, place] = np.nan
    table = Levels(levels, names, market)
    for suspect in (*jumps(table), *stale_runs(table), *interpolations(table, recent), *roundings(table, recent)):
        yield described(suspect, table, dates)


def _gaps(name: str, dates: Days, present: Flags) -> Iterator[Fault]:
    rows = np.flatnonzero(present)
    proxy = Remedy("proxy", name)
    missing, spacing = np.diff(rows) - 1, np.diff(dates[rows]).astype(int)
    long = (missing > LONGEST_FILL) | (spacing > LONGEST_BREAK)
    if (breaks := np.flatnonzero(long)).size:
        before, after = dates[rows[breaks[-1]]].item(), dates[rows[breaks[-1] + 1]].item()
        others = f" It has {counted(len(breaks) - 1, 'earlier gap')} like it." if len(breaks) > 1 else ""
        text = f"No value for {(after - before).days - 1:,} days. Runs use only the history after it.{others}"
        yield Fault("long-gap", name, before, after, text, (proxy, Remedy("start", name, after)))
    if (holes := np.flatnonzero((missing > 0) & ~long)).size:
        starts, ends = runs_of(~present[: rows[holes[-1] + 1]])
        count = counted(int(missing[holes].sum()), "missing day")
        text = f"{count} in all, and this is the latest gap. Runs carry the last level forward."
        yield Fault("short-gaps", name, dates[starts[-1]].item(), dates[ends[-1] - 1].item(), text, (proxy,))
    if (short := len(dates) - 1 - rows[-1]) > 0:
        day = dates[rows[-1]].item()
        text = f"Ends {counted(short, 'day')} before the rest. A book that uses it is valued as of then."
        yield Fault("ends-early", name, day, day, text, (proxy,))


def _not_positive(info: SeriesInfo, dates: Days, levels: Floats) -> Iterator[Fault]:
    name, low = info.name, np.flatnonzero(levels <= 0)
    if low.size:
        starts, ends = runs_of(levels <= 0)
        day, last_day = dates[starts[-1]].item(), dates[ends[-1] - 1].item()
        count, lowest = counted(len(low), "day"), levels[low].min()
        text = f"At or below zero on {count}, down to {lowest:.6g}, so it moves by absolute changes."
        if lone_zeros(info, levels).any():
            text = f"Zero on {count}, among prices far above that. Runs take it as missing."
        removal = Remedy("remove", name, day, "" if day == last_day else last_day.isoformat())
        yield Fault("not-positive", name, day, last_day, text, (removal, Remedy("changes", name, argument="absolute")))
