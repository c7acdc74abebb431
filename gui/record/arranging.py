"""The record's documents, with what a dialog is about brought to the top."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from engine.documents.document import Block, Column, Document, Section, Table, Text
from engine.market.remedies import DATA_CORRECTED
from engine.project.hand_edits import HAND_EDIT_OVERTAKEN, HAND_EDITS_KEPT
from engine.project.project import Inputs, sources_of
from engine.project.record.closing import DAYS_SKIPPED, PreparedClose
from engine.project.record.day_inputs import EXPIRED_IN_FILE
from engine.project.record.day_report import close_document
from engine.project.record.deliveries import DAYS_MISSED, PRICES_RESTATED
from engine.project.record.pnl import SETTLED_BETWEEN
from engine.project.record.restating import CLOSE_CORRECTED, PNL_RESTATED
from engine.project.record.set_up import SET_UP_DIFFERS
from engine.project.record.stamping import UNEXPLAINED
from engine.project.record.unmoved import PNL_PRICE_MISSING, PRICE_UNCHANGED
from gui.record.dialog import marks_of
from gui.widgets.basics import without_flags

FIRST_CLOSE = (
    "This starts the record. The settings in force become its official set-up, which then changes only with a reason."
)
CURE = "Put the file right and read it again. Or mend it here, or accept it with a reason if it is true."
# These say what changed, so they are not left behind a count of cautions.
TOLD = (PRICES_RESTATED, DAYS_MISSED, DAYS_SKIPPED, HAND_EDITS_KEPT, HAND_EDIT_OVERTAKEN, SET_UP_DIFFERS)
OF_THE_PNL = (CLOSE_CORRECTED, PNL_RESTATED, PNL_PRICE_MISSING, PRICE_UNCHANGED, EXPIRED_IN_FILE, SETTLED_BETWEEN)


def led_by(document: Document, titles: Sequence[str], more: Sequence[Block] = ()) -> Document:
    """Its opening sentences, then `more`, then the sections and tables with those titles, then the rest."""
    texts = [block for block in document.sections[0].blocks if isinstance(block, Text)]
    top: list[Block] = [*texts, *more]
    for title in titles:
        for section in document.sections:
            top += [block for block in section.blocks if title in (section.title, getattr(block, "title", ""))]
    rest = [Section(s.title, [block for block in s.blocks if block not in top]) for s in document.sections]
    return replace(document, sections=[Section("", [*top, *rest[0].blocks]), *rest[1:]])


def close_preview(prepared: PreparedClose, first: bool, mended: bool) -> Document:
    """Of a bad delivery it gives the reason alone: figures made from that would only mislead."""
    document = close_document(prepared, preview=True)
    summary, *others = document.sections
    if prepared.standing:
        graver = [finding for finding in document.findings if finding.severity != "note"]
        return replace(document, sections=[Section("", [summary.blocks[0], Text(CURE)])], findings=graver, basis=())
    codes = [code.name for code in (*TOLD, *OF_THE_PNL, *[DATA_CORRECTED] * mended)]
    told = [f for f in document.findings if f.severity != "serious" and f.code in codes]
    more: list[Block] = [
        Text(without_flags(f.message), "caution" if f.severity == "caution" else "plain") for f in told
    ]
    more += [Text(FIRST_CLOSE)] * first
    if len(prepared.days) > 1:
        columns = [Column("Date", "date"), Column("VaR", "money"), Column("P&L", "money"), Column("Marks", "text")]
        rows = [(day.date, day.forecast.official.var, day.pnl, marks_of(day)) for day in reversed(prepared.days)]
        more.append(Table("The days", columns, rows))
    blocks = [
        replace(b, text=b.text.replace(f": {UNEXPLAINED}", "")) if isinstance(b, Text) else b for b in summary.blocks
    ]
    findings = [finding for finding in document.findings if finding not in told]
    return led_by(replace(document, sections=[Section("", blocks), *others], findings=findings), ["Changes"], more)


def files_read(inputs: Inputs) -> Document:
    """When a close is refused, the first question is whether the files have come."""
    rows = []
    for _, source in sources_of(inputs):
        written = "Not found" if source.path else "Not from a file, so it is not read again"
        with suppress(OSError, ValueError):
            if source.path:
                written = f"{datetime.fromtimestamp(Path(source.path).stat().st_mtime):%Y-%m-%d %H:%M}"
        rows.append((source.name, str(Path(source.path).parent) if source.path else "", written))
    columns = [Column(title, "text") for title in ("File", "Folder", "Last written")]
    note = "If a delivery has a new name, choose it under Other files."
    return Document("Files", [Section("", [Table("The project's files", columns, rows, note)])])
