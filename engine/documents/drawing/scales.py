"""The range of an axis and its ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.documents.document import Axis, Chart, Format

MARGIN = 0.04
MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600)
DAY_STEPS = (1, 2, 7, 14)


@dataclass(frozen=True)
class Scale:
    axis: Axis
    low: float  # After the logarithm, on a log axis.
    high: float
    categories: tuple[str, ...] = ()

    def share(self, values: Any) -> Floats:
        """From 0 at the low end to 1 at the high; NaN for what cannot be shown."""
        return (_numbers(self.axis, values, self.categories) - self.low) / (self.high - self.low)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Shares and their labels."""
        if self.categories:
            step = math.ceil(len(self.categories) / most)
            marks = [(float(index), name) for index, name in enumerate(self.categories)][::step]
        elif self.axis.format == "date":
            marks = _date_ticks(self.low, self.high, most)
        elif self.axis.log:
            marks = _log_ticks(self.low, self.high, most, self.axis.format)
        else:
            values = round_values(self.low, self.high, most, whole=self.axis.format == "integer")
            marks = list(zip(values, _labels(values, self.axis.format), strict=True))
        return [((at - self.low) / (self.high - self.low), text) for at, text in marks if self.low <= at <= self.high]


def scales_of(chart: Chart, margin: float = MARGIN) -> tuple[Scale, Scale]:
    xs: list[Any] = [curve.x for curve in chart.curves] + [[m.at] for m in chart.markers if m.vertical]
    ys: list[Any] = [curve.y for curve in chart.curves] + [[m.at] for m in chart.markers if not m.vertical]
    ys += [edge for curve in chart.curves for edge in curve.band or ()]
    grounded = any(curve.style in ("bars", "histogram") for curve in chart.curves)
    if chart.x.format == "text":
        names = tuple(dict.fromkeys(str(name) for curve in chart.curves for name in curve.x))
        return Scale(chart.x, -0.6, max(len(names), 1) - 0.4, names), _scale(chart.y, ys, grounded, margin)
    for curve in chart.curves:
        if curve.style == "bars" and len(curve.x) and chart.x.format != "date" and not chart.x.log:
            half = np.diff(np.unique(curve.x)).min(initial=np.ptp(curve.x) or 1.0) / 2
            xs.append([np.min(curve.x) - half, np.max(curve.x) + half])
    return _scale(chart.x, xs, grounded=False, margin=margin / 3), _scale(chart.y, ys, grounded, margin)


def round_values(low: float, high: float, most: int, whole: bool = False) -> list[float]:
    rough = (high - low) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.8), float(whole))
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _scale(axis: Axis, arrays: Sequence[Any], grounded: bool, margin: float) -> Scale:
    values = np.concatenate([np.empty(0), *(_numbers(axis, array) for array in arrays)])
    values = values[np.isfinite(values)]
    if axis.limits:
        limits = _numbers(axis, axis.limits)
        if np.isfinite(limits).all() and limits[0] < limits[1]:
            return Scale(axis, *limits.tolist())
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    at_zero = grounded and not axis.log
    if at_zero:
        low, high = min(low, 0.0), max(high, 0.0)
    if high - low <= 1e-12 * abs(high):
        pad = 1.0 if axis.format == "date" or axis.log else abs(high) / 10 or 1.0
        return Scale(axis, low - pad, high + pad)
    pad = margin * (high - low)
    return Scale(axis, low if at_zero and low == 0 else low - pad, high if at_zero and high == 0 else high + pad)


def _numbers(axis: Axis, values: Any, categories: Sequence[str] = ()) -> Floats:
    array = np.asarray(values)
    if axis.format == "text" and array.dtype.kind in "UOS":
        places = {name: index for index, name in enumerate(categories)}
        return np.array([places.get(str(name), np.nan) for name in array], dtype=float)
    if array.dtype.kind in "MO" and axis.format == "date":
        days = array.astype("datetime64[D]")
        return np.where(np.isnat(days), np.nan, days.astype(float))
    numbers = array.astype(float)
    return np.log10(np.where(numbers > 0, numbers, np.nan)) if axis.log else numbers


def _labels(values: Sequence[float], format: Format) -> list[str]:
    largest = max(map(abs, values), default=0.0)
    units = ((1e9, "bn"), (1e6, "m"), (1e4, "k"))
    unit, suffix = next(((1e3 if s == "k" else u, s) for u, s in units if largest >= u), (1.0, ""))
    if format == "percent":
        unit, suffix = 0.01, "%"
    shown = [value / unit for value in values]
    if 0 < largest / unit < 1e-4:
        return [f"{value:.3g}".replace("-", "−") + suffix for value in shown]
    tolerance = 1e-9 * largest / unit
    decimals = next((d for d in range(9) if all(abs(round(v, d) - v) <= tolerance for v in shown)), 9)
    return [f"{v:,.{decimals}f}{suffix}".replace("-", "−") if v else "0" + "%" * (suffix == "%") for v in shown]


def _log_ticks(low: float, high: float, most: int, format: Format) -> list[tuple[float, str]]:
    powers = range(math.floor(low), math.ceil(high) + 1)
    if high - low < 0.8:
        values = round_values(10**low, 10**high, most)
    elif 3 * (high - low) <= most:
        values = [factor * 10.0**power for power in powers for factor in (1, 2, 5)]
    else:
        values = [10.0**power for power in powers if power % math.ceil((high - low) / most) == 0]
    return [(math.log10(value), _labels([value], format)[0]) for value in values if value > 0]


def _date_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    first, last = math.ceil(low), math.floor(high)
    for step in DAY_STEPS:
        if (high - low) / step <= most:
            days = np.arange(first, last + 1, step).astype("datetime64[D]")
            return [(float(day.astype(int)), f"{day.item().day} {day.item():%b %Y}") for day in days]
    step = next((months for months in MONTH_STEPS if (high - low) / (30.4 * months) <= most), MONTH_STEPS[-1])
    start, end = np.array([first, last]).astype("datetime64[D]").astype("datetime64[M]").astype(int)
    months = [np.datetime64(month, "M") for month in range(start, end + 1) if (month + 1970 * 12) % step == 0]
    pattern = "%Y" if step >= 12 else "%b %Y"
    return [(float(month.astype("datetime64[D]").astype(int)), month.item().strftime(pattern)) for month in months]
