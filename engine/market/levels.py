"""Levels for the series that a computation uses, and the kind of change that suits each."""

import re
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Days, Floats
from engine.core.errors import InputError
from engine.core.findings import Code
from engine.market.changes import change_between
from engine.market.market import Market, SeriesInfo

INDEX_START = 100.0
HIGHEST_PLAUSIBLE_YIELD = 30.0

_SPREAD = re.compile(r"\b(spread|cds|oas)\b", re.IGNORECASE)
_RATE = re.compile(
    r"\b(yields?|libor|euribor|sofr|sonia|estr|eonia|ois|t-?bills?|swap|interest|fed ?funds)\b|^(dgs|dtb)\d"
    r"|(^|[\s_-])\d+(\.\d+)? ?(m|mo|months?|y|yrs?|years?|年)$",
    re.IGNORECASE,
)
_NOT_A_RATE = re.compile(r"vol|\batm\b|^[A-Z]{3}/?[A-Z]{3} \d", re.IGNORECASE)

HIGHEST_DECIMAL_MEDIAN = 3.0  # An implied-volatility series with a higher median is in percent.

UNIT_ASSUMED = Code("unit-assumed", "note", "A series' unit was not stated, and was taken from its size or name.")


def levels_of(market: Market, columns: Sequence[int]) -> tuple[Days, Floats]:
    """A series imported as changes becomes an index that stands at 100 the day before its first change."""
    dates, levels = market.dates, market.values[:, columns]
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


def usual_kind(info: SeriesInfo, levels: Floats) -> tuple[str, str]:
    """The kind of change for a series that nobody has chosen one for, and the reason if it is not log."""
    if info.content == "absolute":
        return "absolute", ""
    if np.nanmin(levels) <= 0:
        return "absolute", "it has touched zero or less"
    like_a_rate = _RATE.search(info.name) and np.nanmax(levels) < HIGHEST_PLAUSIBLE_YIELD
    if _SPREAD.search(info.name) or (like_a_rate and not _NOT_A_RATE.search(info.name)):
        return "absolute", "the name is that of a yield or a spread"
    return "log", ""


def as_imported(market: Market, name: str) -> tuple[Days, Floats, Floats, str]:
    """One series on its own dates: its levels or summed changes, its changes, and their kind."""
    column = market.column(name)
    info, present = market.series[column], ~np.isnan(market.values[:, column])
    dates, values = market.dates[present], market.values[present, column]
    if info.content != "levels":
        return dates, np.cumsum(values * info.scale), values * info.scale, info.content
    kind = info.changes or usual_kind(info, values)[0]
    return dates, values, np.r_[np.nan, change_between(values[:-1], values[1:], np.array(kind))], kind
