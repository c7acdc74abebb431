"""A grid as a table of volatilities and correlations, with a row for each series."""

import re
from datetime import date

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.errors import InputError
from engine.files.cells.dates import read_date
from engine.files.cells.vocabulary import close_rank, plain
from engine.files.decisions import UNIT_SCALES
from engine.files.grid import Grid
from engine.files.history.naming import tidy
from engine.files.scan import READ_AS, READING_GUESSED, Scan
from engine.market.ewma import TRADING_DAYS
from engine.market.risk_table import RiskTable

TOP_ROWS, LEFT_COLUMNS = 30, 4
RISKMETRICS_SIGMAS = 1.65
_VOLATILITY = re.compile(r"vol|sigma|σ|st(an)?d(ard)?.? ?dev|^sd\b", re.I)


def find_matrix(grid: Grid) -> tuple[int, Integers, list[int], list[str]] | None:
    """The header row, then each series' row, column and name: where the same names run down and across."""
    rows = np.arange(min(grid.height, 6_000))
    sides = [[plain(cell) for cell in grid.column(column, rows)] for column in range(min(grid.width, LEFT_COLUMNS))]
    for header in range(min(grid.height, TOP_ROWS)):
        cells = grid.row(header)
        if not any(_VOLATILITY.search(cell) for cell in cells):
            continue
        for side, names in enumerate(sides):
            across = {plain(cell): column for column, cell in enumerate(cells) if column > side and plain(cell)}
            found = [row for row in range(header + 1, len(names)) if names[row] in across]
            if found and (len(found) > 1 or len(across) <= 3):
                labels = [tidy(grid.cell(row, side)) for row in found]
                return header, np.array(found), [across[names[row]] for row in found], labels
    return None


def parse_risk_table(scan: Scan) -> RiskTable:
    found = find_matrix(scan.grid)
    if found is None:
        raise InputError(
            f"{scan.where} is not a risk table. That has a row for each series: its name, its level if you have it, "
            "a column headed 'Daily volatility' or 'Annual volatility', then its correlations under the same names."
        )
    header, rows, columns, names = found
    if len(set(columns)) < len(columns):
        twice = next(name for name, column in zip(names, columns, strict=True) if columns.count(column) > 1)
        raise InputError(f"{scan.where} has two rows for {twice}. Delete or rename one.")
    scan.header_rows, scan.body = [header], set(rows.tolist())
    scan.headers = dict(enumerate(scan.grid.row(header)))
    scan.uses.update(dict.fromkeys(columns, "correlation"))
    scan.report_formulas()
    _check_no_row_left(scan, rows, columns)
    spare = {column: text for column, text in scan.headers.items() if column not in columns}
    level = next(
        (c for c, text in spare.items() if plain(text) in ("level", "spot") or close_rank(text) is not None), None
    )
    levels = np.full(len(rows), np.nan)
    if level is not None:
        levels, scan.uses[level] = scan.numbers(level, rows), "level"
    volatilities = _volatilities(scan, spare, rows)
    correlations = _correlations(scan, rows, columns)
    return RiskTable(tuple(names), levels, volatilities, correlations, _as_of(scan.grid, header), tuple(scan.findings))


def _refuse(scan: Scan, row: int, column: int, fault: str) -> InputError:
    scan.marks[row, column] = fault
    return InputError(f"{scan.where}, cell {scan.grid.reference(row, column)}: {fault}")


def _check_no_row_left(scan: Scan, rows: Integers, columns: list[int]) -> None:
    for row in range(scan.header_rows[0] + 1, min(rows[-1] + 2, scan.grid.height)):
        if row not in scan.body and re.fullmatch(r"-?[\d.,]+%?", scan.grid.cell(row, min(columns))):
            raise _refuse(scan, row, 0, "This row's name heads no column of correlations. Spell the two alike.")


def _volatilities(scan: Scan, headers: dict[int, str], rows: Integers) -> Floats:
    column = next((column for column, text in headers.items() if _VOLATILITY.search(text)), None)
    if column is None:
        raise InputError(
            f"{scan.where} has no column of volatilities. Head it 'Daily volatility' or 'Annual volatility'."
        )
    header, values = headers[column], scan.numbers(column, rows)
    scan.uses[column] = "volatility"
    scan.settle_bad_cells()
    for row in rows[~(values >= 0)]:
        raise _refuse(scan, row, column, "A volatility must be a number of zero or more.")
    period = scan.reading.volatility_period or _period(header)
    if period is None:
        raise InputError(
            f"{scan.where}: '{header}' does not say whether it is daily or annual. Say which (--volatility-period).",
            option="reading.volatility_period",
        )
    signed = np.array(["%" in cell for cell in scan.grid.column(column, rows)])
    units = scan.reading.units or ("percent" if signed.all() or re.search(r"%|percent|pct", header, re.I) else None)
    if units is None:
        units = "percent" if np.median(values[~signed]) > (0.1 if period == "daily" else 2) else "decimal"
        scan.note(
            READING_GUESSED,
            f"its {period} volatilities were taken as {units}s, from their size. If not, say so (--units).",
        )
    scan.found.update(volatility_period=period, units=units)
    if re.search(r"1[.,]65", header):
        scan.note(READ_AS, f"its volatilities are {RISKMETRICS_SIGMAS} standard deviations, and were divided by that.")
        values = values / RISKMETRICS_SIGMAS
    return values * np.where(signed, 0.01, UNIT_SCALES[units]) / (np.sqrt(TRADING_DAYS) if period == "annual" else 1)


def _period(header: str) -> str | None:
    if re.search(r"annu|year|\bann\b|\bp\.?a\b", header.replace("_", " "), re.I):
        return "annual"
    return "daily" if re.search(r"daily|\b(1|one).?d(ay)?\b|per day", header.replace("_", " "), re.I) else None


def _correlations(scan: Scan, rows: Integers, columns: list[int]) -> Floats:
    """Either triangle may be left blank."""
    matrix = np.column_stack([scan.numbers(column, rows) for column in columns])
    scan.settle_bad_cells()
    if np.allclose(np.diag(matrix), 100):
        matrix = matrix / 100
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    faults = (
        (np.isnan(matrix), "A correlation is missing from both sides of the diagonal."),
        (np.abs(matrix) > 1 + 1e-9, "A correlation must lie between −1 and 1."),
        (np.diag(np.abs(np.diag(matrix) - 1) > 1e-6), "A series' correlation with itself must be 1."),
        (np.abs(matrix - matrix.T) > 1e-6, "This correlation differs from its twin across the diagonal."),
    )
    for wrong, fault in faults:
        for row, column in np.argwhere(wrong):
            raise _refuse(scan, int(rows[row]), columns[column], fault)
    return matrix


def _as_of(grid: Grid, header: int) -> date | None:
    """A date in the title, if it can be read only one way."""
    for cell in (cell for row in range(header) for cell in grid.row(row) if cell):
        parts = cell.split()
        for start in range(max(len(parts) - 3, 0), len(parts)):
            days = {day for day in (read_date(" ".join(parts[start:])) or ())[:2] if day}
            if len(days) == 1:
                return date.fromordinal(days.pop())
    return None
