"""Values as a reader sees them. The numbers of one column share their decimals, so that they line up."""

import math
from collections.abc import Callable, Iterable
from datetime import date
from itertools import islice
from numbers import Integral, Real

import numpy as np

from engine.documents.document import Cell, Column, Fact, Format, Formula, Plain

NO_VALUE = "–"
MOST_DECIMALS = 6
SAMPLE = 2000  # Values looked at to choose a column's decimals.


def plain(cell: Cell | np.generic) -> Plain:
    """A cell's value as a Python one: a formula's result, and None for NaN."""
    value = cell.value if isinstance(cell, Formula) else cell
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[D]").item()
    native: Plain = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(native, float) and math.isnan(native) else native


def is_numeric(format: Format) -> bool:
    return format not in ("text", "date")


def decimals_for(format: Format, values: Iterable[Cell]) -> int:
    """The decimals that `values` need as they are shown, so for "percent" after multiplying by 100."""
    scale = 100 if format == "percent" else 1
    numbers = (plain(value) for value in islice(values, SAMPLE))
    sizes = sorted(abs(n) * scale for n in numbers if isinstance(n, int | float) and n and math.isfinite(n))
    if format == "integer" or not sizes:
        return 2 if format == "percent" else 0
    largest, typical = sizes[-1], sizes[len(sizes) // 2]
    if format == "money":
        return 0 if largest >= 1000 else max(2, _places(largest, 3))
    if format == "percent":
        return min(max(2, _places(typical, 2)), 4)
    most = max(_places(typical, 4 if typical >= 1 else 3), _places(largest, 5) if largest >= 1 else 0)
    most = max(most, min(_places(sizes[0], 2), 2))
    return next((d for d in range(most) if all(math.isclose(s, round(s, d), rel_tol=1e-12) for s in sizes)), most)


def column_decimals(column: Column, values: Iterable[Cell]) -> int:
    return decimals_for(column.format, values) if column.decimals is None else column.decimals


def display(cell: Cell, format: Format, decimals: int | None = None) -> str:
    """One value. With no `decimals` it gets as many as it needs alone."""
    value = plain(cell)
    if value is None:
        return NO_VALUE if is_numeric(format) else ""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, date):
        return value.isoformat()
    if not isinstance(value, Real) or (isinstance(value, Integral) and not is_numeric(format)):
        return str(value)
    if decimals is None:
        decimals = decimals_for(format, [value])
    number, unit = (100 * float(value), "%") if format == "percent" else (float(value), "")
    if math.isinf(number):
        return "∞" if number > 0 else "−∞"
    digits = f"{abs(number):,.{decimals}f}"
    if abs(number) >= 1e15:
        digits = f"{abs(number):.3e}"
    elif not digits.strip("0."):
        # A p-value of 1e-9 is not zero, and must not look it; an amount that rounds to nothing may.
        tiny = number != 0 and format == "number" and decimals > 0
        if not tiny:
            return digits + unit
        digits = f"{abs(number):.1e}"
    return f"{'−' if number < 0 else ''}{digits}{unit}"


def column_formatter(column: Column, values: Iterable[Cell]) -> Callable[[Cell], str]:
    """Turns any cell of a column into text, having looked at its `values` once."""
    decimals = column_decimals(column, values)
    return lambda cell: display(cell, column.format, decimals)


def column_texts(column: Column, values: Iterable[Cell]) -> list[str]:
    cells = list(values)
    return list(map(column_formatter(column, cells), cells))


def fact_text(fact: Fact) -> str:
    return display(fact.value, fact.format)


def _places(size: float, significant: int) -> int:
    return min(max(significant - 1 - math.floor(math.log10(size)), 0), MOST_DECIMALS)


def rounded(moment: float | None) -> float | None:
    """A skewness of 0.001 is noise, and should not be shown as if it were a small p-value."""
    return moment and round(moment, 2)
