"""Finds the names in a book that the market lacks, and the series that each might mean."""

import re
from collections import Counter
from difflib import get_close_matches

import numpy as np

from engine.files.book.contract_sizes import SHARE_OPTION
from engine.files.book.symbols import find_date, read_future
from engine.files.cells.numbers import looks_numeric, plain_number
from engine.files.cells.vocabulary import plain
from engine.market.currencies import pair_of
from engine.market.market import Market, SeriesInfo, differ_as_tickers
from engine.portfolio.answers import UNREAD_OPTION, seems_an_option
from engine.portfolio.closes import Closes
from engine.portfolio.holding_names import HELD_OUTRIGHT, HoldingNames, other_series
from engine.portfolio.likely_names import DECORATION, MICRO_ROOTS
from engine.portfolio.table import Portfolio

_LEGAL_FORM = re.compile(r"\b(the|inc|corp(oration)?|co|ltd|limited|plc|ag|se|sa|nv|ab|asa|spa|com|ord|reg)\b", re.I)
CURVE_TYPES = ("bond", "swap")
SAME_CLOSE, MOST_PRICES_TRIED = 1e-4, 1000


def unmatched_names(portfolio: Portfolio, market: Market) -> dict[str, int]:
    """Each with the number of positions that use it. An option's symbol needs its terms, and not a series."""
    curves = {plain(name.rpartition(" ")[0]) for name in market.names}
    names: Counter[str] = Counter()
    holdings = HoldingNames(portfolio)
    for place, (kind, factor) in enumerate(zip(portfolio.cells("type"), portfolio.cells("factor"), strict=True)):
        if kind == "cash" or (kind in CURVE_TYPES and plain(factor) in curves) or market.find(factor) is not None:
            continue
        cells = dict(zip(portfolio.columns, portfolio.rows[place], strict=True))
        if not (kind == UNREAD_OPTION or seems_an_option(cells) or other_series(holdings, place, market)):
            names[factor] += 1
    names.update(portfolio.cells("factor2"))
    names.update(
        {cell: count for cell, count in Counter(portfolio.cells("volatility")).items() if not looks_numeric(cell)}
    )
    return {name: count for name, count in names.items() if name and market.find(name) is None}


def likely_series(names: list[str], market: Market, portfolio: Portfolio | None = None) -> dict[str, str]:
    """By its ticker, or else by the name or the price that the `portfolio` gives it. Only ever a suggestion."""
    likely = _by_ticker(names, market)
    return _by_holding(set(names) - set(likely), market, portfolio) | likely if portfolio else likely


def likely_option(names: HoldingNames, place: int, market: Market) -> dict[str, str]:
    """Terms to fill a form with, from the row's cells or its name. Blank where nothing hints at one."""
    terms = {term: names.cell(place, term) for term in ("factor", "type", "strike", "expiry", "multiplier", "style")}
    text = f"{terms['factor']} | {names.cell(place, 'id')}".upper()
    tickers = (market.proper_name(word) for word in (terms["factor"], *re.findall(r"[A-Z][A-Z.]+", text)))
    terms["factor"] = next(filter(None, tickers), "")
    if dated := find_date(text):
        terms["expiry"], text = terms["expiry"] or dated[0].isoformat(), text.replace(dated[1][0], " ")
    if terms["type"] not in ("call", "put"):
        right = re.search(r"\b(?:(C)A?LL|(P)UT)S?\b", text) or re.search(r"(?<![A-Z])(C|P)(?= ?\d|E?\b)", text)
        terms["type"] = {"C": "call", "P": "put"}[right[right.lastindex or 0]] if right else ""
    if not terms["strike"] and (level := Closes(market).last(terms["factor"])):
        numbers = {float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)}
        strikes = [number for number in numbers if level / 2 < number < 2 * level]
        terms["strike"] = f"{strikes[0]:g}" if len(strikes) == 1 else ""
    quantity, price, value = (_number(names.cell(place, column)) for column in ("quantity", "price", "value"))
    implied = abs(value / (quantity * price)) if quantity and price and value else SHARE_OPTION
    terms["multiplier"] = terms["multiplier"] or f"{float(f'{implied:.3g}'):g}"
    return terms


def _number(cell: str) -> float:
    return float(plain_number(cell, "point") or 0)


def _by_holding(wanted: set[str], market: Market, portfolio: Portfolio) -> dict[str, str]:
    """The one series with its company's name, or else the one that nothing else uses and that closed at its price."""
    closes, factors = Closes(market), portfolio.cells("factor")
    companies = Counter(_company(name) for name in market.names)
    named = {_company(name): name for name in market.names if companies[_company(name)] == 1}
    used = {market.proper_name(factor) for factor in set(factors)}
    free = [name for name in market.names if name not in used and not pair_of(SeriesInfo(name))]
    levels = np.array([closes.last(name) or np.nan for name in free])
    by_name, by_price = {}, {}
    for factor, name, kind, price in zip(factors, *map(portfolio.cells, ("id", "type", "price")), strict=True):
        if factor not in wanted or kind not in HELD_OUTRIGHT:
            continue
        if series := next((named[key] for key in map(_company, (name, factor)) if len(key) > 3 and key in named), None):
            by_name[factor] = series
        elif len(equal := np.flatnonzero(np.abs(levels - _number(price)) < SAME_CLOSE * levels)) == 1:
            by_price[factor] = free[equal[0]]
    # Among hundreds of names that have no series, some price would fit by chance.
    return (by_price if len(wanted) * len(free) <= MOST_PRICES_TRIED else {}) | by_name


def _company(name: str) -> str:
    return plain(_LEGAL_FORM.sub("", name))


def _by_ticker(names: list[str], market: Market) -> dict[str, str]:
    """The same ticker under other decoration, a future's root, or else a near spelling."""
    bare = [plain(DECORATION.sub("", name)) for name in market.names]
    counts = Counter(bare)
    series = {key: name for key, name in zip(bare, market.names, strict=True) if counts[key] == 1}
    likely = {}
    for name in names:
        key = plain(DECORATION.sub("", name))
        if key not in series and (future := read_future(name)):
            key = plain(future.root if plain(future.root) in series else MICRO_ROOTS.get(future.root, future.root))
        # Short tickers that differ by a letter are different companies.
        close = [key] if key in series else get_close_matches(key, series, 1, 0.9) if len(key) > 6 else []
        if close and not differ_as_tickers(name, series[close[0]]):
            likely[name] = series[close[0]]
    return likely
