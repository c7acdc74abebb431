"""A cell that is merged down several rows stands for each of them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.files.cells.numbers import looks_numeric
from engine.files.grid import Grid, Merge

SAMPLE_CELLS = 60  # Of a row, to tell whether it holds data.


def spread(grid: Grid, merges: Iterable[Merge]) -> Grid:
    """A copy with each merged cell repeated in the rows that it covers. Rows with nothing of their own stay empty."""
    if not (merges := list(merges)):
        return grid
    layers = {
        name: layer.copy() for name in ("text", "numbers", "percent") if (layer := getattr(grid, name)) is not None
    }
    used = np.asarray(grid.filled().any(axis=1))
    for top, column, covered in merges:
        rows = np.array(covered, int)
        for layer in layers.values():
            layer[rows[used[rows]], column] = layer[top, column]
    return replace(grid, **layers)


def with_merged_labels(grid: Grid) -> Grid:
    """For a dated table: names and dates beside its numbers. Titles, headers and the numbers themselves stay single."""

    def labels_data(merge: Merge) -> bool:
        if looks_numeric(grid.cell(merge.top, merge.column)) and merge.column:
            return False
        return all(_has_number(grid, row, merge.column) for row in (merge.top, merge.covered[0]))

    return spread(grid, filter(labels_data, grid.merged))


def _has_number(grid: Grid, row: int, beside: int) -> bool:
    return any(looks_numeric(grid.cell(row, c)) for c in range(min(grid.width, SAMPLE_CELLS)) if c != beside)
