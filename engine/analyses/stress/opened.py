"""Opened scenarios in words: their columns and cells for any front, and the study that prints one."""

from dataclasses import replace

from engine.analyses.basis import book_facts, setting_facts
from engine.analyses.columns import money_column
from engine.analyses.method import Study
from engine.analyses.part import Only
from engine.analyses.simulation.risk_table import Opening
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import listed, makes
from engine.documents.document import Block, Cell, Column, Document, Section, Table, Text
from engine.portfolio.valuation import Valuation
from engine.risk.attribution.parts import WHOLE, Part, parse_part
from engine.risk.attribution.tree import Row, listing, way_named
from engine.risk.desk import Desk
from engine.risk.stress.links import Links
from engine.risk.stress.opened import Opened, opened
from engine.risk.stress.request import Stress, StressRequest
from engine.risk.stress.run import StressResult, run_stress


def part_headline(result: StressResult, part: Part) -> Text:
    chosen, book = part.among(result.book), result.book
    if not chosen.any():
        return Text(f"Nothing is held in {part.name} any longer.", "headline")
    worst = min(result.scenarios, key=lambda scenario: scenario.by_position[chosen].sum())
    own = makes(float(worst.by_position[chosen].sum()), book.base)
    whole = makes(worst.pnl, book.base)
    return Text(
        f"The worst for {part.title} is {worst.title}: that part {own}, and the whole book {whole}.", "headline"
    )


def scenario_columns(found: Opened) -> list[Column]:
    base = found.result.book.base
    return [
        Column("Scenario", "text"),
        money_column("P&L of this part" if found.part else "P&L", base, "Negative is a loss. The rows add up."),
        *[money_column("Whole book", base, "The P&L of all positions in that scenario.")] * bool(found.part),
        Column("Period", "text", "The closes between which the moves are taken."),
        Column("Largest driver", "text", "The factor whose move alone makes the largest gain or loss."),
    ]


def scenario_cells(found: Opened, row: Row, index: int) -> list[Cell]:
    """Of a row in the scenario with that index."""
    scenario, top = found.result.scenarios[index], row.children is found.root.children
    period = scenario.period if top else None
    return [
        scenario.title if top else row.name,
        float(row.amounts[index]),
        *[scenario.pnl if top else ""] * bool(found.part),
        f"{period.first} to {period.last}" if period else "",
        found.drivers[index] if top else "",
    ]


def _document(desk: Desk, options: Options, job: Job) -> Document:
    request, opening, only = StressRequest.read(options), Opening.read(options), Only.read(options).only
    result, part = run_stress(desk, request, job.part(0, 0.9)), parse_part(only) if only else WHOLE
    found = opened(result, part, way_named(result.book, opening.by, "risk-table.by"), job.part(0.9, 1))
    totals, wanted = found.root.amounts, request.stress.detail
    called = [bool(wanted and scenario.is_called(wanted)) for scenario in result.scenarios]
    if wanted and not any(called):
        choices = listed((scenario.name for scenario in result.scenarios), 8)
        raise InputError(f"No scenario is called '{wanted}'. Choose from {choices}.", option="stress.detail")
    index = called.index(True) if wanted else int(totals.argmin())
    scenario, title = found.scenarios[index], result.scenarios[index].title
    rows = list(listing(scenario, opening.rows, index))
    columns = scenario_columns(found)
    order = totals.argsort(kind="stable").tolist()
    blocks: list[Block] = [
        part_headline(result, part)
        if part
        else Text(f"Under {title}, the book {makes(totals[index], result.book.base)}.", "headline"),
        Table(f"By {found.by}", columns[:2], [(f"{'· ' * depth}{r.name}", r.amounts[index]) for depth, r in rows]),
        Table("Scenarios", columns, [scenario_cells(found, found.scenarios[i], i) for i in order]),
    ]
    figures = {
        "only": only,
        "by": found.by,
        "scenarios": [{"scenario": result.scenarios[i].name, "pnl": float(totals[i])} for i in order],
        "rows": [{"name": row.name, "depth": depth, "pnl": float(row.amounts[index])} for depth, row in rows],
    }
    basis = [
        book_facts(result.book, replace(request.valuation, ageing=False)),
        setting_facts("Scenarios", request.stress),
    ]
    return Document(f"Scenarios for {part.title}", [Section("Summary", blocks)], result.findings, basis, figures)


STRESS_TABLE = Study(
    "stress-table",
    "A scenario, listed",
    "Which desks, books and positions make a scenario's loss, and what is the worst for one of them?",
    (Opening, Only, Stress, Links, Valuation),
    ("market", "portfolio"),
    _document,
)
