"""Volatility, kurtosis and the size of the tail, by the length of the period (Duffie and Pan §2.6, Appendix F)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from engine.core.arrays import Floats
from engine.core.moments import skewness_and_kurtosis, standard_scores
from engine.core.progress import Pause
from engine.market.ewma import TRADING_DAYS
from engine.models.jumps.law import JumpLaw
from engine.models.paths import Walk
from engine.models.residuals import Filtered
from engine.models.scenarios import Drawing

HORIZONS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 45, 60, 90, 120, 180, 250)
FEWEST_PERIODS = 50  # That do not overlap, for the data to say anything about a horizon.
PATHS = Drawing(100_000, seed=1997)


@dataclass(frozen=True)
class Shape:
    """Of the change over some days, about its mean. Critical values are in standard deviations."""

    days: int
    volatility: float  # Yearly.
    skewness: float
    kurtosis: float
    low: float
    high: float


def shape_of(changes: Floats, days: int, tail: float) -> Shape:
    z = standard_scores(changes)
    low, high = np.quantile(z, [tail, 1 - tail], method="weibull") if (len(z) + 1) * tail >= 1 else (np.nan, np.nan)
    volatility = float(changes.std()) * (TRADING_DAYS / days) ** 0.5
    return Shape(days, volatility, *skewness_and_kurtosis(z), float(low), float(high))


def of_data(changes: Floats, tail: float) -> list[Shape]:
    """From overlapping periods."""
    totals = np.r_[0.0, changes.cumsum()]
    horizons = [days for days in HORIZONS if days == 1 or len(changes) >= FEWEST_PERIODS * days]
    return [shape_of(totals[days:] - totals[:-days], days, tail) for days in horizons]


def of_jumps(law: JumpLaw, volatility: float, tail: float, horizons: Sequence[int] = HORIZONS) -> list[Shape]:
    """`law` is daily."""
    lows = {days: law.over(days).quantile(tail) for days in horizons}
    return [Shape(days, volatility, 0.0, law.over(days).kurtosis, low, -low) for days, low in lows.items()]


def term_volatilities(filtered: Filtered, days: int) -> Floats:
    """Row n − 1 is the yearly volatility of the change over the next n days, by formula: days × factors."""
    expected = filtered.volatility.expected(filtered.history, np.square(filtered.deviations[-1]), days)
    return np.sqrt(TRADING_DAYS * expected.cumsum(axis=0) / np.arange(1, days + 1)[:, None])


def _normal_changes(rng: np.random.Generator, count: int, deviations: Floats, elapsed: int) -> Floats:
    return deviations * rng.standard_normal((1, count))


def of_volatility(filtered: Filtered, tail: float, pause: Pause) -> list[Shape]:
    """Of one series from today on, with normal shocks, so that all its fat tails come from moving volatility."""
    walk = Walk(filtered, filtered.history.today, lambda: _normal_changes)
    totals = islice(walk.totals(PATHS.generator(0), PATHS.count, pause), HORIZONS[-1])
    shapes = [shape_of(total[0], days, tail) for days, total in enumerate(totals, 1) if days in HORIZONS]
    exact = term_volatilities(filtered, HORIZONS[-1])[:, 0]
    return [replace(shape, volatility=float(exact[shape.days - 1])) for shape in shapes]
