"""The book as a workbook that imports back unchanged. With no positions it is the blank template."""

import io
import math
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from engine.core.errors import InputError
from engine.core.wording import for_a_cell
from engine.core.writing import write_atomically
from engine.portfolio.table import COLUMNS, WORDS, Portfolio

POSITIONS_SHEET = "Positions"
ROWS_WITH_DROP_DOWNS = 2000
NAME_COLUMNS = ("id", "book", "factor", "factor2")


def write_book(portfolio: Portfolio, path: str | Path, series: Sequence[str] = ()) -> None:
    """`series` are offered in the drop-down of the factor column."""
    from openpyxl import Workbook

    target = Path(path)
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{target.name} cannot be written: the book is saved as a workbook, so end its name in .xlsx.")
    workbook = Workbook()
    sheet = workbook.active
    sheet.title = POSITIONS_SHEET
    _write_header(sheet, portfolio.columns)
    for number, row in zip(_sheet_rows(portfolio), portfolio.rows, strict=True):
        for index, (column, text) in enumerate(zip(portfolio.columns, row, strict=True), start=1):
            if text:
                _write_cell(sheet.cell(number, index), text, column in COLUMNS and column not in NAME_COLUMNS)
    _add_drop_downs(workbook, sheet, series, sheet.max_row + ROWS_WITH_DROP_DOWNS)
    content = io.BytesIO()
    workbook.save(content)
    write_atomically(target, content.getvalue())


def is_blank_template(path: str | Path) -> bool:
    """Whether nothing would be lost if another were written over it."""
    from openpyxl import load_workbook

    try:
        sheets = load_workbook(io.BytesIO(Path(path).read_bytes()), read_only=True).worksheets
        filled = (any(cell is not None for cell in row) for row in sheets[0].iter_rows(min_row=2, values_only=True))
        return [sheet.title for sheet in sheets] == [POSITIONS_SHEET] and not any(filled)
    except Exception:  # openpyxl has many ways to refuse what is no workbook.
        return False


def _sheet_rows(portfolio: Portfolio) -> Sequence[int]:
    """A position with no id is known by its row, so rows keep their numbers where they can."""
    numbers = portfolio.row_numbers
    rising = all(before < after for before, after in zip((1, *numbers), numbers, strict=False))
    return numbers if rising and "" in portfolio.cells("id") else range(2, 2 + len(numbers))


def _write_header(sheet: Any, columns: Sequence[str]) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill

    for index, column in enumerate(columns, start=1):
        cell = sheet.cell(1, index)
        _write_cell(cell, column, typed=False)
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3A5F")
        if column in COLUMNS:
            cell.comment = Comment(COLUMNS[column], "Fractile", height=90, width=260)
        sheet.column_dimensions[cell.column_letter].width = 24 if column == "id" else max(14, len(column) + 3)
    sheet.freeze_panes = "B2"


def _write_cell(cell: Any, text: str, typed: bool) -> None:
    """A number or date is stored as one wherever it reads back as the same text."""
    value = _typed(text) if typed else None
    if value is None:
        cell.value = for_a_cell(re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text))
        cell.data_type = "s"  # Or "=1+1" would become a formula.
    else:
        cell.value, cell.number_format = value


def _typed(text: str) -> tuple[float | date, str] | None:
    try:
        if re.fullmatch(r"(19|20|21)\d\d-\d\d-\d\d", text):
            return date.fromisoformat(text), "yyyy-mm-dd"
        number = float(text.removesuffix("%"))
    except ValueError:
        return None
    if not math.isfinite(number) or f"{number:.15g}" != text.removesuffix("%"):
        return None
    if text.endswith("%"):
        return number / 100, "0.00##%"
    return number, "#,##0" if number.is_integer() else "General"


def _add_drop_downs(workbook: Any, sheet: Any, series: Sequence[str], last_row: int) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    lists = {column: '"' + ",".join(words) + '"' for column, words in WORDS.items()}
    if series:
        names = workbook.create_sheet("Series")
        names.column_dimensions["A"].width = 30
        for number, name in enumerate(series, start=1):
            _write_cell(names.cell(number, 1), name, typed=False)
        lists["factor"] = lists["factor2"] = f"Series!$A$1:$A${len(series)}"
    for column, formula in lists.items():
        # A factor may also be a curve, or a series that is yet to be imported.
        rule = DataValidation(type="list", formula1=formula, allow_blank=True, showErrorMessage=column in WORDS)
        letter = sheet.cell(1, list(COLUMNS).index(column) + 1).column_letter
        rule.add(f"{letter}2:{letter}{last_row}")
        sheet.add_data_validation(rule)
