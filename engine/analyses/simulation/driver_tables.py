"""A run's VaR and ES by factor, by book and by any label."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.columns import ES_PART, VAR_PART, VAR_SHARE
from engine.analyses.largest import tree_note, with_the_rest
from engine.core.arrays import Floats
from engine.documents.document import Column, Table
from engine.portfolio.book import Book
from engine.risk.attribution.components import FactorParts
from engine.risk.attribution.groups import book_tree, grouped, totals
from engine.risk.run import Estimate

SHOWN = 20


def factor_parts_table(parts: FactorParts, estimate: Estimate, most: int | None = SHOWN) -> Table:
    amounts = np.column_stack([parts.var, parts.es])
    names, rows = with_the_rest(parts.names[:-2], amounts[:-2], most)
    further = [row for row in (-2, -1) if np.abs(amounts[row]).max() > 1e-9 * np.abs(amounts).max()]
    return _table(
        "factor", [*names, *(parts.names[row] for row in further)], np.vstack([rows, amounts[further]]), estimate
    )


def group_parts_table(book: Book, by: str, estimate: Estimate, most: int | None = SHOWN) -> Table | None:
    """None where every position is in the same group."""
    names, groups = grouped(book, by)
    if len(names) < 2:
        return None
    amounts = totals(groups, np.column_stack([estimate.var_parts, estimate.es_parts]))
    if by == "book" and len(tree := book_tree(names)) <= (most or len(tree)):
        return _table(
            by, list(tree), np.array([amounts[own].sum(axis=0) for own in tree.values()]), estimate, tree_note(names)
        )
    return _table(by, *with_the_rest(names, amounts, most), estimate)


def _table(by: str, names: Sequence[str], amounts: Floats, estimate: Estimate, note: str = "") -> Table:
    columns = [
        Column(by[:1].upper() + by[1:], "text"),
        VAR_PART,
        VAR_SHARE,
        ES_PART,
    ]
    rows = [
        (name, var, var / estimate.var if estimate.var else None, es)
        for name, (var, es) in zip(names, amounts.tolist(), strict=True)
    ]
    return Table(f"By {by}", columns, rows, note)
