"""Each scenario opened from desk to position, by any label or by factor, for the whole book or a part of it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.job import Job
from engine.risk.attribution.factors import CROSS_EFFECTS, split_by_factor
from engine.risk.attribution.groups import part_of
from engine.risk.attribution.parts import FACTOR, WHOLE, Part
from engine.risk.attribution.tree import Row, position_tree
from engine.risk.stress.run import StressResult

OPTION_VOLATILITIES = "Option volatilities"


@dataclass(frozen=True, eq=False)
class Opened:
    """A row has an amount for each scenario. A part meets the whole book's scenarios, so parts add up."""

    result: StressResult
    part: Part
    by: str
    root: Row
    drivers: tuple[str, ...]  # The largest factor in each scenario.

    @cached_property
    def scenarios(self) -> list[Row]:
        return [replace(self.root, name=scenario.name) for scenario in self.result.scenarios]


def opened(result: StressResult, part: Part, by: str, job: Job) -> Opened:
    chosen = part.held_in(result.book)
    pnl = np.column_stack([scenario.by_position for scenario in result.scenarios])
    factors = _by_factor(result, chosen, pnl[chosen].sum(axis=0), job)
    root = factors if by == FACTOR else position_tree(result.book, by, pnl, chosen=chosen)
    while len(root.children) == 1 and root.children[0].children:  # A level with one row says nothing.
        root = root.children[0]
    rows = [row for row in factors.children if row.name != CROSS_EFFECTS]
    sizes = np.abs([np.zeros(pnl.shape[1]), *(row.amounts for row in rows)])
    return Opened(result, part, by, root, tuple(rows[at - 1].name if at else "" for at in sizes.argmax(axis=0)))


def _by_factor(result: StressResult, chosen: Flags, total: Floats, job: Job) -> Row:
    book, names = result.book, result.book.history.names
    if chosen.all():
        alone = np.hstack([scenario.by_factor.alone for scenario in result.scenarios])
    else:
        changes = np.column_stack([scenario.move.changes[: len(names)] for scenario in result.scenarios])
        alone = split_by_factor(part_of(book, chosen), changes, 0.0, partial(job.progress, 0.5, "Pricing")).alone
    vega = np.array([(s.move.repriced.values - book.values)[chosen].sum() for s in result.scenarios])
    rows = [Row(name, Part(FACTOR, name), own) for name, own in zip(names, alone, strict=True)]
    rows += [Row(OPTION_VOLATILITIES, None, vega), Row(CROSS_EFFECTS, None, total - vega - alone.sum(axis=0))]
    least = 1e-9 * np.abs(total).max()
    return Row("", WHOLE, total, tuple(row for row in rows if np.abs(row.amounts).max() > least))
