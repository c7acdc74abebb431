"""Tables on pages. A long one repeats its header; a wide one wraps, shrinks, and then continues underneath."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.documents.document import Facts, Table
from engine.documents.drawing.shapes import ACCENT, FAINT_INK, GRID, INK, SHADE, Box, Label, filled, rule
from engine.documents.drawing.type import width_of, wrapped
from engine.documents.formats import column_texts, fact_text, is_numeric
from engine.documents.pdf.pages import BODY, Flow
from engine.documents.pdf.prose import SUBHEADING_SIZE, note, subheading, subheading_height

SIZES = (8.0, 7.5, 7.0, 6.5)
PADDING = 3.5
MOST_SLACK, MOST_INDENT = 70.0, 9.0
HALF = BODY.width / 2 - 9
LONGEST_PAIRED = 100  # Characters in a cell, so that a pair of tables never outgrows a page.
MOST_ROWS = 2000
ROWS_KEPT_TOGETHER = 14
NARROWEST_TEXT = 13  # In ems: a column of text wraps no tighter.
MOST_CELL_LINES = 40  # A longer cell continues in the next row, so that it can cross a page.


@dataclass(frozen=True)
class _Column:
    title: str
    texts: Sequence[str]
    right: bool
    natural: float  # In ems, with nothing wrapped.
    snug: float  # With the title wrapped.
    least: float  # With the text wrapped too.


def facts_table(flow: Flow, facts: Facts, title: str) -> None:
    if facts.facts:
        names = _measured("", [fact.name for fact in facts.facts], right=False)
        values = _measured("", [fact_text(fact) for fact in facts.facts], right=False)
        left = min(max(names.natural * SIZES[0] + 4 * PADDING, 0.3 * BODY.width), 0.45 * BODY.width)
        _Grid(flow, facts.title, [names, values], [left, BODY.width - left], SIZES[0], headed=False).place(title)


def table(flow: Flow, block: Table, title: str) -> None:
    """`title` is blank where the heading above already gives it."""
    rows = block.rows[:MOST_ROWS]
    columns = _columns(block)
    if not len(rows) or not columns:
        subheading(flow, title)
        note(flow, " ".join(["None.", block.note]))
        return
    fitting = (size for size in SIZES if _total([column.least for column in columns], size) <= BODY.width)
    size = next(fitting, SIZES[-2])
    for index, band in enumerate(_bands(columns, size)):
        flow.y += 8 * bool(index)
        name = f"{block.title} (further columns)".strip() if index else block.title
        _Grid(flow, name, band, _widths(band, size), size).place(name if index else title)
    cut = f"These are the first {MOST_ROWS:,} of {len(block.rows):,} rows. The Excel report has them all."
    note(flow, " ".join(filter(None, [cut * (len(block.rows) > MOST_ROWS), block.note])))


def fits_half(block: Table) -> bool:
    """Whether it is a short table of two columns that half a page's width holds."""
    if any(len(str(cell)) > LONGEST_PAIRED for row in block.rows[:ROWS_KEPT_TOGETHER] for cell in row):
        return False
    if len(block.columns) != 2 or not 0 < len(block.rows) <= ROWS_KEPT_TOGETHER or block.note or block.bulk:
        return False
    titled = 0 < width_of(block.title, SUBHEADING_SIZE, bold=True) <= HALF
    return titled and _total([column.least for column in _columns(block)], SIZES[0]) <= HALF


def pair(flow: Flow, blocks: Sequence[Table]) -> None:
    """Two tables that each fit half the width."""
    grids = []
    for index, block in enumerate(blocks):
        columns = _columns(block)
        widths = _widths(columns, SIZES[0], HALF)
        grids.append(_Grid(flow, block.title, columns, widths, SIZES[0], indent=index * (BODY.width - HALF)))
    flow.need(max(grid.height() for grid in grids) + 1)
    top, ends = flow.y, []
    for grid in grids:
        flow.y = top
        grid.place(grid.title)
        ends.append(flow.y)
    flow.y = max(ends)


def _columns(block: Table) -> list[_Column]:
    rows = block.rows[:MOST_ROWS]
    return [
        _measured(column.title, column_texts(column, (row[index] for row in rows)), is_numeric(column.format))
        for index, column in enumerate(block.columns)
    ]


def _measured(title: str, texts: Sequence[str], right: bool) -> _Column:
    widest = max((width_of(text, 1.0) for text in texts), default=0.0)
    whole = width_of(title, 1.0, bold=True)
    word = min(max((width_of(word, 1.0, bold=True) for word in title.split()), default=0.0), NARROWEST_TEXT)
    header = max(word, min(whole / 2.5, NARROWEST_TEXT))
    unbroken = right and widest < 1.5 * NARROWEST_TEXT
    least = max(widest if unbroken else min(widest, NARROWEST_TEXT), header)
    return _Column(title, texts, right, max(widest, whole), max(widest, header), least)


def _total(ems: Sequence[float], size: float) -> float:
    return sum(em * size + 2 * PADDING for em in ems)


def _bands(columns: Sequence[_Column], size: float) -> list[list[_Column]]:
    bands = [[columns[0]]]
    for column in columns[1:]:
        if _total([c.least for c in (*bands[-1], column)], size) > BODY.width:
            bands.append([columns[0]])
        bands[-1].append(column)
    return bands


def _widths(columns: Sequence[_Column], size: float, room: float = BODY.width) -> list[float]:
    """Spare room first unwraps the cells, the narrowest columns first, and then the titles."""
    ems = [column.least for column in columns]
    for wanted in ([column.snug for column in columns], [column.natural for column in columns]):
        order = sorted(range(len(ems)), key=lambda index: wanted[index] - ems[index])
        for done, index in enumerate(order):
            share = max(room - _total(ems, size), 0) / size / (len(order) - done)
            ems[index] += min(wanted[index] - ems[index], share)
    spare = (room - _total(ems, size)) / len(ems)
    spare = min(spare, MOST_SLACK) if len(ems) < 4 else spare
    return [em * size + 2 * PADDING + spare + 0.01 for em in ems]


@dataclass(frozen=True)
class _Grid:
    flow: Flow
    title: str
    columns: Sequence[_Column]
    widths: Sequence[float]
    size: float
    headed: bool = True
    indent: float = 0.0

    def height(self) -> float:
        rows = [self._broken(texts, False) for texts in zip(*(column.texts for column in self.columns), strict=True)]
        header = self._broken([column.title for column in self.columns], bold=True)
        return subheading_height(self.title) + sum(map(self._height, [header, *rows]))

    def place(self, first_title: str) -> None:
        rows = []
        for texts in zip(*(column.texts for column in self.columns), strict=True):
            cells = self._broken(texts, bold=False)
            starts = range(0, max(map(len, cells)), MOST_CELL_LINES)
            rows += [[lines[start : start + MOST_CELL_LINES] for lines in cells] for start in starts]
        header = self._broken([column.title for column in self.columns], bold=True)
        opening = sum(map(self._height, rows if len(rows) <= ROWS_KEPT_TOGETHER else rows[:4]))
        self.flow.need(subheading_height(first_title) + self._height(header) + min(opening, BODY.height / 2))
        self._open(first_title, header)
        for index, cells in enumerate(rows):
            # The last two rows move together, so that a page never starts with one alone.
            if sum(map(self._height, rows[index:] if index == len(rows) - 2 else [cells])) > self.flow.room:
                self.flow.new_page()
                self._open(f"{self.title} (continued)".strip(), header)
            self._row(cells, bold=False)

    def _broken(self, texts: Sequence[str], bold: bool) -> list[list[str]]:
        return [wrapped(t, width - 2 * PADDING, self.size, bold) for t, width in zip(texts, self.widths, strict=True)]

    def _height(self, cells: Sequence[Sequence[str]]) -> float:
        return max(map(len, cells)) * 1.22 * self.size + 3.6

    def _open(self, title: str, header: list[list[str]]) -> None:
        subheading(self.flow, title, self.indent)
        if self.headed:
            lines = max(map(len, header))
            self.flow.add(
                filled(Box(BODY.left + self.indent, self.flow.y, sum(self.widths), self._height(header)), SHADE)
            )
            self._row([[""] * (lines - len(cell)) + cell for cell in header], bold=True)

    def _row(self, cells: Sequence[Sequence[str]], bold: bool) -> None:
        left, top = BODY.left + self.indent, self.flow.y
        for place, (column, width, lines) in enumerate(zip(self.columns, self.widths, cells, strict=True)):
            # Text that follows a number stands clear of it, where there is room.
            slack = width - 2 * PADDING - column.natural * self.size if place and self.columns[place - 1].right else 0
            x = left + width - PADDING if column.right else left + PADDING + min(max(slack, 0), MOST_INDENT)
            colour = ACCENT if bold else FAINT_INK if not self.headed and left == BODY.left else INK
            for index, line in enumerate(lines):
                baseline = top + 1.8 + (0.95 + 1.22 * index) * self.size
                if line:
                    self.flow.add(Label(x, baseline, line, self.size, colour, "end" if column.right else "start", bold))
            left += width
        self.flow.y += self._height(cells)
        self.flow.add(rule(BODY.left + self.indent, self.flow.y, left, self.flow.y, ACCENT if bold else GRID))
