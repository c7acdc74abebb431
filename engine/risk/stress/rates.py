"""What a basis point on each yield curve, and on each of its tenors, does to the book. Prices are exact."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.market.curves import curves
from engine.market.market import Market
from engine.market.meaning import unit_findings
from engine.portfolio.book import Book
from engine.portfolio.revaluation.exact import position_pnl
from engine.risk.attribution.factors import split_by_factor
from engine.risk.stress.units import tenor_basis_points, tenor_meanings

PARALLEL_SHIFTS = (-200, -100, -25, 25, 100, 200)


@dataclass(frozen=True, eq=False)
class CurveRisk:
    curve: str
    series: tuple[str, ...]
    key_rates: Floats
    by_position: Floats  # For one basis point on every tenor.
    parallel: Floats  # For each of `PARALLEL_SHIFTS`.
    yields: Floats  # In percent.
    findings: tuple[Finding, ...]

    @property
    def pv01(self) -> float:
        return float(self.by_position.sum())


def held_curves(market: Market, book: Book) -> dict[str, list[int]]:
    """The factors of each curve that the book depends on, shortest tenor first."""
    history = book.history
    yields = {name: factor for factor, name in enumerate(history.names) if history.kinds[factor] == "absolute"}
    found = {curve: [yields[name] for _, name in tenors if name in yields] for curve, tenors in curves(market).items()}
    return {curve: factors for curve, factors in found.items() if factors}


def curve_risks(market: Market, book: Book, job: Job) -> list[CurveRisk]:
    held, names, risks = held_curves(market, book), book.history.names, []
    for done, (curve, factors) in enumerate(held.items()):
        pause = partial(job.progress, done / len(held), "Shifting curves")
        changes = np.zeros((len(names), 1 + len(PARALLEL_SHIFTS)))
        points = tenor_basis_points(book.history, factors)
        changes[factors] = np.outer(points, [1, *PARALLEL_SHIFTS])
        pnl = position_pnl(book, changes, 0.0, pause)
        key_rates = split_by_factor(book, changes[:, :1], 0.0, pause).alone[factors, 0]
        series, yields = tuple(names[f] for f in factors), book.quotes.levels[factors] / points / 100
        findings = tuple(unit_findings(tenor_meanings(book.history, factors)))
        risks.append(CurveRisk(curve, series, key_rates, pnl[:, 0], pnl[:, 1:].sum(axis=0), yields, findings))
    return risks
