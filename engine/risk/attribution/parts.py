"""Some of a book's positions, named as a user names them: `book=FX/Options`, `trader=London`, `position=USD cash`."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags
from engine.core.errors import InputError
from engine.core.wording import listed
from engine.portfolio.book import Book
from engine.portfolio.identity import position_names
from engine.portfolio.table import Portfolio
from engine.risk.attribution.factors import slot_factors
from engine.risk.attribution.groups import BLANK, group_names

POSITION, FACTOR, BOOK = "position", "factor", "book"


@dataclass(frozen=True)
class Part:
    """With no `by` it is the whole book, and by `factor` it is the positions which that factor moves."""

    by: str = ""
    name: str = ""
    row: int | None = None  # A position's row number, which tells apart lots of one name.

    def __bool__(self) -> bool:
        return bool(self.by)

    @property
    def title(self) -> str:
        """For the middle of a sentence."""
        if self.by == FACTOR:
            return f"the positions exposed to {self.name}"
        if self.name == BLANK:
            return f"the positions with no {self.by}"
        return f"{self.by} {self.name}" if self.by not in ("", BOOK, POSITION) else self.name or "all positions"

    def among(self, book: Book) -> Flags:
        """Its positions, which may be none."""
        if self.by != FACTOR:
            return self.rows_of(book.portfolio)[book.places]
        chosen = np.zeros(len(book.places), bool)
        wanted = [i for i, name in enumerate(book.history.names) if name.casefold() == self.name.casefold()]
        for sleeve in book.sleeves:
            chosen[sleeve.members] = np.isin(slot_factors(sleeve), wanted).any(axis=0)
        return chosen

    def held_in(self, book: Book) -> Flags:
        if not (chosen := self.among(book)).any():
            raise InputError(f"No position is in {self.by} '{self.name}'. Correct the name.")
        return chosen

    def rows_of(self, portfolio: Portfolio) -> Flags:
        """A factor's rows are not known until the book is priced."""
        if not self.by:
            return np.ones(len(portfolio.rows), bool)
        if self.by == POSITION:
            named = zip(position_names(portfolio), portfolio.row_numbers, strict=True)
            return np.array([name == self.name and self.row in (None, row) for name, row in named], bool)
        if not (names := group_names(portfolio, self.by)):
            return np.zeros(len(portfolio.rows), bool)
        under = f"{self.name}/" if self.by == BOOK else "\0"
        return np.array([name is not None and (name == self.name or name.startswith(under)) for name in names], bool)


WHOLE = Part()


def parse_part(text: str) -> Part:
    by, equals, name = (piece.strip() for piece in text.partition("="))
    if not (by and equals and name):
        raise ValueError("write a column and its value, such as book=FX/Options, trader=London or position=USD cash")
    return Part(by.lower() if by.lower() in (POSITION, FACTOR, BOOK) else by, name)


def all_but(book: Book, chosen: Flags) -> list[str]:
    """The ids to exclude. Rows are not deleted, since one can show another's price or units."""
    portfolio, kept = book.portfolio, set(book.places[chosen].tolist())
    others = list(dict.fromkeys(name for place, name in enumerate(portfolio.ids) if place not in kept))
    if shared := set(others).intersection(portfolio.ids[place] for place in kept):
        raise InputError(f"Other positions have the id {listed(sorted(shared))} too. Give each an id of its own.")
    return others
