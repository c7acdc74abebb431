"""Tells the rows of a dated table from the titles above it, the footers below it and the tables after it."""

import re
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Integers
from engine.core.wording import listed
from engine.files.cells.numbers import is_missing, looks_numeric
from engine.files.cells.vocabulary import is_date_header
from engine.files.history.date_columns import DateColumn
from engine.files.scan import PART_LEFT_OUT, Scan

MOST_TITLE_DATES = 3
MOST_FOOTER_ROWS = 50


@dataclass(frozen=True)
class _Rows:
    scan: Scan
    dates: DateColumn
    columns: list[int]

    def beside(self, row: int) -> list[str]:
        return [cell for column in self.columns if not is_missing(cell := self.scan.grid.cell(row, column))]

    def has_numbers(self, row: int) -> bool:
        return any(map(looks_numeric, self.beside(row)))

    def heads(self, row: int) -> bool:
        if is_date_header(self.dates.cells[row]):
            return True
        return len(self.beside(row)) > len(self.columns) / 4 and not self.has_numbers(row)

    def has_damaged_date(self, row: int) -> bool:
        return bool(re.match(r"\d+\W|\d{6}|#", self.dates.cells[row])) and self.has_numbers(row)


def find_body(scan: Scan, dates: DateColumn, columns: list[int]) -> tuple[Integers, list[int]]:
    """The dated rows of the first table, and the rows among them that have numbers but no date."""
    table = _Rows(scan, dates, columns)
    rows = np.flatnonzero(dates.shaped)
    rows = rows[rows >= (scan.reading.header_row or 0)]
    if not len(rows):
        return rows, []
    header = _header_above(table, rows)
    rows = rows[rows > header]  # A date above the header is part of a title.
    strays = [row for row in range(header + 1, rows[0]) if table.has_damaged_date(row)]
    end = scan.grid.height
    for row in np.setdiff1d(np.arange(rows[0], rows[-1]), rows).tolist():
        if table.heads(row) and _starts_another(table, rows, header, row):
            end = row
            break
        if table.has_numbers(row) and not table.heads(row):
            strays.append(row)
    rows = rows[rows < end]
    footers = [row for row in range(rows[-1] + 1, min(end, rows[-1] + MOST_FOOTER_ROWS)) if table.has_numbers(row)]
    strays += [row for row in footers if row == rows[-1] + 1 and table.has_damaged_date(row)]
    if left := [str(row + 1) for row in footers if row not in strays]:
        scan.note(
            PART_LEFT_OUT,
            f"numbers after the last date were left out: {'column' if scan.grid.turned else 'row'} {listed(left)}.",
        )
    return rows, strays


def _header_above(table: _Rows, rows: Integers) -> int:
    """-1 if there is none."""
    first = next((row for row in rows if table.has_numbers(row)), rows[0])
    if len(rows) > 2 * MOST_TITLE_DATES:
        headed = [row for row in range(rows[MOST_TITLE_DATES]) if is_date_header(table.dates.cells[row])]
        first = max([first, *(row + 1 for row in headed)])
    return next((row for row in range(first - 1, -1, -1) if not table.dates.shaped[row] and table.heads(row)), -1)


def _starts_another(table: _Rows, rows: Integers, header: int, row: int) -> bool:
    """Whether a row of words among the dates heads another table, and is not a remark or a page's header."""
    cells, scan = table.dates.cells, table.scan
    names, earlier = table.beside(row), table.beside(header) if header >= 0 else []
    restarts = cells[rows[np.searchsorted(rows, row)]] == cells[rows[0]]
    distinct = len(set(names)) == len(names) >= (1 if restarts else 2)
    like_header = is_date_header(cells[row]) or (distinct and cells[row] in ("", cells[header]))
    if not like_header or (names == earlier and not restarts):
        return False
    if restarts or len(earlier) < 2:
        scan.note(
            PART_LEFT_OUT, f"only its first table was read. For the next, give its header row (--header-row {row + 1})."
        )
    else:
        scan.continued_at = row
    return True
