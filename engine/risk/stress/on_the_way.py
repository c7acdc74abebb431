"""A replay goes straight from a period's first close to its last. This finds what that passes over."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import CAUTION_EFFECT, Finding
from engine.core.wording import listed, makes
from engine.market.faults import BREAKS, Fault, as_finding
from engine.portfolio.book import Book, ageing_years
from engine.portfolio.revaluation.exact import position_pnl
from engine.portfolio.route import Route, settling_days
from engine.risk.along_paths import BARRIER_UNWATCHED, EXPIRY_IGNORED
from engine.risk.stress.crises import Period
from engine.risk.stress.moves import Move
from engine.risk.stress.past import Past


def touched_on_the_way(
    book: Book, past: Past, period: Period, move: Move, pnl: float, headline: float
) -> Iterator[Finding]:
    """`pnl` is the replay's, and `headline` the loss of the worst scenario beside it."""
    route = Route(book, _days(past, period), 0.0)
    if route.direct:
        return
    closes, end = _closes_between(past, period), move.changes[:, None]
    gaps = (position_pnl(route.book, route.rows([*closes[:, :, None], end]), 0.0) - position_pnl(book, end, 0.0))[:, 0]
    gap, size = float(gaps.sum()), max(headline, abs(pnl))
    if abs(gap) > 1e-9 * size:
        ids = [book.ids[member] for member in np.flatnonzero(np.abs(gaps) > 1e-9 * np.abs(gaps).max()).tolist()]
        size = max(size, abs(gap))
        yield BARRIER_UNWATCHED(
            f"{listed(ids)}: the barrier was passed and left during the period, which a replay does not see. Once it "
            f"has knocked, the book {makes(pnl + gap, book.base)}.",
            ids,
        ).weighed(abs(gap) / size, size)


def expired_on_the_way(
    book: Book, past: Past, replays: Sequence[tuple[Period, Move, float]], headline: float
) -> Iterator[Finding]:
    """One finding, if some replay would lose more than the `headline` once its hedges stop on their own days."""
    outcomes = [(*_settled(book, past, period, move), pnl, period) for period, move, pnl in replays]
    gap, ids, pnl, period = min(outcomes, key=lambda outcome: outcome[0] + outcome[2])
    beyond = -(pnl + gap) - headline
    size = max(abs(headline), beyond)
    if ids and beyond > CAUTION_EFFECT * size:
        yield EXPIRY_IGNORED(
            f"{listed(ids)}: counted for the whole move of {period.name}, as if it came at once. If it took as long "
            f"as it did, with each settled on expiry and not rolled, the book {makes(pnl + gap, book.base)}.",
            ids,
        ).weighed(beyond / size, size)


def _settled(book: Book, past: Past, period: Period, move: Move) -> tuple[float, list[str]]:
    """What it adds to the P&L if each position takes only the moves up to its expiry, and those that it concerns."""
    length = _days(past, period)
    days = np.full(len(book.places), length)
    for sleeve in book.sleeves:
        days[sleeve.members] = settling_days(sleeve, length, ageing_years(length, book.history))
    if not (early := days < length).any():
        return 0.0, []
    part = replace(book, sleeves=tuple(s.subset(early[s.members]) for s in book.sleeves if early[s.members].any()))
    members = np.flatnonzero(early)
    ends, columns = np.unique(days[members], return_inverse=True)
    pnl = position_pnl(part, np.vstack([_closes_between(past, period)[ends - 1], move.changes]).T, 0.0)
    return float((pnl[members, columns] - pnl[members, -1]).sum()), [book.ids[member] for member in members.tolist()]


def false_moves(
    faults: Sequence[Fault], period: Period, move: Move, total: Callable[[Move], float], headline: float
) -> Iterator[Finding]:
    """The jumps in the data that lie between the two closes and are not undone there. `total` is a move's P&L."""
    for fault in faults:
        jumps = [each.day for each in fault.distortions if each.day == each.last_day]
        inside = sum(period.first < day <= period.last for day in jumps)
        if inside % 2 and fault.kind in (*BREAKS, "spike", "wild-return") and not fault.may_be_real:
            still = np.where(move.history.resting_on([fault.series]), 0.0, move.changes)
            if gap := abs(total(replace(move, changes=still)) - total(move)):
                size = max(abs(headline), gap)
                yield as_finding([fault]).weighed(gap / size, size)


def _days(past: Past, period: Period) -> int:
    return max(past.row(period.last) - max(past.row(period.first), 0), 1)


def _closes_between(past: Past, period: Period) -> Floats:
    """Days × factors: the change so far. A factor that has no close on some day has not moved by it."""
    first = max(past.row(period.first), 0)
    between = np.arange(first + 1, past.row(period.last))
    return np.nan_to_num(past.between(np.full_like(between, first), between))
