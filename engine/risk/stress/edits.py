"""One-day VaR under normal changes whose volatilities and correlations are edited."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import SettingGroup, as_typed, parse_confidence, parse_number, setting
from engine.market.axis import ChangeAxis
from engine.market.market import Market
from engine.models.dependence.correlation import correlation
from engine.models.dependence.repair import nearest_correlation
from engine.models.scenarios import Scenarios
from engine.portfolio.book import Book, ageing_years
from engine.portfolio.sensitivities import Sensitivities
from engine.portfolio.valuation import Valuation
from engine.risk.analytic.normal import normal_outcome
from engine.risk.measures import check_count
from engine.risk.request import Simulation
from engine.risk.simulate import simulate
from engine.risk.stress.links import Links, deviations_of, root_of, symmetric_root

ALL = "all"
HIGHEST_MULTIPLE = 20


def parse_multiple(text: str) -> tuple[str, float]:
    name, _, multiple = (part.strip() for part in text.rpartition("="))
    if not name or multiple.startswith("+"):
        raise ValueError("write a series, or all, and a multiple, such as EURUSD=1.5")
    if not 0 <= (value := parse_number(multiple)) <= HIGHEST_MULTIPLE:
        raise ValueError(f"give a multiple from 0 to {HIGHEST_MULTIPLE}")
    return name, value


def parse_correlation(text: str) -> tuple[str, str, float]:
    pair, _, number = text.rpartition("=")
    first, _, second = (
        name.strip() for name in (f"{ALL}&{ALL}" if pair.strip().lower() == ALL else pair).partition("&")
    )
    if not first or not second:
        raise ValueError("write two series, or all, and a correlation, such as EURUSD & EURGBP=0.9")
    if " & " in pair:  # The name of a series may hold an ampersand, as S&P 500 does.
        first, _, second = (name.strip() for name in pair.partition(" & "))
    if abs(value := parse_number(number.strip())) > 1:
        raise ValueError("give a correlation from -1 to 1")
    return first, second, value


@dataclass(frozen=True)
class Edits(SettingGroup):
    scope: ClassVar[str] = "edits"

    scale_volatility: tuple[str, ...] = setting(
        (), "A multiple of a factor's volatility: EURUSD=2, or all=1.5.", parse=as_typed(parse_multiple), repeat=True
    )
    set_correlation: tuple[str, ...] = setting(
        (),
        "A correlation to impose: 'EURUSD & EURGBP=0.9', 'EURUSD & all=0' or all=0.5. Later ones override earlier.",
        parse=as_typed(parse_correlation),
        repeat=True,
    )
    confidence: float = setting(0.99, "0.99, 99 and 99% mean the same.", parse=parse_confidence)
    scenarios: int = setting(50_000, "Monte Carlo scenarios for each case.", low=1, high=10_000_000)


@dataclass(frozen=True)
class Case:
    name: str
    linear_var: float
    var: float
    es: float
    findings: tuple[Finding, ...]


def edited_cases(market: Market, book: Book, valuation: Valuation, links: Links, edits: Edits, job: Job) -> list[Case]:
    """As estimated; then the user's edits, if any; then three standard ones. All use the same random numbers."""
    check_count(edits.scenarios, edits.confidence, "edits.scenarios")
    root, greeks = root_of(book.history, links.model, job.part(0, 0.05)), Sensitivities(book)
    deviations, matrix = deviations_of(root), correlation(root)
    sides = np.where(greeks.delta < 0, -1.0, 1.0)
    wanted = {"As estimated": (deviations, matrix)}
    if edits.scale_volatility or edits.set_correlation:
        wanted["With your edits"] = _edited(market, book.history.names, deviations, matrix, edits)
    wanted |= {
        "Volatilities doubled": (2 * deviations, matrix),
        "No correlation": (deviations, np.eye(len(matrix))),
        "All against the book": (deviations, np.outer(sides, sides)),
    }
    forecast = Simulation(confidence=(edits.confidence,), scenarios=edits.scenarios)
    measure = partial(_case, greeks, forecast, ageing_years(1, greeks.book.history) if valuation.ageing else 0.0)
    return [measure(name, *own, job.step(done, len(wanted))) for done, (name, own) in enumerate(wanted.items())]


def _edited(
    market: Market, names: Sequence[str], deviations: Floats, matrix: Floats, edits: Edits
) -> tuple[Floats, Floats]:
    def chosen(name: str, option: str) -> list[int]:
        if (found := market.proper_name(name)) and found in names:
            return [names.index(found)]
        if name.lower() == ALL:
            return list(range(len(names)))
        raise InputError(f"The book does not depend on {name}. Name one of its factors, or {ALL}.", option=option)

    multiples, matrix = np.ones(len(names)), matrix.copy()
    for name, multiple in map(parse_multiple, edits.scale_volatility):
        multiples[chosen(name, "edits.scale_volatility")] = multiple
    for first, second, value in map(parse_correlation, edits.set_correlation):
        rows, columns = (chosen(name, "edits.set_correlation") for name in (first, second))
        if len(rows) == 1 < len(names) and rows == columns:
            raise InputError(
                f"The correlation of {first} with itself is 1. Name two series.", option="edits.set_correlation"
            )
        matrix[np.ix_(rows, columns)] = matrix[np.ix_(columns, rows)] = value
    np.fill_diagonal(matrix, 1.0)
    return deviations * multiples, matrix


def _case(
    greeks: Sensitivities, forecast: Simulation, years: float, name: str, deviations: Floats, matrix: Floats, job: Job
) -> Case:
    job.progress(0.0, name)
    repair = nearest_correlation(matrix)
    root = symmetric_root(repair.matrix) * deviations
    drawing = forecast.drawing(1)
    scenarios = Scenarios(
        drawing.count,
        drawing.blocks,
        lambda block, pause: root.T @ drawing.generator(block).standard_normal((len(root), drawing.size(block))),
        ChangeAxis(deviations),
    )
    simulated, confidence = simulate(greeks.book, scenarios, years, forecast, job), forecast.confidence[0]
    findings = (*repair.findings("The edited correlations"), *simulated.findings)
    linear = normal_outcome(root, greeks, with_gamma=False).var(confidence)
    return Case(name, linear, simulated.sample.var(confidence), simulated.sample.es(confidence), findings)
