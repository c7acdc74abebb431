import io
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from engine.analyses.catalogue import ANALYSES, analysis
from engine.cli import console
from engine.cli.compute import all_studies, run_analysis
from engine.cli.dispatch import TOOLS, is_command, run_command
from engine.core.errors import InputError
from engine.core.findings import UNGRADED
from engine.core.writing import Locked
from engine.documents.document import Document
from engine.project.storage import load_project

MAIN = Path(__file__).parents[3] / "main.py"
DESK = ("--market", "prices.csv", "--portfolio", "book.csv")


def write_prices(days):
    levels = 100 * np.exp(np.random.default_rng(0).normal(0, 0.01, 500).cumsum())
    lines = (f"{day},{level}" for day, level in zip(np.busday_offset("2020-01-01", range(days)), levels, strict=False))
    Path("prices.csv").write_text("\n".join(["date,A", *lines]))


@pytest.fixture
def fractile(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder that holds a small desk."""
    monkeypatch.chdir(tmp_path)
    write_prices(400)
    Path("book.csv").write_text("id,factor,value\nŁódź σ,A,1000000\n", encoding="utf-8")

    def run(*arguments):
        status = run_command(arguments)
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, json=json.loads(out) if out[:1] == "{" else None)

    return run


@pytest.mark.parametrize("arguments", [[], ["--demo"], ["--self-test"], ["desk.fractile", "--review"]])
def test_what_opens_the_window(arguments):
    assert not is_command(arguments)


@pytest.mark.parametrize("arguments", [["var"], ["vra"], ["--help"], ["--demo", "var"], ["verify", "desk.fractile"]])
def test_what_does_not(arguments):
    assert is_command(arguments)


def test_every_command_and_study_has_help_and_no_flag_twice(fractile):
    studies = [("study", study.name) for study in all_studies()]
    assert len(set(studies)) == len(studies)
    for command in (*((name,) for name in (*ANALYSES, *TOOLS)), *studies):
        done = fractile(*command, "--help")
        assert done.status == 0 and " ".join(command) in done.out, done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bakctest"], "Did you mean 'backtest'?"),
        (["--demo", "var"], "Put the command first"),
        (["study", "nonesuch"], "no study 'nonesuch'"),
        (["var"], "Give --market FILE"),
        (["var", *DESK, "--horizn", "2"], "Did you mean '--horizon'?"),
        (["var", *DESK, "--confidence", "-5%"], "Confidence (--confidence) cannot be '-5%'"),
        (["var", *DESK, "--workers", "0"], "--workers"),
        (["var", *DESK, "--refresh"], "needs --project"),
        (["var", *DESK, "--report", "r.docx"], ".xlsx or .pdf"),
        (["var", *DESK, "--save", "book.csv"], ".fractile"),
        (["var", *DESK, "--export", "1=book.csv"], "one of the inputs"),
        (["var", *DESK, "--export", "nothing=t.csv"], "Give the title or the number"),
        (["backtest", *DESK, "--comment", "yesterday=x"], "year-month-day"),
        (["verify", "book.csv"], "book.csv is damaged or is not a Fractile project"),
        (["verify", "."], "cannot be read"),
    ],
)
def test_bad_usage_is_refused_with_its_cure(fractile, arguments, message):
    done = fractile(*arguments)
    assert (done.status, done.out) == (2, "") and message in done.err and "Traceback" not in done.err


def test_the_same_inputs_give_the_same_bytes_on_any_number_of_workers(fractile):
    one, two = (fractile("var", *DESK, "--model", "normal", "--window", "250", "--json", "--workers", n) for n in "12")
    assert one.out == two.out and one.out.isascii() and one.err == "" and one.json["warnings"] == []


def test_lists_may_be_repeated_and_switches_turned_off(fractile):
    models = ("--model", "historical", "--model", "riskmetrics,filtered")
    done = fractile("var", *DESK, *models, "--no-ageing", "--json", "--save", "p.fractile")
    assert [result["model"] for result in done.json["results"]] == ["historical", "riskmetrics", "filtered"]
    assert load_project("p.fractile").runs[0].request["valuation"]["ageing"] is False


def test_the_morning_job_refreshes_records_and_explains(fractile):
    first = fractile("var", *DESK, "--model", "riskmetrics", "--json", "--save", "p.fractile")
    write_prices(401)
    assert fractile("var", "--project", "p.fractile", "--json").out == first.out
    second = fractile("var", "--project", "p.fractile", "--refresh", "--json", "--save", "p.fractile")
    change = second.json["results"][0]["var"] - first.json["results"][0]["var"]
    assert second.json["as_of"] > first.json["as_of"]
    assert fractile("compare", "p.fractile", "--json").json["results"][0]["market_data"] == pytest.approx(change)
    assert [run["matches"] for run in fractile("verify", "p.fractile", "--json").json["runs"]] == [True, True]
    assert fractile("pack", "p.fractile", "--report", "pack.pdf").status == 0
    assert Path("pack.pdf").read_bytes().startswith(b"%PDF")


def test_typed_scenarios_replace_a_projects(fractile):
    fractile("stress", *DESK, "--shock", "A=-5%", "--save", "p.fractile")
    replay = ("--replay", "2020-02-03:2020-03-02", "--json")
    assert fractile("stress", "--project", "p.fractile", *replay).json == fractile("stress", *DESK, *replay).json


def test_a_projects_settings_neither_clash_nor_hide(fractile):
    held = ("--model", "mixture-copula", "--marginal", "student-t", "--estimator", "hill", "--as-of", "2021-06-01")
    fractile("var", *DESK, *held, "--scenarios", "1000", "--save", "p.fractile")
    again = ("var", "--project", "p.fractile")
    assert "The project" not in fractile(*again).err
    assert fractile(*again, "--marginal", "mixture").status == 0
    assert "--marginal student-t" in fractile(*again, "--model", "normal").err
    assert "fixes the valuation date at 2021-06-01" in fractile(*again, "--refresh").err


def test_runs_of_every_kind_share_a_project_and_verify(fractile):
    days = np.busday_offset("2020-01-01", range(60))
    Path("days.csv").write_text("\n".join(["date,pnl,var", *(f"{day},{n % 7 - 3},2.5" for n, day in enumerate(days))]))
    for command in (["fit"], ["var"], ["stress", "--shock", "A=-5%"], ["validate", "days.csv"]):
        done = fractile(*command, *DESK, "--save", "p.fractile")
        assert done.status == 0, done.err
    assert [run["matches"] for run in fractile("verify", "p.fractile", "--json").json["runs"]] == [True] * 4
    assert "exceptions in 60 days" in fractile("runs", "p.fractile").out


def test_a_damaged_project_is_never_saved_over(fractile):
    Path("p.fractile").write_text("someone's work")
    assert fractile("var", *DESK, "--save", "p.fractile").status == 2
    assert Path("p.fractile").read_text() == "someone's work"


def test_the_backtest_writes_its_days_and_keeps_comments(fractile):
    more = ("--daily", "d.csv", "--comment", "2021-06-01=a=b", "--save", "p.fractile")
    done = fractile("backtest", *DESK, "--model", "riskmetrics", "--json", *more)
    header, *rows = Path("d.csv").read_text().splitlines()
    assert header.startswith("date,model,confidence,pnl,var,es") and len(rows) == done.json["results"][0]["days"]
    assert load_project("p.fractile").comments == {"2021-06-01": "a=b"}


def test_a_breach_is_status_3_and_still_prints(fractile, capsys):
    breaching = replace(
        analysis("var"), describe=lambda *_: Document("", [], [UNGRADED("Over.")], figures={"breached": True})
    )
    assert run_analysis(breaching, [*DESK, "--json"]) == 3
    out, err = capsys.readouterr()
    assert json.loads(out)["warnings"] == ["Over."] and err == "Warning: Over. [caution: ungraded]\n"


def test_a_study_gives_its_tables_as_json(fractile):
    study = next(s for s in all_studies() if not s.slow and "ledger" not in s.needs)
    tables = fractile("study", study.name, *DESK, "--json").json["tables"]
    assert tables and all(len(row) == len(table["columns"]) for table in tables for row in table["rows"])


def test_any_console_encoding_will_do_and_so_will_no_console(fractile, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "ascii"))
    assert run_command(["var", *DESK]) == 0 and b"Lodz sigma" in written.getvalue()
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert (run_command(["var", *DESK]), run_command(["var"]), run_command(["var", "--help"])) == (0, 2, 0)


@pytest.mark.parametrize(("typed", "tries"), [("\n\n", 3), ("\nn\n", 2), ("", 1)])
def test_someone_at_a_terminal_may_try_a_locked_file_again(monkeypatch, typed, tries):
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    monkeypatch.setattr(console, "_is_terminal", lambda _: True)
    made = []

    def write():
        made.append(1)
        raise Locked("It is open.")

    with pytest.raises(InputError):
        console.until_unlocked(write)
    assert len(made) == tries


def test_a_command_loads_no_window_and_no_report_library(fractile):
    done = subprocess.run([sys.executable, "-X", "importtime", MAIN, "var", *DESK], capture_output=True, check=True)
    assert not [name for name in (b"PySide6", b"openpyxl", b"reportlab", b"analyses.backtest") if name in done.stderr]
