"""Day-of-week and month-of-year patterns, laid over any other model (Duffie and Pan §2.7.4)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Days, Floats, Integers
from engine.core.findings import Finding
from engine.market.ewma import TRADING_DAYS
from engine.market.history import History
from engine.models.part import FIT_COMPROMISED
from engine.models.volatility.base import Volatility, VolatilityPath
from engine.models.volatility.constant import Fixed
from engine.models.volatility.rolling import RollingWindow

FEWEST_SPELLS = 2
LEAST_MULTIPLIER = 0.05
LONGEST_PATH = 250
_WEEKDAY_DAYS = 20  # The recent volatility that a day is compared with: whole weeks, so that it has no pattern itself.


def weekdays(dates: Days) -> Integers:
    return (dates.astype(int) + 3) % 7


@dataclass(frozen=True)
class Season:
    summary: str
    labels: tuple[str, ...]
    group: Callable[[Days], Integers]
    spell: str  # The unit of time that counts as one observation: the days of one month are far from independent.
    compared_with: int  # Days.


SEASONS = {
    "weekday": Season(
        "Each day of the week has its own level",
        ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"),
        weekdays,
        "D",
        _WEEKDAY_DAYS,
    ),
    "month": Season(
        "Each month of the year has its own level",
        (
            "January",
            "February",
            "March",
            "April",
            "May",
            "June",
            "July",
            "August",
            "September",
            "October",
            "November",
            "December",
        ),
        lambda dates: dates.astype("datetime64[M]").astype(int) % 12,
        "M",
        TRADING_DAYS,
    ),
}


@dataclass(frozen=True, eq=False)
class Pattern:
    """Arrays are groups × factors, in variance, about a mean of 1. Groups that were hardly seen are NaN."""

    season: Season
    measured: Floats
    errors: Floats
    statistic: Floats  # Of the analysis of variance between groups.
    freedom: tuple[int, int]

    @property
    def trust(self) -> Floats:
        """The share of the pattern that chance would not explain, after James and Stein."""
        return 1 - 1 / np.maximum(self.statistic, 1)

    @property
    def multipliers(self) -> Floats:
        return np.maximum(1 + self.trust * np.nan_to_num(self.measured - 1), LEAST_MULTIPLIER)


def trading_week(history: History) -> list[bool]:
    """The days of the week on which most weeks have a change."""
    counts = np.bincount(weekdays(history.dates[-TRADING_DAYS:]), minlength=7)
    return (counts > counts.max() / 2).tolist()


def next_days(dates: Days, week: Sequence[bool], ahead: Integers | int = 1) -> Days:
    """Holidays are not known beforehand, so a change belongs to the day on which it was due to end."""
    return np.busday_offset(dates, ahead, roll="backward", weekmask=week)


def fit_pattern(season: Season, history: History, window: int | None, cap: float) -> Pattern:
    rows = slice(-(window or history.today), None)
    recent = RollingWindow(season.compared_with).variances(history)[:-1][rows]
    squares = np.minimum(np.square(history.changes[rows]) / np.maximum(recent, 1e-200), cap**2)
    due = next_days(history.dates[:-1][rows], trading_week(history))
    _, firsts, lengths = np.unique(due.astype(f"datetime64[{season.spell}]"), return_index=True, return_counts=True)
    spells, groups = np.add.reduceat(squares, firsts) / lengths[:, None], season.group(due[firsts])
    counts = np.bincount(groups, minlength=len(season.labels))
    seen = counts >= FEWEST_SPELLS
    measured = np.full((len(counts), squares.shape[1]), np.nan)
    if seen.sum() < 2:
        return Pattern(season, measured, measured, np.zeros(squares.shape[1]), (0, 0))
    spells, groups = spells[seen[groups]], groups[seen[groups]]
    mean = spells.mean(axis=0)
    spells = np.divide(spells, mean, out=np.ones_like(spells), where=mean > 0)
    measured[seen] = [spells[groups == group].mean(axis=0) for group in np.flatnonzero(seen)]
    freedom = int(seen.sum()) - 1, len(spells) - int(seen.sum())
    within = np.square(spells - measured[groups]).sum(axis=0) / freedom[1]
    between = counts[seen] @ np.square(measured[seen] - 1) / freedom[0]
    errors = np.sqrt(within / np.where(seen, counts, np.nan)[:, None])
    return Pattern(season, measured, errors, between / np.maximum(within, 1e-300), freedom)


@dataclass(frozen=True, eq=False)
class Calendar:
    patterns: tuple[Pattern, ...]
    week: Sequence[bool]

    def multipliers(self, dates: Days, ahead: Integers | int = 1) -> Floats:
        due = next_days(dates, self.week, ahead)
        return np.prod([pattern.multipliers[pattern.season.group(due)] for pattern in self.patterns], axis=0)

    def removed_from(self, history: History) -> History:
        return replace(history, changes=history.changes / np.sqrt(self.multipliers(history.dates[:-1])))


@dataclass(frozen=True, eq=False)
class Seasonal(Volatility):
    """`inner` describes the changes once the patterns are taken out."""

    calendar: Calendar
    inner: Volatility
    findings: tuple[Finding, ...] = ()
    estimated = True

    def variances(self, history: History) -> Floats:
        return self.inner.variances(self.calendar.removed_from(history)) * self.calendar.multipliers(history.dates)

    def path(self, history: History, variances: Floats) -> "SeasonalPath":
        ahead = self._ahead(history, LONGEST_PATH)
        return SeasonalPath(self.inner.path(self.calendar.removed_from(history), variances / ahead[0]), ahead)

    def expected(self, history: History, variances: Floats, days: int) -> Floats:
        ahead = self._ahead(history, days)
        return self.inner.expected(self.calendar.removed_from(history), variances / ahead[0], days) * ahead

    def parameters(self, factor: int) -> Mapping[str, float]:
        levels = {
            label.lower(): float(np.sqrt(multiplier))
            for pattern in self.calendar.patterns
            for label, multiplier, measured in zip(
                pattern.season.labels, pattern.multipliers[:, factor], pattern.measured[:, factor], strict=True
            )
            if np.isfinite(measured)
        }
        return {**self.inner.parameters(factor), **levels}

    def errors(self, factor: int) -> Mapping[str, float]:
        return self.inner.errors(factor)

    def _ahead(self, history: History, days: int) -> Floats:
        return self.calendar.multipliers(history.dates[-1:], np.arange(1, days + 1))


@dataclass(eq=False)
class SeasonalPath:
    inner: VolatilityPath
    ahead: Floats

    def variances(self) -> Floats:
        return self.inner.variances() * self.ahead[0, :, None]

    def advance(self, changes: Floats, rng: np.random.Generator) -> None:
        self.inner.advance(changes / np.sqrt(self.ahead[0, :, None]), rng)
        self.ahead = self.ahead[1:]


def fit_seasonal(
    history: History, seasons: Sequence[str], window: int | None, cap: float, fit: Callable[[History], Volatility]
) -> Seasonal:
    patterns = {name: fit_pattern(SEASONS[name], history, window, cap) for name in seasons}
    dated = Calendar(tuple(patterns.values()), trading_week(history))
    plain = dated.removed_from(history)
    inner = fit(plain)
    if inner.uniform:
        inner = Fixed(inner.variances(plain)[-1])
    short = [
        FIT_COMPROMISED(
            f"The window is too short to measure every {name} twice, so those that it lacks are not adjusted."
        )
        for name, pattern in patterns.items()
        if np.isfinite(pattern.measured[:, 0]).sum() < (sum(dated.week) if name == "weekday" else 12)
    ]
    return Seasonal(dated, inner, (*inner.findings, *short))
