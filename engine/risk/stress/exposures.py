"""Exposure to each factor, direct and through correlation (Duffie and Pan, §5.1)."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.market.history import History
from engine.risk.stress.links import deviations_of
from engine.risk.stress.units import rate_of


@dataclass(frozen=True, eq=False)
class Exposures:
    """P&L for a change of one in each factor. `steps` are changes of a size that a desk would quote."""

    names: tuple[str, ...]
    direct: Floats
    total: Floats
    deviations: Floats
    steps: Floats
    step_names: tuple[str, ...]


def exposures(history: History, root: Floats, delta: Floats) -> Exposures:
    """`history` may have further factors after those of `delta`."""
    steps = [_step(history, factor) for factor in range(len(history.names))]
    sizes, names = zip(*steps, strict=True)
    direct = np.pad(delta, (0, len(steps) - len(delta)))
    return Exposures(history.names, direct, total_exposures(root, direct), deviations_of(root), np.array(sizes), names)


def _step(history: History, factor: int) -> tuple[float, str]:
    if history.kinds[factor] != "absolute":
        return 0.01, "1%"
    rate = rate_of(history, factor)
    return (rate.basis_point, "1bp") if rate and rate.basis_point else (1.0, "1")


def total_exposures(root: Floats, delta: Floats) -> Floats:
    """The expected P&L for a unit change in each factor, as the others follow. A still factor has only its own."""
    variances = np.square(root).sum(axis=0)
    return np.divide(root.T @ (root @ delta), variances, out=delta.copy(), where=variances > 0)
