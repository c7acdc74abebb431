"""Finds a column whose header is unknown, from quantity × price = value."""

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.files.book.words import LOCAL_VALUE
from engine.files.cells.numbers import plain_number
from engine.files.scan import READ_AS, Scan


def missing_column(scan: Scan, columns: dict[str, int], spare: list[int], rows: Integers) -> dict[str, int]:
    """The quantity or the price, where the other two are known and just one spare column fits half of the rows."""
    value = columns.get(LOCAL_VALUE, columns.get("value"))
    known = [use for use in ("quantity", "price") if use in columns]
    if value is None or len(known) != 1:
        return {}
    wanted = "price" if known == ["quantity"] else "quantity"
    for mark in ("point", "comma"):
        values, given = (_sizes(scan, column, rows, mark) for column in (value, columns[known[0]]))
        usable = (values > 0) & (given > 0)
        fits = [
            column
            for column in spare
            if 2 * np.isclose(_sizes(scan, column, rows, mark) * given, values, rtol=1e-3)[usable].sum()
            >= max(usable.sum(), 4)
        ]
        if len(fits) == 1 and scan.headers[fits[0]]:
            scan.note(READ_AS, f"'{scan.headers[fits[0]]}' was taken as the {wanted}, since it fits the values.")
            return {wanted: fits[0]}
    return {}


def _sizes(scan: Scan, column: int, rows: Integers, mark: str) -> Floats:
    return np.abs([float(plain_number(cell, mark) or "nan") for cell in scan.grid.column(column, rows)])
