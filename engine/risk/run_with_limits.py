"""A run with its limits measured, and split by factor where that is cheap."""

from dataclasses import dataclass

from engine.core.job import Job
from engine.risk.attribution.components import FactorParts, factor_parts, splits_cheaply
from engine.risk.attribution.main_run import MainRun, remembered
from engine.risk.attribution.steps import Steps
from engine.risk.desk import Desk
from engine.risk.limits.usage import Usage, check_limits, limit_findings
from engine.risk.request import RiskRequest
from engine.risk.run import RiskResult, run_risk


@dataclass(frozen=True, eq=False)
class VarResult(RiskResult):
    limits: tuple[Usage, ...]
    by_factor: FactorParts | None  # Left to the study of drivers where it would slow the run.
    steps: Steps | None = None  # For a report, and a model that leans.


def run_var(desk: Desk, request: RiskRequest, job: Job) -> VarResult:
    share = 0.6 if request.limits.limit else 1.0
    result = run_risk(desk, request, job.part(0, share))
    first = result.runs[0]
    remembered(desk, request, first.model, job, lambda: first)
    main = MainRun(result.book, request, first)
    limits = check_limits(desk, main, job.part(share, 1))
    by_factor = factor_parts(main, job.part(1, 1)) if splits_cheaply(main) else None
    findings = (*result.findings, *limit_findings(limits, result.book, result.findings))
    return VarResult(result.book, result.runs, findings, limits, by_factor)
