"""A book beside its file, as results and reports show it."""

import numpy as np

from engine.analyses.columns import money_column
from engine.documents.document import Block, Column, Section, Table, Text
from engine.documents.rows import ColumnRows
from engine.portfolio.book import Book
from engine.portfolio.identity import position_names
from engine.portfolio.reconciliation import CAUSES, Reconciliation
from engine.portfolio.statement import TOLERANCE
from engine.portfolio.table import Portfolio

MOST_SHOWN = 20
NOTE = f"A row agrees if it is within {TOLERANCE:.0%}. A future is compared by its notional, which is in no total."


def reconciliation_sections(book: Book) -> list[Section]:
    """Only the rows that differ are printed. A workbook has them all."""
    own = book.reconciliation
    if not own or not own.independent:
        return []
    order = worst_first(own)
    blocks: list[Block] = [Text(own.verdict(book.base))]
    if own.differences:
        shown = order[: min(len(own.differences), MOST_SHOWN)]
        blocks.append(_table("Rows that differ from the file", book.portfolio, own, book.base, shown))
    blocks.append(_table("Reconciliation", book.portfolio, own, book.base, order, bulk=True))
    return [Section("Against the file", blocks)]


def worst_first(own: Reconciliation) -> list[int]:
    """The rows that differ, by the size of the difference, and then the others as the book has them."""
    differs = np.isin(own.places, list(own.differences))
    return np.lexsort((-np.abs(own.computed - own.stated) * differs, ~differs)).tolist()


def amount_columns(base: str | None) -> list[Column]:
    return [
        money_column("In the file", base, "The value that the file states, at today's exchange rate."),
        money_column("Ours", base, "The quantity at today's price."),
        money_column("Difference", base, "Ours, less the file's."),
    ]


def _table(
    title: str, portfolio: Portfolio, own: Reconciliation, base: str | None, order: list[int], bulk: bool = False
) -> Table:
    places, stated, computed = own.places[order].tolist(), own.stated[order], own.computed[order]
    causes = [
        CAUSES[own.differences[place].cause] if place in own.differences else "(notional)" * notional
        for place, notional in zip(places, own.notional[order].tolist(), strict=True)
    ]
    columns = [
        Column("Row", "integer"),
        Column("Position", "text"),
        *amount_columns(base),
        Column("Likely cause", "text"),
    ]
    numbers, names = [portfolio.row_numbers[place] for place in places], position_names(portfolio, places)
    return Table(
        title, columns, ColumnRows(numbers, names, stated, computed, computed - stated, causes), NOTE, bulk=bulk
    )
