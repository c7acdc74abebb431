"""Finds the columns of a grid that hold dates, and reads them."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.files.cells.dates import (
    DAYS_FROM_1900_TO_1904,
    as_days,
    day_of,
    is_serial,
    read_counted_date,
    read_date,
    weekend_share,
)
from engine.files.cells.numbers import looks_numeric
from engine.files.cells.vocabulary import is_date_header, plain
from engine.files.grid import Grid
from engine.files.scan import READING_GUESSED, Scan

TOP_ROWS = 100  # Titles and notes may fill this many before a table starts.
SAMPLE_ROWS = 24
LONGEST_STEP = 35  # Days between the rows of a column of bare numbers that is taken for dates.
CALENDAR_HEADERS = (("year", "yyyy", "yr", "jahr"), ("month", "mm", "mon", "monat"), ("day", "dd", "tag"))


@dataclass(frozen=True, eq=False)
class DateColumn:
    """Every array has an entry for each row of the grid."""

    column: int
    cells: list[str]
    shaped: Flags  # Looks like a date, though perhaps not one that exists.
    readings: Integers  # Rows × ORDERS.


def dates_run_across(grid: Grid) -> bool:
    """Whether some row near the top has more different dates than any column near the left."""
    across = max((_count_dates(grid.row(row)) for row in range(min(grid.height, 20))), default=0)
    if across < 2:
        return False
    rows = np.arange(min(grid.height, 2 * TOP_ROWS))
    down = (len(set(filter(read_date, grid.column(column, rows)))) for column in range(min(grid.width, 8)))
    return across > max(down) and not (across < 20 and find_date_columns(grid, set()))


def _count_dates(cells: list[str]) -> int:
    filled = [cell for cell in cells[:400] if cell]
    dated = {cell for cell in filled if read_date(cell)}
    if not dated and _counts_days(filled, headed=False) and len(filled) > 20:
        dated = set(filled)
    return len(dated) if len(dated) >= 0.6 * len(filled) else 0


def find_date_columns(grid: Grid, ignored: set[int]) -> list[int]:
    """Bare numbers count only under a date's header, or where no column has dates in words."""
    rows = _sample_rows(grid)
    top = [grid.row(row) for row in range(min(grid.height, 12))]
    worded = []
    counted: dict[int, bool] = {}
    for column in sorted(set(range(grid.width)) - ignored):
        dates = sum(read_date(cell) is not None for cell in grid.texts(column, rows))
        headed = any(row[column] and is_date_header(row[column]) for row in top)
        if dates and (headed or dates >= 2) and dates >= sum(map(looks_numeric, grid.column(column, rows))):
            worded.append(column)
        elif (headed or column < 8 or counted) and _counts_days(grid.column(column, rows), headed):
            counted[column] = headed
    return sorted(worded + [column for column, headed in counted.items() if headed or not worded])


def _sample_rows(grid: Grid) -> Integers:
    """Runs of rows from the top, where every series has some, and from further down."""
    starts = [0, SAMPLE_ROWS, TOP_ROWS, grid.height // 2, max(grid.height - 2 * SAMPLE_ROWS, 0)]
    starts = starts if grid.width < 200 else [0]
    rows = np.unique(np.add.outer(starts, np.arange(SAMPLE_ROWS)))
    return rows[rows < grid.height]


def _counts_days(cells: list[str], headed: bool) -> bool:
    numeric = [cell for cell in cells if cell[:1].isdigit()]
    days = np.array([max(read_counted_date(cell) or (0,)) for cell in numeric])
    if not len(days) or np.mean(days > 0) < 0.9:
        return False
    if headed or (len(days) >= 3 and all(len(cell) == 8 and cell.isdigit() for cell in numeric[1:])):
        return True
    steps = np.diff(days[days > 0])
    steps = steps[steps != 0]
    if len(steps) < 3 or len({cell.replace(",", ".").partition(".")[2] for cell in numeric[1:]}) > 1:
        return False
    return max(np.mean(steps > 0), np.mean(steps < 0)) >= 0.9 and np.median(np.abs(steps)) <= LONGEST_STEP


def read_date_column(grid: Grid, column: int) -> DateColumn:
    return _from_cells(column, grid.column(column, np.arange(grid.height)))


def read_calendar_columns(grid: Grid) -> tuple[DateColumn, set[int]] | None:
    """Dates that are given as a year, a month and a day in three columns, and those columns."""
    for row in range(min(grid.height, TOP_ROWS)):
        headers = [plain(cell) for cell in grid.row(row)[:12]]
        columns = [next((c for c, header in enumerate(headers) if header in names), -1) for names in CALENDAR_HEADERS]
        if -1 not in columns:
            parts = zip(*(grid.column(column, np.arange(grid.height)) for column in columns), strict=True)
            return _from_cells(max(columns), ["-".join(filter(None, part)) for part in parts]), set(columns)
    return None


def _from_cells(column: int, cells: list[str]) -> DateColumn:
    known = {cell: read_date(cell) or read_counted_date(cell) for cell in set(cells)}
    shaped = np.array([known[cell] is not None for cell in cells], bool)
    return DateColumn(column, cells, shaped, np.array([known[cell] or (0, 0, 0) for cell in cells], int).reshape(-1, 3))


def settle_days(scan: Scan, columns: list[tuple[DateColumn, Integers]]) -> list[Integers]:
    """The day of each of the given rows, or 0. One order serves all the columns."""
    readings = np.concatenate([dates.readings[rows] for dates, rows in columns])
    order = scan.date_order(readings, [dates.cells[row] for dates, rows in columns for row in rows])
    settled = []
    for dates, rows in columns:
        days = dates.readings[rows, order]
        for row in rows[days == 0]:
            scan.bad_cell(row, dates.column, "is not a date that exists" + _order_remark(scan))
        serials = np.array([is_serial(dates.cells[row]) for row in rows], bool)
        if serials.any():
            days[serials] += _serial_shift(scan, days[serials])
        settled.append(_unswapped(scan, days, dates.readings[rows]))
    return settled


def _order_remark(scan: Scan) -> str:
    return f", read {scan.found['date_order']} like the rest" if "date_order" in scan.found else ""


def _serial_shift(scan: Scan, days: Integers) -> int:
    """The two systems are a weekday apart, so the wrong one puts a fifth of the trading days on Saturdays."""
    system = scan.reading.date_system
    if system is None:
        old = len(days) >= 20 and weekend_share(days) > 0.1 and weekend_share(days + DAYS_FROM_1900_TO_1904) < 0.02
        system = scan.found["date_system"] = "1904" if old else "1900"
        if old:
            scan.note(
                READING_GUESSED, "its date serials were counted from 1904, since only then do they fall on weekdays."
            )
    return DAYS_FROM_1900_TO_1904 if system == "1904" else 0


def _unswapped(scan: Scan, days: Integers, readings: Integers) -> Integers:
    """Excel, opening another country's dates, swaps day and month where it can and leaves the rest as text."""
    converted = (readings[:, 0] == readings[:, 1]) & (days > 0)
    if converted.all() or not converted.any() or _in_order(days):
        return days
    swapped = days.copy()
    swapped[converted] = [day_of(day.year, day.day, day.month) for day in as_days(days[converted]).tolist()]
    if swapped.all() and _in_order(swapped):
        scan.note(
            READING_GUESSED,
            "a spreadsheet had swapped the day and month of some dates, which were swapped back into order.",
        )
        return swapped
    return days


def _in_order(days: Integers) -> bool:
    steps = np.diff(days[days > 0])
    return bool((steps >= 0).all() or (steps <= 0).all())
