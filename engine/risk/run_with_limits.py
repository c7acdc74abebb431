"""A run with its limits measured, and split by factor where that is cheap."""

from dataclasses import dataclass, replace

from engine.core.job import Job
from engine.risk.attribution.components import FactorParts, factor_parts, splits_cheaply
from engine.risk.attribution.main_run import MainRun, remembered
from engine.risk.desk import Desk
from engine.risk.limits.usage import Usage, check_limits
from engine.risk.request import RiskRequest
from engine.risk.run import RiskResult, run_risk
from engine.risk.stress.links import market_of


@dataclass(frozen=True, eq=False)
class VarResult(RiskResult):
    limits: tuple[Usage, ...]
    by_factor: FactorParts | None  # Left to the study of drivers where it would slow the run.


def run_var(desk: Desk, request: RiskRequest, job: Job) -> VarResult:
    share = 0.6 if request.limits.limit else 1.0
    result = run_risk(desk, request, job.part(0, share))
    first = result.runs[0]
    remembered(desk, request, first.model, job, lambda: first)
    main = MainRun(result.book, request, first)
    # A sub-book's VaR so far must not be shown as the run's.
    quiet = replace(job, progress=lambda fraction, stage, interim=None: job.progress(fraction, stage))
    limits = check_limits(market_of(desk, result.book), main, quiet.part(share, 1))
    by_factor = factor_parts(main, job.part(1, 1)) if splits_cheaply(main) else None
    return VarResult(result.book, result.runs, result.findings, limits, by_factor)
