"""Historical VaR and ES of today's book in every past period, of which the worst gives the stressed figures."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from engine.core.arrays import Days, Floats, Integers
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import SettingGroup, parse_confidence, setting
from engine.market.market import Market
from engine.market.quality import fault_findings
from engine.portfolio.book import Book, ageing_years
from engine.portfolio.valuation import Valuation
from engine.risk.along_paths import pathless_findings
from engine.risk.measures import Sample, check_count
from engine.risk.run import SQUARE_ROOT_WITH_OPTIONS
from engine.risk.stress.past import Past, past_pnl


@dataclass(frozen=True)
class StressedTerms(SettingGroup):
    scope: ClassVar[str] = "stressed"

    confidence: float = setting(0.99, "0.99, 99 and 99% mean the same.", parse=parse_confidence)
    horizon: int = setting(1, "Trading days, reached by the square root of time.", low=1, high=250)
    days: int = setting(
        250, "Daily changes in a period: 250 is twelve months.", label="Period (days)", low=20, high=5000
    )


@dataclass(frozen=True, eq=False)
class Windows:
    """Period i runs from the close of `first[i]` to that of `last[i]`, and holds `pnl[opens[i]:][:days]`."""

    first: Days
    last: Days
    var: Floats
    es: Floats
    opens: Integers
    days: int
    dates: Days
    pnl: Floats
    findings: tuple[Finding, ...] = ()

    # The same few days are the tail of many periods, so the other measure settles ties, and then the latest wins.
    @property
    def worst_var(self) -> int:
        return int(np.lexsort((self.es, self.var))[-1])

    @property
    def worst_es(self) -> int:
        return int(np.lexsort((self.var, self.es))[-1])

    def days_of(self, window: int) -> tuple[Days, Floats]:
        rows = slice(self.opens[window], self.opens[window] + self.days)
        return self.dates[rows], self.pnl[rows]


def rolling_windows(market: Market, book: Book, valuation: Valuation, terms: StressedTerms, job: Job) -> Windows:
    days, past = terms.days, Past.of(market, book)
    check_count(days, terms.confidence, "stressed.days")
    years = ageing_years(1, book.history) if valuation.ageing else 0.0
    starts, pnl = past_pnl(book, past, 1, years, job.part(0, 0.6))
    opens = np.flatnonzero(starts[days - 1 :] - starts[: max(0, len(starts) - days + 1)] == days - 1)
    if not len(opens):
        raise InputError(
            f"The data has no unbroken run of {days:,} daily changes in all of the book's factors. Import a longer "
            "history, or shorten the period (--days).",
            option="stressed.days",
        )
    figures = np.empty((len(opens), 2))
    for window, first in enumerate(opens.tolist()):
        if window % 500 == 0:
            job.progress(0.6 + 0.4 * window / len(opens), "Measuring each period")
        sample = Sample(pnl[first : first + days])
        figures[window] = sample.var(terms.confidence), sample.es(terms.confidence)
    var, es = figures.T * math.sqrt(terms.horizon)
    found = Windows(
        past.dates[starts[opens]], past.dates[starts[opens] + days], var, es, opens, days, past.dates[starts + 1], pnl
    )
    worst = dict.fromkeys((found.worst_var, found.worst_es))
    findings = [
        text for i in worst for text in fault_findings(market, book.history.sources, found.first[i], found.last[i])
    ]
    if terms.horizon > 1 and book.has_options:
        findings.append(
            SQUARE_ROOT_WITH_OPTIONS(
                "The book has options, whose loss over several days the square root of time can understate."
            )
        )
    if terms.horizon > 1:
        for finding in pathless_findings(book, terms.horizon, valuation.ageing, None):
            findings.append(finding if finding.effect is None else finding.weighed(finding.effect, var.max()))
    return replace(found, findings=tuple(findings))
