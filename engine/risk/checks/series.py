"""Is each series what it was taken for?"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.core.findings import CAUTION_EFFECT, SERIOUS_EFFECT, Code, Cure, Finding
from engine.core.wording import listed
from engine.market.gaps import LONGEST_BREAK
from engine.market.history import ENOUGH_CHANGES, FEWEST_CHANGES
from engine.market.meaning import HIGHEST_PLAUSIBLE_YIELD, meaning_of
from engine.market.zeros import lone_zeros
from engine.portfolio.book import Book
from engine.risk.checks.case import Case, Check

SIZED_BY_LEVEL = ("", "spot", "future", "forward", "call", "put")
USUAL_DIVIDEND = 0.03  # A year.
_SHARES = re.compile(
    r"\b(equity|shares?|stocks?|spx|spy|s&?p ?500|ndx|qqq|nasdaq|dow|russell"
    r"|dax|ftse|cac|smi|stoxx|sx5e|nikkei|hsi|msci)\b",
    re.IGNORECASE,
)
WILDEST_MOVE = 0.2  # The median daily move, as a share of the level. A penny share's is under half of it.
FEWEST_CROSSINGS = 4  # Of zero, in a year.

QUANTITY_OF_AN_INDEX = Code(
    "quantity-of-an-index",
    "serious",
    "A quantity is valued on a series of returns, whose level is only an index from 100.",
)
ADJUSTED_IN_THE_PAST = Code(
    "adjusted-in-the-past", "caution", "A quantity is valued on a past date at an adjusted close.", graded=True
)
NOT_A_PRICE = Code("not-a-price", "serious", "A series that is held as a share moves as no share does.", doubt=1.0)
CLASS_UNCLEAR = Code(
    "class-unclear",
    "serious",
    "Nothing says whether a sensitivity's series is a price, a yield or a spread.",
    graded=True,
)
ZERO_TODAY = Code("zero-today", "serious", "The latest price is zero, and an earlier one stands in.", doubt=1.0)
NAMES_DIFFER_IN_CASE = Code(
    "names-differ-in-case", "serious", "Two tickers that differ only in case are priced on one series.", doubt=1.0
)


def _counted_on(case: Case, series: Collection[str]) -> tuple[list[str], list[str]]:
    """The positions whose value is a quantity times the level of one of these series, and those series."""
    book, market = case.book, case.desk.market
    ids = []
    names: dict[str, None] = {}
    rows = zip(book.ids, *map(book.cells, ("factor", "type", "quantity")), strict=True) if series else ()
    for name, factor, kind, quantity in rows:
        own = market.proper_name(factor)
        if own and own in series and kind.strip().lower() in SIZED_BY_LEVEL and quantity.strip(" +-0."):
            ids.append(name)
            names[own] = None
    return ids, list(names)


def adjusted_closes_in_the_past(case: Case) -> Iterator[Finding]:
    """Later dividends have lowered the adjusted close of an earlier day, and the file does not say by how much."""
    market, day = case.desk.market, case.book.history.dates[-1]
    years = {}
    for column, info in enumerate(market.series):
        if info.to_close == () and (end := market.dates[~np.isnan(market.values[:, column])][-1]) > day + LONGEST_BREAK:
            years[info.name] = (end - day).item().days / 365
    ids, names = _counted_on(case, years)
    if ids:
        yield ADJUSTED_IN_THE_PAST(
            f"{listed(ids)}: valued on {day} at an adjusted close, which later dividends and splits have lowered. "
            "Import a file that has the close beside it, or give a value in place of the quantity.",
            ids,
            doubt=USUAL_DIVIDEND * max(years[name] for name in names),
        )


def quantities_of_an_index(case: Case) -> Iterator[Finding]:
    """The true level is unknown, so no bound can be put on the effect."""
    ids, names = _counted_on(case, {info.name for info in case.desk.market.series if info.content != "levels"})
    if ids:
        yield QUANTITY_OF_AN_INDEX(
            f"{listed(ids)}: a quantity is valued on {listed(names)}, imported as returns or changes, whose level is "
            "only an index from 100. Give a value in place of the quantity, or import prices.",
            ids,
        )


def unlike_prices(case: Case) -> Iterator[Finding]:
    """Volumes, returns over several days, and quotes with a sign. A series whose class is known is left alone."""
    history = case.book.history
    levels = history.levels[-ENOUGH_CHANGES - 1 :]
    if len(levels) <= FEWEST_CHANGES:
        return
    before, after = levels[:-1], levels[1:]
    steps, crossed = np.abs(after - before), before * after < 0
    wild = (steps > WILDEST_MOVE * np.abs(before)).mean(axis=0) > 0.5
    for factor in np.flatnonzero(wild | crossed.any(axis=0)).tolist():
        name, days = history.names[factor], crossed[:, factor]
        meaning = meaning_of(history.market, name)
        cells = zip(case.book.cells("factor"), case.book.cells("type"), strict=True)
        spot = {history.market.proper_name(cell) for cell, kind in cells if kind.strip().lower() in ("", "spot")}
        if not (
            name in spot and meaning.asset_class == "equity" and meaning.guessed("class") and meaning.guessed("changes")
        ):
            continue
        if wild[factor]:
            seen = f"moves by over {WILDEST_MOVE:.0%} on most days, as a volume or a return does"
        elif days.sum() >= FEWEST_CROSSINGS:
            seen = "keeps crossing zero, as a return over several days does"
        elif (np.abs(before + after)[days, factor] < 0.1 * steps[days, factor]).any():
            seen = "changes its sign and keeps its size, as where a minus marks a quote in place of a trade"
        else:
            continue
        yield NOT_A_PRICE(
            f"{name} is held as a share, but {seen}. Import its prices, or say what it is (--series).",
            [name],
            remedies=[Cure("It is a commodity's price or a spread", f"series:{name}=class=commodity")],
        )


def of_unknown_class(book: Book) -> list[str]:
    """Series that count as shares for want of any sign. Held outright or through an option, one would be a price."""
    if "sensitivity" not in map(str.lower, set(book.cells("type"))):
        return []
    market, kinds = book.history.market, defaultdict(set)
    for cell, kind in set(zip(book.cells("factor"), book.cells("type"), strict=True)):
        kinds[market.proper_name(cell)].add(kind.strip().lower())
    names = (name for name in book.history.names if kinds[name] == {"sensitivity"} and not _SHARES.search(name))
    meanings = (meaning_of(market, name) for name in names)
    return [each.name for each in meanings if each.asset_class == "equity" and each.guessed("class")]


def class_question(names: Sequence[str], why: str) -> Finding:
    classes = {"equity": "a share or an index", "rate": "a yield", "credit": "a credit spread"}
    cures = [Cure(f"{names[0]} is {words}", f"series:{names[0]}=class={each}") for each, words in classes.items()]
    text = f"{listed(names)}: taken for a share, since nothing says what it is, {why}. Say its class (--series)."
    return CLASS_UNCLEAR(text, names, remedies=cures, doubt=1.0)


def unnamed_yields(case: Case) -> Iterator[Finding]:
    """A yield that moves by shares of its level has another VaR than one that moves by points."""
    history = case.book.history
    factors = [history.names.index(name) for name in of_unknown_class(case.book)] if case.rerun else []
    names = [history.names[factor] for factor in factors if history.kinds[factor] != "absolute"]
    if not (names := [name for name in names if meaning_of(history.market, name).guessed("changes")]):
        return
    change = case.change_under([Cure("", f"series:{name}=changes=absolute") for name in names])
    if change is not None and not case.valuation.changes and (effect := case.share(change)) >= CAUTION_EFFECT:
        # A share as cheap as a yield is rare. A dearer one could be a spread in basis points, but seldom is.
        low = any(history.levels[-1, history.names.index(name)] < HIGHEST_PLAUSIBLE_YIELD for name in names)
        finding = class_question(names, "so it moves in proportion to its level, as a yield or a spread would not")
        if low or effect >= SERIOUS_EFFECT:
            yield replace(finding.weighed(effect if low else CAUTION_EFFECT), amount=change)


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


CHECKS: tuple[Check, ...] = (
    quantities_of_an_index,
    unlike_prices,
    unnamed_yields,
    adjusted_closes_in_the_past,
    zeros_today,
    names_in_two_cases,
)
