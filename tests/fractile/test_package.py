import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fractile
from engine.cli.dispatch import run_command

DAYS = pd.bdate_range("2020-01-01", periods=601)
MOVES = np.random.default_rng(0).normal(0, 0.01, (601, 2))


@pytest.fixture
def market():
    return pd.DataFrame(100 * np.exp(MOVES.cumsum(axis=0)), DAYS, ["A", "B"])


@pytest.fixture
def book():
    return pd.DataFrame({"id": ["long", "<b>$short$"], "factor": ["A", "B"], "value": [1e6, -4e5]})


def test_historical_var_is_the_percentile_of_the_frames_own_returns(market, book):
    pnl = market.pct_change()[-250:] @ [1e6, -4e5]
    risk = fractile.value_at_risk(market, book, model="historical")
    assert risk.var == approx(-np.quantile(pnl, 0.01, method="weibull"), rel=1e-9)
    assert risk.contributions.sum().to_dict() == approx({"var": risk.var, "es": risk.es, "value": 6e5})
    assert (risk.as_of, risk.findings, risk.breached) == (DAYS[-1].date(), [], False)


def test_frames_give_all_that_their_files_give(market, book, tmp_path, capsys):
    market.to_csv(tmp_path / "m.csv")
    book.to_csv(tmp_path / "b.csv", index=False)
    run_command(["var", "--market", str(tmp_path / "m.csv"), "--portfolio", str(tmp_path / "b.csv"), "--json"])
    assert fractile.value_at_risk(market, book).to_dict() == json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    "rewritten",
    [
        lambda m: m[::-1],
        lambda m: m.reset_index(),
        lambda m: m.tz_localize("Asia/Tokyo"),
        lambda m: m.set_axis(m.index + pd.Timedelta(hours=16)),
        lambda m: m.set_axis(m.index.strftime("%Y-%m-%d")),
        lambda m: m.set_axis(m.index.date),
        lambda m: m.to_period("D"),
        lambda m: m.astype("Float64"),
        lambda m: m.astype(object),
        lambda m: [m.A, m[["B"]]],
        lambda m: m.stack().rename("close").rename_axis(["date", "ticker"]),
        lambda m: pd.concat({"Close": m, "Volume": m * 0 + 1000}, axis=1),
    ],
)
def test_a_market_reads_the_same_however_its_frame_is_laid_out(market, book, rewritten):
    before, found = market.copy(), fractile.value_at_risk(rewritten(market), book)
    assert (found.var, found.as_of) == (fractile.value_at_risk(market, book).var, DAYS[-1].date())
    assert market.equals(before)


def test_a_book_may_be_indexed_by_id_or_by_factor(market, book):
    books = book, book.set_index("id"), book.set_index("id", drop=False), pd.Series({"A": 1e6, "B": -4e5}, name="value")
    assert len({fractile.value_at_risk(market, each).var for each in books}) == 1


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"confidance": 0.99}, "Did you mean 'confidence'"),
        ({"horizon": True}, "give a value"),
        ({"ageing": "no"}, "True or False"),
        ({"limit": {"var": 1}}, "cannot be a dict"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_keywords_are_named(market, book, settings, words):
    with pytest.raises(fractile.InputError, match=words):
        fractile.value_at_risk(market, book, **settings)


@pytest.mark.parametrize("bad", [np.inf, "1..2"])
def test_a_bad_cell_is_named_by_its_column_and_date(market, book, bad):
    market = market.astype(object)
    market.loc["2021-03-01", "B"] = bad
    with pytest.raises(fractile.InputError, match="B of 2021-03-01"):
        fractile.value_at_risk(market, book)


def test_every_analysis_gives_frames(market, book):
    backtest = fractile.backtest(market, book, model="riskmetrics", start=pd.Timestamp("2021-06-01"))
    assert backtest.daily["pnl"].to_numpy() == approx((market.pct_change()["2021-06-01":] @ [1e6, -4e5]).to_numpy())
    validation = fractile.validate(backtest.daily[["pnl", "var"]], confidence=0.99)
    assert validation.exceptions == backtest.exceptions == backtest.daily["exception"].sum()
    assert validation.tests.loc["kupiec", "p_value"] == approx(backtest.tests.loc["kupiec", "p_value"])
    stress = fractile.stress(market, book, shock=["A=-10%", "B=+5%"])
    assert stress.pnl == approx(-120_000) and stress.positions.iloc[:, 0].tolist() == approx([-1e5, -2e4])
    assert list(fractile.fit(market).marginals.index) == ["A", "B"]
    a, b = MOVES[1:].T
    assert fractile.correlate(market).raw.loc["A", "B"] == approx(a @ b / np.sqrt((a @ a) * (b @ b)))


def test_a_notebook_shows_names_as_text(market, book):
    stress = fractile.stress(market, book, scenario="<b>fall: A=-10%")
    assert "&lt;b&gt;fall" in stress._repr_html_() and "<b>" not in stress._repr_html_()
    assert "<b>fall" in repr(stress)


def test_a_project_saved_from_frames_opens_and_verifies(market, book, tmp_path):
    risk = fractile.value_at_risk(market, book, confidence=97.5, save=tmp_path / "p.fractile")
    project = fractile.open_project(tmp_path / "p.fractile")
    assert project.value_at_risk(refresh=True).var == risk.var and project.verify().verified
    assert project.market.to_numpy().tolist() == market.to_numpy().tolist()
    assert fractile.value_at_risk(project.market, project.portfolio, confidence=97.5).var == risk.var
    assert project.runs["analysis"].tolist() == ["var"]


def test_strict_raises_until_the_finding_is_accepted(market, book):
    with pytest.raises(fractile.InputError, match="short-history"):
        fractile.value_at_risk(market[-150:], book, strict=True)
    risk = fractile.value_at_risk(market[-150:], book, strict=True, accept="short-history=A new listing")
    assert (risk.findings[0].severity, risk.findings[0].accepted) == ("serious", "A new listing")


def test_other_processes_do_not_run_the_callers_script(tmp_path):
    script = tmp_path / "job.py"
    script.write_text(
        f"import os, operator, sys\nsys.path.insert(0, {str(Path(fractile.__file__).parent.parent)!r})\n"
        "print('started', flush=True)\nfrom engine.core.job import Job\n"
        "assert os.getpid() not in Job(workers=2).map_apart(operator.call, [os.getpid] * 2, '', seconds=60)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout == "started\n"


def test_the_public_names_are_few():
    names = ["InputError", "backtest", "correlate", "fit", "open_project", "stress", "validate", "value_at_risk"]
    assert fractile.__all__ == names
