"""The one function behind every VaR: the window, the command line, the reports and `verify` all call it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Floats
from engine.core.cache import digest
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.settings import SETTING_UNUSED
from engine.core.wording import percent
from engine.models.importance import tilted
from engine.models.model import Model
from engine.models.scenarios import ScenarioModel
from engine.portfolio.book import Book, ageing_years
from engine.portfolio.sensitivities import Sensitivities
from engine.portfolio.valuation import Valuation
from engine.risk.along_paths import pathless_findings
from engine.risk.analytic.base import AnalyticModel
from engine.risk.analytic.with_specific import with_specific
from engine.risk.checks.case import Case
from engine.risk.checks.registry import checked
from engine.risk.desk import Desk
from engine.risk.measures import Outcome, check_count
from engine.risk.methods import ANALYTIC_METHODS
from engine.risk.prepare import first_day_used, fit_model, history_findings, open_book
from engine.risk.request import Forecast, RiskRequest, Simulation
from engine.risk.simulate import Simulated, simulate

MOST_SCENARIOS_FOR_PRECISION = 20_000_000
DOMINANT_SHARE_OF_ES = 0.25

SQUARE_ROOT_WITH_OPTIONS = Code(
    "square-root-with-options", "caution", "One day is scaled by the square root of time, on a book with options."
)
PRECISION_MISSED = Code("precision-missed", "caution", "The wanted precision cannot be reached.")
ONE_SCENARIO_DOMINATES = Code("one-scenario-dominates", "caution", "One scenario makes up over a quarter of the ES.")


@dataclass(frozen=True, eq=False)
class Estimate:
    confidence: float
    var: float
    es: float
    interval: tuple[float, float] | None
    var_parts: Floats  # By position.
    es_parts: Floats

    def scaled(self, by: float) -> "Estimate":
        interval = self.interval and (self.interval[0] * by, self.interval[1] * by)
        return Estimate(self.confidence, self.var * by, self.es * by, interval, self.var_parts * by, self.es_parts * by)


@dataclass(frozen=True, eq=False)
class ModelRun:
    model: Model
    estimates: tuple[Estimate, ...]
    outcome: Outcome  # Times `scale`, this is the P&L over the horizon.
    scale: float = 1.0
    simulated: Simulated | None = None
    fingerprint: str | None = None  # Of the first random numbers, where any are used.
    square_root: tuple[Estimate, ...] = ()  # Beside paths: what scaling one day would have said.
    findings: tuple[Finding, ...] = ()

    def scaled(self, by: float) -> "ModelRun":
        return replace(self, estimates=tuple(estimate.scaled(by) for estimate in self.estimates), scale=by)


@dataclass(frozen=True, eq=False)
class RiskResult:
    book: Book
    runs: tuple[ModelRun, ...]
    findings: tuple[Finding, ...]


def run_risk(desk: Desk, request: RiskRequest, job: Job) -> RiskResult:
    book = open_book(desk, request.valuation, job.part(0, 0.05))
    models = request.models.models
    runs = tuple(run_model(book, m, request, job.part(0.05, 1).step(i, len(models))) for i, m in enumerate(models))
    return RiskResult(book, runs, run_findings(desk, request, book, runs, job.part(1, 1)))


def run_findings(
    desk: Desk, request: RiskRequest, book: Book, runs: Sequence[ModelRun], job: Job
) -> tuple[Finding, ...]:
    models = [run.model for run in runs]
    # A trial's VaR so far must not be shown as the run's.
    quiet = replace(job, progress=lambda fraction, stage, interim=None: job.progress(fraction, "Checking the result"))

    def rerun(other: Desk, valuation: Valuation) -> float:
        trial = open_book(other, valuation, quiet)
        return run_model(trial, models[0], replace(request, valuation=valuation), quiet).estimates[0].var

    days = range(first_day_used(book.history, models), book.history.today + 1)
    horizon, var = request.simulation.horizon, runs[0].estimates[0].var
    case = Case("var", desk, request.valuation, book, job, days, models, horizon, var, rerun)
    return checked(case, *book.findings, *request.models.findings, *by_model([(r.model, r.findings) for r in runs]))


def by_model(findings: Sequence[tuple[Model, Sequence[Finding]]]) -> Iterator[Finding]:
    """Each finding once, after the names of its models unless it is true of them all."""
    names: dict[Finding, list[str]] = {}
    for model, own in findings:
        for finding in dict.fromkeys(own):
            names.setdefault(finding, []).append(model.name)
    for finding, models in names.items():
        yield finding if len(models) == len(findings) else finding.within(", ".join(models))


def run_model(book: Book, model: Model, request: RiskRequest, job: Job, like: Book | None = None) -> ModelRun:
    """`like` is another book on the same history whose scenarios this one must share, as in a what-if."""
    simulation = request.simulation
    findings = history_findings(book.history, model)
    fitted = fit_model(book.history, model, job.part(0, 0.2), factors_held(like) if like else None)
    job = job.part(0.2, 1)
    pause = partial(job.progress, 0.0, "Pricing the book")
    if model.method in ANALYTIC_METHODS:
        run = _analytic_run(Sensitivities(book, pause), model, fitted, simulation).scaled(math.sqrt(simulation.horizon))
    else:
        over = partial(_simulated_run, book, model, fitted, request, Sensitivities(like or book, pause))
        share = 1 / simulation.horizon if uses_paths(model, simulation) else 1.0
        run = over(1, job.part(0, share)).scaled(math.sqrt(simulation.horizon))
        if uses_paths(model, simulation):
            run = replace(over(simulation.horizon, job.part(share, 1)), square_root=run.estimates)
    # What is at stake is a share of this model's VaR, which need not be the run's headline.
    scaling = (
        finding if finding.effect is None else finding.weighed(finding.effect, run.estimates[0].var)
        for finding in scaling_findings(book, model, simulation, request.valuation.ageing)
    )
    return replace(run, findings=(*findings, *fitted.findings, *run.findings, *scaling))


def factors_held(book: Book) -> list[str]:
    """The factors on which some position has a size."""
    held = [np.r_[s.drivers[:, s.units != 0].ravel(), s.legs] for s in book.sleeves if s.units.any()]
    return [book.history.names[factor] for factor in np.unique(np.concatenate([np.empty(0, int), *held]))]


def uses_paths(model: Model, forecast: Forecast) -> bool:
    return forecast.horizon > 1 and forecast.scaling != "sqrt" and model.method not in ANALYTIC_METHODS


def scaling_findings(book: Book, model: Model, forecast: Forecast, ageing: bool) -> Iterator[Finding]:
    if forecast.horizon > 1 and not uses_paths(model, forecast):
        if forecast.scaling == "paths":
            yield SETTING_UNUSED(
                "An analytic model has no paths, so its figures are scaled by the square root of time."
            )
        if book.has_options:
            yield SQUARE_ROOT_WITH_OPTIONS(
                "The book has options, for which the square root of time can give less than half the true loss."
            )
        by_paths = None if model.method in ANALYTIC_METHODS else f"{forecast.scope}.scaling"
        yield from pathless_findings(book, forecast.horizon, ageing, by_paths)


def _analytic_run(greeks: Sensitivities, model: Model, fitted: AnalyticModel, simulation: Simulation) -> ModelRun:
    outcome = with_specific(fitted.outcome(greeks.book.day, greeks, simulation.drawing(1)), greeks.book, model)
    estimates = (
        Estimate(c, outcome.var(c), outcome.es(c), None, *outcome.contributions(c)) for c in simulation.confidence
    )
    return ModelRun(model, tuple(estimates), outcome, findings=outcome.findings)


def _simulated_run(
    book: Book,
    model: Model,
    fitted: ScenarioModel,
    request: RiskRequest,
    exposures: Sensitivities,
    horizon: int,
    job: Job,
) -> ModelRun:
    simulation = request.simulation
    drawing = simulation.drawing(horizon)
    years = ageing_years(horizon, book.history) if request.valuation.ageing else 0.0
    while True:
        scenarios = fitted.scenarios(book.day, drawing, exposures)
        if simulation.sampling == "importance":
            scenarios = tilted(fitted, scenarios, drawing, exposures, max(simulation.confidence))
        check_count(scenarios.count, max(simulation.confidence), "simulation.confidence")
        simulated = simulate(book, scenarios, years, simulation, job.part(0, 0.95))
        shortfall = _imprecision(simulated, simulation) / simulation.precision if simulation.precision else 0.0
        if shortfall <= 1 or scenarios.dates is not None or drawing.count >= MOST_SCENARIOS_FOR_PRECISION:
            break
        # The interval narrows with the square root of the count.
        wanted = drawing.block_size * math.ceil(drawing.blocks * min(1.15 * shortfall**2, 100))
        drawing = replace(drawing, count=min(wanted, MOST_SCENARIOS_FOR_PRECISION))
    findings = [*scenarios.findings, *simulated.findings, *_dominance_findings(simulated, simulation)]
    if shortfall > 1 and simulation.precision:
        findings.append(
            PRECISION_MISSED(
                f"A precision of {percent(simulation.precision)} is out of reach of {scenarios.count:,} scenarios."
            )
        )
    fingerprint = (
        None if scenarios.dates is not None else digest(drawing.generator(0).standard_normal(16).round(9))[:16]
    )
    estimates = _estimates(simulated, simulation.confidence, job)
    return ModelRun(model, estimates, simulated.sample, 1.0, simulated, fingerprint, findings=tuple(findings))


def _estimates(simulated: Simulated, confidences: Sequence[float], job: Job) -> tuple[Estimate, ...]:
    weights = np.hstack([simulated.tail_weights(confidence) for confidence in confidences])
    used = np.flatnonzero(weights.any(axis=1))[-1] + 1
    pause = partial(job.progress, 0.95, "Attributing")
    led = simulated.revaluer.weighted(simulated.tail[:, :used], weights[:used], pause)
    parts = 0.0 - (led + simulated.specific_parts(weights[:used], pause)).T
    sample = simulated.sample
    return tuple(
        Estimate(c, sample.var(c), sample.es(c), sample.interval(c), parts[2 * i], parts[2 * i + 1])
        for i, c in enumerate(confidences)
    )


def _imprecision(simulated: Simulated, simulation: Simulation) -> float:
    """The widest half-interval, as a share of its VaR."""
    widths = []
    for confidence in simulation.confidence:
        low, high = simulated.sample.interval(confidence) or (-math.inf, math.inf)
        widths.append((high - low) / 2 / max(abs(simulated.sample.var(confidence)), 1e-300))
    return min(max(widths), 1e6)


def _dominance_findings(simulated: Simulated, simulation: Simulation) -> Iterator[Finding]:
    sample, confidence = simulated.sample, max(simulation.confidence)
    weights = sample.es_weights(confidence)
    if len(weights) >= 50 and -weights[0] * sample.ranked[0] > DOMINANT_SHARE_OF_ES * abs(sample.es(confidence)):
        yield ONE_SCENARIO_DOMINATES(
            "One scenario makes up over a quarter of the ES, which is therefore unreliable. The VaR is not affected."
        )
