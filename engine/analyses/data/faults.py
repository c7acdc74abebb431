"""The faults found in market history, as a table and as figures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.documents.document import Column, Table
from engine.market.quality import KINDS, Finding

COLUMNS = (
    Column("Series", "text"),
    Column("Finding", "text"),
    Column("Date", "date"),
    Column("What was seen", "text"),
    Column("Remedy", "text", "What to give --remedy, if the finding is an error and not a real move."),
)


def _remedies(finding: Finding) -> list[str]:
    return [str(replace(each, argument="SERIES") if each.action == "proxy" else each) for each in finding.remedies]


def findings_table(findings: Sequence[Finding], brief: bool = False) -> Table:
    rows = [(each.series, KINDS[each.kind], each.day, each.text, _remedies(each)[0]) for each in findings]
    return Table("Findings", COLUMNS[:3], [row[:3] for row in rows]) if brief else Table("Findings", COLUMNS, rows)


def finding_figures(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    return [
        {
            "series": finding.series,
            "kind": finding.kind,
            "first_date": finding.day.isoformat(),
            "last_date": finding.last_day.isoformat(),
            "text": finding.text,
            "remedies": _remedies(finding),
        }
        for finding in findings
    ]
