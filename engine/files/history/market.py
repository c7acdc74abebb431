"""A grid as market history."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Days
from engine.core.errors import InputError
from engine.core.wording import counted
from engine.files.history.alignment import align_series
from engine.files.history.meaning import describe_series
from engine.files.history.series import Series, take_series
from engine.files.history.table import find_table
from engine.files.scan import CELLS_MISSING, READING_GUESSED, Scan
from engine.market.market import Market, join_markets

MISSING_CODES = (-99.99, -999.0, -999.99, -9999.0, -99999.0)
QUIET_MOVE = 0.1  # A price's usual daily move is less than this share of it.


def parse_market(scan: Scan) -> Market:
    """A file that gains and loses columns as the years go by is read a stretch at a time."""
    markets, part = [_parse_table(scan)], scan
    while part.continued_at is not None:
        reading = replace(scan.reading, header_row=part.continued_at + 1, date_order=scan.decisions().get("date_order"))
        part = Scan(scan.name, scan.grid.turn() if scan.grid.turned else scan.grid, reading, scan.progress, scan.stem)
        part.marks = scan.marks
        markets.append(_parse_table(part))
        scan.body |= part.body
    return join_markets(markets)


def _parse_table(scan: Scan) -> Market:
    table = find_table(scan, ("name", "value"))
    title = " ".join(
        " ".join(filter(None, row)) for row in table.headers.values() if sum(map(bool, row)) <= 2 < len(row)
    )
    series = take_series(scan, table, title)
    scan.settle_bad_cells()
    series = [_without_quote_signs(scan, _without_missing_codes(scan, each)) for each in series]
    series = _with_distinct_names(scan, [each for each in series if not np.isnan(each.values).all()])
    if not series:
        raise InputError(f"{scan.where} has dates, but no numbers beside them.")
    if scan.reading.series_name and len(series) == 1:
        series = [_renamed(scan, series[0], scan.reading.series_name)]
    dates, values = align_series(scan, series)
    filled = ~np.isnan(values).all(axis=1)
    if not filled.all():
        dates, values = dates[filled], values[filled]
    infos = describe_series(scan, series, dates, values, title)
    _check_weekdays(scan, dates)
    # What concerns this file must stay out of results on another file's series.
    names = tuple(info.name for info in infos)
    return Market(dates, infos, values, tuple(replace(f, subjects=f.subjects or names) for f in scan.findings))


def _without_missing_codes(scan: Scan, series: Series) -> Series:
    values = series.values
    if not (values <= MISSING_CODES[0]).any():
        return series
    coded = np.isin(values, MISSING_CODES)
    if not coded.any() or (values[~coded] < MISSING_CODES[0] / 2).any():
        return series
    scan.note(
        CELLS_MISSING,
        f"{series.name} has {values[coded][0]:g} on {counted(coded.sum(), 'day')}, taken as missing.",
        series.name,
    )
    return replace(series, values=np.where(coded, np.nan, values))


def _without_quote_signs(scan: Scan, series: Series) -> Series:
    """Under the header PRC, a minus marks a day with no trade, whose price is the middle of the quotes."""
    if scan.headers.get(series.column, "").casefold() != "prc" or scan.reading.content not in (None, "levels"):
        return series
    sizes, marked = np.abs(series.values[~np.isnan(series.values)]), int((series.values < 0).sum())
    if not marked or len(sizes) < 3 or np.median(np.abs(np.diff(sizes))) > QUIET_MOVE * np.median(sizes):
        return series  # PRC may also be a ticker over returns.
    scan.note(
        READING_GUESSED,
        f"{series.name} has a minus on {counted(marked, 'day')}, taken as the mark of a mid quote.",
        series.name,
    )
    return replace(series, values=np.abs(series.values))


def _renamed(scan: Scan, series: Series, name: str) -> Series:
    if scan.uses.get(series.column) == series.name:
        scan.uses[series.column] = name
    scan.findings = [finding.renamed(series.name, name) for finding in scan.findings]
    return replace(series, name=name)


def _with_distinct_names(scan: Scan, series: list[Series]) -> list[Series]:
    kept: dict[str, Series] = {}
    for each in series:
        first = kept.get(each.name)
        if first is None:
            kept[each.name] = each
        elif not (first.block is each.block and np.array_equal(first.values, each.values, equal_nan=True)):
            name = next(name for count in range(2, len(series) + 2) if (name := f"{each.name} ({count})") not in kept)
            kept[name] = replace(each, name=name)
            scan.uses[each.column] = name
            scan.note(
                READING_GUESSED, f"more than one column is headed {each.name}; a later one is named {name}.", each.name
            )
    return list(kept.values())


def _check_weekdays(scan: Scan, dates: Days) -> None:
    monday, *_, friday, saturday, sunday = np.bincount((dates.astype(int) + 3) % 7, minlength=7) / len(dates)
    if len(dates) >= 50 and ((sunday > 0.1 and friday < 0.01 < monday) or (saturday > 0.1 and monday < 0.01 < friday)):
        week = "Sunday to Thursday" if sunday > 0.1 else "Tuesday to Saturday"
        scan.note(
            READING_GUESSED,
            f"its weeks run {week}. If a time zone has moved its dates, it is a day out from other files.",
        )
