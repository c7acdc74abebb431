"""One attempt to read a grid: it reads columns, and keeps what was decided and what was wrong for the preview."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from pathlib import PureWindowsPath

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.errors import InputError, Problem
from engine.core.findings import Code, Finding
from engine.core.progress import Progress
from engine.core.wording import counted, listed
from engine.files.cells.dates import ORDERS, possible_orders
from engine.files.cells.numbers import evidence_of_mark, parse_numbers
from engine.files.cells.vocabulary import plain
from engine.files.decisions import Reading
from engine.files.grid import NO_RESULT, Grid, column_letters

MOST_PROBLEMS = 5_000
SAMPLE_ROWS, SAMPLE_COLUMNS = 300, 60
SKIP_CURE = "Correct the file, or have bad cells skipped (--bad-cells skip)."

READ_AS = Code("read-as", "note", "How a file was read, where its own layout or wording settles it.")
READING_GUESSED = Code(
    "reading-guessed", "caution", "A file can be read in more than one way, and the likeliest was taken."
)
PART_LEFT_OUT = Code("part-left-out", "caution", "Rows, columns, tables or sheets of a file were not read.")
CELLS_MISSING = Code("cells-missing", "caution", "Cells were absent or could not be read, and count as missing.")


class Scan:
    def __init__(self, name: str, grid: Grid, reading: Reading, progress: Progress, stem: str = "") -> None:
        self.name, self.grid, self.reading, self.progress = name, grid, reading, progress
        self.stem = stem or PureWindowsPath(name.removesuffix(".gz")).stem  # Names a series that has no name.
        self.found: dict[str, str] = {}  # What each blank field of `reading` was taken to be.
        self.proved: dict[str, set[str]] = {"decimal_mark": set(), "date_order": set()}
        self.header_rows: list[int] = []
        self.body: set[int] = set()
        self.continued_at: int | None = None  # Where the dates go on under other headers.
        self.headers: dict[int, str] = {}
        self.uses: dict[int, str] = {}  # What each column that was read is for.
        self.marks: dict[tuple[int, int], str] = {}  # What is wrong with a cell, by its place in the file.
        self.findings: list[Finding] = []
        self.remarks: list[str] = []  # Worth a line in the preview, but not a finding on every result.
        self._bad: list[tuple[str, Problem]] = []

    @property
    def where(self) -> str:
        return f"{self.name}, sheet '{self.grid.sheet}'" if self.grid.sheet else self.name

    def decisions(self) -> dict[str, str]:
        """How the file was read, by the fields of `Reading`, whoever decided."""
        grid = self.grid
        seen = {"sheet": grid.sheet, "encoding": grid.encoding.removesuffix("-sig"), "separator": grid.separator}
        made = {}
        for setting in Reading.settings():
            given = getattr(self.reading, setting.name)
            chosen = setting.text(given) if given != setting.default else ""
            made[setting.name] = self.found.get(setting.name) or chosen or seen.get(setting.name, "")
        return {name: text for name, text in made.items() if text}

    def note(self, code: Code, text: str, *subjects: str) -> None:
        """With no subjects it concerns all that the file holds."""
        finding = code(f"{self.name}: {text}", filter(None, subjects))
        if finding not in self.findings:
            self.findings.append(finding)

    def chosen_uses(self, headers: Sequence[Sequence[str]], allowed: Sequence[str]) -> dict[int, str]:
        """The user's own choices, by column. One that is meant for another kind of file is passed over."""
        uses = {}
        letters = {column_letters(column): column for column in range(self.grid.width)}
        for choice in self.reading.column:
            header, _, use = (part.strip() for part in choice.rpartition("="))
            use = next((word for word in allowed if plain(word) == plain(use)), "")
            named = [c for row in headers for c, text in enumerate(row) if text and plain(text) == plain(header)]
            if use:
                uses.update(dict.fromkeys(named or ([letters[header]] if header in letters else []), use))
        return uses

    def bad_cell(self, row: int, column: int, fault: str) -> None:
        """`fault` ends a sentence that starts with the cell's text."""
        place = self.grid.place(row, column)
        if place in self.marks or len(self._bad) >= MOST_PROBLEMS:
            return
        text, reference = self.grid.cell(row, column), self.grid.reference(row, column)
        if text == NO_RESULT:
            self.marks[place] = "A formula has no stored result. Open the workbook in Excel and save it."
        else:
            self.marks[place] = f"'{text[:40]}' {fault}." if text else f"The cell is blank, and {fault}."
        message = f"{self.where}, cell {reference}: {self.marks[place]}"
        self._bad.append((reference, Problem(message, place[0], column_letters(place[1]))))

    def settle_bad_cells(self) -> None:
        """Refuses the file, unless the user has said to skip them."""
        bad, self._bad = self._bad, []
        if bad and self.reading.bad_cells == "skip":
            count = counted(len(bad), "cell") + (" or more" if len(bad) == MOST_PROBLEMS else "")
            self.note(
                CELLS_MISSING, f"{count} could not be read, and counted as missing: {listed(cell for cell, _ in bad)}."
            )
        elif bad:
            problems = [problem for _, problem in bad]
            raise InputError(f"{InputError.of(problems)}\n{SKIP_CURE}", option="reading.bad_cells", problems=problems)

    def report_formulas(self, ignored: Sequence[int] = ()) -> None:
        """One with no result is a bad cell inside the table, and worth a note outside it."""
        outside = []
        for row, column in self.grid.no_result:
            if (row in self.body or row in self.header_rows) and column not in ignored:
                self.bad_cell(row, column, "")
            else:
                outside.append(self.grid.reference(row, column))
        if outside:
            self.note(
                PART_LEFT_OUT, f"formulas with no stored result, outside the table, were left out: {listed(outside)}."
            )

    def note_short_rows(self, rows: Integers, width: int) -> None:
        """Many short lines are a writer's habit. A few have lost a separator, or were cut off."""
        short = rows[self.grid.lengths[rows] < width] if self.grid.lengths is not None else rows[:0]
        if 0 < len(short) <= max(len(rows) // 20, 1):
            self.note(
                CELLS_MISSING, f"cells are missing from row {listed(str(row + 1) for row in short)}; check the file."
            )

    def numbers(self, column: int, rows: Integers, series: str = "") -> Floats:
        """NaN for what is missing. Words, such as "holiday", count as missing; damaged numbers are bad cells."""
        stored = self.grid.stored(column, rows)
        written = np.flatnonzero(np.isnan(stored))
        cells = self.grid.texts(column, rows[written])
        stored[written], unread = parse_numbers(cells, self.decimal_mark(cells, column))
        if not (self.proved["decimal_mark"] or self.reading.decimal_mark) and any("," in cell for cell in cells[:50]):
            self.note(
                READING_GUESSED,
                f"numbers such as 1,234 were read with a decimal {self.found.get('decimal_mark', 'point')}.",
                series,
            )
        worded = []
        for index in unread:
            if any(char.isdigit() for char in cells[index]) or cells[index].startswith(("#", "=")):
                self.bad_cell(rows[written[index]], column, "is not a number")
            else:
                worded.append(index)
                self.marks[self.grid.place(rows[written[index]], column)] = "Not a number: counted as missing."
        if worded:
            first = f"'{cells[worded[0]][:40]}' in {self.grid.reference(rows[written[worded[0]]], column)}"
            self.note(
                CELLS_MISSING, f"{counted(len(worded), 'cell')} of words counted as missing, such as {first}.", series
            )
        return stored

    def decimal_mark(self, cells: list[str], column: int) -> str:
        """What the column proves, else what the user says, else what the rest of the file proves."""
        mark, doubtful = evidence_of_mark(cells)
        if mark:
            self.proved["decimal_mark"].add(mark)
        elif doubtful is None:
            return "point"
        mark = mark or self.reading.decimal_mark or self._mark_of_file
        if mark is None:
            raise InputError(
                f"{self.where}, column {column_letters(column)}: '{doubtful}' could have a decimal mark or a thousands "
                "separator, and no other number settles it. Give the decimal mark (--decimal-mark point or comma).",
                option="reading.decimal_mark",
            )
        self.found.setdefault("decimal_mark", mark)
        return mark

    @cached_property
    def _mark_of_file(self) -> str | None:
        rows = sorted(self.body)
        sample = self.grid.text[:, :SAMPLE_COLUMNS][rows[:: len(rows) // SAMPLE_ROWS + 1]]
        mark, _ = evidence_of_mark(sample.ravel().tolist())
        # Where the comma is the decimal mark, spreadsheets do not divide columns with it.
        return mark or ("point" if self.grid.separator == "comma" else None)

    def date_order(self, readings: Integers, cells: Sequence[str]) -> int:
        """The index into ORDERS for cells × ORDERS, decided once from them all. Asks if nothing settles it."""
        chosen = self.reading.date_order
        possible = possible_orders(readings)
        if chosen == "year-first" and (readings[:, 2] > 0).all():
            possible = [chosen]
        differing = np.flatnonzero(readings[:, 0] != readings[:, 1])
        if len(possible) == 1:
            order = possible[0]
            self.proved["date_order"].add(order)
            if chosen not in (None, order) and len(differing):
                self.note(READING_GUESSED, f"its dates only make sense {order}, so they were not read {chosen}.")
        elif not len(differing):
            return 0
        elif chosen in possible:
            order = str(chosen)
        else:
            raise self._ambiguous(cells[differing[0]], readings[differing[0]])
        self.found["date_order"] = order
        return ORDERS.index(order)

    def _ambiguous(self, cell: str, readings: Integers) -> InputError:
        days = [date.fromordinal(day) for day in readings[:2] if day]
        return InputError(
            f"{self.where}: '{cell}' could be {' or '.join(f'{day.day} {day:%B %Y}' for day in days)}, and no other "
            "date settles it. Say whether the day or the month comes first (--day-first or --month-first).",
            option="reading.date_order",
        )
