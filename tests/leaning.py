"""An invented market that is wilder after it has fallen."""

import numpy as np

from tests.desks import desk_of, spots


def wilder_after_falls(days=2800, seed=0):
    """The trend of A alone sets the size of the next moves of all three."""
    rng = np.random.default_rng(seed)
    shocks = 0.6 * rng.normal(size=(days, 1)) + 0.8 * rng.normal(size=(days, 3))
    trend, changes = 0.0, []
    for shock in shocks:
        changes.append(0.01 * np.exp(-0.2 * trend) * shock)
        trend = 0.8 * trend + 0.6 * shock[0]
    return np.array(changes)


CHANGES = wilder_after_falls()
VALUES = np.array([3e6, -1e6, 2e6])
DESK = desk_of(CHANGES, spots(*VALUES))
