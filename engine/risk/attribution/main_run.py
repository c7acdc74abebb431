"""The run of the first model, which every attribution starts from and the window's pages share."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.core.findings import Finding
from engine.core.job import Job
from engine.models.model import Model
from engine.portfolio.book import Book
from engine.risk.desk import Desk
from engine.risk.prepare import open_book
from engine.risk.request import RiskRequest
from engine.risk.run import Estimate, ModelRun, factors_held, run_findings, run_model


@dataclass(frozen=True, eq=False)
class MainRun:
    book: Book
    request: RiskRequest
    run: ModelRun
    findings: tuple[Finding, ...] = ()

    @property
    def estimate(self) -> Estimate:
        """At the first confidence level."""
        return self.run.estimates[0]

    @property
    def held_request(self) -> RiskRequest:
        """Asks for just the scenarios that the run ended with, which a wanted precision would otherwise change."""
        if self.run.simulated is None or self.request.simulation.precision is None:
            return self.request
        count = self.run.simulated.scenarios.count
        return replace(self.request, simulation=replace(self.request.simulation, scenarios=count, precision=None))

    def alone(self, other: Book, job: Job) -> ModelRun:
        """Other positions on the same history, in the same scenarios."""
        return run_model(
            other, self.run.model, self.held_request, job, like=self.book if factors_held(self.book) else None
        )


def main_run(desk: Desk, request: RiskRequest, job: Job, model: Model | None = None) -> MainRun:
    model = model or request.models.models[0]
    book = open_book(desk, request.valuation, job.part(0, 0.05))
    run = remembered(desk, request, model, job, lambda: run_model(book, model, request, job.part(0.05, 1)))
    return MainRun(book, request, run, run_findings(desk, request, book, [run], job.part(1, 1)))


def remembered(desk: Desk, request: RiskRequest, model: Model, job: Job, make: Callable[[], ModelRun]) -> ModelRun:
    key = desk.market.digest, desk.portfolio.digest, desk.risk_table, request.valuation, model, request.simulation
    return job.cache.get("main run", key, make, keep=2)
