"""Changes over several days, along which volatility responds to each day's move."""

import copy
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from engine.core.arrays import Floats
from engine.core.progress import Pause
from engine.market.axis import ChangeAxis
from engine.market.changes import chained
from engine.models.residuals import Filtered
from engine.models.scenarios import Drawing, Scenarios

# One day's changes on `count` paths, given their volatilities and the number of days that they have run.
DailyChanges = Callable[[np.random.Generator, int, Floats, int], Floats]

# A path's volatility stops at the higher of these multiples of the window's and of today's. Fat tails feeding back into
# a persistent model would otherwise take a few paths in a million to prices that overflow.
CEILING_OVER_WINDOW = 10.0
CEILING_OVER_TODAY = 2.0


class Walk:
    """Paths that start at the close of `day`. Each set calls `start`, so its daily changes may keep a state."""

    def __init__(self, filtered: Filtered, day: int, start: Callable[[], DailyChanges]) -> None:
        history, today = filtered.history, np.square(filtered.deviations[day])
        squares = np.square(history.changes[filtered.window(day)])
        usual = squares.sum(axis=0) / max(len(squares), 1)  # A risk table has no past changes.
        self._start = filtered.volatility.path(history.until(day), today)
        self._most = np.maximum(CEILING_OVER_TODAY**2 * today, CEILING_OVER_WINDOW**2 * usual)[:, None]
        self._kinds = history.kinds[:, None]
        self._fresh_changes = start

    def totals(self, rng: np.random.Generator, count: int, pause: Pause) -> Iterator[Floats]:
        """The change so far after each day, without end: factors × paths."""
        path, daily_changes = copy.deepcopy(self._start), self._fresh_changes()
        total = changes = daily_changes(rng, count, np.sqrt(path.variances()), 0)
        for elapsed in itertools.count(1):
            yield total
            pause()
            path.advance(changes, rng)
            changes = daily_changes(rng, count, np.sqrt(np.minimum(path.variances(), self._most)), elapsed)
            total = chained(total, changes, self._kinds)


def path_scenarios(filtered: Filtered, day: int, drawing: Drawing, start: Callable[[], DailyChanges]) -> Scenarios:
    walk = Walk(filtered, day, start)

    def totals(block: int, pause: Pause) -> Iterator[Floats]:
        return walk.totals(drawing.generator(block), drawing.size(block), pause)

    def draw(block: int, pause: Pause) -> Floats:
        return next(itertools.islice(totals(block, pause), drawing.horizon - 1, None))

    axis = ChangeAxis(filtered.deviations[day] * drawing.horizon**0.5)
    return Scenarios(drawing.count, drawing.blocks, draw, axis, days=drawing.horizon, walk=totals)
