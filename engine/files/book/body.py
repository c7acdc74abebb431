"""Tells a portfolio's positions from its headings, totals, repeated headers and footers."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.core.wording import listed
from engine.files.book.columns import SUBJECTS, is_own_layout
from engine.files.book.shorts import is_title_of_shorts
from engine.files.book.tables import Table, heading_type
from engine.files.book.words import BOUGHT_CURRENCY, RIGHT, SIZES, SYMBOL
from engine.files.cells.dates import read_date
from engine.files.cells.numbers import is_missing, looks_numeric, plain_number
from engine.files.cells.vocabulary import plain
from engine.files.scan import PART_LEFT_OUT, READ_AS, Scan
from engine.market.currencies import CURRENCIES

_TOTAL = re.compile(
    r"\W*(grand |sub-? ?|sous-|account |portfolio |net |overall |zwischen|gesamt|end)?"
    r"(totals?|totaal|totale|totalt|sum|summe|summa|suma|gesamt(wert)?|razem)\b.*|.* totals?:?"
    r"|(\w+-)?gesamt\w*|depotwert|net assets?( value)?:?|actif net|fondsvermögen",
    re.I,
)
_GRAND = re.compile(r"\W*(grand|account|portfolio|overall|gesamt|end)|.*\b(portfolio|account|net assets)\b", re.I)
_ONLY_TOTALS = ("totals", "summe", "totale", "totalt", "summa", "suma")
_VOID = ("canceled", "cancelled", "rejected", "void", "storniert", "annule")
_CLOSED = ("closed", "expired", "matured", "exercised", "liquidated", "terminated", "geschlossen", "cloture")
_CLOSING_DATES = ("dateclosed", "closeddate", "exitdate", "datesold", "solddate")
_LEVELS = ("levelofdetail", "datadiscriminator", "level", "rowtype", "recordtype")


class Total(NamedTuple):
    row: int
    label: str
    first: int  # Of the rows that it sums.


class Body(NamedTuple):
    positions: Integers
    headings: list[str]  # The title that each position stands under.
    totals: list[Total]
    passed_over: list[int]


def is_total_word(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def find_body(scan: Scan, columns: dict[str, int], tables: Sequence[Table], rows: Integers, filled: Flags) -> Body:
    """Of tables with the same headers. A row that may be a position with something missing is kept, to be refused."""
    grid, header = scan.grid, scan.grid.row(tables[0].header)
    rows = _without_cancelled(scan, _without_lots(scan, columns, tables[0].tagged, rows))
    sized = [any(cells) for cells in _cells(scan, [columns[use] for use in SIZES if use in columns], rows)]
    names = _cells(scan, [columns[use] for use in SUBJECTS if use in columns], rows)
    counts = filled[rows].sum(axis=1).tolist()
    whole = [row for row, size, count in zip(rows.tolist(), sized, counts, strict=True) if size and count > 1]
    last = whole[-1] if whole else tables[0].header
    gap = next((row for row in range(last + 1, grid.height) if not filled[row].any()), grid.height)
    own_layout, widest = is_own_layout(scan), max(counts, default=0)
    # Under a wide table, labelled amounts that stand apart are its summary.
    wide = max((row for row, count in zip(rows.tolist(), counts, strict=True) if count > 3), default=last)
    gap_above = next((row for row in range(wide + 1, grid.height) if not filled[row].any()), grid.height)
    titles = {int(table.rows[0]): table.title for table in tables if len(table.rows)}
    kept: dict[int, str] = {}
    totals: list[Total] = []
    heading, dropped, passed_over = "", {}, []
    for row, size, count, said in zip(rows.tolist(), sized, counts, names, strict=True):
        heading = titles.get(row, heading)
        first = grid.cell(row, int(filled[row].argmax()))
        prose = count == 1 and row > last and (row > gap or re.search(r"[ :]", first))
        if prose or (first in header and grid.row(row) == header) or not (size or any(said)):
            heading = first if count == 1 else heading
            passed_over.append(row)
        elif not size and (count == 1 or row > gap):
            heading = first
            passed_over.append(row)
            dropped[row] = first
        elif row > gap_above and not own_layout and _is_summary_line(scan, columns, row, first, widest):
            passed_over.append(row)
            dropped[row] = first
        elif not own_layout and _heads_its_sum(scan, columns, row, first, rows):
            heading = first
            scan.remarks.append(f"Row {row + 1} is the total of those below it, and was left out.")
        elif (tables[0].tagged and plain(grid.cell(row, 1)) != "data") or _is_total(
            scan, columns, row, first, {*said} - {""}, kept
        ):
            label = next(filter(is_total_word, grid.row(row)), "Total")
            totals.append(Total(row, label, _first_summed(row, label, kept, totals)))
            scan.remarks.append(f"Row {row + 1} is a total, and was left out.")
            heading = heading if tables[0].tagged else ""
        else:
            kept[row] = heading
    if dropped:
        summed = {plain(total.label) for total in totals}
        titled = (
            heading_type(text) or is_title_of_shorts(text) or f"total{plain(text)}" in summed
            for text in dropped.values()
        )
        code = READ_AS if all(titled) else PART_LEFT_OUT
        named = (f"{row + 1} ('{text[:30]}')" for row, text in dropped.items())
        scan.note(code, f"left out, as they are not positions: row {listed(named)}.")
    return Body(np.array(list(kept), int), list(kept.values()), totals, passed_over)


def _has_quantity(scan: Scan, columns: dict[str, int], row: int) -> bool:
    return "quantity" not in columns or looks_numeric(scan.grid.cell(row, columns["quantity"]))


def _is_summary_line(scan: Scan, columns: dict[str, int], row: int, first: str, widest: int) -> bool:
    """Its label stands where a quantity should, so it does not follow the table's columns."""
    return widest > 6 and not _has_quantity(scan, columns, row) and scan.grid.cell(row, columns["quantity"]) == first


def _heads_its_sum(scan: Scan, columns: dict[str, int], row: int, first: str, rows: Integers) -> bool:
    """A title such as `Shares (2)` may carry the value of the rows under it."""
    if "value" not in columns or _has_quantity(scan, columns, row) or not heading_type(first):
        return False
    if heading_type(first) == "cash":  # It has no quantity as a holding either.
        return False
    cells = scan.grid.column(columns["value"], rows[rows >= row])
    for mark in ("point", "comma"):
        total, *parts = (float(plain_number(cell, mark) or "nan") for cell in cells)
        if total and np.isclose(np.cumsum(parts), total, rtol=1e-5, atol=0.02).any():
            return True
    return False


def _first_summed(row: int, label: str, kept: Collection[int], totals: list[Total]) -> int:
    """A total sums the rows since the last one. With none between them, or by its wording, it sums them all."""
    since = [own for own in kept if not totals or own > totals[-1].row]
    return min(since if since and not _GRAND.match(label) else kept, default=row)


def _without_cancelled(scan: Scan, rows: Integers) -> Integers:
    if is_own_layout(scan):
        return rows
    said = set(map(plain, scan.headers.values()))
    closing = (*_CLOSING_DATES, *["closedate"] * ("opendate" in said))  # Alone, it may be the day of the price.
    for column, header in scan.headers.items():
        if plain(header).endswith(("status", "state")):
            rows = _without(scan, rows, column, lambda cell: plain(cell) in _VOID, "never traded")
            if not plain(header).startswith(("market", "exchange", "fund", "trading", "order")):
                rows = _without(scan, rows, column, lambda cell: plain(cell) in _CLOSED, "is no longer held")
        elif plain(header) in closing and not all(scan.grid.column(column, rows)):
            rows = _without(scan, rows, column, lambda cell: read_date(cell) is not None, "is no longer held")
    return rows


def _without(scan: Scan, rows: Integers, column: int, is_gone: Callable[[str], bool], why: str) -> Integers:
    gone = np.array(list(map(is_gone, scan.grid.column(column, rows))), bool)
    if gone.any():
        numbers = listed(str(row + 1) for row in rows[gone].tolist())
        scan.note(PART_LEFT_OUT, f"row {numbers} {why}, by '{scan.headers[column]}', and was left out.")
    return rows[~gone]


def _without_lots(scan: Scan, columns: dict[str, int], tagged: bool, rows: Integers) -> Integers:
    """A broker may give each position as a summary, and then again lot by lot."""
    lots = np.zeros(len(rows), bool)
    for column in (c for c, header in scan.headers.items() if plain(header) in _LEVELS or (tagged and c == 2)):
        levels = np.array([plain(cell) for cell in scan.grid.column(column, rows)], str)
        if {"summary", "position"} & set(levels.tolist()):
            lots |= np.isin(levels, ("lot", "taxlot"))
    if not lots.any() and not is_own_layout(scan):
        lots[list(_unmarked_lots(scan, columns, rows))] = True
    if lots.any():
        numbers = listed(str(row + 1) for row in rows[lots].tolist())
        scan.note(READ_AS, f"the lots in row {numbers} were left out, as the positions above them hold them already.")
    return rows[~lots]


def _unmarked_lots(scan: Scan, columns: dict[str, int], rows: Integers) -> Iterator[int]:
    """Rows with a date and no name of their own, whose quantities add up to that of an undated row just above."""
    subject = next((columns[use] for use in (SYMBOL, "factor") if use in columns), None)
    if subject is None or "quantity" not in columns:
        return
    names, quantities = (scan.grid.column(column, rows) for column in (subject, columns["quantity"]))
    sizes = [float(plain_number(cell, "point") or plain_number(cell, "comma") or "nan") for cell in quantities]

    def dates(place: int) -> int:
        return sum(read_date(cell) is not None for cell in scan.grid.row(rows[place]))

    terms = _cells(scan, [columns[use] for use in ("book", "type", "strike", "expiry", RIGHT) if use in columns], rows)

    def is_lot(place: int, parent: int) -> bool:
        if terms and any(own not in ("", above) for own, above in zip(terms[place], terms[parent], strict=True)):
            return False
        return _names_a_lot(names[place]) or (names[place] in ("", names[parent]) and dates(place) > dates(parent))

    parent = 0
    while parent < len(rows):
        end = parent + 1
        while names[parent] and end < len(rows) and is_lot(end, parent):
            end += 1
        # One more row of the same name and size may as well be a second purchase.
        several = end > parent + 2 or (end == parent + 2 and names[parent + 1] != names[parent])
        if names[parent] and several and np.isclose(sum(sizes[parent + 1 : end]), sizes[parent], rtol=1e-6):
            yield from range(parent + 1, end)
        parent = end


def _names_a_lot(name: str) -> bool:
    return bool(re.match(r"(tax )?lot \W?\d", name, re.I)) or (name[:1].isdigit() and read_date(name) is not None)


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


def _is_total(
    scan: Scan, columns: dict[str, int], row: int, first: str, said: set[str], above: Collection[int]
) -> bool:
    """Total is also a company, so a row of that name, or of none, must hold the sum of those above."""
    if not said:
        return bool(_TOTAL.fullmatch(first)) or _adds_up(scan, columns, row, above)
    if is_total_word(first) and BOUGHT_CURRENCY in columns and not scan.grid.cell(row, columns[BOUGHT_CURRENCY]):
        return True
    if plain(first) in ("total", *_ONLY_TOTALS) and first not in said and _adds_up(scan, columns, row, above):
        return True
    titled = any(map(is_total_word, (first, *said)))
    if not all(is_total_word(name) or (titled and name in CURRENCIES) for name in said):
        return False
    subject = next((scan.grid.cell(row, columns[use]) for use in ("factor", SYMBOL) if use in columns), "")
    surely = not subject or not plain(subject).startswith(("total", "sum")) or plain(subject) in _ONLY_TOTALS
    uncounted = (
        "quantity" in columns
        and not scan.grid.cell(row, columns["quantity"]).strip("-")
        and (
            " " in subject or (not is_own_layout(scan) and any(_has_quantity(scan, columns, other) for other in above))
        )
    )
    return surely or uncounted or _adds_up(scan, columns, row, above)


def _adds_up(scan: Scan, columns: dict[str, int], row: int, above: Collection[int]) -> bool:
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
