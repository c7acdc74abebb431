"""A grid as another system's daily P&L and VaR."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Days, Floats, Integers
from engine.core.errors import InputError
from engine.core.findings import Code
from engine.core.wording import listed
from engine.files.cells.numbers import is_missing, looks_numeric
from engine.files.cells.vocabulary import is_date_header
from engine.files.grid import Grid, column_letters
from engine.files.history.alignment import align_series
from engine.files.history.ledger_headers import Stated, header_words, ledger_use, perhaps_pnl, stated_in
from engine.files.history.series import Series
from engine.files.history.table import check_lengths, find_table, has_dated_rows
from engine.files.scan import PART_LEFT_OUT, READ_AS, Scan
from engine.market.market import Market, SeriesInfo
from engine.market.numbered import numbered_days

USES = ("pnl", "hypothetical", "theoretical", "var", "es")
TOP_ROWS = 30
UNIT_NAMES = {1e9: "billions", 1e6: "millions", 1e3: "thousands", 1e-2: "percent", 1e-4: "basis points"}
_SUMMARY_ROW = re.compile(r"(grand |sub)?(totals?|sum|summe|average|avg|mean|min|max|minimum|maximum|count)\b", re.I)

LEDGER_UNDATED = Code("ledger-undated", "caution", "A ledger has no dates, so its rows are taken for days running.")


def looks_like_ledger(grid: Grid) -> bool:
    """VAR, ES and PL are also tickers, so it takes both a P&L and a measure, and few other columns."""
    for row in range(min(grid.height, TOP_ROWS)):
        cells = [cell for cell in grid.row(row) if cell]
        uses = {ledger_use(cell) for cell in cells} if len(cells) <= 30 else set()
        if uses & {"var", "es"} and uses & {"pnl", "hypothetical"} and ("var" in uses or "PL" not in cells):
            return True
        if "var" in uses and any(map(perhaps_pnl, cells)) and "VAR" not in cells:
            return True
    return False


def parse_ledger(scan: Scan) -> Market:
    header_row = None if has_dated_rows(scan.grid) or scan.reading.layout == "across" else _undated_header(scan)
    dates, names, values = _dated(scan) if header_row is None else _undated(scan, header_row)
    return Market(dates, tuple(SeriesInfo(name, source=scan.name) for name in names), values, tuple(scan.findings))


def _dated(scan: Scan) -> tuple[Days, list[str], Floats]:
    table = find_table(scan, USES)
    if scan.continued_at is not None:
        raise InputError(f"{scan.where}, row {scan.continued_at + 1}: the headers change. Give it one header row.")
    block = table.blocks[0]
    columns = _read_columns(scan, table.headers, block.numeric, block.rows, table.chosen)
    series = [Series(name, block, c, slice(None), values, scan.headers[c]) for name, (c, values) in columns.items()]
    dates, values = align_series(scan, series)
    idle = np.isnan(values).all(axis=1) & ~np.is_busday(dates)
    if idle.any():
        scan.note(READ_AS, f"{idle.sum():,} blank Saturdays and Sundays were left out.")
    return dates[~idle], list(columns), values[~idle]


def _undated_header(scan: Scan) -> int | None:
    """The header row of a table that has no dates. None if it has none, or has dates that cannot be read."""
    grid, given = scan.grid, scan.reading.header_row
    top = [grid.row(row) for row in range(min(grid.height, TOP_ROWS))]
    chosen = scan.chosen_uses(top, ("date", "ignore", *USES))
    counts = [sum(bool(ledger_use(cell)) or perhaps_pnl(cell) for cell in cells) for cells in top]
    if "date" in chosen.values() or not top or not (max(counts) or chosen):
        return None
    row = given - 1 if given is not None else max(range(len(top)), key=lambda row: (counts[row], -row))
    for column, header in enumerate(grid.row(row) if 0 <= row < grid.height else ()):
        if is_date_header(header) and column not in chosen and not (ledger_use(header) or perhaps_pnl(header)):
            cells = [cell for cell in grid.column(column, np.arange(row + 1, grid.height)) if cell]
            if not all(re.fullmatch(r"\d{1,4}", cell) or _SUMMARY_ROW.match(cell) for cell in cells):
                return None
    return row


def _undated(scan: Scan, header_row: int) -> tuple[Days, list[str], Floats]:
    grid = scan.grid
    lines = {row: grid.row(row) for row in range(header_row + 1, grid.height)}
    filled = [row for row, cells in lines.items() if any(map(looks_numeric, cells))]
    summaries = [row for row in filled if any(_SUMMARY_ROW.match(cell) for cell in lines[row])]
    # A row of "n/a" among the others is a day without figures, where an empty one is only spacing.
    among = range(filled[0], filled[-1]) if filled else ()
    missing = [row for row in among if any(lines[row]) and sum(bool(c) and is_missing(c) for c in lines[row]) > 1]
    rows = np.setdiff1d([*filled, *missing], summaries).astype(int)
    if not len(rows):
        raise InputError(f"{scan.where} has no rows of numbers under its headers. Check its separator.")
    if summaries:
        scan.note(PART_LEFT_OUT, f"totals and averages were left out: row {listed(str(r + 1) for r in summaries)}.")
    above = {row: grid.row(row) for row in range(max(rows[0] - TOP_ROWS, 0), rows[0]) if any(grid.row(row))}
    chosen = scan.chosen_uses(list(above.values()), ("ignore", *USES))
    kept = [column for column in range(grid.width) if chosen.get(column) != "ignore"]
    numeric = [c for c in kept if any(looks_numeric(cell) and not is_missing(cell) for cell in grid.column(c, rows))]
    scan.header_rows = list(above)
    scan.body.update(rows.tolist())
    scan.report_formulas([column for column in range(grid.width) if column not in kept])
    check_lengths(scan, rows)
    columns = _read_columns(scan, above, numeric, rows, chosen)
    scan.note(LEDGER_UNDATED, "it has no dates, so its rows are taken for days running, the earliest first.")
    return numbered_days(len(rows)), list(columns), np.column_stack([values for _, values in columns.values()])


def _read_columns(
    scan: Scan, above: Mapping[int, list[str]], numeric: Sequence[int], rows: Integers, chosen: dict[int, str]
) -> dict[str, tuple[int, Floats]]:
    """The place and the values of each series, by a name such as `pnl`, `var 0.99` or `var 0.99 10d`."""
    candidates = [row for row in above if row + 1 == scan.reading.header_row] or list(above)
    row = max(candidates, key=lambda r: (sum(bool(ledger_use(cell)) for cell in above[r]), r), default=None)
    headers = above[row] if row is not None else [""] * scan.grid.width
    scan.headers = dict(enumerate(headers))
    scan.found["header_row"] = str(0 if row is None else row + 1)
    uses = {column: chosen.get(column) or ledger_use(headers[column]) for column in numeric}
    if not {"pnl", "hypothetical"} & set(uses.values()):
        uses.update({column: "pnl" for column in numeric if not uses[column] and perhaps_pnl(headers[column])})
    # A second row of headers often has the levels and the units. A title, which has one cell, is about the VaR.
    others = [cells for other, cells in above.items() if other != row and (any(cells[1:]) or other > (row or 0))]
    titles = " ".join(cells[0] for cells in above.values() if not any(cells[1:]) and ledger_use(cells[0]) == "var")
    in_title = stated_in(re.sub(r"(?i)daily|weekly|monthly|(?<![\d.,])[\d.,]+(?![\d.,]|[ -]?(%|d))", " ", titles))
    of_file = _stated_on_every_row(scan, headers, rows).over(replace(in_title, scale=None))
    stated = {}
    for column, use in uses.items():
        if use:
            own = stated_in(headers[column]).over(stated_in(" ".join(cells[column] for cells in others)))
            stated[column] = own.over(of_file) if use in ("var", "es") else replace(own, confidence=None)
    columns = {}
    for name, column in _named(
        scan, {c: _name(uses[c], terms) for c, terms in stated.items()}, chosen, numeric
    ).items():
        scan.uses[column] = name
        columns[name] = column, _scaled(scan, column, rows, stated[column].scale)
    scan.settle_bad_cells()
    return columns


def _stated_on_every_row(scan: Scan, headers: Sequence[str], rows: Integers) -> Stated:
    """By columns that give one confidence or horizon throughout, as a backtest's own daily file does."""

    def cells(*titles: str) -> set[str]:
        columns = [column for column, header in enumerate(headers) if header_words(header) in titles]
        return {cell for column in columns for cell in scan.grid.column(column, rows) if cell}

    levels = {stated_in(cell).confidence for cell in cells("confidence", "confidence level", "alpha")}
    periods = cells("horizon", "horizon days", "holding period", "holding period days")
    horizons = {stated_in(f"{cell}d" if cell.isdecimal() else cell).horizon for cell in periods}
    return Stated(levels.pop() if len(levels) == 1 else None, horizons.pop() if len(horizons) == 1 else None)


def _name(use: str, stated: Stated) -> str:
    level = f" {stated.confidence:.6g}" if stated.confidence else ""
    return use + level + (f" {stated.horizon}d" if (stated.horizon or 1) > 1 else "")


def _named(scan: Scan, names: dict[int, str], chosen: dict[int, str], numeric: Sequence[int]) -> dict[str, int]:
    columns = {}
    for name in dict.fromkeys(names.values()):
        rivals = [column for column in names if names[column] == name]
        rivals = [column for column in rivals if column in chosen] or rivals
        if len(rivals) > 1:
            raise InputError(
                f"{scan.where}: {listed(scan.headers[column] for column in rivals)} could each be its {name}. Say "
                f"which (--column {column_letters(rivals[0])}={name.split()[0]}).",
                option="reading.column",
            )
        columns[name] = rivals[0]
    if not {"pnl", "hypothetical"} & {name.split()[0] for name in columns}:
        headers = listed(filter(None, (scan.headers[column] for column in numeric)), 8)
        raise InputError(
            f"{scan.where} has no column of P&L among {headers or 'its columns'}. "
            "Head it P&L, or say which it is (--column B=pnl).",
            option="reading.column",
        )
    return columns


def _scaled(scan: Scan, column: int, rows: Integers, scale: float | None) -> Floats:
    values = scan.numbers(column, rows)
    if any("%" in cell for cell in scan.grid.column(column, rows)):
        scale = 0.01
    if scale is None:
        return values
    scan.note(READ_AS, f"{scan.headers[column] or f'column {column_letters(column)}'} is in {UNIT_NAMES[scale]}.")
    # Rounded, so that a loss which equals its VaR in another unit does not exceed it in the last bit.
    return np.array([float(f"{value:.14g}") for value in (values * scale).tolist()])
