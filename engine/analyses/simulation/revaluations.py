"""Full, delta, delta-gamma and analytic figures side by side."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.columns import money_axis, money_column
from engine.analyses.method import Study
from engine.analyses.simulation.run_document import RUN_GROUPS, run_document, simulated_run, terms
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Table, Text
from engine.risk.along_paths import BARRIER_UNWATCHED, EXPIRY_IGNORED
from engine.risk.attribution.revaluations import Revalued, revaluations
from engine.risk.desk import Desk

LOWEST_CHARTED = 0.9


def _document(desk: Desk, options: Options, job: Job) -> Document:
    main = simulated_run(desk, options, job.part(0, 0.2))
    ways = revaluations(main, job.part(0.2, 1))
    assert main.run.simulated is not None
    top = max(main.estimate.confidence, 1 - max(0.001, 4 / main.run.simulated.scenarios.count))
    blocks: list[Block] = [
        _headline(ways),
        terms(main),
        _table(ways, main.book.base),
        _chart(ways, top, main.book.base),
    ]
    results = [
        {"revaluation": way.name, "var": way.run.estimates[0].var, "es": way.run.estimates[0].es} for way in ways
    ]
    # The table itself shows what the analytic rows miss for want of a path.
    shown = EXPIRY_IGNORED.name, BARRIER_UNWATCHED.name
    findings = dict.fromkeys(
        f for way in ways for f in way.run.findings if f not in main.findings and f.code not in shown
    )
    return run_document("Ways to revalue", main, blocks, {"results": results}, list(findings))


def _error(figure: float, truth: float) -> float | None:
    return (figure - truth) / abs(truth) if truth else None


def _headline(ways: Sequence[Revalued]) -> Text:
    def verdict(name: str) -> str:
        var = next(way.run.estimates[0].var for way in ways if way.name == name)
        error = _error(var, ways[0].run.estimates[0].var) or 0.0
        return (
            f"is {abs(error):.1%} too {'high' if error > 0 else 'low'}" if abs(error) >= 0.0005 else "is within 0.05%"
        )

    return Text(f"By delta the VaR {verdict('Delta')}; by delta-gamma it {verdict('Delta-gamma')}.", "headline")


def _table(ways: Sequence[Revalued], base: str | None) -> Table:
    truth = ways[0].run.estimates[0]
    columns = [
        Column("Revaluation", "text"),
        money_column("VaR", base),
        Column("Error in VaR", "percent", "Against the first row. Negative means that the risk is understated.", 2),
        money_column("ES", base),
        Column("Error in ES", "percent", "Against the first row.", 2),
        Column("Largest miss", "money", "The largest gap from the first row's P&L in any one scenario."),
    ]
    rows = [(ways[0].name, truth.var, None, truth.es, None, None)]
    others = [
        (w.name, e.var, _error(e.var, truth.var), e.es, _error(e.es, truth.es), w.worst_miss)
        for w in ways[1:]
        for e in w.run.estimates[:1]
    ]
    note = (
        "The simulated rows share their scenarios. The analytic rows use the same volatilities but assume normal "
        "changes, so their error includes that of ignoring fat tails."
    )
    if ways[0].name != "Full":
        note += (
            " Pricing every scenario would take long, so the grid is the reference; "
            "full revaluation (--revaluation full) does it anyway."
        )
    return Table("Side by side", columns, [*rows, *others], note)


def _chart(ways: Sequence[Revalued], top: float, base: str | None) -> Chart:
    levels = 1 - np.geomspace(1 - min(LOWEST_CHARTED, 2 * top - 1), 1 - top, 40)
    curves = [
        Curve(
            way.name,
            levels,
            np.array([way.run.outcome.var(level) for level in levels]) * way.run.scale,
            "points" if way is ways[0] else "line" if way.run.simulated else "dashed",
        )
        for way in ways
        if way is ways[0] or way.name != "Grid"
    ]
    return Chart("VaR at each confidence", Axis("Confidence", "percent"), money_axis("VaR", base), curves)


REVALUATIONS = Study(
    "revaluations",
    "Ways to revalue",
    "How far are delta and delta-gamma from pricing the book in full?",
    RUN_GROUPS,
    ("market", "portfolio"),
    _document,
)
