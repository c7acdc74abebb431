"""Rows that are cash in all but name, and rows that are worth nothing."""

import re

from engine.core.findings import Code
from engine.files.book.row import Row, RowFault, near
from engine.files.book.words import ASSET_CLASS, CASH_FLAG, LOCAL_VALUE, NOTIONAL, SYMBOL, TYPES, WEIGHT
from engine.files.cells.vocabulary import plain
from engine.files.scan import READ_AS, READING_GUESSED
from engine.market.currencies import CURRENCIES

WORTHLESS = Code("worthless", "caution", "Holdings that their file values at nothing were left out.")

_CASH_NAME = re.compile(
    r"([a-z]{3})?cash(and)?(other|cashinvestments|(cash)?equivalents|balance|moneymarket|sweepvehicle|[a-z]{3})?"
    r"|pendingactivity"
)
_CASH_WORDS = re.compile(
    r"\b(cash|csh|money ?(market|mkt)|mmkt|mmf|sweep|deposits?|pending|unsettled|accrued|receivables?|payables?"
    r"|(net )?other assets|net current assets|margin|collateral|liquidity|(trsy|treas\w*|gov\w*) (oblig\w*|portfolio)"
    r"|geldmarkt\w*|\w*konto|\w*guthaben|barbestand|liquidit\w+|esp[eè]ces|mon[eé]taire|efectivo|liquidez|contant\w+"
    r"|saldo|solde|likvid\w*|kontant\w*|got[oó]wka)\b|^(u\.?s\.? dollars?|euros?|(pound )?sterling)$",
    re.I,
)
_CURRENCY_HELD = re.compile(r"([a-z]{3}) curncy", re.I)
_REMNANT = re.compile(r"\b(contra|cvr|escrow|delisted|worthless|bankrupt\w*)\b", re.I)
_OFFSET = re.compile(r"\b(contra|offset)\b.*\bfut(ures?)?\b|\bfut(ures?)?\b.*\b(contra|offset)\b", re.I)
_MONEY_FUND = re.compile(r"[A-Z]{3}XX")


def fold_cash(row: Row) -> None:
    cells = row.cells
    if not row.own_layout and cells["type"] in ("", "spot") and (held := _CURRENCY_HELD.fullmatch(cells["factor"])):
        cells.update(type="cash", factor=held[1].upper())
    if cells["type"] == "cash" and not row.own_layout:
        if _has_market_price(row):
            cells["type"] = ""
            row.assume("taken as a security, since its price shows that 'cash' is the account's type")
            return
    elif cells["type"] in ("", "cash") and _is_marked(row):
        row.assume("taken as cash")
    elif cells["type"] in ("", "spot") and not row.own_layout and _is_at_par(row):
        worded = row.heading == "cash" or any(map(_CASH_WORDS.search, row.descriptions))
        worded = worded or bool(_MONEY_FUND.fullmatch(cells[SYMBOL]))
        if not (cells["quantity"] or row.lacks_symbol or row.counted or row.heading == "cash"):
            return  # In a table of values alone, "Cash Cows" is a fund.
        if not worded and not (row.lacks_symbol and cells["quantity"]):
            return
        row.assume(
            "taken as cash" + ", having no ticker and a price of 1" * (not worded),
            READ_AS if worded else READING_GUESSED,
        )
    else:
        return
    _make_cash(row)


def fold_worthless(row: Row) -> None:
    """Rights, escrows and suspended shares linger on statements, and have no prices anywhere."""
    cells = row.cells
    if not row.own_layout and cells["type"] in ("", "spot", "future") and any(map(_OFFSET.search, row.descriptions)):
        row.held = False
        row.assume("left out, as they only offset the notional of a future, which is worth nothing here")
        return
    if row.own_layout or cells["type"] not in ("", "spot") or row.number(NOTIONAL) >= 1:
        return
    value, price = row.number("value"), row.number("price")
    unpriced = not cells["value"] + cells["price"] and any(map(_REMNANT.search, row.descriptions))
    if not (row.among_values or (unpriced and row.lacks_symbol)):
        return
    if (unpriced or value == 0 or (price == 0 and not abs(value) >= 1)) and not abs(
        price * row.number("quantity")
    ) >= 1:
        row.held = False
        row.assume("left out, as worth nothing by the file's own figures", WORTHLESS)


def _is_marked(row: Row) -> bool:
    cells = row.cells
    name = plain(cells[SYMBOL] or ("" if cells["factor"] or cells["type"] else cells["id"]))
    named = bool(match := _CASH_NAME.fullmatch(name)) and not _is_share_called_cash(row)
    if match and named:  # Three letters beside "cash" must be a currency.
        codes = [code.upper() for code in (match[1], match[3]) if code and len(code) == 3]
        named = set(codes) <= CURRENCIES
        cells["currency"] = cells["currency"] or (codes[0] if codes and named else "")
    flagged = cells[CASH_FLAG].upper() in ("Y", "YES", "TRUE") or cells[ASSET_CLASS] == "cash"
    starred = cells[SYMBOL].endswith("**")  # A broker's mark on the fund that holds an account's cash.
    translated = not row.own_layout and len(name) > 7 and TYPES.get(name) == "cash"  # Too long for a ticker.
    return named or flagged or starred or translated


def _is_at_par(row: Row) -> bool:
    quantity, value, price = row.number("quantity"), row.number("value"), row.number("price")
    if not row.cells["quantity"]:
        return bool(row.cells["value"] or row.cells[WEIGHT]) and (price == 1 or not row.cells["price"])
    if row.lacks_symbol and not row.cells["value"] + row.cells["price"]:
        return any(map(_CASH_WORDS.search, row.descriptions))
    return near(value, quantity, 1e-3) if row.cells["value"] and not row.value_is_foreign else price == 1


def _has_market_price(row: Row) -> bool:
    named = row.cells[SYMBOL]
    ticker = re.fullmatch(r"[A-Z][A-Z.]{0,5}", named) and named not in CURRENCIES
    cash_like = any(map(_CASH_WORDS.search, row.descriptions)) or row.value_is_foreign
    return bool(ticker) and not cash_like and near(row.scale(), 1) and not near(row.number("price"), 1)


def _is_share_called_cash(row: Row) -> bool:
    """CASH is also a ticker. A unit of real cash is worth 1, or a rate of exchange, though funds price it at 100."""
    if plain(row.cells[SYMBOL]) != "cash":
        return False
    if row.cells[ASSET_CLASS] == "spot":
        return True
    if row.value_is_foreign:
        return False
    quantity, value, price = (abs(row.number(use)) for use in ("quantity", "value", "price"))
    if quantity > 0 and value > 0:
        return abs(value - quantity) > max(0.02 * quantity, 1)
    return price > 0 and price not in (1, 100)


def _make_cash(row: Row) -> None:
    """Funds price their cash at 1 or at 100, so its value is trusted, unless that may be in the fund's own currency."""
    cells, stated_in = row.cells, row.value_currency
    is_currency = cells["factor"] in CURRENCIES
    currency = cells["factor"] if is_currency else cells["currency"]
    foreign = currency != stated_in and bool(is_currency or (currency and stated_in))
    own = cells[LOCAL_VALUE] or (cells["quantity"] if foreign else "")
    if (row.values_alike or (foreign and stated_in)) and currency and not own and abs(row.number("value")) > 0:
        if row.own_layout:
            raise RowFault("value", f"This value is in {stated_in}, but the cash is in {currency}. Give it a quantity.")
        row.size_by_fund_value()
    amount = own or cells["value"] or cells["quantity"]
    name = cells["id"] if cells["id"].strip("-") else cells["factor"]
    cells.update(type="cash", id=name, currency=currency or stated_in, quantity=amount, value="", price="", factor="")
    cells.update({LOCAL_VALUE: "", "expiry": "", "coupon": "", "multiplier": ""} if not row.own_layout else {})
