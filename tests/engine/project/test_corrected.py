"""A correction of method must not pass for tampering, nor tampering for a correction."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine.core.corrections import as_in_edition
from engine.core.job import Job
from engine.files.source import Imported, Source
from engine.market.market import Market, SeriesInfo
from engine.portfolio.table import Portfolio
from engine.project.project import Inputs, Project
from engine.project.storage import load_project, save_project
from engine.project.verification import subject_in, verify
from engine.project.verification_report import verification_document

VERSION_1 = Path(__file__).with_name("version-1.fractile")


def shares_and_a_coin():
    """The first edition counted the coin's weekends as days on which the shares stood still."""
    dates = np.datetime64("2020-01-01") + np.arange(700)
    levels = 100 * np.exp(np.random.default_rng(5).normal(0, 0.01, (700, 2)).cumsum(axis=0))
    levels[~np.is_busday(dates), 0] = np.nan
    market = Market(dates, (SeriesInfo("SHARE"), SeriesInfo("COIN")), levels)
    book = Portfolio.of([{"id": "s", "factor": "SHARE", "value": 1e6}, {"id": "c", "factor": "COIN", "value": 1.0}])
    return Project(Inputs((Imported(Source("prices.csv", "0" * 64), market),), portfolio=book))


@pytest.fixture
def by_the_first_edition(recorded, tmp_path):
    def save(project):
        with as_in_edition(1):
            project = recorded(project, model__model="riskmetrics")
        save_project(replace(project, runs=(replace(project.runs[0], edition=1),)), tmp_path / "old.fractile")
        return tmp_path / "old.fractile"

    return save


def verified(path):
    return verification_document(verify(subject_in(path), Job()))


def test_a_corrected_run_verifies_and_gives_both_figures(by_the_first_edition, recorded):
    path = by_the_first_edition(shares_and_a_coin())
    then = load_project(path).runs[0].figures["results"][0]["var"]
    now = recorded(shares_and_a_coin(), model__model="riskmetrics").runs[0].figures["results"][0]["var"]
    document = verified(path)
    (run,) = document.figures["runs"]
    assert document.figures["verified"] and run["corrections"] == ["book-calendar"]
    assert run["corrected"][0] == {"place": "results[0].var", "recorded": then, "corrected": pytest.approx(now)}
    (message,) = [finding.message for finding in document.findings if finding.code == "figure-corrected"]
    assert now > 1.02 * then and f"{then:,.0f}" in message and f"{now:,.0f}" in message


def test_a_run_that_no_correction_touches_names_none(by_the_first_edition, desk_project):
    document = verified(by_the_first_edition(desk_project()))
    assert document.figures["verified"] and document.figures["runs"][0]["corrections"] == []


def test_an_altered_figure_is_not_put_down_to_a_correction(by_the_first_edition, forge):
    path = by_the_first_edition(shares_and_a_coin())
    forge(path, lambda run: run["figures"]["results"][0].update(var=run["figures"]["results"][0]["var"] * 0.9))
    figures = verified(path).figures
    assert not figures["verified"] and figures["runs"][0]["corrections"] == []


def test_the_warnings_of_version_1_open_as_findings_and_survive_a_save(tmp_path):
    with zipfile.ZipFile(VERSION_1) as archive:
        stored = [json.loads(archive.read(f"runs/{number}.json"))["warnings"] for number in (1, 2, 3)]
    save_project(load_project(VERSION_1), tmp_path / "again.fractile")
    runs = load_project(tmp_path / "again.fractile").runs
    assert [[finding.message for finding in run.findings] for run in runs] == stored and any(stored)
    assert {finding.code for run in runs for finding in run.findings} == {"ungraded"}
    assert verified(tmp_path / "again.fractile").figures["verified"]
