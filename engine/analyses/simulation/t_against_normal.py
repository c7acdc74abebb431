"""A book's VaR under Student's t, the normal and Cornish-Fisher, as Milwidsky and Maré compare them."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.models.model import Model
from engine.portfolio.book import Book
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.presets import ModelSet, overridden
from engine.risk.request import RiskRequest, Simulation
from engine.risk.run import run_risk

LEVELS = (0.95, 0.96, 0.97, 0.98, 0.99, 0.999)
DOFS = (2.5, 3.0, 4.0, 5.0, 7.0, 10.0, 30.0)


@dataclass(frozen=True, eq=False)
class Compared:
    book: Book
    by_model: dict[str, Floats]  # The VaR at each of `LEVELS` that the model can vouch for.
    by_dof: Floats  # `DOFS` × `LEVELS`.
    findings: tuple[Finding, ...]


def compare_with_normal(desk: Desk, student: Model, valuation: Valuation, simulation: Simulation, job: Job) -> Compared:
    models = (
        replace(student, name="normal", marginal="normal", estimator="none"),
        student,
        *(replace(student, name=f"t({dof:g})", estimator="given", dof=dof) for dof in DOFS),
    )
    request = RiskRequest(valuation, ModelSet(models=models), simulation)
    result = run_risk(desk, request, job.part(0, 0.9))
    normal, fitted, *by_dof = (np.array([estimate.var for estimate in run.estimates]) for run in result.runs)
    # With the t's own window, and only up to 99%: a sample of past days cannot vouch for more.
    modified = replace(overridden("modified", {}), window=student.window, volatility=student.volatility)
    past = run_risk(
        desk, RiskRequest(valuation, ModelSet(models=(modified,)), Simulation(LEVELS[:-1])), job.part(0.9, 1)
    )
    by_model = {"normal": normal, "student-t": fitted, "modified": np.array([e.var for e in past.runs[0].estimates])}
    findings = dict.fromkeys(
        [*result.findings, *(w.within("modified") for w in past.findings if w not in result.findings)]
    )
    return Compared(result.book, by_model, np.array(by_dof), tuple(findings))
