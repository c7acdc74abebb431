"""Amounts by position, added up from position to book to desk, or by any label."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.errors import InputError
from engine.portfolio.book import Book
from engine.portfolio.identity import position_names
from engine.risk.attribution.groups import BLANK, OWN_GROUPINGS, UNDERLYING, group_names
from engine.risk.attribution.parts import BOOK, FACTOR, POSITION, WHOLE, Part

ALL_POSITIONS = "All positions"


@dataclass(frozen=True, eq=False)
class Row:
    """The amounts of its children add up to its own."""

    name: str
    part: Part | None  # None for a row that is no set of today's positions, such as time decay.
    amounts: Floats
    children: tuple["Row", ...] = ()

    def walk(self) -> Iterator["Row"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def path_to(self, part: Part) -> list["Row"]:
        """From this row down to that one. Empty if it is not here."""
        if self.part is not None and part in (self.part, replace(self.part, row=None)):
            return [self]
        return next(([self, *path] for child in self.children if (path := child.path_to(part))), [])


def first_rows(rows: Sequence[Row], most: int) -> list[Row]:
    """Of rows in order, the first few, and then one that holds the others."""
    if len(rows) <= most + 1:
        return list(rows)
    rest = tuple(rows[most:])
    return [*rows[:most], Row(f"The other {len(rest):,}", None, np.sum([row.amounts for row in rest], axis=0), rest)]


def listing(row: Row, most: int, amount: int, depth: int = 0) -> Iterator[tuple[int, Row]]:
    """Every level with its depth, the largest in that amount first. A row that holds the others stays shut."""
    yield depth, row
    for child in first_rows(sorted(row.children, key=lambda each: -abs(each.amounts[amount])), most):
        yield from listing(child, most, amount, depth + 1) if child in row.children else [(depth + 1, child)]


def ways_to_open(book: Book) -> tuple[str, ...]:
    labels = (label for label in book.portfolio.labels if label not in (POSITION, FACTOR))
    return tuple(dict.fromkeys((BOOK, FACTOR, UNDERLYING, *OWN_GROUPINGS, *labels, POSITION)))


def way_named(book: Book, by: str, option: str) -> str:
    if way := next((way for way in ways_to_open(book) if way.casefold() == by.casefold()), None):
        return way
    raise InputError(
        f"The book cannot be opened by '{by}'. Choose from {', '.join(ways_to_open(book))}.", option=option
    )


def position_tree(
    book: Book, by: str, amounts: Floats, others: Sequence[tuple[str, Row]] = (), chosen: Flags | None = None
) -> Row:
    """`amounts` has a row for each position. `others` are further rows, each with the group that it belongs in."""
    places, groups = book.places.tolist(), group_names(book.portfolio, by) if by != POSITION else []
    lines = [
        (groups[place] if groups else BLANK, Row(name, Part(POSITION, name, number), own))
        for place, name, number, own in zip(
            places, position_names(book.portfolio, places), book.row_numbers, amounts, strict=True
        )
    ]
    if chosen is not None:
        lines = [line for line, wanted in zip(lines, chosen, strict=True) if wanted]
    lines += others
    flat = all(group == BLANK for group, _ in lines)
    paths = [(() if flat else tuple(group.split("/")) if by == BOOK else (group,), row) for group, row in lines]
    return _branch(by, (), paths, amounts.shape[1])


def _branch(by: str, path: tuple[str, ...], lines: Sequence[tuple[tuple[str, ...], Row]], width: int) -> Row:
    below: dict[str, list[tuple[tuple[str, ...], Row]]] = defaultdict(list)
    for own, row in lines:
        if len(own) > len(path):
            below[own[len(path)]].append((own, row))
    children = [_branch(by, (*path, name), own, width) for name, own in below.items()]
    children += [row for own, row in lines if len(own) == len(path)]
    total = np.sum([child.amounts for child in children], axis=0) if children else np.zeros(width)
    if not path:
        return Row(ALL_POSITIONS, WHOLE, total, tuple(children))
    held = any(child.part for child in children)
    return Row(path[-1], Part(by, "/".join(path)) if held else None, total, tuple(children))
