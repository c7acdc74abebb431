"""The degrees of freedom of a t from the tail index of absolute changes (Milwidsky and Maré, §4.2)."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.models.marginals.student import MOST_DOF, StudentT, bounded_dof, fit_student

FEWEST_IN_TAIL = 5


def sizes_down(z: Floats) -> Floats:
    """The absolute values that have a logarithm, from the largest."""
    return np.sort(np.abs(z[z != 0]))[::-1]


def hill_curve(sizes: Floats) -> Floats:
    """Equation 2: element k − 1 is γ(k), the inverse of the tail index of the k largest."""
    logs = np.log(sizes)
    return logs[:-1].cumsum() / np.arange(1, len(logs)) - logs[1:]


def tail_count(z: Floats, threshold: float) -> int:
    return int((np.abs(z - z.mean()) > threshold * z.std()).sum())


def hill_gamma(z: Floats, threshold: float) -> float | None:
    """None if the tail holds too few moves."""
    count, sizes = tail_count(z, threshold), sizes_down(z)
    return float(hill_curve(sizes[: count + 1])[-1]) if FEWEST_IN_TAIL <= count < len(sizes) else None


def huisman_gamma(z: Floats) -> float | None:
    """The bias of γ(k) grows about linearly in k, so a line through it is read at k = 0."""
    sizes = sizes_down(z)
    gammas = hill_curve(sizes[: len(sizes) // 2 + 1])
    if len(gammas) < FEWEST_IN_TAIL:
        return None
    counts = np.arange(1, len(gammas) + 1)
    # The standard error of γ(k) falls as 1/√k.
    return float(np.polyfit(counts, gammas, 1, w=np.sqrt(counts))[1])


def dof_of(gamma: float) -> float:
    return 1 / max(gamma, 1 / MOST_DOF)


def student_of(z: Floats, gamma: float | None) -> StudentT:
    if gamma is not None:
        return StudentT(*bounded_dof(dof_of(gamma)))
    fitted = fit_student(z)
    reason = f"the tail has under {FEWEST_IN_TAIL} moves, too few for a tail index, so the t is fitted by likelihood"
    return replace(fitted, remarks=(reason, *fitted.remarks))


def index_by_threshold(z: Floats, lowest: float) -> tuple[Floats, Floats, Floats]:
    """Thresholds from `lowest` up, the number of moves beyond each, and the tail index that they give."""
    highest = np.sort(np.abs(z - z.mean()))[-FEWEST_IN_TAIL] / (z.std() or 1.0)
    thresholds, gammas = np.linspace(lowest, max(highest, lowest), 200), hill_curve(sizes_down(z))
    counts = np.array([tail_count(z, threshold) for threshold in thresholds])
    usable = (counts >= FEWEST_IN_TAIL) & (counts <= len(gammas))
    return thresholds[usable], counts[usable], np.array([dof_of(gamma) for gamma in gammas[counts[usable] - 1]])
