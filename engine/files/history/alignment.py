"""Puts series on one list of dates, and settles dates that a series has twice."""

import re

import numpy as np

from engine.core.arrays import Days, Floats, Integers
from engine.core.errors import InputError
from engine.core.wording import counted, listed
from engine.files.cells.dates import as_days, seconds_into_day
from engine.files.cells.vocabulary import plain
from engine.files.grid import check_size
from engine.files.history.series import Series
from engine.files.scan import READ_AS, READING_GUESSED, Scan


def align_series(scan: Scan, series: list[Series]) -> tuple[Days, Floats]:
    """All the dates in order, and days × series."""
    days = np.unique(np.concatenate([block.days for block in {each.block for each in series}]))
    check_size(scan.name, len(days), len(series))
    values = np.full((len(days), len(series)), np.nan, order="F")
    places = {block: np.searchsorted(days, block.days) for block in {each.block for each in series}}
    repeating = {block for block, rows in places.items() if len(np.unique(rows)) < len(rows)}
    for column, each in enumerate(series):
        kept = _one_a_day(scan, each) if each.block in repeating else slice(None)
        values[places[each.block][each.at][kept], column] = each.values[kept]
    return as_days(days), np.ascontiguousarray(values)


def _one_a_day(scan: Scan, series: Series) -> Integers:
    """Which of its values to keep."""
    present = np.flatnonzero(~np.isnan(series.values))
    days, rows = series.block.days[series.at], series.block.rows[series.at]
    order = present[np.argsort(days[present], kind="stable")]
    again = np.diff(days[order]) == 0
    if not again.any():
        return order
    clashes = np.flatnonzero(again & ~np.isclose(series.values[order[1:]], series.values[order[:-1]], 1e-9, 0))
    policy = scan.reading.duplicate_dates
    times = np.array([_time_of(scan, series, row) for row in rows[order]] if len(clashes) else [], float)
    if not len(clashes):
        repeated = as_days(np.unique(days[order[1:][again]]))
        scan.remarks += [
            text
            for text in [f"Repeated with the same values: {listed(map(str, repeated))}."]
            if text not in scan.remarks
        ]
    elif policy == "refuse" and again.mean() > 0.3 and (np.abs(np.diff(times))[clashes] > 0).all():
        order = order[np.lexsort((times, days[order]))]
        scan.note(READ_AS, "it has several times for each day, and the latest was taken.")
    elif policy == "refuse":
        raise _clash(scan, series, rows[order[clashes[0]]], rows[order[clashes[0] + 1]], days[order[clashes]])
    else:
        count = counted(len(np.unique(days[order[clashes]])), "date")
        scan.note(
            READING_GUESSED,
            f"{series.name} has different values on {count}; the {policy} of each was kept.",
            series.name,
        )
    return order[np.r_[True, ~again] if policy == "first" else np.r_[~again, True]]


def _time_of(scan: Scan, series: Series, row: int) -> float | None:
    """From the date's own cell, or the one after it."""
    dates = series.block.dates
    after = dates.column + 1
    if plain(scan.headers.get(after, "")) == "time" and re.fullmatch(r"[0-9]{1,6}", scan.grid.cell(row, after)):
        return float(scan.grid.cell(row, after))  # As hhmmss, which sorts as the time does.
    beside = scan.grid.cell(row, after) if after in series.block.worded else ""
    return seconds_into_day(f"{dates.cells[row]} {beside}" if ":" in beside else dates.cells[row])


def _clash(scan: Scan, series: Series, first: int, second: int, days: Integers) -> InputError:
    grid, column = scan.grid, series.column
    for row in first, second:
        scan.marks[grid.place(row, column)] = "Another row gives a different value for this date."
    others = len(np.unique(days)) - 1
    return InputError(
        f"{scan.where}: {series.name} has two values for {as_days(days[:1])[0]}: {grid.cell(first, column)} in "
        f"{grid.reference(first, column)} and {grid.cell(second, column)} in {grid.reference(second, column)}"
        + (f", and likewise on {counted(others, 'other date')}" if others else "")
        + ". Delete one, or say which to keep (--duplicate-dates first or last).",
        option="reading.duplicate_dates",
    )
