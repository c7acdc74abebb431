"""Values and Greeks as a desk quotes them, by position and by book."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Floats
from engine.core.progress import Pause, no_pause
from engine.portfolio.book import Book, Sleeve
from engine.portfolio.followers import in_own_terms
from engine.portfolio.instruments.fixed_income import FixedIncome
from engine.portfolio.instruments.idle import Idle
from engine.portfolio.instruments.option import Option
from engine.portfolio.position import DAYS_IN_YEAR

# Amounts in the base currency, which add up over positions, and then figures that do not.
AMOUNTS = ("value", "cash_delta", "gamma", "vega", "theta", "rho")
FIGURES = (*AMOUNTS, "price", "volatility", "delta")
NO_BOOK = "(no book)"

LEVEL_BUMP = 1e-4  # Of the level.
TERM_BUMP = 1e-6  # In a volatility or a rate. Upwards only, as a volatility may be zero.
PER_CENT, BASIS_POINT = 1e-2, 1e-4

Path = tuple[str, ...]


def greeks(book: Book, pause: Pause = no_pause) -> Floats:
    """Positions × `FIGURES`, with NaN for a figure that a position does not have."""
    table = np.full((len(book.places), len(FIGURES)), np.nan)
    for sleeve in book.sleeves:
        for _, piece in sleeve.batches(8):
            pause()
            for name, values in _figures(in_own_terms(piece)).items():
                table[piece.members, FIGURES.index(name)] = values
    return table + 0.0  # No negative zeros.


def _figures(sleeve: Sleeve) -> dict[str, Floats]:
    pricer, levels, scale = sleeve.pricer, sleeve.levels, sleeve.units * sleeve.rate
    figures = {"value": scale * sleeve.prices, "price": sleeve.prices}
    if not levels:
        if isinstance(pricer, Idle):
            return {"value": figures["value"]}
        # Foreign cash is a holding of its currency, so it gains 1% of its value when that rises by 1%.
        return figures | ({"delta": sleeve.units, "cash_delta": figures["value"]} if len(sleeve.legs) else {})

    def gain(prices: Floats) -> Floats:
        return scale * (prices[:, 0] - sleeve.prices)

    figures["theta"] = gain(pricer.prices(levels, 1 / DAYS_IN_YEAR))
    figures["rho"] = gain(pricer.shifted(levels, 0.0, TERM_BUMP)) * BASIS_POINT / TERM_BUMP
    if isinstance(pricer, FixedIncome):
        return figures
    figures["vega"] = gain(pricer.shifted(levels, TERM_BUMP, 0.0)) * PER_CENT / TERM_BUMP
    if isinstance(pricer, Option):
        figures["volatility"] = (pricer.volatility_at(levels) / np.where(pricer.whole, pricer.whole, np.nan))[:, 0]
    return figures | _level_figures(sleeve)


def _level_figures(sleeve: Sleeve) -> dict[str, Floats]:
    level = sleeve.levels[0][:, 0]
    absolute = sleeve.quotes.kinds[sleeve.inputs[0]] == "absolute"
    bump = LEVEL_BUMP * np.where(absolute, np.maximum(np.abs(level), 1), level)
    up, down = sleeve.gains([level[:, None] + np.outer(bump, [1, -1]), *sleeve.levels[1:]], 0.0).T
    delta = (up - down) / (2 * bump)
    # What is left of a straight line's bend is rounding.
    bend = np.where(np.abs(up + down) > 1e-10 * np.abs(up - down), up + down, 0.0)
    return {
        "delta": delta,
        "cash_delta": delta * np.abs(level) * sleeve.rate,
        "gamma": bend / bump**2 * level**2 * PER_CENT * sleeve.rate,
    }


def book_path(cell: str) -> Path:
    return tuple(filter(None, map(str.strip, cell.split("/")))) or (NO_BOOK,)


def _sums(amounts: Floats) -> Floats:
    return np.where(np.isnan(amounts).all(axis=0), np.nan, np.nansum(amounts, axis=0))


def book_totals(books: Sequence[str], table: Floats) -> dict[Path, tuple[int, Floats]]:
    """The positions and the `AMOUNTS` of the whole book and of each book in it, parents before their children."""
    members: dict[str, list[int]] = defaultdict(list)
    for member, cell in enumerate(books):
        members[cell].append(member)
    totals: dict[Path, tuple[int, Floats]] = {}
    for cell, own in members.items():
        path, amounts = book_path(cell), _sums(table[own, : len(AMOUNTS)])
        for depth in range(len(path) + 1):
            count, total = totals.get(path[:depth], (0, np.nan * amounts))
            totals[path[:depth]] = count + len(own), _sums(np.stack([total, amounts]))
    if len(totals) == 2:
        totals.pop((NO_BOOK,), None)
    return {path: totals[path] for path in sorted(totals, key=lambda path: [name.casefold() for name in path])}
