"""The risk table in words: its columns and cells for any front, and the study that prints it."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from engine.analyses.columns import money_column
from engine.analyses.method import Study
from engine.analyses.simulation.limits import status
from engine.analyses.simulation.run_document import RUN_GROUPS, run_document, terms
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import money
from engine.documents.document import Block, Cell, Column, Document, Table, Text
from engine.risk.attribution.breakdown import CONTRIBUTION, Breakdown, breakdown
from engine.risk.attribution.main_run import MainRun, main_run
from engine.risk.attribution.parts import FACTOR, POSITION, Part
from engine.risk.attribution.standalone import standalone
from engine.risk.attribution.tree import Row, listing, way_named
from engine.risk.desk import Desk
from engine.risk.limits.basis import used_words
from engine.risk.limits.terms import Limits
from engine.risk.limits.usage import Usage, check_limits, limit_findings
from engine.risk.request import RiskRequest

ALONE = "VaR alone"


@dataclass(frozen=True)
class Opening(SettingGroup):
    scope: ClassVar[str] = "risk-table"

    by: str = setting(
        "book", "book, factor, underlying, type, currency, position or a column of your own.", label="Open by"
    )
    rows: int = setting(10, "How many rows to list under each. The others are taken together.", low=1, high=100_000)


def risk_columns(found: Breakdown, base: str | None) -> dict[str, Column]:
    """Those that it has figures for, by their keys in JSON."""
    by_factor = found.by == FACTOR
    exposure = "The holding that the book is like or, for a rate or a spread, its P&L for a move of one."
    columns = {
        "name": Column(found.by[:1].upper() + found.by[1:], "text"),
        "exposure": by_factor and money_column("Exposure", base, exposure),
        "value": not by_factor and money_column("Value", base, "Today's market value."),
        "alone": not by_factor
        and Column(ALONE, "money", "What a run of just these positions reports, as a limit does. It does not add up."),
        "contribution": Column(
            "Contribution", "money", "Its part of the VaR. Parts add up, and a hedge's is negative."
        ),
        "share": Column("Share", "percent", "Its contribution, as a share of the whole book's VaR.", 1),
        "change": found.since
        and Column(f"Change since {found.since}", "money", "In its contribution, since that day was closed."),
        "limit": Column("Limit", "text", "The most used of its limits, each measured on its own terms."),
    }
    return {key: column for key, column in columns.items() if column}


def risk_cells(found: Breakdown, row: Row, alone: float | None) -> dict[str, Cell]:
    value, contribution, change = (None if math.isnan(amount) else amount for amount in row.amounts.tolist())
    total, limits = found.root.amounts[CONTRIBUTION], found.limits_on(row.part)
    return {
        "name": row.name,
        "exposure": value,
        "value": value,
        "alone": alone,
        "contribution": contribution,
        "share": float(row.amounts[CONTRIBUTION] / total) if total else None,
        "change": change,
        "limit": limit_words(limits[0]) if limits else "",
    }


def limit_words(usage: Usage) -> str:
    warning = "" if status(usage) == "Within" else f"{status(usage)}: "
    used = used_words(usage.used, usage.base, usage.other_terms)
    return f"{warning}{usage.utilisation:.1%} of {money(usage.limit.amount, usage.base)} {usage.name}{used}"


def change_note(found: Breakdown) -> str:
    if not found.unlike:
        return ""
    return f"No change is shown: {found.unlike} was closed with another model, confidence, horizon or currency."


def var_alone(desk: Desk, main: MainRun, part: Part, job: Job) -> float:
    chosen = part.held_in(main.book)
    return main.estimate.var if chosen.all() else standalone(desk, main.request, main.book, chosen, job).var


def _document(desk: Desk, options: Options, job: Job) -> Document:
    opening, main = Opening.read(options), main_run(desk, RiskRequest.read(options), job.part(0, 0.3))
    book, limits = main.book, check_limits(desk, main, job.part(0.3, 0.4))
    by = way_named(book, opening.by, "risk-table.by")
    found = breakdown(main, by, limits, desk.closed_before(book.history.as_of), job.part(0.4, 0.5))
    columns, listed = risk_columns(found, book.base), list(listing(found.root, opening.rows, CONTRIBUTION))
    rows: list[list[Cell]] = []
    figures: list[dict[str, Any]] = []
    for index, (depth, row) in enumerate(listed):
        step = job.part(0.5, 1).step(index, len(listed))
        alone = var_alone(desk, main, row.part, step) if row.part is not None and "alone" in columns else None
        cells = risk_cells(found, row, alone)
        rows.append([f"{'· ' * depth}{row.name}", *(cells[key] for key in list(columns)[1:])])
        used = [{"limit": str(u.limit), "utilisation": u.utilisation} for u in found.limits_on(row.part)]
        own = {key: cells[key] for key in columns if key != "limit"}
        path = row.part.name if row.part and row.part.by != POSITION else None
        figures.append({**own, "depth": depth, "group": path, "limits": used})
    top = max(found.root.children, key=lambda row: row.amounts[CONTRIBUTION])
    share, total = (money(amount, book.base) for amount in (top.amounts[CONTRIBUTION], main.estimate.var))
    blocks: list[Block] = [
        Text(f"{top.name} makes up {share} of the VaR of {total}.", "headline"),
        terms(main),
        Table(f"Risk by {by}", list(columns.values()), rows, change_note(found)),
    ]
    findings = limit_findings(limits, book, main.findings)
    return run_document("Risk table", main, blocks, {"by": by, "since": found.since, "rows": figures}, findings)


RISK_TABLE = Study(
    "risk-table",
    "Risk table, listed",
    "What is each desk, book and position worth, what does it risk alone, and what does it add?",
    (Opening, *RUN_GROUPS, Limits),
    ("market", "portfolio"),
    _document,
)
