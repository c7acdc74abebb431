"""Do the book's exchange rates agree with each other, and its rows on their currencies?"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.findings import Code, Cure, Finding
from engine.core.wording import listed
from engine.market.currencies import pair_of, pairs_in
from engine.market.currency_factors import written
from engine.market.history import FEWEST_CHANGES
from engine.market.meaning import LOT_UNCLEAR
from engine.market.triangles import Triangle, likely_lot, triangles, upside_down
from engine.portfolio.series_currency import currency_of
from engine.risk.checks.case import Case, Check

LEAST_DISTORTION = 0.1  # Of a cross rate's volatility.
LOT_TOLERANCE = 0.05  # In logarithms.

PAIR_BACKWARDS = Code(
    "pair-backwards", "serious", "An exchange rate holds the inverse of what its name says.", graded=True
)
TWO_CURRENCIES = Code("two-currencies", "serious", "Rows on one series give its price different currencies.", doubt=1.0)
TRIANGLE_OPEN = Code(
    "triangle-open", "serious", "An exchange rate disagrees with the one that other pairs imply.", graded=True
)


def exchange_rates(case: Case) -> Iterator[Finding]:
    market, history = case.desk.market, case.book.history
    infos = (market.series[market.column(name)] for name in dict.fromkeys((*history.crosses, *history.sources)))
    used = {info.name: pair for info in infos if (pair := pair_of(info))}
    pairs, seen = pairs_in(market) if used else {}, set[frozenset[str]]()
    for name, pair in used.items():
        around = list(triangles(market, pairs, name, history.dates[-1]))
        open_ones = [triangle for triangle in around if triangle.gap]
        levels = market.values[market.dates <= history.dates[-1], market.column(name)]
        level = float(np.r_[0.0, levels[levels > 0]][-1])
        lot, backwards = likely_lot(pair, level), upside_down(pair, level)
        if lot and _fits_better(around, lot, backwards):
            seen |= {frozenset(triangle.names) for triangle in open_ones}
            yield _for_a_lot(case, name, pair, level, lot)
        elif backwards:
            seen |= {frozenset(triangle.names) for triangle in open_ones}
            yield _backwards(case, name, pair, f"at {level:.5g}, it cannot be the price of one {pair[0]} in {pair[1]}")
        elif open_ones and len(open_ones) == len(around):  # One that closes clears this pair.
            triangle = open_ones[0]
            if triangle.backwards == (name,):
                implied = f"{written(triangle.legs)} gives {np.exp(triangle.implied[-1]):.5g}"
                yield _backwards(case, name, pair, f"it stands at {level:.5g}, but {implied}, which is its inverse")
            elif len(triangle.backwards) != 1 and frozenset(triangle.names) not in seen:
                seen.add(frozenset(triangle.names))
                yield _open(case, triangle)
        elif name in history.crosses:
            yield from _moves_otherwise(case, name, levels)


def _fits_better(around: Sequence[Triangle], lot: int, backwards: bool) -> bool:
    """Whether a lot explains the level. Nine dollars could be for 100 krona, or nine krona for a dollar."""
    if around:
        return any(abs(triangle.gap - np.log(lot)) < LOT_TOLERANCE for triangle in around)
    return not backwards


def _for_a_lot(case: Case, name: str, pair: tuple[str, str], level: float, lot: int) -> Finding:
    finding = LOT_UNCLEAR(
        f"{name} stands at {level:.5g}, which is far too much for one {pair[0]} in {pair[1]}. If it is the price of "
        f"{lot:,}, say so (--series '{name}: per={lot}').",
        [name],
        remedies=[Cure(f"It is for {lot:,} units", f"series:{name}=per={lot}")],
    )
    return _weighed(case, finding, [name], 1.0)


def _backwards(case: Case, name: str, pair: tuple[str, str], seen: str) -> Finding:
    turned = pair[1] + pair[0]
    finding = PAIR_BACKWARDS(
        f"{name} looks named backwards: {seen}. Say that it is {turned} (--remedy pair:{name}={turned}), or invert it.",
        [name],
        remedies=[Cure(f"It is {turned}", f"pair:{name}={turned}"), Cure("Invert its levels", f"invert:{name}")],
    )
    return _weighed(case, finding, [name], 1.0)


def _open(case: Case, triangle: Triangle) -> Finding:
    quoted, implied = np.exp([triangle.quoted[-1], triangle.implied[-1]])
    crosses = [name for name in triangle.names if name in case.book.history.crosses]
    priced = f" Positions on {listed(crosses)} are priced on the rate that the others imply." if crosses else ""
    finding = TRIANGLE_OPEN(
        f"{triangle.name} stands at {quoted:.5g}, but {written(triangle.legs)} gives {implied:.5g}. One of them is "
        f"stale, in other units, or not the pair that its name says: correct it, or remove it.{priced}",
        triangle.names,
    )
    return _weighed(case, finding, triangle.names, float(np.expm1(abs(triangle.gap))))


def _moves_otherwise(case: Case, name: str, levels: np.ndarray) -> Iterator[Finding]:
    """Legs that are fixed at different hours make a quiet cross look lively."""
    history = case.book.history.with_crosses
    dates = case.desk.market.dates[: len(levels)][levels > 0]
    _, ours, theirs = np.intersect1d(history.dates[-251:], dates, return_indices=True)
    if len(ours) <= FEWEST_CHANGES:
        return
    implied = np.diff(np.log(history.levels[-251:, history.names.index(name)][ours])).std()
    quoted = np.diff(np.log(levels[levels > 0][theirs])).std()
    if implied and (doubt := abs(quoted / implied - 1)) > LEAST_DISTORTION:
        finding = TRIANGLE_OPEN(
            f"{name} moves {quoted:.2%} a day, but is priced on {written(case.book.history.crosses[name])}, which "
            f"moves {implied:.2%}. Import rates that are all fixed at one hour.",
            [name],
        )
        yield _weighed(case, finding, [name], float(doubt))


def _weighed(case: Case, finding: Finding, series: Sequence[str], doubt: float) -> Finding:
    """By the positions on those that are crosses, or else by the factors that rest on them."""
    book, market = case.book, case.desk.market
    crosses = set(series) & set(book.history.crosses)
    held = [
        name for name, cell in zip(book.ids, book.cells("factor"), strict=True) if market.proper_name(cell) in crosses
    ]
    effect = case.scales.effect(held or np.array(book.history.names)[book.history.resting_on(series)].tolist(), doubt)
    return finding if effect is None else finding.weighed(effect)


def prices_in_two_currencies(case: Case) -> Iterator[Finding]:
    """A blank is the base, so one forgotten cell can count yen as dollars. A quanto is the rare exception."""
    book, market = case.book, case.desk.market
    columns = [book.cells(column) for column in ("factor", "type", "currency")]
    if book.base is None or len(set(columns[2])) < 2:
        return
    written_as = defaultdict(set)
    for cell, kind, currency in set(zip(*columns, strict=True)):
        name = market.proper_name(cell) or cell
        if kind.strip().lower() not in ("cash", "sensitivity"):
            written_as[name].add((cell, currency.strip().upper()))
    for name, rows in sorted(written_as.items()):
        named = sorted({currency for _, currency in rows if currency})
        if len({currency or book.base for _, currency in rows}) < 2 or currency_of(market, name):
            continue
        if (column := market.find(name)) is None or pair_of(market.series[column]):
            continue
        seen = listed(named) if len(named) > 1 else f"{named[0]}, and in {book.base} where the currency is blank"
        cures = [Cure(f"It is priced in {named[0]}", f"series:{name}=currency={named[0]}")] * (len(named) == 1)
        text = f"{name} is priced in {seen}. A price has one currency: give it in every row."
        finding = TWO_CURRENCIES(text, [name], remedies=cures)
        yield case.measured(finding) if cures else finding


CHECKS: tuple[Check, ...] = (exchange_rates, prices_in_two_currencies)
