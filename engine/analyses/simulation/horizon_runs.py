"""VaR by horizon, and the allowance for a position whose size wanders (Duffie and Pan §3.8 and §4.10)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.special import exprel

from engine.core.job import Job
from engine.models.jumps.shocks import PAPER_SHARES
from engine.models.jumps.terms import JUMPS
from engine.models.model import Model
from engine.risk.desk import Desk
from engine.risk.request import RiskRequest
from engine.risk.run import RiskResult, run_risk


def run_horizons(desk: Desk, request: RiskRequest, horizons: Sequence[int], job: Job) -> list[RiskResult]:
    """A whole run for each, by paths where the model has them, so each figure is the one that `var` gives."""
    results, done, total = [], 0, sum(horizons)
    for horizon in horizons:
        simulation = replace(request.simulation, horizon=horizon, scaling=None)
        results.append(
            run_risk(desk, replace(request, simulation=simulation), job.part(done / total, (done + horizon) / total))
        )
        done += horizon
    return results


def with_models(request: RiskRequest, models: Sequence[Model]) -> RiskRequest:
    names = tuple(model.name for model in models)
    return replace(request, models=replace(request.models, model=names, models=tuple(models), warnings=()))


@dataclass(frozen=True)
class WanderingSize:
    """A position that is log-normal about today's size. Both volatilities are yearly."""

    volatility: float
    correlation: float  # With the asset's return.
    asset_volatility: float

    def paper_factor(self, years: float) -> float:
        """The q of §3.8."""
        return float(exprel((2 * self.volatility**2 + self._linked) * years))

    def deviation_factor(self, years: float) -> float:
        """The ratio of standard deviations of P&L that the integral of footnote 56 gives when worked exactly."""
        asset = self.asset_volatility**2
        return math.sqrt(exprel((self.volatility**2 + self._linked + asset) * years) / exprel(asset * years))

    @property
    def _linked(self) -> float:
        return 4 * self.correlation * self.volatility * self.asset_volatility


def jump_models(typed: Model) -> list[Model]:
    """No jumps, then each kind. The paper's kinds keep their own rates and sizes."""
    untyped = replace(typed, jump_rate=None, jump_size=None, jump_share=None)
    return [
        replace(
            untyped,
            name="no jumps",
            method="monte-carlo",
            marginal="normal",
            estimator="none",
            dependence="gaussian",
            factor_marginal=(),
        ),
        *(replace(untyped if name in PAPER_SHARES else typed, name=name, jumps=name) for name in JUMPS),
    ]
