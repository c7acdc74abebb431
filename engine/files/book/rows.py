"""Folds what brokers and funds spread over several columns into the portfolio's own."""

import math
import re

from engine.files.book.bonds import fold_bond
from engine.files.book.cash import fold_cash, fold_worthless
from engine.files.book.contracts import fold_contract, fold_multiplier
from engine.files.book.currency_deals import fold_currency_deal
from engine.files.book.described import doubt_description
from engine.files.book.row import ROW_UNCLEAR, Row, RowFault, near, written
from engine.files.book.words import (
    ACCOUNT_TYPE,
    ASSET_CLASS,
    GREEKS,
    LOCAL_VALUE,
    NOTIONAL,
    RIGHT,
    RIGHTS,
    SHORT,
    SIDE,
    SUBTYPE,
    SYMBOL,
    TYPES,
    WEIGHT,
)
from engine.files.cells.vocabulary import plain, words
from engine.files.scan import READING_GUESSED
from engine.market.currencies import pair_of
from engine.market.market import SeriesInfo
from engine.portfolio.statement import StatedValue

_DERIVATIVES = ("future", "forward", "swap", "option", "futures-option", "call", "put")

_NO_TYPE = words("other others misc miscellaneous unknown unclassified sonstige sonstiges autre autres otros altro")
# The last words of types that are spelt out, such as "Domestic common stock".
_ENDINGS = {
    "spot": "stock|share|equity|equities|investment trust|depos[io]t[ao]ry receipt|crypto",
    "bond": "bond|(treasury|senior|term) note|debenture",
    "cash": "currencies|money market",
    "future": "(?<!on )future",
}


def fold_row(row: Row) -> None:
    cells = row.cells
    _fold_short(row)
    _fold_side(row)
    _state_value(row)
    _fold_class(row)
    fold_contract(row)
    cells["factor"] = cells["factor"] or cells[SYMBOL]
    _fold_right(row)
    fold_currency_deal(row)
    fold_bond(row)
    fold_cash(row)
    fold_worthless(row)
    fold_multiplier(row)
    _fold_future_value(row)
    _fold_notional(row)
    doubt_description(row)
    _fold_value_currency(row)
    if row.lacks_symbol and cells["type"] in ("", "spot"):
        cells["factor"] = cells["factor"] or cells["id"]  # So that it can be matched to a series, or follow a proxy.


def _fold_short(row: Row) -> None:
    cells = row.cells
    if cells[SHORT]:
        net = (row.number("quantity") if cells["quantity"] else 0) - abs(row.number(SHORT))
        if math.isnan(net):
            raise RowFault(SHORT, "The long and the short quantity must both be numbers.")
        cells["quantity"] = written(net)
        if net < 0 < row.number("value") and not (row.own_layout or cells[SIDE]) and _is_worth_its_price(row):
            cells["value"] = f"-{cells['value']}"


def _fold_side(row: Row) -> None:
    cells = row.cells
    side = cells[SIDE] or ("sell" if cells[ACCOUNT_TYPE].lower() == "short" and cells["quantity"] else "")
    if not side:
        _fold_sign_of_value(row)
        return
    if side not in ("buy", "sell"):
        raise RowFault(SIDE, f"'{side}' is neither buy nor sell. Use those words, or put the sign on the quantity.")
    sizes = [use for use in ("quantity", NOTIONAL, "value", LOCAL_VALUE, WEIGHT) if cells[use]]
    if side == "buy" and sizes and cells[sizes[0]].startswith("-"):
        raise RowFault(SIDE, f"It is a buy, but its {sizes[0]} is negative. Correct one of them.")
    if side == "sell" and not sizes and any(cells[use] for use in GREEKS):
        raise RowFault(SIDE, "Sensitivities carry their own signs, so leave their side blank.")
    if len(sizes) > 1 and "forward" in (cells["type"], cells[SUBTYPE], cells[ASSET_CLASS]):
        sizes = [
            use for use in sizes if use in ("quantity", NOTIONAL)
        ]  # Its value is a profit, with a sign of its own.
    for use in sizes if side == "sell" else ():
        if row.number(use) > 0:
            cells[use] = f"-{cells[use]}"


def _fold_sign_of_value(row: Row) -> None:
    """Some statements count every position upwards, and show a short by its value alone."""
    if not row.own_layout and row.number("quantity") > 0 > row.number("value") and _is_worth_its_price(row):
        row.cells["quantity"] = "-" + row.cells["quantity"]
        row.assume("taken as short, since the value is negative though the quantity is not", READING_GUESSED)


def _is_worth_its_price(row: Row) -> bool:
    """Its value is then no profit so far, which has a sign of its own."""
    return near(row.scale(), 1, 0.005) or near(row.scale(), 100, 0.005)


def _state_value(row: Row) -> None:
    cells = row.cells
    if cells[LOCAL_VALUE] and not (row.value_currency and cells["value"]):
        cells["value"], row.value_currency = cells[LOCAL_VALUE], cells["currency"]
    if math.isfinite(value := row.number("value")):
        row.stated = StatedValue(value, row.value_currency)


def _fold_class(row: Row) -> None:
    """Of a type, a second type and an asset class, the most exact."""
    cells = row.cells
    kind, broad = cells["type"], cells[ASSET_CLASS]
    if not row.own_layout and plain(kind) in _NO_TYPE:
        kind = ""
    if cells[SUBTYPE] in TYPES.values() and (kind in ("", "spot", "option") or kind not in TYPES.values()):
        kind = cells[SUBTYPE] if cells[SUBTYPE] != "spot" or not kind else kind
    if not kind and (broad in _DERIVATIVES or (broad == "bond" and cells["coupon"])):
        kind = broad
    if not kind and row.heading in ("forward", "futures-option") and not near(row.scale(), 1):
        kind = row.heading
    if not row.own_layout and re.search(r"\b(ETFs?|funds?)$", kind, re.I):
        kind = "spot"
    if not row.own_layout and kind and kind not in TYPES.values():
        kind = next((own for own, ending in _ENDINGS.items() if re.search(rf"\b({ending})s?$", kind, re.I)), kind)
    if not row.own_layout and kind in ("spot", "cash", "bond", "future") and row.number("strike") == 0:
        cells["strike"] = ""  # Some files have a zero in every cell that does not apply.
    if not row.own_layout and kind in ("spot", "future") and not cells["coupon"].strip("0.%"):
        cells["coupon"] = ""
    if kind == "futures-option":
        kind, cells["underlying_type"] = "option", "future"
    cells["type"] = kind


def _fold_right(row: Row) -> None:
    cells = row.cells
    kind = cells["type"]
    if cells[RIGHT] and kind in ("", "option", "spot"):
        kind = cells[RIGHT]
    elif cells[RIGHT] in RIGHTS and kind in RIGHTS and kind != cells[RIGHT]:
        raise RowFault(RIGHT, f"It is both a {kind} and a {cells[RIGHT]}.")
    elif cells[RIGHT] in RIGHTS and kind == "future":
        kind, cells["underlying_type"] = cells[RIGHT], "future"
    elif kind == "option":
        row.assume("an option whose terms could not be read. Give its type, strike, expiry and factor", ROW_UNCLEAR)
    cells["type"] = kind


def _fold_future_value(row: Row) -> None:
    """Under value, a portfolio has a future's notional. A file may have that, or nothing, or its profit so far."""
    cells = row.cells
    if cells["type"] != "future":
        return
    size = row.number("multiplier") if cells["multiplier"] else 1.0
    is_notional = row.own_layout or not cells["quantity"] or not row.scale() < size / 4
    is_notional = (
        is_notional
        and bool(row.number("value"))
        and not (cells[NOTIONAL] and row.number(NOTIONAL) != row.number("value"))
    )
    if row.stated and is_notional:
        row.stated = row.stated._replace(notional=True)
    if cells[NOTIONAL] or not (is_notional or row.own_layout):
        cells.update({"value": cells[NOTIONAL], LOCAL_VALUE: ""})


def _fold_notional(row: Row) -> None:
    cells = row.cells
    notional = cells[NOTIONAL]
    if not notional or cells["quantity"]:
        return
    if cells["type"] in ("bond", "swap", "cash"):
        cells["quantity"] = notional
    elif cells["value"] and cells["type"] in ("", "spot"):
        return
    elif pair_of(SeriesInfo(cells["factor"])):
        cells.update(quantity=notional, value="")
        row.assume("the notional or amount was taken as units of the pair's first currency")
    elif cells["type"] in RIGHTS:
        raise RowFault(
            NOTIONAL, "An option's amount could be its units or its value. Head the column quantity or value."
        )
    else:
        cells["value"] = notional
        row.assume("the notional or amount was taken as a value in money, not as a number of units", READING_GUESSED)


def _fold_value_currency(row: Row) -> None:
    """A portfolio's values are in each position's own currency, but a file's may all be in one."""
    cells, currency = row.cells, row.value_currency
    if row.values_alike and cells["value"] and cells["currency"] and not cells["quantity"]:
        row.size_by_fund_value()
    if not (currency and cells["value"]) or cells["currency"] == currency:
        return
    pair = pair_of(SeriesInfo(cells["factor"]))
    own = cells["currency"] or (pair[1] if pair else "")
    if own in ("", currency):
        cells["currency"] = currency
    elif cells["quantity"] or cells[LOCAL_VALUE]:
        cells["value"] = cells[LOCAL_VALUE]
    elif pair and pair[0] == currency and cells["type"] in ("", "spot", "forward"):
        cells.update(quantity=cells["value"], value="")
    elif not row.own_layout and cells["type"] in ("", "spot", "bond", "future"):
        row.size_by_fund_value()
    else:
        raise RowFault("value", f"This value is in {currency}, but the position is in {own}. Give it a quantity.")
