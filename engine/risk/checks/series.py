"""Is each series what it was taken for?"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from engine.core.findings import Code, Cure, Finding
from engine.core.wording import listed
from engine.market.gaps import LONGEST_BREAK
from engine.market.zeros import lone_zeros
from engine.risk.checks.case import Case, Check

SIZED_BY_LEVEL = ("", "spot", "future", "forward", "call", "put")

QUANTITY_OF_AN_INDEX = Code(
    "quantity-of-an-index",
    "serious",
    "A quantity is valued on a series of returns, whose level is only an index from 100.",
)
ZERO_TODAY = Code("zero-today", "serious", "The latest price is zero, and an earlier one stands in.", doubt=1.0)
NAMES_DIFFER_IN_CASE = Code(
    "names-differ-in-case", "serious", "Two tickers that differ only in case are priced on one series.", doubt=1.0
)


def quantities_of_an_index(case: Case) -> Iterator[Finding]:
    """The true level is unknown, so no bound can be put on the effect."""
    book, market = case.book, case.desk.market
    if not (indices := {info.name for info in market.series if info.content != "levels"}):
        return
    ids, names = [], {}
    for name, factor, kind, quantity in zip(book.ids, *map(book.cells, ("factor", "type", "quantity")), strict=True):
        series = market.proper_name(factor)
        if series in indices and kind.strip().lower() in SIZED_BY_LEVEL and quantity.strip(" +-0."):
            ids.append(name)
            names[series] = None
    if ids:
        yield QUANTITY_OF_AN_INDEX(
            f"{listed(ids)}: a quantity is valued on {listed(names)}, imported as returns or changes, whose level is "
            "only an index from 100. Give a value in place of the quantity, or import prices.",
            ids,
        )


def zeros_today(case: Case) -> Iterator[Finding]:
    """A zero in the past is a day's gap. Today it may as well be a default."""
    market, history = case.desk.market, case.book.history
    last = np.datetime64(case.valuation.as_of or history.dates[-1] + LONGEST_BREAK)
    rows = slice(np.searchsorted(market.dates, history.dates[-1]), np.searchsorted(market.dates, last, "right"))
    for column in np.flatnonzero((market.values[rows] == 0).any(axis=0)).tolist():
        info = market.series[column]
        if info.name in history.sources and (days := lone_zeros(info, market.values[:, column])[rows]).any():
            day = market.dates[rows][days][-1]
            yield ZERO_TODAY(
                f"{info.name} is zero on {day}, so its last price above zero stands in. Correct the file, or say that "
                "the zero is real.",
                [info.name],
                remedies=[
                    Cure("Remove the zero", f"remove:{info.name}@{day}"),
                    Cure("The zero is real", f"changes:{info.name}=absolute"),
                ],
            )


def names_in_two_cases(case: Case) -> Iterator[Finding]:
    """`aapl` beside `AAPL` is carelessness. A small letter after a capital, beside its twin in capitals, is not."""
    spellings = defaultdict(list)
    for cell in dict.fromkeys(case.book.cells("factor")):
        spellings[cell.strip().upper()].append(cell.strip())
    for alike in (own for own in spellings.values() if len(own) > 1):
        marked = [cell for cell in alike if cell not in (cell.upper(), cell.lower(), cell.title())]
        series = {case.desk.market.proper_name(cell) for cell in alike}
        if marked and len(series) == 1 and (name := series.pop()):
            yield NAMES_DIFFER_IN_CASE(
                f"The book holds {listed(alike)}, and all are priced on the series {name}. If they are different "
                "securities, import each one's history; if not, spell them alike.",
                [name],
            )


CHECKS: tuple[Check, ...] = (quantities_of_an_index, zeros_today, names_in_two_cases)
