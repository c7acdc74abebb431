"""The book's profit against the level of one factor, beside its delta and delta-gamma approximations."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.progress import Pause, no_pause
from engine.market.axis import ChangeAxis
from engine.market.changes import change_between
from engine.portfolio.book import Book
from engine.portfolio.revaluation.exact import exact_revaluer
from engine.portfolio.sensitivities import Sensitivities, swings

POINTS = 81
WIDEST = 0.9  # Of a level that cannot fall through zero.
BUMP = 2e-3  # Of the span.


@dataclass(frozen=True, eq=False)
class Profile:
    factor: str
    level: float
    levels: Floats
    pnl: Floats
    delta: float  # For each unit of the level, in the base currency.
    gamma: float

    @property
    def by_delta(self) -> Floats:
        return self.delta * (self.levels - self.level)

    @property
    def by_delta_gamma(self) -> Floats:
        return self.by_delta + self.gamma / 2 * (self.levels - self.level) ** 2


def riskiest_factor(book: Book, pause: Pause = no_pause) -> int:
    """The one whose usual monthly move, alone, changes the book's value the most."""
    return int(swings(Sensitivities(book, pause), _monthly(book)[: len(book.history.names)]).argmax())


def usual_span(book: Book, factor: int) -> float:
    """Three monthly standard deviations, in the factor's own units."""
    size = 1.0 if book.input_quotes.kinds[factor] == "absolute" else book.input_quotes.levels[factor]
    return float(size * (3 * _monthly(book)[factor] or 0.1))


def profile(book: Book, factor: int, span: float, pause: Pause = no_pause) -> Profile:
    """From today's level less `span` to today's level plus `span`, at once, with every other factor still.

    `factor` may number a cross, which then moves through one of its currencies.
    """
    name, level = book.history.with_crosses.names[factor], float(book.input_quotes.levels[factor])
    if book.input_quotes.kinds[factor] != "absolute" or name in book.history.crosses:
        span = min(span, WIDEST * level)
    levels, bump = level + np.linspace(-span, span, POINTS), BUMP * span
    pnl = pnl_at(book, factor, np.r_[levels, level + bump, level - bump], 0.0, pause)
    up, down = pnl[-2:]
    return Profile(name, level, levels, pnl[:-2], (up - down) / (2 * bump), (up + down) / bump**2)


def pnl_at(book: Book, factor: int, levels: Floats, years: float, pause: Pause = no_pause) -> Floats:
    history = book.history
    if factor >= len(history.names) and (carrier := history.carrier(history.with_crosses.names[factor])):
        growth, factor = levels / book.input_quotes.levels[factor], history.names.index(carrier[0])
        levels = book.quotes.levels[factor] * growth ** carrier[1]
    changes = np.zeros((len(book.quotes.levels), len(levels)))
    changes[factor] = change_between(book.quotes.levels[[factor]], levels, book.quotes.kinds[[factor]])
    return exact_revaluer(book, ChangeAxis(np.ones(len(changes))), years).pnl(changes, pause)


def _monthly(book: Book) -> Floats:
    return book.input_volatilities[book.day] / np.sqrt(12)
