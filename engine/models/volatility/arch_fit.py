"""Quasi-maximum likelihood for the GARCH family, by `arch`. Slow to import."""

from typing import Any

import numpy as np
from arch.univariate import EGARCH, Normal, ZeroMean
from arch.univariate.base import ARCHModelFixedResult
from arch.univariate.volatility import VolatilityProcess

from engine.core.arrays import Floats
from engine.core.fits import best_fit, mark_of, shaken
from engine.models.volatility.estimated import Unfit, tempered

_START_COST = 2.0  # The log-likelihood that a recursion may lose through its first day alone.
_OVERSTEP = 1e-4  # The optimiser keeps its constraints only roughly.


class CappedNormal(Normal):
    """The normal likelihood, tempered beyond `cap` standard deviations."""

    def __init__(self, cap: float) -> None:
        super().__init__()
        self._cap = cap

    def loglikelihood(self, parameters: Any, resids: Any, sigma2: Any, individual: bool = False) -> Any:
        terms = -0.5 * (np.log(2 * np.pi * sigma2) + tempered(np.square(resids) / sigma2, self._cap))
        return terms if individual else terms.sum()


class StableEgarch(EGARCH):
    """Left free, the optimiser often ends where large moves lower volatility, and that recursion does not settle."""

    def bounds(self, resids: Any) -> list[tuple[float, float]]:
        omega, _, _, beta = super().bounds(resids)
        return [omega, (0.0, 2.0), (-1.0, 1.0), beta]


def fit_process(
    process: VolatilityProcess, standardised: Floats, cap: float, second_start: Floats
) -> ARCHModelFixedResult:
    """`second_start` is tried if the optimiser fails from the start that `arch` picks.

    It sometimes reports success at a point far worse than constant volatility, which is a failure too.
    """
    likelihood = CappedNormal(cap)
    constant = likelihood.loglikelihood((), standardised, np.full(len(standardised), np.square(standardised).mean()))

    def model_of(changes: Floats) -> ZeroMean:
        return ZeroMean(changes, volatility=process, distribution=likelihood, rescale=False)

    def search() -> Floats | None:
        model = model_of(shaken(standardised))
        for start in (None, second_start):
            result = model.fit(starting_values=start, disp="off", show_warning=False, options={"maxiter": 300})
            if result.convergence_flag == 0 and result.loglikelihood > constant - _START_COST:
                return np.asarray(result.params)
        return None

    def cost(point: Floats) -> float:
        (loadings, floors), (low, high) = process.constraints(), np.transpose(process.bounds(standardised))
        inside = np.r_[loadings @ point - floors, point - low, high - point].min() > -_OVERSTEP
        return -model_of(standardised).fix(point).loglikelihood if inside else np.inf

    if (point := best_fit(process.name, mark_of(standardised), search, cost)) is None:
        raise Unfit("did not converge")
    return model_of(standardised).fix(point)


def covariance_of(result: ARCHModelFixedResult) -> Floats:
    """Bollerslev and Wooldridge's, which does not assume normal changes. NaN where the likelihood is flat."""
    try:
        return np.asarray(result.model.compute_param_cov(result.params))
    except np.linalg.LinAlgError:
        return np.full((len(result.params),) * 2, np.nan)
