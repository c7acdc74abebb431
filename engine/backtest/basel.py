"""The supervisors' rules: the traffic light, capital multipliers, desk thresholds and P&L attribution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.special import bdtr

from engine.backtest.record import Record
from engine.core.arrays import Floats, Integers
from engine.core.corrections import Correction

YEAR = 250
ZONES = ("green", "amber", "red")
CAPITAL_CONFIDENCE = 0.99
AVERAGED_DAYS = 60
HOLDING_DAYS = 10
# By the number of exceptions in a year, from four or fewer to ten or more.
MULTIPLIERS_1996 = (3.00, 3.40, 3.50, 3.65, 3.75, 3.85, 4.00)
MULTIPLIERS_FRTB = (1.50, 1.70, 1.76, 1.83, 1.88, 1.92, 2.00)
DESK_LIMITS = {0.99: 12, 0.975: 30}

ONE_DESK_VERDICT = Correction(
    "one-desk-verdict",
    2,
    "A desk that has too many exceptions at 99% or at 97.5% fails at both. Each level had a verdict of its own.",
)
ZONES_AT_99 = Correction(
    "zones-at-99",
    2,
    "The supervisors' figures give a zone only at 99%, where Basel defines it. They gave one at any level.",
)
ATTRIBUTION_LATEST_YEAR = Correction(
    "attribution-latest-year",
    2,
    "The P&L attribution test uses the latest 250 days. Where some had a blank, it reached further back.",
)


def zone_starts(days: int, share: float) -> tuple[int, int]:
    """The counts at which amber and red begin. However short the sample, no exception at all is green."""
    amber, red = np.searchsorted(bdtr(np.arange(days + 1), days, share), [0.95, 0.9999])
    return max(int(amber), 1), max(int(red), 1)


def zone(days: int, count: int, share: float) -> str:
    return ZONES[sum(count >= start for start in zone_starts(days, share))]


def has_zones(confidence: float) -> bool:
    """Whether a count may be called green, amber or red. At another level the colours would pass for Basel's."""
    return confidence == CAPITAL_CONFIDENCE


@dataclass(frozen=True, eq=False)
class RollingYear:
    """For each day, the exceptions in the year that ends on it, or in the days so far if they are fewer."""

    counts: Integers
    starts: tuple[int, int]

    @classmethod
    def of(cls, record: Record) -> "RollingYear":
        """With actual and hypothetical P&L, the larger count decides."""
        totals = np.array([kind.hits.cumsum() for kind in record.both_kinds])
        counts = totals - np.pad(totals, ((0, 0), (YEAR, 0)))[:, : record.days]
        return cls(counts.max(axis=0), zone_starts(YEAR, record.share))

    @property
    def levels(self) -> Integers:
        return np.searchsorted(self.starts, self.counts, "right")

    def zone(self, day: int) -> str:
        return ZONES[int(np.searchsorted(self.starts, self.counts[day], "right"))]

    @property
    def turns(self) -> Integers:
        """The days on which the zone changed."""
        return np.flatnonzero(np.diff(self.levels, prepend=0))

    @property
    def rises(self) -> Integers:
        """The days on which it changed for the worse."""
        return np.flatnonzero(np.diff(self.levels, prepend=0) > 0)


@dataclass(frozen=True)
class Standing:
    """After the latest year of one-day forecasts. A figure is None where the rules give none for the confidence."""

    exceptions: int
    zone: str | None
    desk_limit: int | None
    desk_passes: bool | None
    multiplier_1996: float | None = None
    multiplier_frtb: float | None = None
    capital: float | None = None


def standing(record: Record, others: Sequence[Record] = ()) -> Standing | None:
    """`others` may hold the same model's records at other levels, since a desk has one verdict."""
    if record.days < YEAR:
        return None
    year = RollingYear.of(record)
    count, limit = int(year.counts[-1]), DESK_LIMITS.get(record.confidence)
    passes = None if limit is None else count <= limit
    if passes and any(over_desk_limit(r) for r in others if r.model == record.model) and ONE_DESK_VERDICT.applies():
        passes = False
    named = has_zones(record.confidence) or not ZONES_AT_99.applies()
    basics = count, year.zone(-1) if named else None, limit, passes
    if record.confidence != CAPITAL_CONFIDENCE:
        return Standing(*basics)
    step = min(max(count - 4, 0), len(MULTIPLIERS_1996) - 1)
    recent = record.var[np.isfinite(record.var)][-AVERAGED_DAYS:]
    capital = math.sqrt(HOLDING_DAYS) * float(max(recent[-1], MULTIPLIERS_1996[step] * recent.mean()))
    return Standing(*basics, MULTIPLIERS_1996[step], MULTIPLIERS_FRTB[step], capital)


def over_desk_limit(record: Record) -> bool:
    limit = DESK_LIMITS.get(record.confidence)
    return limit is not None and int(RollingYear.of(record).counts[-1]) > limit


@dataclass(frozen=True)
class Attribution:
    days: int
    spearman: float
    kolmogorov_smirnov: float
    zone: str


def pnl_attribution(hypothetical: Floats, theoretical: Floats) -> Attribution | None:
    """Over the days of the latest year that have both. None if either never varies, and so has no ranks."""
    both = np.isfinite(hypothetical + theoretical)
    if both[:-YEAR].any() and not both[-YEAR:].all() and ATTRIBUTION_LATEST_YEAR.applies():
        both[:-YEAR] = False
    pair = np.array([hypothetical[both], theoretical[both]])[:, -YEAR:]
    days = pair.shape[1]
    if days < 2 or not np.ptp(pair, axis=1).all():
        return None
    ordered = np.sort(pair)
    ranks = [np.searchsorted(o, p) + np.searchsorted(o, p, "right") for o, p in zip(ordered, pair, strict=True)]
    spearman = round(float(np.corrcoef(ranks)[0, 1]), 12)
    first, second = (np.searchsorted(o, pair.ravel(), "right") for o in ordered)
    distance = Fraction(int(np.abs(first - second).max()), days)  # Exact, or 30 in 250 would pass 0.12.
    red = spearman < 0.70 or distance > Fraction("0.12")
    green = spearman > 0.80 and distance < Fraction("0.09")
    return Attribution(days, spearman, float(distance), "red" if red else "green" if green else "amber")


def year_of_exceptions(record: Record, day: int) -> tuple[Record, Integers]:
    """The kind of P&L that decided the count on `day`, and the exceptions in that count."""
    start = max(0, day + 1 - YEAR)
    kind = max(record.both_kinds, key=lambda kind: int(kind.hits[start : day + 1].sum()))
    return kind, start + np.flatnonzero(kind.hits[start : day + 1])
