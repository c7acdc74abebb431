"""Recorded runs in a line each."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.core.findings import finding_figures
from engine.core.wording import counted, listed, money, percent
from engine.documents.document import Column, Document, Section, Table, Text
from engine.project.project import Project, RecordedRun

KINDS = {
    "var": "Risk",
    "fit": "Model fit",
    "correlate": "Correlation",
    "stress": "Stress",
    "backtest": "Backtest",
    "validate": "Validation",
}
NO_RUNS = "No run has been recorded in this project."


def kind_of(run: RecordedRun) -> str:
    return KINDS.get(run.analysis, run.analysis)


def recorded_when(run: RecordedRun) -> str:
    return run.recorded_at[:16].replace("T", " ")


def runs_table(runs: Sequence[RecordedRun], title: str = "Recorded runs") -> Table:
    columns = [
        Column("Run", "text"),
        Column("Kind", "text"),
        Column("Recorded (UTC)", "text", "By the clock of the machine that recorded it."),
        Column("Result", "text", "The first of its recorded results."),
        Column("Serious findings", "integer", "Those that stood, unaccepted, when it was recorded."),
    ]
    return Table(
        title, columns, [(r.id, kind_of(r), recorded_when(r), gist(r), sum(f.stands for f in r.findings)) for r in runs]
    )


def runs_document(project: Project) -> Document:
    fields = ("id", "analysis", "recorded_at", "request", "versions")
    figures = {"runs": [{name: getattr(run, name) for name in fields} | _findings(run) for run in project.runs]}
    block = runs_table(project.runs, "") if project.runs else Text(NO_RUNS)
    return Document("Recorded runs", [Section("Summary", [block])], figures=figures)


def gist(run: RecordedRun) -> str:
    try:
        return _gist(run.analysis, run.figures)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError):
        return ""  # The figures come from a file. Whether they are sound is for `verify` to say.


def _gist(analysis: str, figures: Mapping[str, Any]) -> str:
    if analysis == "fit":
        return listed(fit["factor"] for fit in figures["fits"])
    if analysis == "correlate":
        return listed(figures["factors"])
    results, base = figures["results"], figures.get("base")
    if analysis == "stress":
        worst = min((result for result in results if result["pnl"] is not None), key=lambda result: result["pnl"])
        return f"Worst of {counted(len(results), 'scenario')}: {money(worst['pnl'], base)}, {worst['scenario']}"
    first = results[0]
    model = f"{first['model']} at {percent(first['confidence'])}"
    if analysis == "var":
        return f"{first['horizon']}-day VaR {money(first['var'], base)} on {figures['as_of']}, {model}"
    zone = f"{first['zone']}, " if first["confidence"] == 0.99 else ""  # Basel names no other level's.
    period = "day" if first["horizon"] == 1 else f"{first['horizon']}-day period"
    return f"{counted(first['exceptions'], 'exception')} in {counted(first['days'], period)}, {zone}{model}"


def _findings(run: RecordedRun) -> dict[str, Any]:
    return {"findings": [finding_figures(f) for f in run.findings], "warnings": [f.message for f in run.findings]}
