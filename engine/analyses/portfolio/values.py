"""Values and Greeks, by book and by position."""

from functools import partial

import numpy as np

from engine.analyses.basis import book_facts, book_figures
from engine.analyses.method import Study
from engine.analyses.reconciliation import reconciliation_sections
from engine.core.arrays import Floats
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import counted, money
from engine.documents.document import Column, Document, Section, Table, Text
from engine.documents.rows import ColumnRows
from engine.portfolio.book import Book
from engine.portfolio.greeks import AMOUNTS, FIGURES, book_totals, greeks
from engine.portfolio.valuation import Valuation
from engine.risk.checks.registry import checked_today
from engine.risk.desk import Desk
from engine.risk.prepare import open_book

FIGURE_COLUMNS = {
    "value": Column("Value", "money", "Today's value in the base currency. A bond's includes accrued interest."),
    "cash_delta": Column("Cash delta", "money", "The amount of the underlying that moves as the position does."),
    "gamma": Column("Gamma 1%", "money", "How much the cash delta grows when the underlying rises by 1%."),
    "vega": Column("Vega", "money", "The gain when volatility rises by one percentage point."),
    "theta": Column("Theta", "money", "The gain over one calendar day if nothing moves."),
    "rho": Column("Rate 1bp", "money", "The gain when the interest rate, or every par yield, rises by a basis point."),
    "price": Column("Unit price", "number", "The value of one unit, in the position's own currency."),
    "volatility": Column("Vol. used", "percent", "As given, estimated, read from a series or implied by the premium."),
    "delta": Column("Delta (units)", "number", "The units of the underlying that move as the position does."),
}
WHOLE_BOOK_TITLE = "Whole book"


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation = Valuation.read(options)
    book = open_book(desk, valuation, job.part(0, 0.6))
    table = greeks(book, partial(job.progress, 0.6, "Working out the Greeks"))
    totals = book_totals(book.cells("book"), table)
    by_book = Table(
        "By book",
        [Column("Book", "text"), Column("Positions", "integer"), *(FIGURE_COLUMNS[name] for name in AMOUNTS)],
        [("/".join(path) or WHOLE_BOOK_TITLE, count, *amounts.tolist()) for path, (count, amounts) in totals.items()],
        note=amounts_note(book),
    )
    value = float(book.values.sum())
    headline = (
        f"The book of {counted(len(book.places), 'position')} is worth {money(value, book.base)} "
        f"at the close of {book.history.as_of}."
    )
    positions = position_table("By position", book, table, ("book", "type", "factor"))
    return Document(
        "Values and Greeks",
        [
            Section("Summary", [Text(headline, "headline"), by_book]),
            Section("Positions", [positions]),
            *reconciliation_sections(book),
        ],
        checked_today(desk, valuation, book, job.part(1, 1)),
        [book_facts(book, valuation)],
        position_figures(book, table),
    )


def amounts_note(book: Book) -> str:
    return f"Amounts are in {book.base}, at today's exchange rates." if book.base else ""


def position_table(title: str, book: Book, table: Floats, cells: tuple[str, ...]) -> Table:
    columns = [Column("Position", "text"), *(Column(name.capitalize(), "text") for name in cells)]
    rows = ColumnRows(book.ids, *map(book.cells, cells), *table.T)
    return Table(title, [*columns, *(FIGURE_COLUMNS[name] for name in FIGURES)], rows)


def position_figures(book: Book, table: Floats) -> dict[str, object]:
    rows = zip(book.ids, book.row_numbers, np.where(np.isnan(table), None, table).tolist(), strict=True)  # type: ignore[call-overload]
    return {
        **book_figures(book),
        "positions": [{"id": name, "row": row, **dict(zip(FIGURES, own, strict=True))} for name, row, own in rows],
    }


VALUES = Study(
    "values",
    "Values and Greeks",
    "What is each position and each book worth, and what moves it?",
    (Valuation,),
    ("market", "portfolio"),
    _document,
)
