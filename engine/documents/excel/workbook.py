"""Plans a workbook: a sheet for each section, and one for each table too long to stand among other things."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from openpyxl import Workbook
from openpyxl.utils import get_column_letter, quote_sheetname

from engine.core.progress import Progress, portion
from engine.core.version import VERSION
from engine.documents.blocks import Leaf, as_table, leaves
from engine.documents.document import Chart, Document, Facts, Formula, HeatMap, Section, Table, Text
from engine.documents.drawing.shapes import ACCENT, FAINT_INK
from engine.documents.excel.cells import Look, safe_text
from engine.documents.excel.charts import ChartData, figure
from engine.documents.excel.sheets import Band, Grid, Line, Sheet, write_sheet
from engine.documents.palette import heat_colour, ink_on

MOST_ROWS = 1_048_576 - 8  # Less a title, a note and the header.
MOST_COLUMNS = 16_384
MOST_INLINE_ROWS, MOST_INLINE_COLUMNS = 40, 14
MOST_SHADED_CELLS = 10_000
MOST_NAME_LENGTH = 31
REFERENCE = re.compile(r"\{([^{}]+):(\d+)\}")

TITLE, HEADING, NOTE = Look(16, True, ACCENT), Look(11, True, ACCENT), Look(9, ink=FAINT_INK)
LINK = Look(ink="#0b5cad")
TONES = {"plain": Look(), "headline": Look(13, True), "note": NOTE}
TONES |= {"good": Look(fill="#e3f4ea"), "caution": Look(fill="#fdf1d8"), "bad": Look(bold=True, fill="#fbe0e0")}
FORMULA_NOTE = "Formula cells are blank until the spreadsheet calculates them: in Excel, choose Enable Editing."


@dataclass(frozen=True)
class _Place:
    sheet: str
    first_row: int
    last_row: int


def workbook_bytes(documents: Sequence[Document], progress: Progress) -> tuple[bytes, list[str]]:
    """The file, and what to tell the user. The first of several documents is the cover of the rest."""
    taken = {"history", "contents"}  # Excel keeps the first for itself.
    plans = [_Plan(document, f"{number} " * bool(number), taken) for number, document in enumerate(documents)]
    if len(plans) > 1:
        contents = Sheet("Contents", [Line("Contents", TITLE)])
        for plan in plans[1:]:
            contents.bands += [Line(), Line(plan.title, HEADING, leads=True)]
            contents.bands += [Line(sheet.name, LINK, link=sheet.name) for sheet in plan.sheets]
        plans[0].sheets.insert(1, contents)
    workbook = Workbook(write_only=True)
    workbook.properties.creator, workbook.properties.title = f"Fractile {VERSION}", safe_text(documents[0].title)
    workbook.calculation.fullCalcOnLoad = True
    sheets = [(plan, sheet) for plan in plans for sheet in plan.sheets]
    total, done = sum(sheet.next_row for _, sheet in sheets), 0
    buffer = io.BytesIO()
    try:
        for plan, sheet in sheets:
            part = portion(progress, done / total, (done := done + sheet.next_row) / total)
            write_sheet(workbook.create_sheet(sheet.name), sheet, plan.title, plan.resolve, part)
    finally:
        # Even after a cancel: saving is what removes the library's temporary files, which hold the user's figures.
        workbook.save(buffer)
    return buffer.getvalue(), [note for plan in plans for note in plan.notes]


class _Plan:
    def __init__(self, document: Document, prefix: str, taken: set[str]) -> None:
        self.title = document.title
        self.notes: list[str] = []
        self._prefix, self._taken = prefix, taken
        self._places: dict[str, _Place] = {}
        self._listings: list[Sheet] = []
        self._data = ChartData(self._name("Chart data"))
        sections = [self._section(section, first=not index) for index, section in enumerate(document.sections)]
        self.sheets = [*filter(None, sections), *self._listings]
        if self._data.columns:
            bands: list[Band] = [Line("The numbers behind the charts", HEADING), self._data.grid()]
            self.sheets.append(Sheet(self._data.sheet_name, bands, listing=True))

    def resolve(self, formula: Formula) -> str | None:
        def cells(reference: re.Match[str]) -> str:
            place, letter = self._places[reference[1]], get_column_letter(int(reference[2]))
            return f"{quote_sheetname(place.sheet)}!${letter}${place.first_row}:${letter}${place.last_row}"

        if any(key not in self._places for key, _ in REFERENCE.findall(formula.text)):
            return None
        return "=" + REFERENCE.sub(cells, formula.text).removeprefix("=")

    def _section(self, section: Section, first: bool) -> Sheet | None:
        blocks = list(leaves(section.blocks))
        if not first and all(isinstance(block, Table | HeatMap) and _stands_alone(block) for block in blocks):
            for block in blocks:
                self._add(Sheet(""), block, section.title)
            return None
        sheet = Sheet(self._name(section.title), [Line(self.title if first else section.title, TITLE), Line()])
        sheet.one_page = first and len(blocks) < 12
        for block in blocks:
            self._add(sheet, block, section.title)
        return sheet

    def _add(self, sheet: Sheet, block: Leaf, section: str) -> None:
        if isinstance(block, Text):
            sheet.bands.append(Line(block.text, TONES[block.tone]))
        elif isinstance(block, Chart):
            sheet.bands.append(figure(block, self._data))
            return
        elif isinstance(block, Facts):
            sheet.bands += [Line(block.title, HEADING, leads=True)] * bool(block.title) + list(block.facts)
        elif _stands_alone(block):
            listing = Sheet(self._name(block.title or section), listing=True)
            self._listings.append(listing)
            self._add_table(listing, block)
            sheet.bands.append(Line(f"See the sheet '{listing.name}'.", LINK, link=listing.name))
        else:
            self._add_table(sheet, block)
        sheet.bands.append(Line())

    def _add_table(self, sheet: Sheet, block: Table | HeatMap) -> None:
        table = as_table(block)
        notes = [table.note]
        if len(table.rows) > MOST_ROWS or len(table.columns) > MOST_COLUMNS:
            table = self._cut(table)
            notes.append(self.notes[-1])
        if len(table.rows) <= MOST_INLINE_ROWS * 100 and any(isinstance(c, Formula) for row in table.rows for c in row):
            table = _with_stored_figures(table)
            notes.append(FORMULA_NOTE)
        note = [Line(" ".join(filter(None, notes)), NOTE)] * any(notes)
        sheet.bands += [Line(table.title, HEADING, leads=True)] * bool(table.title) + note * sheet.listing
        if table.key:
            self._places[table.key] = _Place(sheet.name, sheet.next_row + 1, sheet.next_row + max(len(table.rows), 1))
        grid = Grid(table.columns, table.rows)
        if isinstance(block, HeatMap) and block.values.size <= MOST_SHADED_CELLS:
            grid = replace(grid, shading=lambda value: (fill := heat_colour(value, block.warmest), ink_on(fill)))
        sheet.bands += [grid, *note * (not sheet.listing)]

    def _cut(self, table: Table) -> Table:
        """It loses its key, since a formula over part of a table would give a wrong figure that looked right."""
        self.notes.append(
            f"'{table.title}' has {len(table.rows):,} rows of {len(table.columns):,} columns, more than a sheet holds. "
            "Only its start is here, and no formula uses it. Export it as CSV to have it all."
        )
        rows = table.rows[:MOST_ROWS]
        if len(table.columns) > MOST_COLUMNS:
            rows = [row[:MOST_COLUMNS] for row in rows]
        return replace(table, columns=table.columns[:MOST_COLUMNS], rows=rows, key="")

    def _name(self, title: str) -> str:
        words = " ".join(re.sub(r"[\[\]:*?/\\']", " ", safe_text(title)).split()) or "Sheet"
        count, name = 1, f"{self._prefix}{words}"[:MOST_NAME_LENGTH].rstrip(" ,")
        stem = name
        while name.casefold() in self._taken:
            count += 1
            name = f"{stem[: MOST_NAME_LENGTH - len(f' ({count})')]} ({count})"
        self._taken.add(name.casefold())
        return name


def _stands_alone(block: Table | HeatMap) -> bool:
    if isinstance(block, HeatMap):
        return len(block.row_names) > MOST_INLINE_ROWS or len(block.column_names) >= MOST_INLINE_COLUMNS
    return block.bulk or len(block.rows) > MOST_INLINE_ROWS or len(block.columns) > MOST_INLINE_COLUMNS


def _with_stored_figures(table: Table) -> Table:
    """A reader that does not calculate shows nothing for a formula, so its figure must be in the row as well."""
    lone = sorted(
        {i for row in table.rows for i, cell in enumerate(row) if isinstance(cell, Formula) and cell.value not in row}
    )
    columns = [replace(table.columns[index], title=f"{table.columns[index].title} as stored") for index in lone]
    rows = [(*row, *(getattr(row[index], "value", None) for index in lone)) for row in table.rows]
    return replace(table, columns=[*table.columns, *columns], rows=rows)
