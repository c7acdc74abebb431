"""A market or a book as what it adds to an earlier one."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Days, Floats
from engine.market.market import Market
from engine.portfolio.identity import Row

Span = tuple[int, int]  # The first of some numbers in a row, and how many.


@dataclass(frozen=True, eq=False)
class Block:
    """Cells that replace those of the same dates and series. NaN takes a value away."""

    dates: Days
    names: tuple[str, ...]
    values: Floats


@dataclass(frozen=True, eq=False)
class MarketPatch:
    names: tuple[str, ...]  # Of every series that the market has afterwards.
    blocks: Sequence[Block]
    dropped: Days


def market_patch(before: Market, after: Market) -> MarketPatch | None:
    """None where it would save little."""
    if len(set(after.names)) < len(after.names) or len(set(before.names)) < len(before.names):
        return None
    old = values_on(before, after.dates, after.names)
    same = (old == after.values) & (np.signbit(old) == np.signbit(after.values))
    changed = ~(same | (np.isnan(old) & np.isnan(after.values)))
    whole_rows = ~np.isin(after.dates, before.dates) | (2 * changed.sum(axis=1) > len(after.names))
    changed[whole_rows] = False
    names = np.array(after.names, dtype=object)
    blocks = [
        Block(after.dates[rows], tuple(names[columns]), after.values[np.ix_(rows, columns)])
        for rows, columns in ((whole_rows, np.ones(len(names), bool)), (changed.any(axis=1), changed.any(axis=0)))
        if rows.any()
    ]
    if 2 * sum(block.values.size for block in blocks) >= after.values.size:
        return None
    return MarketPatch(after.names, blocks, np.setdiff1d(before.dates, after.dates))


def patched_values(patches: Sequence[MarketPatch]) -> tuple[Days, Floats]:
    """Applies them in turn, to nothing, in one table that has room for them all."""
    dates = np.unique(np.concatenate([block.dates for patch in patches for block in patch.blocks]))
    every = dict.fromkeys(name for names in dict.fromkeys(patch.names for patch in patches) for name in names)
    columns = {name: column for column, name in enumerate(every)}
    values, held = np.full((len(dates), len(columns)), np.nan), np.zeros(len(dates), bool)
    names: tuple[str, ...] = ()
    for patch in patches:
        if patch.names != names:
            values[:, [columns[name] for name in set(names) - set(patch.names)]] = np.nan
            names = patch.names
        if len(patch.dropped):
            gone = np.isin(dates, patch.dropped)
            values[gone], held[gone] = np.nan, False
        for block in patch.blocks:
            rows = np.searchsorted(dates, block.dates)
            places = np.array([columns[name] for name in block.names], np.intp)
            values[np.ix_(rows, places)], held[rows] = block.values, True
    return dates[held], values[np.ix_(held, np.array([columns[name] for name in names], np.intp))]


def values_on(market: Market, dates: Days, names: Sequence[str]) -> Floats:
    """Its values for these dates and series, with NaN where it has none."""
    own = {name: column for column, name in enumerate(market.names)}
    shared = [place for place, name in enumerate(names) if name in own]
    _, rows, own_rows = np.intersect1d(dates, market.dates, return_indices=True)
    values = np.full((len(dates), len(names)), np.nan)
    if shared:
        own_columns = np.array([own[names[place]] for place in shared], np.intp)
        values[np.ix_(rows, np.array(shared, np.intp))] = market.values[np.ix_(own_rows, own_columns)]
    return values


def row_patch(before: Sequence[Row], after: Sequence[Row]) -> tuple[list[int], list[Span]]:
    """The places of the rows that are new, and every row as a place among the earlier rows followed by those."""
    known: dict[Row, deque[int]] = defaultdict(deque)
    for place, row in enumerate(before):
        known[row].append(place)
    new: list[int] = []
    order = []
    for place, row in enumerate(after):
        if known.get(row):
            order.append(known[row].popleft())
        else:
            order.append(len(before) + len(new))
            new.append(place)
    return new, spans(order)


def spans(numbers: Sequence[int]) -> list[Span]:
    found: list[Span] = []
    for number in numbers:
        if found and sum(found[-1]) == number:
            found[-1] = found[-1][0], found[-1][1] + 1
        else:
            found.append((number, 1))
    return found


def spelt_out(given: Sequence[Span], most: int) -> list[int]:
    """The inverse of `spans`. Raises ValueError if there would be more than `most`."""
    if any(first < 0 or count < 1 for first, count in given) or sum(count for _, count in given) > most:
        raise ValueError("it lists rows that it does not have")
    return [number for first, count in given for number in range(first, first + count)]
