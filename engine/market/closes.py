"""Markets that close at different hours: which follows which, and their closes brought to one hour.

A market that closes early takes in the rest of the day's news tomorrow. Its synchronised level is its close plus the
move that is already expected of it (Burns, Engle and Mezrich 1998), here from a first-order vector autoregression.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Integers

CLOSES = {
    "quoted": "Each market's own close",
    "synchronised": "Each close plus the move that later markets foretell for it",
}
COMPONENTS = 6  # Principal components of today's moves that foretell tomorrow's: enough for the world's regions.
DAYS_BETWEEN_FITS = 250
DAYS_FITTED = 1000
WILDEST = 3.0  # Standard deviations. A larger move counts as this in a correlation.
LEAST_LAG = 0.12  # The correlation with another series' previous day, less that the other way round.
ALIKE, EXPECTED_LAG_ERRORS = 0.4, 2.5  # A correlation on the same day, and standard errors.
FALSE_ALARMS = 0.002  # A bound on the chance that any pair of a sound book seems to lag.


@dataclass(frozen=True)
class Lag:
    follower: int
    leader: int
    next_day: float  # Correlations.
    same_day: float


def lags(changes: Floats, suspects: Integers, expected: bool = False) -> list[Lag]:
    """Each series that follows one of the `suspects` a day later, or is one and follows any. The clearest first.

    Where a lag is `expected` on other grounds, less evidence will do between series that move together.
    """
    scores = _standardised(np.clip(_standardised(changes), -WILDEST, WILDEST))
    own, days = scores[:, suspects], len(scores)
    behind, ahead = own[1:].T @ scores[:-1] / days, own[:-1].T @ scores[1:] / days
    excess = np.abs(behind) - np.abs(ahead)
    by_chance = np.sqrt(2 * np.log(excess.size / FALSE_ALARMS) / days)
    same_day = own.T @ scores / days
    least = np.where(
        expected & (np.abs(same_day) > ALIKE), EXPECTED_LAG_ERRORS / np.sqrt(days), max(LEAST_LAG, by_chance)
    )
    rows, others = np.nonzero(np.abs(excess) > least)
    found: dict[int, Lag] = {}
    for place in np.argsort(-np.abs(excess[rows, others]), kind="stable").tolist():
        row, other = int(rows[place]), int(others[place])
        follows = excess[row, other] > 0
        follower, leader = (int(suspects[row]), other) if follows else (other, int(suspects[row]))
        if follower not in found:
            next_day = (behind if follows else ahead)[row, other]
            found[follower] = Lag(follower, leader, float(next_day), float(same_day[row, other]))
    return list(found.values())


def synchronised(levels: Floats, kinds: np.ndarray) -> Floats:
    """Levels whose changes are those of one hour. Like adjusted closes, they end at today's quoted level.

    Each stretch of days is adjusted by a fit to the days before it, so that a backtest sees nothing of the future.
    """
    absolute = kinds == "absolute"
    changes = np.diff(np.where(absolute, levels, np.log(np.where(absolute, 1.0, levels))), axis=0)
    expected = np.zeros(levels.shape)
    for first in range(0, len(changes), DAYS_BETWEEN_FITS):
        past = changes[max(0, first - DAYS_FITTED) : max(first, DAYS_BETWEEN_FITS)]
        components, slopes = _foretelling(past)
        expected[first + 1 : first + 1 + DAYS_BETWEEN_FITS] = (
            changes[first : first + DAYS_BETWEEN_FITS] @ components @ slopes
        )
    expected -= expected[-1]
    return np.where(absolute, levels + expected, levels * np.exp(np.where(absolute, 0.0, expected)))


def _foretelling(changes: Floats) -> tuple[Floats, Floats]:
    """What turns a day's changes into its components, and those into the next day's expected changes."""
    sizes = _sizes(changes)
    scores = changes / sizes
    # Days after a wild one count for less, or a single crash would set the slopes.
    weights = 1 / np.sqrt(1 + np.square(scores[:-1]).mean(axis=1, keepdims=True))
    before = scores[:-1] * weights
    components = np.linalg.svd(before, full_matrices=False)[2][:COMPONENTS].T
    slopes = np.linalg.lstsq(before @ components, changes[1:] * weights, rcond=1e-4)[0]
    return components / sizes[:, None], slopes


def _standardised(changes: Floats) -> Floats:
    centred = changes - changes.mean(axis=0)
    return centred / _sizes(centred)


def _sizes(changes: Floats) -> Floats:
    sizes = np.sqrt(np.square(changes).mean(axis=0))
    return np.where(sizes > 0, sizes, 1.0)
