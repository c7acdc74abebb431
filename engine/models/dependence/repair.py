"""The nearest correlation matrix to one that is not positive semi-definite."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Code, Finding
from engine.core.progress import Pause, no_pause

TOLERANCE = 1e-6
ROUNDING = 1e-9  # An eigenvalue no further below zero than this needs no repair.
MOST_STEPS = 5000

CORRELATIONS_REPAIRED = Code(
    "correlations-repaired", "caution", "Correlations that cannot all hold were replaced by the nearest that can."
)


@dataclass(frozen=True, eq=False)
class Repair:
    matrix: Floats
    largest: float = 0.0  # The largest change to one correlation.
    typical: float = 0.0  # The root mean square change.

    def findings(self, what: str) -> list[Finding]:
        sizes = f"they moved by {self.typical:.3g} typically and {self.largest:.3g} at most"
        text = f"{what} cannot all hold at once, so the nearest that can are used: {sizes}."
        return [CORRELATIONS_REPAIRED(text)] if self.largest else []


def nearest_correlation(matrix: Floats, pause: Pause = no_pause) -> Repair:
    """Nearest in the Frobenius norm, which clipping the eigenvalues is not.

    The answer is the positive part of the matrix with its diagonal shifted. Higham's projections find that shift by
    unit steps; Barzilai and Borwein's step lengths need far fewer, which matters to a backtest that repairs daily.
    """
    if len(matrix) < 2 or np.linalg.eigvalsh(matrix)[0] >= -ROUNDING:
        return Repair(matrix)
    shift, move, earlier = np.zeros((3, len(matrix)))
    for _ in range(MOST_STEPS):
        pause()
        values, vectors = np.linalg.eigh(matrix + np.diag(shift))
        root = vectors * np.sqrt(np.maximum(values, 0))
        excess = np.square(root).sum(axis=1) - 1
        if np.abs(excess).max() < TOLERANCE:
            break
        curvature = move @ (excess - earlier)
        move, earlier = -excess * (min(move @ move / curvature, 1e3) if curvature > 0 else 1.0), excess
        shift = shift + move
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    repaired = root @ root.T
    np.fill_diagonal(repaired, 1.0)
    changes = np.abs(repaired - matrix)
    typical = np.sqrt(np.square(changes).sum() / (changes.size - len(matrix)))
    return Repair(repaired, float(changes.max()), float(typical))
