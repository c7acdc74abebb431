"""Imported data as CSV that any spreadsheet opens, and back again without the loss of a bit."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.core.codec import decode, encode
from engine.market.market import Market
from engine.market.risk_table import RiskTable
from engine.portfolio.table import COLUMNS, Portfolio
from engine.project.archive import Damaged
from engine.project.patches import Block

# The fields that the CSV holds. Every other field goes into the JSON beside it.
TABULAR = {
    Market: ("dates", "values"),
    Portfolio: ("rows", "row_numbers"),
    RiskTable: ("levels", "volatilities", "correlations"),
}


def details(content: Market | Portfolio | RiskTable) -> dict[str, Any]:
    tabular = TABULAR[type(content)]
    return {field.name: encode(getattr(content, field.name)) for field in fields(content) if field.name not in tabular}


def table(content: Market | Portfolio | RiskTable) -> bytes:
    if isinstance(content, Market):
        return _numbers_csv(["date", *content.names], map(str, content.dates), content.values)
    if isinstance(content, RiskTable):
        values = np.column_stack([content.levels, content.volatilities, content.correlations])
        return _numbers_csv(["number", "level", "volatility", *content.names], map(str, range(len(values))), values)
    rows = ([str(number), *row] for number, row in zip(content.row_numbers, content.rows, strict=True))
    return _text_csv([["row", *content.columns], *rows])


def block_table(block: Block) -> bytes:
    return _numbers_csv(["date", *block.names], map(str, block.dates), block.values)


def read_block(content: bytes) -> Block:
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    header = next(csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8", "surrogatepass", newline="")), [])
    days, values = _read_numbers(content, ["date", *header[1:]])
    dates = np.array(days, dtype="datetime64[D]")
    if np.isnat(dates).any() or (np.diff(dates).astype(int) <= 0).any():
        raise Damaged("its dates are out of order")
    return Block(dates, tuple(header[1:]), values)


def read_risk_table(described: dict[str, Any], content: bytes) -> RiskTable:
    values = _read_numbers(content, ["number", "level", "volatility", *described["names"]])[1]
    if len(values) != len(described["names"]):
        raise Damaged("its correlations are not square")
    arrays = {"levels": values[:, 0].copy(), "volatilities": values[:, 1].copy(), "correlations": values[:, 2:].copy()}
    return decode(RiskTable, described, **arrays)


def read_portfolio(described: dict[str, Any], content: bytes) -> Portfolio:
    """Columns are found by name, so a book saved before a column existed has it blank."""
    bare = decode(Portfolio, described)
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))  # Whatever was saved must open again.
    header, *lines = csv.reader(io.StringIO(content.decode(errors="surrogatepass"), newline=""))
    own = len(header) - len(bare.labels)
    if any(len(line) != len(header) for line in lines) or not set(header[1:own]) <= COLUMNS.keys():
        raise Damaged("its book has columns that this release does not know")
    places = [header.index(column) if column in header[:own] else None for column in COLUMNS]
    rows = tuple((*("" if place is None else line[place] for place in places), *line[own:]) for line in lines)
    return replace(bare, rows=rows, row_numbers=tuple(int(line[0]) for line in lines))


def _text_csv(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(errors="surrogatepass")


def _numbers_csv(header: Sequence[str], labels: Iterable[str], values: Floats) -> bytes:
    # `repr` is the shortest text that reads back as the same number.
    # A line at a time, since one long call would hold the interpreter's lock and stall the window.
    lines = (",".join([label, *map(repr, row.tolist())]) + "\r\n" for label, row in zip(labels, values, strict=True))
    return b"".join([_text_csv([header]), *(line.replace("nan", "").encode() for line in lines)])


def _read_numbers(content: bytes, header: Sequence[str]) -> tuple[list[str], Floats]:
    heading = _text_csv([header])
    if not content.startswith(heading):
        raise Damaged("the headers of a table are not those described")
    lines = content[len(heading) :].decode().splitlines()
    if any(line.count(",") != len(header) - 1 for line in lines):
        raise Damaged("a row of a table is too long or too short")
    labels, values = [], np.empty((len(lines), len(header) - 1))
    for index, line in enumerate(lines):
        label, *cells = line.split(",")
        labels.append(label)
        values[index] = [float(cell or "nan") for cell in cells]
    return labels, values
