"""From plain historical VaR to a rescaling model's, one step at a time, each with the book revalued."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.core.arrays import Floats
from engine.core.job import Job
from engine.models.historical import Historical, Rescaled
from engine.models.lean import Lean
from engine.models.model import Model
from engine.models.residuals import Residuals
from engine.portfolio.book import ageing_years
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.attribution.main_run import MainRun
from engine.risk.measures import fewest_scenarios
from engine.risk.prepare import fit_model
from engine.risk.simulate import simulate

PLAIN_DAYS = 250
MOST_STAGES = 8

Name = Literal["plain", "window", "factors", "components", "book", "past-trends", "trends", "horizon"]


@dataclass(frozen=True)
class Step:
    name: Name
    days: int
    var: float
    es: float


@dataclass(frozen=True, eq=False)
class Steps:
    main: MainRun
    steps: tuple[Step, ...]  # The last has the run's own figures.
    lean: Lean | None
    by_trend: Floats  # Each factor's part of the change in one-day VaR at the step "trends".


def has_steps(model: Model) -> bool:
    return model.method == "historical" and model.volatility != "constant"


def leans(model: Model) -> bool:
    return has_steps(model) and model.rescaling == "daily" and model.lean > 0


def steps_of(main: MainRun, job: Job) -> Steps:
    """At the first confidence level."""
    book, model, simulation, confidence = main.book, main.run.model, main.request.simulation, main.estimate.confidence
    fitted: Historical = fit_model(book.history, model, job.part(0, 0))
    residuals = fitted.filtered.residuals(book.day)
    rescaled = fitted.rescaled(residuals, Sensitivities(book, lambda: job.progress(0.0, "Explaining the VaR")))
    years = ageing_years(1, book.history) if main.request.valuation.ageing else 0.0
    one_day = replace(simulation, confidence=(confidence,), horizon=1)
    steps: list[Step] = []

    def measured(name: Name, changes: Floats) -> Step:
        part = job.step(len(steps), MOST_STAGES)
        quiet = replace(part, progress=lambda fraction, stage, interim=None: part.progress(0.0, "Explaining the VaR"))
        scenarios = replace(fitted.as_scenarios(residuals, changes), dates=residuals.dates[-len(changes) :])
        if name == "plain":
            scenarios = replace(scenarios, weights=None)
        sample = simulate(book, scenarios, years, one_day, quiet).sample
        return Step(name, len(changes), sample.var(confidence), sample.es(confidence))

    for name, changes in _stages(model, residuals, rescaled, confidence):
        steps.append(measured(name, changes))
    by_trend = np.zeros(len(book.history.names))
    if lean := rescaled.lean:
        # An option book's tail can hold days on which its delta gains, so each side's lean is shared out apart.
        losing_only = measured("trends", rescaled.leaning(lean.ahead * np.array([[1.0], [0.0]])))
        changes = np.diff([steps[-2].var, losing_only.var, steps[-1].var])
        pushes, totals = lean.slopes * lean.trends, lean.ahead[:, 0]
        by_trend = np.divide(changes, totals, out=np.zeros(2), where=np.abs(totals) > math.ulp(1.0)) @ pushes
    if simulation.horizon > 1:
        steps.append(Step("horizon", simulation.horizon, main.estimate.var, main.estimate.es))
    return Steps(main, tuple(steps), lean, by_trend)


def _stages(model: Model, residuals: Residuals, rescaled: Rescaled, confidence: float) -> Iterator[tuple[Name, Floats]]:
    past, daily = residuals.changes, model.rescaling == "daily"
    # A far tail needs more than a year.
    plain = past[-max(PLAIN_DAYS, fewest_scenarios(confidence)) :]
    yield "plain", plain
    if len(past) > len(plain) or model.age_decay:
        yield "window", past
    yield "factors", rescaled.by_factor
    if daily and model.component_filter:
        yield "components", np.clip(rescaled.by_component, -rescaled.most, rescaled.most)
    if daily and model.book_filter:
        yield "book", rescaled.by_book
    if rescaled.lean:
        yield "past-trends", rescaled.leaning(np.zeros((2, 1)))
        yield "trends", rescaled.leaning()
