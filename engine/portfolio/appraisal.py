"""A book that is still being edited: the rows that can be priced are valued, and the others say what is wrong."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError, Problem
from engine.core.findings import Finding, gravest_first
from engine.core.job import Job
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.build import build_book, history_for
from engine.portfolio.grading import graded
from engine.portfolio.greeks import FIGURES, Path, book_totals, greeks
from engine.portfolio.plan import plan_book
from engine.portfolio.position import Faults
from engine.portfolio.reconciliation import Reconciliation
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation


@dataclass(frozen=True, eq=False)
class Appraisal:
    portfolio: Portfolio
    figures: Floats  # Rows × `FIGURES`, all NaN in a row that is not valued.
    totals: dict[Path, tuple[int, Floats]]
    problems: dict[int, list[Problem]]  # By row, in order.
    error: InputError | None = None  # What kept every row from being valued.
    base: str | None = None
    as_of: date | None = None
    findings: tuple[Finding, ...] = ()
    reconciliation: Reconciliation | None = None


def appraise(portfolio: Portfolio, market: Market, valuation: Valuation, job: Job) -> Appraisal:
    faults = Faults(portfolio)
    figures = np.full((len(portfolio.rows), len(FIGURES)), np.nan)
    try:
        book = _book(portfolio, market, valuation, faults, job)
    except InputError as error:
        return Appraisal(portfolio, figures, {}, _by_row(faults), error)
    problems = _by_row(faults)
    with np.errstate(all="ignore"):  # Faulty rows are priced too, on whatever terms they have.
        figures[book.places] = greeks(book, partial(job.progress, 0.7, "Working out the Greeks"))
    figures[list(problems)] = np.nan
    valued = np.flatnonzero(~np.isnan(figures[:, 0]))
    books = portfolio.cells("book")
    totals = book_totals([books[place] for place in valued.tolist()], figures[valued])
    findings = (*book.findings, *book.history.findings)
    findings = gravest_first(findings if problems else graded(findings, book))
    return Appraisal(
        portfolio, figures, totals, problems, None, book.base, book.history.as_of, findings, book.reconciliation
    )


def _book(portfolio: Portfolio, market: Market, valuation: Valuation, faults: Faults, job: Job) -> Book:
    if not market.series:
        raise InputError("There is no market data yet, so nothing can be valued.")
    plan = plan_book(portfolio, market, valuation, faults, partial(job.progress, 0.1, "Reading positions"))
    history = history_for(plan, market, valuation, job.cache)
    history.check_window(None)
    return build_book(plan, history, valuation, faults, partial(job.progress, 0.4, "Pricing positions"))


def _by_row(faults: Faults) -> dict[int, list[Problem]]:
    problems: dict[int, list[Problem]] = {}
    for problem in sorted(faults.problems, key=lambda problem: problem.row or 0):
        problems.setdefault(problem.row or 0, []).append(problem)
    return problems
