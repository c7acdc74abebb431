"""Finds and pairs the blocks of a document, and puts any of them in the form of a table."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from engine.documents.document import Block, Chart, Column, Document, Facts, HeatMap, SideBySide, Table, Text
from engine.documents.formats import decimals_for, plain

Leaf = Text | Table | Facts | Chart | HeatMap


def leaves(blocks: Iterable[Block]) -> Iterator[Leaf]:
    for block in blocks:
        if isinstance(block, SideBySide):
            yield from leaves(block.blocks)
        else:
            yield block


def all_leaves(document: Document) -> Iterator[Leaf]:
    return leaves(block for section in document.sections for block in section.blocks)


def as_table(block: Table | Facts | HeatMap) -> Table:
    if isinstance(block, Facts):
        return Table(block.title, [Column("Name", "text"), Column("Value")], [(f.name, f.value) for f in block.facts])
    if isinstance(block, HeatMap):
        decimals = min(decimals_for(block.format, block.values.ravel().tolist()), 2)
        columns = [Column("", "text"), *(Column(name, block.format, decimals=decimals) for name in block.column_names)]
        rows = [(name, *row) for name, row in zip(block.row_names, block.values.tolist(), strict=True)]
        return Table(block.title, columns, rows)
    return block


def tables_as_data(document: Document) -> list[dict[str, Any]]:
    """Every table, list of facts and heat map in one form, for scripts."""
    tables = (as_table(block) for block in all_leaves(document) if not isinstance(block, Text | Chart))
    return [
        {
            "title": table.title,
            "columns": [column.title for column in table.columns],
            "rows": [[plain(cell) for cell in row] for row in table.rows],
        }
        for table in tables
    ]


def in_pairs(blocks: Sequence[Block]) -> list[Block]:
    return [SideBySide(blocks[start : start + 2]) for start in range(0, len(blocks), 2)]
