"""Tells a portfolio's positions from its headings, totals, repeated headers and footers."""

import re

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.core.wording import listed
from engine.files.book.columns import SUBJECTS
from engine.files.book.words import SIZES, SYMBOL
from engine.files.cells.numbers import is_missing, looks_numeric, plain_number
from engine.files.cells.vocabulary import plain
from engine.files.scan import PART_LEFT_OUT, Scan
from engine.market.currencies import CURRENCIES

_TOTAL = re.compile(r"\W*(grand |sub-? ?|account |portfolio |net )?(totals?|sum|summe|gesamt)\b.*|.* totals?:?", re.I)


def is_total_word(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def find_positions(scan: Scan, columns: dict[str, int], rows: Integers, filled: Flags) -> Integers:
    """A row that may be a position with something missing is kept, to be refused when the book is priced."""
    grid, header = scan.grid, scan.grid.row(scan.header_rows[0])
    sized = [any(cells) for cells in _cells(scan, [columns[use] for use in SIZES if use in columns], rows)]
    names = _cells(scan, [columns[use] for use in SUBJECTS if use in columns], rows)
    counts = filled[rows].sum(axis=1).tolist()
    whole = [row for row, size, count in zip(rows.tolist(), sized, counts, strict=True) if size and count > 1]
    last = whole[-1] if whole else scan.header_rows[0]
    gap = next((row for row in range(last + 1, grid.height) if not filled[row].any()), grid.height)
    kept: list[int] = []
    dropped = []
    for row, size, count, said in zip(rows.tolist(), sized, counts, names, strict=True):
        first = grid.cell(row, int(filled[row].argmax()))
        prose = count == 1 and row > last and (row > gap or re.search(r"[ :]", first))
        if prose or (first in header and grid.row(row) == header) or not (size or any(said)):
            continue
        if not size and (count == 1 or row > gap):
            dropped.append(f"{row + 1} ('{first[:30]}')")
        elif _is_total(scan, columns, row, first, {*said} - {""}, kept):
            scan.remarks.append(f"Row {row + 1} is a total, and was left out.")
        else:
            kept.append(row)
    if dropped:
        scan.note(PART_LEFT_OUT, f"left out, as they are not positions: row {listed(dropped)}.")
    return np.array(kept, int)


def _cells(scan: Scan, columns: list[int], rows: Integers) -> list[tuple[str, ...]]:
    """For each row, with a blank for a dash and the like."""
    read = [
        [
            "" if is_missing(cell) and not cell.isalpha() and cell[:1] != "#" else cell
            for cell in scan.grid.column(column, rows)
        ]
        for column in columns
    ]
    return list(zip(*read, strict=True))


def _is_total(scan: Scan, columns: dict[str, int], row: int, first: str, said: set[str], above: list[int]) -> bool:
    """Total is also a company, so a row of that name, or of none, must hold the sum of those above."""
    if not said:
        return bool(_TOTAL.fullmatch(first)) or _adds_up(scan, columns, row, above)
    titled = any(map(is_total_word, (first, *said)))
    if not all(is_total_word(name) or (titled and name in CURRENCIES) for name in said):
        return False
    subject = next((scan.grid.cell(row, columns[use]) for use in ("factor", SYMBOL) if use in columns), "")
    surely = not subject or not plain(subject).startswith(("total", "sum")) or plain(subject) in ("totals", "summe")
    return surely or _adds_up(scan, columns, row, above)


def _adds_up(scan: Scan, columns: dict[str, int], row: int, above: list[int]) -> bool:
    rows = np.array([*above, row])
    for column in (columns[use] for use in SIZES if use in columns):
        cells = scan.grid.column(column, rows)
        for mark in ("point", "comma"):
            numbers = [plain_number(cell, mark) for cell in cells]
            if any(number is None and looks_numeric(cell) for number, cell in zip(numbers, cells, strict=True)):
                continue
            *parts, total = (float(number or 0) for number in numbers)
            sums = np.cumsum(parts[::-1])[min(len(parts) - 1, 1) :]
            if total and (np.isclose(sums, total, rtol=1e-4).any()):
                return True
    return False
