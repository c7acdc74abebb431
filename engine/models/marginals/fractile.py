"""Hull and White's fit of a mixture to the shares of moves within 1, 2 and 3 standard deviations (§IV)."""

import numpy as np
from scipy.special import ndtr

from engine.core.arrays import Floats
from engine.core.fits import best_fit, bounded, shaken
from engine.models.marginals.mixture import Mixture

BUCKET_EDGES = np.array([1.0, 2.0, 3.0])
LOWEST = np.array([0.01, 0.05])  # p and u.
HIGHEST = np.array([0.995, 1.0])
DEGENERATE_U = 0.3
_SEARCH_POINTS = 17
_SEARCH_ROUNDS = 12


def bucket_counts(z: Floats) -> Floats:
    return np.bincount(np.searchsorted(BUCKET_EDGES, np.abs(z).ravel()), minlength=4).astype(float)


def bucket_shares(p: Floats, u: Floats) -> Floats:
    """The predicted share of each bucket, along a new last axis, for a mixture of unit variance."""
    p, u = np.asarray(p)[..., None], np.asarray(u)[..., None]
    v = np.sqrt((1 - p * u * u) / (1 - p))
    beyond = 2 * (p * ndtr(-BUCKET_EDGES / u) + (1 - p) * ndtr(-BUCKET_EDGES / v))
    return -np.diff(beyond, prepend=1.0, append=0.0)


def _search(counts: Floats) -> Floats:
    """Maximises the multinomial likelihood on ever finer grids, which needs no start and cannot fail to converge."""
    low, high = LOWEST, HIGHEST
    for _ in range(_SEARCH_ROUNDS):
        p, u = np.meshgrid(*np.linspace(low, high, _SEARCH_POINTS).T)
        best = np.argmax(np.log(bucket_shares(p, u)) @ counts)
        centre = np.array([p.flat[best], u.flat[best]])
        # The likelihood is a long ridge, so the box narrows slowly enough to follow it.
        reach = (high - low) / 5
        low, high = np.maximum(centre - reach, LOWEST), np.minimum(centre + reach, HIGHEST)
    return centre


def fit_counts(counts: Floats) -> Mixture:
    def cost(point: Floats) -> float:
        return -float(np.log(bucket_shares(*point)) @ counts)

    mark = float(np.log1p(counts) @ np.sqrt([2, 3, 5, 7]))
    centre = best_fit("fractiles", mark, lambda: _search(shaken(counts)), bounded(cost, np.c_[LOWEST, HIGHEST]))
    remarks: tuple[str, ...] = ()
    if centre[1] < DEGENERATE_U:
        remarks = (
            f"the fractile fit is degenerate (u under {DEGENERATE_U}); a fit pooled over more series is steadier",
        )
    return Mixture.with_unit_variance(float(centre[0]), float(centre[1]), remarks)


def fit_fractiles(z: Floats) -> Mixture:
    return fit_counts(bucket_counts(z))
