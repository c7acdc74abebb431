"""The one table of risk: each row's value, its part of the VaR, the change in that, and its limits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.core.arrays import Floats
from engine.core.job import Job
from engine.portfolio.identity import counterparts
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.attribution.components import factor_parts
from engine.risk.attribution.groups import BLANK, book_path, group_names
from engine.risk.attribution.main_run import MainRun
from engine.risk.attribution.parts import BOOK, FACTOR, POSITION, WHOLE, Part
from engine.risk.attribution.tree import ALL_POSITIONS, Row, position_tree
from engine.risk.desk import PreviousClose
from engine.risk.limits.terms import FACTOR_MEASURES
from engine.risk.limits.usage import Usage

# The amounts of a row. A factor has its exposure for a value. What is not known is NaN.
VALUE, CONTRIBUTION, CHANGE = range(3)


@dataclass(frozen=True, eq=False)
class Breakdown:
    by: str
    root: Row
    since: date | None  # The closed day that changes are from.
    limits: tuple[Usage, ...]
    unlike: date | None = None  # A closed day whose VaR was on other terms, so that no change is given.

    def limits_on(self, part: Part | None) -> list[Usage]:
        """The most used first."""
        if part is None or part.by == POSITION:
            return []
        return sorted((usage for usage in self.limits if _bears_on(usage, part)), key=lambda usage: -usage.utilisation)


def _bears_on(usage: Usage, part: Part) -> bool:
    limit = usage.limit
    if part.by == FACTOR:
        return (
            limit.measure in FACTOR_MEASURES and not limit.book and limit.qualifier.casefold() == part.name.casefold()
        )
    return part.by in ("", BOOK) and book_path(limit.book).casefold() == part.name.casefold()


def breakdown(main: MainRun, by: str, limits: Sequence[Usage], previous: PreviousClose | None, job: Job) -> Breakdown:
    if by == FACTOR:
        return Breakdown(by, _by_factor(main, job), None, tuple(limits))
    book, parts = main.book, main.estimate.var_parts
    if previous and _comparable(previous, main):
        changes, gone = _changes(main, by, previous)
        root = position_tree(book, by, np.column_stack([book.values, parts, changes]), gone)
        return Breakdown(by, root, previous.date, tuple(limits))
    root = position_tree(book, by, np.column_stack([book.values, parts, np.full(len(parts), np.nan)]))
    return Breakdown(by, root, None, tuple(limits), previous.date if previous else None)


def _comparable(previous: PreviousClose, main: MainRun) -> bool:
    simulation = main.request.simulation
    terms = main.run.model, simulation.confidence[0], simulation.horizon, main.book.base
    return terms == (previous.model, previous.confidence, previous.horizon, previous.base)


def _changes(main: MainRun, by: str, previous: PreviousClose) -> tuple[Floats, list[tuple[str, Row]]]:
    """Each position's, and for each group that of the positions which have left it, so that all add up."""
    book, earlier = main.book, previous.portfolio
    now, then = (
        (by != POSITION and group_names(each, by)) or [BLANK] * len(each.rows) for each in (book.portfolio, earlier)
    )
    found, left = counterparts(earlier, book.portfolio), np.array(previous.var_parts)
    changes = main.estimate.var_parts.copy()
    for member, place in enumerate(book.places.tolist()):
        if (old := found[place]) is not None and then[old] == now[place]:
            changes[member] -= left[old]
            left[old] = 0.0
    gone: dict[str, list[float]] = defaultdict(list)
    for old in np.flatnonzero(left):
        gone[then[old]].append(-left[old])
    return changes, [
        (group, Row(f"No longer here ({len(own):,})", None, np.array([0.0, 0.0, sum(own)])))
        for group, own in gone.items()
    ]


def _by_factor(main: MainRun, job: Job) -> Row:
    parts, names = factor_parts(main, job), main.book.history.names
    exposures = dict(zip(names, Sensitivities(main.book).delta.tolist(), strict=False))
    rows = (
        Row(
            name,
            Part(FACTOR, name) if name in exposures else None,
            np.array([exposures.get(name, np.nan), own, np.nan]),
        )
        for name, own in zip(parts.names, parts.var.tolist(), strict=True)
        if name in exposures or abs(own) > 1e-9 * abs(main.estimate.var)
    )
    return Row(ALL_POSITIONS, WHOLE, np.array([np.nan, main.estimate.var, np.nan]), tuple(rows))
