"""The forecast that is made at a close."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from engine.core.arrays import Flags, Floats
from engine.core.corrections import EDITION
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.fits import noting_fits, stored_fits
from engine.core.job import Job
from engine.core.wording import listed
from engine.portfolio.book import Book
from engine.project.record.entries import (
    QUANTILE_SCORES,
    BookRisk,
    Forecast,
    ForecastDetails,
    LimitUse,
    Result,
    Scenario,
)
from engine.project.runs import versions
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
        by_row(book, book.values),
        by_row(book, result.runs[0].estimates[0].var_parts),
        rounded(daily[0].outcome.quantiles(ndtr(np.array(QUANTILE_SCORES))) * daily[0].scale),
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


def by_row(book: Book, amounts: Floats) -> tuple[float | None, ...]:
    by_place = dict(zip(book.places.tolist(), rounded(amounts), strict=True))
    return tuple(map(by_place.get, range(len(book.portfolio.rows))))


def rounded(amounts: Floats) -> tuple[float, ...]:
    """More digits would double the size of a day."""
    return tuple(float(f"{amount:.{DETAIL_DIGITS}g}") + 0.0 for amount in amounts.tolist())
