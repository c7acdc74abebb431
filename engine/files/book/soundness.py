"""Signs that a table's rows are not one position each: cells out of step, several days, orders, other tables."""

import re
from collections import Counter, defaultdict

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.core.errors import InputError
from engine.core.findings import Code
from engine.core.wording import listed
from engine.files.book.cells import NUMBERS
from engine.files.book.words import DATE_HEADERS, SYMBOL
from engine.files.cells.vocabulary import plain
from engine.files.scan import READING_GUESSED, Scan

NOT_HOLDINGS = Code("not-holdings", "serious", "A portfolio's rows look like several days' holdings, or like orders.")
POSITIONS_UNREAD = Code("positions-unread", "serious", "A file has another table or sheet of positions, left unread.")

_LEADING_DIGITS = re.compile(r"[-+(]?[$€£¥]?-?\d{1,3}")
_THOUSANDS, _DIGITS = re.compile(r"\d{3}(\.\d+)?\)?"), re.compile(r"\d+(\.\d+)?[)%]?")
_UNFILLED = {"canceled", "cancelled", "rejected", "working"}


def check_lengths(scan: Scan, columns: dict[str, int], rows: Integers, filled: Flags) -> None:
    lengths = scan.grid.lengths
    if lengths is None or not len(rows):
        return
    width = lengths[scan.header_rows[0]]
    scan.note_short_rows(rows, width)
    for row in rows[filled[rows, width:].any(axis=1)]:
        raise InputError(
            f"{scan.where}, row {row + 1}: it has more cells than the header has. If a number or a name contains "
            "the separator, put quotation marks round it."
        )
    if scan.grid.separator == "comma":
        _check_split_numbers(scan, {columns[use] for use in NUMBERS if use in columns}, rows, lengths, width)


def _check_split_numbers(scan: Scan, numeric: set[int], rows: Integers, lengths: Integers, width: int) -> None:
    """Where the last column is empty, the half of a number that a comma has split off has room to hide."""
    shortest = lengths[rows].min()
    # Some writers end every line with a comma, and some leave off the empty cells at its end.
    for column in sorted(numeric - {scan.grid.width - 1}):
        suspects = rows[lengths[rows] > min(shortest, width)]
        pairs = zip(scan.grid.column(column, suspects), scan.grid.column(column + 1, suspects), strict=True)
        split = {}
        for row, (first, second) in zip(suspects.tolist(), pairs, strict=True):
            extra = lengths[row] > max(shortest, width)
            if _LEADING_DIGITS.fullmatch(first) and (_DIGITS if extra else _THOUSANDS).fullmatch(second):
                split[row] = extra
        if not split:
            continue
        others = scan.grid.column(column + 1, rows[~np.isin(rows, list(split))])
        only_there = column + 1 not in numeric and not any(map(_DIGITS.fullmatch, others))
        for row in (row for row, extra in split.items() if extra or only_there):
            number = f"{scan.grid.cell(row, column)},{scan.grid.cell(row, column + 1)}"
            scan.marks[row, column] = "A comma may have split this number in two."
            raise InputError(
                f"{scan.where}, cell {scan.grid.reference(row, column)}: its row has more cells than the header or "
                f"other rows have, so {number} may be one number. If it is, put quotation marks round it; if not, "
                "give every row as many cells as the header."
            )


def check_holdings(scan: Scan, columns: dict[str, int], labels: dict[str, int], rows: Integers) -> None:
    for label, column in labels.items():
        if plain(label) in DATE_HEADERS:
            _check_one_day(scan, columns, label, scan.grid.column(column, rows), rows)
        elif plain(label) in ("status", "orderstatus"):
            cells = zip(rows.tolist(), scan.grid.column(column, rows), strict=True)
            if unfilled := [str(row + 1) for row, cell in cells if plain(cell) in _UNFILLED]:
                scan.note(
                    NOT_HOLDINGS,
                    f"by '{label}', row {listed(unfilled)} never traded, yet all rows were taken as held. Delete "
                    "those rows, or choose the table of positions (--header-row).",
                )


def _check_one_day(scan: Scan, columns: dict[str, int], label: str, days: list[str], rows: Integers) -> None:
    count = len(set(days) - {""})
    if count < 2:
        return
    subject = next((columns[use] for use in ("factor", SYMBOL, "id") if use in columns), None)
    held = defaultdict(set)
    for day, name in zip(days, scan.grid.column(subject, rows) if subject is not None else days, strict=True):
        held[name].add(day)
    # Purchases fall on days of their own; snapshots list the same names again on each.
    recurring = sum(len(own) > 1 for own in held.values())
    stacked = 2 * recurring > len(held) and min(Counter(days).values()) * 2 > len(held)
    text = f"its rows have {count:,} different dates under '{label}', and were all taken as held today."
    if stacked:
        scan.note(NOT_HOLDINGS, f"{text} The same names recur, so if each date is a day's holdings, keep only one.")
    else:
        scan.note(READING_GUESSED, text)
