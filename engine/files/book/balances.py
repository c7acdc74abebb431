"""The cash and the account's total that a statement gives outside its tables of positions."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine.files.book.tables import BALANCES, Table
from engine.files.book.words import HEADERS, NOTIONAL, header_word
from engine.files.cells.dates import read_date
from engine.files.cells.numbers import looks_numeric, plain_number
from engine.files.cells.vocabulary import plain, words
from engine.files.scan import PART_LEFT_OUT, Scan
from engine.market.currencies import CURRENCIES
from engine.portfolio.statement import StatedTotal

_CLOSING_CASH = words(
    "endingcash closingcash cashbalance endingcashbalance closingcashbalance totalcash cashsweepvehicle "
    "cashandcashequivalents cashcashequivalents kontostand kontosaldo soldeespèces saldoefectivo "
    "endbarsaldo barsaldo soldedeclôture trésoreriedeclôture efectivofinal liquiditàfinale eindsaldo"
)
_ACCOUNT_TOTAL = words(
    "netliquidatingvalue netliquidationvalue netliquidation totalaccountvalue accountvalue totalvalue depotwert"
)
_ACCOUNT_CURRENCY = words("basecurrency accountcurrency reportingcurrency basiswährung devisedebase divisabase")
_AMOUNTS = (
    *BALANCES,
    "currenttotal",
    "total",
    "gesamt",
    "totale",
    "totaal",
    "quantity",
    *HEADERS["value"],
    *HEADERS[NOTIONAL],
)
_IN_BASE = re.compile(r"base[ _](currency )?summary|basiswährung|devise de base|(divisa|moneda|valuta di) base", re.I)


class Balance(NamedTuple):
    row: int
    name: str
    amount: str
    currency: str


def account_currency(scan: Scan, rows: Sequence[int]) -> str:
    for row in rows:
        cells = [cell for cell in scan.grid.row(row) if cell]
        if len(cells) > 1 and plain(cells[-2]) in _ACCOUNT_CURRENCY and cells[-1] in CURRENCIES:
            return cells[-1]
    return ""


def find_balances(scan: Scan, tables: Sequence[Table], loose: Sequence[int], has_cash: bool) -> list[Balance]:
    """A statement gives its cash several times over, so only the most exact source counts.

    `loose` rows are in no table. A summary is not asked if the positions have cash among them already.
    """
    groups: dict[str, list[Balance]] = {}
    for table in (table for table in tables if table.role == "cash"):
        groups.setdefault(table.title, []).extend(_of_cash_table(scan, table))
        if not groups[table.title] and len(table.rows):
            scan.note(PART_LEFT_OUT, f"no closing balance was found in {table.name}, so its cash is not in the book.")
    found = max(groups.values(), key=lambda own: (any(b.currency for b in own), len(own)), default=[])
    if found or has_cash:
        return found
    for table in (table for table in tables if table.role == "a summary" and _values_the_account(table)):
        if found := list(_labelled(scan, table.rows.tolist(), ("cash", *_CLOSING_CASH), _amount_column(scan, table))):
            return found
    return list(_labelled(scan, loose, _CLOSING_CASH, None))[:1]


def find_account_totals(scan: Scan, tables: Sequence[Table], loose: Sequence[int], currency: str) -> list[StatedTotal]:
    found = list(_labelled(scan, loose, _ACCOUNT_TOTAL, None))
    for table in (table for table in tables if table.role == "a summary" and _values_the_account(table)):
        if (column := _amount_column(scan, table)) is not None:
            found += _labelled(scan, table.rows.tolist(), ("total", *_ACCOUNT_TOTAL), column)
    return [StatedTotal(each.name, each.row + 1, float(each.amount), each.currency or currency) for each in found]


def _values_the_account(table: Table) -> bool:
    return bool(re.fullmatch(r"net asset value|(account|portfolio) (summary|value|overview)", table.title, re.I))


def _amount_column(scan: Scan, table: Table) -> int | None:
    said = [header_word(cell) for cell in scan.grid.row(table.header)]
    return next((said.index(word) for word in _AMOUNTS if word in said), None)


def _of_cash_table(scan: Scan, table: Table) -> list[Balance]:
    grid, column, rows = scan.grid, _amount_column(scan, table), table.rows.tolist()
    if column is None:
        return []
    if not (found := list(_labelled(scan, rows, (*_CLOSING_CASH, "endingbalance", "closingbalance"), column))):
        rows = [row for row in rows if not any(re.match(r"(sub)?total|summe", cell, re.I) for cell in grid.row(row))]
        found = [own for row in rows if (own := _balance(scan, row, column, "Cash"))]
        days = [max(max(read_date(cell) or (0,)) for cell in grid.row(own.row)) for own in found]
        if len(found) > 1 and all(days) and len({own.currency for own in found}) == 1:
            return _closing(scan, table, found, column)
        if len(found) > 1 and not all(own.currency or _IN_BASE.search(" ".join(grid.row(own.row))) for own in found):
            return found if header_word(grid.cell(table.header, column)) in BALANCES else []
    by_currency = [own for own in found if not _IN_BASE.search(" ".join(grid.row(own.row)))]
    return by_currency or found


def _closing(scan: Scan, table: Table, running: list[Balance], column: int) -> list[Balance]:
    """Of a ledger, at whichever end its balances run towards."""
    if header_word(scan.grid.cell(table.header, column)) not in BALANCES:
        return []
    for end, before in ((running[-1], running[-2]), (running[0], running[1])):
        moves = [_amount(scan, end.row, other) for other in range(scan.grid.width) if other != column]
        amounts = [float(move) for move in moves if move]
        step = float(end.amount) - float(before.amount)
        # Fees stand beside the amount, so the last few numbers may make up the step together.
        if any(math.isclose(step, sum(amounts[first:]), abs_tol=0.011) for first in range(len(amounts))):
            return [end]
    return []


def _labelled(scan: Scan, rows: Sequence[int], labels: Sequence[str], column: int | None) -> Iterator[Balance]:
    for row in rows:
        cells = scan.grid.row(row)
        label = next((place for place, cell in enumerate(cells[:4]) if plain(cell) in labels), None)
        if label is not None:
            numbers = [place for place in range(label + 1, len(cells)) if looks_numeric(cells[place])]
            own = numbers[0] if column is None and len(numbers) == 1 else column
            if own is not None and (balance := _balance(scan, row, own, cells[label])):
                yield balance


def _balance(scan: Scan, row: int, column: int, name: str) -> Balance | None:
    # Where a row names the account's currency and then its own, the last is that of the amount.
    codes = [cell for cell in scan.grid.row(row) if cell in CURRENCIES][-1:]
    amount = _amount(scan, row, column)
    return Balance(row, " ".join([name, *codes]), amount, "".join(codes)) if amount else None


def _amount(scan: Scan, row: int, column: int) -> str | None:
    cell = scan.grid.cell(row, column)
    if "%" in cell or not looks_numeric(cell):
        return None
    stored = not np.isnan(scan.grid.stored(column, np.array([row]))[0])
    return plain_number(cell, "point" if stored else scan.decimal_mark([cell], column))
