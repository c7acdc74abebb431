"""What the workbook library does not tell of .xls and .ods sheets: errors, percent formats and merged cells."""

import io
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from engine.files.formats.xlsx import Oddities, is_percent_format
from engine.files.grid import NO_RESULT, check_size

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def xls_oddities(data: bytes, sheet: str) -> Oddities:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        cells = book.sheet_by_name(sheet)
    except Exception:  # It is stricter than the library that reads the values, and fails in many ways.
        return Oddities(checked=False)
    found = Oddities()
    formats = {key for key, each in book.format_map.items() if is_percent_format(each.format_str or "")}
    styles = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                found.texts[row, column] = xlrd.error_text_from_code.get(cells.cell_value(row, column), "#ERROR")
            elif styles and kind == xlrd.XL_CELL_NUMBER and cells.cell_xf_index(row, column) in styles:
                found.percent.append((row, column))
    return found


def ods_oddities(name: str, archive: ZipFile, sheet: str) -> Oddities:
    found, inside = Oddities(), False
    top = width = 0
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if element.tag == f"{_TABLE}table":
                inside = event == "start" and element.get(f"{_TABLE}name") == sheet
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                if inside:
                    rows = range(top, top + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                    for columns, cell in _filled_cells(element):
                        width = max(width, columns.stop)
                        check_size(name, rows.stop, width)
                        _record(found, cell, rows, columns)
                    top = rows.stop
                element.clear()
    return found


def _filled_cells(row: Element) -> list[tuple[range, Element]]:
    filled, left = [], 0
    for cell in row:
        columns = range(left, left + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula"):
            filled.append((columns, cell))
        left = columns.stop
    return filled


def _record(found: Oddities, cell: Element, rows: range, columns: range) -> None:
    if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
        found.spans += [(rows.start, column, height) for column in columns]
    if cell.get(_VALUE_TYPE) == "percentage":
        found.percent += product(rows, columns)
    elif "error" in (value for key, value in cell.items() if key.endswith("}value-type")):
        found.texts.update(dict.fromkeys(product(rows, columns), f"#{''.join(cell.itertext()).strip().lstrip('#')}"))
    elif not cell.get(_VALUE_TYPE) and not len(cell):
        found.texts.update(dict.fromkeys(product(rows, columns), NO_RESULT))
