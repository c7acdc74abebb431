"""Every check that a result on a book goes through."""

from dataclasses import replace

from engine.core.findings import Finding
from engine.core.job import Job
from engine.market.faults import Z_99
from engine.portfolio.book import Book
from engine.portfolio.grading import Scales, graded
from engine.portfolio.valuation import Valuation
from engine.risk.checks import calendars, currencies, curves, positions, prices, proxies, series
from engine.risk.checks.case import Case, Check
from engine.risk.desk import Desk

CHECKS: tuple[Check, ...] = (
    *prices.CHECKS,
    *series.CHECKS,
    *calendars.CHECKS,
    *currencies.CHECKS,
    *curves.CHECKS,
    *positions.CHECKS,
    *proxies.CHECKS,
)


def checked(case: Case, *known: Finding) -> tuple[Finding, ...]:
    """The findings that are `known` already and those of every check, graded."""
    found = list(known)
    # A table of volatilities has no history to check or to weigh anything on.
    for check in CHECKS if case.book.history.today else ():
        case.job.progress(1.0, "Checking the result")
        found += check(case)
    return graded(found, case.book, case.headline, case.scales)


def checked_today(desk: Desk, valuation: Valuation, book: Book, job: Job, *known: Finding) -> tuple[Finding, ...]:
    """With the book's own, for a result that rests on today's levels and has no one figure to put an amount on."""
    today = book.history.today
    rough_var = Z_99 * Scales(book).deviation if today else None
    case = Case("stress", desk, valuation, book, job, range(today, today + 1), headline=rough_var)
    own = dict.fromkeys([*book.findings, *known])
    return (*graded(own, book, scales=case.scales), *(replace(each, amount=None) for each in checked(case)))
