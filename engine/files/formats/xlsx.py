"""What the workbook library does not tell of an .xlsx sheet: formulas with no result, errors and percent formats."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from zipfile import ZipFile

from engine.files.grid import NO_RESULT, check_size, column_index

CHUNK_BYTES = 1 << 20
BUILT_IN_PERCENT_FORMATS = ("9", "10")

_CELL = rb"<(?:\w+:)?c( [^>]*[^/>])>"
_FORMULA = re.compile(_CELL + rb"\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*(?:<(?:\w+:)?v>([^<]*)<)?")
_ERROR = re.compile(
    rb'<(?:\w+:)?c( [^>]*\bt="e"[^>]*)>(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?<(?:\w+:)?v>([^<]*)<'
)
_REFERENCE = re.compile(rb'\br="([A-Z]{1,3})([1-9]\d{0,6})"')


@dataclass
class Oddities:
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    percent: list[tuple[int, int]] = field(default_factory=list)
    checked: bool = True
    spans: list[tuple[int, int, int]] = field(default_factory=list)  # Row, column and height of merged cells.


def sheet_oddities(name: str, archive: ZipFile, sheet: str) -> Oddities:
    """Also refuses a sheet whose far corner would have the library claim more memory than there is."""
    found = Oddities()
    workbook = _part(archive, "xl/workbook.xml")
    part = _sheet_part(archive, workbook, sheet)
    if part is None:
        return Oddities(checked=False)
    # Some writers store 0 for every formula, and ask Excel to work them all out on opening.
    zeros_are_placeholders = bool(re.search(r'fullCalcOnLoad="(1|true)"', workbook))
    styles = b"|".join(_percent_styles(_part(archive, "xl/styles.xml")))
    height = width = 0
    for chunk in _whole_rows(archive, part):
        for row, column in _row_ends(chunk):
            height, width = max(height, row + 1), max(width, column + 1)
        check_size(name, height, width)
        found.texts.update(_unusable_cells(chunk, zeros_are_placeholders))
        if styles:
            for match in re.finditer(rb'c( [^>]*\bs="(?:' + styles + rb')"[^>]*)>', chunk):
                found.percent += _places(match[1])
    return found


def _part(archive: ZipFile, path: str) -> str:
    return archive.read(path).decode("utf-8", "replace") if path in archive.namelist() else ""


def _elements(xml: str, tag: str) -> list[dict[str, str]]:
    return [
        {key.rpartition(":")[2]: html.unescape(value) for key, value in re.findall(r'([\w:]+)="([^"]*)"', attributes)}
        for attributes in re.findall(rf'<(?:\w+:)?{tag}((?:\s+[\w:]+="[^"]*")*)\s*/?>', xml)
    ]


def _sheet_part(archive: ZipFile, workbook: str, sheet: str) -> str | None:
    links = _elements(_part(archive, "xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for element in _elements(workbook, "sheet"):
        target = targets.get(element.get("id"), "")
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        if element.get("name") == sheet and path in archive.namelist():
            return path
    return None


def is_percent_format(code: str) -> bool:
    """A sign in quotation marks, or after a backslash, is only printed."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def _percent_styles(styles: str) -> list[bytes]:
    formats = set(BUILT_IN_PERCENT_FORMATS)
    for element in _elements(styles, "numFmt"):
        if is_percent_format(element.get("formatCode", "")):
            formats.add(element.get("numFmtId", ""))
    cell_formats = re.search(r"cellXfs\b.*cellXfs>", styles, re.S)
    elements = _elements(cell_formats[0], "xf") if cell_formats else []
    return [b"%d" % index for index, element in enumerate(elements) if element.get("numFmtId") in formats]


def _whole_rows(archive: ZipFile, part: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(part) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            whole, end, rest = (rest + chunk).rpartition(b"row>")
            yield whole + end
            rest = rest[-16 * CHUNK_BYTES :]


def _places(attributes: bytes) -> list[tuple[int, int]]:
    return [(int(row) - 1, column_index(letters.decode())) for letters, row in _REFERENCE.findall(attributes)]


def _row_ends(chunk: bytes) -> Iterator[tuple[int, int]]:
    """The last cell of each row that holds anything; blanks that only have a format do not count."""
    for row in chunk.split(b"row>"):
        end = max(row.rfind(b"</c>"), row.rfind(b":c>"))
        if end >= 0:
            start = row.rfind(b' r="', 0, end)
            yield from _places(row[start : start + 20])


def _unusable_cells(chunk: bytes, zeros_are_placeholders: bool) -> dict[tuple[int, int], str]:
    texts = {}
    if re.search(rb"f[ >]", chunk):
        for attributes, value in _FORMULA.findall(chunk):
            is_text = re.search(rb'\bt="(str|inlineStr)"', attributes)
            if not (value or is_text) or (value == b"0" and zeros_are_placeholders):
                texts.update(dict.fromkeys(_places(attributes), NO_RESULT))
    if b't="e"' in chunk:
        for attributes, value in _ERROR.findall(chunk):
            texts.update(dict.fromkeys(_places(attributes), value.decode("utf-8", "replace")))
    return texts
