"""Bonds and bills, from their columns or from a description such as `T 4 1/4 05/15/34`."""

import math
import re
import unicodedata

from engine.files.book.row import ROW_UNCLEAR, Row, near, written
from engine.files.book.symbols import find_date
from engine.files.book.words import ASSET_CLASS, NOTIONAL, SYMBOL
from engine.files.scan import READING_GUESSED

DOLLAR_CURVE = "UST"
ANNUAL_PAYERS = ("EUR", "CHF", "SEK", "NOK", "DKK")

_PERCENT = re.compile(r"(?<![\d.,/])(\d{1,2}(?:[.,]\d+)?)(?: (\d)/(\d\d?))? ?%")
_BEFORE_DATE = re.compile(r" (\d{1,2}(?:\.\d+)?)(?: (\d)/(\d\d?))? (?:DUE )?$")
_COUPON_OR_DATE = re.compile(r"%|\d\D{1,11}\d|\d{8}")  # Spares most shares the search.
_BILL = re.compile(r"^B \d|\b(T-?BILLS?|BILLS?|BUBILL|ZERO|ZCPN|STRIPS?)\b")
_FOREIGN_ISIN = re.compile(r"(?!US)[A-Z]{2}[A-Z0-9]{9}\d")
_NOT_FIXED = re.compile(r"\b(FRN|FLOAT\w*|FLTG|VAR|CONV|PERP\w*)\b")
_INDEXED = re.compile(r"\b(TIPS|TII|UKTI|DBRI|OAT[E€]?I|BTP[E€]I|INFL\w*|I/L|INDEX[- ]LINKED|LINKER)\b")


def fold_bond(row: Row) -> None:
    cells = row.cells
    if cells["type"] == "bill":
        cells.update(type="bond", coupon=cells["coupon"] or "0")
    if row.own_layout or cells["type"] not in ("", "bond"):
        return
    tabled = bool(cells["coupon"] and cells["expiry"])
    classed = bool({cells["type"], cells[ASSET_CLASS], row.heading} & {"bond", "bill"})
    coupon, maturity = ("", "") if tabled else _described(row)
    coupon, maturity = cells["coupon"] or coupon, cells["expiry"] or maturity
    per_hundred = near(row.scale(), 0.01, 0.1)
    if not (coupon or maturity) and near(row.scale(), 1):
        cells["type"] = ""  # A fund of bonds is held as a share is.
        return
    described = coupon and maturity and (tabled or not near(row.scale(), 1) or row.number("price") < 2)
    pays = bool(coupon.strip("0.%")) and cells[ASSET_CLASS] != "cash"  # Funds price their cash at 100 too.
    evident = (per_hundred or coupon or maturity) if classed else per_hundred and pays
    if not (cells["type"] or described or evident):
        return
    cells.update(type="bond", coupon=coupon, expiry=maturity, id=cells["id"] or cells[SYMBOL])
    if not (coupon and maturity):
        row.assume("a bond whose coupon or maturity is not in the file. Fill it in", ROW_UNCLEAR)
    if any(_NOT_FIXED.search(text.upper()) for text in row.descriptions):
        row.assume("described as floating, convertible or perpetual, and read as a plain bond", ROW_UNCLEAR)
    if any(_INDEXED.search(text.upper()) for text in row.descriptions):
        _fold_indexed(row)
    _fold_face(row)
    _fold_conventions(row)


def _described(row: Row) -> tuple[str, str]:
    for text in row.descriptions:
        if not _COUPON_OR_DATE.search(text):
            continue
        text = unicodedata.normalize("NFKC", re.sub("(?<! )([¼-¾⅛-⅞])", r" \1", text)).replace("\u2044", "/").upper()
        dated = find_date(text)
        rate = _PERCENT.search(text) or (dated and _BEFORE_DATE.search(text[: dated[1].start()]))
        if rate:
            coupon = f"{float(rate[1].replace(',', '.')) + (int(rate[2]) / (int(rate[3]) or 1) if rate[2] else 0):g}%"
        elif dated and (_BILL.search(text) or "bill" in (row.cells[ASSET_CLASS], row.heading)):
            coupon = "0"
        elif dated and row.cells["coupon"]:
            coupon = row.cells["coupon"]
        else:
            continue
        if not dated:
            return coupon, ""
        day, match = dated
        if "/" in match[0] and day.day <= 12 and row.cells["currency"] not in ("", "USD") and not row.cells["expiry"]:
            row.assume("the maturity in the description was read with its month first", READING_GUESSED)
        return coupon, day.isoformat()
    return ("0", "") if "bill" in (row.cells[ASSET_CLASS], row.heading) else ("", "")


def _fold_indexed(row: Row) -> None:
    """Its price is for 100 of the face before indexation, which the stated value includes."""
    text = "indexed to inflation, and read as a plain bond, so it moves with nominal yields and shows a false spread"
    if not row.value_is_foreign and 1.02 < (ratio := 100 * row.scale()) < 4:
        row.cells["quantity"] = written(round(ratio * row.number("quantity"), 2))
        text += ". Its face was raised by the index ratio that the stated value implies"
    row.assume(text, ROW_UNCLEAR)


def _fold_face(row: Row) -> None:
    """Leaves the face amount under quantity, and a price for 100 of it."""
    cells = row.cells
    cells["quantity"] = cells["quantity"] or cells[NOTIONAL]
    cells[NOTIONAL], scale, price = "", row.scale(), row.number("price")
    if row.value_is_foreign or not math.isfinite(scale):
        value, face = row.number("value"), row.number("quantity")
        if not cells["price"] and not row.value_is_foreign and face and 0.01 < abs(value / face) < 2:
            cells["price"] = f"{100 * abs(value / face):.8g}"
            row.assume("the price was worked out from the stated value, as if that held no accrued interest")
        return
    cells["multiplier"] = ""
    if near(scale, 1, 0.1) and not 2 < price < 200:  # The price is that of a unit of face, or of a bond of 1,000.
        face = 1 if price <= 2 else 1000
        cells.update(price=f"{100 * price / face:.10g}", quantity=written(face * row.number("quantity")))
    elif face := next((face for face in (100, 1000) if near(scale, face / 100, 0.1)), 0):
        cells["quantity"] = written(face * row.number("quantity"))
    if not near(scale, 0.01, 0.1) and face > 1:
        row.assume(f"the quantity counts bonds of {face:,} each, as the stated value shows")


def _fold_conventions(row: Row) -> None:
    cells = row.cells
    currency = cells["currency"] or row.value_currency or "USD"
    if cells["factor"] in ("", cells[SYMBOL]) and not _names_a_curve(row):
        if not cells["currency"] + row.value_currency and any(map(_FOREIGN_ISIN.fullmatch, row.descriptions)):
            row.assume("a foreign ISIN with no currency. Check the currency and the factor", ROW_UNCLEAR)
        cells["factor"] = DOLLAR_CURVE if currency == "USD" else currency
        row.assume(f"taken as bonds on the curve {cells['factor']}; if yours has another name, match the two")
    if not cells["frequency"] and currency in ANNUAL_PAYERS:
        cells["frequency"] = "1"
        row.assume(f"taken to pay once a year, as most bonds in {currency} do")


def _names_a_curve(row: Row) -> bool:
    """A desk's own list may put the curve under Ticker. A statement has an issuer there, and gives a price."""
    cells = row.cells
    return bool(re.fullmatch(r"[A-Za-z_ ]+", cells["factor"])) and (
        row.has_factor or not cells["price"] + cells["value"]
    )
