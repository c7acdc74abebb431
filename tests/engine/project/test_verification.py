import json
from dataclasses import replace
from pathlib import Path

import pytest

from engine.analyses.catalogue import ANALYSES, analysis
from engine.core.codec import encode
from engine.core.errors import InputError
from engine.core.job import Job
from engine.documents.terminal import as_text
from engine.project.audit.pack import audit_pack
from engine.project.differences import pairs
from engine.project.runs import recorded_request
from engine.project.storage import save_project
from engine.project.verification import Subject, subject_in, verify
from engine.project.verification_report import verification_document
from engine.risk.presets import PRESETS


@pytest.fixture
def saved(desk_project, recorded, tmp_path):
    project = recorded(desk_project(), model__model="normal", simulation__scenarios="2000")
    save_project(project, tmp_path / "desk.fractile")
    return tmp_path / "desk.fractile"


def verified(path):
    document = verification_document(verify(subject_in(path), Job()))
    return document.figures, " ".join(as_text(document).split())


def change_last_price(parts):
    name = next(name for name in parts if name.startswith("markets/") and name.endswith(".csv"))
    parts[name] = parts[name][: parts[name].rindex(b",")] + b",77.0\r\n"


def test_the_file_of_version_1_opens_and_verifies():
    figures, text = verified(Path(__file__).with_name("version-1.fractile"))
    assert figures["verified"], text
    assert [run["analysis"] for run in figures["runs"]] == ["var", "backtest", "stress"]


def test_an_untouched_project_verifies_and_says_what_that_is_worth(saved):
    figures, text = verified(saved)
    assert figures["verified"] and figures["runs"][0]["compared"] > 10
    assert "not a signature" in text and "1 part in 1,000,000" in text and figures["seal"] in text


@pytest.mark.parametrize("rehash", [False, True])
def test_changed_data_is_caught_even_with_new_hashes(saved, rewrite, rehash):
    rewrite(saved, change_last_price, rehash)
    figures, _ = verified(saved)
    assert not figures["verified"] and not figures["runs"][0]["matches"] and bool(figures["altered"]) != rehash


def test_a_changed_result_is_named(saved, forge):
    forge(saved, lambda run: run["figures"]["results"][0].update(es=run["figures"]["results"][0]["es"] * 1.00001))
    figures, text = verified(saved)
    assert not figures["verified"] and figures["runs"][0]["same_draws"]
    assert "first differs at results[0].es" in text and "generator" not in text


def test_other_random_numbers_are_told_from_a_changed_result(saved, forge):
    def from_another_generator(run):
        run["request"]["simulation"]["seed"] += 1
        run["versions"]["numpy"] = "1.0"

    forge(saved, from_another_generator)
    figures, text = verified(saved)
    assert figures["runs"][0]["same_draws"] is False and "generator" in text and "numpy 1.0 (now" in text


@pytest.mark.parametrize(
    "change",
    [
        lambda run: run.update(figures={}),
        lambda run: run.update(figures={"results": 3}),
        lambda run: run.update(analysis="os.system"),
        lambda run: run["request"]["simulation"].update(horizon=10**9),
        lambda run: run["request"]["simulation"].update(block_size=0),
        lambda run: run["request"].update(newer=1),
    ],
)
def test_a_record_that_cannot_be_confirmed_fails(saved, forge, change):
    forge(saved, change)
    assert not verified(saved)[0]["verified"]


@pytest.mark.parametrize(
    ("recorded", "recomputed", "agrees"),
    [
        (1e6, 1e6 + 0.9, True),
        (1e6, 1e6 + 1.1, False),
        (0.0, 1e-10, True),
        (10**7, 10**7 + 1, False),
        (None, 0.0, False),
        (True, 1, False),
        ([1.0], [1.0, 2.0], False),
        ({"a": 1}, {"a": 1, "newer": 2}, True),
        ({"a": None}, {}, False),
    ],
)
def test_the_tolerance(recorded, recomputed, agrees):
    assert all(pair.agrees for pair in pairs(recorded, recomputed)) is agrees


@pytest.mark.parametrize("name", ANALYSES)
def test_every_request_is_read_back_as_it_was_recorded(name, desk_project, recorded):
    run = recorded(desk_project()).runs[0]
    for model in PRESETS:
        request = analysis(name).request({"model.model": model})
        written = json.loads(json.dumps(encode(request), allow_nan=False))
        assert recorded_request(replace(run, analysis=name, request=written))[1] == request


def test_a_pack_holds_the_latest_run_unless_told_otherwise(desk_project, recorded):
    subject = Subject("p", recorded(recorded(desk_project()), simulation__confidence="95"))
    cover, report, _ = audit_pack(subject, (), Job())
    assert report.title.endswith("(run 2)") and "1 of the 2 runs" in as_text(cover)
    assert len(audit_pack(subject, ["1", "2"], Job())) == 4
    with pytest.raises(InputError, match="no run '9'"):
        audit_pack(subject, ["9"], Job())


def test_a_pack_does_not_pass_off_figures_that_differ(saved, forge):
    forge(saved, lambda run: run["figures"].update(value=1.0))
    cover, report, _ = audit_pack(subject_in(saved), (), Job())
    assert not cover.figures["verified"] and "differ from the record" in report.sections[0].blocks[0].text
