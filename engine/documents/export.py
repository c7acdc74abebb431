"""Writes a document, a table or a chart to a file of the kind that its name asks for."""

import csv
import io
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from engine.core.errors import InputError
from engine.core.progress import Progress, silent
from engine.core.writing import check_target, write_atomically
from engine.documents.blocks import all_leaves, as_table
from engine.documents.document import Cell, Chart, Document, Facts, HeatMap, Table, Text
from engine.documents.formats import plain

REPORT_SUFFIXES = (".xlsx", ".pdf")
IMAGE_SUFFIXES = (".svg", ".png")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def checked_suffix(path: str | Path, suffixes: Sequence[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path} cannot be written: end its name with {' or '.join(suffixes)}.")
    check_target(path)
    return suffix


def write_report(document: Document, path: str | Path, progress: Progress = silent) -> tuple[str, ...]:
    """Returns what the user should be told about the file, such as rows that did not fit."""
    return write_pack([document], path, progress)


def write_pack(parts: Sequence[Document], path: str | Path, progress: Progress = silent) -> tuple[str, ...]:
    """Several documents in one file. Raises `Locked` where a second try may succeed."""
    from engine.documents.layout import laid_out

    documents = [laid_out(document) for document in parts]
    if checked_suffix(path, REPORT_SUFFIXES) == ".pdf":
        from engine.documents.pdf.report import pdf_bytes

        content, notes = pdf_bytes(documents, progress)
    else:
        from engine.documents.excel.workbook import workbook_bytes

        content, notes = workbook_bytes(documents, progress)
    write_atomically(path, content)
    return tuple(f"{Path(path).name}: {note}" for note in notes)


def write_image(chart: Chart | HeatMap, path: str | Path) -> None:
    from engine.documents.drawing.images import png_bytes, svg_bytes

    write_atomically(path, svg_bytes(chart) if checked_suffix(path, IMAGE_SUFFIXES) == ".svg" else png_bytes(chart))


def write_csv(table: Table, path: str | Path) -> None:
    """Full precision, ISO dates and shares as decimals."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(_csv_cell(column.title) for column in table.columns)
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    text = buffer.getvalue()
    # Excel takes a file for UTF-8 only if it has the mark, which would trouble a script that reads a plain one.
    write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _csv_cell(cell: Cell) -> object:
    value = plain(cell)
    if isinstance(value, date):
        return value.isoformat()
    # CSV has no types: only the apostrophe stops a spreadsheet from running a name as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_block(document: Document, title: str, path: str) -> None:
    blocks = [block for block in all_leaves(document) if not isinstance(block, Text)]
    if Path(path).suffix.lower() == ".csv":
        tables = [as_table(block) for block in blocks if isinstance(block, Table | Facts | HeatMap)]
        write_csv(_named(tables, title, "table"), path)
    else:
        write_image(_named([b for b in blocks if isinstance(b, Chart | HeatMap)], title, "chart"), path)


def _named(blocks: Sequence[Any], title: str, kind: str) -> Any:
    wanted = title.casefold()
    found = (
        [block for block in blocks if getattr(block, "key", None) == title]
        or [block for block in blocks if block.title.casefold() == wanted]
        or [block for block in blocks if block.title.casefold().startswith(wanted)]
    )
    if title.isdecimal() and 0 < int(title) <= len(blocks):
        found = [blocks[int(title) - 1]]
    if len(found) != 1:
        choices = (
            "".join(f"\n  {number}  {block.title}" for number, block in enumerate(blocks, 1)) or " there are none."
        )
        fault = f"Several {kind}s are" if found else f"No {kind} is"
        raise InputError(f"{fault} called '{title}'. Give the title or the number of one:{choices}")
    return found[0]
