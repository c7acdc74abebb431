"""Levels for the series that a computation uses."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Days, Floats
from engine.core.errors import InputError
from engine.market.changes import change_between
from engine.market.market import Market, SeriesInfo
from engine.market.meaning import meaning_of
from engine.market.zeros import left_out_zeros, lone_zeros

INDEX_START = 100.0


def levels_of(market: Market, columns: Sequence[int]) -> tuple[Days, Floats]:
    """A series imported as changes becomes an index that stands at 100 the day before its first change."""
    dates, levels = market.dates, market.values[:, columns]
    for place, rows in left_out_zeros(market, columns):
        levels[rows, place] = np.nan
    built = [place for place, column in enumerate(columns) if market.series[column].content != "levels"]
    if built and not np.isnan(levels[0, built]).all():
        dates = np.r_[np.busday_offset(dates[:1], -1, roll="forward"), dates]
        levels = np.vstack([np.full(len(columns), np.nan), levels])
    for place in built:
        levels[:, place] = _index(market.series[columns[place]], levels[:, place])
    return dates, levels


def _index(info: SeriesInfo, printed: Floats) -> Floats:
    present = ~np.isnan(printed)
    changes = np.where(present, printed * info.scale, 0.0)
    if info.content == "simple" and changes.min() <= -1:
        raise InputError(f"{info.name} has a fall of 100% or more. If its changes are in percent, import it as such.")
    if info.content == "absolute":
        levels = INDEX_START + changes.cumsum()
    else:
        levels = INDEX_START * np.exp((np.log1p(changes) if info.content == "simple" else changes).cumsum())
    present[present.argmax() - 1] |= present.any()
    return np.where(present, levels, np.nan)


def as_imported(market: Market, name: str) -> tuple[Days, Floats, Floats, str]:
    """One series on its own dates: its levels or summed changes, its changes, and their kind."""
    column = market.column(name)
    info, present = market.series[column], ~np.isnan(market.values[:, column])
    dates, values = market.dates[present], market.values[present, column]
    if info.content != "levels":
        return dates, np.cumsum(values * info.scale), values * info.scale, info.content
    kind, sound = meaning_of(market, name).changes, np.where(lone_zeros(info, values), np.nan, values)
    return dates, values, np.r_[np.nan, change_between(sound[:-1], sound[1:], np.array(kind))], kind
