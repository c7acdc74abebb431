"""Hamilton's quasi-Bayesian fit of a mixture (Venkataraman, equation 4), to many samples at once.

EM steps are extrapolated by Varadhan and Roland's squared method. A row of parameters is the logit of p, the first
normal's mean, and the logarithms of the two variances. No sample's fit depends on the others in its batch.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.fits import best_fit, bounded, mark_of, shaken
from engine.models.marginals.mixture import Mixture

SMALLEST_VARIANCE = 0.05**2  # Of the sample's own. Without priors, unchanged days would take a variance of zero.
TOLERANCE = 1e-4  # A gain in the objective too small to go on for.
TRIAL_ROUNDS = 4  # From every start. Only the highest then goes on.
MOST_ROUNDS = 200
_LOWEST = np.array([-9.0, -5.0, np.log(SMALLEST_VARIANCE), np.log(SMALLEST_VARIANCE)])
_HIGHEST = np.array([9.0, 5.0, 12.0, 12.0])
_BOUNDS = np.c_[_LOWEST, _HIGHEST]
_CELLS_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Priors:
    """In units of the sample's root mean square."""

    a: float = 0.2
    b: float = 0.2
    c: float = 0.1
    m: float = 0.0


NO_PRIORS = Priors(0.0, 0.0, 1e12, 0.0)  # The huge c holds the mean at zero.


def fit_mixtures(samples: Floats, priors: Priors, starts: int) -> list[Mixture]:
    """`samples` is samples × days, and each must have a move."""
    step = max(1, _CELLS_AT_ONCE // samples.shape[1])
    return [
        fit for first in range(0, len(samples), step) for fit in _fit(samples[first : first + step], priors, starts)
    ]


def fit_likelihood(z: Floats, starts: int) -> Mixture:
    return replace(fit_mixtures(z[None], NO_PRIORS, starts)[0], mean=None)


def _fit(samples: Floats, priors: Priors, starts: int) -> list[Mixture]:
    scales = np.sqrt(np.square(samples).mean(axis=1))
    z = samples / scales[:, None]
    rows, unsettled = _search(z, priors, starts)
    kept = [_kept(own, priors, starts, row) for own, row in zip(z, rows, strict=True)]
    return list(map(_mixture, kept, scales.tolist(), np.isin(np.arange(len(z)), unsettled)))


def _kept(z: Floats, priors: Priors, starts: int, found: Floats) -> Floats:
    def cost(row: Floats) -> float:
        powers = _powers(z[None])
        return -_step(row[None], powers, powers.sum(axis=2), priors)[1].item()

    def search() -> Floats:
        return _search(z[None], priors, starts)[0][0]

    return best_fit("mixture", mark_of(z) + priors.a, search, bounded(cost, _BOUNDS), found)


def _powers(z: Floats) -> Floats:
    return np.stack([np.ones_like(z), z, z * z], axis=1)


def _search(z: Floats, priors: Priors, starts: int) -> tuple[Floats, Integers]:
    powers = _powers(shaken(z))
    weights = np.linspace(0.9, 0.1, starts)
    calm = 0.05 + 0.7 * weights
    first = np.c_[np.log(weights / (1 - weights)), 0 * calm, np.log(calm), np.log((1 - weights * calm) / (1 - weights))]
    owners = np.repeat(np.arange(len(z)), starts)
    rows, heights, _ = _climb(np.tile(first, (len(z), 1)), powers[owners], priors, TRIAL_ROUNDS)
    best = heights.reshape(-1, starts).argmax(axis=1) + starts * np.arange(len(z))
    rows, _, unsettled = _climb(rows[best], powers, priors, MOST_ROUNDS)
    return rows, unsettled


def _climb(rows: Floats, powers: Floats, priors: Priors, rounds: int) -> tuple[Floats, Floats, Integers]:
    """Where each row gets to, its height, and the rows that were still climbing at the end."""
    heights, live, totals = np.full(len(rows), -np.inf), np.arange(len(rows)), powers.sum(axis=2)
    longest = np.full(len(rows), 4.0)
    for _ in range(rounds):
        start = rows[live]
        once, height = _step(start, powers, totals, priors)
        twice, _ = _step(once, powers, totals, priors, measure=False)
        slope, bend = once - start, twice - 2 * once + start
        stride = np.sqrt(np.square(slope).sum(axis=1) / (np.square(bend).sum(axis=1) + 1e-300)).clip(1, longest)
        leap = (start + stride[:, None] * (2 * slope + stride[:, None] * bend)).clip(_LOWEST, _HIGHEST)
        landed, leap_height = _step(leap, powers, totals, priors)
        better = leap_height >= height
        rows[live] = np.where(better[:, None], landed, twice)
        longest = np.where(better, np.maximum(longest, 4 * stride), np.maximum(stride / 4, 1))
        going = np.maximum(height, leap_height) - heights[live] > TOLERANCE
        heights[live] = np.maximum(height, leap_height)
        if not going.all():
            live, powers, totals, longest = live[going], powers[going], totals[going], longest[going]
        if not len(live):
            break
    return rows, heights, live


def _step(rows: Floats, powers: Floats, totals: Floats, priors: Priors, measure: bool = True) -> tuple[Floats, Floats]:
    """One EM step, and if asked the objective before it."""
    logit, mean, log_first, log_second = rows.T
    first, second = np.exp(-log_first), np.exp(-log_second)  # Precisions.
    # The log odds that a day belongs to the first normal are a quadratic in its move.
    quadratic = [logit + (log_second - log_first - mean * mean * first) / 2, mean * first, (second - first) / 2]
    work = np.stack(quadratic, axis=1)[:, None, :] @ powers
    np.exp(np.minimum(work, 600, out=work), out=work)
    work += 1
    height = logit
    if measure:
        height = np.log(work).sum(axis=(1, 2)) - totals[:, 0] * (np.logaddexp(0, logit) + log_second / 2)
        height -= (totals[:, 2] * second + priors.a * (log_first + log_second)) / 2 + priors.b * (first + second)
        height -= priors.c * np.square(priors.m - mean) * first / 2
    seconds = (powers @ np.reciprocal(work, out=work).transpose(0, 2, 1))[:, :, 0]
    count, total, squares = (totals - seconds).T
    count, other_count = np.maximum(count, 1e-9), np.maximum(seconds[:, 0], 1e-9)
    mean = (priors.c * priors.m + total) / (priors.c + count)
    spread = squares - mean * (2 * total - mean * count) + priors.c * np.square(priors.m - mean)
    variances = [(2 * priors.b + s) / (priors.a + n) for s, n in ((spread, count), (seconds[:, 2], other_count))]
    stepped = np.stack([np.log(count / other_count), mean, *np.log(np.maximum(variances, SMALLEST_VARIANCE))], axis=1)
    return stepped.clip(_LOWEST, _HIGHEST), height


def _mixture(row: Floats, scale: float, unsettled: bool) -> Mixture:
    """Forecasts have no drift, so the first normal's mean goes into its mean square."""
    logit, mean, log_first, log_second = row.tolist()
    p = 1 / (1 + float(np.exp(-logit)))
    u, v = (scale * np.sqrt([np.exp(log_first) + mean * mean, np.exp(log_second)])).tolist()
    remarks = ["the fit of the mixture did not converge; its last step is used"] * int(unsettled)
    if min(log_first, log_second) <= _LOWEST[2]:
        remarks.append("one normal of the mixture has collapsed on to days with almost no change")
    return Mixture(p if u <= v else 1 - p, min(u, v), max(u, v), tuple(remarks), mean * scale)
