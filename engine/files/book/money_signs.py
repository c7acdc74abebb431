"""The currency of a row, from the signs on its price and its value, or from the title above it."""

import re
from functools import lru_cache

from engine.core.findings import Code
from engine.files.book.row import Row
from engine.files.book.words import SYMBOL
from engine.files.scan import Scan
from engine.market.currencies import CURRENCIES, pair_of
from engine.market.market import SeriesInfo
from engine.portfolio.exchanges import DOLLARS_UNNAMED

CURRENCY_SIGN = Code("currency-sign", "serious", "An amount has a sign that several currencies share.", doubt=1.0)

_SIGNS = {
    sign: code
    for code, signs in {
        "USD": "US$ U$",
        "EUR": "€",
        "GBP": "£",
        "JPY": "JP¥ 円",
        "CNY": "CN¥",
        "CAD": "C$ CA$",
        "AUD": "A$ AU$",
        "NZD": "NZ$",
        "HKD": "HK$",
        "SGD": "S$ SG$",
        "TWD": "NT$",
        "BRL": "R$",
        "MXN": "MX$",
        "INR": "₹",
        "KRW": "₩",
        "RUB": "₽",
        "TRY": "₺",
        "ILS": "₪",
        "THB": "฿",
        "PLN": "zł",
        "CZK": "Kč",
    }.items()
    for sign in signs.split()
}
_SHARED = ("$", "¥", "kr", "Fr", "Ft", "Rs", "R", "元")  # Each by several currencies.
_MARK = re.compile(
    r"(?<=\b[TM])(?:EUR|CHF|USD|SEK)|(?![TM](?:EUR|CHF|USD|SEK))[A-Z]{3}"  # TEUR is thousands of euros.
    r"|[A-Z]{0,2}[$¥]|[€£₹₩₽₺₪฿円元]|zł|Kč|(?<![A-Za-z])(?:kr|Fr|Ft|Rs|R)(?![A-Za-z&])"
)
_HEADING = re.compile(r"([A-Z]{3})(?: [a-zA-Z][a-z]+)?|.*\((?:in )?([A-Z]{3})\)|.*(?: in| -|:) ([A-Z]{3})")
_FULL_WIDTH = str.maketrans("\uffe5\uffe1\uffe6", "¥£₩")


@lru_cache(maxsize=256)
def _mark(text: str) -> str:
    marks = [_SIGNS.get(mark, mark) for mark in _MARK.findall(text.translate(_FULL_WIDTH))]
    return next((mark for wanted in (CURRENCIES, _SHARED) for mark in marks if mark in wanted), "")


def mark_in(text: str) -> str:
    """A currency's code, or else a sign that several share."""
    return _mark(text.strip("0123456789.,-() "))


def currency_in(text: str) -> str:
    return mark if (mark := mark_in(text)) in CURRENCIES else ""


def fold_signs(scan: Scan, rows: list[Row], price_marks: list[str], value_marks: list[str]) -> None:
    """A dollar or a crown is the account's own currency, unless the table has others beside it."""
    marks = {*price_marks, *value_marks} - {""}
    mixed = len({"$" if mark in ("USD", "CAD", "AUD") and "$" in marks else mark for mark in marks}) > 1
    for row, of_price, of_value in zip(rows, price_marks, value_marks, strict=True) if marks else ():
        cells = row.cells
        if pair_of(SeriesInfo(cells["factor"] or cells[SYMBOL])):
            continue
        if of_price and not (cells["currency"] or row.own_layout):
            cells["currency"] = _meant(row, of_price, mixed)
        if of_value and not row.value_currency and not (cells["currency"] and of_value == of_price):
            named = cells["currency"] and of_value != "¥"
            row.value_currency = "" if named else _meant(row, of_value, mixed)
    if marks == {"$"} and not any(row.cells["currency"] or row.value_currency for row in rows):
        scan.note(DOLLARS_UNNAMED, "its amounts are marked $ and name no currency, so they count as the base.")


def fold_headings(rows: list[Row], headings: list[str]) -> None:
    """A table with no currencies may be in sections such as `JPY` or `Stocks (EUR)`."""
    named = {text: match for text in set(headings) if (match := _HEADING.fullmatch(text))}
    codes = {text: code for text, match in named.items() if (code := match[match.lastindex or 0]) in CURRENCIES}
    if len(set(codes.values())) < 2 or rows[0].own_layout or any(row.cells["currency"] for row in rows):
        return
    for row, heading in zip(rows, headings, strict=True):
        if heading in codes:
            row.cells["currency"] = codes[heading]
            row.assume(f"taken to be in {codes[heading]}, by the title above")


def _meant(row: Row, mark: str, mixed: bool) -> str:
    cells = row.cells
    if mark in CURRENCIES:
        return mark
    if mark == "¥":
        if cells["currency"] in ("JPY", "CNY", "CNH"):
            return cells["currency"]
        if cells[SYMBOL].endswith((".SS", ".SZ", ".SH", " CH")):
            return "CNY"
        if not cells[SYMBOL].endswith((".T", " JP", " JT")):
            row.assume("¥ was taken as yen. If it is yuan, give the currency (--position)", CURRENCY_SIGN)
        return "JPY"
    if mixed and mark == "$":
        row.assume("$ was taken as US dollars")
        return "USD"
    if mixed:
        row.assume(f"'{mark}' counts as the base, for want of a currency. Give one (--position)", CURRENCY_SIGN)
    return ""
