"""A chart or a heat map as shapes within a box."""

import math
from collections.abc import Iterator

import numpy as np

from engine.documents.document import Chart, HeatMap
from engine.documents.drawing.curves import Frame, curve_shapes, marks
from engine.documents.drawing.heat import heat_height, heat_shapes
from engine.documents.drawing.scales import Scale, scales_of
from engine.documents.drawing.shapes import FAINT_INK, GRID, RULE, Box, Clipped, Label, Line, Shape, filled, rule
from engine.documents.drawing.type import shortened, width_of, wrapped
from engine.documents.palette import curve_colours, marker_colours

TITLE_SIZE, TITLE_LEADING = 9.5, 12.0
SIZE, LEADING = 7.0, 10.0
KEY_WIDTH, KEY_GAP = 14.0, 12.0
MOST_KEYS = 30
MOST_HEIGHT = 520.0


def natural_height(chart: Chart | HeatMap, width: float) -> float:
    title = TITLE_LEADING * len(_title_lines(chart, width)) + 4
    if isinstance(chart, HeatMap):
        return title + heat_height(chart, width)
    x = scales_of(chart)[0]
    bars = sum(curve.style == "bars" for curve in chart.curves)
    plot = max(0.36 * width, 150.0)
    if _is_sideways(x, width):
        plot = min(max(len(x.categories) * max(LEADING + 1, 4.0 * bars) + 34, 100.0), MOST_HEIGHT)
    return title + LEADING * len(_legend_rows(chart, width)) + plot


def chart_shapes(chart: Chart | HeatMap, box: Box) -> list[Shape]:
    shapes: list[Shape] = []
    top = box.top
    for line in _title_lines(chart, box.width):
        shapes.append(Label(box.left, top + TITLE_SIZE, line, TITLE_SIZE, bold=True))
        top += TITLE_LEADING
    top += 4
    if isinstance(chart, HeatMap):
        return [*shapes, *heat_shapes(chart, Box(box.left, top, box.width, box.bottom - top))]
    for row in _legend_rows(chart, box.width):
        for left, name, style, colour in row:
            shapes += _key(box.left + left, top + SIZE / 2, name, style, colour)
        top += LEADING
    return [*shapes, *_plot(chart, Box(box.left, top + 3, box.width, box.bottom - top - 3))]


def has_legend(chart: Chart) -> bool:
    """Unless its one curve is named by a title already."""
    return len(chart.curves) > 1 or any(curve.name not in chart.title + chart.y.title for curve in chart.curves)


def _title_lines(chart: Chart | HeatMap, width: float) -> list[str]:
    return wrapped(chart.title, width, TITLE_SIZE, bold=True)[:3] if chart.title else []


def _is_sideways(x: Scale, width: float) -> bool:
    return any(width_of(name, SIZE) + 4 > (width - 50) / (len(x.categories) + 0.2) for name in x.categories)


def _legend_rows(chart: Chart, width: float) -> list[list[tuple[float, str, str, str]]]:
    keys = list(
        dict.fromkeys((c.name, str(c.style), k) for c, k in zip(chart.curves, curve_colours(chart), strict=True))
    )
    keys = [key for key in keys if key[0]] if has_legend(chart) else []
    if len(keys) > MOST_KEYS:
        keys = [*keys[:MOST_KEYS], (f"and {len(keys) - MOST_KEYS:,} more", "", "")]
    rows: list[list[tuple[float, str, str, str]]] = []
    left = math.inf
    for name, style, colour in keys:
        name = shortened(name, width - 2 * KEY_WIDTH, SIZE)
        needed = KEY_WIDTH + 3 + width_of(name, SIZE)
        if left + needed > width:
            rows.append([])
            left = 0.0
        rows[-1].append((left, name, style, colour))
        left += needed + KEY_GAP
    return rows


def _key(left: float, middle: float, name: str, style: str, colour: str) -> Iterator[Shape]:
    if style in ("line", "dashed"):
        yield Line(np.array([(left, middle), (left + KEY_WIDTH, middle)]), colour, 1.4, style == "dashed")
    elif style in ("points", "crosses"):
        yield from marks(np.array([(left + KEY_WIDTH / 2, middle)]), style, colour)
    elif style:
        yield filled(Box(left + 2, middle - 3, KEY_WIDTH - 4, 6), colour)
    yield Label(left + KEY_WIDTH + 3, middle + 0.35 * SIZE, name, SIZE)


def _plot(chart: Chart, box: Box) -> Iterator[Shape]:
    x, y = scales_of(chart)
    sideways = _is_sideways(x, box.width)
    below, beside = (y, x) if sideways else (x, y)
    height = box.height - (2.5 if below.axis.title else 1.3) * LEADING
    rows = beside.ticks(int(height / (SIZE + 1 if sideways else 22)))
    rows = [(at if sideways else 1 - at, shortened(text, 0.35 * box.width, SIZE)) for at, text in rows]
    titled = bool(beside.axis.title) and not sideways
    indent = 1.3 * LEADING * titled + max((width_of(text, SIZE) for _, text in rows), default=0) + 5
    area = Box(box.left + indent, box.top, box.width - indent - 10, height)
    for at, text in rows:
        level = area.top + at * area.height
        yield from [] if sideways else [rule(area.left, level, area.right, level, GRID)]
        yield Label(area.left - 4, level + 0.35 * SIZE, text, SIZE, FAINT_INK, "end")
    in_days = below.axis.format == "date" and below.high - below.low < 180  # Which have the longest labels.
    for at, text in below.ticks(len(below.categories) or int(area.width / (52 if in_days else 38))):
        place = area.left + at * area.width
        yield from [] if below.categories else [rule(place, area.top, place, area.bottom, GRID)]
        yield Label(place, area.bottom + LEADING, text, SIZE, FAINT_INK, "middle")
    title = shortened(below.axis.title, area.width, SIZE)
    yield Label(area.left + area.width / 2, box.bottom - 3, title, SIZE, anchor="middle")
    if titled:
        title = shortened(beside.axis.title, box.height + LEADING, SIZE)
        yield Label(box.left + SIZE, area.top + area.height / 2, title, SIZE, anchor="middle", upright=True)
    frame = Frame(area, x, y, sideways)
    yield Line(frame.at([0, 1], frame.ground), RULE)
    yield Line(np.array([(area.left, area.top), (area.left, area.bottom), (area.right, area.bottom)]), RULE)
    yield Clipped(area, list(_curves(chart, frame)))
    yield from _markers(chart, frame)


def _curves(chart: Chart, frame: Frame) -> Iterator[Shape]:
    bars = [curve for curve in chart.curves if curve.style == "bars"]
    # Bars that never share a place, such as gains and losses, each take the whole of it.
    places = [place for bar in bars for place in np.asarray(bar.x)[np.isfinite(bar.y)].tolist()]
    shared = len(set(places)) < len(places)
    for curve, colour in zip(chart.curves, curve_colours(chart), strict=True):
        yield from curve_shapes(
            curve, colour, frame, (bars.index(curve), len(bars)) if shared and curve in bars else (0, 1)
        )


def _markers(chart: Chart, frame: Frame) -> Iterator[Shape]:
    area = frame.box
    lines: list[Shape] = []
    labels: list[Shape] = []
    taken: list[Box] = []
    for marker, colour in zip(chart.markers, marker_colours(chart), strict=True):
        at = float((frame.x if marker.vertical else frame.y).share([marker.at])[0])
        if not 0 <= at <= 1:
            continue
        ends = frame.at(at, [0, 1]) if marker.vertical else frame.at([0, 1], at)
        lines.append(Line(ends, colour, 0.9, dashed=True))
        name = shortened(marker.name, area.width / 2, SIZE)
        width = width_of(name, SIZE) + 2
        if marker.vertical != frame.sideways:
            left, top = ends[0, 0] + 2 if ends[0, 0] + 2 + width < area.right else ends[0, 0] - 2 - width, area.top + 1
        else:
            left, top = area.right - width - 1, max(ends[0, 1] - LEADING, area.top)
        while any(left < b.right and b.left < left + width and abs(top - b.top) < SIZE + 1.5 for b in taken):
            top += SIZE + 2
        if name and top + SIZE < area.bottom:
            taken.append(Box(left, top, width, SIZE + 1.5))
            labels += [filled(taken[-1], "#ffffff"), Label(left + 1, top + SIZE - 0.5, name, SIZE, colour)]
    yield from (*lines, *labels)
