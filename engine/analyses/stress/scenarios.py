"""`fractile stress` and the Stress tab."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.analyses.basis import book_facts, book_figures, coverage_notes, setting_facts
from engine.analyses.catalogue import ANALYSES
from engine.analyses.columns import money_column
from engine.analyses.method import Analysis
from engine.analyses.reconciliation import reconciliation_sections
from engine.analyses.stress.detail import factor_table, holding_tables
from engine.core.settings import SETTING_UNUSED
from engine.core.wording import counted, makes, money
from engine.documents.document import Block, Column, Document, Section, SideBySide, Table, Text
from engine.documents.rows import ColumnRows
from engine.market.changes import moved
from engine.portfolio.book import Book
from engine.portfolio.valuation import Valuation
from engine.risk.attribution.factors import CROSS_EFFECTS
from engine.risk.desk import Desk
from engine.risk.stress.links import Links
from engine.risk.stress.opened import OPTION_VOLATILITIES
from engine.risk.stress.request import Stress, StressRequest
from engine.risk.stress.run import Stressed, StressResult, run_stress

ALONE_NOTE = "Only the scenarios that were named are run. The library, with its crises, may hold a worse one."


def _describe(desk: Desk, request: StressRequest, result: StressResult) -> Document:
    book, scenarios, wanted = result.book, result.scenarios, request.stress.detail
    usual = scenarios[0] if request.stress.shock else result.worst
    opened = next((s for s in scenarios if s.is_called(wanted or "")), usual)
    findings = list(result.findings)
    if wanted and not opened.is_called(wanted):
        findings.append(SETTING_UNUSED(f"No scenario is called '{wanted}' (--detail), so {usual.name} is opened."))
    following = request.stress.others == "follow"
    summary: list[Block] = [
        *_headline(result, opened if request.stress.shock and opened is usual else None),
        *[Text(ALONE_NOTE, "note")] * request.leaves_out_library,
        *coverage_notes(book),
        SideBySide([_scenario_table(result), _moves(book, opened, following)]),
    ]
    holdings = holding_tables(book, opened.by_position, opened.title)
    sections = [
        Section("Summary", summary),
        Section("Positions and books", [holdings, *_every_figure(result)]),
        *reconciliation_sections(book),
    ]
    basis = [
        book_facts(book, replace(request.valuation, ageing=False)),
        setting_facts("Scenarios: instant moves at exact prices, with no ageing", request.stress),
        *([setting_facts("Covariance", request.links)] if following else []),
    ]
    figures = {
        **book_figures(book),
        "excluded": list(book.excluded),
        "results": [_figures(scenario) for scenario in scenarios],
    }
    return Document("Stress report", sections, findings, basis, figures)


def _headline(result: StressResult, tried: Stressed | None) -> list[Text]:
    book, worst, count = result.book, result.worst, len(result.scenarios)
    outcome = makes(worst.pnl, book.base)
    if count == 1:
        sentence = f"Under {worst.title}, the book {outcome}."
    else:
        sentence = f"In the worst of {count} scenarios, the book {outcome}: {worst.title}."
    if tried and tried is not worst:
        own = f"Under {tried.title}, the book {makes(tried.pnl, book.base)}."
        sentence = f"{own} In the worst of {count} scenarios it {outcome}: {worst.title}."
    worth = money(float(book.values.sum()), book.base)
    return [
        Text(sentence, "headline"),
        Text(f"The moves strike at once, on a book worth {worth} at the close of {book.history.as_of}."),
    ]


def _scenario_table(result: StressResult) -> Table:
    base, dated = result.book.base, any(s.period for s in result.scenarios)
    columns = [
        Column("Scenario", "text"),
        *([Column("From", "date"), Column("To", "date")] if dated else []),
        money_column("P&L", base, "Negative is a loss."),
        Column("Largest driver", "text", "The factor whose move alone makes the largest gain or loss."),
    ]
    rows = []
    for s in sorted(result.scenarios, key=lambda s: s.pnl):
        dates = (s.period.first, s.period.last) if s.period else (None, None)
        parts = {
            **dict(zip(s.by_factor.factors, s.by_factor.alone[:, 0], strict=True)),
            OPTION_VOLATILITIES: s.by_volatility,
        }
        driver = max(parts, key=lambda name: abs(parts[name]))
        rows.append((s.title, *(dates if dated else ()), s.pnl, driver if parts[driver] else ""))
    note = ""
    if result.uncovered:
        note = f"The data does not cover {counted(len(result.uncovered), 'named crisis', 'named crises')}."
    return Table("Scenarios", columns, rows, note, key="scenarios", picks=("stress.detail",))


def _moves(book: Book, scenario: Stressed, following: bool) -> Table:
    move, split = scenario.move, scenario.by_factor
    pnl = np.zeros(len(move.changes))
    pnl[: len(split.factors)] = split.alone[:, 0]
    further = {OPTION_VOLATILITIES: scenario.by_volatility, CROSS_EFFECTS: float(split.cross_effects[0])}
    given = "replayed" if scenario.period else "shocked"
    causes = [given if own else "follows" for own in move.given] if following and not move.given.all() else []
    return factor_table(f"By factor: {scenario.title}", move.history, move.changes, pnl, further, book.base, causes)


def _every_figure(result: StressResult) -> list[Block]:
    book, scenarios = result.book, result.scenarios
    count = len(book.history.names)
    columns = [Column(s.name, "money") for s in scenarios]
    positions = ColumnRows(book.ids, book.cells("book"), book.values, *(s.by_position for s in scenarios))
    parts = (np.r_[s.by_factor.alone[:, 0], s.by_volatility, s.by_factor.cross_effects] for s in scenarios)
    today = book.quotes.levels
    levels = (moved(today, s.move.changes[:count], book.quotes.kinds) for s in scenarios)
    heads = [Column("Position", "text"), Column("Book", "text"), money_column("Value", book.base)]
    return [
        Table("P&L by position", [*heads, *columns], positions, bulk=True),
        Table(
            "P&L by factor",
            [Column("Factor", "text"), *columns],
            ColumnRows([*book.history.names, OPTION_VOLATILITIES, CROSS_EFFECTS], *parts),
            bulk=True,
        ),
        Table(
            "Stressed levels",
            [Column("Factor", "text"), Column("Today"), *(Column(s.name) for s in scenarios)],
            ColumnRows(book.history.names, today, *levels),
            bulk=True,
        ),
    ]


def _figures(scenario: Stressed) -> dict[str, Any]:
    move, period = scenario.move, scenario.period
    return {
        "scenario": scenario.name,
        "pnl": scenario.pnl,
        "from": period and period.first.isoformat(),
        "to": period and period.last.isoformat(),
        "changes": {name: c for name, c in zip(move.history.names, move.changes.tolist(), strict=True) if c},
    }


ANALYSIS = Analysis(
    "stress",
    "Stress test",
    ANALYSES["stress"],
    (Stress, Links, Valuation),
    ("market", "portfolio"),
    StressRequest,
    StressRequest.read,
    run_stress,
    _describe,
)
