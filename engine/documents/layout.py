"""What every report adds to a document: its warnings, and the inputs and conventions that it rests on."""

from dataclasses import replace

from engine.core.version import VERSION
from engine.core.wording import counted
from engine.documents.document import Block, Column, Document, Fact, Facts, Section, Table, Text
from engine.risk.desk import Desk

BASIS = "Basis"
WARNINGS_IN_SUMMARY = 5


def laid_out(document: Document, desk: Desk) -> Document:
    summary, *others = document.sections or [Section("Summary", [])]
    warnings = [Text(f"Warning: {warning}", "caution") for warning in document.warnings[:WARNINGS_IN_SUMMARY]]
    if len(document.warnings) > WARNINGS_IN_SUMMARY:
        warnings.append(Text(f"All {len(document.warnings):,} warnings are listed under {BASIS}.", "caution"))
    summary = Section(summary.title or "Summary", [*summary.blocks, *warnings])
    basis = [*_inputs(desk), *document.basis]
    if basis or document.warnings:
        others.append(Section(BASIS, [*basis, _warnings(document)]))
    return replace(document, sections=[summary, *others])


def _warnings(document: Document) -> Block:
    if not document.warnings:
        return Text("There were no warnings.", "note")
    return Facts("Warnings", [Fact(f"Warning {number}", text) for number, text in enumerate(document.warnings, 1)])


def _inputs(desk: Desk) -> list[Block]:
    files = [(source.role.capitalize(), source.name, source.sha256) for source in desk.sources]
    columns = [Column("Input", "text"), Column("File", "text"), Column("SHA-256 of the file as imported", "text")]
    blocks: list[Block] = [Table("Source files", columns, files)] if files else []
    facts = []
    for name, market in (("Market data", desk.market), ("Daily P&L and VaR", desk.ledger)):
        if market is not None and len(market.dates):
            span = f"{counted(len(market.series), 'series', 'series')}, {market.dates[0]} to {market.dates[-1]}"
            facts += [Fact(name, span), Fact(f"{name}, hash as used", market.digest)]
    if desk.portfolio.rows:
        facts += [Fact("Book", counted(len(desk.portfolio.rows), "position"))]
        facts += [Fact("Book, hash as used", desk.portfolio.digest)]
    return [*blocks, Facts("Inputs as used", [*facts, Fact("Computed by", f"Fractile {VERSION}")])] if facts else blocks
