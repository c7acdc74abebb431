"""`fit`, `correlate` and the studies of distributions and correlations."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.analyses.catalogue import analysis, studies
from engine.analyses.fitting.adopting import adopted
from engine.core.errors import InputError
from engine.documents.blocks import all_leaves
from engine.documents.document import Chart, Table
from engine.models.marginals.student import SkewT
from engine.risk.desk import Desk
from engine.risk.presets import ModelSet
from tests import asking
from tests.desks import desk_of, fat_tailed_changes, levels_from, market_of, spots, weekdays

CHANGES = fat_tailed_changes()
DESK, DATES = desk_of(CHANGES, spots(1e6)), weekdays(1201)
OURS = [analysis("fit"), analysis("correlate"), *studies("distributions"), *studies("correlation")]


def ask(name, desk=DESK, **flags):
    return asking.ask(name, desk, **flags)


def rows(document, title):
    return next(b.rows for b in all_leaves(document) if isinstance(b, Table) and title in b.title)


def ewma_scaled(x):
    variances = [np.mean(x[:250] ** 2)]
    for change in x[:-1]:
        variances.append(0.94 * variances[-1] + 0.06 * change**2)
    return x / np.sqrt(variances)


def ragged_desk():
    """OLD ends before NEW starts, and TINY has only a week."""
    a, b, c = (levels_from(changes) for changes in CHANGES.T)
    day = np.arange(1201)
    ragged = {"OLD": np.where(day < 500, b, np.nan), "NEW": np.where(day >= 600, b, np.nan)}
    return Desk(market_of({"A": a, **ragged, "C": c, "TINY": np.where(day > 1195, c, np.nan)}))


def test_fit_counts_moves_between_the_dates_with_volatility_warmed_up_before():
    (fit,) = ask("fit", factor="b", from_=DATES[401], to=DATES[900]).figures["fits"]
    z = ewma_scaled(CHANGES[:, 1])[400:900]
    assert (fit["factor"], fit["observations"]) == ("B", 500)
    assert fit["exceedances"] == approx([np.mean(abs(z) > k) for k in range(1, 7)])


def test_fit_takes_each_series_on_its_own_history_and_names_what_it_cannot():
    document = ask("fit", ragged_desk())
    days = {fit["factor"]: fit["observations"] for fit in document.figures["fits"]}
    assert days == {"A": 1200, "OLD": 499, "NEW": 600, "C": 1200}
    assert document.findings[0].message.startswith("TINY is left out")


def test_fit_leaves_the_runs_model_alone_and_ignores_it():
    options = {"model.marginal": "evt", "fit.marginal": "student-t"}
    assert analysis("fit").request(options).fitting.model.marginal == "student-t"
    assert ModelSet.read({"fit.marginal": "student-t"}) == ModelSet.read({})


@pytest.mark.parametrize(
    "flags, option",
    [
        ({"factor": "Z"}, "fit.factor"),
        ({"show": "Z"}, "fit.show"),
        ({"estimator": "hill"}, "fit.estimator"),
        ({"from_": "2012-01-01", "to": "2011-01-01"}, "fit.from"),
        ({"factor": "A", "from_": "2030-01-01"}, "fit.from"),
    ],
)
def test_bad_input_points_at_its_setting(flags, option):
    with pytest.raises(InputError) as refusal:
        ask("fit", **flags)
    assert refusal.value.option == option


def test_correlate_under_a_normal_is_the_correlation_of_standardised_changes():
    figures = ask("correlate", marginal="normal").figures
    for name, (x, y) in {"raw": CHANGES.T[:2], "transformed": map(ewma_scaled, CHANGES.T[:2])}.items():
        assert figures[name][0][1] == approx(x @ y / np.sqrt((x @ x) * (y @ y)))


@pytest.mark.parametrize("flags, kept", [({}, ["A", "NEW", "C"]), ({"to": DATES[450]}, ["A", "OLD", "C"])])
def test_correlate_leaves_out_what_has_no_common_history(flags, kept):
    document = ask("correlate", ragged_desk(), **flags)
    assert document.figures["factors"] == kept and "TINY" in document.findings[0].message


def test_capped_moves_in_separate_histories_make_one_finding():
    jumped = CHANGES + 0.5 * (np.arange(1200) == 900)[:, None]
    late = np.where(np.arange(1201) < 300, np.nan, levels_from(jumped[:, 1]))
    document = ask("fit", Desk(market_of({"A": levels_from(jumped[:, 0]), "B": late})))
    (capped,) = (each.message for each in document.findings if "count as that" in each.message)
    assert "A (1 day) and B (1 day)" in capped


def test_correlate_refuses_named_series_that_never_overlap():
    with pytest.raises(InputError, match="OLD ends"):
        ask("correlate", ragged_desk(), factor="OLD\nNEW")


@pytest.mark.parametrize("method", [m for m in OURS if "portfolio" not in m.needs], ids=lambda method: method.name)
def test_a_twin_a_constant_and_a_broken_peg_give_a_result_with_findings(method):
    peg = np.r_[np.zeros(1100), -0.15, CHANGES[-99:, 1]]
    document = ask(method.name, desk_of(np.c_[CHANGES[:, [0, 0, 1]], np.zeros(1200), peg], []))
    json.dumps(document.figures, allow_nan=False)
    codes = {finding.code for finding in document.findings}
    # These draw one series or one pair, which the constant D is not among.
    assert "same-changes" in codes or method.name == "pair"
    assert ("never-moves" in codes) != (method.name in ("best-marginal", "parameter-paths", "tail-index", "pair"))


def test_the_hold_out_test_counts_only_later_days():
    document = ask("hold-out", split=DATES[700], marginal="normal", factor="A")
    counts = np.histogram(abs(ewma_scaled(CHANGES[:, 0])[700:]), [0, 1, 2, 3, np.inf])[0]
    expected = stats.chisquare(counts, 500 * np.diff(2 * stats.norm.cdf([0, 1, 2, 3, np.inf])))
    assert list(document.figures["normal"].values()) == approx([expected.statistic, expected.pvalue])


@pytest.mark.parametrize("volatility", ["ewma", "constant"])
def test_the_held_out_fit_does_not_see_later_days(volatility):
    changed = desk_of(np.r_[CHANGES[:700], 3 * CHANGES[700:]], [])
    fits = [rows(ask("hold-out", d, split=DATES[700], volatility=volatility), "earlier")[0] for d in (DESK, changed)]
    assert fits[0][2:5] == approx(fits[1][2:5])


def test_the_ranking_finds_skew_and_zooms_on_a_tail():
    x = SkewT(-0.4, 4).from_normal(np.random.default_rng(0).standard_normal((6000, 1))) / 100
    document = ask("best-marginal", desk_of(x, []), volatility="constant", zoom="left")
    assert document.figures["recommended"] in ("skew-t", "evt", "empirical")
    assert {row[0]: row[2] for row in rows(document, "ranking by")}["normal"] == "behind"
    assert all(
        curve.x.max() < 0 for b in all_leaves(document) if isinstance(b, Chart) for curve in b.curves if len(curve.x)
    )


def test_sample_statistics_are_those_of_scipy():
    x = CHANGES[:, 0]
    expected = stats.skew(x), stats.kurtosis(x, fisher=False), stats.jarque_bera(x).statistic
    assert rows(ask("sample-statistics"), "daily changes")[0][7:10] == approx(expected)


def test_the_tails_are_told_apart():
    x = np.abs(CHANGES[:, :1]) ** 1.5 * np.where(np.arange(1200) % 2, -3, 1)[:, None]
    (row,) = rows(ask("tails", desk_of(x, []), volatility="constant"), "Each tail")
    assert row[4] == approx(-np.sort(x[:, 0])[:12].mean() / np.sqrt(np.mean(x**2))) and row[6] > 2


def test_a_lower_threshold_takes_more_of_the_tail():
    x = CHANGES[:, 0]
    assert ask("tail-index", hill_threshold=2).figures["tail"] == (abs(x - x.mean()) > 2 * x.std()).sum()


def test_parameter_paths_end_on_the_last_window():
    day, p, wild, overall, calm = rows(ask("parameter-paths"), "paths")[-1]
    assert day == DATES[-1].item() and overall == approx(np.sqrt(np.mean(CHANGES[-250:, 0] ** 2)))
    assert p * calm**2 + (1 - p) * wild**2 == approx(overall**2, rel=0.02)


@pytest.mark.parametrize("sign", [1, -1])
def test_joint_crashes_of_t_changes_are_those_of_the_t_copula(sign):
    rng = np.random.default_rng(1)
    x = (rng.standard_normal((8000, 2)) + rng.standard_normal((8000, 1))) / np.sqrt(rng.chisquare(3, (8000, 1))) / 200
    document = ask("pair", desk_of(x * [1, sign], []), volatility="constant", marginal="empirical")
    _, fell, rose, independent, gaussian, student = rows(document, "extreme")[2]
    assert fell == (x <= np.sort(x, axis=0)[199]).all(axis=1).sum() and independent == approx(5)
    assert (fell + rose) / 2 == approx(student, rel=0.2) and student > 1.5 * gaussian


def test_the_ratio_of_t_to_normal_var_is_that_of_their_quantiles():
    table = {
        row[0]: np.array(row[1:]) for row in rows(ask("t-against-normal", desk_of(CHANGES / 100, spots(1e6))), "VaR")
    }
    levels = [0.95, 0.96, 0.97, 0.98, 0.99, 0.999]
    expected = stats.t.ppf(levels, 5) * 0.6**0.5 / stats.norm.ppf(levels)
    assert table["t, 5 degrees of freedom"] / table["Normal"] == approx(expected, rel=0.02)


def test_adopting_a_marginal_reaches_the_run():
    options = {"fit.tail_share": "5%", "model.factor_marginal": "A=normal\nB=skew-t"}
    options |= adopted(options, "evt", "A")
    first = ModelSet.read(options).models[0]
    assert (first.name, first.tail_share) == ("mixture-copula", 0.05)
    assert {name: terms.marginal for name, terms in first.by_factor().items()} == {"A": "evt", "B": "skew-t"}
    first = ModelSet.read(options | adopted(options, "student-t:hill", None)).models[0]
    assert (first.marginal, first.estimator, first.factor_marginal) == ("student-t", "hill", ())
