"""Rows that are quoted in pence or cents, as London, Johannesburg and Tel Aviv quote their shares."""

import re

from engine.files.book.row import Row, near, written
from engine.files.book.words import LOCAL_VALUE
from engine.files.scan import READING_GUESSED
from engine.portfolio.statement import HUNDREDTH

WHOLE_UNITS = {"GBp": "GBP", "GBX": "GBP", "ZAC": "ZAR", "ZAX": "ZAR", "ILA": "ILS"}
IN_PENCE = re.compile(r"(?<=\d) ?(p|GBp|GBX)$|^(GBp|GBX) ?(?=\d)")  # On a price.
_PENCE_HEADER = re.compile(r"(?i:\b(pence|GBX)\b)|\bGBp\b|\(p\)")


def take_small_unit(row: Row, price_header: str) -> str:
    """Puts the row's currency and values in pounds, before it is folded, and gives the small unit if it has one."""
    cells = row.cells
    headed = cells["price"] and cells["currency"] in ("", "GBP") and _PENCE_HEADER.search(price_header)
    if row.own_layout or (unit := "GBX" if headed else cells["currency"]) not in WHOLE_UNITS:
        return ""
    cells["currency"] = WHOLE_UNITS[unit]
    row.value_currency = WHOLE_UNITS.get(row.value_currency, row.value_currency)
    units = abs(row.number("quantity") * row.number("price") * (row.number("multiplier") if cells["multiplier"] else 1))
    for use in ("value", LOCAL_VALUE):
        if near(abs(row.number(use)), units) and not (use == "value" and row.value_is_foreign):
            cells[use] = written(row.number(use) * HUNDREDTH)
    return unit


def fold_small_unit(row: Row, unit: str) -> None:
    """The price stays in pence, under a hundredth of the multiplier, unless the file's value gave that already."""
    cells = row.cells
    size = row.number("multiplier") if cells["multiplier"] else 1.0
    priced = cells["type"] not in ("cash", "bond") and cells["quantity"] and (cells["price"] or not row.stated)
    if not priced or not size > 0 or near(row.scale(), size):
        row.assume(f"{unit} was taken as {cells['currency']}")
        return
    cells["multiplier"] = written(size * HUNDREDTH)
    if cells["price"]:
        row.assume(f"priced in {unit}, and so held in {cells['currency']} with a hundredth of the multiplier")
    else:
        row.assume(f"held in {cells['currency']}, and the series is taken to be in {unit} too", READING_GUESSED)
