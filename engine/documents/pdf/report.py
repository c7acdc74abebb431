"""Lays documents out on pages, with contents, running heads and page numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

from engine.core.progress import Progress, portion
from engine.core.version import VERSION
from engine.core.wording import counted, listed
from engine.documents.blocks import all_leaves, leaves
from engine.documents.document import (
    Block,
    Chart,
    Column,
    Document,
    Fact,
    Facts,
    HeatMap,
    Section,
    SideBySide,
    Table,
    Text,
)
from engine.documents.drawing.charts import chart_shapes, natural_height
from engine.documents.drawing.shapes import FAINT_INK, Box, Label, rule
from engine.documents.drawing.type import lacking, shortened
from engine.documents.pdf import prose, tables
from engine.documents.pdf.pages import BODY, Flow, Page, labels_in, painted

GAP = 12.0
MARGIN_SIZE = 7.5
SHRINKAGES = (1.0, 0.85, 0.7)  # Of the summary's charts, to keep it to one page.


def pdf_bytes(documents: Sequence[Document], progress: Progress) -> tuple[bytes, list[str]]:
    """The file, and what to tell the user. The first of several documents is the cover of the rest."""
    parts = []
    for index, document in enumerate(documents):
        progress(index / len(documents) / 2, "Laying out the PDF")
        parts.append(_pages(document))
    if len(parts) > 1:
        parts[0] = _with_contents(documents[0], parts[1:])
    pages = [page for part in parts for page in part]
    notes = _note_on_lacking_characters(pages)
    for number, page in enumerate(pages, 1):
        _frame(page, documents[0].title, number, len(pages))
    return painted(pages, documents[0].title, portion(progress, 0.5, 1)), notes


def _pages(document: Document, contents: Sequence[Block] = ()) -> list[Page]:
    summary, *others = document.sections
    flow = _summary(document.title, replace(summary, blocks=[*summary.blocks, *contents]))
    if others and len(flow.pages) == 1 and flow.room < 0.65 * BODY.height:
        flow.y = BODY.bottom
    for section in (*others, _terms(document)):
        if shown := [block for block in section.blocks if not _is_bulk(block)]:
            _section(flow, replace(section, blocks=shown))
    return flow.pages


def _terms(document: Document) -> Section:
    """Paper has no tooltips, so what the statistics mean goes at the end."""
    shown = [block for block in all_leaves(document) if isinstance(block, Table) and not block.bulk]
    meanings: dict[str, dict[str, None]] = {}
    for column in (column for table in shown for column in table.columns if column.help and column.title):
        meanings.setdefault(column.help, {})[column.title] = None
    facts = [Fact(listed(titles), meaning) for meaning, titles in meanings.items()]
    return Section("Terms", [Facts("", facts)] if facts else [])


def _summary(title: str, section: Section) -> Flow:
    """On one page if it can be, with its charts as large as that allows."""

    def attempt(blocks: Iterable[Block], shrinkage: float) -> Flow:
        flow = Flow()
        flow.new_page(title)
        prose.title(flow, title)
        for block in blocks:
            _block(flow, block, section.title, shrinkage)
        return flow

    attempts = chain([attempt(leaves(section.blocks), 1.0)], (attempt(section.blocks, s) for s in SHRINKAGES))
    return next((flow for flow in attempts if len(flow.pages) == 1), None) or attempt(section.blocks, 1.0)


def _section(flow: Flow, section: Section) -> None:
    # A heading stays with what follows it: try that on a spare page first.
    trial = Flow()
    trial.new_page("")
    trial.y = min(flow.y, BODY.bottom)
    prose.heading(trial, section.title)
    headed = len(trial.pages[0].shapes)
    _block(trial, section.blocks[0], section.title)
    if (len(trial.pages[0].shapes) == headed and len(trial.pages) > 1) or flow.room < 110:
        flow.new_page()
    prose.heading(flow, section.title)
    for block in section.blocks:
        _block(flow, block, section.title)


def _is_bulk(block: Block) -> bool:
    return isinstance(block, Table) and block.bulk


def _block(flow: Flow, block: Block, section: str, shrinkage: float = 1.0) -> None:
    if isinstance(block, SideBySide):
        _side_by_side(flow, block, section, shrinkage)
    elif isinstance(block, Chart | HeatMap):
        _charts(flow, [block], shrinkage)
    elif isinstance(block, Text):
        prose.paragraph(flow, block)
        flow.y += GAP / 2
    elif not _is_bulk(block):
        title = "" if block.title == section else block.title
        if isinstance(block, Facts):
            tables.facts_table(flow, block, title)
        else:
            tables.table(flow, block, title)
        flow.y += GAP


def _side_by_side(flow: Flow, row: SideBySide, section: str, shrinkage: float) -> None:
    """Charts go in pairs, and so do small tables. Other tables and heat maps need the whole width."""
    waiting = list(leaves(row.blocks))
    while waiting:
        charts = [block for block in waiting[:2] if isinstance(block, Chart)]
        small = [block for block in waiting[:2] if isinstance(block, Table) and tables.fits_half(block)]
        if len(charts) == 2:
            _charts(flow, charts, shrinkage)
        elif len(small) == 2:
            tables.pair(flow, small)
            flow.y += GAP
        else:
            _block(flow, waiting[0], section, shrinkage)
        del waiting[: max(len(charts), len(small), 1)]


def _charts(flow: Flow, charts: Sequence[Chart | HeatMap], shrinkage: float) -> None:
    width = (BODY.width + GAP) / len(charts) - GAP
    height = shrinkage * max(natural_height(chart, width) for chart in charts)
    # A chart gives up a little height rather than leave a hole at the foot of the page.
    flow.need(0.88 * height)
    height = min(height, flow.room)
    for index, chart in enumerate(charts):
        flow.add(*chart_shapes(chart, Box(BODY.left + index * (width + GAP), flow.y, width, height)))
    flow.y += height + GAP


def _with_contents(cover: Document, parts: Sequence[Sequence[Page]]) -> list[Page]:
    def pages(first: int) -> list[Page]:
        rows = []
        for part in parts:
            sections = [mark.title for page in part for mark in page.bookmarks if mark.level]
            rows.append((part[0].heading, "; ".join(["Summary", *sections]), first))
            first += len(part)
        columns = [Column("Report", "text"), Column("Sections", "text"), Column("Page", "integer")]
        return _pages(cover, [Table("Contents", columns, rows)])

    return pages(len(pages(1)) + 1)


def _note_on_lacking_characters(pages: list[Page]) -> list[str]:
    missing = {character for page in pages for label in labels_in(page.shapes) for character in lacking(label.text)}
    if not missing:
        return []
    note = (
        f"The PDF's fonts lack {counted(len(missing), 'character')} used in names. Each is shown as its Unicode "
        f"number, such as [U+{ord(min(missing)):04X}]. The Excel report shows them all."
    )
    pages[0].shapes.append(Label(BODY.left, BODY.bottom + 11, note, 6.5, FAINT_INK))
    return [note]


def _frame(page: Page, title: str, number: int, count: int) -> None:
    foot = BODY.bottom + 16
    if not any(mark.level == 0 for mark in page.bookmarks):
        heading = shortened(page.heading, BODY.width, MARGIN_SIZE)
        page.shapes.append(Label(BODY.left, BODY.top - 18, heading, MARGIN_SIZE, FAINT_INK))
    source = shortened(f"Fractile {VERSION}  ·  {title}", 0.8 * BODY.width, MARGIN_SIZE)
    page.shapes += [
        rule(BODY.left, foot, BODY.right, foot),
        Label(BODY.left, foot + 11, source, MARGIN_SIZE, FAINT_INK),
        Label(BODY.right, foot + 11, f"Page {number} of {count}", MARGIN_SIZE, FAINT_INK, "end"),
    ]
