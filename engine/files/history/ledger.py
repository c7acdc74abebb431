"""A grid as another system's daily P&L and VaR."""

import re
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Integers
from engine.core.errors import InputError
from engine.core.wording import listed
from engine.files.grid import Grid, column_letters
from engine.files.history.alignment import align_series
from engine.files.history.series import Series
from engine.files.history.table import find_table
from engine.files.scan import READ_AS, Scan
from engine.market.market import Market, SeriesInfo

USES = ("pnl", "hypothetical", "theoretical", "var", "es")
TOP_ROWS = 30

# The first that fits a header decides.
_PATTERNS = (
    ("", r"\b(limit|breach\w*|exceptions?|exceed\w*|excess|stressed|svar|cum\w*|[ym]td|ratio|utili[sz]ation)\b"),
    ("es", r"\b(es|cvar|etl|tvar|(expected )?shortfall)\b"),
    ("var", r"\b(var|value at risk)\b"),
    ("theoretical", r"\b(rtpl|theo\w*)\b"),
    ("hypothetical", r"\b(hpl|hypo\w*|clean)\b"),
    ("pnl", r"\b(pnl|pl|p l|apl|actual|dirty|profit|guv)\b"),
)
_LAST_RESORT = r"\b(returns?|result|gain|ergebnis)\b"


def _words(header: str) -> str:
    header = re.sub(
        r"VaR", " var ", header.replace("CVaR", " cvar ").replace("TVaR", " tvar ").replace("SVaR", " svar ")
    )
    header = re.sub(r"P ?[&n/] ?L", " pnl ", header)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", header).casefold()
    return " ".join(re.findall(r"[a-z]+|\d+(?:[.,_]\d+)?", spaced))


def ledger_use(header: str) -> str:
    words = _words(header)
    return next((use for use, pattern in _PATTERNS if re.search(pattern, words)), "")


def looks_like_ledger(grid: Grid) -> bool:
    """VAR, ES and PL are also tickers, so it takes both a P&L and a measure, and few other columns."""
    for row in range(min(grid.height, TOP_ROWS)):
        cells = [cell for cell in grid.row(row) if cell]
        uses = {ledger_use(cell) for cell in cells} if len(cells) <= 30 else set()
        if uses & {"var", "es"} and uses & {"pnl", "hypothetical"} and ("var" in uses or "PL" not in cells):
            return True
    return False


def parse_ledger(scan: Scan) -> Market:
    table = find_table(scan, USES)
    if scan.continued_at is not None:
        raise InputError(f"{scan.where}, row {scan.continued_at + 1}: the headers change. Give it one header row.")
    block = table.blocks[0]
    rows = [row for row in table.headers if row + 1 == scan.reading.header_row] or list(table.headers)
    row = max(rows, key=lambda r: (sum(bool(ledger_use(cell)) for cell in table.headers[r]), r), default=None)
    headers = table.headers[row] if row is not None else [""] * scan.grid.width
    scan.headers = dict(enumerate(headers))
    scan.found["header_row"] = str(0 if row is None else row + 1)
    level = _stated_confidence(scan, headers, block.rows)
    columns = _columns(scan, {column: headers[column] for column in block.numeric}, table.chosen, level)
    series = []
    for name, column in columns.items():
        scan.uses[column] = name
        series.append(Series(name, block, column, slice(None), scan.numbers(column, block.rows), headers[column]))
    scan.settle_bad_cells()
    dates, values = align_series(scan, series)
    idle = np.isnan(values).all(axis=1) & ~np.is_busday(dates)
    if idle.any():
        scan.note(READ_AS, f"{idle.sum():,} blank Saturdays and Sundays were left out.")
    infos = tuple(SeriesInfo(name, source=scan.name) for name in columns)
    return Market(dates[~idle], infos, values[~idle], tuple(scan.findings))


def _stated_confidence(scan: Scan, headers: Sequence[str], rows: Integers) -> str:
    """That of a column which gives the same one on every row, as a backtest's own daily file does."""
    columns = [column for column, header in enumerate(headers) if _words(header) in ("confidence", "confidence level")]
    levels = {_confidence(cell) for column in columns for cell in set(scan.grid.column(column, rows)) if cell}
    return levels.pop() if len(levels) == 1 else ""


def _columns(scan: Scan, headers: dict[int, str], chosen: dict[int, str], level: str) -> dict[str, int]:
    uses = {column: chosen.get(column) or ledger_use(header) for column, header in headers.items()}
    if not {"pnl", "hypothetical"} & set(uses.values()):
        spare = [c for c, header in headers.items() if not uses[c] and re.search(_LAST_RESORT, _words(header))]
        uses.update(dict.fromkeys(spare, "pnl"))
    named: dict[str, list[int]] = {}
    for column, use in uses.items():
        if use:
            own_level = (_confidence(headers[column]) or level) if use in ("var", "es") else ""
            named.setdefault(use + own_level, []).append(column)
    columns = {}
    for name, rivals in named.items():
        rivals = [column for column in rivals if column in chosen] or rivals
        if len(rivals) > 1:
            raise InputError(
                f"{scan.where}: {listed(headers[column] for column in rivals)} could each be its {name}. Say which "
                f"(--column {column_letters(rivals[0])}={name.split()[0]}).",
                option="reading.column",
            )
        columns[name] = rivals[0]
    if not {"pnl", "hypothetical"} & set(columns):
        raise InputError(
            f"{scan.where} has no column of P&L among {listed(filter(None, headers.values()), 8) or 'its columns'}. "
            "Head it P&L, or say which it is (--column B=pnl).",
            option="reading.column",
        )
    return columns


def _confidence(header: str) -> str:
    """ " 0.975" for `ES 97.5%`, `ES975`, `ES 0.975` or `ES 2.5%`."""
    for digits, unit in re.findall(r"(\d+(?:[.,_]\d+)?) ?(%|-?d(?:ays?)?\b|)", header, re.I):
        number = float(digits.replace(",", ".").replace("_", "."))
        if unit == "%" and number <= 10:
            number = 100 - number
        elif unit not in ("", "%"):
            continue
        for scale in (1, 100, 1000):
            if 0.9 <= number / scale < 1:
                return f" {number / scale:.6g}"
    return ""
