"""A grid as a portfolio."""

import re
from collections import defaultdict

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.core.errors import InputError, Problem
from engine.core.findings import Code
from engine.core.wording import listed
from engine.files.book.body import find_positions
from engine.files.book.cells import read_column, settle_percentages
from engine.files.book.columns import (
    SUBJECTS,
    TOP_ROWS,
    find_columns,
    find_labels,
    header_uses,
    is_positions_section,
)
from engine.files.book.merged import find_merged_header, with_merged_headers, with_merged_terms
from engine.files.book.rows import ADJUSTED, NOTIONAL_AS_VALUE, RowFault, fold_row
from engine.files.book.soundness import POSITIONS_UNREAD, check_holdings, check_lengths
from engine.files.book.words import (
    HEADERS,
    NOTIONAL,
    SIDE,
    SIZES,
)
from engine.files.cells.numbers import looks_numeric
from engine.files.cells.vocabulary import plain
from engine.files.grid import Grid
from engine.files.merged import spread
from engine.files.scan import PART_LEFT_OUT, READ_AS, READING_GUESSED, Scan
from engine.market.currencies import CURRENCIES
from engine.portfolio.table import COLUMNS, Portfolio

USES = (*COLUMNS, SIDE, "label", "ignore")
CONTRACT_ADJUSTED = Code(
    "contract-adjusted", "serious", "An option's symbol shows that a split or a merger has changed what it delivers."
)

_OF_TRADES = re.compile(r"\b(trades?|orders?|transactions?|activity|exec\w*|fees?|commissions?)\b", re.I)


def parse_portfolio(scan: Scan) -> Portfolio:
    header = _header_row(scan)
    scan.grid = with_merged_headers(scan.grid, header)
    scan.header_rows, scan.found["header_row"] = [header], str(header + 1)
    scan.headers = {column: " ".join(cell.split()) for column, cell in enumerate(scan.grid.row(header))}
    chosen = scan.chosen_uses([scan.grid.row(header)], USES)
    filled = scan.grid.filled()
    below = _own_section(scan, header, header + 1 + np.flatnonzero(filled[header + 1 :].any(axis=1)))
    below = _own_table(scan, header, below, filled)
    counts = spread(scan.grid, scan.grid.merged).filled().sum(axis=1)
    columns = find_columns(scan, chosen, below[counts[below] > 1])
    if scan.grid.merged:
        scan.grid, continued = with_merged_terms(scan, columns, below.tolist())
        below, filled = below[~np.isin(below, list(continued))], scan.grid.filled()
    rows = find_positions(scan, columns, _without_lots(scan, below), filled)
    scan.body = set(rows.tolist())
    labels = find_labels(scan, columns, chosen, filled[rows])
    scan.report_formulas([column for column in scan.headers if column not in columns.values()])
    scan.settle_bad_cells()
    check_lengths(scan, columns, rows, filled)
    check_holdings(scan, columns, labels, rows)
    records = _records(scan, columns, rows)
    extras = [scan.grid.column(column, rows) for column in labels.values()]
    table = tuple((*map(cells.__getitem__, COLUMNS), *extra) for cells, *extra in zip(records, *extras, strict=True))
    return Portfolio(table, tuple((rows + 1).tolist()), tuple(labels), scan.name, tuple(scan.findings))


def _header_row(scan: Scan) -> int:
    chosen = scan.reading.header_row
    header = chosen - 1 if chosen else find_merged_header(scan.grid)
    if header is None and scan.reading.column:
        header = int(scan.grid.filled()[:TOP_ROWS].sum(axis=1).argmax()) if scan.grid.height else None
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
        title = " ".join(cell for line in range(max(row - 1, 0), row + 1) for cell in grid.row(line))
        scan.note(
            PART_LEFT_OUT if _OF_TRADES.search(title) else POSITIONS_UNREAD,
            f"the table at row {row + 1} was left out. To read it, give its header row (--header-row {row + 1}).",
        )
    return rows[rows < min((row for row in others if row > header), default=grid.height)]


def _heads_a_table(grid: Grid, row: int) -> bool:
    uses = header_uses(grid.row(row))
    if not (uses & set(SIZES) and uses & set(SUBJECTS)) or row + 1 == grid.height:
        return False
    return not any(map(looks_numeric, grid.row(row))) and any(map(looks_numeric, grid.row(row + 1)))


def _without_lots(scan: Scan, rows: Integers) -> Integers:
    """A broker's query may give each position as a summary, and then again lot by lot."""
    for column in (column for column, header in scan.headers.items() if plain(header) == "levelofdetail"):
        levels = np.array([plain(cell) for cell in scan.grid.column(column, rows)], str)
        if {"summary", "lot"} <= set(levels.tolist()):
            scan.note(READ_AS, "its lots were left out, as the summary rows hold them already.")
            return rows[levels != "lot"]
    return rows


def _value_currencies(scan: Scan, columns: dict[str, int], rows: Integers) -> list[str]:
    """What each value is in, where its header says, or where a fund gives its own currency beside the market's."""
    header = scan.headers.get(columns.get("value", columns.get(NOTIONAL, -1)), "")
    code = next((code for code in re.findall(r"[A-Z]{3}", header) if code in CURRENCIES), "")
    funds = [c for c, text in scan.headers.items() if plain(text) == "currency" and c != columns.get("currency", c)]
    return scan.grid.column(funds[0], rows) if funds and not code else [code] * len(rows)


def _records(scan: Scan, columns: dict[str, int], rows: Integers) -> list[dict[str, str]]:
    read = {use: read_column(scan, use, column, rows) for use, column in columns.items()}
    settle_percentages(scan, columns, rows, read)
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
        code = CONTRACT_ADJUSTED if text == ADJUSTED else READING_GUESSED if text == NOTIONAL_AS_VALUE else READ_AS
        scan.note(code, f"{listed(names, 3)}: {text}.", *names)
    return records
