"""The figures of one day: the forecast made at its close, and what the previous day's positions made."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
from scipy.special import ndtr

from engine.core.arrays import Flags, Floats
from engine.core.corrections import EDITION
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.fits import noting_fits, stored_fits
from engine.core.job import Job
from engine.core.wording import listed
from engine.market.changes import change_between
from engine.market.history import History
from engine.market.levels import levels_of
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.grading import graded
from engine.portfolio.position import DAYS_IN_YEAR
from engine.portfolio.revaluation.exact import position_pnl
from engine.project.record.entries import (
    QUANTILE_SCORES,
    BookPnl,
    BookRisk,
    Forecast,
    ForecastDetails,
    LimitUse,
    Outcome,
    OutcomeDetails,
    Result,
    Scenario,
)
from engine.project.runs import versions
from engine.risk.attribution.factors import split_by_factor
from engine.risk.attribution.groups import BLANK, book_tree, grouped
from engine.risk.attribution.standalone import standalone
from engine.risk.desk import Desk
from engine.risk.request import RiskRequest
from engine.risk.run import run_model
from engine.risk.run_with_limits import run_var
from engine.risk.stress.request import StressRequest
from engine.risk.stress.run import SCENARIO_LEFT_OUT, run_stress

MOST_BOOKS = 60  # Each costs a run.
DETAIL_DIGITS = 8

BOOKS_NOT_RECORDED = Code("books-not-recorded", "caution", "There are too many books to record the VaR of each.")
STRESS_NOT_RECORDED = Code("stress-not-recorded", "caution", "A day's stress scenarios could not be computed.")
PNL_PRICE_MISSING = Code(
    "pnl-price-missing", "caution", "A series has no price for the day, so its P&L counts as nothing.", doubt=1.0
)


@dataclass(frozen=True, eq=False)
class Measured:
    """The parts of both are yet to be stored, so `forecast.details` is blank."""

    book: Book
    forecast: Forecast
    details: ForecastDetails


def measure_risk(desk: Desk, request: RiskRequest, stress: StressRequest, job: Job) -> Measured:
    with noting_fits() as made:
        measured = _measured(desk, request, stress, job)
    return replace(measured, details=replace(measured.details, fits=stored_fits(made)))


def _measured(desk: Desk, request: RiskRequest, stress: StressRequest, job: Job) -> Measured:
    result = run_var(desk, request, job.part(0, 0.4))
    book, horizon = result.book, request.simulation.horizon
    one_day, daily = replace(request, simulation=replace(request.simulation, horizon=1)), result.runs
    if horizon > 1:
        daily = tuple(run_model(book, run.model, one_day, job.part(0.4, 0.5)) for run in result.runs)
    results = tuple(
        Result(own.var, own.es, short.var, short.es, run.model.name, own.confidence)
        for run, daily_run in zip(result.runs, daily, strict=True)
        for own, short in zip(run.estimates, daily_run.estimates, strict=True)
    )
    chosen, left_out = books_of(book)
    books = []
    for index, (path, own) in enumerate(chosen.items()):
        step = job.part(0.5, 0.8).step(index, len(chosen))
        long, short = (
            results[0] if own.all() else standalone(desk, each, book, own, step) for each in (request, one_day)
        )
        one_day_tail = (results[0].one_day_var, results[0].one_day_es) if own.all() else (short.var, short.es)
        books.append(BookRisk(long.var, long.es, *one_day_tail, path, float(book.values[own].sum())))
    limits = tuple(
        LimitUse(str(u.limit), u.name, u.limit.book, u.base, u.limit.amount, u.used, u.utilisation, bool(u.breached))
        for u in result.limits
    )
    scenarios, findings = _stressed(desk, stress, result.findings, job.part(0.8, 1))
    if left_out:
        findings.append(
            BOOKS_NOT_RECORDED(f"No VaR is recorded for {listed(left_out)}: the most is {MOST_BOOKS} books.")
        )
    details = ForecastDetails(
        _by_row(book, book.values),
        _by_row(book, result.runs[0].estimates[0].var_parts),
        _rounded(daily[0].outcome.quantiles(ndtr(np.array(QUANTILE_SCORES))) * daily[0].scale),
        scenarios,
        (*result.findings, *findings),
        versions(),
    )
    value = float(book.values.sum())
    return Measured(book, Forecast(book.base, horizon, value, results, tuple(books), limits, "", EDITION), details)


def books_of(book: Book) -> tuple[dict[str, Flags], list[str]]:
    """The positions of each book and of each book above it, and the smallest of the deepest books if there are many."""
    leaves, groups = grouped(book, "book")
    tree = {} if leaves == [BLANK] else book_tree(leaves)
    sizes = np.bincount(groups, np.abs(book.values))
    kept = set(sorted(tree, key=lambda path: (path.count("/"), -sizes[tree[path]].sum()))[:MOST_BOOKS])
    return {p: np.isin(groups, own) for p, own in tree.items() if p in kept}, [p for p in tree if p not in kept]


def _stressed(
    desk: Desk, request: StressRequest, known: Iterable[Finding], job: Job
) -> tuple[tuple[Scenario, ...], list[Finding]]:
    """A scenario that no longer applies must not keep the VaR from being recorded."""
    try:
        result = run_stress(desk, request, job)
    except InputError as error:
        return (), [STRESS_NOT_RECORDED(f"No stress scenario is recorded. {error}")]
    codes = {finding.code for finding in known}
    grave = (f for f in result.findings if f.severity == "serious" or f.code == SCENARIO_LEFT_OUT.name)
    doubts = [f for f in grave if f.code not in codes]
    findings = [replace(f.within("Stress"), severity="caution", amount=None) for f in doubts]
    return tuple(Scenario(each.name, each.pnl) for each in result.scenarios), findings


def measure_pnl(
    held: Book, ageing: bool, follows: int, market: Market, day: date, job: Job
) -> tuple[Outcome, OutcomeDetails]:
    """`held` is the book as it was priced at the previous close, and `market` what is known at this one.

    Both ends of each move come from `market`, so a history that was restated for a split makes no false loss.
    """
    history = held.history
    before, after, missing, trading_days = _ends(history, market, day)
    changes = np.nan_to_num(change_between(before, after, history.kinds), nan=0.0, posinf=0.0, neginf=0.0)[:, None]
    unmoved = ~np.isfinite(change_between(before, after, history.kinds))
    years = (day - history.as_of).days / DAYS_IN_YEAR if ageing else 0.0
    pause = partial(job.progress, 0.5, "Pricing the previous day's positions")
    by_position, split = position_pnl(held, changes, years, pause)[:, 0], split_by_factor(held, changes, years, pause)
    if not np.isfinite(by_position).all():
        named = listed(held.ids[place] for place in np.flatnonzero(~np.isfinite(by_position)))
        raise InputError(f"{named}, as held on {history.as_of}, cannot be priced on {day}. Check the day's prices.")
    usual = held.yearly_volatilities[-1, : len(changes)] / math.sqrt(history.days_in_year)
    sigmas = [round(float(m / u), 2) if u > 1e-12 else None for m, u in zip(changes[:, 0], usual, strict=True)]
    lacking = [name for name, gone in zip(history.names, missing | unmoved, strict=True) if gone]
    details = OutcomeDetails(
        _by_row(held, by_position),
        split.names,
        _rounded(split.parts[:, 0]),
        (*sigmas, *[None] * (len(split.names) - len(sigmas))),
        graded(_missing_findings(lacking, history.as_of, day), held),
    )
    books = tuple(BookPnl(path, float(by_position[own].sum())) for path, own in books_of(held)[0].items())
    return Outcome(follows, trading_days, float(by_position.sum()), books, "", EDITION), details


def _ends(history: History, market: Market, day: date) -> tuple[Floats, Floats, Flags, int]:
    """Each factor's levels at the two closes, whether it lacks the later one, and the trading days between them."""
    names = [name for name in history.sources if name in market.names]
    dates, levels = levels_of(market, [market.column(name) for name in names])
    present, since, until = ~np.isnan(levels), np.datetime64(history.as_of), np.datetime64(day)

    def latest(limit: np.datetime64) -> dict[str, float]:
        known = present & (dates <= limit)[:, None]
        rows = len(dates) - 1 - known[::-1].argmax(axis=0)
        return dict(zip(names, np.where(known.any(axis=0), levels[rows, np.arange(len(names))], np.nan), strict=True))

    def factors(own: dict[str, float]) -> Floats:
        legs = (history.routes.get(name, ((name, 1),)) for name in history.names)
        return np.array([np.prod([own.get(leg, np.nan) ** power for leg, power in route]) for route in legs])

    quoted = {name for name, has in zip(names, present[dates == until].any(axis=0), strict=True) if has}
    missing = np.array([not quoted.issuperset(history.sources_of(name)) for name in history.names])
    between = (dates > since) & (dates < until) & (2 * present.sum(axis=1) > len(names))
    between &= np.is_busday(dates) | (history.calendar_days_per_day == 1)
    with np.errstate(all="ignore"):
        return factors(latest(since)), factors(latest(until)), missing, 1 + int(between.sum())


def _missing_findings(names: list[str], since: date, day: date) -> Iterator[Finding]:
    if names:
        yield PNL_PRICE_MISSING(
            f"{listed(names)}: held on {since}, with no price for {day}. The P&L leaves out its latest move.",
            names,
        )


def _by_row(book: Book, amounts: Floats) -> tuple[float | None, ...]:
    by_place = dict(zip(book.places.tolist(), _rounded(amounts), strict=True))
    return tuple(map(by_place.get, range(len(book.portfolio.rows))))


def _rounded(amounts: Floats) -> tuple[float, ...]:
    """More digits would double the size of a day."""
    return tuple(float(f"{amount:.{DETAIL_DIGITS}g}") + 0.0 for amount in amounts.tolist())
