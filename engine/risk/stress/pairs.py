"""A shock to a pair that is no factor reaches the book through its currencies."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.findings import SERIOUS_EFFECT, Code, Finding
from engine.market.changes import change_between, moved
from engine.market.currencies import pair_of
from engine.market.currency_factors import ONE_FACTOR_A_CURRENCY, currencies_of
from engine.market.history import History
from engine.market.market import SeriesInfo
from engine.portfolio.book import Book

CROSS_SHOCKED = Code("cross-shocked", "note", "A shock to a cross rate moves one of its currencies against the base.")
SHOCKS_CONTRADICT = Code(
    "shocks-contradict", "serious", "Shocks to exchange rates cannot all happen, and one is overruled.", graded=True
)


def worked_out(history: History, pair: str) -> str | None:
    """The factor `USDJPY via EUR`, for `USDJPY`."""
    wanted = pair_of(SeriesInfo(pair))
    return next((name for name in history.routes if wanted and name.startswith("".join(wanted))), None)


class _Edge(NamedTuple):
    name: str
    unit: str
    quote: str
    move: float  # In the logarithm.


class PairShocks:
    """`history` has the book's factors and then the scenario's other series, of which `given` are shocked."""

    def __init__(self, book: Book, history: History, changes: Floats, given: Flags, following: bool) -> None:
        self.changes, self.given = changes.copy(), given.copy()
        self.findings: list[Finding] = []
        self.reaching: set[str] = set()  # The pairs that are no factors, and move one.
        self._book, self._history, self._following = book, history, following
        if not (book.base and given[len(book.history.names) :].any()):
            return
        self._held = currencies_of(history.market, book.history.names, book.base)
        edges = list(self._edges())
        if any(edge.name not in book.history.names for edge in edges) and ONE_FACTOR_A_CURRENCY.applies():
            self._spread(edges, {book.base: 0.0})

    def _edges(self) -> Iterator[_Edge]:
        own, market = self._book.history, self._history.market
        factors = {name for name, _ in self._held.values()}
        for name in np.array(self._history.names)[self.given].tolist():
            if pair := pair_of(market.series[market.column(name)]):
                ours = name in own.sources or {*pair} <= {*self._held, self._book.base}
                # When others follow, they find their own way from a pair that the book is not priced on.
                further = name not in own.names and (name in own.crosses or (ours and not self._following))
                if name in factors or further:
                    yield _Edge(name, *pair, self._growth(name))

    def _spread(self, edges: list[_Edge], moves: dict[str, float]) -> None:
        """`moves` are those of the currencies against the base, as far as they are settled."""
        through: dict[str, set[str]] = {}
        while edges:
            edge = next((edge for edge in edges if edge.unit in moves or edge.quote in moves), edges[0])
            edges.remove(edge)
            if edge.unit in moves and edge.quote in moves:
                self._compare(edge, moves[edge.unit] - moves[edge.quote])
                continue
            if edge.unit not in moves and edge.quote not in moves:
                anchor = self._anchor(edge)
                leg = self._held.get(anchor)
                moves[anchor] = self._growth(leg[0]) * leg[1] if leg else 0.0
            near, far, sign = (edge.quote, edge.unit, 1) if edge.quote in moves else (edge.unit, edge.quote, -1)
            moves[far], through[far] = moves[near] + sign * edge.move, {edge.name, *through.get(near, ())}
            if far in self._held:
                self.reaching |= through[far]
                self._set(*self._held[far], moves[far])

    def _anchor(self, edge: _Edge) -> str:
        """The currency that the shock leaves alone."""
        carrier = self._book.history.carrier(edge.name)
        moving = next((each for each, (name, _) in self._held.items() if carrier and name == carrier[0]), edge.unit)
        anchor = edge.quote if moving == edge.unit else edge.unit
        if not self._following:
            self.findings.append(
                CROSS_SHOCKED(
                    f"The shock to {edge.name} moves {moving} against {self._book.base}, and leaves {anchor} still. "
                    f"For another split, shock a rate of {anchor} against {self._book.base} too.",
                    [edge.name],
                )
            )
        return anchor

    def _compare(self, edge: _Edge, implied: float) -> None:
        self.reaching.add(edge.name)
        if (gap := abs(implied - edge.move)) > 1e-4:
            self.findings.append(
                SHOCKS_CONTRADICT(
                    f"The other shocks move {edge.name} by {np.expm1(implied):+.2%}, and that is used in place of "
                    f"{np.expm1(edge.move):+.2%}. Remove one of the shocks.",
                    [edge.name],
                    severity="serious" if gap > SERIOUS_EFFECT * abs(edge.move) else "caution",
                )
            )

    def _growth(self, name: str) -> float:
        column = [self._history.names.index(name)]
        today = self._history.levels[-1, column]
        return float(np.log(moved(today, self.changes[column], self._history.kinds[column]) / today)[0])

    def _set(self, name: str, power: int, move: float) -> None:
        column = [self._history.names.index(name)]
        if not self.given[column]:
            today = self._history.levels[-1, column]
            self.changes[column] = change_between(today, today * np.exp(power * move), self._history.kinds[column])
            self.given[column] = not self._following
