"""A grid as a portfolio."""

import re
from collections import defaultdict

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.core.errors import InputError, Problem
from engine.core.wording import listed
from engine.files.book.body import find_positions
from engine.files.book.cells import read_column
from engine.files.book.columns import (
    SUBJECTS,
    TOP_ROWS,
    find_columns,
    find_header,
    find_labels,
    header_uses,
    is_positions_section,
)
from engine.files.book.rows import RowFault, fold_row
from engine.files.book.words import (
    HEADERS,
    NOTIONAL,
    SIDE,
    SIZES,
)
from engine.files.cells.numbers import looks_numeric
from engine.files.cells.vocabulary import plain
from engine.files.grid import Grid
from engine.files.scan import PART_LEFT_OUT, READING_GUESSED, Scan
from engine.market.currencies import CURRENCIES
from engine.portfolio.table import COLUMNS, Portfolio

USES = (*COLUMNS, SIDE, "label", "ignore")


def parse_portfolio(scan: Scan) -> Portfolio:
    header = _header_row(scan)
    scan.header_rows, scan.found["header_row"] = [header], str(header + 1)
    scan.headers = {column: " ".join(cell.split()) for column, cell in enumerate(scan.grid.row(header))}
    chosen = scan.chosen_uses([scan.grid.row(header)], USES)
    filled = _filled(scan.grid)
    below = _own_section(scan, header, header + 1 + np.flatnonzero(filled[header + 1 :].any(axis=1)))
    below = _own_table(scan, header, below, filled)
    columns = find_columns(scan, chosen, below[filled[below].sum(axis=1) > 1])
    rows = find_positions(scan, columns, below, filled)
    scan.body = set(rows.tolist())
    labels = find_labels(scan, columns, chosen, filled[rows])
    scan.report_formulas([column for column in scan.headers if column not in columns.values()])
    scan.settle_bad_cells()
    _check_lengths(scan, header, rows, filled)
    _check_one_day(scan, labels, rows)
    records = _records(scan, columns, rows)
    extras = [scan.grid.column(column, rows) for column in labels.values()]
    table = tuple((*map(cells.__getitem__, COLUMNS), *extra) for cells, *extra in zip(records, *extras, strict=True))
    return Portfolio(table, tuple((rows + 1).tolist()), tuple(labels), scan.name, tuple(scan.findings))


def _filled(grid: Grid) -> Flags:
    return (grid.text != "") if grid.numbers is None else (grid.text != "") | ~np.isnan(grid.numbers)


def _header_row(scan: Scan) -> int:
    chosen = scan.reading.header_row
    header = chosen - 1 if chosen else find_header(scan.grid)
    if header is None and scan.reading.column:
        header = int(_filled(scan.grid)[:TOP_ROWS].sum(axis=1).argmax()) if scan.grid.height else None
    if header is None or header >= scan.grid.height:
        raise InputError(
            f"{scan.where} has no header row that names a portfolio's columns, such as factor, type and quantity. "
            "Add one, or say what its columns are (--column A=factor --column B=quantity).",
            option="reading.header_row",
        )
    return header


def _own_section(scan: Scan, header: int, rows: Integers) -> Integers:
    """A broker's statement tags each row with its section, and repeats a position lot by lot."""
    grid = scan.grid
    if grid.width < 3 or grid.cell(header, 1) != "Header":
        return rows
    tags = list(zip(*(grid.column(column, rows) for column in range(3)), strict=True))
    sections = [grid.cell(header, 0)]
    for row, (section, kind, _) in zip(rows.tolist(), tags, strict=True):
        alike = kind == "Header" and grid.row(row)[1:] == grid.row(header)[1:]
        if alike and is_positions_section(section) and section not in sections:
            sections.append(section)
    scan.note(PART_LEFT_OUT, f"only the rows under {listed(map(repr, sections))} were read.")
    return rows[np.array([tag[0] in sections and tag[1] == "Data" and tag[2] != "Lot" for tag in tags], bool)]


def _own_table(scan: Scan, header: int, rows: Integers, filled: Flags) -> Integers:
    """Trades, or holdings of another kind, may stand above or below, after a gap and under other headers."""
    grid = scan.grid
    if grid.width > 1 and grid.cell(header, 1) == "Header":
        return rows
    counts = filled.sum(axis=1)
    after_gaps = np.flatnonzero((counts > 2) & (np.r_[0, counts[:-1]] <= 2)).tolist()
    others = [row for row in after_gaps if grid.row(row) != grid.row(header) and _heads_a_table(grid, row)]
    for row in others:
        scan.note(
            PART_LEFT_OUT,
            f"the table at row {row + 1} was left out. To read it, give its header row (--header-row {row + 1}).",
        )
    return rows[rows < min((row for row in others if row > header), default=grid.height)]


def _heads_a_table(grid: Grid, row: int) -> bool:
    uses = header_uses(grid.row(row))
    if not (uses & set(SIZES) and uses & set(SUBJECTS)) or row + 1 == grid.height:
        return False
    return not any(map(looks_numeric, grid.row(row))) and any(map(looks_numeric, grid.row(row + 1)))


def _check_one_day(scan: Scan, labels: dict[str, int], rows: Integers) -> None:
    for label, column in labels.items():
        days = set(scan.grid.column(column, rows)) - {""} if plain(label) in ("date", "asof", "asofdate") else ()
        if len(days) > 1:
            scan.note(
                READING_GUESSED,
                f"its rows have {len(days):,} different dates under '{label}', and were all taken as held today.",
            )


def _check_lengths(scan: Scan, header: int, rows: Integers, filled: Flags) -> None:
    if scan.grid.lengths is None:
        return
    width = scan.grid.lengths[header]
    scan.note_short_rows(rows, width)
    for row in rows[filled[rows, width:].any(axis=1)]:
        raise InputError(
            f"{scan.where}, row {row + 1}: it has more cells than the header has. If a number or a name contains "
            "the separator, put quotation marks round it."
        )


def _value_currencies(scan: Scan, columns: dict[str, int], rows: Integers) -> list[str]:
    """What each value is in, where its header says, or where a fund gives its own currency beside the market's."""
    header = scan.headers.get(columns.get("value", columns.get(NOTIONAL, -1)), "")
    code = next((code for code in re.findall(r"[A-Z]{3}", header) if code in CURRENCIES), "")
    funds = [c for c, text in scan.headers.items() if plain(text) == "currency" and c != columns.get("currency", c)]
    return scan.grid.column(funds[0], rows) if funds and not code else [code] * len(rows)


def _records(scan: Scan, columns: dict[str, int], rows: Integers) -> list[dict[str, str]]:
    read = {use: read_column(scan, use, column, rows) for use, column in columns.items()}
    blank = dict.fromkeys(HEADERS, "")
    records = [blank | dict(zip(read, cells, strict=True)) for cells in zip(*read.values(), strict=True)]
    assumed, problems = defaultdict(list), []
    for row, cells, currency in zip(rows.tolist(), records, _value_currencies(scan, columns, rows), strict=True):
        try:
            for text in fold_row(cells, currency):
                assumed[text].append(cells["id"] or f"row {row + 1}")
        except RowFault as fault:
            column = columns.get(fault.use, 0)
            scan.marks[row, column] = str(fault)
            problems.append(Problem(f"{scan.where}, cell {scan.grid.reference(row, column)}: {fault}", row))
    if problems:
        raise InputError.of(problems)
    for text, names in assumed.items():
        scan.note(READING_GUESSED, f"{listed(names, 3)}: {text}.", *names)
    return records
