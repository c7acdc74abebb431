"""The rows of one table as positions, with what the file says that they are worth."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from unicodedata import normalize

import numpy as np

from engine.core.arrays import Integers
from engine.core.errors import InputError, Problem
from engine.core.wording import listed
from engine.files.book.body import Body
from engine.files.book.cells import read_column, settle_percentages
from engine.files.book.columns import header_uses, is_own_layout
from engine.files.book.row import ROW_UNCLEAR, Row, RowFault
from engine.files.book.rows import fold_row
from engine.files.book.small_units import fold_small_unit, take_small_unit
from engine.files.book.tables import heading_type
from engine.files.book.words import FOLDED, NOTIONAL, SIDE, SYMBOL, WEIGHT, header_word
from engine.files.cells.vocabulary import plain
from engine.files.scan import Scan
from engine.market.currencies import CURRENCIES
from engine.portfolio.statement import StatedTotal, StatedValue
from engine.portfolio.table import COLUMNS

_SHORTS = re.compile(r"\b(shorts?(?![- ](term|dated|duration))|written)\b", re.I)
_CURRENCY_SIGNS = {"US$": "USD", "€": "EUR", "£": "GBP", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "HK$": "HKD"}


@dataclass
class Records:
    """By the number of each row in its file."""

    cells: dict[int, dict[str, str]] = field(default_factory=dict)  # By column or label.
    labels: dict[str, None] = field(default_factory=dict)
    values: dict[int, StatedValue] = field(default_factory=dict)
    totals: list[StatedTotal] = field(default_factory=list)

    def add(self, other: "Records") -> None:
        self.cells |= other.cells
        self.labels |= other.labels
        self.values |= other.values
        self.totals += other.totals


def read_records(scan: Scan, columns: dict[str, int], labels: dict[str, int], body: Body) -> Records:
    rows = _rows(scan, columns, body)
    numbers = (body.positions + 1).tolist()
    assumed, problems = defaultdict(list), []
    for number, row in zip(numbers, rows, strict=True):
        try:
            small_unit = take_small_unit(row, scan.headers.get(columns.get("price", -1), ""))
            fold_row(row)
            if small_unit:
                fold_small_unit(row, small_unit)
        except RowFault as fault:
            cell = number - 1, columns.get(fault.use, 0)
            scan.marks[cell] = str(fault)
            problems.append(Problem(f"{scan.where}, cell {scan.grid.reference(*cell)}: {fault}", number - 1))
        for assumption in row.assumed:
            assumed[assumption].append(row.cells["id"] or (not row.held and row.cells["factor"]) or f"row {number}")
    if problems:
        raise InputError.of(problems)
    for (code, text), names in assumed.items():
        scan.note(code, f"{listed(names, 3)}: {text}.", *names)
    extras = {label: scan.grid.column(column, body.positions) for label, column in labels.items()}
    extras |= {WEIGHT: [row.cells[WEIGHT] for row in rows]} if WEIGHT in columns else {}
    records = Records(labels=dict.fromkeys(extras), totals=_totals(scan, columns, body))
    for place, (number, row) in enumerate(zip(numbers, rows, strict=True)):
        if row.held:
            own = {column: row.cells[column] for column in COLUMNS}
            records.cells[number] = own | {label: cells[place] for label, cells in extras.items()}
            records.values |= {number: row.stated} if row.stated else {}
    return records


def _rows(scan: Scan, columns: dict[str, int], body: Body) -> list[Row]:
    places, own_layout = body.positions, is_own_layout(scan)
    read = {use: read_column(scan, use, column, places) for use, column in columns.items()}
    settle_percentages(scan, columns, places, read)
    texts = [read[use] for use in (SYMBOL, "factor") if use in read]
    for column, header in () if own_layout else scan.headers.items():
        if header_uses([header]) & {SYMBOL, "id"} and column not in (c for use, c in columns.items() if use != "id"):
            texts.append(scan.grid.column(column, places))
    unit = header_word(scan.headers.get(columns.get("quantity", -1), ""))
    in_contracts = unit.endswith(("contracts", "lots"))
    counted, among_values = any(read.get("quantity", ())), any(cell.strip("-0.") for cell in read.get("value", ()))
    blank, rows = dict.fromkeys(FOLDED, ""), []
    kinds = {heading: "" if own_layout else heading_type(heading) for heading in set(body.headings)}
    for place, currency in enumerate(_value_currencies(scan, columns, places)):
        cells = blank | {use: own[place] for use, own in read.items()}
        described = tuple(dict.fromkeys(own[place] for own in texts if own[place]))
        row = Row(cells, currency, described, kinds[body.headings[place]], own_layout, in_contracts)
        row.has_factor, row.lacks_symbol = bool(cells["factor"]), SYMBOL in read and not cells[SYMBOL] + cells["factor"]
        row.counted, row.among_values, row.in_shares = counted, among_values, unit.startswith(("shares", "units"))
        rows.append(row)
    if SIDE not in columns:
        _sign_by_headings(rows, body.headings)
    elif {"buy", "sell"} <= set(read[SIDE]):
        _doubt_blank_sides(rows)
    return rows


def _doubt_blank_sides(rows: list[Row]) -> None:
    """A merged "Short" that is saved as text stands in its first row alone."""
    above = ""
    for row in rows:
        above = row.cells[SIDE] or above
        size = row.number("quantity" if row.cells["quantity"] else "value")
        if above == "sell" and not row.cells[SIDE] and size > 0 and row.cells["type"] != "cash":
            row.assume("taken as long, though the side is blank beneath a short. Fill it in", ROW_UNCLEAR)


def _sign_by_headings(rows: list[Row], headings: list[str]) -> None:
    """A section of shorts may count them upwards, since its title says what they are."""
    for heading in (text for text in set(headings) if _SHORTS.search(text) and "long" not in text.lower()):
        own = [row for row, above in zip(rows, headings, strict=True) if above == heading]
        titled = heading_type(heading) or re.fullmatch(
            r"shorts?|.*(short (\w+ )?(positions?|sales)|sold short).*", heading, re.I
        )
        if titled and not any(row.number("quantity" if row.cells["quantity"] else "value") < 0 for row in own):
            for row in own:
                row.cells[SIDE] = "sell"
                row.assume(f"taken as short, as they stand under '{heading[:40]}'")


def _value_currencies(scan: Scan, columns: dict[str, int], rows: Integers) -> list[str]:
    """What each value is in, by its header, its own sign, or a fund's currency beside the market's."""
    column = columns.get("value", columns.get(NOTIONAL))
    if code := _currency_in(scan.headers.get(column, "") if column is not None else ""):
        return [code] * len(rows)
    funds = [c for c, text in scan.headers.items() if plain(text) == "currency" and c != columns.get("currency", c)]
    if funds:
        cells = scan.grid.column(funds[0], rows)
        codes = {cell: _currency_in(normalize("NFKC", cell).upper()) for cell in set(cells) - {"GBp"}}
        return [codes.get(cell) or cell for cell in cells]
    return [""] * len(rows) if column is None else list(map(_currency_in, scan.grid.texts(column, rows)))


def _currency_in(text: str) -> str:
    marks = re.findall(r"[A-Z]{3}|[A-Z]{1,2}\$|[€£]", text)
    return next((code for mark in marks if (code := _CURRENCY_SIGNS.get(mark, mark)) in CURRENCIES), "")


def _totals(scan: Scan, columns: dict[str, int], body: Body) -> list[StatedTotal]:
    if "value" not in columns or not body.totals:
        return []
    places = np.array([total.row for total in body.totals])
    amounts, currencies = read_column(scan, "value", columns["value"], places), _value_currencies(scan, columns, places)
    own = scan.grid.column(columns["currency"], places) if "currency" in columns else [""] * len(places)
    return [
        StatedTotal(
            total.label, total.row + 1, float(amount), currency or _currency_in(code), (total.first + 1, total.row)
        )
        for total, amount, currency, code in zip(body.totals, amounts, currencies, own, strict=True)
        if re.fullmatch(r"-?\d*\.?\d+\.?", amount)
    ]
