"""Finds the tables of a statement, and tells positions and cash from orders, trades, lots and summaries."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.files.book.columns import SUBJECTS, header_uses
from engine.files.book.words import BOUGHT, FIRST_AMOUNT, LOCAL_VALUE, NOTIONAL, SIDE, SIZES, SYMBOL, TYPES, header_word
from engine.files.cells.numbers import looks_numeric
from engine.files.cells.vocabulary import is_date_header, plain, words
from engine.files.grid import Grid

Role = Literal["positions", "cash", "orders", "trades", "lots", "a summary", "unknown"]

# The first cells of lines that open and close the file, an account or a section.
_MARKERS = ("BOF", "BOA", "BOS", "EOS", "EOA", "EOF")
_ORDER_TERMS = frozenset(
    words(
        "timeplaced tif timeinforce limitprice stopprice orderstatus filledqty filledquantity remainingquantity "
        "goodtill orderdate orderid ordernumber ordertype gültigbis gültigkeit validité timing ordertyp "
        "typedordre tipodeorden tipoordine preciolímite prezzolimite validez validità geldigtot"
    )
)
_TRADE_TERMS = frozenset(
    words(
        "exectime executiontime commission commissions ibcommission commfee fee fees feescomm proceeds netcash "
        "transactiontype transactiondate activitydate rundate gebühren provision frais courtage comisión commissioni "
        "transactiekosten"
    )
)
_LOT_TERMS = frozenset(words("dateacquired acquired acquisitiondate lot lotid lotdate holdingperiod"))
BALANCES = words("endingcash closingcash endingbalance closingbalance cashbalance balance saldo kontostand solde")

_POSITIONS = re.compile(
    r"((long|short|open|offene) )*(positions?|positionen|posiciones|posizioni|posities)"
    r"(;.*| abiertas| ouvertes| aperte)?",
    re.I,
)
# The first that fits a title counts.
_TITLES: dict[Role, str] = {
    "orders": r"orders?|aufträge|ordres|órdenes|ordini",
    "trades": r"(?<!open )trades?|transa[ck]\w+|activity|exec\w*|history|closed(?![- ]end)|cash ?flows?"
    r"|transfers|deposits & \w+|umsätze|opérations|mouvements|movim\w+|operaciones",
    "lots": r"lots?",
    "a summary": r"performance|profits?|p[&/n]l|gains?|allocation|top (\d+|ten)|dividends?|fees?|accruals|information"
    r"|net asset value|watch ?list|breakdown|exposures? by",
    "cash": r"cash|forex balances|balances|money market|konten|liquidit\w+|espèces|efectivo|saldos?",
    "positions": r"positions?|holdings?|portfolio|securities|depot\w*|bestand|portefeuille|cartera|portafoglio",
}


@dataclass(frozen=True, eq=False)
class Table:
    header: int
    rows: Integers  # All that have anything in them, down to the next table's title.
    title: str = ""
    role: Role = "positions"
    tagged: bool = False  # Each line starts with its section's name, and what kind of line it is.

    @property
    def name(self) -> str:
        return f"'{self.title[:40]}' (row {self.header + 1})" if self.title else f"the table at row {self.header + 1}"


def find_tables(grid: Grid, anchor: int | None = None) -> list[Table]:
    """`anchor` is a row that is known to be a header."""
    filled = grid.filled()
    counts = filled.sum(axis=1)
    everything = np.arange(grid.height)
    marked = np.isin(grid.text[:, 0], _MARKERS) & (grid.cell(0, 0) in _MARKERS)
    kinds = np.strings.lower(grid.text[:, min(grid.width - 1, 1)])
    tagged = grid.width > 2 and bool((kinds == "header").any() and (kinds == "data").any())
    if tagged:
        headers = np.flatnonzero(kinds == "header").tolist()
    else:
        worded = _without_numbers(grid, np.flatnonzero((counts > 1) & ~marked))
        headers = [row for row in worded.tolist() if _heads_a_table(grid, row, counts, marked)]
        headers = [
            row for row in headers if anchor is None or abs(row - anchor) > 1 or grid.row(row) == grid.row(anchor)
        ]
    headers = sorted({*headers, *([] if anchor is None else [anchor])})
    titles = [_title_row(grid, row, counts, above) for row, above in zip(headers, [-1, *headers], strict=False)]
    ends = [row if title is None or tagged else title for row, title in zip(headers, titles, strict=True)][1:]
    tables = []
    for header, title, end in zip(headers, titles, [*ends, grid.height], strict=False):
        rows = everything[header + 1 : end]
        rows = rows[(counts[rows] > 0) & ~marked[rows]]
        if tagged:
            rows = rows[np.array([plain(tag) == plain(grid.cell(header, 0)) for tag in grid.texts(0, rows)], bool)]
        text = grid.cell(header, 0) if tagged else _title(grid, title, marked)
        tables.append(Table(header, rows, text, tagged=tagged))
    return list(_with_roles(grid, tables, tagged or bool(marked.any())))


def heading_type(text: str) -> str:
    """The type of position that a title names, as `Equity Options` and `Corporate bonds (USD)` do."""
    parts = [plain(part) for part in re.findall(r"[^\W\d]+", re.sub(r"\(.*\)", "", text))]
    parts = [part for part in parts if part not in ("long", "short", "open", "positions", "written", "purchased")]
    return TYPES.get("".join(parts)) or (TYPES.get(parts[-1], "") if 0 < len(parts) <= 3 and len(parts[-1]) > 3 else "")


def split_footer(grid: Grid, tables: list[Table]) -> tuple[list[Table], list[int]]:
    """The tables without a closing summary of labels and amounts, and that summary's rows."""
    last, counts = tables[-1], grid.filled().sum(axis=1)
    for place, row in enumerate(last.rows.tolist()):
        titled = counts[row] == 1 and re.search(r"\b(summary|balances)$", grid.cell(row, 0), re.I)
        if titled and (counts[last.rows[place:]] <= 2).all():
            return [*tables[:-1], replace(last, rows=last.rows[:place])], last.rows[place:].tolist()
    return tables, []


def is_order_list(headers: list[str]) -> bool:
    said = set(map(header_word, headers))
    terms = said & _ORDER_TERMS
    return len(terms - {"orderid", "ordernumber", "ordertype", "orderdate"}) > 1 or bool(
        terms and said & {"status", "orderstatus", "etat", "statut", "estado", "stato"}
    )


def is_trade_list(headers: list[str]) -> bool:
    said = set(map(header_word, headers))
    return bool(said & _TRADE_TERMS) and not header_uses(headers) & {"value", LOCAL_VALUE}


def _without_numbers(grid: Grid, rows: Integers) -> Integers:
    """Column by column, since the first of numbers leaves few rows to look at."""
    for column in range(grid.width):
        cells = np.strings.strip(grid.text[rows, column], "-+()$€£% ")
        digits = (np.strings.lstrip(cells, "0123456789") != cells) & (np.strings.rstrip(cells, "0123456789") != cells)
        rows = rows[~digits & np.isnan(grid.stored(column, rows))]
    return rows


def _heads_a_table(grid: Grid, row: int, counts: Integers, marked: Flags) -> bool:
    cells = [cell for cell in grid.row(row) if cell]
    if any(map(looks_numeric, cells)):
        return False
    uses, apart = header_uses(cells), row == 0 or counts[row - 1] <= 1 or marked[row - 1]
    known = sum(bool(header_uses([cell])) or is_date_header(cell) or header_word(cell) in BALANCES for cell in cells)
    if uses & set(SIZES) and uses & set(SUBJECTS) and 2 * known > min(len(cells), 5):
        return True
    return bool(apart and known >= 2) or bool(row and marked[row - 1] and grid.cell(row - 1, 0) == "BOS")


def _title_row(grid: Grid, header: int, counts: Integers, previous: int) -> int | None:
    for row in range(header - 1, max(header - 4, previous), -1):
        if grid.cell(row, 0) == "BOS" or (counts[row] == 1 and not any(map(looks_numeric, grid.row(row)))):
            return row
        if counts[row]:
            break
    return None


def _title(grid: Grid, row: int | None, marked: Flags) -> str:
    return "" if row is None else [cell for cell in grid.row(row) if cell][-1 if marked[row] else 0]


def _with_roles(grid: Grid, tables: list[Table], coded: bool) -> Iterator[Table]:
    """A `coded` statement names every section, and many besides its positions have symbols and quantities."""
    named = coded and any(_POSITIONS.fullmatch(table.title) for table in tables)
    earlier: dict[tuple[str, ...], Role] = {}
    for table in tables:
        headers = grid.row(table.header)[2 if table.tagged else 0 :]
        titled = role_by_title(table.title)
        role: Role
        if named and _POSITIONS.fullmatch(table.title):
            role = "positions"
        elif named:
            role = titled if titled in ("cash", "orders", "trades") else "a summary"
        elif titled is None and tuple(headers) in earlier:
            role = earlier[tuple(headers)]
        else:
            role = _role(headers, titled, first=not earlier)
        earlier[tuple(headers)] = role
        yield replace(table, role=role)


def role_by_title(title: str) -> Role | None:
    if _POSITIONS.fullmatch(title):
        return "positions"
    name = title.partition(";")[0]
    role = next((role for role, own in _TITLES.items() if re.search(rf"\b({own})\b", name, re.I)), None)
    # "Dividend stocks" are held, whatever dividends are.
    return "positions" if role in (None, "a summary") and heading_type(name) and not re.search(r"\d", name) else role


def _role(headers: list[str], titled: Role | None, first: bool) -> Role:
    uses, said = header_uses(headers), set(map(header_word, headers))
    legs = {BOUGHT, FIRST_AMOUNT}
    named, counted = bool(uses & {"factor", SYMBOL, "id", *legs}), bool(uses & {"quantity", NOTIONAL, *legs})
    valued, dated = bool(uses & {"value", LOCAL_VALUE}), any(map(_is_dealing_date, headers))
    if is_order_list(headers):
        return "orders"
    if said & set(BALANCES) and "quantity" not in uses:
        return "cash" if titled == "cash" or (titled is None and not dated) else "a summary"
    if is_trade_list(headers) and titled != "positions":
        return "trades"
    if first and named and counted and valued and not dated and SIDE not in uses:
        return "positions"  # What stands above the first table may be the title of the whole statement.
    if titled == "cash":
        return "positions" if named and (counted or valued) and not dated else "cash"
    if titled not in (None, "positions"):
        return titled
    if not named or not uses & set(SIZES):
        return "positions" if titled and uses & set(SIZES) and "currency" in uses and counted else "a summary"
    if titled or first or uses & {"strike", "expiry"} or (counted and not dated and not said & _LOT_TERMS):
        return "positions"
    return "unknown"


def _is_dealing_date(header: str) -> bool:
    return is_date_header(header) and not header_uses([header]) and plain(header) not in ("reportdate", "asofdate")
