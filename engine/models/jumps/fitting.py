"""The rate and share of jumps by maximum likelihood, with the total variance held at the sample's."""

import math
from itertools import product

import numpy as np

from engine.core.arrays import Floats
from engine.core.fits import best_fit, bounded, shaken
from engine.market.ewma import TRADING_DAYS
from engine.models.jumps.law import JumpLaw

RATES = 0.05 / TRADING_DAYS, 1.0  # A day.
SHARES = 1e-4, 0.98  # With days of no change, a diffusion with no variance would have an infinite likelihood.
_BINS_PER_UNIT = 50  # Of arcsinh |z|: fine enough to move no estimate in its third figure.
_STARTS = 6


def fit_jumps(values: Floats, rate: float | None = None, share: float | None = None) -> JumpLaw:
    """`values` is days × factors, which are pooled. A `rate` or a `share` that is given is kept."""
    if rate and share:
        return JumpLaw(rate, share)
    from scipy.optimize import minimize

    sizes, weights = _binned(values / np.sqrt(np.square(values).mean(axis=0)))

    def law(point: Floats) -> JumpLaw:
        return JumpLaw(rate or math.exp(point[0]), share or float(point[1]))

    def loss(point: Floats) -> float:
        return -float(weights @ law(point).log_density(sizes))

    bounds = np.array([np.log(RATES), SHARES])
    starts = product(*(np.linspace(low, high, _STARTS + 2)[1:-1] for low, high in bounds))
    start = min(map(np.array, starts), key=loss)

    def search() -> Floats:
        return minimize(loss, shaken(start), method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-13, "gtol": 1e-8}).x

    return law(best_fit("jumps", loss(start), search, bounded(loss, bounds, len(values))))


def _binned(z: Floats) -> tuple[Floats, Floats]:
    """The root mean square of each narrow band of sizes, and its share of the sample."""
    bins = (np.arcsinh(np.abs(z.ravel())) * _BINS_PER_UNIT).astype(int)
    counts, squares = np.bincount(bins), np.bincount(bins, np.square(z.ravel()))
    return np.sqrt(squares[counts > 0] / counts[counts > 0]), counts[counts > 0] / z.size
