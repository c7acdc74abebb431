"""How far each backtest can be trusted."""

import math

from engine.analyses.basis import setting_facts
from engine.analyses.method import Study
from engine.backtest.checks.battery import CHECKS
from engine.backtest.power import ARCH, DOF, FORECASTERS, GARCH, PowerTerms, rejection_rates
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import percent
from engine.documents.document import Block, Column, Document, Section, Table, Text
from engine.risk.desk import Desk


def _document(desk: Desk, options: Options, job: Job) -> Document:
    terms = PowerTerms.read(options)
    lengths = list(dict.fromkeys(terms.days))
    rates = {days: rejection_rates(days, terms, job.step(i, len(lengths))) for i, days in enumerate(lengths)}
    sizes = rates[max(lengths)][:, 0]
    columns = [Column("Test", "text"), *(Column(name, "percent", help, 1) for name, help in FORECASTERS.items())]
    blocks: list[Block] = [
        Text(
            f"In {max(lengths):,} days, the tests reject a true model {sizes.min():.1%} to {sizes.max():.1%} of the "
            "time, against their level of 5%.",
            "headline",
        ),
        Text(
            f"Each figure is the share of {terms.trials:,} simulated backtests at {percent(terms.confidence)} in which "
            f"the test failed the model; near 5%, luck moves it by up to {2 * math.sqrt(0.0475 / terms.trials):.1%}. "
            f"The P&L is GARCH (α = {ARCH}, β = {GARCH}) with Student's t shocks of {DOF} degrees of freedom."
        ),
        Text(" ".join(f"{name}: {meaning[0].lower()}{meaning[1:]}" for name, meaning in FORECASTERS.items()), "note"),
    ]
    for days, table in rates.items():
        rows = [(check.title, *row) for check, row in zip(CHECKS.values(), table.tolist(), strict=True)]
        blocks.append(Table(f"Rejections in {days:,} days", columns, rows))
    return Document("Size and power of the tests", [Section("Summary", blocks)], basis=[setting_facts("Trials", terms)])


TEST_POWER = Study(
    "test-power",
    "Power of the tests",
    "How often does each test reject a true model, and how often a wrong one?",
    (PowerTerms,),
    (),
    _document,
    slow=True,
)
