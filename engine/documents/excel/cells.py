"""Cells that hold real numbers and dates, and text that stays text."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from engine.core.wording import for_a_cell
from engine.documents.document import Cell, Column, Format
from engine.documents.formats import column_decimals, display, plain

FONT, FONT_SIZE = "Arial", 10
MOST_CHARACTERS = 32_000  # A cell holds 32,767.
FIRST_DAY = date(1900, 3, 1)  # Excel's calendar is wrong before it.
DATE_FORMAT = "yyyy-mm-dd"
NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Look:
    size: int = FONT_SIZE
    bold: bool = False
    ink: str = "#1d2430"
    fill: str = ""
    rule: str = ""  # The colour of a line underneath.
    align: str = "left"
    indent: int = 0
    wrap: bool = False
    number_format: str = "General"


def number_format(format: Format, decimals: int) -> str:
    if format in ("text", "date"):
        return DATE_FORMAT if format == "date" else "General"
    digits = "#,##0" + ("." + "0" * decimals) * bool(decimals)
    return digits + "%" * (format == "percent")


def column_format(column: Column, values: Iterable[Cell]) -> str:
    return number_format(column.format, column_decimals(column, values))


def safe_text(text: str) -> str:
    text = NOT_IN_XML.sub(" ", text)
    return text if len(text) <= MOST_CHARACTERS else f"{text[:MOST_CHARACTERS]}… (cut short to fit in a cell)"


def styled(sheet: Any, look: Look) -> Any:
    cell = WriteOnlyCell(sheet)
    cell.font = Font(name=FONT, size=look.size, bold=look.bold, color=look.ink[1:])
    cell.alignment = Alignment(look.align, "top", wrap_text=look.wrap, indent=look.indent)
    cell.number_format = look.number_format
    if look.fill:
        cell.fill = PatternFill("solid", fgColor=look.fill[1:])
    if look.rule:
        cell.border = Border(bottom=Side("thin", look.rule[1:]))
    return cell


def put(cell: Any, content: Cell) -> Any:
    """Fills a cell, which is never thereby a formula or an error."""
    value = plain(content)
    if isinstance(value, bool) or (isinstance(value, float) and math.isinf(value)):
        value = display(value, "number")
    elif isinstance(value, date) and value < FIRST_DAY:
        value = value.isoformat()
    if isinstance(value, str):
        cell.value = for_a_cell(safe_text(value))
        cell.data_type = "s"
    else:
        cell.value = value
    return cell
