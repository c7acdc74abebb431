"""Do the prices look like prices?"""

from engine.core.findings import Finding
from engine.market.quality import fault_findings
from engine.risk.checks.case import Case, Check


def suspect_levels(case: Case) -> tuple[Finding, ...]:
    market, history = case.desk.market, case.book.history
    first, last = history.dates[case.days[0]], history.dates[case.days[-1]]
    key = market.digest, history.names, first, last
    return case.job.cache.get("suspect levels", key, lambda: fault_findings(market, history.names, first, last))


CHECKS: tuple[Check, ...] = (suspect_levels,)
