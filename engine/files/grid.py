"""The cells of one sheet or text file, before anything is known about what they mean."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from engine.core.arrays import Flags, Floats, Integers
from engine.core.errors import InputError

MOST_CELLS = 150_000_000
MOST_BYTES = 2_000_000_000

BATCH_CELLS = 50_000
NO_RESULT = "=formula with no stored result"  # Stands in the cell of one.

Strings = NDArray[Any]  # Of StringDType: a quarter of the memory of Python's own strings.


class Merge(NamedTuple):
    """A cell that also covers some rows below it."""

    top: int
    column: int
    covered: Sequence[int]


@dataclass(frozen=True, eq=False)
class Grid:
    """Row 0 and column 0 are the file's cell A1. A workbook's dates are ISO text."""

    text: Strings
    numbers: Floats | None = None  # What a workbook stores as numbers; NaN elsewhere.
    percent: Flags | None = None  # Numbers formatted as percentages, which are held as shown: 4.25 for 4.25%.
    lengths: Integers | None = None  # How many cells each line of a text file had.
    no_result: tuple[tuple[int, int], ...] = ()  # Where NO_RESULT stands.
    sheet: str = ""
    separator: str = ""
    encoding: str = ""
    encoding_guessed: bool = False
    turned: bool = False
    checked: bool = True  # Whether the sheet's errors and percent formats could be seen.
    labelled: int = 0  # A frame's rows of headers. Its cells have no letters, and go by those and its first column.
    merged: tuple[Merge, ...] = ()  # The cells that they cover are blank.

    @property
    def height(self) -> int:
        return self.text.shape[0]

    @property
    def width(self) -> int:
        return self.text.shape[1]

    def cell(self, row: int, column: int) -> str:
        if self.numbers is None or (number := self.numbers[row, column]) != number:
            return self.text[row, column]
        return f"{number:.15g}" + ("%" if self.percent is not None and self.percent[row, column] else "")

    def row(self, row: int) -> list[str]:
        if self.numbers is None:
            return self.text[row].tolist()
        return [self.cell(row, column) for column in range(self.width)]

    def column(self, column: int, rows: Integers) -> list[str]:
        cells = self.texts(column, rows)
        for index in np.flatnonzero(~np.isnan(self.stored(column, rows))).tolist():
            cells[index] = self.cell(rows[index], column)
        return cells

    def texts(self, column: int, rows: Integers) -> list[str]:
        """Blank where a number is stored."""
        if len(rows) > 1 and (np.diff(rows) == 1).all():
            return self.text[rows[0] : rows[-1] + 1, column].tolist()
        return self.text[:, column][rows].tolist()

    def stored(self, column: int, rows: Integers) -> Floats:
        return np.full(len(rows), np.nan) if self.numbers is None else self.numbers[rows, column]

    def filled(self) -> Flags:
        return (self.text != "") if self.numbers is None else (self.text != "") | ~np.isnan(self.numbers)

    def with_merges(self, spans: Iterable[tuple[int, int, int]]) -> "Grid":
        """From the top row, the column and the height of each. What a merged cell hides is wiped, as nobody sees it."""
        merged = []
        for top, column, height in spans:
            covered = range(top + 1, min(top + height, self.height))
            if covered and column < self.width and self.cell(top, column):
                merged.append(Merge(top, column, covered))
                self.text[covered.start : covered.stop, column] = ""
                if self.numbers is not None:
                    self.numbers[covered.start : covered.stop, column] = np.nan
        return replace(self, merged=tuple(merged))

    def turn(self) -> "Grid":
        """Rows for columns. Places are still given as they are in the file."""
        return replace(
            self,
            text=self.text.T,
            numbers=None if self.numbers is None else self.numbers.T,
            percent=None if self.percent is None else self.percent.T,
            lengths=None,
            merged=(),
            no_result=tuple((column, row) for row, column in self.no_result),
            turned=not self.turned,
        )

    def place(self, row: int, column: int) -> tuple[int, int]:
        return (int(column), int(row)) if self.turned else (int(row), int(column))

    def reference(self, row: int, column: int) -> str:
        if self.labelled and not self.turned:
            header = " ".join(filter(None, self.text[: self.labelled, column].tolist()))
            return f"{header} of {self.cell(row, 0) or f'row {row + 1}'}"
        row, column = self.place(row, column)
        return f"{column_letters(column)}{row + 1}"


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_index(letters: str) -> int:
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(reversed(letters))) - 1


def check_size(name: str, height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise InputError(
            f"{name} spans {height:,} rows by {width:,} columns, past the limit of {MOST_CELLS:,} cells. "
            "Delete stray cells far from the table, or split the file."
        )


def grid_of_rows(name: str, batches: Iterable[Sequence[list[str]]]) -> Grid:
    """Rows come in batches, so that a large file is never all held as Python strings."""
    parts: list[Strings] = []
    lengths: list[int] = []
    width = 0
    for rows in batches:
        counts = [len(row) for row in rows]
        lengths += counts
        width = max([width, *counts])
        check_size(name, len(lengths), width)
        padded = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
        parts.append(np.strings.strip(np.array(padded, StringDType()).reshape(len(rows), width)))
    text = np.zeros((len(lengths), width), StringDType(), order="F")  # It is read a column at a time.
    start = 0
    while parts:
        part = parts.pop(0)
        text[start : start + len(part), : part.shape[1]] = part
        start += len(part)
    return Grid(text, lengths=np.array(lengths, int))
