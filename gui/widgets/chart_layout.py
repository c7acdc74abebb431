"""Where a chart's curves lie in plot coordinates, and what is under the pointer."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.documents.document import Chart, Curve
from gui.widgets.scales import Scale

REACH = 12  # Pixels within which the pointer is on a point.
MOST_SIDEWAYS = 40
CROWDED_LABELS = 56  # Characters along an axis.
MARKS = ("points", "crosses")
FILLS = ("bars", "histogram")


@dataclass(frozen=True, eq=False)
class Trace:
    """A curve in plot coordinates. Bars and bins are centred on `x`, and `width` wide."""

    curve: Curve
    x: Floats
    y: Floats
    band: tuple[Floats, Floats] | None
    width: Floats


class ChartLayout:
    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.x, self.y = Scale(chart.x, (curve.x for curve in chart.curves)), Scale(chart.y)
        names = self.x.categories
        # Bars lie on their side when their names would not fit under them.
        self.sideways = (
            0 < len(names) <= MOST_SIDEWAYS
            and len(names) * max(map(len, names)) > CROWDED_LABELS
            and all(curve.style in ("bars", *MARKS) for curve in chart.curves)
        )
        self._bars = [curve for curve in chart.curves if curve.style == "bars"]
        self.traces = [self._trace(curve) for curve in chart.curves]
        heights = _finite([a for trace in self.traces for a in (trace.y, *(trace.band or ()))])
        self.floor = float(heights.min()) - 0.3 if chart.y.log and heights.size else 0.0  # Where bars stand.

    def extent(self, traces: list[Trace]) -> tuple[tuple[float, float], tuple[float, float]]:
        """The ranges of x and y that show `traces` and the markers."""
        xs: list[Any] = [edge for t in traces for edge in (t.x - t.width / 2, t.x + t.width / 2)]
        xs += [np.array([-0.5, len(self.x.categories) - 0.5])] if self.x.categories else []
        ys = [a for t in traces for a in (t.y, *(t.band or ()))]
        filled = any(t.curve.style in FILLS for t in traces)
        ys += [np.array([self.floor])] if filled else []
        for marker in self.chart.markers:
            (xs if marker.vertical else ys).append((self.x if marker.vertical else self.y).place([marker.at]))
        low, high = _span(self.y, ys, 0.06)
        if filled and not self.chart.y.limits and _finite(ys).min() >= self.floor:
            low = self.floor
        return _span(self.x, xs, 0.015), (low, high)

    def mark_near(
        self, traces: list[Trace], x: float, y: float, pixel: tuple[float, float]
    ) -> tuple[Trace, int] | None:
        """The point or cross within reach of (x, y). `pixel` is the size of one in x and in y."""
        found, least = None, float(REACH)
        for trace in traces:
            if trace.curve.style in MARKS and trace.x.size:
                distances = np.nan_to_num(np.hypot((trace.x - x) / pixel[0], (trace.y - y) / pixel[1]), nan=np.inf)
                if distances.min() <= least:
                    found, least = (trace, int(distances.argmin())), float(distances.min())
        return found

    def hover_text(self, traces: list[Trace], x: float, y: float, pixel: tuple[float, float]) -> str:
        """The mark under the pointer, or else every line's and bar's value at that x."""
        mark = self.mark_near(traces, x, y, pixel)
        hits = [mark] if mark else [(t, i) for t in traces if (i := _index_at(t, x, pixel[0])) is not None]
        if not hits:
            return ""
        nearest, index = min(hits, key=lambda hit: abs(hit[0].x[hit[1]] - x))
        at = nearest.x[index] if nearest.curve.style == "histogram" else self.x.place(nearest.curve.x[[index]])[0]
        lines = [f"{self.chart.x.title}: {self.x.text(at)}".removeprefix(": ")]
        for trace, index in hits[:15]:
            band = f" ({' to '.join(self.y.text(side[index]) for side in trace.band)})" if trace.band else ""
            lines.append(f"{trace.curve.name or self.chart.y.title}: {self.y.text(trace.y[index])}{band}")
        return "\n".join(lines)

    def _trace(self, curve: Curve) -> Trace:
        x, width = self.x.place(curve.x), np.zeros(len(curve.y))
        if curve.style == "histogram":
            x, width = (x[:-1] + x[1:]) / 2, np.diff(x)
        elif curve.style == "bars":
            gaps = np.diff(np.unique(_finite([self.x.place(bar.x) for bar in self._bars])))
            width += 0.76 * (gaps.min() if gaps.size else 1) / len(self._bars)
            x = x + (self._bars.index(curve) - (len(self._bars) - 1) / 2) * width
        band = (self.y.place(curve.band[0]), self.y.place(curve.band[1])) if curve.band else None
        return Trace(curve, x, self.y.place(curve.y), band, width)


def _finite(arrays: list[Floats]) -> Floats:
    joined = np.concatenate([np.empty(0), *arrays])
    return joined[np.isfinite(joined)]


def _span(scale: Scale, arrays: list[Floats], padding: float) -> tuple[float, float]:
    if scale.axis.limits and np.isfinite(limits := scale.place(scale.axis.limits)).all():
        return float(limits[0]), float(limits[1])
    values = _finite(arrays)
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    margin = (high - low) * padding or (1 if scale.axis.format == "date" else abs(low) * 0.1 or 1)
    return low - margin, high + margin


def _index_at(trace: Trace, x: float, pixel: float) -> int | None:
    places = np.where(np.isfinite(trace.y), trace.x, np.nan)
    if trace.curve.style in MARKS or np.isnan(places).all():
        return None
    index = int(np.nanargmin(np.abs(places - x)))
    if trace.curve.style == "bars" and trace.curve.x.dtype.kind in "UO":
        return index if round(places[index]) == round(x) else None
    reach = max(trace.width[index] / 2, REACH * pixel)
    if trace.curve.style in FILLS:
        return index if abs(places[index] - x) <= reach else None
    return index if np.nanmin(places) - reach <= x <= np.nanmax(places) + reach else None
