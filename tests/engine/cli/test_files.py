import json

import pytest

from engine.cli.dispatch import run_command
from tests.files import DAYS, A, lines


@pytest.fixture
def ask(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "prices.csv").write_text("Date,A,B\n" + lines("{d},{a},{b}").replace(str(A[20]), "3000"))
    (tmp_path / "book.csv").write_text("factor,value\nALPHA,100\n")
    (tmp_path / "pnl.csv").write_text("Date,P&L,VaR\n" + lines("{d},{a},{b}"))

    def answer(*words):
        assert run_command([*words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return answer


def test_inspect_says_what_each_file_holds(ask):
    first = ask("inspect", "prices.csv")["series"][0]
    assert (first["observations"], first["first_value"], first["last_date"]) == (40, A[0], str(DAYS[-1]))
    assert ask("inspect", "book.csv")["positions"] == 1
    assert ask("inspect", "pnl.csv")["days"] == 40


def test_the_remedy_that_a_finding_prints_can_be_given_back(ask):
    (finding,) = ask("study", "quality", "--market", "prices.csv")["findings"]
    mended = ask("study", "quality", "--market", "prices.csv", "--remedy", finding["remedies"][0], "--factor", "A")
    assert (finding["kind"], mended["series"][0]["observations"]) == ("spike", 39)
    assert f"A: the value of {DAYS[20]} was removed." in mended["warnings"]


def test_an_option_for_reading_can_be_aimed_at_one_file(ask, tmp_path):
    (tmp_path / "more.csv").write_text("Date,C,D\n" + lines("{d},{a},{b}"))
    answer = ask("study", "quality", "--market", "prices.csv", "--market", "more.csv", "--column", "more.csv:C=ignore")
    assert [each["name"] for each in answer["series"]] == ["A", "B", "D"]


def test_a_mapped_book_is_exported(ask):
    assert (
        run_command(["export", "out.xlsx", "--market", "prices.csv", "--portfolio", "book.csv", "--map", "ALPHA=A"])
        == 0
    )
    assert ask("inspect", "out.xlsx")["factors"] == ["A"]
