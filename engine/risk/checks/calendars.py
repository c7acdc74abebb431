"""Do the book's series keep the same days and hours?"""

from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.findings import Code, Cure, Finding
from engine.core.wording import counted, listed
from engine.market.calendars import days_out, redated
from engine.market.closes import Lag, lags
from engine.market.history import ENOUGH_CHANGES, History
from engine.market.levels import as_imported
from engine.risk.checks.case import Case, Check

LEAST_DISTORTION = 0.03  # Of the book's volatility. Less is not worth a second run.
PLAIN_DISTORTION = 0.25  # So much needs no test of significance, which one bad day could not pass.
PLAIN_ERRORS = 4.0  # Standard errors by which a P&L that depends on the day before shows it beyond doubt.
SUSPECTS = 20  # The riskiest factors, which are compared with all the others.
FEWEST_DAYS_OUT = 20
DAY_OUT_CORRELATION, DAY_OUT_RATIO = 0.4, 8.0  # With the day before; and that over the one with the same day.

HOLIDAYS_DIFFER = Code(
    "holidays-differ",
    "caution",
    "One side of a hedge stands still on its holidays while the other moves, which looks like risk.",
    graded=True,
)
CLOSES_DIFFER = Code(
    "closes-differ",
    "caution",
    "A series follows another a day later, as when their markets close at different hours.",
    graded=True,
)
DATES_A_DAY_OUT = Code(
    "dates-a-day-out", "caution", "A series' dates look a day early or late, as a time zone can make them.", graded=True
)
COMMON_CALENDAR = Cure("Use only common dates", "common", "valuation.calendar")
SYNCHRONISE = Cure("Synchronise the closes", "synchronised", "valuation.closes")


def holidays(case: Case) -> Iterator[Finding]:
    """Compares the book's daily P&L with that between the dates on which every series has a value."""
    history = case.book.history
    if case.purpose == "stress" or history.filled is None:
        return
    filled = history.filled[case.days[0] : case.days[-1] + 1]
    common = np.flatnonzero(~filled.any(axis=1))
    if len(common) in (0, 1, len(filled)):
        return
    pnl = (_changes(case, 0) @ case.scales._greeks.delta)[common[0] : common[-1]]
    starts = common[:-1] - common[0]
    joined = np.square(np.add.reduceat(pnl, starts))
    excess = np.add.reduceat(np.square(pnl), starts) - joined
    if excess.sum() <= 0:
        return
    effect = 1 - float(np.sqrt(joined.sum() / (joined.sum() + excess.sum())))
    if effect < LEAST_DISTORTION or (effect < PLAIN_DISTORTION and excess.sum() < 2 * np.linalg.norm(excess)):
        return
    weights = filled.sum(axis=0) * np.square(_risks(case))
    names = [history.names[factor] for factor in np.argsort(-weights, kind="stable") if weights[factor]]
    if names[0] in _misdated(case) and any(finding.effect for finding in shifted_weeks(case)):
        return  # Those are no holidays, and common dates would keep the error.
    finding = HOLIDAYS_DIFFER(
        f"{listed(names)}: on {counted(len(filled) - len(common), 'day')} a holiday holds one side of a hedge still "
        "while the other moves, which overstates the risk. Use only the dates that all series have in common "
        "(--calendar common).",
        names,
        remedies=[COMMON_CALENDAR],
    )
    yield case.measured(finding.weighed(effect))


def closing_hours(case: Case) -> Iterator[Finding]:
    """News that reaches some factors a day late makes the book's P&L depend on that of the day before."""
    history = case.book.history
    if case.purpose == "stress" or history.closes != "quoted" or history.today < ENOUGH_CHANGES // 2:
        return
    changes = _changes(case, 4 * ENOUGH_CHANGES)
    pnl = changes @ case.scales._greeks.delta
    if not pnl.any():
        return
    products = pnl[1:] * pnl[:-1]
    effect = abs(max(1 + 2 * float(products.sum() / (pnl @ pnl)), 0) ** 0.5 - 1)
    if effect < LEAST_DISTORTION:
        return
    misdated = history.resting_on(_misdated(case))
    plain = bool(abs(products.sum()) > PLAIN_ERRORS * np.linalg.norm(products))
    found = lags(changes, np.argsort(-_risks(case), kind="stable")[:SUSPECTS], plain)
    if not (found := [lag for lag in found if not (misdated[lag.follower] or misdated[lag.leader])]):
        return
    finding = _lag_finding(history, found)
    # From one close to the next, the book is marked at these very prices: it is longer horizons that are wrong.
    matters = case.horizon > 1 or finding.code == DATES_A_DAY_OUT.name
    yield case.measured(finding.weighed(effect)) if matters else finding


def _lag_finding(history: History, found: list[Lag]) -> Finding:
    first = found[0]
    follower, leader = history.names[first.follower], history.names[first.leader]
    names = [history.names[lag.follower] for lag in found]
    seen = (
        f"{follower} follows {leader} a day later: their correlation is {first.next_day:.2f} a day apart and "
        f"{first.same_day:.2f} on the same date."
    )
    if others := names[1:]:
        seen += f" {listed(others)} {'lags' if len(others) == 1 else 'lag'} too."
    if abs(first.next_day) > max(DAY_OUT_CORRELATION, DAY_OUT_RATIO * abs(first.same_day)):
        return DATES_A_DAY_OUT(
            f"{seen} The dates of one of them may be a day out, through a time zone. Correct them in the file, or "
            "synchronise the closes (--closes synchronised).",
            [*names, leader],
            remedies=[SYNCHRONISE],
        )
    return CLOSES_DIFFER(
        f"{seen} Markets that close at different hours look less alike than they are, which misstates the risk over "
        "more than a day. Synchronise the closes (--closes synchronised).",
        names,
        remedies=[SYNCHRONISE],
    )


def shifted_weeks(case: Case) -> Iterator[Finding]:
    """Some markets do trade from Sunday to Thursday, so the book's other series are asked which dates fit."""
    if not (names := _misdated(case)):
        return
    history, market = case.book.history, case.desk.market
    others = ~history.resting_on(names)
    fits = np.array([_fits(case, name, others) for name in names])
    error = 1 / np.sqrt(min(history.today, 2 * ENOUGH_CHANGES))
    gain = float(np.mean(fits[:, 1] - fits[:, 0])) / error
    if gain < -4:
        return
    dates = as_imported(market, names[0])[0]
    week, way = ("Sunday to Thursday", "early") if days_out(dates).sum() < 0 else ("Tuesday to Saturday", "late")
    files = {market.series[market.column(name)].source or name: name for name in reversed(names)}
    cures = [Cure(f"Move the dates of {file}", f"redate:{name}") for file, name in reversed(files.items())]
    finding = DATES_A_DAY_OUT(
        f"{listed(names)}: weeks run from {week}. Unless the market trades on those days, a time zone has made the "
        f"dates a day {way}, and they do not line up with those of other series. Move them (--remedy {cures[0].text}).",
        names,
        remedies=cures,
        severity="caution" if others.any() else "note",
    )
    if gain > 4:
        measured = case.measured(finding, cures)
        yield finding.weighed(case.scales.effect(names, 0.5) or 0.0) if measured is finding else measured
    else:
        yield finding


def _misdated(case: Case) -> list[str]:
    market, history = case.desk.market, case.book.history
    recent = (market.dates >= history.dates[max(0, history.today - 2 * ENOUGH_CHANGES)]) & (
        market.dates <= history.dates[-1]
    )
    weekend = market.values[recent & ~np.is_busday(market.dates)]
    quoted = {market.names[column] for column in np.flatnonzero(~np.isnan(weekend).all(axis=0)).tolist()}
    return [
        name
        for name in history.sources
        if name in quoted
        and np.count_nonzero(days_out(market.dates[recent & ~np.isnan(market.values[:, market.column(name)])]))
        >= FEWEST_DAYS_OUT
    ]


def _fits(case: Case, name: str, others: Flags) -> tuple[float, float]:
    """The series' closest correlation with one of the `others`: as it is dated, and once its dates are moved."""
    market, history = case.desk.market, case.book.history
    days, changes = history.dates[1:][-2 * ENOUGH_CHANGES :], history.changes[-2 * ENOUGH_CHANGES :, others]
    fits = []
    for version in market, redated(market, market.column(name)):
        dates, _, moves, _ = as_imported(version, name)
        _, rows, own = np.intersect1d(days, dates[1:], return_indices=True)
        sizes = np.linalg.norm(changes[rows], axis=0) * np.linalg.norm(moves[1:][own])
        fits.append(float((np.abs(moves[1:][own] @ changes[rows]) / np.maximum(sizes, 1e-300)).max(initial=0.0)))
    return fits[0], fits[1]


def _changes(case: Case, fewest: int) -> Floats:
    """Those of the days in use, and earlier ones to make up the `fewest`."""
    first, last = case.days[0], case.days[-1]
    return case.book.history.changes[max(0, min(first, last - fewest)) : last]


def _risks(case: Case) -> Floats:
    """Of each factor alone."""
    return np.abs(case.scales._greeks.delta) * np.sqrt(
        np.square(case.book.history.changes[-ENOUGH_CHANGES:]).mean(axis=0)
    )


CHECKS: tuple[Check, ...] = (holidays, shifted_weeks, closing_hours)
