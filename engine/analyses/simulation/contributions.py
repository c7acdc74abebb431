"""Each position's part of a run's VaR and ES."""

import numpy as np

from engine.analyses.columns import ES_PART, VAR_PART, VAR_SHARE, money_column
from engine.core.wording import percent
from engine.documents.document import Column, Table
from engine.documents.rows import ColumnRows
from engine.portfolio.book import Book
from engine.portfolio.identity import position_names
from engine.risk.run import Estimate


def contributions_table(book: Book, model: str, estimate: Estimate, most: int | None = None) -> Table:
    """The largest by size come first. With `most`, the rest are one row; without, it is a bulk table."""
    order = np.argsort(-np.abs(estimate.var_parts), kind="stable")
    shown, rest = order[:most], order[most or len(order) :]
    books = book.cells("book")
    names = position_names(book.portfolio, book.places[shown].tolist()) if most else [book.ids[i] for i in shown]
    names += [f"The other {len(rest):,}"] if len(rest) else []
    values, var, es = (
        np.r_[amounts[shown], [amounts[rest].sum()] if len(rest) else []]
        for amounts in (book.values, estimate.var_parts, estimate.es_parts)
    )
    columns = [
        Column("Position", "text"),
        Column("Book", "text"),
        money_column("Value", book.base),
        VAR_PART,
        VAR_SHARE,
        ES_PART,
    ]
    shares = var / estimate.var if estimate.var else [None] * len(var)
    rows = ColumnRows(names, [books[i] for i in shown] + [""] * bool(len(rest)), values, var, shares, es)
    title = f"{'Contributions' if most else 'Positions'} {model} {percent(estimate.confidence)}"
    return Table(title, columns, rows, bulk=most is None)
