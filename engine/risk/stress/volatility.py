"""Shocks to the volatilities at which options are priced."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.market.market import Market
from engine.portfolio.book import Book, Sleeve
from engine.portfolio.instruments.option import Option
from engine.portfolio.instruments.proxied import Proxied, instrument

POINT = 0.01


@dataclass(frozen=True, eq=False)
class Volatilities:
    """Where each position of a book takes its volatility from."""

    book: Book
    underlying: np.ndarray  # The name of its series.
    fixed: Flags  # An option with a volatility of its own.
    series: np.ndarray  # The name of its implied-volatility series, or blank.

    @classmethod
    def of(cls, market: Market, book: Book) -> "Volatilities":
        def spelt(column: str) -> np.ndarray:
            cells = book.cells(column)
            found = {cell: market.find(cell) for cell in set(cells)}
            names = {cell: market.names[place] for cell, place in found.items() if place is not None}
            return np.array([names.get(cell, "") for cell in cells])

        series = spelt("volatility")
        series[~np.isin(series, book.history.names)] = ""
        options = np.array([cell.strip().lower() in ("call", "put") for cell in book.cells("type")])
        return cls(book, spelt("factor"), options & (series == ""), series)

    def on(self, underlying: str | None) -> Flags:
        """The positions with a volatility: on one underlying, or all of them."""
        having = self.fixed | (self.series != "")
        return having if underlying is None else having & (self.underlying == underlying)

    def repriced(self, growth: Floats, points: Floats) -> tuple[Book, Flags]:
        """The book with each fixed volatility times `growth` plus `points`, and the positions where that is under 0."""
        floored = np.zeros(len(self.fixed), bool)

        def shifted(sleeve: Sleeve) -> Sleeve:
            own, pricer = sleeve.members, instrument(sleeve.pricer)
            if not isinstance(pricer, Option) or pricer.floating or not ((growth[own] != 1) | (points[own] != 0)).any():
                return sleeve
            volatility = pricer.volatility * growth[own, None] + POINT * points[own, None] * pricer.whole
            floored[own] = volatility[:, 0] < 0
            option = replace(pricer, volatility=np.maximum(volatility, 0))
            whole = sleeve.pricer
            return replace(sleeve, pricer=replace(whole, inner=option) if isinstance(whole, Proxied) else option)

        return replace(self.book, sleeves=tuple(map(shifted, self.book.sleeves))), floored
