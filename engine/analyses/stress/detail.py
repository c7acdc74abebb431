"""One scenario opened down to the moves of its factors and the profit of its books and positions."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.analyses.columns import money_column
from engine.analyses.largest import SHOWN, largest, tree_note, with_the_rest
from engine.core.arrays import Floats
from engine.documents.document import Block, Cell, Column, SideBySide, Table
from engine.market.changes import moved
from engine.market.history import History
from engine.portfolio.book import Book
from engine.risk.attribution.groups import book_tree, grouped, totals

SHOWN_FACTORS = 24


def factor_table(
    title: str,
    history: History,
    changes: Floats,
    pnl: Floats,
    further: Mapping[str, float],
    base: str | None,
    causes: Sequence[str] = (),
) -> Table:
    """`further` are the parts of the P&L that belong to no one factor."""
    today, relative = history.levels[-1], history.kinds != "absolute"
    after = moved(today, changes, history.kinds)
    shocked = np.array([cause == "shocked" for cause in causes] or np.zeros(len(pnl), bool))
    shown, rest = largest(np.where(shocked, np.abs(pnl) + np.abs(pnl).max() + 1, pnl), SHOWN_FACTORS)
    rows: list[list[Cell]] = [
        [
            history.names[i],
            causes[i] if causes else "",
            today[i],
            after[i],
            after[i] / today[i] - 1 if relative[i] else None,
            None if relative[i] else changes[i],
            pnl[i],
        ]
        for i in shown
        if changes[i] or shocked[i]
    ]
    further = {f"The other {len(rest):,}": float(pnl[rest].sum()), **further}
    size = max(np.abs(pnl).max(), *map(abs, further.values()))
    rows += [[name, "", *[None] * 4, amount] for name, amount in further.items() if abs(amount) > 1e-9 * size]
    columns = [
        Column("Factor", "text"),
        Column("Cause", "text", "Whether the move was given, or is the one expected from those that were."),
        Column("Today", decimals=4),
        Column("After", decimals=4),
        Column("Move", "percent", "As a share of today's level."),
        Column(
            "Move in its units",
            help="For a factor with absolute changes: on a yield in percent, 0.25 is 25 basis points.",
        ),
        money_column("Its P&L", base, "What this move makes alone. The rows add up to the total."),
    ]
    kept = [c for c in range(len(columns)) if c in (0, 6) or any(row[c] not in (None, "") for row in rows)]
    return Table(title, [columns[c] for c in kept], [[row[c] for c in kept] for row in rows], key="moves")


def holding_tables(book: Book, pnl: Floats, scenario: str) -> Block:
    """The largest positions, beside the books if there are several."""
    amount = money_column("P&L", book.base)
    names, amounts = with_the_rest(book.ids, pnl[:, None], SHOWN)
    rows = list(zip(names, amounts[:, 0], strict=True))
    positions = Table(f"By position: {scenario}", [Column("Position", "text"), amount], rows)
    leaves, groups = grouped(book, "book")
    if len(leaves) < 2:
        return positions
    sums = totals(groups, pnl)
    books = [(name, sums[own].sum()) for name, own in book_tree(leaves).items()]
    return SideBySide(
        [positions, Table(f"By book: {scenario}", [Column("Book", "text"), amount], books, tree_note(leaves))]
    )
