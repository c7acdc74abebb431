"""One model's VaR under each way of revaluing the book (Duffie and Pan, §4.8)."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.job import Job
from engine.risk.attribution.main_run import MainRun
from engine.risk.measures import Sample
from engine.risk.run import ModelRun, run_model

MOST_EXACT_PRICES = 50_000_000  # Beyond this the grid, which checks itself against exact prices, is the reference.
SIMULATED = {"full": "Full", "grid": "Grid", "delta": "Delta", "delta-gamma": "Delta-gamma"}
ANALYTIC = {"delta": "Analytic delta", "delta-gamma": "Analytic delta-gamma"}


@dataclass(frozen=True, eq=False)
class Revalued:
    name: str
    run: ModelRun
    worst_miss: float | None  # The largest gap from the reference in any one scenario.


def revaluations(main: MainRun, job: Job) -> tuple[Revalued, ...]:
    """The reference comes first. The analytic figures use the volatilities of the same model."""
    book, model, request = main.book, main.run.model, main.held_request
    assert main.run.simulated is not None
    prices = (
        sum(len(sleeve.members) * sleeve.pricer.cost for sleeve in book.sleeves) * main.run.simulated.scenarios.count
    )
    ways = [
        way
        for way in SIMULATED
        if way != "full" or prices <= MOST_EXACT_PRICES or way == request.simulation.revaluation
    ]
    runs: dict[str, ModelRun] = {}
    for index, way in enumerate(ways):
        asked = replace(request, simulation=replace(request.simulation, revaluation=way))
        runs[SIMULATED[way]] = (
            main.run if asked == request else run_model(book, model, asked, job.step(index, len(ways)))
        )
    for method, name in ANALYTIC.items():
        runs[name] = run_model(book, replace(model, method=method), request, job.part(1, 1))
    reference = next(iter(runs.values()))
    return tuple(Revalued(name, run, _worst_miss(run, reference)) for name, run in runs.items())


def _worst_miss(run: ModelRun, reference: ModelRun) -> float | None:
    if run is not reference and isinstance(run.outcome, Sample) and isinstance(reference.outcome, Sample):
        return float(np.abs(run.outcome.pnl - reference.outcome.pnl).max()) * run.scale
    return None
