"""Text that was typed or pasted into the book, turned into the plain form that the book keeps."""

import csv
import io
from collections.abc import Sequence
from datetime import date

from PySide6.QtCore import QLocale

from engine.core.settings import parse_number
from engine.files.book.cells import NUMBERS
from engine.files.book.words import CELL_WORDS
from engine.files.cells.dates import EXPIRY_PIVOT, read_date
from engine.files.cells.numbers import evidence_of_mark, plain_number, unwrapped
from engine.files.cells.vocabulary import plain


def clipboard_lines(text: str) -> list[list[str]]:
    """Cells as Excel copies them: tabs between, and quotes around any that hold a line break."""
    try:
        lines = list(csv.reader(io.StringIO(text), dialect="excel-tab"))
    except csv.Error:
        lines = [line.split("\t") for line in text.splitlines()]
    return [[unwrapped(cell.strip()) for cell in line] or [""] for line in lines]


def typed_cell(column: str, text: str) -> str:
    """The editor shows a point for decimals, so a point stays one in any locale."""
    text = text.strip()
    try:
        parse_number(text)
    except ValueError:
        return pasted_column(column, [text])[0]
    return text


def pasted_column(column: str, texts: Sequence[str]) -> list[str]:
    """What cannot be read with certainty stays as it is, to be marked as a fault on its cell."""
    distinct = list(dict.fromkeys(texts))
    if column == "expiry":
        known = _dates(distinct)
    elif column in NUMBERS:
        mark = evidence_of_mark(distinct)[0] or ("comma" if QLocale().decimalPoint() == "," else "point")
        known = {text: digits + "%" * ("%" in text) for text in distinct if (digits := plain_number(text, mark))}
    else:
        known = {}
    for text in distinct if column in CELL_WORDS else ():
        known.setdefault(text, CELL_WORDS[column].get(plain(text), text))
    return [known.get(text, text) for text in texts]


def _dates(texts: Sequence[str]) -> dict[str, str]:
    """A date is read only if every order of day and month that fits the whole column agrees on it."""
    readings = {text: days for text in texts if (days := read_date(text, EXPIRY_PIVOT))}
    orders = [order for order in (0, 1) if all(days[order] for days in readings.values())] or [0, 1, 2]
    meanings = {text: {days[order] for order in orders} - {0} for text, days in readings.items()}
    return {text: date.fromordinal(days.pop()).isoformat() for text, days in meanings.items() if len(days) == 1}
