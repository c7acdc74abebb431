"""Finds the table of dated rows in a grid, among its titles, notes and footers."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from engine.core.arrays import Integers
from engine.core.errors import InputError
from engine.core.wording import counted
from engine.files.cells.fractions import looks_fractional
from engine.files.cells.numbers import is_missing, looks_numeric
from engine.files.cells.vocabulary import plain
from engine.files.grid import Grid, column_letters
from engine.files.history.body import find_body
from engine.files.history.date_columns import (
    DateColumn,
    dates_run_across,
    find_date_columns,
    read_calendar_columns,
    read_date_column,
    settle_days,
)
from engine.files.scan import Scan

MOST_HEADER_ROWS = 30
SAMPLE_CELLS = 12
COUNTER_HEADERS = ("", "index", "no", "nr", "row", "n", "obs", "unnamed0", "id")
CALENDAR_HEADERS = ("year", "month", "day", "weekday", "week", "quarter", "time", "per")


@dataclass(frozen=True, eq=False)
class Block:
    """A date column with the columns that it dates."""

    dates: DateColumn
    rows: Integers
    days: Integers
    numeric: list[int]
    worded: list[int]


@dataclass(frozen=True, eq=False)
class DatedTable:
    blocks: list[Block]
    headers: dict[int, list[str]]  # The rows above the dates that say anything.
    chosen: dict[int, str]  # The user's uses of columns.


def has_dated_rows(grid: Grid) -> bool:
    return bool(find_date_columns(grid, set()) or dates_run_across(grid) or read_calendar_columns(grid))


def find_table(scan: Scan, uses: tuple[str, ...]) -> DatedTable:
    """`uses` are those that the user may give a column, besides date and ignore."""
    layout = scan.reading.layout
    if layout == "across" or (layout is None and dates_run_across(scan.grid)):
        scan.grid = scan.grid.turn()
        scan.found["layout"] = "across"
    grid = scan.grid
    top = [grid.row(row) for row in range(min(grid.height, MOST_HEADER_ROWS))] if scan.reading.column else []
    chosen = scan.chosen_uses(top, ("date", "ignore", *uses))
    ignored = {column for column, use in chosen.items() if use == "ignore"}
    parts = [
        (dates, *find_body(scan, dates, columns), columns) for dates, columns in _date_groups(scan, chosen, ignored)
    ]
    parts = [part for part in parts if len(part[1])]
    if not parts:
        raise _no_dates(scan)
    headers = _header_rows(scan, min(rows[0] for _, rows, _, _ in parts))
    scan.header_rows = list(headers)
    for dates, rows, strays, _ in parts:
        scan.uses[dates.column] = "date"
        scan.body.update(rows.tolist(), strays)
        for row in strays:
            scan.bad_cell(row, dates.column, "is not a date, but its row has numbers")
    scan.report_formulas(list(ignored))
    check_lengths(scan, np.unique(np.concatenate([rows for _, rows, _, _ in parts])))
    blocks = []
    for (dates, rows, _, columns), days in zip(parts, settle_days(scan, [part[:2] for part in parts]), strict=True):
        kinds = {c: "numbers" if chosen.get(c) == "value" else _kind(grid, c, rows, headers) for c in columns}
        numeric, worded = ([c for c in columns if kinds[c] == kind] for kind in ("numbers", "words"))
        blocks.append(Block(dates, rows[days > 0], days[days > 0], numeric, worded))
    if not any(len(block.rows) and block.numeric for block in blocks):
        scan.settle_bad_cells()
        raise InputError(f"{scan.where} has dates, but no column of numbers beside them. Check its separator.")
    return DatedTable([block for block in blocks if len(block.rows) and block.numeric], headers, chosen)


def _no_dates(scan: Scan) -> InputError:
    return InputError(
        f"{scan.where} has no rows of dates and numbers that can be found. Each row needs a whole date, such as "
        "2024-03-28; if a column has them, say which (--column A=date)."
    )


def _date_groups(scan: Scan, chosen: dict[int, str], ignored: set[int]) -> list[tuple[DateColumn, list[int]]]:
    """Each date column that has numbers of its own, with the columns up to the next one."""
    grid = scan.grid
    found = sorted(column for column, use in chosen.items() if use == "date") or find_date_columns(grid, set(chosen))
    if not found and (calendar := read_calendar_columns(grid)):
        return [(calendar[0], [c for c in range(grid.width) if c not in calendar[1] | ignored])]
    free = [column for column in range(grid.width) if column not in {*found, *ignored}]
    groups: list[tuple[DateColumn, list[int]]] = []
    rivals: list[DateColumn] = []
    start = 0
    for column, end in zip(found, [*found[1:], grid.width][: len(found)], strict=True):
        rivals.append(read_date_column(grid, column))
        rows = np.flatnonzero(rivals[-1].shaped)
        if end == grid.width and not groups:
            owns = True
        else:
            owns = any(_kind(grid, c, rows, {}) == "numbers" for c in free if column < c < end)
        if owns:
            # Of dates that stand together, such as trade and publication dates, the one that varies most.
            groups.append((max(rivals, key=lambda d: len(set(d.cells))), [c for c in free if start <= c < end]))
            rivals, start = [], end
    if len(groups) > 1 and (scan.reading.layout not in (None, "paired") or _repeats(groups[0][0])):
        return [(groups[0][0], free)]
    return groups


def _repeats(dates: DateColumn) -> bool:
    return len(set(dates.cells)) < 0.6 * dates.shaped.sum()


def _kind(grid: Grid, column: int, rows: Integers, headers: dict[int, list[str]]) -> str:
    stored = grid.stored(column, rows)
    count = int(np.count_nonzero(~np.isnan(stored)))
    cells: list[str] = []
    for sample in (rows[:: len(rows) // SAMPLE_CELLS + 1], rows) if count < len(rows) / 2 else ():
        filled = (cell for cell in dict.fromkeys(grid.texts(column, sample)) if not is_missing(cell))
        if len(cells := list(islice(filled, 4 * SAMPLE_CELLS))) >= SAMPLE_CELLS / 2:
            break
    numbers = count + sum(looks_numeric(cell) or looks_fractional(cell) for cell in cells)
    if not numbers or numbers < len(cells) / 2:
        return "words" if cells else "empty"
    return "counter" if headers and _is_counter(grid, column, rows, headers) else "numbers"


def _is_counter(grid: Grid, column: int, rows: Integers, headers: dict[int, list[str]]) -> bool:
    """Row numbers, and the parts of the date."""
    header = plain(headers[max(headers)][column])
    if header not in COUNTER_HEADERS + CALENDAR_HEADERS:
        return False
    cells = grid.column(column, rows)
    if not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells):
        return False
    numbers = np.unique([int(cell) for cell in cells])
    return header in CALENDAR_HEADERS or (len(numbers) == len(cells) > 1 and np.median(np.diff(numbers)) == 1)


def _header_rows(scan: Scan, first: int) -> dict[int, list[str]]:
    grid, chosen = scan.grid, scan.reading.header_row
    if chosen == 0:
        return {}
    headers = {}
    for row in range(max(first - MOST_HEADER_ROWS, 0), first):
        cells = [cell if re.search(r"[^-=_*~ ]", cell) else "" for cell in grid.row(row)]
        if any(cells):
            headers[row] = cells
    return headers


def check_lengths(scan: Scan, rows: Integers) -> None:
    """A separator too many or too few moves every later number of its line into the wrong column."""
    grid = scan.grid
    if grid.lengths is None:
        return
    usual = int(np.median(grid.lengths[rows]))
    named = max((grid.lengths[row] for row in scan.header_rows), default=0)
    width = named if named > 1 else usual
    for row in rows[grid.lengths[rows] > width]:
        extra = next((column for column in range(width, grid.width) if looks_numeric(grid.cell(row, column))), None)
        if extra is not None:
            raise InputError(
                f"{scan.where}, row {row + 1}: there is a number in column {column_letters(extra)}, beyond the table's "
                f"{counted(width, 'column')}. If numbers contain the separator, put quotation marks round them."
            )
    scan.note_short_rows(rows, min(usual, width))
