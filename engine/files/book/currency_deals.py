"""Currency forwards as a blotter has them: two amounts, or one amount and a rate."""

import re

from engine.files.book.row import ROW_UNCLEAR, Row, RowFault, written
from engine.files.book.words import (
    BOUGHT,
    BOUGHT_CURRENCY,
    DEALT_CURRENCY,
    FIRST_AMOUNT,
    NOTIONAL,
    SETTLES,
    SIDE,
    SOLD,
    SOLD_CURRENCY,
)
from engine.files.scan import READING_GUESSED
from engine.market.currencies import pair_of
from engine.market.market import SeriesInfo

# Dealers name a pair with the earlier of these first. Any other currency comes after them, and the yen last.
PRECEDENCE = ("XAU", "XAG", "EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF")


def fold_currency_deal(row: Row) -> None:
    cells = row.cells
    if cells["type"] not in ("", "spot", "forward") or row.own_layout:
        return
    if cells[BOUGHT] or cells[SOLD]:
        _fold_legs(row)
    elif named := _hedged_pair(row):
        _fold_hedge(row, *named)
    elif pair := pair_of(SeriesInfo(cells["factor"])):
        if cells["strike"] and (cells["expiry"] or cells[SETTLES]):
            cells["type"] = "forward"
        if cells["type"] == "forward":
            _fold_amount(row, *pair)
    if cells["type"] == "forward":
        cells["expiry"] = cells["expiry"] or cells[SETTLES]


def _fold_legs(row: Row) -> None:
    cells = row.cells
    amounts = {cells[BOUGHT_CURRENCY]: abs(row.number(BOUGHT)), cells[SOLD_CURRENCY]: -abs(row.number(SOLD))}
    if cells[FIRST_AMOUNT]:
        amounts = _signed(row, amounts)
    unit, quote = sorted([cells[BOUGHT_CURRENCY], cells[SOLD_CURRENCY]], key=_rank)
    if not pair_of(SeriesInfo(unit + quote)) or not all(abs(amount) > 0 for amount in amounts.values()):
        raise RowFault(BOUGHT, "A currency deal needs two different currencies, and an amount of each.")
    cells.update(type="forward", factor=unit + quote, quantity=written(amounts[unit]), currency="", value="")
    cells.update({"strike": f"{-amounts[quote] / amounts[unit]:.12g}", "price": "", SIDE: "", NOTIONAL: ""})
    row.assume("taken as currency forwards, struck at the ratio of their two amounts")


def _signed(row: Row, as_bought: dict[str, float]) -> dict[str, float]:
    """Legs that are only numbered have signs, or a side that is the first's."""
    first, second = row.number(BOUGHT), row.number(SOLD)
    if not first * second < 0 and not row.cells[SIDE]:
        raise RowFault(BOUGHT, "Nothing says which currency was bought. Make the sold amount negative, or add a side.")
    sold = first < 0 if first * second < 0 else row.cells[SIDE] == "sell"
    return {currency: -amount if sold else amount for currency, amount in as_bought.items()}


def _hedged_pair(row: Row) -> tuple[str, str] | None:
    """A fund lists a deal under the currency that it counts, with the pair as its name and its profit as its value."""
    cells = row.cells
    pair = pair_of(SeriesInfo(cells["id"])) if re.fullmatch(r"[A-Z]{3}/[A-Z]{3}", cells["id"]) else None
    if not pair or cells["factor"] not in pair or not cells["quantity"] or cells["strike"]:
        return None
    return pair if pair[0] == cells["factor"] else (pair[1], pair[0])


def _fold_hedge(row: Row, unit: str, quote: str) -> None:
    row.cells.update({NOTIONAL: "", "value": "", "price": "", "multiplier": ""})
    dated = row.cells["expiry"] or row.cells[SETTLES]  # With no date it has no carry, as a future has none.
    row.cells.update(type="forward" if dated else "future", factor=unit + quote, currency=quote)
    row.assume(
        "taken as deals in their ticker's currency, struck at today's rate, as the file has no other",
        READING_GUESSED,
    )


def _fold_amount(row: Row, unit: str, quote: str) -> None:
    cells = row.cells
    amount = "quantity" if cells["quantity"] else NOTIONAL
    if not cells[amount]:
        return
    cells.update(factor=unit + quote if "/" in cells["factor"] else cells["factor"], value="")
    if cells["price"] and not cells["strike"] and not row.among_values:
        cells.update(strike=cells["price"], price="")
        row.assume("the price was taken as the rate that was dealt")
    if cells[DEALT_CURRENCY] == quote:
        if not row.number("strike") > 0:
            raise RowFault(DEALT_CURRENCY, f"The amount is in {quote}, so the deal needs its rate. Add a strike.")
        cells.update({NOTIONAL: "", "quantity": written(-row.number(amount) / row.number("strike"))})
        row.assume(f"the amount, and the side, were taken as those of {quote}, the currency dealt")
    elif cells["currency"] == quote and amount == NOTIONAL and not cells[DEALT_CURRENCY]:
        row.assume(
            f"the amount was taken as {unit}, though the row's currency is {quote}. If it is an amount of {quote}, "
            "head that column 'Dealt currency'",
            ROW_UNCLEAR,
        )
    if cells["currency"] == unit:  # It is that of the amount, and the price is in the other.
        cells["currency"] = quote
    row.value_currency = ""


def _rank(currency: str) -> tuple[int, str]:
    return PRECEDENCE.index(currency) if currency in PRECEDENCE else len(PRECEDENCE) + (currency == "JPY"), currency
