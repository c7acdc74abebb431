"""What a title or a footnote says of all the amounts in a file, as `(in thousands of US dollars)` does."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from engine.files.book.money_signs import currency_in
from engine.files.book.tables import heading_type
from engine.files.cells.numbers import looks_numeric
from engine.files.grid import Grid

_AMOUNTS = r"(?:amounts?|values?|figures|dollars|euros|pounds|beträge|werte|angaben|montants|valeurs|importes|importi)"
_GIVEN = r"(?:(?:are|is|shown|stated|expressed|reported|presented|exprimés|expresados) )*"
_OPENING = rf"(?:^|[(;,.] ?|- |\b{_AMOUNTS} |[$€£] ?|\b(?-i:[A-Z]{{3}}) ){_GIVEN}(?:in|en) "
_MONEY = r"(?:[A-Z]{0,3}[$€£] ?|[A-Z]{3} )?"
_SCALES = {
    3: r"thousands?|['’]?000['’]?s?\b|tausend|tsd\b|(?-i:[Tk](?:EUR|CHF|USD))|milliers|miles de|migliaia|duizenden",
    6: r"millions?|millionen|mio\b|millones|milioni|miljoenen",
}
_BARE_THOUSANDS = re.compile(rf"\({_MONEY}['’]?000['’]?s?( omitted)?\)|\b000['’]?s omitted", re.I)
_IN_CURRENCY = re.compile(rf"(?:\b{_AMOUNTS} {_GIVEN}|\b(?:expressed|stated) |\()(?:in|en) ([^.;,()]{{1,32}})", re.I)
_SPELT = {r"u\.?s\.? dollars": "USD", r"\beuros?\b": "EUR", "sterling": "GBP", "swiss francs": "CHF", r"\byen": "JPY"}
# A figure of the fund as a whole, whose unit is its own.
_ONE_FIGURE = re.compile(r"(net assets|aum|fund size|market cap\w*|outstanding)\W*\(|\)\W+\d[\d,.]*$", re.I)
_OF_A_PART = re.compile(r"\b(performance|returns?|cash|nav|prices?|costs?|income|fees?)\b[^,;.]*\(in ", re.I)


class Caption(NamedTuple):
    currency: str = ""
    power: int = 0  # 3 for thousands.


def read_caption(grid: Grid, rows: Iterable[int]) -> Caption:
    """Of `rows`, which hold no positions."""
    currencies, powers = set(), set()
    for row in rows:
        cells = [cell for cell in grid.row(row) if cell]
        text = ", ".join(cells).replace("U.S.", "US")
        if len(cells) > 4 or any(map(looks_numeric, cells)) or _ONE_FIGURE.search(text):
            continue
        powers |= {power for power, own in _SCALES.items() if re.search(rf"{_OPENING}{_MONEY}(?:{own})", text, re.I)}
        powers |= {3} if _BARE_THOUSANDS.search(text) else set()
        if not (heading_type(text) or _OF_A_PART.search(text)):
            currencies |= set(map(_currency, _IN_CURRENCY.findall(text))) - {""}
    return Caption(min(currencies) if len(currencies) == 1 else "", min(powers) if len(powers) == 1 else 0)


def _currency(text: str) -> str:
    if re.search(r"\b(unless|except|local|or)\b", text, re.I):
        return ""
    spelt = (code for name, code in _SPELT.items() if re.search(name, text, re.I))
    return currency_in(text) or next(spelt, "")
