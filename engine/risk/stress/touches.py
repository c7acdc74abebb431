"""A replay goes straight from a period's first close to its last. This finds the barriers that were touched between."""

from collections.abc import Iterator

import numpy as np

from engine.core.findings import Finding
from engine.core.wording import listed, makes
from engine.portfolio.book import Book
from engine.portfolio.revaluation.exact import position_pnl
from engine.portfolio.route import Route
from engine.risk.along_paths import BARRIER_UNWATCHED
from engine.risk.stress.crises import Period
from engine.risk.stress.moves import Move
from engine.risk.stress.past import Past


def touched_on_the_way(
    book: Book, past: Past, period: Period, move: Move, pnl: float, headline: float
) -> Iterator[Finding]:
    """`pnl` is the replay's, and `headline` the loss of the worst scenario beside it."""
    first = max(past.row(period.first), 0)
    between = np.arange(first + 1, past.row(period.last))
    route = Route(book, len(between) + 1, 0.0)
    if route.direct:
        return
    # A factor that has no close on some day touches nothing on it.
    closes, end = np.nan_to_num(past.between(np.full_like(between, first), between)), move.changes[:, None]
    gaps = (position_pnl(route.book, route.rows([*closes[:, :, None], end]), 0.0) - position_pnl(book, end, 0.0))[:, 0]
    gap, size = float(gaps.sum()), max(headline, abs(pnl))
    if abs(gap) > 1e-9 * size:
        ids = [book.ids[member] for member in np.flatnonzero(np.abs(gaps) > 1e-9 * np.abs(gaps).max()).tolist()]
        size = max(size, abs(gap))
        yield BARRIER_UNWATCHED(
            f"{listed(ids)}: the barrier was passed and left during the period, which a replay does not see. Once it "
            f"has knocked, the book {makes(pnl + gap, book.base)}.",
            ids,
        ).weighed(abs(gap) / size, size)
