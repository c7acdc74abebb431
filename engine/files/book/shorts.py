"""Finds the shorts in a table whose amounts have no signs, by its words and its titles."""

import re

from engine.core.findings import Code
from engine.files.book.row import ROW_UNCLEAR, Row
from engine.files.book.sides import LETTERS, is_holding_period
from engine.files.book.tables import heading_type
from engine.files.book.words import SIDE, WEIGHT, header_word
from engine.files.cells.vocabulary import plain
from engine.files.scan import READING_GUESSED

SIDE_UNREAD = Code("side-unread", "serious", "A column may say which rows are short, and was not read so.", doubt=2.0)

_SHORT_WORDS = re.compile(
    r"^short( (stocks?|shares?|equit(y|ies)|positions?|sales?|sell|book))?$|^(stock|equity)\W+short$|\(short\)$", re.I
)
_A_TERM = re.compile(r"(medium|intermediate|mid|ultra)\b", re.I)  # Beside one, Short is a maturity.
_NEGATIVE, _CREDIT = re.compile(r"^[-(−][\d.,]*[1-9]"), re.compile(r"^(c|cr|credit)$", re.I)
_SHORTS = re.compile(r"\b(shorts?(?![- ](term|dated|duration))|written)\b", re.I)
_SHORTS_TITLE = re.compile(
    r"shorts?|(financial |investment )?liabilities( at fair value.*)?|.*(short (\w+ )?(positions?|sales)|sold short"
    r"|sold,? (but )?not yet purchased|leerverk[aä]uf|ventes? à découvert|posiciones cortas).*",
    re.I,
)


def sign_by_words(rows: list[Row], labels: dict[str, list[str]]) -> None:
    """In a table with no signs: a type or a label such as `Short equity`, a credit, or a negative weight."""
    columns = {"type": [row.cells["type"] for row in rows], "name": [row.cells["id"] for row in rows]} | labels
    if any(map(_is_signed_security, rows)):
        return
    for label, cells in (column for column in columns.items() if not is_holding_period(column[0])):
        _doubt_letters(rows, label, cells)
        pattern = _NEGATIVE if header_word(label) == WEIGHT else _SHORT_WORDS
        pattern = _CREDIT if plain(label) in ("drcr", "debitcredit", "dc") else pattern
        marked = {cell for cell in set(cells) if pattern.search(cell)}
        if marked and any(map(_A_TERM.match, set(cells))):
            continue
        for row in (row for row, cell in zip(rows, cells, strict=True) if cell in marked and not row.cells[SIDE]):
            if any(row.cells[use][:1] == "-" for use in ("quantity", "value")):
                continue
            row.cells[SIDE] = "sell"
            row.assume(f"taken as short, by the {label if label in ('type', 'name') else repr(label)}", READING_GUESSED)


def _is_signed_security(row: Row) -> bool:
    """An overdraft has a sign even where shorts have none."""
    cells = row.cells
    is_cash = cells["type"] == "cash" or row.lacks_symbol or (row.counted and not cells["quantity"])
    return not is_cash and any(cells[use][:1] == "-" for use in ("quantity", "value", WEIGHT))


def sign_by_headings(rows: list[Row], headings: list[str]) -> None:
    """A section of shorts may count them upwards, since its title says what they are."""
    for heading in (text for text in set(headings) if is_title_of_shorts(text)):
        own = [row for row, above in zip(rows, headings, strict=True) if above == heading]
        if not any(row.number("quantity" if row.cells["quantity"] else "value") < 0 for row in own):
            for row in own:
                row.cells[SIDE] = "sell"
                row.assume(f"taken as short, as they stand under '{heading[:40]}'")


def is_title_of_shorts(text: str) -> bool:
    titled = _SHORTS_TITLE.fullmatch(text) or (_SHORTS.search(text) and heading_type(text))
    return bool(titled) and "long" not in text.lower()


def doubt_blank_sides(rows: list[Row]) -> None:
    """A merged "Short" that is saved as text stands in its first row alone."""
    above = ""
    for row in rows:
        above = row.cells[SIDE] or above
        size = row.number("quantity" if row.cells["quantity"] else "value")
        if above == "sell" and not row.cells[SIDE] and size > 0 and row.cells["type"] != "cash":
            row.assume("taken as long, though the side is blank beneath a short. Fill it in", ROW_UNCLEAR)


def _doubt_letters(rows: list[Row], label: str, cells: list[str]) -> None:
    """L and S may as well be large and small, so they are not acted on."""
    if {cell.lower() for cell in set(cells)} - {""} in LETTERS and not re.search(r"cap|size|rating|class", label, re.I):
        for row in (row for row, cell in zip(rows, cells, strict=True) if cell.lower() == "s"):
            cure = f'If that means short, make the column the side (--column "{label}=side")'
            row.assume(f"taken as long, though marked S under '{label}'. {cure}", SIDE_UNREAD)
