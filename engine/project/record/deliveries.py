"""Checks of a day's files against what was closed before. Accepting one of their findings holds for one close."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import counted, listed, money
from engine.market.faults import BAD_PRICE
from engine.market.history import ENOUGH_CHANGES, FEWEST_CHANGES
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.grading import Scales, graded
from engine.portfolio.identity import counterparts, turnover
from engine.portfolio.table import COLUMNS, Portfolio
from engine.project.patches import values_on
from engine.project.record.entries import Outcome
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.measuring import PNL_PRICE_MISSING, Measured
from engine.project.record.reopening import held_book, inputs_of
from engine.risk.desk import Desk

REPEATED_SHARE = 0.9
REPEATED_BY_CHANCE = 0.005
# A move is suspect beyond so many standard deviations, or beyond fewer if the level is also scaled by so much.
WILD_SIGMAS, LARGE_SIGMAS, LARGE_RATIO = 25.0, 10.0, 1.6
RESTATED = 1e-9  # Of the value.
RESCALED = 1.2  # More than a dividend or a late fixing would change a close by.
VAR_LEAP = 4.0
LOST_TAIL, LOST_ANYWHERE, REPEATED_ROWS = 0.2, 0.5, 0.8  # Shares of a book's rows.

PRICES_REPEATED = Code("prices-repeated", "serious", "The day's prices repeat those of the day before.")
PRICE_LEAPS = Code("price-leaps", "serious", "The day's price is far from that of the day before.", doubt=1.0)
BOOK_CUT_SHORT = Code("book-cut-short", "serious", "So many positions are gone that their file may be cut short.")
BOOK_REPEATED = Code("book-repeated", "serious", "The positions' file holds the same rows twice, and did not before.")
PRICE_RESCALED = Code(
    "price-rescaled", "serious", "A series' history is restated to another scale, and its holding is not.", doubt=1.0
)
VAR_LEAPS = Code("var-leaps", "caution", "VaR is many times that of the previous closed day, or a small part of it.")
PRICES_RESTATED = Code(
    "prices-restated", "caution", "Prices with which a day was closed have been changed since.", graded=True
)
DAYS_MISSED = Code(
    "days-missed", "caution", "A P&L covers several days, and is held against a VaR for one.", graded=True
)
_OF_A_DELIVERY = PRICES_REPEATED, PRICE_LEAPS, PRICE_RESCALED, PRICES_RESTATED, BOOK_CUT_SHORT, BOOK_REPEATED, VAR_LEAPS
FOR_ONE_CLOSE = frozenset(code.name for code in (*_OF_A_DELIVERY, BAD_PRICE, PNL_PRICE_MISSING))


def of_a_day(
    record: DailyRecord, desk: Desk, measured: Measured, before: ClosedDay | None, earlier: ClosedDay | None, job: Job
) -> Iterator[Finding]:
    """`before` is the previous closed day, and `earlier` the one whose positions the day's are compared with."""
    market, book, forecast, day = desk.market, measured.book, measured.forecast, measured.book.history.as_of
    books = [book, *([held_book(record, before, job)] if before else [])]
    yield from repeated_prices(market, book, day)
    # One price needs one answer, and the market's own finding has the cures.
    bad = [f for f in measured.details.findings if f.code == BAD_PRICE.name and f.severity == "serious"]
    said = {name for finding in bad for name in finding.subjects}
    leaps = leaping_prices(market, books, day, before.date if before else None)
    yield from (leap for leap in leaps if said.isdisjoint(leap.subjects))
    if earlier:
        yield from lost_positions(earlier.portfolio, desk.portfolio, earlier.date)
        yield from repeated_positions(earlier.portfolio, desk.portfolio, earlier.date)
    if before and before.forecast.base == forecast.base:
        yield from rescaled_prices(inputs_of(before).desk(cache=job.cache).market, market, books[1], book)
    if before and before.terms == (forecast.official.confidence, forecast.horizon, forecast.base):
        yield from leaping_var(before.forecast.official.var, forecast.official.var, forecast.base, before.date)


def repeated_prices(market: Market, book: Book, day: date) -> Iterator[Finding]:
    """In any one file: all of its series that the book uses."""
    by_file: dict[str, list[int]] = {}
    for name in book.history.sources:
        if name in market.names:
            by_file.setdefault(market.series[market.column(name)].source, []).append(market.column(name))
    for file, columns in by_file.items():
        values = market.values[market.dates <= np.datetime64(day)][-ENOUGH_CHANGES:, columns]
        quoted = np.asarray(~np.isnan(values).all(axis=1))
        if quoted.sum() < FEWEST_CHANGES or not quoted[-1]:
            continue
        values = values[quoted]
        same, both = values[1:] == values[:-1], ~np.isnan(values[1:] + values[:-1])
        chances = (same[:-1].sum(axis=0) + 1) / (both[:-1].sum(axis=0) + 2)
        lively = both[-1] & (chances < 0.5)
        still = lively & same[-1]
        if still.sum() >= max(1, REPEATED_SHARE * lively.sum()) and chances[still].prod() < REPEATED_BY_CHANCE:
            names = [market.names[columns[place]] for place in np.flatnonzero(still)]
            yield PRICES_REPEATED(
                f"{file or 'The market data'} repeats the previous day's {'price' if len(names) == 1 else 'prices'} "
                f"on {day} for {listed(names)}. Get the day's file again.",
                names,
            )


def leaping_prices(market: Market, books: Sequence[Book], day: date, since: date | None) -> Iterator[Finding]:
    """On each day after `since`. Graded on the book that it matters to more: the one held, or the day's own."""
    used = {name for book in books for name in book.history.sources}
    known = market.dates <= np.datetime64(day)
    for column, info in enumerate(market.series):
        if info.name in used and info.content == "levels":
            rows = np.flatnonzero(known & ~np.isnan(market.values[:, column]))
            fresh = int((market.dates[rows] >= np.datetime64(day)).sum())
            if since:
                fresh = int((market.dates[rows] > np.datetime64(since)).sum())
            rows = rows[-ENOUGH_CHANGES - fresh :]
            if fresh and len(rows) - fresh > FEWEST_CHANGES:
                yield from _leap(info.name, market.dates[rows], market.values[rows, column], fresh, books)


def _leap(name: str, dates: np.ndarray, levels: np.ndarray, fresh: int, books: Sequence[Book]) -> Iterator[Finding]:
    positive = (levels > 0).all()
    moves = np.diff(np.log(levels) if positive else levels)
    # An earlier leap, once accepted, must not hide the next.
    usual = np.sqrt(np.mean(np.sort(np.square(moves[:-fresh]))[:-2]))
    at = len(moves) - fresh + int(np.abs(moves[-fresh:]).argmax())
    before, after = levels[at], levels[at + 1]
    scaled = not abs(before) / LARGE_RATIO < after * np.sign(before) < abs(before) * LARGE_RATIO
    size = abs(moves[at])
    if (scaled and size > LARGE_SIGMAS * usual) or (usual and size > WILD_SIGMAS * usual and np.median(np.abs(moves))):
        text = (
            f"{name} goes from {before:.6g} to {after:.6g} on {dates[at + 1]}. Correct the price, or accept it if true."
        )
        weighed: list[Finding] = []
        for book in books:
            factors = np.array(book.history.names)[book.history.resting_on([name])].tolist()
            if factors:
                doubt = max(1.0, size / usual / WILD_SIGMAS) if usual else 1.0
                weighed += graded([PRICE_LEAPS(text, factors, doubt=doubt)], book)
        yield PRICE_LEAPS(text, [name]).weighed(max(finding.effect or 0.0 for finding in weighed))


def lost_positions(before: Portfolio, after: Portfolio, since: date) -> Iterator[Finding]:
    moved = turnover(before, after)
    lost, count = len(moved.closed) - len(moved.new), len(before.rows)
    tail = bool(moved.closed) and not moved.new and moved.closed[-1] - moved.closed[0] + 1 == lost
    tail = tail and moved.closed[-1] == count - 1
    if lost > 1 and lost > count * (LOST_TAIL if tail else LOST_ANYWHERE):
        which = f"the last {lost:,}" if tail else f"{len(moved.closed):,}"
        yield BOOK_CUT_SHORT(
            f"{after.source or 'The book'} lacks {which} of the {count:,} positions of {since}. If it was cut short, "
            "get it again. If they were closed, accept this."
        )


def repeated_positions(before: Portfolio, after: Portfolio, since: date) -> Iterator[Finding]:
    """A night's export added to the last one's, in place of replacing it."""
    moved = turnover(before, after)
    added = Portfolio(tuple(after.rows[place][: len(COLUMNS)] for place in moved.new))
    again = sum(place is not None for place in counterparts(before, added))
    if again > 1 and again > REPEATED_ROWS * len(before.rows):
        yield BOOK_REPEATED(
            f"{after.source or 'The book'} has a second row for {again:,} of the {len(before.rows):,} positions of "
            f"{since}. If two days' rows are in it, get it again. If they are new lots, accept this."
        )


def rescaled_prices(then: Market, now: Market, held: Book, book: Book) -> Iterator[Finding]:
    """After a split the quantity changes too, so the money that rides on the series does not follow its price."""
    since = held.history.as_of
    names = [name for name in held.history.sources if name in then.names and name in book.history.sources]
    old, new = (values_on(market, np.array([since], "datetime64[D]"), names)[0] for market in (then, now))
    before, after = Scales(held), Scales(book)
    for name, was, level in zip(names, old.tolist(), new.tolist(), strict=True):
        if not (was > 0 and level > 0) or 1 / RESCALED < level / was < RESCALED:
            continue
        ratio, exposures = level / was, (before.exposure(name), after.exposure(name))
        priced = then.series[then.column(name)].content == "levels" and all(exposures)
        if priced and abs(np.log(exposures[1] / exposures[0]) / np.log(ratio)) > 0.5:
            text = (
                f"{name} was {was:.6g} when {since} was closed, and its file now has {level:.6g} for that day. The "
                f"money that rides on it goes from {exposures[0]:,.0f} to {exposures[1]:,.0f}. Correct the prices or, "
                "after a split, the quantity. If both are right, accept this."
            )
            # Graded on both, since a holding that has shrunk a hundredfold hardly shows in the day's own book.
            effects = (s.effect([name], abs(r - 1)) or 0.0 for s, r in ((before, ratio), (after, 1 / ratio)))
            yield PRICE_RESCALED(text, [name]).weighed(max(effects))


def leaping_var(before: float, after: float, base: str | None, since: date) -> Iterator[Finding]:
    if min(before, after) > 0 and not 1 / VAR_LEAP < after / before < VAR_LEAP:
        yield VAR_LEAPS(
            f"VaR goes from {money(before, base)} on {since} to {money(after, base)}. Check that the positions and "
            "their units are as meant."
        )


def restated_prices(
    before: Market, after: Market, held: Sequence[str], until: date, amending: bool = False
) -> Iterator[Finding]:
    """`before` is what the close of `until` was made from. A series that has gone altogether is not restated."""
    rows = before.dates <= np.datetime64(until)
    old, new = before.values[rows], values_on(after, before.dates[rows], before.names)
    changed = ~np.isnan(old) & ~(np.abs(new - old) <= RESTATED * np.abs(old)) & np.isin(before.names, after.names)
    columns = np.flatnonzero(changed.any(axis=0)).tolist()
    used = set(held)
    for in_book in (True, False):
        if own := [column for column in columns if (before.names[column] in used) == in_book]:
            names, counts = [before.names[column] for column in own], changed[:, own].sum(axis=0)
            row = int(np.flatnonzero(changed[:, own[0]])[-1])
            now = "nothing" if np.isnan(new[row, own[0]]) else f"{new[row, own[0]]:.8g}"
            spread = listed((f"{name} on {counted(int(n), 'day')}" for name, n in zip(names, counts, strict=True)), 8)
            sequel = "Closed days stand, and later ones use the new prices."
            if amending:
                sequel = "The amendment uses the new prices."
            elif in_book and changed[-1, own].any():
                sequel += f" The change to {until} itself is in no day's P&L until that day is amended."
            yield PRICES_RESTATED(
                f"Prices have changed since the close of {until}: {spread}. On {before.dates[row]}, {names[0]} was "
                f"{old[row, own[0]]:.8g} and is now {now}. {sequel}",
                names,
                severity="caution" if in_book and not amending else "note",
            )


def missed_days(before: ClosedDay, day: date, outcome: Outcome) -> Iterator[Finding]:
    since, trading_days = before.date, outcome.trading_days
    exception = -outcome.pnl > before.forecast.official.one_day_var
    if trading_days > 1:
        yield DAYS_MISSED(
            f"{counted(trading_days - 1, 'trading day')} between {since} and {day} went unclosed, so the P&L covers "
            f"{trading_days:,} days and is held against a VaR for one. Catching up closes each of them."
        )
    elif (absent := int(np.busday_count(since, day)) - 1) > 0:
        yield DAYS_MISSED(
            f"The prices skip {counted(absent, 'weekday')} between {since} and {day}. Unless markets were shut, the "
            "P&L covers more than a day.",
            severity="note" if absent <= 2 and not exception else "caution",
        )
