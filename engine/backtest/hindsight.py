"""Whether a VaR was made after the P&L on its own row was known, which hides exceptions."""

import math

import numpy as np
from scipy.special import bdtrc

from engine.backtest.record import Record
from engine.core.arrays import Floats

FEWEST_DAYS = 40
DEVIATIONS = 4.0  # Of a rank correlation from zero: by chance, about one ledger in 30,000.
LEAST_CORRELATION = 0.15  # A sound but sluggish model has a little, which a long record would find.
RARE = 1e-4


def has_hindsight(record: Record) -> bool:
    """A forecast may follow yesterday's P&L, and cannot follow today's.

    The P&L is taken as a share of its own row's VaR, so a larger position, which raises both, is no sign.
    """
    usable = record.complete & (record.var > 0)
    var, pnl = record.var[usable], record.pnl[usable]
    if len(var) < FEWEST_DAYS:
        return False
    rises, losses = np.diff(np.log(var)), -pnl / var
    return _follows_size(rises, np.abs(losses)) or _follows_exceptions(rises, losses)


def _follows_size(rises: Floats, sizes: Floats) -> bool:
    """As a model of volatility does."""
    same_day, next_day = _rank_correlation(rises, sizes[1:]), _rank_correlation(rises, sizes[:-1])
    return same_day > max(next_day, LEAST_CORRELATION, DEVIATIONS / math.sqrt(len(rises)))


def _follows_exceptions(rises: Floats, losses: Floats) -> bool:
    """As historical simulation does, which stands still until a large loss enters its window."""
    rose, reached = rises > 1e-9, losses >= 1 - 1e-9
    same_day, next_day = int((rose & reached[1:]).sum()), int((rose & reached[:-1]).sum())
    return same_day > next_day and bdtrc(same_day - 1, int(reached[1:].sum()), rose.mean()) < RARE


def _rank_correlation(first: Floats, second: Floats) -> float:
    if not (np.ptp(first) and np.ptp(second)):
        return 0.0
    ranks = [np.searchsorted(np.sort(x), x) + np.searchsorted(np.sort(x), x, "right") for x in (first, second)]
    return float(np.corrcoef(ranks)[0, 1])
