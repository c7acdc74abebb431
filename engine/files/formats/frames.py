"""A pandas frame as a grid, so that it is read and checked as a workbook's sheet is."""

import sys
from datetime import datetime, time
from numbers import Real
from typing import Any

import numpy as np
from numpy.dtypes import StringDType

from engine.core.errors import InputError
from engine.files.grid import Grid, check_size


def is_frame(value: object) -> bool:
    """Whoever has a frame has imported pandas, which is too slow to load only to ask."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def frame_grid(frame: Any, name: str, kind: str) -> Grid:
    """The frame is only read. Its index comes first, unless that just counts the rows."""
    if frame.ndim == 1:
        if frame.name is None:
            raise InputError(f"The {name} is a series with no name. Give it one, with .rename().")
        frame = frame.to_frame()
    if frame.empty:
        raise InputError(f"The {name} is empty.")
    depth = frame.columns.nlevels
    columns = [
        *_index_columns(frame, kind, depth),
        *((label if depth > 1 else (label,), values) for label, values in frame.items()),
    ]
    shape = depth + len(frame), len(columns)
    check_size(name, *shape)
    text, numbers = np.zeros(shape, StringDType(), order="F"), np.full(shape, np.nan, order="F")
    for place, (labels, values) in enumerate(columns):
        text[:depth, place] = [_text(label) for label in labels]
        if values.dtype.kind in "iuf":
            numbers[depth:, place] = values.to_numpy(dtype=float, na_value=np.nan)
            continue
        for row, (value, blank) in enumerate(zip(values.tolist(), np.asarray(values.isna()), strict=True), depth):
            if not blank and isinstance(value, Real) and not isinstance(value, bool):
                numbers[row, place] = value
            elif not blank:
                text[row, place] = _text(value)
    grid = Grid(text, numbers, np.zeros(shape, bool), labelled=depth)
    if (endless := np.argwhere(np.isinf(numbers))).size:
        raise InputError(f"{name}, cell {grid.reference(*endless[0])}: it is infinite. Correct it, or make it NaN.")
    return grid


def _index_columns(frame: Any, kind: str, depth: int) -> list[tuple[tuple[object, ...], Any]]:
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    has_factor = "factor" in map(str.casefold, map(str, frame.columns))
    usual = {"portfolio": "id" if has_factor else "factor", "risk_table": ""}.get(kind, "date")
    return [
        ((*[""] * (depth - 1), usual if level.name is None else level.name), level)
        for level in levels
        # What `set_index(drop=False)` leaves is there already.
        if (level.name is not None or level.dtype.kind not in "iu") and level.name not in list(frame.columns)
    ]


def _text(value: object) -> str:
    if isinstance(value, datetime):
        # The day is that of the frame's own time zone.
        return value.date().isoformat() if value.time() == time() else f"{value:%Y-%m-%d %H:%M:%S}"
    return str(value).strip()
