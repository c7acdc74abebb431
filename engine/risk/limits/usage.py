"""Measures a book against its limits, under the first model of a run."""

from dataclasses import dataclass
from functools import cache

from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import parse_confidence
from engine.core.wording import percent
from engine.market.curves import curve_named
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.attribution.groups import in_book, part_of
from engine.risk.attribution.main_run import MainRun
from engine.risk.limits.terms import MEASURES, TAIL_MEASURES, Limit, parse_limit
from engine.risk.measures import check_count
from engine.risk.prepare import history_findings
from engine.risk.run import ModelRun
from engine.risk.stress.exposures import BASIS_POINT, exposures
from engine.risk.stress.links import root_of, widened

OPTION = "limits.limit"
NEAR = 0.9  # Of a limit, from where it is worth a finding.


@dataclass(frozen=True)
class Usage:
    limit: Limit
    name: str
    used: float  # An exposure keeps its sign, and its limit holds on both sides.

    @property
    def utilisation(self) -> float:
        return (self.used if self.limit.measure in TAIL_MEASURES else abs(self.used)) / self.limit.amount

    @property
    def breached(self) -> bool:
        # A position of exactly the limit must not breach it by the rounding of its delta.
        return self.utilisation > 1 + 1e-7


def check_limits(market: Market, main: MainRun, job: Job) -> tuple[Usage, ...]:
    """A book's VaR and ES are those that it has alone, on the same scenarios."""
    limits = [parse_limit(text) for text in dict.fromkeys(main.request.limits.limit)]

    @cache
    def holdings(path: str) -> Book:
        return part_of(main.book, in_book(main.book, path, OPTION)) if path else main.book

    @cache
    def run(path: str) -> ModelRun:
        return main.alone(holdings(path), job) if path else main.run

    @cache
    def greeks(path: str) -> Sensitivities:
        return Sensitivities(holdings(path))

    return tuple(
        _tail_usage(limit, run(limit.book))
        if limit.measure in TAIL_MEASURES
        else _factor_usage(limit, market, greeks(limit.book), main, job)
        for limit in limits
    )


def _tail_usage(limit: Limit, run: ModelRun) -> Usage:
    confidence = parse_confidence(limit.qualifier) if limit.qualifier else run.estimates[0].confidence
    if run.simulated:
        check_count(run.simulated.scenarios.count, confidence, OPTION)
    used = run.outcome.var(confidence) if limit.measure == "var" else run.outcome.es(confidence)
    return Usage(limit, f"{MEASURES[limit.measure]} {percent(confidence)}", used * run.scale)


def _factor_usage(limit: Limit, market: Market, greeks: Sensitivities, main: MainRun, job: Job) -> Usage:
    name, series = _series(limit, market)
    history = greeks.book.history
    held = [history.names.index(one) for one in series if one in history.names]
    if limit.measure == "total-exposure":
        wider = widened(market, greeks.book, series, main.request.valuation.changes)
        history_findings(wider, main.run.model)  # Refuses a further series that cuts the window short.
        used = exposures(wider, root_of(wider, main.run.model, job), greeks.delta).total[wider.names.index(name)]
    elif limit.measure == "pv01":
        if (history.kinds[held] != "absolute").any():
            raise InputError(f"{limit}: {name} is not a yield or a spread. Limit its exposure instead.", option=OPTION)
        used = greeks.delta[held].sum() * BASIS_POINT
    else:
        used = greeks.delta[held].sum()
    return Usage(limit, f"{MEASURES[limit.measure]}: {name}", float(used))


def _series(limit: Limit, market: Market) -> tuple[str, list[str]]:
    if name := market.proper_name(limit.qualifier):
        return name, [name]
    if curve := curve_named(market, limit.qualifier):
        if limit.measure != "pv01":
            raise InputError(f"{limit}: {curve[0]} is a curve. Limit its pv01, or name one tenor.", option=OPTION)
        return curve
    raise InputError(f"{limit}: the market data has no series '{limit.qualifier}'. Correct the name.", option=OPTION)
