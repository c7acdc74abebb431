"""How the recent direction of the markets alters one book's risk, learnt from the window.

Days run down the rows. Where there are two sides, the losing one comes first.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.market.ewma import smoothed
from engine.models.residuals import TINY_DEVIATION

MEMORY = 0.8
RESPONSE = 0.6  # √(1 − MEMORY²), so a trend has the variance of one standardised change.
LARGEST_MOVE = 4.0  # In standard deviations.
RIDGE = 250.0
MOST_SOLVED_DIRECTLY = 200  # Factors.


def clipped_moves(changes: Floats, deviations: Floats) -> Floats:
    return np.clip(changes / np.maximum(deviations, TINY_DEVIATION), -LARGEST_MOVE, LARGEST_MOVE)


def trends_of(moves: Floats) -> Floats:
    """Row t rests on the moves before t alone; the last row is tomorrow's."""
    return smoothed(moves * (RESPONSE / (1 - MEMORY)), MEMORY, np.zeros(moves.shape[1]))


@dataclass(frozen=True, eq=False)
class Lean:
    delta: Floats
    shares: Floats  # Of the book's risk, by factor.
    trends: Floats  # Tomorrow's, by factor.
    slopes: Floats  # Sides × factors.
    past: Floats  # Sides × days of the window, within the limit.
    limit: float
    linear_share: float  # Of the book's variance. A delta says little about a book that is mostly gamma.

    @classmethod
    def fit(
        cls, trends: Floats, book_moves: Floats, delta: Floats, deviations: Floats, limit: float, linear_share: float
    ) -> "Lean":
        """`trends` are those of the window's days and then tomorrow's. `book_moves` are clipped."""
        risks = np.abs(delta) * deviations
        shares = risks / max(risks.sum(), TINY_DEVIATION)
        surprises = np.square([np.minimum(book_moves, 0), np.maximum(book_moves, 0)]) - 0.5
        slopes = ridge_slopes(trends[:-1], surprises, np.sqrt(shares))
        past = np.clip(slopes @ trends[:-1].T, -limit, limit)
        return cls(delta, shares, trends[-1], slopes, past, limit, linear_share)

    @property
    def ahead(self) -> Floats:
        """Tomorrow's lean before the limit: sides × 1."""
        return self.slopes @ self.trends[:, None]

    def multipliers(self, changes: Floats, ahead: Floats, days: Integers | slice = slice(None)) -> Floats:
        """What takes each scenario from the lean of its own day to `ahead`. `changes` are factors × scenarios."""
        losing, gaining = np.clip(ahead, -self.limit, self.limit) - self.past[:, days]
        return np.exp(self.linear_share * np.where(self.delta @ changes < 0, losing, gaining))

    def after(self, ahead: Floats, changes: Floats, deviations: Floats) -> Floats:
        """The leans of paths that have had one more day."""
        return MEMORY * ahead + RESPONSE * self.slopes @ clipped_moves(changes, deviations)


def ridge_slopes(trends: Floats, targets: Floats, scales: Floats) -> Floats:
    """For each row of `targets`, the slopes on `trends` of a ridge regression on `trends × scales`."""
    moments = targets @ trends * scales
    if len(scales) <= MOST_SOLVED_DIRECTLY:
        products = trends.T @ trends * np.outer(scales, scales) + RIDGE * np.eye(len(scales))
        return np.linalg.solve(products, moments.T).T * scales
    from scipy.sparse.linalg import LinearOperator, cg

    # The squared scales add up to 1, so the ridge keeps the system well conditioned at any size. Conjugate gradients
    # then reach rounding error in some twenty passes over the trends, and no square matrix is formed.
    system = LinearOperator(
        (len(scales),) * 2, lambda b: (trends @ (scales * b)) @ trends * scales + RIDGE * b, dtype=float
    )
    return np.array([cg(system, side, rtol=1e-13)[0] for side in moments]) * scales
