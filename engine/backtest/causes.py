"""The factors and the positions behind the loss of each exception."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from engine.backtest.rolling import Holder
from engine.core.arrays import Floats
from engine.core.job import Job
from engine.portfolio.revaluation.exact import position_pnl
from engine.risk.attribution.factors import split_by_factor

NAMED = 5
DAYS_AT_ONCE = 32


@dataclass(frozen=True)
class Share:
    name: str
    pnl: float
    sigmas: float | None = None  # A factor's move, in the EWMA standard deviations of the evening before.


@dataclass(frozen=True)
class Cause:
    """Each list has the largest losses, the worst first, and then the rest, so that it adds up to the day's P&L."""

    factors: tuple[Share, ...]
    positions: tuple[Share, ...]


def causes(holder: Holder, days: Sequence[int], job: Job) -> dict[date, Cause]:
    """By the date on which the P&L ends. `days` are those of the forecasts."""
    book, horizon = holder.book, holder.rolling.horizon
    size, years = DAYS_AT_ONCE if holder.unchanging else 1, holder.years(horizon)
    found = {}
    for first in range(0, len(days), size):
        group, pause = days[first : first + size], partial(job.progress, first / len(days), "Explaining exceptions")
        held, changes = holder.happened(group)
        split, by_position = split_by_factor(held, changes, years, pause), position_pnl(held, changes, years, pause)
        for day, moves, factors, positions in zip(group, changes.T, split.parts.T, by_position.T, strict=True):
            usual = book.yearly_volatilities[day] * math.sqrt(horizon / book.history.days_in_year)
            sigmas = [float(m / u) if u > 1e-12 else None for m, u in zip(moves[: len(usual)], usual, strict=True)]
            cause = Cause(_worst(split.names, factors, sigmas), _worst(book.ids, positions, ()))
            found[book.history.dates[day + horizon].item()] = cause
    return found


def _worst(names: Sequence[str], pnl: Floats, sigmas: Sequence[float | None]) -> tuple[Share, ...]:
    order = np.argsort(pnl, kind="stable")
    count = max(1, min(NAMED, int((pnl < -1e-9 * np.abs(pnl).max()).sum())))
    named = [Share(names[i], float(pnl[i]), sigmas[i] if i < len(sigmas) else None) for i in order[:count]]
    return (*named, Share("All the rest", float(pnl[order[count:]].sum()))) if count < len(pnl) else tuple(named)
