"""Prices in whole points and fractions, as bonds and their futures are quoted: 110'165 is 110 and 16.5/32."""

import re
from collections.abc import Sequence
from statistics import median

PARTS = {"32nds": 32, "64ths": 64, "eighths": 8}
UNCLEAR = "unclear"

FEWEST_TO_TELL = 12  # Different quotes. Of numbers in Swiss thousands, one in four looks like 32nds.
MOST_MISFITS = 0.05
BOND_PRICES = (40, 250)

_QUOTE = re.compile(r"(\d{1,4})\s?(['’´^:-])(\d{1,2})(\+|\.\d+|['’]?\d|[¼½¾])?", re.ASCII)
_WRITTEN_OUT = re.compile(r"(\d{1,5})[ -](\d{1,3}(?:\.\d+)?)/(2|4|8|16|32|64|128|256)", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?\d{1,3}(['’]\d{3})+([.,]\d+)?", re.ASCII)
_SIGNS = {"+": 0.5, "¼": 0.25, "½": 0.5, "¾": 0.75}
# Exchanges print the first decimal of so many eighths. Dealers count the eighths, and write a plus for four.
_EXCHANGE_EIGHTHS = "01235678"


def looks_fractional(text: str) -> bool:
    """Leaves out what may be a day and a month, a time, or a year and a month."""
    if quote := _QUOTE.fullmatch(text):
        return quote[2] not in "-:" or (len(quote[3]) == 2 and BOND_PRICES[0] <= int(quote[1]) <= BOND_PRICES[1])
    return bool(_WRITTEN_OUT.fullmatch(text))


def in_thirty_seconds(text: str) -> bool:
    """Whether it needs no column to say so. A premium such as 1'16 does: it may be in 64ths."""
    if not (quote := _QUOTE.fullmatch(text)):
        return bool(_WRITTEN_OUT.fullmatch(text))
    low, high = BOND_PRICES if may_be_thousands(text) else (10, 999)
    return len(quote[3]) == 2 and int(quote[3]) < 32 and low <= int(quote[1]) <= high


def may_be_thousands(text: str) -> bool:
    return bool(_THOUSANDS.fullmatch(text))


def has_swiss_thousands(cells: Sequence[str]) -> bool:
    return any(may_be_thousands(cell) and not in_thirty_seconds(cell) for cell in set(cells))


def fraction_style(cells: Sequence[str]) -> str | None:
    """A key of PARTS, or UNCLEAR, or None for a column of ordinary numbers."""
    marked = {cell for cell in cells if looks_fractional(cell) or "'" in cell[1:] or "’" in cell}
    quotes = [quote for cell in marked if (quote := _QUOTE.fullmatch(cell))]
    if not marked or sum(map(looks_fractional, marked)) < (1 - MOST_MISFITS) * len(marked):
        return None
    if not quotes:
        return "32nds"  # Each cell names its own fraction.
    if all(len(quote[3]) == 1 and not quote[4] for quote in quotes):
        return "eighths"
    fits = sum(int(quote[3]) < 32 for quote in quotes) >= (1 - MOST_MISFITS) * len(quotes)
    if not all(quote[2] in "'’" and (quote[4] or "").isdigit() for quote in quotes):
        if 2 * len(marked) < len(set(cells)) - 2:
            return None  # A few damaged cells among ordinary numbers.
        return "32nds" if fits else "64ths"
    # Three digits after an apostrophe are also how the Swiss write thousands.
    wholes = [int(quote[1]) for quote in quotes]
    if not fits or sum(quote[4] == "9" for quote in quotes) > MOST_MISFITS * len(quotes):
        return None
    if len(quotes) >= FEWEST_TO_TELL and len(set(wholes)) > 1 and not all(q[0].endswith("00") for q in quotes):
        return "32nds"
    return UNCLEAR if BOND_PRICES[0] <= median(wholes) <= BOND_PRICES[1] else None


def read_fractions(cells: Sequence[str], style: str) -> dict[str, float | None]:
    """The price in each cell that is written as a fraction. None if it has too many parts, as 110'45 has."""
    quotes = {cell: quote for cell in set(cells) if (quote := _QUOTE.fullmatch(cell))}
    by_dealer = any(quote[4] in ("+", "4") for quote in quotes.values())
    prices = {cell: _price(quote, PARTS[style], by_dealer) for cell, quote in quotes.items()}
    for written in filter(None, map(_WRITTEN_OUT.fullmatch, set(cells))):
        share = float(written[2]) / int(written[3])
        prices[written[0]] = int(written[1]) + share if share < 1 else None
    return prices


def _price(quote: re.Match[str], parts: int, by_dealer: bool) -> float | None:
    tail = (quote[4] or "0").lstrip("'’")
    if tail in _SIGNS or tail.startswith("."):
        extra = _SIGNS.get(tail) or float(tail)
    else:
        extra = (int(tail) if by_dealer else _EXCHANGE_EIGHTHS.find(tail)) / 8
    return int(quote[1]) + (int(quote[3]) + extra) / parts if int(quote[3]) < parts and 0 <= extra < 1 else None
