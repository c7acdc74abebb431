import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from engine.cli.dispatch import run_command

DESK = ["--market", "prices.csv", "--portfolio", "book.csv"]


@pytest.fixture
def ask(tmp_path, monkeypatch, capsys):
    """BIG and SMALL have both stood still for the last month."""
    monkeypatch.chdir(tmp_path)
    moves = np.random.default_rng(0).normal(0, 0.01, (600, 3))
    moves[-20:, :2] = 0
    days = np.busday_offset("2020-01-01", range(600))
    rows = (",".join(map(str, [day, *row])) for day, row in zip(days, 100 * np.exp(moves.cumsum(axis=0)), strict=True))
    Path("prices.csv").write_text("\n".join(["date,BIG,SMALL,SOUND", *rows]))
    Path("book.csv").write_text("factor,value\nBIG,1000000\nSMALL,500\nSOUND,200000\n")

    def run(*arguments):
        status = run_command([*arguments, "--json"])
        return status, json.loads(capsys.readouterr().out)

    return run


def test_the_same_fault_is_serious_on_the_largest_holding_and_a_note_on_the_smallest(ask):
    status, answer = ask("var", *DESK, "--strict")
    stale = {each["subjects"][0]: each for each in answer["findings"] if each["code"] == "stale-price"}
    assert status == 4 and answer["findings"][0] == stale["BIG"] and stale["BIG"]["amount"] > 0
    assert (stale["BIG"]["severity"], stale["SMALL"]["severity"]) == ("serious", "note")
    assert answer["warnings"] == [each["message"] for each in answer["findings"]]
    assert ask("var", *DESK)[0] == 0


def test_a_series_that_the_book_lacks_raises_nothing(ask):
    Path("book.csv").write_text("factor,value\nSOUND,200000\n")
    assert ask("var", *DESK, "--window", "500")[1]["findings"] == []


def test_a_project_keeps_an_acceptance_and_reports_print_it(ask):
    assert ask("var", *DESK, "--strict", "--accept", "stale-price:SMALL=No matter")[0] == 4
    assert ask("var", *DESK, "--strict", "--accept", "stale-price:BIG=Suspended", "--save", "p.fractile")[0] == 0
    status, answer = ask("var", "--project", "p.fractile", "--strict", "--report", "r.xlsx")
    assert (status, answer["findings"][0]["accepted"]) == (0, "Suspended")
    summary = [cell for row in openpyxl.load_workbook("r.xlsx").worksheets[0].values for cell in row]
    assert any("Accepted: Suspended" in str(cell) for cell in summary)
    assert ask("runs", "p.fractile")[1]["runs"][0]["findings"][0]["accepted"] == "Suspended"


def test_a_misspelt_code_accepts_nothing_and_says_so(ask):
    status, answer = ask("var", *DESK, "--strict", "--accept", "stale-prise=Seen")
    assert status == 4 and answer["findings"][-1]["code"] == "nothing-to-accept"


def test_inspect_lists_findings_with_the_keys_of_its_faults(ask):
    keys = {"series", "kind", "first_date", "last_date", "text", "remedies", "code", "severity", "message", "subjects"}
    findings = ask("study", "quality", *DESK, "--remedy", "remove:SOUND@2020-03-02")[1]["findings"]
    assert {"stale-price", "data-corrected"} <= {each["code"] for each in findings}
    assert all(keys <= each.keys() for each in findings)
