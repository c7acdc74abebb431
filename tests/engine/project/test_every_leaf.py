"""A forger changes one stored value, and the hashes to suit. The inputs stand, so one recomputation serves for all."""

from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from engine.core.codec import DecodeError, decode, encode
from engine.core.findings import Finding
from engine.core.job import Job
from engine.files.source import Imported
from engine.market.market import Market, SeriesInfo
from engine.project import verification
from engine.project.project import RecordedRun
from engine.project.storage import load_project
from engine.project.verification import check_run

RUNS = {
    "var": {"model__model": "filtered,normal", "simulation__scenarios": "2000", "limits__limit": "var=1k\nes=9m"},
    "backtest": {"model__model": "historical,riskmetrics"},
    "stress": {"stress__shock": "A=-10%"},
    "fit": {},
    "correlate": {},
    "validate": {},
}


@pytest.fixture
def passes(monkeypatch):
    def prepared(run):
        check, document = check_run(run, Job())
        assert check.matches
        monkeypatch.setattr(verification, "recompute", lambda *_: document)
        monkeypatch.setattr(verification, "corrected", lambda *_: None)
        return lambda **changed: check_run(replace(run, **changed), Job())[0].matches

    return prepared


def troubled(project):
    """With a price in the wrong unit, and another system's figures."""
    (imported,) = project.inputs.markets
    values = imported.content.values.copy()
    values[-20, 0] *= 100
    days = np.c_[np.random.default_rng(1).normal(0, 1000, len(values)), np.full(len(values), 2200.0)]
    ledger = Imported(imported.source, Market(imported.content.dates, (SeriesInfo("pnl"), SeriesInfo("var")), days))
    markets = (replace(imported, content=replace(imported.content, values=values)),)
    return replace(project, inputs=replace(project.inputs, markets=markets, ledger=ledger))


@pytest.mark.parametrize("name", RUNS)
def test_every_figure_and_finding_of_a_run_is_covered(name, desk_project, recorded, forgeries, passes):
    (run,) = recorded(troubled(desk_project()), name, **RUNS[name]).runs
    assert name != "var" or (run.figures["breached"] and any(finding.stands for finding in run.findings))
    matches = passes(run)
    assert [place for place, figures in forgeries(dict(run.figures)) if matches(figures=figures)] == []
    for place, written in forgeries(encode(run.findings)):
        try:
            findings = tuple(decode(Finding, each) for each in written)
        except DecodeError:
            continue  # The project is refused as damaged.
        assert findings == run.findings or not matches(findings=findings), place


@pytest.mark.parametrize("number", range(3))
def test_every_figure_of_the_first_release_is_covered(number, forgeries, passes):
    run = load_project(Path(__file__).with_name("version-1.fractile")).runs[number]
    matches = passes(run)
    assert [place for place, figures in forgeries(dict(run.figures)) if matches(figures=figures)] == []


def test_nothing_else_is_stored_that_could_be_recomputed():
    """A new field of a run is either compared, or an input, or a label that the seal alone covers."""
    compared = {"figures", "findings", "fits"}
    inputs = {"analysis", "inputs", "request", "comments", "accepted", "edition"}
    assert {field.name for field in fields(RecordedRun)} - compared - inputs == {"id", "recorded_at", "versions"}
