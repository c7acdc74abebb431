"""Each position's terms, as they were stored."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from engine.documents.document import Cell, Column, Document, Section, Table
from engine.portfolio.identity import position_names
from engine.portfolio.table import Portfolio
from engine.project.record.journal import ClosedDay

WORDS, NUMBERS = ("book", "type", "factor"), ("quantity", "value", "strike")
OWN_COLUMNS = (*WORDS, "quantity", "value", "currency", "strike", "expiry")
MOST_DECIMALS = 10
_NUMBER = re.compile(r"-?\d+(?:\.(\d+))?")

Held = tuple[str, dict[str, str]]  # A position's name, and the cells that it fills.


def terms_document(books: Sequence[tuple[str, Portfolio]], days: Sequence[ClosedDay]) -> Document:
    """`books` come with the words for when they were held."""
    tables = [_table(f"Held {when}", list(_held(book))) for when, book in books]
    return Document("Positions and their terms", [Section("Terms", [*tables, *_spells(days)])])


def _held(book: Portfolio) -> Iterator[Held]:
    for name, row in zip(position_names(book), book.rows, strict=True):
        yield name, {column: cell for column, cell in zip(book.columns, row, strict=True) if cell and column != "id"}


def _spells(days: Sequence[ClosedDay]) -> Iterator[Table]:
    """A row for each stretch of days over which a position stood unchanged."""
    spells: list[tuple[Held, list[date]]] = []
    running: dict[tuple[object, ...], list[date]] = {}
    for day in days:
        earlier, running = running, {}
        for name, cells in _held(day.portfolio):
            key: tuple[object, ...] = (name, *cells.items())
            while key in running:  # Twin rows.
                key += (None,)
            if key not in earlier:
                spells.append(((name, cells), [day.date, day.date]))
            running[key] = earlier.get(key) or spells[-1][1]
            running[key][1] = day.date
    if len(days) > 1:
        table = _table("Held on each closed day", [held for held, _ in spells])
        rows = [(*span, *row) for (_, span), row in zip(spells, table.rows, strict=True)]
        yield Table(table.title, [Column("From", "date"), Column("To", "date"), *table.columns], rows, bulk=True)


def _table(title: str, positions: Sequence[Held]) -> Table:
    columns: list[tuple[Column, Sequence[Cell]]] = [(Column("Position", "text"), [name for name, _ in positions])]
    for key in OWN_COLUMNS:
        if any(texts := [cells.get(key, "") for _, cells in positions]):
            columns.append(_column(key, texts))
    others = [
        "; ".join(f"{key.replace('_', ' ')} {cell}" for key, cell in cells.items() if key not in OWN_COLUMNS)
        for _, cells in positions
    ]
    columns += [(Column("Other terms", "text"), others)] * any(others)
    return Table(title, [column for column, _ in columns], list(zip(*(cells for _, cells in columns), strict=True)))


def _column(key: str, texts: Sequence[str]) -> tuple[Column, Sequence[Cell]]:
    """Numbers keep every decimal that they were given."""
    if key not in NUMBERS:
        dated = key == "expiry"
        return Column(key.capitalize(), "date" if dated else "text"), [_date(t) if dated else t for t in texts]
    matches = [_NUMBER.fullmatch(text) for text in texts]
    decimals = max((len((match[1] or "").rstrip("0")) for match in matches if match), default=0)
    cells: list[Cell] = [float(text) if match else text or None for text, match in zip(texts, matches, strict=True)]
    return Column(key.capitalize(), decimals=min(decimals, MOST_DECIMALS)), cells


def _date(text: str) -> Cell:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return text or None
