"""Reads a column of prices as a whole, in decimals or in fractions of a point."""

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.errors import InputError
from engine.files.cells.fractions import UNCLEAR, fraction_style, looks_fractional, read_fractions
from engine.files.grid import column_letters
from engine.files.scan import READ_AS, Scan

SAMPLE_CELLS = 8


def read_prices(scan: Scan, column: int, rows: Integers, series: str = "") -> Floats:
    style = scan.reading.fractions
    if style == "none" or not may_hold_fractions(scan, column, rows):
        return scan.numbers(column, rows, series)
    cells = scan.grid.column(column, rows)
    style = style or fraction_style(cells)
    if style is None:
        return scan.numbers(column, rows, series)
    example = max(filter(looks_fractional, cells), key=len)
    if style == UNCLEAR:
        raise InputError(
            f"{scan.where}, column {column_letters(column)}: {example} could be a price in 32nds or a number in Swiss "
            "thousands, and no other number settles it. Say which (--fractions 32nds or none).",
            option="reading.fractions",
        )
    prices = read_fractions(cells, style)
    values = np.array([prices.get(cell) for cell in cells], float)
    quoted = np.array([cell in prices for cell in cells])
    for row in rows[quoted & np.isnan(values)].tolist():
        scan.bad_cell(row, column, f"is not a price in {style}")
    values[~quoted] = scan.numbers(column, rows[~quoted], series)
    scan.found.setdefault("fractions", style)
    if (price := prices.get(example)) is not None:
        scan.note(READ_AS, f"prices are in fractions of a point, so {example} is {price:.10g}.", series)
    return values


def may_hold_fractions(scan: Scan, column: int, rows: Integers) -> bool:
    """From a few cells, as most files have none and some have thousands of columns."""
    sample = scan.grid.texts(column, rows[:: len(rows) // SAMPLE_CELLS + 1])
    if sum(cell[-1:].isdigit() for cell in sample) < len(sample) / 2:
        sample = list(dict.fromkeys(scan.grid.texts(column, rows[np.isnan(scan.grid.stored(column, rows))])))[:20]
    return any(map(looks_fractional, sample))


def consulted(scan: Scan, column: int, rows: Integers) -> Floats:
    """A column that only informs the reading of others, so that its bad cells stop nothing."""
    trial = Scan(scan.name, scan.grid, scan.reading, scan.progress)
    trial.body = scan.body
    return trial.numbers(column, rows)
