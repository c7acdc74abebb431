"""The worst scenarios of a run, opened down to factor moves and the P&L of positions."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from engine.analyses.columns import money_column
from engine.analyses.method import Study
from engine.analyses.simulation.run_document import RUN_GROUPS, SCENARIOS_DIFFER, run_document, simulated_run, terms
from engine.analyses.stress.detail import factor_table, holding_tables
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import makes
from engine.documents.document import Block, Column, Document, Section, SideBySide, Table, Text
from engine.portfolio.revaluation.exact import position_pnl
from engine.portfolio.specific import SPECIFIC_RISK
from engine.risk.attribution.factors import CROSS_EFFECTS, TIME_DECAY, FactorSplit, split_by_factor
from engine.risk.desk import Desk
from engine.risk.simulate import Simulated

LISTED = 25


@dataclass(frozen=True)
class Opened(SettingGroup):
    scope: ClassVar[str] = "worst"

    rank: int = setting(1, "The scenario to open: 1 is the worst.", label="Open rank", low=1, high=LISTED)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    rank = Opened.read(options).rank
    main = simulated_run(desk, options, job.part(0, 0.8))
    book, simulated = main.book, main.run.simulated
    assert simulated is not None
    changes = simulated.tail_changes(slice(LISTED))
    if rank > changes.shape[1]:
        raise InputError(f"There are only {changes.shape[1]} scenarios. Choose a lower rank.", option="worst.rank")
    pause = partial(job.progress, 0.8, "Pricing the worst scenarios")
    split = split_by_factor(simulated.book, changes, simulated.years, pause)
    at = rank - 1
    further = {TIME_DECAY: float(split.time_decay[at]), CROSS_EFFECTS: float(split.cross_effects[at])}
    specific = simulated.specific_parts(np.eye(rank)[:, at:], pause)[:, 0]
    further |= {SPECIFIC_RISK: float(specific.sum())} if simulated.specific else {}
    moves = factor_table(
        f"By factor: rank {rank}",
        book.history,
        changes[: len(split.factors), at],
        split.alone[:, at],
        further,
        book.base,
    )
    led = position_pnl(simulated.book, changes[:, at:rank], simulated.years, pause)[:, 0]
    holdings = holding_tables(book, led + specific, f"rank {rank}")
    worst, dates = float(simulated.sample.ranked[0]), simulated.scenarios.dates
    source = "" if dates is None else f", drawn from {dates[simulated.sample.order[0]]},"
    sentence = f"The worst of {simulated.scenarios.count:,} scenarios{source} {makes(worst, book.base)}."
    tables = SideBySide([_table(simulated, split, book.base), moves])
    summary: list[Block] = [Text(sentence, "headline"), terms(main), tables]
    findings = []
    if main.run.scale != 1:
        findings.append(
            SCENARIOS_DIFFER("The scenarios are of one day; only the VaR and ES are scaled to the horizon.")
        )
    if main.request.simulation.revaluation not in ("grid", "full"):
        findings.append(
            SCENARIOS_DIFFER(
                "The scenarios are ranked by an approximation, and opened at exact prices, so the two differ."
            )
        )
    figures = {"pnl": simulated.sample.ranked[:LISTED].tolist()}
    return run_document(
        "Worst scenarios", main, summary, figures, findings, [Section("Positions and books", [holdings])]
    )


def _table(simulated: Simulated, split: FactorSplit, base: str | None) -> Table:
    sample, dates = simulated.sample, simulated.scenarios.dates
    columns = [
        Column("Rank", "integer"),
        Column("Scenario", "integer")
        if dates is None
        else Column("Day", "date", "The past day that it is drawn from."),
        money_column("P&L", base),
        Column("Largest driver", "text", "The factor whose move alone loses most."),
        Column("Its P&L", "money"),
    ]
    rows = [
        (
            at + 1,
            int(number) + 1 if dates is None else dates[number].item(),
            sample.ranked[at],
            split.factors[factor],
            split.alone[factor, at],
        )
        for at, (number, factor) in enumerate(zip(sample.order, np.argmin(split.alone, axis=0), strict=False))
    ]
    return Table("The worst scenarios", columns, rows, key="worst", picks=("worst.rank",))


WORST_SCENARIOS = Study(
    "worst-scenarios",
    "Worst scenarios",
    "What happens in the scenarios that lose most? Pick one to open it.",
    (Opened, *RUN_GROUPS),
    ("market", "portfolio"),
    _document,
)
