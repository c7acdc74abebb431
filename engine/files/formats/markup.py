"""Tables in HTML and in Excel 2003's XML, both of which web sites serve with the name .xls."""

import re
from dataclasses import replace
from html.parser import HTMLParser

from engine.files.grid import Grid, grid_of_rows

WIDEST_ROW = 16_384


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!doctype|html|table|head|meta|style|body|div|(ss:)?workbook)", text, re.I))


def markup_grids(name: str, text: str) -> list[Grid]:
    parser = _Tables()
    parser.feed(text)
    return [
        replace(grid_of_rows(name, [rows]), sheet=title or f"Table {number}", lengths=None).with_merges(spans)
        for number, (title, rows, spans) in enumerate(parser.tables, start=1)
        if rows
    ]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[list[str]], list[tuple[int, int, int]]]] = []
        self._title = ""
        self._row: list[str] = []
        self._cell: int | None = None
        self._covered: dict[int, int] = {}  # For a column, the last row that a cell above reaches down to.

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        details = {key.rpartition(":")[2]: value or "" for key, value in attrs}
        if tag == "worksheet":
            self._title = details.get("name", "")
        elif tag == "table":
            self.tables.append((self._title, [], []))
            self._covered = {}
        elif tag in ("tr", "row") and self.tables:
            self._row, self._cell = [], None
            rows = self.tables[-1][1]
            rows += [[] for _ in range(_count(details, "index") - 1 - len(rows))]
            rows.append(self._row)
        elif tag in ("td", "th", "cell") and self.tables and len(self._row) < WIDEST_ROW:
            self._start_cell(details)

    def _start_cell(self, details: dict[str, str]) -> None:
        _, rows, spans = self.tables[-1]
        row = len(rows) - 1
        self._row += [""] * (_count(details, "index") - 1 - len(self._row))
        while self._covered.get(len(self._row), -2) >= row:
            self._row.append("")
        self._cell = len(self._row)
        self._row += [""] * (max(_count(details, "colspan"), 1) + _count(details, "mergeacross"))
        height = max(_count(details, "rowspan"), 1) + _count(details, "mergedown")
        if height > 1 and rows:
            spans.append((row, self._cell, height))
            self._covered |= dict.fromkeys(range(self._cell, len(self._row)), row + height - 1)

    def handle_endtag(self, tag: str) -> None:
        if tag.rpartition(":")[2] in ("td", "th", "cell", "data", "table"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._row[self._cell] += re.sub(r"\s+", " ", data)


def _count(details: dict[str, str], key: str) -> int:
    text = details.get(key, "")
    return min(int(text), WIDEST_ROW) if re.fullmatch(r"[0-9]{1,9}", text) else 0
