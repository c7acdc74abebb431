"""A workbook whose holdings are on several sheets. Each is read as a section of one statement, or else named."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.dtypes import StringDType

from engine.core.wording import listed
from engine.files.book.soundness import POSITIONS_UNREAD
from engine.files.book.tables import Role, find_tables, role_by_title
from engine.files.grid import Grid, Merge
from engine.files.scan import PART_LEFT_OUT, READ_AS, Scan

_HELD: set[Role] = {"positions", "cash", "unknown"}
TITLE_ROWS = 2  # Above each sheet that is joined: a blank and its name.


@dataclass(frozen=True, eq=False)
class Sheet:
    grid: Grid
    hidden: bool = False

    @property
    def is_named_for_holdings(self) -> bool:
        return role_by_title(self.grid.sheet) in _HELD

    @cached_property
    def roles(self) -> set[Role]:
        titled = role_by_title(self.grid.sheet)
        if titled in ("trades", "orders", "lots") or not self.grid.text.size:
            return set()
        return {table.role for table in find_tables(stacked([self])) if len(table.rows)}

    @property
    def holds(self) -> bool:
        return bool(self.roles & _HELD) or self.is_named_for_holdings


def stacked(sheets: Sequence[Sheet]) -> Grid:
    """One under another, each beneath its name."""
    grids, starts = [sheet.grid for sheet in sheets], _starts(sheets)
    shape = starts[-1] + grids[-1].height, max(grid.width for grid in grids)
    text, numbers, percent = np.zeros(shape, StringDType()), np.full(shape, np.nan), np.zeros(shape, bool)
    merged: list[Merge] = []
    no_result: list[tuple[int, int]] = []
    for grid, start in zip(grids, starts, strict=True):
        area = slice(start, start + grid.height), slice(grid.width)
        text[start - 1, 0], text[area] = grid.sheet, grid.text
        numbers[area] = np.nan if grid.numbers is None else grid.numbers
        percent[area] = False if grid.percent is None else grid.percent
        merged += [Merge(top + start, column, [r + start for r in rows]) for top, column, rows in grid.merged]
        no_result += [(row + start, column) for row, column in grid.no_result]
    checked = all(grid.checked for grid in grids)
    return Grid(text, numbers, percent, no_result=tuple(no_result), checked=checked, merged=tuple(merged))


def name_sheets(scan: Scan, sheets: Sequence[Sheet], joined: Sequence[Sheet]) -> bool:
    """Says which were not read, and gives whether any of those may hold positions."""
    if joined:
        starts = zip(joined, _starts(joined), strict=True)
        parts = (f"'{sheet.grid.sheet}' from row {start + 1}" for sheet, start in starts)
        scan.note(READ_AS, f"its sheets were joined, and their rows numbered on: {listed(parts, 12)}.")
    others = [sheet for sheet in sheets if sheet not in joined and sheet.grid.sheet != scan.grid.sheet]
    holding = [f"'{sheet.grid.sheet}'" for sheet in others if sheet.holds and not sheet.hidden]
    if holding:
        scan.note(
            PART_LEFT_OUT if scan.reading.sheet else POSITIONS_UNREAD,
            f"sheet '{scan.grid.sheet}' was read, and not {listed(holding, 12)}, which may hold positions or cash too. "
            "Join every sheet (--sheet *), or choose one (--sheet NAME).",
        )
    if hidden := [f"'{sheet.grid.sheet}'" for sheet in others if sheet.holds and sheet.hidden]:
        scan.note(PART_LEFT_OUT, f"the hidden sheet {listed(hidden)} may hold positions or cash, and was not read.")
    if rest := [f"'{sheet.grid.sheet}'" for sheet in others if not sheet.holds and sheet.grid.width > 1]:
        scan.note(READ_AS, f"no table of positions or cash was found on sheet {listed(rest, 12)}.")
    return bool(holding)


def _starts(sheets: Sequence[Sheet]) -> list[int]:
    return list(accumulate((sheet.grid.height + TITLE_ROWS for sheet in sheets[:-1]), initial=1))
