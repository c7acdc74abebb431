"""Ways to bring the moves of past days up to date. Arrays are days × factors."""

import numpy as np

from engine.core.arrays import Floats
from engine.market.ewma import ewma_weights, smoothed
from engine.models.dependence.correlation import unit_columns

_NEGLIGIBLE = 1e-10  # Of the largest eigenvalue.


def component_correction(standardised: Floats, weight: float, decay: float) -> Floats:
    """What to add to standardised changes so that each principal component has today's variance.

    Scaling factor by factor leaves correlations as they were. When they shift, some components stay large or small
    for a while, and this follows them. A component's variance is `weight` parts EWMA and the rest its average.
    """
    scores, loadings = _principal_components(standardised)
    squares = np.square(scores)
    average = np.ones(len(squares)) @ squares / len(squares)
    # In place, since a backtest spends much of its time here. Only ratios count, so the variances are over `weight`.
    deviations = smoothed(squares, decay, average)
    deviations += (1 - weight) / weight * average
    np.sqrt(deviations, out=deviations)
    growth = np.divide(deviations[-1], deviations[:-1], out=squares)
    growth -= 1
    growth *= scores
    return growth @ loadings


def _principal_components(values: Floats) -> tuple[Floats, Floats]:
    """Scores and loadings, found from the smaller of the two cross-products."""
    wide = values.shape[1] > len(values)
    sizes, vectors = np.linalg.eigh(values @ values.T if wide else values.T @ values)
    real = sizes > _NEGLIGIBLE * sizes[-1]
    vectors, lengths = vectors[:, real], np.sqrt(sizes[real])
    return (vectors * lengths, (vectors / lengths).T @ values) if wide else (values @ vectors, vectors.T)


def by_window_volatility(changes: Floats) -> Floats:
    """Changes in units of the whole window's volatility: Duffie and Pan's single ratio (§4.3)."""
    return unit_columns(changes) * np.sqrt(len(changes))


def with_recent_correlation(changes: Floats, decay: float) -> Floats:
    """Duffie and Pan's equation 4.1, taken on standardised changes so that it does not depend on their units."""
    weights = ewma_weights(len(changes), decay)
    recent = unit_columns(changes[-len(weights) :] * np.sqrt(weights)[:, None])
    whitened = _matrix_power(by_window_volatility(changes), unit_columns(changes), -0.5)
    return _matrix_power(whitened, recent, 0.5)


def _matrix_power(values: Floats, root: Floats, power: float) -> Floats:
    """`values` times a symmetric power of `root.T @ root`, ignoring the directions in which that has no variance."""
    scores, loadings = _principal_components(root)
    return (values @ loadings.T * np.square(scores).sum(axis=0) ** power) @ loadings
