"""Turns the cells of one column of a portfolio into plain text. What cannot be read is passed on as it stands."""

import re
from datetime import date
from decimal import Decimal

import numpy as np

from engine.core.arrays import Integers
from engine.core.findings import Code
from engine.files.book.sides import as_sides
from engine.files.book.small_units import IN_PENCE
from engine.files.book.words import (
    BOUGHT,
    BOUGHT_CURRENCY,
    CASH_FLAG,
    CELL_WORDS,
    DEALT_CURRENCY,
    FX_RATE,
    GREEKS,
    LOCAL_VALUE,
    NOTIONAL,
    SETTLES,
    SHORT,
    SIDE,
    SOLD,
    SOLD_CURRENCY,
    SYMBOL,
    WEIGHT,
    header_power,
)
from engine.files.cells.dates import EXPIRY_PIVOT, read_counted_date, read_date
from engine.files.cells.fractions import (
    has_swiss_thousands,
    in_thirty_seconds,
    looks_fractional,
    may_be_thousands,
    read_fractions,
)
from engine.files.cells.numbers import is_missing, looks_numeric, plain_number, unwrapped
from engine.files.cells.vocabulary import plain
from engine.files.scan import READ_AS, READING_GUESSED, Scan
from engine.portfolio.percentages import SHARES, as_percentages, bare_numbers, doubtful, has_decimals, proof_of_percent

AMOUNTS = ("quantity", "value", NOTIONAL, SHORT, LOCAL_VALUE, BOUGHT, SOLD)
MONEY = ("value", NOTIONAL, LOCAL_VALUE)
NUMBERS = (*AMOUNTS, *SHARES, *GREEKS, "multiplier", "strike", "price", "barrier", "frequency", WEIGHT, FX_RATE)
NAMES = ("id", "book", "factor", "factor2", SYMBOL, CASH_FLAG)
POWERS = {"k": 3, "m": 6, "mm": 6, "mn": 6, "mio": 6, "bn": 9}

COUPONS_MIXED = Code("coupons-mixed", "serious", "A column of coupons in percent has some that look like decimals.")

_ABBREVIATED = re.compile(r"(.*\d) ?(k|m|mm|mn|mio|bn)(\)?)", re.I)
_BASIS_POINTS = re.compile(r"(.*\d) ?bps?", re.I)
_FLAGGED_PRICE = re.compile(r"[Cc] ?(?=[\d.])")  # A broker's mark on a close that stands in for a last trade.
_OF_FACE = re.compile(r"^(\d{2,3}[.,]\d+) ?%$")  # As German banks quote a bond.
_UNGROUPED = re.compile(r"\d{1,3},\d{3}\.\d+|\d{4,}\.\d+")  # Thousands that are not written the Swiss way.
_TERM = re.compile(r"(\d+(?:[.,]\d+)?) ?(d|days?|w|wks?|weeks?|m|mos?|months?|y|yrs?|years?)", re.I)


def read_column(scan: Scan, use: str, column: int, rows: Integers, power: int = 0) -> list[str]:
    """`power` is that of the file's amounts of money, where their own header gives none."""
    cells = scan.grid.column(column, rows)
    if use == SIDE:
        cells = as_sides(scan.headers[column], cells)
    if use in NAMES:
        return ["" if cell in ("-", "--") and use != "id" else unwrapped(cell) for cell in cells]
    # An error that Excel shows is no blank: it is passed on, to be refused.
    blanks = {cell: "" for cell in set(cells) if is_missing(cell) and not cell.startswith("#")}
    cells = [blanks.get(cell, cell) for cell in cells]
    if use == "price":
        if "factor" not in map(plain, scan.headers.values()):
            cells = [IN_PENCE.sub("", _OF_FACE.sub(r"\1", cell)) for cell in cells]
        cells = list(map(_plain_price, cells))
    if use in ("price", "strike", "barrier"):
        cells = _in_decimals(scan, column, cells)
    if use in ("expiry", SETTLES):
        return _expiries(scan, cells)
    if use in ("currency", BOUGHT_CURRENCY, SOLD_CURRENCY, DEALT_CURRENCY):
        return [cell.upper() if len(cell) == 3 and cell != "GBp" else cell for cell in cells]
    if use in CELL_WORDS:
        cells = [CELL_WORDS[use].get(plain(cell), cell) for cell in cells]
    return _numbers(scan, use, column, rows, cells, power * (use in MONEY)) if use in NUMBERS else cells


def settle_percentages(scan: Scan, columns: dict[str, int], rows: Integers, read: dict[str, list[str]]) -> None:
    """Gives a percent sign to every bare number in the columns that one cell shows to be in percent."""
    proofs = {}
    for use in (use for use in SHARES if use in read):
        # One figure is no column: a volatility of 20 may as well be in points of the level, so the user is asked.
        if use == "volatility" and len({text for text in read[use] if looks_numeric(text)}) < 2:
            continue
        if proof := proof_of_percent(use, read[use]):
            proofs[use] = f"{proof} in {scan.grid.reference(rows[read[use].index(proof)], columns[use])}"
    # A rate and a yield are written alike, unless the other is plainly in decimals.
    for use, other in (("rate", "dividend_yield"), ("dividend_yield", "rate")):
        if other in proofs and doubtful(read.get(use, ())) and not has_decimals(bare_numbers(read[use]).values()):
            proofs.setdefault(use, proofs[other])
    for use, proof in proofs.items():
        said = f"'{scan.headers[columns[use]]}' was read in percent throughout, as {proof} can be nothing else."
        small = [text for text, number in bare_numbers(read[use]).items() if 0.01 < number < 0.1]
        if small and use != "volatility":
            said += f" That makes {small[0]} into {small[0]}%; if it is a decimal, write each with a percent sign."
            scan.note(COUPONS_MIXED if use == "coupon" else READING_GUESSED, said)
        else:
            scan.note(READ_AS, said)
        read[use] = as_percentages(read[use])


def _in_decimals(scan: Scan, column: int, cells: list[str]) -> list[str]:
    """A book's column mixes bonds in 32nds with shares in decimals, so here each cell speaks for itself."""
    style = scan.reading.fractions
    quotes = [cell for cell in dict.fromkeys(cells) if (looks_fractional if style else in_thirty_seconds)(cell)]
    unclear = [] if style else list(filter(may_be_thousands, quotes))
    if unclear and has_swiss_thousands(scan.grid.text[:500].ravel().tolist()):
        quotes, unclear = [cell for cell in quotes if cell not in unclear], []
    elif unclear and any(_UNGROUPED.fullmatch(cell) for cell in cells):
        unclear = []
    if style == "none" or not quotes:
        return cells
    prices = {cell: price for cell, price in read_fractions(quotes, style or "32nds").items() if price is not None}
    if example := next((cell for cell in (*unclear, *quotes) if cell in prices), None):
        said = f"'{scan.headers[column]}' has fractions of a point, so {example} is {prices[example]:.10g}."
        if unclear:
            scan.note(READING_GUESSED, f"{said} If that is in Swiss thousands, say so (--fractions none).")
        else:
            scan.note(READ_AS, said)
    return [f"{prices[cell]:.8f}" if cell in prices else cell for cell in cells]


def _plain_price(cell: str) -> str:
    return cell[flag.end() :] if (flag := _FLAGGED_PRICE.match(cell)) else cell


def _numbers(scan: Scan, use: str, column: int, rows: Integers, cells: list[str], otherwise: int) -> list[str]:
    stored = (~np.isnan(scan.grid.stored(column, rows))).tolist()
    written = [cell for cell, typed in zip(cells, stored, strict=True) if cell and not typed]
    mark = scan.decimal_mark([_without_unit(use, cell)[0] for cell in written], column)
    header = scan.headers[column]
    power = header_power(header) if use in AMOUNTS else 0
    unit = ""
    if use in (*SHARES, WEIGHT) and (
        said := re.search(r"%|per ?cent|prozent|pct|\bbps?\b", header.replace("_", " "), re.I)
    ):
        power, unit = -2 if said[0].lower().startswith("bp") else 0, "%"
    if power > 0:
        scan.note(READ_AS, f"'{header}' was multiplied by {10**power:,}, as its header says.")
    power = power or otherwise
    known = {
        (cell, typed): _number(use, cell, "point" if typed else mark, power, unit)
        for cell, typed in set(zip(cells, stored, strict=True))
    }
    numbers = [known[key] for key in zip(cells, stored, strict=True)]
    for row, cell, number in zip(rows.tolist(), cells, numbers, strict=True):
        if cell and number is None and use != "volatility" and cell.upper() not in ("ATM", "ATMF"):
            scan.marks[row, column] = "Not a number. It can be corrected in the Portfolio tab."
    return [
        number or (cell.upper() if cell.upper() in ("ATM", "ATMF") else cell)
        for cell, number in zip(cells, numbers, strict=True)
    ]


def _without_unit(use: str, cell: str) -> tuple[str, int | None]:
    """The number, and the power of ten that a suffix gives it."""
    if use in AMOUNTS and (match := _ABBREVIATED.fullmatch(cell)):
        return match[1] + match[3], POWERS[match[2].lower()]
    if use in SHARES and (match := _BASIS_POINTS.fullmatch(cell)):
        return match[1] + "%", -2
    return cell, None


def _number(use: str, cell: str, mark: str, power: int, unit: str) -> str | None:
    cell, own_power = _without_unit(use, cell)
    digits = plain_number(cell, mark)
    if digits is None or ("%" in cell and use not in (*SHARES, WEIGHT)):
        return None
    if "%" in cell:
        power, unit = 0, "%"
    power = power if own_power is None else own_power
    if power and "e" not in digits.lower():
        digits = f"{Decimal(digits).scaleb(power):f}"
    elif power:
        digits = f"{float(digits) * 10**power:.15g}"
    return digits + unit


def _expiries(scan: Scan, cells: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(cells))
    dated = {cell: days for cell in distinct if (days := read_date(cell, EXPIRY_PIVOT) or read_counted_date(cell))}
    known = {cell: f"{m[1].replace(',', '.')}{m[2][0].lower()}" for cell in distinct if (m := _TERM.fullmatch(cell))}
    if dated:
        evidence = (
            dated
            if any(days[0] != days[1] and 0 in days[:2] for days in dated.values())
            else dated | _other_dates(scan)
        )
        readings = np.array(list(evidence.values()))
        if scan.reading.date_order != "year-first":
            readings[readings[:, :2].any(axis=1), 2] = 0  # Expiries are too scattered for their spacing to tell.
        plain_days = scan.reading.date_order != "year-first" and all(0 < days[0] == days[1] for days in dated.values())
        open_to_doubt = not plain_days and any(len(set(days)) > 1 for days in dated.values())
        order = scan.date_order(readings, list(evidence)) if open_to_doubt else 0
        known |= {cell: date.fromordinal(days[order]).isoformat() for cell, days in dated.items() if days[order]}
    return [known.get(cell, cell) for cell in cells]


def _other_dates(scan: Scan) -> dict[str, tuple[int, int, int]]:
    """Trade dates and the date in a title settle the order as well as an expiry does."""
    cells = dict.fromkeys(scan.grid.text[:500].ravel().tolist())
    return {cell: days for cell in cells if (days := read_date(cell, EXPIRY_PIVOT)) and days[0] != days[1]}
