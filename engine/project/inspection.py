"""`fractile inspect`: what a file holds, and how it was read."""

from pathlib import Path

from engine.analyses.data.contents import describe_contents
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import Block, Column, Document, Fact, Facts, Section, Table, Text
from engine.files.decisions import Reading
from engine.files.grid import column_letters
from engine.files.reader import read_file
from engine.files.scan import Scan

MOST_COLUMNS_SHOWN = 30


def inspection(path: str | Path, decisions: Options, job: Job) -> Document:
    preview = read_file(path, None, decisions, job.progress)
    imported, scan = preview.result(), preview.scan
    assert scan is not None
    contents = describe_contents(preview.kind, imported.content)
    reading = scan.decisions()
    titles = {setting.name: setting.title for setting in Reading.settings()}
    how: list[Block] = [Facts("Decisions", [Fact(titles[name], text) for name, text in reading.items()])]
    if scan.grid.width <= MOST_COLUMNS_SHOWN and not scan.grid.turned:
        how.append(_columns(scan))
    how += [Text(remark, "note") for remark in scan.remarks]
    return Document(
        imported.source.name,
        [*contents.sections, Section("How it was read", how)],
        contents.findings,
        figures={**contents.figures, "reading": reading},
    )


def _columns(scan: Scan) -> Table:
    rows = [
        (column_letters(column), scan.headers.get(column, "")[:60], scan.uses.get(column, "left out"))
        for column in range(scan.grid.width)
        if column in scan.uses or scan.headers.get(column)
    ]
    return Table("Columns", [Column(title, "text") for title in ("Column", "Header", "Read as")], rows)
