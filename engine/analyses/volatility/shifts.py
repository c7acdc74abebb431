"""Has volatility shifted between two periods, and does it follow the calendar?"""

from dataclasses import dataclass
from datetime import date
from typing import ClassVar

import numpy as np
from scipy.special import fdtrc

from engine.analyses.columns import DATE_AXIS, change_format
from engine.analyses.fitting.request import Conventions
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Study
from engine.analyses.volatility.series_in_view import YEARLY, Dates, of_shown, sampled, size_axis, size_text
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.documents.document import (
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Document,
    Marker,
    Section,
    SideBySide,
    Table,
    Text,
)
from engine.market.ewma import TRADING_DAYS
from engine.market.history import FEWEST_CHANGES
from engine.models.diagnostics.sampling import Series
from engine.models.diagnostics.shift import Shift, variance_shift
from engine.models.volatility.rolling import RollingWindow
from engine.models.volatility.seasons import SEASONS, Pattern, fit_pattern
from engine.risk.desk import Desk

ROLLING_DAYS = 180  # As in Duffie and Pan's Figure 15.


@dataclass(frozen=True)
class Split(SettingGroup):
    scope: ClassVar[str] = "shifts"

    split: date | None = setting(
        None, "The first day of the later period. A history of under two years is halved.", blank="a year ago"
    )


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting = of_shown(desk.market, options)
    series, findings = sampled(desk.market, fitting, job, volatility="constant", seasons=())
    split = _split(series, Split.read(options).split)
    shift = variance_shift(series.changes[:split], series.changes[split:])
    summary: list[Block] = [Text(f"{series.name} does not move in one of the two periods.", "headline")]
    if shift:
        summary = [*_headline(series, split, shift), _rolling(series, split, shift), _tests(series, split, shift)]
    filtered = series.residuals.filtered
    patterns = {
        name: fit_pattern(season, filtered.history, len(series.changes), filtered.terms.cap)
        for name, season in SEASONS.items()
    }
    patterns = {name: pattern for name, pattern in patterns.items() if pattern.freedom[0]}
    bars = SideBySide([_bars(name, pattern) for name, pattern in patterns.items()])
    seasons: list[Block] = [bars, _pattern_tests(patterns)]
    return Document("Shifts and seasons", [Section("Summary", summary), Section("Seasons", seasons)], findings)


def _split(series: Series, day: date | None) -> int:
    days = len(series.dates)
    split = int(np.searchsorted(series.dates, np.datetime64(day))) if day else max(days - TRADING_DAYS, days // 2)
    if min(split, days - split) < FEWEST_CHANGES:
        raise InputError(
            f"Each period needs {FEWEST_CHANGES} daily changes, and those of {series.name} run from {series.dates[0]} "
            f"to {series.dates[-1]}. Choose a day further from the ends (--split), or more history.",
            option="shifts.split",
        )
    return split


def _headline(series: Series, split: int, shift: Shift) -> list[Text]:
    before, after = (size_text(series, YEARLY * size) for size in (shift.before, shift.after))
    verdict = {
        (True, True): "Both tests call that a real shift.",
        (True, False): "The F-test calls that a shift, but fat tails and clustering could explain it.",
        (False, True): "The F-test finds no shift, though the robust test does.",
        (False, False): "Chance could explain the difference.",
    }[shift.p_value < 0.05, shift.robust_p_value < 0.05]
    return [
        Text(
            f"The volatility of {series.name} is {after} since {series.dates[split]}, and was {before} before.",
            "headline",
        ),
        Text(f"{verdict} Neither test holds if the date was picked by looking at the chart."),
    ]


def _rolling(series: Series, split: int, shift: Shift) -> Chart:
    dates = series.dates
    rolling = RollingWindow(ROLLING_DAYS).variances(series.residuals.filtered.history)[-len(dates) :, 0]
    levels = YEARLY * np.array([shift.before, shift.before, shift.after, shift.after])
    return Chart(
        f"The volatility of {series.name} over the last {ROLLING_DAYS} days",
        DATE_AXIS,
        size_axis(series, "Yearly volatility"),
        [
            Curve("Rolling", dates, YEARLY * np.sqrt(rolling)),
            Curve("Each period's own", dates[[0, split - 1, split, -1]], levels, "dashed"),
        ],
        [Marker("Split", dates[split].item(), moves="shifts.split")],
    )


def _tests(series: Series, split: int, shift: Shift) -> Table:
    columns = [
        Column("Days before", "integer"),
        Column("Days since", "integer"),
        Column("Volatility before", change_format(series.kind)),
        Column("Volatility since", change_format(series.kind)),
        Column("F", "number", "The later variance over the earlier.", 3),
        Column(
            "p-value", "number", "Two-sided. It assumes normal, independent changes, so it is too quick to reject.", 3
        ),
        Column(
            "Robust p-value", "number", "The same ratio, with an error that allows for fat tails and clustering.", 3
        ),
    ]
    sizes = YEARLY * shift.before, YEARLY * shift.after
    row = (split, len(series.dates) - split, *sizes, shift.ratio, shift.p_value, shift.robust_p_value)
    return Table("F-test for a change in volatility", columns, [row])


def _bars(name: str, pattern: Pattern) -> Chart:
    seen = np.isfinite(pattern.measured[:, 0])
    labels = np.array([label[:3] for label in pattern.season.labels])[seen]
    measured, errors = pattern.measured[seen, 0], pattern.errors[seen, 0]
    low, high = np.sqrt(np.maximum([measured - 1.96 * errors, measured + 1.96 * errors], 0))
    return Chart(
        f"Volatility by {name}",
        Axis(name.capitalize(), "text"),
        Axis("Multiple of the usual"),
        [
            Curve("Measured, with its 95% interval", labels, np.sqrt(measured), "bars", "data", (low, high)),
            Curve("As an adjustment would use it", labels, np.sqrt(pattern.multipliers[seen, 0]), "bars"),
        ],
    )


def _pattern_tests(patterns: dict[str, Pattern]) -> Table:
    columns = [
        Column("Pattern", "text"),
        Column("F", "number", "The spread between the groups over the spread within them.", 2),
        Column("p-value", "number", "Under 0.05, the pattern is unlikely to be chance.", 3),
        Column("Share kept", "percent", "How much of the measured pattern an adjustment uses: 1 − 1/F.", 0),
    ]
    rows = [(name, p.statistic[0], fdtrc(*p.freedom, p.statistic[0]), p.trust[0]) for name, p in patterns.items()]
    return Table("Is there a pattern?", columns, rows, "The Seasons setting (--seasons) lays these over any model.")


STUDY = Study(
    "volatility-shifts",
    "Shifts and seasons",
    "Has a series' volatility changed, and does it follow the calendar?",
    (Shown, Split, Dates, Conventions),
    ("market",),
    _document,
)
