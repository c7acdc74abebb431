"""How much of a book rests on proxies, and not on histories of its own."""

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.portfolio.book import Book
from engine.portfolio.greeks import FIGURES, greeks
from engine.portfolio.instruments.fixed_income import FixedIncome
from engine.portfolio.specific import following


def proxied(book: Book) -> Flags:
    """The positions that follow a proxy, or whose past was filled from one."""
    filled = np.isin(book.history.with_crosses.names, [listing.name for listing in book.history.listings])
    flags = np.zeros(len(book.places), bool)
    for sleeve in book.sleeves:
        flags[sleeve.members] = filled[sleeve.inputs[:1]].any(axis=0)
    for sleeve, _ in following(book):
        flags[sleeve.members] = True
    return flags


def proxied_share(book: Book) -> float:
    if not (flags := proxied(book)).any():
        return 0.0
    exposures = _gross_exposures(book)
    return float(exposures[flags].sum() / (exposures.sum() or 1.0))


def _gross_exposures(book: Book) -> Floats:
    """Cash delta, a bond's value and a swap's notional, all without their signs. Cash has none."""
    exposures = np.nan_to_num(greeks(book)[:, FIGURES.index("cash_delta")])
    for sleeve in book.sleeves:
        if not len(sleeve.inputs):
            exposures[sleeve.members] = 0.0
        elif isinstance(sleeve.pricer, FixedIncome):
            exposures[sleeve.members] = sleeve.units * sleeve.rate * (1.0 if sleeve.pricer.swap else sleeve.prices)
    return np.abs(exposures)
