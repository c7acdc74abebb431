"""Maximum likelihood for marginals with a few bounded parameters."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.core.fits import best_fit, bounded, shaken

_BIN_WIDTH = 0.004  # Of asinh(z). It changes a mean square by about one part in a million.
_LARGE_SAMPLE = 5000
_ITERATION_LIMIT_REACHED = 1


def condensed(z: Floats) -> tuple[Floats, Floats]:
    """Values and their shares. A large sample is gathered into narrow bins, so a pool costs no more than a series."""
    if len(z) < _LARGE_SAMPLE:
        return z, np.full(len(z), 1 / len(z))
    bins = np.round(np.arcsinh(z) / _BIN_WIDTH).astype(np.intp)
    bins -= bins.min()
    counts = np.bincount(bins)
    return np.bincount(bins, z)[counts > 0] / counts[counts > 0], counts[counts > 0] / len(z)


def most_likely(
    z: Floats, make: Callable[..., Any], start: Sequence[float], bounds: Sequence[tuple[float, float]]
) -> Any:
    """`make` builds a dataclass with `log_density` and `remarks` from parameters that are all of order one."""
    from scipy.optimize import minimize

    values, shares = condensed(z)

    def cost(parameters: Floats) -> float:
        return -float(make(*parameters.tolist()).log_density(values) @ shares)

    def search() -> Any:
        return minimize(cost, shaken(start), method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-11, "gtol": 1e-6})

    found, first = search(), np.array(start)
    point = best_fit("marginal", cost(first), lambda: search().x, bounded(cost, bounds, len(z)), found.x)
    best = make(*point.tolist())
    if found.status == _ITERATION_LIMIT_REACHED or not np.isfinite(found.fun):
        return replace(best, remarks=(*best.remarks, "the likelihood fit did not converge; its last step is used"))
    return best
