"""The studies of volatility, jumps and horizons, asked as the command line and the window ask them."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.analyses.papers.duffie_pan import duffie_pan
from engine.core.errors import InputError
from engine.core.job import Job
from engine.documents.blocks import all_leaves, tables_as_data
from engine.documents.document import Chart
from engine.documents.terminal import as_text
from tests import asking
from tests.desks import desk_of, estimate, spots
from tests.processes import broken_peg, garch_changes

CHANGES = np.column_stack([garch_changes(701, seed=5), broken_peg(600), np.zeros(701)])
DESK = desk_of(CHANGES, spots(1e6, -1e6, 1e6))
SHORT = desk_of(CHANGES[:45, :2], spots(1e6, -1e6))
JOB = Job()
BY_SERIES = ["volatility", "term-structure", "jumps", "volatility-shifts"]


def ask(name, desk=DESK, **flags):
    return asking.ask(name, desk, JOB, **flags)


def rows(document, title):
    (table,) = (table for table in tables_as_data(document) if table["title"].startswith(title))
    return [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]


@pytest.mark.parametrize("name", BY_SERIES)
@pytest.mark.parametrize("desk", [DESK, SHORT], ids=["peg", "short"])
def test_a_broken_peg_and_a_short_history_give_whole_pages(name, desk):
    document = ask(name, desk, show="b")
    assert "B " in document.sections[0].blocks[0].text
    assert "nan" not in as_text(document, 120)
    curves = [curve for block in all_leaves(document) if isinstance(block, Chart) for curve in block.curves]
    assert curves
    assert all(len(curve.x) == len(curve.y) > 0 for curve in curves)


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("volatility", {"show": "C"}, "no change on any day"),
        ("term-structure", {"show": "Z"}, "no series 'Z'"),
        ("volatility-shifts", {"split": "2030-01-01"}, "Each period needs 20"),
        ("cross-market", {"second": "C"}, "needs 100 days with a change"),
        ("scenario-count", {"mistaken_for": "98%"}, "clearly above"),
    ],
)
def test_what_cannot_be_studied_is_refused_in_words(name, flags, message):
    with pytest.raises(InputError, match=message):
        ask(name, **flags)


def test_the_comparison_prefers_the_model_behind_the_data():
    table = {row["Model"]: row for row in rows(ask("volatility"), "Models side by side")}
    assert table["constant"]["Next day"] == approx(np.sqrt(252 * np.mean(CHANGES[:, 0] ** 2)))
    assert table["garch"]["Fit"] > max(table[name]["Fit"] for name in ("constant", "rolling", "ewma"))


def test_appendix_fs_statistics_match_scipy():
    row, changes = rows(ask("jumps"), "Statistics")[1], CHANGES[:, 1]
    assert (row["Skewness"], row["Kurtosis"]) == approx((stats.skew(changes), stats.kurtosis(changes) + 3), abs=5e-3)
    assert (row["< −10σ"], row["> 10σ"]) == (1, 0)
    assert row["0.4% point"] == approx(np.quantile(stats.zscore(changes), 0.004, method="weibull"))


def test_the_f_test_splits_on_the_chosen_day():
    (row,) = rows(ask("volatility-shifts", split=DESK.market.dates[301]), "F-test")
    assert (row["Days before"], row["F"]) == approx((300, CHANGES[300:, 0].var(ddof=1) / CHANGES[:300, 0].var(ddof=1)))


def test_two_markets_survive_a_broken_peg():
    terms = rows(ask("cross-market"), "Parameters")
    assert [row["Equation"] for row in terms[:3]] == ["Variance of A", "Covariance", "Variance of B"]
    assert (terms[0]["α"], terms[0]["β"]) == approx((terms[3]["α"], terms[3]["β"]), abs=0.03)


def test_each_horizon_is_the_figure_that_a_run_gives():
    flags = {"model": "normal,riskmetrics", "scenarios": 4000}
    document = ask("horizons", horizons="10,1", size_volatility="20%", **flags)
    day, weeks, _, analytic = rows(document, "By horizon")
    assert weeks["VaR"] == estimate(DESK, horizon=10, **flags).var
    assert weeks["VaR by √time"] == approx(day["VaR"] * 10**0.5)
    assert analytic["Ratio"] == 1
    assert rows(document, "If the size")[1]["VaR times q"] == approx(weeks["VaR"] * np.expm1(0.8) / 0.8)


def test_the_jump_models_are_those_of_a_run_and_state_their_parameters():
    flags = {"scenarios": 4000, "jump_rate": 3, "jump_share": "30%"}
    document = ask("jump-models", **flags)
    assert rows(document, "The book's")[1]["VaR"] == estimate(DESK, model="jump-diffusion", **flags).var
    first, _, still = rows(document, "Jumps as")
    assert (first["Common: a year"], first["Independent: share"], still["Common: size"]) == approx((3, 0.3, None))


def test_appendix_b_needs_no_data():
    assert ask("scenario-count", None, confidence=95, mistaken_for=97.5).figures["scenarios"] == 576


def test_the_papers_page_differs_only_where_it_says_so():
    tables = duffie_pan(JOB).blocks[:3]
    apart = [printed for table in tables for _, printed, rebuilt in table.rows if abs(rebuilt / printed - 1) > 0.025]
    assert apart == [74.09, 1.5, 4600]
