"""Log-autoregressive volatility, log σ²(t) = α + γ·log σ²(t−1) + κ·z(t) (Duffie and Pan, equation 2.3).

The log of a squared change is log σ² plus noise, so a Kalman filter gives both the estimates and the forecasts.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Floats
from engine.core.fits import best_fit, bounded, mark_of, shaken
from engine.models.volatility.estimated import Dynamics, Estimate, Unfit, capped_mean_square, typical_size
from engine.models.volatility.garch import INTEGRATED, recursed

OFFSET = 0.02  # Fuller's, as a share of the variance: it gives a day with no change a finite logarithm.
_SLOPE = 1 - math.sqrt(math.pi * OFFSET / 8)  # The offset flattens the response to log σ² by this much.
_LEVEL_ROUNDS = 8


def log_squares(changes: Floats, offset: Floats | float) -> Floats:
    padded = np.square(changes) + offset
    return (np.log(padded) - offset / padded) / _SLOPE


def uncertainty(gamma: Floats, kappa: Floats, noise: Floats) -> Floats:
    """The variance of tomorrow's log σ² once the filter has settled: the root of Riccati's equation."""
    half = (kappa**2 - noise**2 * (1 - gamma**2)) / 2
    return half + np.sqrt(half**2 + (kappa * noise) ** 2)


def _departures(signals: Floats, gamma: Floats, kappa: Floats, noise: Floats) -> Floats:
    """Each day's forecast of log σ², less its long-run mean."""
    unknown = uncertainty(gamma, kappa, noise)
    gain = unknown / (unknown + noise**2)
    return recursed(gamma * gain * signals, gamma * (1 - gain), np.zeros(len(gamma)))


class Stochastic(Dynamics):
    title = "stochastic volatility"
    seconds = 0.1

    @classmethod
    def estimate(cls, changes: Floats, cap: float) -> Estimate:
        offset = OFFSET * typical_size(changes) ** 2
        signals = log_squares(changes, offset)
        values, errors = _kalman_fit(signals - signals.mean())
        gamma, kappa, noise = values[:, None]
        if abs(gamma[0]) > INTEGRATED:
            raise Unfit("is explosive")
        # The mean of the noise depends on the tails, so the level is set by the squares and not by their logs.
        shape = np.exp(_departures((signals - signals.mean())[:, None], gamma, kappa, noise)[:-1, 0])
        level = typical_size(changes) ** 2
        for _ in range(_LEVEL_ROUNDS):
            level *= float(capped_mean_square(changes, level * shape, cap))
        alpha = (1 - gamma) * (math.log(level) - uncertainty(gamma, kappa, noise) / 2)
        names = ("gamma", "kappa", "noise")
        found = {"alpha": float(alpha[0]), **dict(zip(names, values.tolist(), strict=True))}
        return Estimate(
            found | {"offset": offset, "centre": float(signals.mean())}, dict(zip(names, errors.tolist(), strict=True))
        )

    @property
    def terms(self) -> Floats:
        """The long-run mean of log σ², γ, κ, and the uncertainty in tomorrow's log σ²."""
        alpha, gamma, kappa, noise = map(self.row, ("alpha", "gamma", "kappa", "noise"))
        return np.array([alpha / (1 - gamma), gamma, kappa, uncertainty(gamma, kappa, noise)])

    def variances(self, changes: Floats) -> Floats:
        mean, gamma, kappa, unknown = self.terms
        signals = log_squares(changes, self.row("offset")) - self.row("centre")
        return np.exp(mean + unknown / 2 + _departures(signals, gamma, kappa, self.row("noise")))

    def path(self, variances: Floats) -> "StochasticPath":
        mean, gamma, kappa, unknown = self.terms[:, :, None]
        return StochasticPath(mean, gamma, kappa, np.log(variances[:, None]) - unknown / 2, unknown)

    def expected(self, variances: Floats, days: int) -> Floats:
        """The terms of equation 2.4, with allowance for not knowing today's volatility."""
        mean, gamma, kappa, unknown = self.terms
        fading, steady = gamma ** np.arange(days)[:, None], kappa**2 / (1 - gamma**2)
        departure = np.log(variances) - unknown / 2 - mean
        return np.exp(mean + fading * departure + (steady + (unknown - steady) * fading**2) / 2)


def _kalman_fit(signals: Floats) -> tuple[Floats, Floats]:
    """γ, κ and the standard deviation of the noise, then their standard errors."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    model = SARIMAX(signals, order=(1, 0, 0), measurement_error=True)
    least = float(log_squares(ndtri(np.linspace(0, 1, 2001)[1:-1]), OFFSET).var())
    fixed = {"var.measurement_error": least}

    def search() -> Floats | None:
        found = model.fit(shaken([0.97, least, 0.02]), disp=False, maxiter=200, cov_type="none")
        if found.params[1] < least * 0.8:
            # Less noise than normal shocks give can only be noise taken for volatility.
            with model.fix_params(fixed):
                found = model.fit(shaken([0.97, 0.02]), includes_fixed=False, disp=False, maxiter=200, cov_type="none")
        return found.params if found.mle_retvals["converged"] else None

    cost = bounded(lambda point: -model.loglike(point), [(-1, 1), (least * 0.8, np.inf), (0, np.inf)])
    if (point := best_fit("stochastic volatility", mark_of(signals), search, cost)) is None:
        raise Unfit("did not converge")
    with model.fix_params(fixed if point[1] == least else {}):
        result = model.filter(point, includes_fixed=True, cov_type="opg")
    gamma, (noise, kappa) = result.params[0], np.sqrt(result.params[1:])
    return np.array([gamma, kappa, noise]), result.bse[[0, 2, 1]] / np.array([1, 2 * kappa, 2 * noise])


@dataclass(eq=False)
class StochasticPath:
    """All factors share one shock to volatility a day, for the reason given in `RegimePath`."""

    mean: Floats
    gamma: Floats
    kappa: Floats
    logs: Floats
    unknown: Floats | float  # The variance of `logs`: none once a path has drawn its own.

    def variances(self) -> Floats:
        return np.exp(self.logs + self.unknown / 2)

    def advance(self, changes: Floats, rng: np.random.Generator) -> None:
        spread = np.sqrt(self.gamma**2 * self.unknown + self.kappa**2)
        self.logs = self.mean + self.gamma * (self.logs - self.mean) + spread * rng.standard_normal(changes.shape[1])
        self.unknown = 0.0
