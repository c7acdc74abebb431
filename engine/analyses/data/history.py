"""The levels and daily changes of one series, with what was found in them."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.columns import DATE_AXIS, change_format
from engine.core.arrays import Floats
from engine.documents.document import Axis, Chart, Curve, Marker
from engine.market.levels import as_imported
from engine.market.market import Market
from engine.market.quality import Fault

DAYS_AROUND = 40
SHOWN_ON_CHARTS = ("bad-price", "spike", "split", "unit-change", "inverted", "stale", "stale-today", "not-positive")


def history_charts(
    market: Market, name: str, faults: Sequence[Fault], near: Fault | None = None
) -> tuple[Chart, Chart]:
    """With `near`, only the weeks round that fault."""
    dates, levels, changes, kind = as_imported(market, name)
    info = market.series[market.column(name)]
    level_title = "Level" if info.content == "levels" else "Sum of the changes"
    days = [each.day for each in faults if each.series == info.name and each.kind in SHOWN_ON_CHARTS]
    shown = slice(None)
    if near:
        first, last = np.searchsorted(dates, np.array([near.day, near.last_day], "datetime64[D]"))
        shown = slice(max(first - DAYS_AROUND, 0), last + DAYS_AROUND)
    dates, levels, changes = dates[shown], levels[shown], changes[shown]
    found = np.isin(dates, np.array(days, "datetime64[D]"))
    markers = [Marker("", near.day, colour="bad")] if near else []

    def chart(title: str, axis: Axis, heights: Floats) -> Chart:
        heights = np.where(np.isfinite(heights), heights, np.nan)
        marks = [Curve("Findings", dates[found], heights[found], "crosses", "bad")] if found.any() else []
        return Chart(
            f"{info.name}: {title}", DATE_AXIS, axis, [Curve(info.name, dates, heights, colour="data"), *marks], markers
        )

    change_axis = Axis(f"{kind.capitalize()} change", change_format(kind))
    return chart("level", Axis(level_title), levels), chart("daily change", change_axis, changes)
