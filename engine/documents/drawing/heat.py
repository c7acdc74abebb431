"""A heat map as shapes: coloured cells, their values where they fit, and a scale."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.documents.document import HeatMap
from engine.documents.drawing.shapes import FAINT_INK, Box, Label, Picture, Shape, filled
from engine.documents.drawing.type import shortened, width_of
from engine.documents.formats import decimals_for, display
from engine.documents.palette import heat_colour, heat_pixels, ink_on

SIZE, SMALLEST_SIZE = 6.5, 4.5
MOST_NAME_WIDTH = 90.0
MOST_CELL_WIDTH, MOST_CELL_HEIGHT = 60.0, 15.0
MOST_GRID_HEIGHT = 420.0
MOST_DRAWN_CELLS = 2500  # Beyond this each cell is a pixel of one picture.
SCALE_HEIGHT, SCALE_WIDTH, SCALE_STEPS = 20.0, 110.0, 41


def heat_height(heat: HeatMap, width: float) -> float:
    _, cell, header = _measures(heat, width)
    return header + min(len(heat.row_names) * min(max(cell, 9.0), MOST_CELL_HEIGHT), MOST_GRID_HEIGHT) + SCALE_HEIGHT


def heat_shapes(heat: HeatMap, box: Box) -> Iterator[Shape]:
    if not heat.values.size:
        return
    indent, width, header = _measures(heat, box.width)
    grid = Box(box.left + indent, box.top + header, width * len(heat.column_names), box.height - header - SCALE_HEIGHT)
    height = grid.height / len(heat.row_names)
    for index, name in _spaced(heat.row_names, height):
        yield Label(grid.left - 3, grid.top + (index + 0.5) * height + 0.35 * SIZE, name, SIZE, anchor="end")
    upright = header > 2 * SIZE
    for index, name in _spaced(heat.column_names, width):
        middle = grid.left + (index + 0.5) * width + 0.35 * SIZE * upright
        yield Label(middle, grid.top - 3, name, SIZE, anchor="start" if upright else "middle", upright=upright)
    if heat.values.size > MOST_DRAWN_CELLS:
        yield Picture(grid, heat_pixels(heat.values, heat.warmest))
    else:
        yield from _cells(heat, grid, width, height)
    yield from _scale(heat, grid)


def _measures(heat: HeatMap, width: float) -> tuple[float, float, float]:
    """The room for the rows' names, the width of a cell, and the room for the columns' names."""
    indent, longest = (
        min(max((width_of(name, SIZE) for name in names), default=0), MOST_NAME_WIDTH) + 4
        for names in (heat.row_names, heat.column_names)
    )
    cell = min((width - indent) / max(len(heat.column_names), 1), MOST_CELL_WIDTH)
    return indent, cell, SIZE + 4 if longest - 2 <= cell else max(longest, 2 * SIZE + 1)


def _spaced(names: Sequence[str], pitch: float) -> list[tuple[int, str]]:
    step = math.ceil(SIZE / pitch)
    return [(index, shortened(names[index], MOST_NAME_WIDTH, SIZE)) for index in range(0, len(names), step)]


def _cells(heat: HeatMap, grid: Box, width: float, height: float) -> Iterator[Shape]:
    values = heat.values.tolist()
    decimals = min(decimals_for(heat.format, heat.values.ravel().tolist()), 1 if heat.format == "percent" else 2)
    places = decimals + 2 * (heat.format == "percent")
    texts = {
        (r, c): display(round(values[r][c], places), heat.format, decimals) for r, c in np.ndindex(heat.values.shape)
    }
    size = min(SIZE, height - 1.5, (width - 2) / max(width_of(text, 1.0) for text in texts.values()))
    for (row, column), text in texts.items():
        colour = heat_colour(values[row][column], heat.warmest)
        cell = Box(grid.left + column * width, grid.top + row * height, width - 0.4, height - 0.4)
        yield filled(cell, colour)
        if size >= SMALLEST_SIZE:
            baseline = cell.top + cell.height / 2 + 0.35 * size
            yield Label(cell.left + cell.width / 2, baseline, text, size, ink_on(colour), "middle")


def _scale(heat: HeatMap, grid: Box) -> Iterator[Shape]:
    low, high = (display(float(f"{end:.3g}"), heat.format) for end in (-heat.limit, heat.limit))
    left, top, step = grid.left + width_of(low, SIZE) + 3, grid.bottom + 6, SCALE_WIDTH / SCALE_STEPS
    for index, value in enumerate(np.linspace(-heat.limit, heat.limit, SCALE_STEPS)):
        yield filled(Box(left + index * step, top, step + 0.3, 6), heat_colour(value, heat.warmest))
    yield Label(grid.left, top + 5.3, low, SIZE, FAINT_INK)
    yield Label(left + SCALE_WIDTH + 3, top + 5.3, high, SIZE, FAINT_INK)
