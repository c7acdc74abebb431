"""The rows of one table as positions, with what the file says that they are worth."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from unicodedata import normalize

import numpy as np

from engine.core.arrays import Integers
from engine.core.errors import InputError, Problem
from engine.core.findings import Code
from engine.core.wording import listed
from engine.files.book.arithmetic import settle_values_alike, values_are_products
from engine.files.book.body import Body
from engine.files.book.captions import Caption
from engine.files.book.cells import MONEY, read_column, settle_percentages
from engine.files.book.columns import header_uses, is_own_layout
from engine.files.book.consolidated import divides_accounts, settle_consolidated
from engine.files.book.future_values import doubt_future_values, has_only_a_value
from engine.files.book.money_signs import currency_in, fold_headings, fold_signs, mark_in
from engine.files.book.row import Row, RowFault
from engine.files.book.rows import fold_row
from engine.files.book.shorts import doubt_blank_sides, sign_by_headings, sign_by_words
from engine.files.book.small_units import IN_PENCE, fold_small_unit, take_small_unit
from engine.files.book.tables import heading_type
from engine.files.book.words import FOLDED, NOTIONAL, SIDE, SYMBOL, WEIGHT, header_power, header_word
from engine.files.cells.vocabulary import plain
from engine.files.scan import READ_AS, Scan
from engine.portfolio.statement import StatedTotal, StatedValue
from engine.portfolio.table import COLUMNS

SCALE_UNCLEAR = Code("scale-unclear", "serious", "A title puts amounts in thousands, and quantities may be so too.")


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

    def is_totalled(self, change: float) -> bool:
        """Whether a stated total is that of all the stated values, once their sum is changed by so much."""
        if len({own.currency for own in self.values.values()}) != 1 or self.values.keys() != self.cells.keys():
            return False
        whole = sum(own.amount for own in self.values.values()) + change
        return not 0 < abs(change) <= 2 and any(abs(total.amount - whole) <= 1 for total in self.totals)


def read_records(scan: Scan, columns: dict[str, int], labels: dict[str, int], body: Body, caption: Caption) -> Records:
    caption = _checked(scan, columns, body.positions, caption)
    rows = _rows(scan, columns, body, caption)
    totals = _totals(scan, columns, body, caption)
    settle_values_alike(scan, labels, body.positions, rows, totals)
    extras = {label: scan.grid.column(column, body.positions) for label, column in labels.items()}
    if SIDE not in columns and not is_own_layout(scan):
        sign_by_words(rows, extras)
    numbers = (body.positions + 1).tolist()
    valued = [has_only_a_value(row, scan.headers.get(columns.get("value", -1), "")) for row in rows]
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
    for code, text, place in doubt_future_values(rows, valued):
        assumed[code, text].append(rows[place].cells["id"] or rows[place].cells["factor"])
    for (code, text), names in assumed.items():
        scan.note(code, f"{listed(names, 3)}: {text}.", *names)
    names = [row.cells["id"] or f"row {number}" for number, row in zip(numbers, rows, strict=True)]
    accounts = [cells for label, cells in extras.items() if divides_accounts(label, cells)]
    settle_consolidated(scan, rows, names, [*accounts, [row.cells["book"] for row in rows], body.headings])
    extras |= {WEIGHT: [row.cells[WEIGHT] for row in rows]} if WEIGHT in columns else {}
    records = Records(labels=dict.fromkeys(extras), totals=totals)
    for place, (number, row) in enumerate(zip(numbers, rows, strict=True)):
        if row.held:
            own = {column: row.cells[column] for column in COLUMNS}
            records.cells[number] = own | {label: cells[place] for label, cells in extras.items()}
            records.values |= {number: row.stated} if row.stated else {}
            if row.fund_value:
                label, records.cells[number][label] = row.fund_value
                records.labels[label] = None
    return records


def _checked(scan: Scan, columns: dict[str, int], places: Integers, caption: Caption) -> Caption:
    """Values that are their quantities times their prices are not in thousands, unless the quantities are too."""
    money = [columns[use] for use in MONEY if use in columns and not header_power(scan.headers[columns[use]])]
    if not (caption.power and money):
        return caption
    times = f"{10**caption.power:,}"
    if values_are_products(scan, columns, places):
        scan.note(
            SCALE_UNCLEAR,
            f"a title says that amounts count {times} each, yet the values are the quantities times the prices. "
            "Nothing was multiplied. If the quantities count so too, say it in both headers, as in 'Shares (000)'.",
        )
        return caption._replace(power=0)
    scan.note(READ_AS, f"'{scan.headers[money[0]]}' was multiplied by {times}, as a title says.")
    return caption


def _rows(scan: Scan, columns: dict[str, int], body: Body, caption: Caption) -> list[Row]:
    places, own_layout = body.positions, is_own_layout(scan)
    read = {use: read_column(scan, use, column, places, caption.power) for use, column in columns.items()}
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
    for place, currency in enumerate(_value_currencies(scan, columns, places, caption)):
        cells = blank | {use: own[place] for use, own in read.items()}
        described = tuple(dict.fromkeys(own[place] for own in texts if own[place]))
        row = Row(cells, currency, described, kinds[body.headings[place]], own_layout, in_contracts)
        row.has_factor, row.lacks_symbol = bool(cells["factor"]), SYMBOL in read and not cells[SYMBOL] + cells["factor"]
        row.counted, row.among_values, row.in_shares = counted, among_values, unit.startswith(("shares", "units"))
        rows.append(row)
    fold_headings(rows, body.headings)
    fold_signs(scan, rows, *(_marks(scan, columns.get(use), places) for use in ("price", "value")))
    if "price" in columns and not own_layout:
        for row, cell in zip(rows, scan.grid.texts(columns["price"], places), strict=True):
            if row.cells["currency"] in ("", "GBP") and IN_PENCE.search(cell):
                row.cells["currency"] = "GBX"
    if SIDE not in columns:
        sign_by_headings(rows, body.headings)
    elif {"buy", "sell"} <= set(read[SIDE]):
        doubt_blank_sides(rows)
    return rows


def _marks(scan: Scan, column: int | None, rows: Integers) -> list[str]:
    """The sign of money on each cell, or else on their header."""
    if column is None:
        return [""] * len(rows)
    headed = mark_in(scan.headers[column])
    return [(mark_in(cell) or headed) if cell else "" for cell in scan.grid.column(column, rows)]


def _value_currencies(scan: Scan, columns: dict[str, int], rows: Integers, caption: Caption) -> list[str]:
    """What each value is in, by its header, a fund's currency beside the market's, its own sign, or a title."""
    column = columns.get("value", columns.get(NOTIONAL))
    if code := currency_in(scan.headers.get(column, "") if column is not None else ""):
        return [code] * len(rows)
    funds = [c for c, text in scan.headers.items() if plain(text) == "currency" and c != columns.get("currency", c)]
    if funds:
        cells = scan.grid.column(funds[0], rows)
        codes = {cell: currency_in(normalize("NFKC", cell).upper()) for cell in set(cells) - {"GBp"}}
        return [codes.get(cell) or cell for cell in cells]
    cells = [""] * len(rows) if column is None else scan.grid.texts(column, rows)
    return [currency_in(cell) or caption.currency for cell in cells]


def _totals(scan: Scan, columns: dict[str, int], body: Body, caption: Caption) -> list[StatedTotal]:
    if "value" not in columns or not body.totals:
        return []
    places = np.array([total.row for total in body.totals])
    amounts = read_column(scan, "value", columns["value"], places, caption.power)
    currencies = _value_currencies(scan, columns, places, caption)
    own = scan.grid.column(columns["currency"], places) if "currency" in columns else [""] * len(places)
    return [
        StatedTotal(
            total.label, total.row + 1, float(amount), currency or currency_in(code), (total.first + 1, total.row)
        )
        for total, amount, currency, code in zip(body.totals, amounts, currencies, own, strict=True)
        if re.fullmatch(r"-?\d*\.?\d+\.?", amount)
    ]
