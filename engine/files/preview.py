"""The one parser behind both the preview and the import: what a file holds, how it was read, and what is wrong."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.core.errors import InputError
from engine.core.progress import Progress, portion, silent, step
from engine.core.settings import Options
from engine.core.wording import listed
from engine.files.book.columns import SUBJECTS, find_header, header_uses
from engine.files.book.other_kinds import refuse_other_kinds
from engine.files.book.positions import parse_portfolio
from engine.files.book.sheets import Sheet, name_sheets, stacked
from engine.files.book.tables import find_tables, is_order_list
from engine.files.book.words import SIZES, SYMBOL
from engine.files.cells.numbers import looks_numeric
from engine.files.cells.vocabulary import has_range, plain
from engine.files.decisions import EVERY_SHEET, Reading
from engine.files.grid import Grid
from engine.files.history.ledger import looks_like_ledger, parse_ledger
from engine.files.history.market import parse_market
from engine.files.history.table import has_dated_rows
from engine.files.merged import with_merged_labels
from engine.files.opening import OpenFile
from engine.files.risk_table import find_matrix, parse_risk_table
from engine.files.scan import PART_LEFT_OUT, READING_GUESSED, Scan
from engine.files.source import Imported, Source
from engine.market.market import join_markets

PARSERS: dict[str, Callable[[Scan], Any]] = {
    "market": parse_market,
    "portfolio": parse_portfolio,
    "ledger": parse_ledger,
    "risk table": parse_risk_table,
}
SMALL_SHEET = 100  # Cells. A cover or a contents page, whatever dates it has.
LARGEST_STATEMENT = 500_000  # Cells.
WIDEST_BOOK = 12  # Columns, where the names of what is held are numbers.
COST_HEADERS = frozenset({"purchaseprice", "costbasis", "costprice", "averagecost"})  # No history has one.
READING_SHARE = 0.7  # Of the time that an import takes.


@dataclass(frozen=True, eq=False)
class Preview:
    """Either `imported` or `error` is set. `scan` is None only where there are no cells to show."""

    kind: str
    scan: Scan | None = None
    imported: Imported[Any] | None = None
    error: InputError | None = None

    def result(self) -> Imported[Any]:
        if self.imported is None:
            raise self.error or InputError("Nothing was read.")
        return self.imported


def preview_file(file: OpenFile, kind: str | None, decisions: Options, progress: Progress = silent) -> Preview:
    """`kind` is one of PARSERS, or None to have it worked out."""
    scan, asked = None, kind
    try:
        reading = Reading.read(decisions)
        joined = reading.sheet == EVERY_SHEET and len(file.sheets) > 1
        grid, kind, rivals = _choose_grid(file, kind, reading, portion(progress, 0, READING_SHARE))
        if joined and kind == "market":
            return _every_sheet(file, decisions, progress)
        if asked in (None, "portfolio"):
            refuse_other_kinds(grid, file.name)
        sheets = _sheets_of_book(file, reading) if kind == "portfolio" and len(file.sheets) > 1 else []
        read = [sheet for sheet in sheets if joined and sheet.holds and not sheet.hidden]
        grid = stacked(read) if read else grid if kind == "portfolio" else with_merged_labels(grid)
        scan = Scan(file.name, grid, reading, portion(progress, READING_SHARE, 1))
        unsettled = bool(sheets) and name_sheets(scan, sheets, read)
        if rivals and not sheets:
            cure = "Choose one (--sheet NAME)" + (", or join them all (--sheet *)" if kind == "market" else "")
            scan.note(PART_LEFT_OUT, f"sheet '{grid.sheet}' was read, and not {listed(rivals)}. {cure}.")
        if reading.sheet is None and len(file.sheets) > 1:
            scan.found["sheet"] = grid.sheet
        if grid.encoding_guessed:
            scan.note(
                READING_GUESSED,
                f"its encoding was guessed as {grid.encoding}. If names look wrong, give it (--encoding).",
            )
        if not grid.checked:
            scan.note(
                READING_GUESSED,
                "in this format, error cells read as missing and percentages as decimals. Prefer .xlsx.",
            )
        content = PARSERS[kind](scan)
    except InputError as error:
        return Preview(kind or "market", scan, error=_blaming_formulas(error, scan))
    return Preview(kind, scan, Imported(_source(file, decisions, scan, unsettled), content))


def kind_of(grid: Grid) -> str | None:
    if not grid.height or grid.width < 2:
        return None
    header = find_header(grid)
    uses = header_uses(grid.row(header)) if header is not None else set()
    positions = bool(uses & set(SIZES) and uses & {*SUBJECTS})
    if find_matrix(grid):
        return "risk table"
    if header is not None and _is_statement(grid, header):
        return "portfolio"
    if not has_dated_rows(grid):
        return "portfolio" if positions else "ledger" if looks_like_ledger(grid) else None
    if looks_like_ledger(grid):
        return "ledger"
    if header is None or not positions:
        return "market"
    if has_range(grid.row(header)) and not COST_HEADERS.intersection(map(plain, grid.row(header))):
        return "market"
    return "portfolio" if _holds_positions(grid, header, uses) else "market"


def _is_statement(grid: Grid, header: int) -> bool:
    """Its dated trades may outnumber its positions many times."""
    if grid.text.size > LARGEST_STATEMENT:
        return False
    tables = find_tables(grid)
    held = [
        table for table in tables if table.role == "positions" and "quantity" in header_uses(grid.row(table.header))
    ]
    return bool(held and len({tuple(grid.row(table.header)) for table in tables}) > 1) or is_order_list(
        grid.row(header)
    )


def _holds_positions(grid: Grid, header: int, uses: set[str]) -> bool:
    """Of a table that has dates, and headers that suit a portfolio."""
    rows = np.arange(header + 1, grid.height)
    headers = [header_uses([cell]) for cell in grid.row(header)]
    subjects = [c for c, own in enumerate(headers) if own & {"factor", SYMBOL}]
    columns = [grid.column(c, rows) for c in subjects or (c for c, own in enumerate(headers) if own & {*SUBJECTS})]
    if grid.width > WIDEST_BOOK and all(looks_numeric(cell) for cells in columns for cell in cells[-20:] if cell):
        return False  # Among many tickers, some are also words such as PAR and RIC.
    if uses & {"quantity", "strike", "side"} and len(uses) >= 3:
        return True
    # "Date, Ticker, Value" is history if its names come round again on other dates.
    return {"expiry", "type"} <= uses or any(len(set(cells)) > len(rows) / 2 for cells in columns)


def _choose_grid(file: OpenFile, kind: str | None, reading: Reading, progress: Progress) -> tuple[Grid, str, list[str]]:
    """The largest sheet of the wanted kind, its kind, and the other sheets of that kind."""
    sheets = file.visible_sheets or [""]
    if reading.sheet not in (None, EVERY_SHEET) and len(file.sheets) > 1:
        sheets = [file.sheet_named(str(reading.sheet))]
    grids = [file.grid(sheet, reading, step(progress, index, len(sheets))) for index, sheet in enumerate(sheets)]
    if kind and len(grids) == 1:
        return grids[0], kind, []
    kinds = [kind_of(with_merged_labels(grid)) for grid in grids]
    kind = kind or next(filter(None, kinds), "market")
    fitting = [grid for grid, own in zip(grids, kinds, strict=True) if own == kind]
    if kind == "portfolio":  # A year's trades take more room than the positions do.
        fitting = [grid for grid in fitting if "positions" in Sheet(grid).roles] or fitting
    best = max(fitting or grids, key=lambda grid: grid.height * grid.width)
    return (
        best,
        kind,
        [
            f"'{grid.sheet}'"
            for grid in fitting
            if grid is not best and (kind != "market" or grid.text.size > SMALL_SHEET)
        ],
    )


def _sheets_of_book(file: OpenFile, reading: Reading) -> list[Sheet]:
    """All that have something in them besides history."""
    sheets = []
    for name in file.sheets:
        try:
            grid = file.grid(name, reading, silent)
        except InputError:  # Too large for a book, and not the sheet that was chosen.
            continue
        if grid.text.size and grid.filled().any():
            sheet = Sheet(grid, name not in file.visible_sheets)
            if sheet.is_named_for_holdings or kind_of(with_merged_labels(grid)) in (None, "portfolio"):
                sheets.append(sheet)
    return sheets


def _every_sheet(file: OpenFile, decisions: Options, progress: Progress) -> Preview:
    reading = Reading.read(decisions)
    markets, scans = [], []
    for index, sheet in enumerate(file.visible_sheets):
        grid = with_merged_labels(file.grid(sheet, reading, step(progress, index, len(file.sheets))))
        if kind_of(grid) == "market":
            scans.append(Scan(file.name, grid, replace(reading, series_name=None), silent, stem=sheet))
            try:
                markets.append(parse_market(scans[-1]))
            except InputError as error:
                return Preview("market", scans[-1], error=error)
    if not markets:
        raise InputError(f"No sheet of {file.name} has dates and numbers.", option="reading.sheet")
    joined = join_markets(markets)
    return Preview("market", scans[0], Imported(replace(file.source, decisions=dict(decisions)), joined))


def _source(file: OpenFile, decisions: Options, scan: Scan, sheet_unsettled: bool) -> Source:
    """Keeps the user's decisions and what this file proved, which settles a later one that proves nothing.

    Rows and columns are left to be found again, since they move as a file grows. So is a sheet that has rivals, or
    the next import would take it for the user's choice.
    """
    kept = {key: text for key, text in decisions.items() if text.strip()}
    kept |= {f"reading.{name}": next(iter(proved)) for name, proved in scan.proved.items() if len(proved) == 1}
    if "sheet" in scan.found and not sheet_unsettled:
        kept["reading.sheet"] = scan.found["sheet"]
    return replace(file.source, decisions=kept)


def _blaming_formulas(error: InputError, scan: Scan | None) -> InputError:
    """A sheet whose dates are all formulas with no result has no dates, but that is not the cause."""
    if scan is None or not scan.grid.no_result or error.problems:
        return error
    cells = listed(scan.grid.reference(*place) for place in scan.grid.no_result)
    return InputError(
        f"{error}\nIts formulas in {cells} have no stored result. Open the workbook in Excel and save it.",
        option=error.option,
    )
