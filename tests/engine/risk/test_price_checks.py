"""Faults are planted in seeded histories. The right VaR is that of the history before the fault was planted."""

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.core.job import Job
from engine.market.market import Market, SeriesInfo
from engine.market.quality import find_faults
from engine.market.remedies import apply_remedies, parse_remedy
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from engine.risk.request import RiskRequest
from engine.risk.run import run_risk
from tests.asking import ask

DAYS = np.arange(1300)
DATES = np.busday_offset("2020-01-01", DAYS)
_SHOCKS = 0.01 * np.random.default_rng(5).standard_normal((3, len(DAYS)))
CLEAN = 80 * np.exp(np.column_stack([_SHOCKS[0], _SHOCKS[0] + 0.2 * _SHOCKS[1], _SHOCKS[2]]).cumsum(axis=0))
A = CLEAN[:, 0]


def market_of(first, **info):
    return Market(DATES, (SeriesInfo("A", **info), SeriesInfo("TWIN"), SeriesInfo("OTHER")), np.c_[first, CLEAN[:, 1:]])


def run(market, model="filtered", **values):
    book = Portfolio.of([{"type": "spot", "factor": k, "value": v} for k, v in (values or {"A": 1e6}).items()])
    result = run_risk(Desk(market, book), RiskRequest.read({"model.model": model}), Job())
    return result.runs[0].estimates[0].var, result.findings


def serious(findings):
    return [each for each in findings if each.stands]


def cured(market, finding):
    return apply_remedies(market, [parse_remedy(finding.remedies[0].text, market)])


def times(days, factor, levels=A):
    levels = levels.copy()
    levels[days] *= factor
    return levels


def joined(every):
    return np.interp(DAYS, DAYS[::-every][::-1], A[::-every][::-1])


@pytest.mark.parametrize(
    "levels, code, tolerance",
    [
        (times(slice(-1005), 10), "split", 1e-9),  # Before the window, but the volatility remembers it.
        (times(slice(-20), 1.5), "split", 1e-9),
        (times(slice(-40), 0.2), "split", 1e-9),
        (times(slice(-40), 100), "unit-change", 1e-9),
        (times(slice(-40, -30), 100), "unit-change", 1e-9),
        (np.r_[1 / A[:-30], A[-30:]], "inverted-rate", 1e-9),
        (np.r_[A[:-30], 1 / A[-30:-9], A[-9:]], "inverted-rate", 1e-9),
        (times(-10, 1.4), "spike", 0.05),
        (times(-1, 0.1), "bad-price", 0.1),
        (times(-1, -1), "bad-price", 0.1),
        (np.r_[A[:-25], np.full(25, A[-26])], "stale-price", 0.1),
    ],
)
def test_a_fault_is_serious_and_its_first_cure_gives_back_the_true_var(levels, code, tolerance):
    market = market_of(levels)
    (finding,) = [each for each in serious(run(market, A=1e6, TWIN=1)[1]) if each.code == code]
    var, left = run(cured(market, finding), A=1e6, TWIN=1)
    assert finding.subjects == ("A",) and not serious(left)
    assert var == pytest.approx(run(market_of(A), A=1e6, TWIN=1)[0], rel=tolerance)


def test_the_amount_at_stake_is_what_the_cure_changes():
    market = market_of(times(slice(-20), 2))
    var, findings = run(market)
    (finding,) = serious(findings)
    assert finding.amount == pytest.approx(abs(var - run(market_of(A))[0]))


def test_a_split_is_graded_by_the_holding_and_by_the_models_memory():
    market = market_of(times(slice(-600), 4))
    assert [each.severity for each in run(market, A=100, OTHER=1e6)[1] if each.code == "split"] == ["note"]
    assert "split" not in [each.code for each in run(market, "historical")[1]]  # It reads the last 250 days.
    assert "split" not in [each.code for each in run(market, OTHER=1e6)[1]]


@pytest.mark.parametrize("every", [2, 5, 21])
def test_interpolated_prices_are_scaled_once_and_stay_a_caution(every):
    market, true = market_of(joined(every).round(3)), run(market_of(A), "historical")[0]
    var, findings = run(market, "historical")
    (finding,) = serious(findings)
    mended, left = run(cured(market, finding), "historical")
    assert finding.code == "interpolated" and abs(mended - true) < abs(var - true)
    assert [(each.severity, each.remedies) for each in left if each.code == "interpolated"] == [("caution", ())]


def test_days_that_were_added_since_the_moves_were_scaled_are_found_again():
    market = market_of(joined(5))
    market = apply_remedies(market, [parse_remedy(f"moves:A@{DATES[1]}=2.2,{DATES[-61]}", market)])
    (finding,) = serious(run(market)[1])
    assert parse_remedy(finding.remedies[0].text, market).day == (DATES[-61] + 1).item()


@pytest.mark.parametrize("share, cures", [(0.016, 1), (0.06, 0)])
def test_coarse_rounding_is_serious_and_is_scaled_only_if_enough_is_left(share, cures):
    step = float(f"{share * A[-1]:.2g}")
    found = serious(run(market_of(np.round(A / step) * step), "normal")[1])
    assert [len(each.remedies) for each in found if each.code == "coarsely-rounded"] == [cures]


def test_a_zero_that_is_left_out_is_not_also_called_a_spike():
    assert [each.code for each in run(market_of(times(-30, 0)))[1]] == ["zero-left-out"]


def test_a_split_in_a_series_of_returns_is_found_and_removed():
    returns = np.r_[0, np.diff(A) / A[:-1]]
    market = market_of(np.where(len(DAYS) - 15 == DAYS, -0.503, returns), content="simple")
    (finding,) = serious(run(market)[1])
    assert finding.code == "split"
    assert run(cured(market, finding))[0] == pytest.approx(run(market_of(returns, content="simple"))[0], rel=0.05)


def test_returns_that_change_their_unit_are_found():
    returns = np.r_[0, np.diff(np.log(A))]
    (fault,) = find_faults(market_of(times(slice(-90, None), 0.01, returns), content="log"))
    assert (fault.kind, fault.finding.severity) == ("mixed-returns", "serious")
    assert abs(fault.day - DATES[-90].item()).days <= 4
    assert find_faults(market_of(returns, content="log")) == ()


@pytest.mark.parametrize("age", [1, 2, 30])
def test_cents_and_a_crash_that_the_market_shares_raise_nothing_serious(age):
    levels = CLEAN.copy()
    levels[-age:, :2] *= 0.8
    market = Market(DATES, market_of(A).series, levels.round(2))
    assert not serious(run(market, A=1e6, TWIN=5e5)[1])


def test_following_a_proxy_replaces_only_its_own_days():
    levels = A.copy()
    levels[50], levels[200:210] = np.nan, A[199]
    market = market_of(levels)
    mended = apply_remedies(market, [parse_remedy(f"follow:A@{DATES[200]}=TWIN,{DATES[209]}", market)]).values[:, 0]
    levels[200:210] = A[199] * CLEAN[200:210, 1] / CLEAN[199, 1]
    np.testing.assert_allclose(mended, levels)
    with pytest.raises(InputError, match="the proxy and the last date"):
        apply_remedies(market, [parse_remedy(f"follow:A@{DATES[200]}=TWIN", market)])


def serious_codes(name, first, **flags):
    desk = Desk(market_of(first), Portfolio.of([{"factor": k, "quantity": 1e4} for k in ("A", "OTHER")]))
    return [each.code for each in serious(ask(name, desk, **flags).findings)]


@pytest.mark.parametrize(
    ("days", "first", "last", "codes"),
    [(DAYS < 300, 290, 300, ["split"]), (DAYS < 300, 300, 310, []), (DAYS == 300, 300, 310, ["spike"]),
     (DAYS == 300, 290, 310, [])],
)  # fmt: skip
def test_a_replay_is_doubted_if_a_false_jump_parts_its_two_closes(days, first, last, codes):
    assert serious_codes("stress", np.where(days, 4 * A, A), replay=f"{DATES[first]}:{DATES[last]}") == codes


@pytest.mark.parametrize(
    "name", ["values", "profile", "ladder", "exposures", "principal-shifts", "edited-covariance", "stressed-var"]
)
def test_every_study_of_a_book_doubts_a_bad_price_today(name):
    assert serious_codes(name, A) == []
    assert set(serious_codes(name, np.r_[A[:-1], A[-1] / 10])) == {"bad-price"}


@pytest.mark.parametrize(
    ("name", "flags"),
    [("exposures", {}), ("edited-covariance", {}), ("stress", {"shock": "OTHER=-5%", "others": "follow"})],
)
def test_a_covariance_is_doubted_if_its_window_holds_a_split(name, flags):
    assert serious_codes(name, np.where(DAYS < 1200, 4 * A, A), **flags) == ["split"]
    assert serious_codes(name, np.where(DAYS < 900, 4 * A, A), **flags) == []


@pytest.mark.parametrize(
    "levels", [1e6 * np.exp(40 * _SHOCKS[0]), A / np.roll(A, 20) - 1, np.where(DAYS < 1270, A, -A)],
    ids=["volumes", "monthly returns", "signed quotes"],
)  # fmt: skip
def test_what_is_held_as_a_share_and_is_no_price(levels):
    market = market_of(levels)
    (finding,) = [each for each in serious(run(market)[1]) if each.code == "not-a-price"]
    assert "not-a-price" not in [each.code for each in run(cured(market, finding))[1]]


def test_missing_returns_that_were_written_as_zeros():
    market = market_of(np.where(DAYS < 1000, 0.0, _SHOCKS[0]), content="simple")
    (finding,) = serious(run(market)[1])
    assert finding.code == "stale-price" and not serious(run(cured(market, finding), "historical")[1])


def test_a_trifle_for_the_whole_book_is_serious_for_a_small_books_limit():
    rows = [{"book": "Big", "factor": "OTHER", "value": 1e9}, {"book": "Small", "factor": "A", "value": 1e6}]
    desk = Desk(market_of(np.where(DAYS < 1240, A, A[1240])), Portfolio.of(rows))
    assert not serious(ask("var", desk, limit="var@Big=50m").findings)
    (finding,) = serious(ask("var", desk, limit=["var@Small=20k", "es@Small=30k"]).findings)
    assert finding.code == "stale-price" and finding.message.startswith("The limit on Small")


def test_a_hedge_in_a_series_with_a_bad_price_is_doubted():
    desk = Desk(market_of(np.r_[A[:-1], A[-1] / 10]), Portfolio.of([{"factor": "TWIN", "value": 1e6}]))
    assert [each.code for each in serious(ask("what-if", desk, hedge="A").findings)] == ["bad-price"]


def test_a_small_split_is_pointed_out_where_it_sways_the_var():
    market = market_of(np.where(DAYS < 1290, 1.25 * A, A))
    var, findings = run(market)
    (finding,) = [each for each in findings if each.code == "split"]
    assert finding.severity == "caution" and var > 2 * run(market_of(A))[0]
    assert run(cured(market, finding))[0] == pytest.approx(run(market_of(A))[0], rel=0.05)
    assert "split" not in [each.code for each in run(market, A=1e3, OTHER=1e6)[1]]


@pytest.mark.parametrize(("ratio", "news"), [(2, 0.06), (1.5, -0.07), (1.75, 0)])
def test_a_split_on_a_day_of_news_or_by_an_odd_ratio(ratio, news):
    calm = 80 * np.exp(0.4 * _SHOCKS[0].cumsum() + news * (DAYS >= 1270))
    assert [each.code for each in serious(run(market_of(np.where(DAYS < 1270, ratio * calm, calm)))[1])] == ["split"]


def sensitivity_to(name, levels):
    market = Market(DATES, (SeriesInfo(name),), levels[:, None])
    return Desk(market, Portfolio.of([{"type": "sensitivity", "factor": name, "delta": -4500}]))


@pytest.mark.parametrize("unit", [1, 100, 0.01])
def test_a_spread_that_is_published_to_a_basis_point_is_sound_in_any_unit(unit):
    spread = unit * (1.3 + 0.6 * _SHOCKS[0].cumsum()).round(2)
    assert not serious(ask("var", sensitivity_to("BBB OAS", spread), model="historical").findings)


@pytest.mark.parametrize(("name", "asked"), [("ZZZ", True), ("US2Y", False), ("ITRX XOVER", False), ("SPX", False)])
def test_a_sensitivity_to_a_series_whose_name_says_nothing(name, asked):
    desk = sensitivity_to(name, np.linspace(0.5, 5, len(DAYS)) + _SHOCKS[0].cumsum())
    for document in ask("var", desk, model="delta-normal", window=1000), ask("stress", desk, shock="equity=-20%"):
        assert ("class-unclear" in [each.code for each in serious(document.findings)]) == asked
