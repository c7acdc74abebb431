"""`fractile var` and the Simulation tab."""

from dataclasses import replace
from typing import Any

from engine.analyses.basis import book_facts, book_figures, coverage_notes, model_facts, setting_facts
from engine.analyses.catalogue import ANALYSES
from engine.analyses.method import Analysis
from engine.analyses.reconciliation import reconciliation_sections
from engine.analyses.simulation.charts import convergence, model_bars, moments_table, pnl_histogram
from engine.analyses.simulation.contributions import contributions_table
from engine.analyses.simulation.driver_tables import factor_parts_table, group_parts_table
from engine.analyses.simulation.limits import limit_blocks, limit_figures
from engine.analyses.simulation.steps import step_blocks
from engine.analyses.simulation.summary import headline, results_table
from engine.analyses.simulation.workings import workings
from engine.core.job import Job
from engine.documents.blocks import in_pairs
from engine.documents.document import Block, Document, Section, SideBySide
from engine.portfolio.book import Book
from engine.portfolio.identity import position_names
from engine.portfolio.valuation import Valuation
from engine.risk.attribution.main_run import MainRun
from engine.risk.attribution.steps import leans, steps_of
from engine.risk.desk import Desk
from engine.risk.limits.terms import Limits
from engine.risk.presets import ModelSet
from engine.risk.request import RiskRequest, Simulation
from engine.risk.run import Estimate, ModelRun, RiskResult, uses_paths
from engine.risk.run_with_limits import VarResult, run_var

SHOWN_POSITIONS = 20


def _run(desk: Desk, request: RiskRequest, job: Job) -> VarResult:
    def progress(fraction: float, stage: str, interim: Any = None) -> None:
        job.progress(fraction, stage, convergence(interim) if interim and len(interim) > 1 else None)

    share = 0.6 if any(map(leans, request.models.models)) else 1.0
    result = run_var(desk, request, replace(job, progress=progress).part(0, share))
    if run := next((run for run in result.runs if leans(run.model)), None):
        return replace(result, steps=steps_of(MainRun(result.book, request, run), job.part(share, 1)))
    return result


def _describe(desk: Desk, request: RiskRequest, result: VarResult) -> Document:
    book, first = result.book, result.runs[0]
    histograms = [chart for run in result.runs if (chart := pnl_histogram(run, book.base))]
    charts: list[Block] = [*histograms[:1], *([model_bars(result)] if len(result.runs) > 1 else [])]
    summary: list[Block] = [*headline(result, request.simulation.horizon), results_table(result, request.valuation.nav)]
    summary += coverage_notes(book)
    summary += limit_blocks(result.limits)
    positions: list[Block] = [contributions_table(book, first.model.name, first.estimates[0], SHOWN_POSITIONS)]
    positions += _splits(result)
    positions += [contributions_table(book, run.model.name, e) for run in result.runs for e in run.estimates]
    sections = [
        Section("Summary", [*summary, *([SideBySide(charts)] if charts else [])]),
        *([Section("Step by step", step_blocks(result.steps))] if result.steps else []),
        Section("Positions", positions),
        *reconciliation_sections(book),
    ]
    if any(run.simulated for run in result.runs):
        settling = [
            convergence(run.simulated.checkpoints, run.model.name, run.scale)
            for run in result.runs
            if run.simulated and len(run.simulated.checkpoints) > 2
        ]
        pairs = in_pairs([*histograms[1:], *settling])
        sections.append(Section("Scenarios", [moments_table(result), *pairs, *workings(result)]))
    basis = [
        book_facts(book, request.valuation),
        setting_facts("Simulation", request.simulation, _in_force(request, result)),
    ]
    figures = {
        **book_figures(book),
        "nav": request.valuation.nav,
        "excluded": list(book.excluded),
        "results": [_figures(book, request, run, i, e) for run in result.runs for i, e in enumerate(run.estimates)],
        **limit_figures(result.limits),
    }
    return Document(
        "Risk report", sections, result.findings, [*basis, *(model_facts(run.model) for run in result.runs)], figures
    )


def _in_force(request: RiskRequest, result: RiskResult) -> list[str]:
    """The settings that bore on the figures, so that a report of past days does not speak of a seed."""
    names = ["confidence", "horizon", *["scaling"] * (request.simulation.horizon > 1)]
    if any(run.simulated for run in result.runs):
        names += ["revaluation", "quantile"]
    if any(run.fingerprint or run.model.method == "cornish-fisher" for run in result.runs):
        names += ["scenarios", "sampling", "precision", "seed"]
    return names


def _splits(result: VarResult) -> list[Block]:
    estimate = result.runs[0].estimates[0]
    by_factor = result.by_factor and factor_parts_table(result.by_factor, estimate)
    tables = [table for table in (by_factor, group_parts_table(result.book, "book", estimate)) if table]
    return [SideBySide(tables)] if tables else []


def _figures(book: Book, request: RiskRequest, run: ModelRun, index: int, estimate: Estimate) -> dict[str, Any]:
    names = position_names(book.portfolio, book.places.tolist())
    nav = request.valuation.nav
    parts = zip(book.ids, names, book.row_numbers, estimate.var_parts.tolist(), estimate.es_parts.tolist(), strict=True)
    return {
        "model": run.model.name,
        "confidence": estimate.confidence,
        "horizon": request.simulation.horizon,
        "scaling": "paths" if uses_paths(run.model, request.simulation) else "sqrt",
        "fingerprint": run.fingerprint,
        "scenarios": run.simulated.scenarios.count if run.simulated else None,
        "var": estimate.var,
        "es": estimate.es,
        "var_share": nav and estimate.var / nav,
        "es_share": nav and estimate.es / nav,
        "var_interval": estimate.interval and list(estimate.interval),
        "var_by_square_root": run.square_root[index].var if run.square_root else None,
        "contributions": [dict(zip(("id", "name", "row", "var", "es"), part, strict=True)) for part in parts],
    }


ANALYSIS = Analysis(
    "var",
    "Value at risk",
    ANALYSES["var"],
    (ModelSet, Simulation, Valuation, Limits),
    ("market", "portfolio"),
    RiskRequest,
    RiskRequest.read,
    _run,
    _describe,
)
