"""Positions grouped by book or by any label, and a group as a book of its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.core.errors import InputError
from engine.core.wording import listed
from engine.portfolio.book import Book
from engine.portfolio.table import Portfolio

BLANK = "(blank)"
UNDERLYING = "underlying"
OWN_GROUPINGS = ("book", "type", "currency")


def book_path(cell: str) -> str:
    return "/".join(filter(None, (part.strip() for part in cell.split("/"))))


def groupings(book: Book) -> tuple[str, ...]:
    return (*OWN_GROUPINGS, *book.portfolio.labels)


def grouped(book: Book, by: str) -> tuple[list[str], Integers]:
    """The names of the groups, in order, and the group of each position."""
    column = next((name for name in groupings(book) if name.casefold() == by.casefold()), None)
    if column is None:
        raise InputError(f"The book has no column '{by}' to group by. Choose from {', '.join(groupings(book))}.")
    by_row = group_names(book.portfolio, column)
    names = [by_row[place] for place in book.places]
    ordered = sorted(set(names), key=lambda name: (name.casefold().split("/"), name))
    places = {name: place for place, name in enumerate(ordered)}
    return ordered, np.array([places[name] for name in names], dtype=np.intp)


def group_names(portfolio: Portfolio, by: str) -> list[str]:
    """The group of each row, or none if there is no such column. The underlying of cash is its currency."""
    if by == UNDERLYING and by not in portfolio.labels:
        pairs = zip(portfolio.cells("factor"), portfolio.cells("currency"), strict=True)
        return [factor.strip() or currency.strip().upper() or BLANK for factor, currency in pairs]
    if by not in portfolio.columns:
        return []
    cells = portfolio.cells(by)
    tidy = {"book": book_path, "type": lambda cell: cell.strip().lower() or "spot", "currency": str.upper}
    names = {cell: tidy.get(by, str.strip)(cell) or BLANK for cell in set(cells)}
    return [names[cell] for cell in cells]


def totals(groups: Integers, amounts: Floats) -> Floats:
    """`amounts` has a row for each position, and the result one for each group."""
    sums = np.zeros((groups.max() + 1, *amounts.shape[1:]))
    np.add.at(sums, groups, amounts)
    return sums


def book_tree(leaves: Sequence[str]) -> dict[str, list[int]]:
    """Every book and every book above it, parents first, with the places of the `leaves` that it covers."""
    tree: dict[str, list[int]] = {}
    for place, leaf in enumerate(leaves):
        parts = leaf.split("/")
        for depth in range(1, len(parts) + 1):
            tree.setdefault("/".join(parts[:depth]), []).append(place)
    return tree


def in_book(book: Book, path: str, option: str) -> Flags:
    """The positions of a book and of all the books under it."""
    leaves, groups = grouped(book, "book")
    tree = book_tree(leaves)
    covered = [leaf for name, own in tree.items() if name.casefold() == book_path(path).casefold() for leaf in own]
    if not covered:
        raise InputError(f"No position is in a book '{path}'. The books are {listed(tree, 12)}.", option=option)
    return np.isin(groups, covered)


def part_of(book: Book, chosen: Flags) -> Book:
    """The chosen positions alone, on the same history."""
    renumbered = np.cumsum(chosen) - 1
    sleeves = (sleeve.subset(chosen[sleeve.members]) for sleeve in book.sleeves if chosen[sleeve.members].any())
    kept = tuple(replace(sleeve, members=renumbered[sleeve.members]) for sleeve in sleeves)
    return replace(book, places=book.places[chosen], sleeves=kept)
