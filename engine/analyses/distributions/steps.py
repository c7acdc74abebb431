"""Hull and White's steps for one series: its changes, the same in units of volatility, and their normal scores."""

import numpy as np

from engine.analyses.columns import DATE_AXIS, change_format
from engine.core.arrays import Floats
from engine.core.moments import skewness_and_kurtosis
from engine.documents.document import Axis, Chart, Column, Curve, SideBySide, Table
from engine.models.diagnostics.sampling import Series
from engine.models.marginals.base import Marginal
from engine.models.marginals.table import normal_scores

STEP_KEYS = ("step-changes", "step-scaled", "step-scores")
DAYS_KEY = "largest-days"
LARGEST_DAYS = 8


def steps_of(series: Series, marginal: Marginal) -> tuple[Floats, Floats, Floats]:
    """The scores are those that a copula sees, so they come from the capped moves."""
    return series.changes, series.uncapped, normal_scores([marginal], series.values[:, None])[:, 0]


def step_charts(series: Series, steps: tuple[Floats, Floats, Floats]) -> SideBySide:
    """The last two share a scale, so that the tails are seen to be drawn in."""
    reach = 1.05 * max(float(np.abs(values).max()) for values in steps[1:])
    axes = (
        Axis(f"{series.name}, daily change", change_format(series.kind)),
        Axis("Standard deviations", limits=(-reach, reach)),
        Axis("Normal score", limits=(-reach, reach)),
    )
    titles = ("1. Changes", "2. Scaled by volatility", "3. Normal scores")
    return SideBySide(
        [
            Chart(
                f"{title}: kurtosis {skewness_and_kurtosis(values)[1]:,.1f}",
                DATE_AXIS,
                axis,
                [Curve("Days", series.dates, values, "points", "filtered")],
                key=key,
            )
            for title, axis, values, key in zip(titles, axes, steps, STEP_KEYS, strict=True)
        ]
    )


def largest_days(series: Series, steps: tuple[Floats, Floats, Floats]) -> Table:
    columns = [
        Column("Day", "date"),
        Column("Change", change_format(series.kind)),
        Column("Scaled", "number", "The change over the volatility that was forecast the day before.", 2),
        Column("Score", "number", "The normal value that is as rare as the scaled change is under the marginal.", 2),
    ]
    days = np.argsort(-np.abs(steps[0]), kind="stable")[:LARGEST_DAYS]
    rows = [(series.dates[day].item(), *(float(values[day]) for values in steps)) for day in days]
    return Table(f"The largest changes of {series.name}, at each step", columns, rows, key=DAYS_KEY)
