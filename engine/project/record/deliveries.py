"""Checks of a day's files against what was closed before. Accepting one of their findings holds for one close."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction

import numpy as np

from engine.core.findings import Code, Cure, Finding
from engine.core.job import Job
from engine.core.wording import counted, listed, money
from engine.market.faults import BAD_PRICE, SPLIT
from engine.market.history import ENOUGH_CHANGES, FEWEST_CHANGES
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.grading import Scales, graded
from engine.portfolio.identity import counterparts, turnover
from engine.portfolio.table import COLUMNS, Portfolio
from engine.project.extension import HISTORY_KEPT
from engine.project.patches import values_on
from engine.project.project import Inputs
from engine.project.record.day_inputs import still_held
from engine.project.record.entries import Outcome
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.measuring import Measured
from engine.project.record.reopening import held_book, inputs_of
from engine.project.record.restating import CLOSE_CORRECTED, PNL_RESTATED
from engine.project.record.unmoved import PNL_PRICE_MISSING, PRICE_UNCHANGED
from engine.project.rescaling import quantity_growth, rescalings
from engine.risk.checks.calendars import CLOSES_DIFFER
from engine.risk.desk import Desk
from engine.risk.stress.still import HOLDINGS_LEFT_STILL

REPEATED_SHARE = 0.9
REPEATED_BY_CHANCE = 0.005
# A move is suspect beyond so many standard deviations, or beyond fewer if the level is also scaled by so much.
WILD_SIGMAS, LARGE_SIGMAS, LARGE_RATIO = 25.0, 10.0, 1.6
RESTATED = 1e-9  # Of the value.
RESCALED = 1.2  # More than a dividend or a late fixing would change a close by.
VAR_LEAP = 4.0
SPLIT_SIGMAS = 5.0  # A split's jump is beyond so many standard deviations, and what it leaves is within them.
LOST_TAIL, LOST_ANYWHERE, REPEATED_ROWS = 0.2, 0.5, 0.8  # Shares of a book's rows.

PRICES_REPEATED = Code("prices-repeated", "serious", "The day's prices repeat those of the day before.")
PRICE_LEAPS = Code("price-leaps", "serious", "The day's price is far from that of the day before.", doubt=1.0)
BOOK_CUT_SHORT = Code("book-cut-short", "serious", "So many positions are gone that their file may be cut short.")
BOOK_REPEATED = Code("book-repeated", "serious", "The positions' file holds the same rows twice, and did not before.")
PRICE_RESCALED = Code(
    "price-rescaled", "serious", "A series' history is restated to another scale, and its holding is not.", doubt=1.0
)
SPLIT_UNADJUSTED = Code(
    "split-unadjusted", "serious", "A price and its quantity have changed as in a split, and the history has not."
)
VAR_LEAPS = Code("var-leaps", "caution", "VaR is many times that of the previous closed day, or a small part of it.")
PRICES_RESTATED = Code(
    "prices-restated", "caution", "Prices with which a day was closed have been changed since.", graded=True
)
DAYS_MISSED = Code(
    "days-missed", "caution", "A P&L covers several days, and is held against a VaR for one.", graded=True
)
_OF_A_DELIVERY = PRICES_REPEATED, PRICE_LEAPS, PRICE_RESCALED, PRICES_RESTATED, BOOK_CUT_SHORT, BOOK_REPEATED, VAR_LEAPS
_OF_A_PNL = PNL_PRICE_MISSING, PRICE_UNCHANGED, CLOSE_CORRECTED, PNL_RESTATED
FOR_ONE_CLOSE = frozenset(code.name for code in (*_OF_A_DELIVERY, *_OF_A_PNL, BAD_PRICE, SPLIT_UNADJUSTED))


def of_a_day(
    record: DailyRecord, desk: Desk, measured: Measured, before: ClosedDay | None, earlier: ClosedDay | None, job: Job
) -> Iterator[Finding]:
    """The forecast's findings, and the delivery's.

    `before` is the previous closed day, and `earlier` the one whose positions the day's are compared with.
    """
    market, book, forecast, day = desk.market, measured.book, measured.forecast, measured.book.history.as_of
    books = [book, *([held_book(record, before, job)] if before else [])]
    yield from repeated_prices(market, book, day)
    # One price needs one answer: that of a split, or else the market's own finding, which has the cures.
    splits = list(unadjusted_splits(market, books[1], book)) if before else []
    said = {name for finding in splits for name in finding.subjects}
    jumps = [f for f in measured.details.findings if f.code in (BAD_PRICE.name, SPLIT.name) and f.severity == "serious"]
    answered = [finding for finding in jumps if said.issuperset(finding.subjects)]
    yield from splits
    yield from (_in_a_record(f, measured, before) for f in measured.details.findings if f not in answered)
    said |= {name for finding in jumps if finding.code == BAD_PRICE.name for name in finding.subjects}
    leaps = leaping_prices(market, books, day, before.date if before else None)
    yield from (leap for leap in leaps if said.isdisjoint(leap.subjects))
    if earlier:
        yield from lost_positions(still_held(earlier.portfolio, day), desk.portfolio, earlier.date)
        yield from repeated_positions(earlier.portfolio, desk.portfolio, earlier.date)
    if before and before.forecast.base == forecast.base:
        yield from rescaled_prices(inputs_of(before).desk(cache=job.cache).market, market, books[1], book)
    if before and before.terms == (forecast.official.confidence, forecast.horizon, forecast.base):
        yield from leaping_var(before.forecast.official.var, forecast.official.var, forecast.base, before.date)


def _in_a_record(finding: Finding, measured: Measured, before: ClosedDay | None) -> Finding:
    """A caution that comes every morning would hide the one that is news."""
    longer_horizons = finding.code == CLOSES_DIFFER.name and measured.forecast.horizon == 1
    known = finding.code == HOLDINGS_LEFT_STILL.name and before and finding.code in {f.code for f in before.findings}
    return replace(finding, severity="note") if longer_horizons or known else finding


def unadjusted_splits(market: Market, held: Book, book: Book) -> Iterator[Finding]:
    """Since the close of `held`, a quantity has changed by a simple ratio, and its price by the inverse."""
    growth, history = quantity_growth(held.portfolio, book.portfolio), book.history
    fresh = int((history.dates > np.datetime64(held.history.as_of)).sum())
    for factor, name in enumerate(history.names if 0 < fresh < history.today - FEWEST_CHANGES else ()):
        grown = growth.get(name.casefold(), 1.0)
        shares = Fraction(max(grown, 1 / grown)).limit_denominator(5)
        ratio, levels = float(shares if grown > 1 else 1 / shares), history.levels[-ENOUGH_CHANGES - fresh :, factor]
        if shares == 1 or abs(ratio / grown - 1) > 0.01 or name not in market.names or not (levels > 0).all():
            continue
        moves = np.diff(np.log(levels))
        at = len(moves) - fresh + int(np.abs(moves[-fresh:] + np.log(ratio)).argmin())
        left, usual = abs(moves[at] + np.log(ratio)), SPLIT_SIGMAS * float(moves[:-fresh].std())
        if left < min(usual, abs(moves[at]) / 3) and abs(moves[at]) > usual:
            day = history.dates[at - len(moves)]
            cure = Cure("Adjust the history for the split", f"split:{name}@{day}={ratio:.12g}")
            yield SPLIT_UNADJUSTED(
                f"{name} goes from {levels[at]:.6g} to {levels[at + 1]:.6g} on {day}, and its quantity is {ratio:.4g} "
                f"times what it was. After a split, adjust the history (--remedy {cure.text}), or the jump counts as "
                "P&L. If it was news, accept this.",
                [name],
                remedies=[cure],
            )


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
    # A blank that is filled in has changed too, though not one that comes before the series' first price.
    begun = np.maximum.accumulate(~np.isnan(old), axis=0)
    changed = (
        begun
        & ~np.isnan(np.fmax(old, new))
        & ~(np.abs(new - old) <= RESTATED * np.abs(old))
        & np.isin(before.names, after.names)
    )
    columns = np.flatnonzero(changed.any(axis=0)).tolist()
    used = set(held)
    for in_book in (True, False):
        if own := [column for column in columns if (before.names[column] in used) == in_book]:
            names, counts = [before.names[column] for column in own], changed[:, own].sum(axis=0)
            row = int(np.flatnonzero(changed[:, own[0]])[-1])
            was, now = ("blank" if np.isnan(each[row, own[0]]) else f"{each[row, own[0]]:.8g}" for each in (old, new))
            spread = listed((f"{name} on {counted(int(n), 'day')}" for name, n in zip(names, counts, strict=True)), 8)
            sequel = "Closed days stand, and later ones use the new prices."
            if amending:
                sequel = "The amendment uses the new prices."
            elif rescalings(before, after, until).keys() >= set(names):
                sequel = "The history is rescaled, as after a split or a dividend, and that makes no P&L."
            yield PRICES_RESTATED(
                f"Prices have changed since the close of {until}: {spread}. On {before.dates[row]}, {names[0]} was "
                f"{was} and is now {now}. {sequel}",
                names,
                severity="caution" if in_book and not amending else "note",
            )


def missed_days(before: ClosedDay, day: date, outcome: Outcome, inputs: Inputs) -> Iterator[Finding]:
    since, trading_days = before.date, outcome.trading_days
    exception = -outcome.pnl > before.forecast.official.one_day_var
    if trading_days > 1:
        yield DAYS_MISSED(
            f"{counted(trading_days - 1, 'trading day')} between {since} and {day} went unclosed, so the P&L covers "
            f"{trading_days:,} days and is held against a VaR for one. Catching up closes each of them."
        )
    elif (absent := int(np.busday_count(since, day)) - 1) > 0:
        # A whole history with no row for a day tells of a holiday. Files of one day each may just have missed it.
        by_day = any(f.code == HISTORY_KEPT.name for market in inputs.markets for f in market.content.findings)
        cure = " To catch up, give prices that have the missed days." * by_day
        yield DAYS_MISSED(
            f"The prices skip {counted(absent, 'weekday')} between {since} and {day}. Unless markets were shut, the "
            f"P&L covers more than a day.{cure}",
            severity="note" if absent <= 2 and not (exception or by_day) else "caution",
        )
