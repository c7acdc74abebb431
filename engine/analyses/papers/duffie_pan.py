"""Duffie and Pan (1997), "An overview of value at risk"."""

import math
from collections.abc import Mapping

import numpy as np

from engine.analyses.papers.beside import beside
from engine.analyses.papers.duffie_pan_examples import TAIL, VOLATILITY, Example
from engine.analyses.simulation.horizon_runs import WanderingSize
from engine.analyses.simulation.scenario_bound import Mistake
from engine.core.job import Job
from engine.core.wording import percent
from engine.documents.document import Axis, Chart, Curve, Section, SideBySide, Table

PLAIN, RARE, SMALLER = Example(), Example(1, 0.10), Example(2, 0.05)
DAYS_A_YEAR = 250


def duffie_pan(job: Job) -> Section:
    return Section("Duffie and Pan (1997)", [_vars(), _sizes(), _scenarios(), _term_structures()])


def _table(title: str, heading: str, rows: Mapping[str, tuple[float, float]], decimals: int, note: str) -> Table:
    printed, rebuilt = zip(*rows.values(), strict=True)
    return beside(title, heading, list(rows), {"": (printed, rebuilt)}, decimals, note)


def _vars() -> Table:
    rows = {
        "The asset": (6.45, PLAIN.asset_var),
        "The asset, with 1 jump a year of 10%": (6.61, RARE.asset_var),
        "The put": (69.68, PLAIN.put_var),
        "The put, by delta": (105.53, PLAIN.put_var_by_delta),
        "The put, with 2 jumps a year of 5%": (74.09, SMALLER.put_var),
    }
    note = (
        f"Volatility is {percent(VOLATILITY)}. The put runs for a year and is struck at 80% of the forward; §3.1 "
        "misprints its VaR as 69.28. The last value cannot be reproduced: ours uses Merton's prices, as the paper says."
    )
    return _table("§2.4, §3.1 and §3.2: the two-week 99% VaR of 100", "Position", rows, 3, note)


def _sizes() -> Table:
    worst, unlinked = (WanderingSize(0.2 * math.sqrt(365), correlation, 0.5) for correlation in (1, 0))
    rows = {
        "One day, correlation 1": (1.1, worst.paper_factor(1 / DAYS_A_YEAR)),
        "Two weeks, correlation 1": (2.2, worst.paper_factor(2 / 52)),
        "Two weeks, no correlation": (1.5, unlinked.paper_factor(2 / 52)),
    }
    note = "The printed 1.5 does not follow from the paper's formula."
    return _table("§3.8: the factor for a position whose size moves by 20% a day", "Case", rows, 3, note)


def _scenarios() -> Table:
    rows = {
        percent(level): (printed, Mistake(0.95, level).enough(0.99)) for level, printed in ((0.975, 576), (0.96, 4600))
    }
    note = (
        "For a true confidence of 95%, and 99% certainty. The printed 4,600 does not follow from the paper's formula."
    )
    return _table("Appendix B: enough scenarios", "Mistaken for", rows, 0, note)


def _term_structures() -> SideBySide:
    days = np.unique(np.geomspace(1, DAYS_A_YEAR, 60).round())
    laws = {
        f"{case.intensity:g} a year of {case.jump_size:.1%}": [case.law(day / DAYS_A_YEAR) for day in days]
        for case in (RARE, SMALLER, Example(3, 0.0333))
    }
    kurtosis = [Curve(name, days, np.array([law.kurtosis for law in own])) for name, own in laws.items()]
    critical = [Curve(name, days, np.array([law.quantile(1 - TAIL) for law in own])) for name, own in laws.items()]
    x = Axis("Horizon in trading days", "integer", log=True)
    return SideBySide(
        [
            Chart("Figure 10: kurtosis under jumps", x, Axis("Kurtosis", log=True), kurtosis),
            Chart("Figure 11: the 99% point under jumps", x, Axis("Standard deviations"), critical),
        ]
    )
