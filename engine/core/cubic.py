"""Many functions tabulated on the same even nodes, and read back by local cubics.

Each value is a weighted sum of four node values, so a kink spoils only its own neighbourhood, and a weighted sum over
many points collapses to one weight for each node.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Integers

# Row j holds the weights of the nodes at -1, 0, 1 and 2 in the coefficient of t**j, for t between 0 and 1.
_LAGRANGE = np.array([[0, 6, 0, 0], [-2, -3, 6, -1], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_ERROR_PER_FOURTH_DIFFERENCE = 3 / 128
CELLS_IN_CACHE = 1 << 16


@dataclass(frozen=True)
class Nodes:
    """Equal intervals from -`reach` to `reach`, with one more node beyond each end."""

    reach: float
    intervals: int

    @property
    def points(self) -> Floats:
        return (np.arange(-1, self.intervals + 2) * 2 / self.intervals - 1) * self.reach

    def locate(self, x: Floats) -> tuple[Integers, Floats]:
        """The interval of each point and its place in it. Points out of reach count as at the nearer end."""
        place = x * (self.intervals / (2 * self.reach))
        place += self.intervals / 2
        np.clip(place, 0, self.intervals - 1e-9, out=place)
        whole = np.floor(place)
        place -= whole
        return whole.astype(np.intp), place

    def stencil(self, x: Floats) -> tuple[Integers, Floats]:
        """The first of each point's four nodes, and their weights along a new first axis."""
        first, t = self.locate(x)
        return first, np.tensordot(_LAGRANGE.T, np.stack([np.ones_like(t), t, t * t, t * t * t]), 1)

    def weights(self, x: Floats, weights: Floats) -> Floats:
        """For points (functions × n) and weights (n × w): each node's weight (functions × nodes × w)."""
        count = self.intervals + 3
        total = np.zeros((len(x), count, weights.shape[1]))
        for rows in slices_in_cache(x):
            first, shares = self.stencil(x[rows])
            first += count * np.arange(len(first))[:, None]
            cells = (first + np.arange(4)[:, None, None]).ravel()
            for column, weight in enumerate(weights.T):
                sums = np.bincount(cells, (shares * weight).ravel(), len(first) * count)
                total[rows, :, column] = sums.reshape(-1, count)
        return total


class CubicTable:
    def __init__(self, nodes: Nodes, values: Floats) -> None:
        """`values` is functions × nodes."""
        self.nodes = nodes
        windows = np.lib.stride_tricks.sliding_window_view(values, 4, axis=1)
        self._coefficients = np.ascontiguousarray((windows @ _LAGRANGE.T).reshape(-1, 4).T)

    def __call__(self, x: Floats, functions: Integers) -> Floats:
        """Row i of `x` through function `functions[i]`."""
        result = np.empty(x.shape)
        for rows in slices_in_cache(x):
            result[rows] = self._read(x[rows], functions[rows])
        return result

    def total(self, x: Floats) -> Floats:
        """The sum of all the functions, each at its own row of `x`."""
        functions = np.arange(len(x))
        result = np.zeros(x.shape[1])
        for rows in slices_in_cache(x):
            result += self._read(x[rows], functions[rows]).sum(axis=0)
        return result

    def _read(self, x: Floats, functions: Integers) -> Floats:
        cells, t = self.nodes.locate(x)
        cells += self.nodes.intervals * functions[:, None]
        result = self._coefficients[3].take(cells, mode="clip")
        term = np.empty_like(result)
        for coefficients in self._coefficients[2::-1]:
            result *= t
            result += coefficients.take(cells, mode="clip", out=term)
        return result


def interpolation_errors(values: Floats, axis: int = -1) -> Floats:
    """An estimate of the error near every node but the first two and the last two."""
    return _ERROR_PER_FOURTH_DIFFERENCE * np.abs(np.diff(values, 4, axis=axis))


def slices_in_cache(x: Floats) -> list[slice]:
    step = max(1, CELLS_IN_CACHE // max(1, x.shape[1]))
    return [slice(start, start + step) for start in range(0, len(x), step)]
