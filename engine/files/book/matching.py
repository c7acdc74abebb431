"""Finds the names in a book that the market lacks, and the series that each might mean."""

import re
from collections import Counter
from difflib import get_close_matches

from engine.files.book.symbols import read_future
from engine.files.cells.numbers import looks_numeric
from engine.files.cells.vocabulary import plain
from engine.market.market import Market, differ_as_tickers
from engine.portfolio.table import Portfolio

# What data vendors add to a ticker.
_DECORATION = re.compile(r"^\^|^\.|( [A-Z]{2})? (Equity|Index|Curncy|Comdty)$|=[XF]?$|\.[A-Z]{1,2}$|^[A-Z]+:", re.I)
CURVE_TYPES = ("bond", "swap")


def unmatched_names(portfolio: Portfolio, market: Market) -> dict[str, int]:
    """Each with the number of positions that use it."""
    curves = {plain(name.rpartition(" ")[0]) for name in market.names}
    names: Counter[str] = Counter()
    for kind, factor in zip(portfolio.cells("type"), portfolio.cells("factor"), strict=True):
        if kind != "cash" and not (kind in CURVE_TYPES and plain(factor) in curves):
            names[factor] += 1
    names.update(portfolio.cells("factor2"))
    names.update(
        {cell: count for cell, count in Counter(portfolio.cells("volatility")).items() if not looks_numeric(cell)}
    )
    return {name: count for name, count in names.items() if name and market.find(name) is None}


def likely_series(names: list[str], market: Market) -> dict[str, str]:
    """The same ticker under other decoration, a future's root, or else a near spelling. Only ever a suggestion."""
    bare = [plain(_DECORATION.sub("", name)) for name in market.names]
    counts = Counter(bare)
    series = {key: name for key, name in zip(bare, market.names, strict=True) if counts[key] == 1}
    likely = {}
    for name in names:
        key = plain(_DECORATION.sub("", name))
        if key not in series and (future := read_future(name)):
            key = plain(future.root)
        # Short tickers that differ by a letter are different companies.
        close = [key] if key in series else get_close_matches(key, series, 1, 0.9) if len(key) > 6 else []
        if close and not differ_as_tickers(name, series[close[0]]):
            likely[name] = series[close[0]]
    return likely
