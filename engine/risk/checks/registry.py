"""Every check that a result on a book goes through."""

from engine.core.findings import Finding
from engine.portfolio.grading import graded
from engine.risk.checks import calendars, currencies, positions, prices, proxies, series
from engine.risk.checks.case import Case, Check

CHECKS: tuple[Check, ...] = (
    *prices.CHECKS,
    *series.CHECKS,
    *calendars.CHECKS,
    *currencies.CHECKS,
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
