"""Findings as they are shown: serious ones beside the headline, cautions as a count, and notes with the basis."""

import shlex
from collections.abc import Sequence

from engine.core.findings import Cure, Finding, Severity
from engine.core.wording import counted, money
from engine.documents.document import Block, Column, Document, Table, Text


def of_severity(document: Document, severity: Severity) -> list[Finding]:
    return [finding for finding in document.findings if finding.severity == severity]


def sentence(finding: Finding, currency: str | None = None) -> str:
    """The message, with what is at stake and any reason for which it was accepted."""
    stake = f" About {money(finding.amount, currency)} is at stake." if finding.amount and finding.stands else ""
    return finding.message + stake + (f" Accepted: {finding.accepted}" if finding.accepted else "")


def cure_words(cure: Cure) -> str:
    """As the command line takes it."""
    return f"{cure.flag} {shlex.quote(cure.text)}"


def serious_texts(document: Document) -> list[Text]:
    return [
        Text(f"Serious: {sentence(each, document.figures.get('base'))}", "bad" if each.stands else "caution")
        for each in of_severity(document, "serious")
    ]


def caution_count(document: Document) -> str:
    """Blank if there are none."""
    cautions = of_severity(document, "caution")
    return counted(len(cautions), "caution") if cautions else ""


def after_the_headline(blocks: Sequence[Block], added: Sequence[Block]) -> list[Block]:
    place = next((at for at, block in enumerate(blocks) if not isinstance(block, Text)), len(blocks))
    return [*blocks[:place], *added, *blocks[place:]]


def findings_table(findings: Sequence[Finding], title: str = "Findings") -> Table:
    columns = [Column("Severity", "text"), Column("Code", "text"), Column("Finding", "text")]
    rows: list[list[str | float | None]] = [[each.severity, each.code, each.message] for each in findings]
    for column, cells in (
        (Column("At stake", "money", "By how much the headline figure may be wrong."), [f.amount for f in findings]),
        (Column("Accepted, because", "text"), [finding.accepted for finding in findings]),
    ):
        if any(cells):
            columns.append(column)
            rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
    return Table(title, columns, rows)
