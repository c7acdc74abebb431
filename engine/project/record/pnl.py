"""What the positions of one close made by the next."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.corrections import EDITION
from engine.core.errors import InputError
from engine.core.findings import Code
from engine.core.job import Job
from engine.core.wording import listed
from engine.market.changes import change_between
from engine.market.history import History
from engine.market.levels import levels_of
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.position import DAYS_IN_YEAR
from engine.portfolio.revaluation.exact import position_pnl
from engine.project.record.entries import BookPnl, Outcome, OutcomeDetails
from engine.project.record.journal import ClosedDay
from engine.project.record.measuring import books_of, by_row, rounded
from engine.project.record.unmoved import Unmoved
from engine.risk.attribution.factors import split_by_factor

SETTLED_BETWEEN = Code("settled-between", "note", "A position expired between two closes, and its P&L ends there.")


def measure_pnl(
    before: ClosedDay, held: Book, ageing: bool, market: Market, day: date, sold: Collection[str], job: Job
) -> tuple[Outcome, OutcomeDetails]:
    """`held` is the book of `before`. Both ends of each move come from `market`. `sold` are series no longer held."""
    history, closes = held.history, _Closes(held.history, market)
    pause = partial(job.progress, 0.5, "Pricing the previous day's positions")

    def years(until: date) -> float:
        return (until - history.as_of).days / DAYS_IN_YEAR if ageing else 0.0

    parts = dict(_by_last_day(held, day))
    moves = {until: np.nan_to_num(closes.changes(until), nan=0.0, posinf=0.0, neginf=0.0) for until in parts}
    priced = [(part, moves[until][:, None], years(until), pause) for until, part in parts.items()]
    by_position = np.sum([position_pnl(*each)[:, 0] for each in priced], axis=0)
    splits = [split_by_factor(*each) for each in priced]
    if not np.isfinite(by_position).all():
        named = listed(held.ids[place] for place in np.flatnonzero(~np.isfinite(by_position)))
        raise InputError(f"{named}, as held on {history.as_of}, cannot be priced on {day}. Check the day's prices.")
    pnl, changes = float(by_position.sum()), moves[day]
    usual = held.yearly_volatilities[-1, : len(changes)] / math.sqrt(history.days_in_year)
    sigmas = [round(float(m / u), 2) if u > 1e-12 else None for m, u in zip(changes, usual, strict=True)]
    missing = closes.missing(day) | ~np.isfinite(closes.changes(day))
    gone = history.resting_on([name for name in history.sources if name in sold or name not in market.names])
    unmoved = Unmoved(parts[day], changes, years(day), day, pnl, before.forecast.official.one_day_var)
    findings = list(unmoved.findings(missing, gone))
    for until in sorted(parts.keys() - {day}):
        ids = [held.ids[member] for sleeve in parts[until].sleeves for member in sleeve.members]
        findings.append(SETTLED_BETWEEN(f"{listed(ids)}: expired on {until}, and settled at that day's prices.", ids))
    details = OutcomeDetails(
        by_row(held, by_position),
        splits[0].names,
        rounded(np.sum([split.parts[:, 0] for split in splits], axis=0)),
        (*sigmas, *[None] * (len(splits[0].names) - len(sigmas))),
        tuple(findings),
    )
    books = tuple(BookPnl(path, float(by_position[own].sum())) for path, own in books_of(held)[0].items())
    return Outcome(before.entry.number, closes.trading_days(day), pnl, books, "", EDITION), details


def _by_last_day(held: Book, day: date) -> Iterator[tuple[date, Book]]:
    """The positions that last until `day`, and those that expire on each day before it."""
    since = held.history.as_of
    span = (day - since).days
    lives = [np.minimum(np.round(sleeve.expiries * DAYS_IN_YEAR), span) for sleeve in held.sleeves]
    for days in sorted({span, *(int(each) for own in lives for each in np.unique(own))}):
        chosen = ((sleeve, own == days) for sleeve, own in zip(held.sleeves, lives, strict=True))
        sleeves = tuple(sleeve if own.all() else sleeve.subset(own) for sleeve, own in chosen if own.any())
        yield since + timedelta(days), replace(held, sleeves=sleeves)


class _Closes:
    """Those of a book's series, from the day on which it was held."""

    def __init__(self, history: History, market: Market) -> None:
        self._history, known = history, set(market.names)
        self._names = [name for name in history.sources if name in known]
        self._dates, self._levels = levels_of(market, [market.column(name) for name in self._names])
        self._present = ~np.isnan(self._levels)
        self._start = self._factors(history.as_of)

    def changes(self, day: date) -> Floats:
        return change_between(self._start, self._factors(day), self._history.kinds)

    def missing(self, day: date) -> Flags:
        has = self._present[self._dates == np.datetime64(day)].any(axis=0)
        quoted = {name for name, own in zip(self._names, has, strict=True) if own}
        return np.array([not quoted.issuperset(self._history.sources_of(name)) for name in self._history.names])

    def trading_days(self, day: date) -> int:
        dates, history = self._dates, self._history
        between = (dates > np.datetime64(history.as_of)) & (dates < np.datetime64(day))
        between &= 2 * self._present.sum(axis=1) > len(self._names)
        return 1 + int((between & (np.is_busday(dates) | (history.calendar_days_per_day == 1))).sum())

    def _factors(self, day: date) -> Floats:
        known = self._present & (self._dates <= np.datetime64(day))[:, None]
        rows = len(self._dates) - 1 - known[::-1].argmax(axis=0)
        latest = np.where(known.any(axis=0), self._levels[rows, np.arange(len(self._names))], np.nan)
        own = dict(zip(self._names, latest, strict=True))
        routes = (self._history.routes.get(name, ((name, 1),)) for name in self._history.names)
        with np.errstate(all="ignore"):
            return np.array([math.prod(own.get(leg, np.nan) ** power for leg, power in route) for route in routes])
