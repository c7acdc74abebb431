"""A worksheet as a list of bands from top to bottom, and its writing, with widths and print set-up."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import accumulate
from typing import Any

from openpyxl.comments import Comment
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from engine.core.progress import Progress
from engine.documents.document import Cell, Column, Fact, Formula, Plain
from engine.documents.drawing.shapes import ACCENT, FAINT_INK, GRID
from engine.documents.excel.cells import DATE_FORMAT, Look, column_format, number_format, put, safe_text, styled
from engine.documents.formats import SAMPLE, column_texts, decimals_for, fact_text, is_numeric, plain

ROW_HEIGHT, MOST_ROW_HEIGHT = 14.0, 409.0  # Points.
POINTS_PER_CHARACTER = 5.25
NARROWEST, WIDEST, NARROWEST_SHEET, WIDEST_UPRIGHT = 11.0, 68.0, 100.0, 135.0  # Characters.
PAPER, PRINT_MARGIN = (595.0, 842.0), 0.6  # Points; inches.
ROWS_BETWEEN_REPORTS = 2000
SHORT_ROWS = 2000  # A longer table has one look for each column, and its empty cells are not written.

Resolve = Callable[[Formula], str | None]  # A formula's text with real ranges; None if it cannot have them.


@dataclass(frozen=True)
class Line:
    """Text across the whole sheet."""

    text: str = ""
    look: Look = field(default_factory=Look)
    leads: bool = False  # A heading, which a page must not end with.
    link: str = ""  # The sheet that a click opens.


@dataclass(frozen=True, eq=False)
class Grid:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    shading: Callable[[float], tuple[str, str]] | None = None  # A value's fill and ink.


@dataclass(frozen=True, eq=False)
class Figure:
    chart: Any
    rows: int


Band = Line | Fact | Grid | Figure


@dataclass
class Sheet:
    name: str
    bands: list[Band] = field(default_factory=list)
    listing: bool = False  # One table, whose header is frozen, filters, and is printed on every page.
    one_page: bool = False

    @property
    def next_row(self) -> int:
        return 1 + sum(map(_rows, self.bands))


def write_sheet(worksheet: Any, sheet: Sheet, title: str, resolve: Resolve, progress: Progress) -> None:
    widths = _widths(sheet)
    for index, width in enumerate(widths, 1):
        worksheet.column_dimensions[get_column_letter(index)].width = width
    _set_up(worksheet, sheet, title, widths)
    row = 1
    for band in sheet.bands:
        if isinstance(band, Grid):
            for index, cells in enumerate(_grid_rows(worksheet, band, resolve)):
                if index % ROWS_BETWEEN_REPORTS == 0:
                    progress(index / _rows(band), "Writing the workbook")
                if (height := _row_height([cell and cell.value for cell in cells], widths)) > ROW_HEIGHT:
                    worksheet.row_dimensions[row + index].height = height
                worksheet.append(cells)
        elif isinstance(band, Figure):
            last = sum(edge <= WIDEST_UPRIGHT for edge in accumulate(widths))
            corners = AnchorMarker(row=row - 1), AnchorMarker(col=last, row=row + band.rows - 2)
            worksheet.add_chart(band.chart, TwoCellAnchor("oneCell", *corners))
            for offset in range(band.rows):
                worksheet.row_dimensions[row + offset].height = ROW_HEIGHT
                worksheet.append([])
        else:
            _write_line(worksheet, band, row, widths)
        row += _rows(band)


def _rows(band: Band) -> int:
    return len(band.rows) + 1 if isinstance(band, Grid) else band.rows if isinstance(band, Figure) else 1


def _sample(grid: Grid) -> Sequence[Sequence[Cell]]:
    return list(grid.rows[:: math.ceil(len(grid.rows) / SAMPLE) or 1])


def _widths(sheet: Sheet) -> list[float]:
    needs: list[list[float]] = [[NARROWEST] * 2]
    for band in sheet.bands:
        if isinstance(band, Fact):
            needs.append([len(band.name) + 2.0])
        elif isinstance(band, Grid):
            sample = _sample(band)
            needs.append([_width(c, [row[i] for row in sample]) for i, c in enumerate(band.columns)])
    count = max(map(len, needs))
    widths = [min(max(NARROWEST, *(n[i] for n in needs if i < len(n))), WIDEST) for i in range(count)]
    spare = NARROWEST_SHEET - sum(widths)
    # A last, empty column gives paragraphs and charts their room without stretching the tables.
    return [*widths, spare] if spare > 1 else widths


def _width(column: Column, values: Sequence[Cell]) -> float:
    texts = column_texts(column, values)
    longest = max((sum(1 + (ord(c) > 0x2E7F) for c in text) for text in texts), default=0)
    return max(longest, min(len(column.title), len(column.title) / 2 + 5), *map(len, column.title.split())) + 4.0


def _height(band: Band, widths: Sequence[float]) -> float:
    if isinstance(band, Figure):
        return band.rows * ROW_HEIGHT
    if isinstance(band, Grid):
        rows = [[column.title for column in band.columns], *band.rows]
        return sum(_row_height(row, widths) for row in rows)
    if isinstance(band, Fact):
        return min(
            ROW_HEIGHT * max(_lines(fact_text(band), sum(widths[1:])), _lines(band.name, widths[0])), MOST_ROW_HEIGHT
        )
    scale = band.look.size / Look.size
    return min(ROW_HEIGHT * scale * _lines(band.text, sum(widths) / scale), MOST_ROW_HEIGHT)


def _row_height(values: Sequence[Cell], widths: Sequence[float]) -> float:
    """Spreadsheets differ in whether they fit a row to wrapped text when they open a file, so it is done here."""
    texts = [(v, width) for v, width in zip(values, widths, strict=False) if type(v) is str and v[:1] != "="]
    return min(ROW_HEIGHT * max((_lines(text, width - 2) for text, width in texts), default=1), MOST_ROW_HEIGHT)


def _lines(text: str, width: float) -> int:
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(len(textwrap.wrap(line, max(int(width), 1))) or 1 for line in text.split("\n"))


def _write_line(worksheet: Any, band: Line | Fact, row: int, widths: Sequence[float]) -> None:
    worksheet.row_dimensions[row].height = _height(band, widths)
    if isinstance(band, Line):
        cells = [put(styled(worksheet, replace(band.look, wrap=True)), band.text)] if band.text else []
        if band.link:
            cells[0].hyperlink = Hyperlink(f"A{row}", location=f"{quote_sheetname(band.link)}!A1")
    else:
        shown = number_format(band.format, decimals_for(band.format, [band.value]))
        name = put(styled(worksheet, Look(ink=FAINT_INK, wrap=True)), band.name)
        look = Look(wrap=True, number_format=DATE_FORMAT if isinstance(band.value, date) else shown)
        cells = [name, put(styled(worksheet, look), band.value)]
    if 0 < len(cells) < len(widths):
        worksheet.merged_cells.add(f"{get_column_letter(len(cells))}{row}:{get_column_letter(len(widths))}{row}")
    worksheet.append(cells)


def _grid_rows(worksheet: Any, grid: Grid, resolve: Resolve) -> Iterator[list[Any]]:
    sample = _sample(grid)
    looks = [
        Look(
            rule=GRID,
            align="right" if is_numeric(column.format) else "left",
            indent=int(index > 0),
            wrap=column.format == "text",
            number_format=column_format(column, (row[index] for row in sample)),
        )
        for index, column in enumerate(grid.columns)
    ]
    yield [_header(worksheet, column, look) for column, look in zip(grid.columns, looks, strict=True)]
    # A row is written as soon as it is appended, so one cell serves a whole column. Styling a cell is slow.
    usual = [styled(worksheet, look) for look in looks]
    short = len(grid.rows) <= SHORT_ROWS
    for row in grid.rows:
        cells: list[Any] = []
        for content, cell, look, column in zip(row, usual, looks, grid.columns, strict=True):
            if short and (own := _look_for(plain(content), look, column, grid)) is not look:
                cell = styled(worksheet, own)
            cells.append(put(cell, content) if short or content is not None else None)
            if isinstance(content, Formula):
                cell.value = resolve(content) or "not redone"
        yield cells


def _look_for(value: Plain, look: Look, column: Column, grid: Grid) -> Look:
    if isinstance(value, date) and column.format != "date":
        return replace(look, number_format=DATE_FORMAT)
    if isinstance(value, float) and grid.shading:
        fill, ink = grid.shading(value)
        return replace(look, fill=fill, ink=ink)
    decimals = len(look.number_format.partition(".")[2])
    if isinstance(value, float) and column.format == "number" and decimals and value and not round(value, decimals):
        return replace(look, number_format="0.0E+00")  # A p-value of 1e-9 must not look like zero.
    return look


def _header(worksheet: Any, column: Column, look: Look) -> Any:
    cell = put(
        styled(worksheet, replace(look, bold=True, ink="#ffffff", fill=ACCENT, wrap=True, number_format="General")),
        column.title,
    )
    if column.help:
        cell.comment = Comment(safe_text(column.help), "Fractile", height=110, width=300)
    return cell


def _set_up(worksheet: Any, sheet: Sheet, title: str, widths: Sequence[float]) -> None:
    worksheet.sheet_view.showGridLines = False
    sideways = sum(widths) > WIDEST_UPRIGHT * (1 if sheet.listing else 1.4)
    worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    setup = worksheet.page_setup
    setup.paperSize, setup.orientation = 9, "landscape" if sideways else "portrait"
    setup.fitToWidth, setup.fitToHeight = math.ceil(sum(widths) / (2 * WIDEST_UPRIGHT)), int(sheet.one_page)
    margins = worksheet.page_margins
    margins.left = margins.right = margins.top = PRINT_MARGIN
    margins.bottom, margins.footer = PRINT_MARGIN + 0.2, 0.4
    worksheet.oddFooter.left.text = safe_text(title)[:80].replace("&", "&&") + ": &A"
    worksheet.oddFooter.right.text = "Page &P of &N"
    if sheet.listing:
        header = next(index for index, band in enumerate(sheet.bands, 1) if isinstance(band, Grid))
        grid = next(band for band in sheet.bands if isinstance(band, Grid))
        worksheet.freeze_panes = f"{'B' if sideways else 'A'}{header + 1}"
        worksheet.print_title_rows = f"{header}:{header}"
        if setup.fitToWidth > 1:
            worksheet.print_title_cols = "A:A"
        worksheet.auto_filter.ref = f"A{header}:{get_column_letter(len(grid.columns))}{header + len(grid.rows)}"
    elif not sheet.one_page:
        across, down = (side - 2 * 72 * PRINT_MARGIN for side in (PAPER[::-1] if sideways else PAPER))
        _break_pages(worksheet, sheet, widths, 0.97 * down * max(sum(widths) * POINTS_PER_CHARACTER / across, 1.0))


def _break_pages(worksheet: Any, sheet: Sheet, widths: Sequence[float], page: float) -> None:
    """Between bands, so that no chart is printed in two halves."""
    used, row, heading = 0.0, 0, 0
    for band in sheet.bands:
        height = _height(band, widths)
        if used and used + height > page:
            worksheet.row_breaks.append(Break(id=row - heading))
            used = heading * ROW_HEIGHT
        used, row = used + height, row + _rows(band)
        heading = int(isinstance(band, Line) and band.leads)
