"""Are there as many exceptions as the confidence level says?"""

import math
from typing import Any

import numpy as np
from scipy.special import bdtr, bdtrc, chdtrc, gammaln, ndtr, xlogy

from engine.backtest.checks.evidence import CheckResult, Evidence, at_least
from engine.backtest.record import Record
from engine.core.arrays import Floats


def kupiec_statistic(days: Any, count: Any, share: float) -> Floats:
    """Twice the log of how much likelier `count` exceptions are at their own rate than at `share`."""
    quiet = days - count
    return np.maximum(2 * (xlogy(count, count / (days * share)) + xlogy(quiet, quiet / (days * (1 - share)))), 0)


def kupiec(evidence: Evidence) -> CheckResult:
    record = evidence.record
    days, share, counts = record.days, record.share, np.arange(record.days + 1)
    statistics = kupiec_statistic(days, counts, share)
    ways = gammaln(days + 1) - gammaln(counts + 1) - gammaln(days - counts + 1)
    chances = np.exp(ways + counts * math.log(share) + (days - counts) * math.log1p(-share))
    return _enumerated(too_many_or_few(record), statistics, chances, record.exceptions)


def binomial(evidence: Evidence) -> CheckResult:
    record = evidence.record
    days, count, share = record.days, record.exceptions, record.share
    z = (count - days * share) / math.sqrt(days * share * (1 - share))
    nearer_tail = min(bdtr(count, days, share), bdtrc(count - 1, days, share))
    return CheckResult(too_many_or_few(record), z, float(2 * ndtr(-abs(z))), min(1.0, float(2 * nearer_tail)))


def first_failure(evidence: Evidence) -> CheckResult:
    """With no exception at all, the wait is known only to be longer than the sample."""
    days, share = evidence.record.days, evidence.record.share
    statistics = np.append(kupiec_statistic(np.arange(1, days + 1), 1, share), kupiec_statistic(days, 0, share))
    chances = (1 - share) ** np.arange(days + 1) * np.append(np.full(days, share), 1)
    first = int(evidence.observed.places[0, 0])
    soon = first < days and (first + 1) * share < 1
    words = "the first exception came too soon" if soon else "the wait for an exception was too long"
    return _enumerated(words, statistics, chances, first)


def _enumerated(words: str, statistics: Floats, chances: Floats, seen: int) -> CheckResult:
    value = float(statistics[seen])
    return CheckResult(
        words, value, float(chdtrc(1, value)), min(1.0, float(chances[at_least(statistics, value)].sum()))
    )


def too_many_or_few(record: Record) -> str:
    if record.exceptions > record.days * record.share:
        return "too many exceptions, so VaR is too low"
    return "too few exceptions, so VaR is too high"
