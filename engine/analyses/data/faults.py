"""The faults found in market history, as a table and as figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.core.findings import SEVERITIES, finding_figures
from engine.documents.document import Column, Table
from engine.market.faults import KINDS, Fault
from engine.market.remedies import ACTIONS

COLUMNS = (
    Column("Series", "text"),
    Column("Finding", "text"),
    Column("Date", "date"),
    Column("What was seen", "text"),
    Column("Remedy", "text", "What would mend it, if the fault is an error and not a real move."),
)


def _remedies(fault: Fault) -> list[str]:
    return [str(replace(r, argument=r.argument or "SERIES") if r.action == "proxy" else r) for r in fault.remedies]


def _first_remedy(fault: Fault) -> str:
    return f"{ACTIONS[fault.remedies[0].action].title} (--remedy {_remedies(fault)[0]})" if fault.remedies else ""


def faults_table(faults: Sequence[Fault], brief: bool = False) -> Table:
    rows = [(each.series, KINDS[each.kind].title, each.day, each.text, _first_remedy(each)) for each in faults]
    return Table("Findings", COLUMNS[:3], [row[:3] for row in rows]) if brief else Table("Findings", COLUMNS, rows)


def fault_figures(faults: Sequence[Fault]) -> list[dict[str, Any]]:
    return [
        {
            **finding_figures(fault.finding),
            "series": fault.series,
            "kind": fault.kind,
            "first_date": fault.day.isoformat(),
            "last_date": fault.last_day.isoformat(),
            "text": fault.text,
            "remedies": _remedies(fault),
        }
        for fault in faults
    ]


def with_faults(findings: list[dict[str, Any]], figures: Mapping[str, Any]) -> list[dict[str, Any]]:
    """`inspect` and the quality study list faults under `findings`, where every entry has a fault's keys too."""
    if "findings" not in figures:
        return findings
    dates = [series[end] for series in figures["series"] for end in ("first_date", "last_date") if series[end]]
    span = {"first_date": min(dates, default=None), "last_date": max(dates, default=None)}
    others = [
        {**each, "series": "".join(each["subjects"][:1]), "kind": each["code"], **span, "text": each["message"]}
        for each in findings
    ]
    return sorted([*figures["findings"], *others], key=lambda each: SEVERITIES.index(each["severity"]))
