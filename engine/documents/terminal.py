"""A document as plain text. Charts and raw data are left to the reports."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.documents.blocks import Leaf, as_table, leaves
from engine.documents.document import Chart, Document, Fact, Facts, HeatMap, Section, Table, Text
from engine.documents.findings import after_the_headline, of_severity, sentence, serious_texts
from engine.documents.formats import column_texts, fact_text, is_numeric

MOST_ROWS = 40
MOST_HEAT_COLUMNS = 20
GAP = "  "


def as_text(document: Document, width: int = 120, cautions: bool = False) -> str:
    """Lines are kept to `width` by wrapping, and by continuing a wide table underneath itself.

    `cautions` are left out where they are told separately.
    """
    paragraphs = [_underlined(document.title, "=")]
    first, *others = document.sections or [Section("", [])]
    told = [Text(f"Caution: {sentence(each)}") for each in of_severity(document, "caution") if cautions]
    first = Section(first.title, after_the_headline(first.blocks, [*serious_texts(document), *told]))
    notes = Facts("Notes", [Fact(note.code, note.message) for note in of_severity(document, "note")])
    for index, section in enumerate([first, *others, Section("Basis", [*document.basis, notes])]):
        shown = [lines for block in leaves(section.blocks) if (lines := _lines(block, section.title, width))]
        if shown and index:
            paragraphs.append(_underlined(section.title, "-"))
        paragraphs += shown
    return "\n\n".join("\n".join(line.rstrip() for line in lines) for lines in paragraphs) + "\n"


def summary_of(document: Document) -> Document:
    """Its first section, with the findings that are more than notes."""
    findings = [finding for finding in document.findings if finding.severity != "note"]
    return replace(document, sections=document.sections[:1], findings=findings, basis=())


def printable(text: str) -> str:
    """A name from a file must not be able to move the cursor or recolour the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _underlined(title: str, rule: str) -> list[str]:
    return [printable(title), rule * _width(title)]


def _lines(block: Leaf, section: str, width: int) -> list[str]:
    if isinstance(block, Text):
        return _wrapped(block.text, width)
    if isinstance(block, Chart) or (isinstance(block, Table) and block.bulk):
        return []
    title = [printable(block.title)] if block.title and block.title != section else []
    if isinstance(block, Facts):
        return title + list(_fact_lines(block, width)) if block.facts else []
    if isinstance(block, HeatMap) and len(block.column_names) > MOST_HEAT_COLUMNS:
        return [*title, "Too wide to show here: use --json, --export or --report."]
    return title + list(_table_lines(as_table(block), width))


def _wrapped(text: str, width: int) -> list[str]:
    return [
        line
        for paragraph in text.splitlines()
        for line in textwrap.wrap(printable(paragraph), width, break_long_words=False, break_on_hyphens=False)
    ]


def _fact_lines(facts: Facts, width: int) -> Iterator[str]:
    indent = max(_width(fact.name) for fact in facts.facts)
    for fact in facts.facts:
        for index, line in enumerate(_wrapped(fact_text(fact), max(width - indent - 4, 30)) or [""]):
            yield GAP + _padded("" if index else printable(fact.name), indent, right=False) + GAP + line


def _table_lines(table: Table, width: int) -> Iterator[str]:
    rows = table.rows[:MOST_ROWS]
    columns = []
    for index, column in enumerate(table.columns):
        texts = [printable(text) for text in (column.title, *column_texts(column, (row[index] for row in rows)))]
        size = max(map(_width, texts))
        columns.append([_padded(text, size, is_numeric(column.format)) for text in (texts[0], "-" * size, *texts[1:])])
    for index, band in enumerate(_bands(columns, width) if rows else ()):
        yield from [""] * bool(index)
        yield from (GAP + GAP.join(cells) for cells in zip(*band, strict=True))
    if not rows:
        yield GAP + "None."
    if len(table.rows) > MOST_ROWS:
        yield f"{GAP}…and {len(table.rows) - MOST_ROWS:,} more rows: use --export or --report for them all."
    yield from (GAP + line for line in _wrapped(table.note, width - len(GAP)))


def _bands(columns: Sequence[list[str]], width: int) -> list[list[list[str]]]:
    """Groups of columns that fit the width, each led by the first column."""
    bands = [list(columns[:1])]
    for column in columns[1:]:
        if len(bands[-1]) > 1 and sum(len(c[1]) + len(GAP) for c in (*bands[-1], column)) > width:
            bands.append([columns[0]])
        bands[-1].append(column)
    return bands


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else not unicodedata.combining(c) for c in text)


def _padded(text: str, size: int, right: bool) -> str:
    padding = " " * (size - _width(text))
    return padding + text if right else text + padding
