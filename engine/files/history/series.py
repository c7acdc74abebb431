"""Takes the series out of a dated table, whether it has a column for each or a row for each date and series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.errors import InputError
from engine.core.wording import listed
from engine.files.cells.dates import as_days, seconds_into_day
from engine.files.cells.numbers import is_missing
from engine.files.cells.vocabulary import close_rank, is_field, plain, symbol_rank
from engine.files.grid import column_letters
from engine.files.history.lots import lot_column, lot_in_words, lots_in_rows, without_column
from engine.files.history.naming import Label, choose_names, close_by_shape, column_labels, split_fields, tidy
from engine.files.history.prices import consulted, may_hold_fractions, read_prices
from engine.files.history.table import Block, DatedTable
from engine.files.scan import PART_LEFT_OUT, READING_GUESSED, Scan
from engine.market.adjusted import steps_of
from engine.market.market import Steps, differ_as_tickers

MOST_KEY_COLUMNS = 12
MOST_BAR_COLUMNS = 8
FEWEST_ROWS_OF_A_CONSTANT = 5
SURE_SYMBOL_RANK = 3  # Headers up to this rank name a file's only series.


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    block: Block
    column: int
    at: Integers | slice  # Which of the block's rows are its own.
    values: Floats
    described: str  # All that the file says about it.
    per: int | None = None  # The file's latest price is for so many units. `values` are for one.
    pair: str | None = None
    to_close: Steps | None = None

    @property
    def headed(self) -> str:
        """What is said of it, without a bare ticker, which may look like a unit or a word."""
        bare = re.fullmatch(r"[A-Za-z]{1,4}", self.name) and not re.fullmatch("rets?|diff", self.name, re.IGNORECASE)
        return " | ".join(part for part in self.described.split(" | ") if not (bare and part == self.name))


def printed_as_percent(scan: Scan, series: Series) -> bool:
    rows = series.block.rows[series.at][~np.isnan(series.values)]
    return bool(len(rows)) and "%" in scan.grid.cell(rows[0], series.column)


def take_series(scan: Scan, table: DatedTable, title: str) -> list[Series]:
    if table.headers:
        named = max(
            table.headers, key=lambda row: (row + 1 == scan.reading.header_row, _filled(table.headers[row]), row)
        )
        scan.headers = {column: tidy(cell) for column, cell in enumerate(table.headers[named])}
    lots = lot_column(scan, table)
    series = _laid_out(scan, without_column(table, lots[0]) if lots else table)
    return [_for_one_unit(scan, each, lots, title) for each in series]


def _for_one_unit(scan: Scan, series: Series, lots: tuple[int, Floats] | None, title: str) -> Series:
    name = series.name
    if scan.reading.content not in (None, "levels") or (series.values < 0).any():
        return series
    described = f"{series.described} | {scan.reading.series_name or ''}"
    if lots and (sizes := lots_in_rows(scan, name, described, lots[0], lots[1][series.at])) is not None:
        return replace(series, values=series.values / sizes, per=int(sizes[series.block.days[series.at].argmax()]))
    if lot := lot_in_words(name, series.described, title):
        scan.note(READING_GUESSED, f"{name} is quoted for {lot[0]:,} units, and was divided by that.", name)
        return replace(series, values=series.values / lot[0], per=lot[0], pair=lot[1])
    return series


def _laid_out(scan: Scan, table: DatedTable) -> list[Series]:
    keys = _key_columns(scan, table) if len(table.blocks) == 1 else ()
    if keys:
        scan.found.setdefault("layout", "long")
        return _long_series(scan, table, keys)
    if scan.reading.layout == "long":
        raise InputError(
            f"{scan.where} has no column that says which series a row belongs to. Say which does (--column B=name).",
            option="reading.column",
        )
    return _wide_series(scan, table)


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _kept_names(scan: Scan, labels: list[Label], picked: list[bool]) -> list[str | None]:
    """`picked` marks the columns that the user wants, if they chose any."""
    ohlc = {"ohlc": True, "wide": False}.get(scan.reading.layout or "")
    if not any(picked):
        return choose_names(labels, scan.stem, ohlc)
    names = iter(choose_names([label for label, keep in zip(labels, picked, strict=True) if keep], scan.stem, False))
    return [next(names) if keep else None for keep in picked]


def _wide_series(scan: Scan, table: DatedTable) -> list[Series]:
    table = _without_constants(scan, table)
    labels = column_labels(scan, table)
    picked = [table.chosen.get(column) == "value" for column in labels]
    names = dict(zip(labels, _kept_names(scan, list(labels.values()), picked), strict=True))
    if not any(picked) and None not in names.values() and (close := _unnamed_close(scan, table)) is not None:
        _note_bars(scan, close)
        names = dict.fromkeys(names) | {close: scan.stem}
    shape = "ohlc" if None in names.values() and not any(picked) else "wide"
    scan.found.setdefault("layout", "paired" if len(table.blocks) > 1 else shape)
    unnamed = [column for column, name in names.items() if name == ""]
    series = []
    closes = _own_closes(list(labels.values()), list(labels))
    for block in table.blocks:
        for column in block.numeric:
            scan.progress(column / scan.grid.width, f"Reading {scan.name}")
            if (name := names[column]) is not None:
                name = name or f"{scan.stem} {_line(scan, column)}"
                scan.uses[column] = name
                values = read_prices(scan, column, block.rows, name)
                described = " | ".join(cells[column] for cells in table.headers.values() if cells[column])
                series.append(Series(name, block, column, slice(None), values, described))
                if _is_adjusted(labels[column].field):
                    close = closes.get(labels[column].symbol)
                    own = consulted(scan, close, block.rows) if close in block.numeric else None
                    series[-1] = _adjusted(series[-1], own)
    if unnamed:
        scan.remarks.append(f"Named after the file, for want of a header: {listed(scan.uses[c] for c in unnamed)}.")
    _remark_on_words(scan, table)
    return series


def _is_adjusted(field: str) -> bool:
    rank = close_rank(field)
    return rank is not None and rank < (close_rank("close") or 0)


def _own_closes(labels: Sequence[Label], places: Sequence[int]) -> dict[str, int]:
    """By symbol, the place of the best close that is not adjusted."""
    ranked = [
        (rank, label.symbol, place)
        for label, place in zip(labels, places, strict=True)
        if (rank := close_rank(label.field)) is not None and not _is_adjusted(label.field)
    ]
    return {symbol: place for _, symbol, place in sorted(ranked, reverse=True)}


def _adjusted(series: Series, closes: Floats | None) -> Series:
    days = as_days(series.block.days[series.at])
    return replace(series, to_close=() if closes is None else steps_of(days, series.values, closes))


def _without_constants(scan: Scan, table: DatedTable) -> DatedTable:
    """Beside a lone column of values, a number that is the same on every row is a code, a unit or a precision."""
    block = table.blocks[0]
    closes = [column for column in block.numeric if close_rank(scan.headers.get(column, "")) is not None]
    decided = scan.reading.layout == "wide" or "value" in table.chosen.values()
    if decided or len(table.blocks) > 1 or len(closes) != 1 or len(block.rows) < FEWEST_ROWS_OF_A_CONSTANT:
        return table
    constants = [column for column in block.numeric if _is_constant(scan, block, column)]
    if not constants or set(block.numeric) - set(constants) != set(closes):
        return table
    scan.remarks.append(
        f"Left out, as they never change: {listed(scan.headers[c] or _line(scan, c) for c in constants)}."
    )
    return replace(table, blocks=[replace(block, numeric=closes)])


def _is_constant(scan: Scan, block: Block, column: int) -> bool:
    return all(len(set(scan.grid.column(column, rows))) == 1 for rows in (block.rows[:10], block.rows))


def _note_bars(scan: Scan, close: int) -> None:
    scan.note(
        READING_GUESSED,
        f"its columns move like open, high, low and close, so only column {column_letters(close)} was taken.",
    )


def _line(scan: Scan, column: int) -> str:
    return str(column + 1) if scan.grid.turned else column_letters(column)


def _remark_on_words(scan: Scan, table: DatedTable) -> None:
    """A column of damaged numbers is worth a finding; one of flags or comments is not."""
    for block in table.blocks if scan.found["layout"] != "ohlc" else ():
        for column in block.worded:
            cell = scan.grid.cell(block.rows[len(block.rows) // 2], column)
            if re.match(r"[-+(]?\d+[.,]\d", cell):
                scan.note(
                    PART_LEFT_OUT,
                    f"column {_line(scan, column)} was left out, as cells such as '{cell[:30]}' are not numbers.",
                )
    if worded := [scan.headers.get(column) or _line(scan, column) for block in table.blocks for column in block.worded]:
        scan.remarks.append(f"Left out, as they do not hold numbers: {listed(worded)}.")


def _unnamed_close(scan: Scan, table: DatedTable) -> int | None:
    """With no headers, a second column of the same days may be the time at which each bar ends."""
    first, *others = table.blocks
    if scan.reading.layout in ("wide", "paired") or (others and table.headers) or len(others) > 1:
        return None
    if any(not np.array_equal(first.days, other.days) or _close_of(scan, other) is not None for other in others):
        return None
    return _close_of(scan, first)


def _close_of(scan: Scan, block: Block, at: Integers | slice = slice(None)) -> int | None:
    if not 4 <= len(block.numeric) <= MOST_BAR_COLUMNS:
        return None
    rows, order = block.rows[at], np.argsort(block.days[at])
    close = close_by_shape([consulted(scan, column, rows)[order] for column in block.numeric])
    return None if close is None else block.numeric[close]


def _key_columns(scan: Scan, table: DatedTable) -> tuple[int, ...]:
    """The column, or the two, that tell apart the rows of one date."""
    block = table.blocks[0]
    if chosen := tuple(sorted(column for column, use in table.chosen.items() if use == "name")):
        return chosen
    if scan.reading.layout not in (None, "long", "ohlc"):
        return ()
    ranks = {
        c: rank for c in block.worded + block.numeric if (rank := symbol_rank(scan.headers.get(c, ""))) is not None
    }
    ranked = sorted(ranks, key=ranks.__getitem__)
    repeats = len(block.days) - len(np.unique(block.days))
    if repeats < len(block.days) / 5 and scan.reading.layout != "long":
        named = [column for column in ranked if column in block.worded]
        keys = tuple(c for c in named if plain(scan.headers[c]) == "key" and _is_constant(scan, block, c))
        return (*(column for column in named if ranks[column] <= SURE_SYMBOL_RANK), *keys)[:1]
    codes = {
        c: _codes(scan.grid.column(c, block.rows))
        for c in list(dict.fromkeys(ranked + block.worded))[:MOST_KEY_COLUMNS]
    }
    # A time of day or a trade's number tells rows apart too, but names no series.
    usable = [c for c in codes if c in ranks or (codes[c].max() < len(block.rows) / 2 and not _is_time(scan, block, c))]
    best: tuple[int, ...] = ()
    for keys in [*combinations(usable, 1), *combinations(usable, 2)]:
        left = len(block.days) - len(np.unique(_combined([block.days, *(codes[column] for column in keys)])))
        if left < repeats / 2 or not (repeats or best):
            best, repeats = tuple(sorted(keys)), left
            if left <= len(block.days) / 100:
                break
    return best


def _is_time(scan: Scan, block: Block, column: int) -> bool:
    return seconds_into_day(f" {scan.grid.cell(block.rows[0], column)}") is not None


def _codes(cells: list[str]) -> Integers:
    seen: dict[str, int] = {}
    return np.array([seen.setdefault(cell, len(seen)) for cell in cells])


def _combined(codes: list[Integers]) -> Integers:
    total = np.zeros(len(codes[0]), np.int64)
    for code in codes:
        total = np.unique(total, return_inverse=True)[1] * (int(code.max()) + 1) + code
    return total


def _long_series(scan: Scan, table: DatedTable, keys: tuple[int, ...]) -> list[Series]:
    block = table.blocks[0]
    scan.uses.update(dict.fromkeys(keys, "name"))
    members = _rows_by_key(scan, block, keys)
    columns = _value_columns(scan, table, keys)
    if members and "value" not in table.chosen.values() and not any(is_field(scan.headers.get(c, "")) for c in columns):
        close = _close_of(scan, replace(table.blocks[0], numeric=columns), max(members.values(), key=len))
        if close is not None:
            _note_bars(scan, close)
            columns = [close]
    if len(columns) == 1 and any(is_field(key[-1]) for key in members) and len(members) > 1:
        labels = [Label(" ".join(key[:-1]), key[-1]) for key in members] if len(keys) > 1 else None
        labels = labels or split_fields([key[0] for key in members])
    else:
        labels = [Label(" ".join(key), scan.headers.get(c) or _line(scan, c)) for key in members for c in columns]
    places = [(at, column) for at in members.values() for column in columns]
    names, closes = _kept_names(scan, labels, [False] * len(labels)), _own_closes(labels, range(len(labels)))
    # One series of a column may be in 32nds and the next in decimals.
    mixed = {
        column for column in columns if any(may_hold_fractions(scan, column, block.rows[at]) for at in members.values())
    }
    values: dict[int, Floats] = {}
    series = []
    for name, label, (at, column) in zip(names, labels, places, strict=True):
        if name is None:
            continue
        scan.uses[column] = "value"
        if column not in mixed and column not in values:
            values[column] = scan.numbers(column, block.rows)
        own = read_prices(scan, column, block.rows[at], name) if column in mixed else values[column][at]
        described = [scan.headers.get(column, ""), *(scan.grid.cell(block.rows[at[0]], c) for c in block.worded)]
        series.append(Series(name, block, column, at, own, " | ".join(described)))
        if _is_adjusted(label.field):
            rows, close = places[closes[label.symbol]] if label.symbol in closes else (at[:0], column)
            aligned = np.array_equal(block.days[rows], block.days[at])
            series[-1] = _adjusted(series[-1], consulted(scan, close, block.rows[rows]) if aligned else None)
    return series


def _rows_by_key(scan: Scan, block: Block, keys: tuple[int, ...]) -> dict[tuple[str, ...], Integers]:
    cells = [scan.grid.column(column, block.rows) for column in keys]
    members: dict[tuple[str, ...], list[int]] = {}
    for index, key in enumerate(zip(*cells, strict=True)):
        members.setdefault(key, []).append(index)
    for key in [key for key in members if not any(key)]:
        for index in members.pop(key):
            scan.bad_cell(block.rows[index], keys[0], "should name the row's series")
    # The same name in another case or spacing is the same series, but TpC is a preferred share and TPC a company.
    spellings: dict[str, tuple[str, ...]] = {}
    merged: dict[tuple[str, ...], list[int]] = {}
    for key, indices in members.items():
        tidied = tuple(map(tidy, key))
        first = spellings.setdefault("\n".join(tidied).casefold(), tidied)
        merged.setdefault(tidied if any(map(differ_as_tickers, first, tidied)) else first, []).extend(indices)
    return {key: np.sort(indices) for key, indices in merged.items()}


def _value_columns(scan: Scan, table: DatedTable, keys: tuple[int, ...]) -> list[int]:
    block = table.blocks[0]
    columns = [column for column in block.numeric if column not in keys]
    if chosen := [column for column in columns if table.chosen.get(column) == "value"]:
        return chosen
    if not columns:
        raise InputError(f"{scan.where} has dates and names, but no column of numbers.")
    # Agencies repeat each series' decimals and multiplier on all its rows.
    sample = block.rows[:: len(block.rows) // 500 + 1]
    varied = [
        c for c in columns if len({t for t in scan.grid.column(c, sample) if not is_missing(t)}) > len(sample) / 50 + 1
    ]
    closes = [column for column in varied if close_rank(scan.headers.get(column, "")) is not None]
    return closes if closes and scan.reading.layout != "long" else varied or columns
