"""A horizon is a path: expiries and barriers on the way, against closed forms and prices worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.backtest.request import BacktestRequest
from engine.backtest.run import run_backtest
from engine.core.corrections import as_in_edition
from engine.core.job import Job
from engine.portfolio.route import Route
from engine.portfolio.table import Portfolio
from engine.project.overrides import for_one_run
from engine.risk.attribution.components import factor_parts
from engine.risk.attribution.main_run import main_run
from engine.risk.attribution.trades import Proposal
from engine.risk.attribution.what_if import what_if
from engine.risk.desk import Desk
from engine.risk.prepare import open_book
from engine.risk.request import RiskRequest
from engine.risk.stress.request import StressRequest
from engine.risk.stress.run import run_stress
from tests.desks import ending_at, estimate, market_of, options_for, risk

SIGMA = 0.01
YEARLY = SIGMA * math.sqrt(365 / 1.4)  # The volatility at which a trading day has the variance of the paths.
NOISE = np.random.default_rng(5).standard_normal((2, 1000))
NOISE = SIGMA * (NOISE - NOISE.mean(axis=1, keepdims=True)) / NOISE.std(axis=1, keepdims=True)
LEVELS = {
    "A": ending_at(100, NOISE[0]),
    "EURUSD": ending_at(1.25, NOISE[1]),
    "USDJPY": ending_at(80, NOISE[1, ::-1]),
    "UST 6M": 4 + 5 * np.log(ending_at(1, NOISE[0, ::-1])),  # Five basis points a day.
}
STEADY = {"model": "normal", "volatility": "constant", "window": 1000, "scenarios": 20_000}
SHARES = {"id": "shares", "factor": "A", "quantity": 1000}
HEDGE = {"id": "hedge", "type": "future", "factor": "A", "quantity": -1000, "expiry": "7d"}
PUT = {"id": "put", "type": "put", "factor": "A", "quantity": 1000, "strike": 100, "expiry": "7d", "volatility": YEARLY}
KNOCK_OUT = {
    **PUT,
    "id": "out",
    "type": "call",
    "strike": 80,
    "expiry": "1y",
    "barrier": 98,
    "barrier_type": "down-out",
}


def desk(*positions):
    return Desk(market_of(LEVELS), Portfolio.of(positions))


def request(**flags):
    return RiskRequest.read(options_for(RiskRequest.__annotations__.values(), STEADY | flags))


def pnl(*positions, **flags):
    return risk(desk(*positions), **STEADY | flags).runs[0].outcome.pnl


def found(code, *positions, **flags):
    return [finding for finding in risk(desk(*positions), **STEADY | flags).findings if finding.code == code]


def backtest(*positions, **flags):
    groups = [group for group in BacktestRequest.__annotations__.values() if hasattr(group, "settings")]
    options = options_for(groups, {"model": "historical", "horizon": 10} | flags) | {"backtest.scenarios": "500"}
    return run_backtest(desk(*positions), BacktestRequest.read(options), Job())


@pytest.mark.parametrize("model", ["normal", "historical", "filtered", "adaptive", "t-copula", "jump-diffusion"])
@pytest.mark.parametrize("kind", ["future", "forward"])
def test_what_expires_on_the_fifth_day_has_the_five_day_pnl_of_the_same_paths(model, kind):
    flags = {"model": model, "scenarios": 500, "volatility": "ewma"}
    short = pnl({**HEDGE, "type": kind, "strike": "ATM"}, horizon=10, **flags)
    assert short == approx(-pnl(SHARES, horizon=5, **flags), abs=1e-8)


@pytest.mark.parametrize(("expiry", "day"), [("1d", 1), ("2d", 2), ("3d", 2), ("7d", 5), ("13d", 9), ("14d", 10)])
def test_a_hedge_that_expires_leaves_the_days_after_it_open(expiry, day):
    var = estimate(desk(SHARES, {**HEDGE, "expiry": expiry}), horizon=10, **STEADY).var
    assert var == approx(-1e5 * math.expm1(stats.norm.ppf(0.01) * SIGMA * math.sqrt(10 - day)), rel=0.03, abs=1e-6)


@pytest.mark.parametrize("revaluation", ["grid", "full"])
def test_a_foreign_put_is_paid_and_converted_on_its_own_day(revaluation):
    flags = {"base": "USD", "scenarios": 2000, "revaluation": revaluation}
    put = {**PUT, "currency": "EUR"}
    assert pnl(put, horizon=20, **flags) == approx(pnl(put, horizon=5, **flags), abs=1e-8)


def test_a_book_that_trades_every_day_reaches_a_weeks_expiry_on_its_seventh_day():
    market = market_of(LEVELS, np.datetime64("2020-01-01") + np.arange(len(LEVELS["A"])))
    hedge, shares = (
        risk(Desk(market, Portfolio.of([position])), horizon=days, **STEADY).runs[0].outcome.pnl
        for position, days in ((HEDGE, 10), (SHARES, 7))
    )
    assert hedge == approx(-shares, abs=1e-8)


def test_without_ageing_nothing_expires_on_the_way():
    assert pnl(SHARES, HEDGE, horizon=10, ageing="no") == approx(0, abs=1e-8)


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("model", ["normal", "historical", "riskmetrics"])
def test_what_expired_today_hedges_nothing(model, horizon):
    flags = STEADY | {"model": model, "horizon": horizon, "scenarios": 1000}
    result = risk(desk(SHARES, {**PUT, "strike": 105, "expiry": "0d"}, {**HEDGE, "expiry": "0d"}), **flags)
    assert result.runs[0].estimates[0].var == approx(estimate(desk(SHARES), **flags).var)
    assert result.book.values == approx([1e5, 5000, 0])
    assert [f.subjects for f in result.findings if f.code == "expires-today"] == [("put", "hedge")]


@pytest.mark.parametrize(("horizon", "barrier"), [(1, 99.3), (2, 99), (10, 98), (10, 103)])
def test_barriers_are_touched_as_often_as_the_reflection_principle_says(horizon, barrier):
    option = {**KNOCK_OUT, "barrier": barrier, "barrier_type": "down-out" if barrier < 100 else "up-out"}
    result = risk(desk(option), horizon=horizon, **STEADY)
    worthless = result.runs[0].outcome.pnl <= -result.book.values[0] * (1 - 1e-12)
    chance = 2 * stats.norm.sf(abs(math.log(barrier / 100)) / (SIGMA * math.sqrt(horizon)))
    assert worthless.mean() == approx(chance, abs=0.012)  # Three standard errors and a little.


def test_a_barrier_is_not_watched_after_its_expiry():
    option = {**KNOCK_OUT, "expiry": "7d"}
    assert pnl(option, horizon=20) == approx(pnl(option, horizon=5), abs=1e-8)


@pytest.mark.parametrize("horizon", [1, 10])
def test_a_knock_in_and_its_knock_out_make_the_plain_option_on_every_path(horizon):
    knock_in = {**KNOCK_OUT, "id": "in", "barrier_type": "down-in"}
    plain = {**KNOCK_OUT, "barrier": "", "barrier_type": ""}
    flags = {"horizon": horizon, "revaluation": "full", "scenarios": 3000}
    assert pnl(KNOCK_OUT, **flags) + pnl(knock_in, **flags) == approx(pnl(plain, **flags), abs=1e-6)


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("revaluation", ["grid", "full", "delta", "delta-gamma", "discrete"])
def test_positions_and_factors_add_up_to_the_var(revaluation, horizon):
    book = desk(*({**row, "currency": "EUR"} for row in (SHARES, PUT, KNOCK_OUT)))
    main = main_run(book, request(horizon=horizon, base="USD", revaluation=revaluation, scenarios=3000), Job())
    assert main.estimate.var_parts.sum() == approx(main.estimate.var)
    assert abs(factor_parts(main, Job()).var[-1]) < 0.05 * main.estimate.var  # Cross effects are of second order.


def test_a_cross_is_settled_and_watched_as_the_product_of_its_currencies():
    cross = {"factor": "EURJPY", "currency": "JPY"}
    put, knock_out = {**PUT, **cross}, {**KNOCK_OUT, **cross, "volatility": YEARLY * math.sqrt(2)}
    market = market_of(LEVELS | {"EURJPY": LEVELS["EURUSD"] * LEVELS["USDJPY"]})

    def run(position, horizon):
        return risk(Desk(market, Portfolio.of([position])), base="USD", horizon=horizon, **STEADY)

    assert run(put, 10).runs[0].outcome.pnl == approx(run(put, 5).runs[0].outcome.pnl, abs=1e-8)
    result = run(knock_out, 10)
    worthless = result.runs[0].outcome.pnl <= -result.book.values[0] * (1 - 1e-12)
    deviation = np.std(NOISE[1] + NOISE[1, ::-1]) * math.sqrt(10)
    assert worthless.mean() == approx(2 * stats.norm.cdf(math.log(0.98) / deviation), abs=0.012)


@pytest.mark.parametrize("revaluation", ["grid", "full"])
def test_a_swap_that_matures_on_the_way_has_the_risk_of_its_fixings(revaluation):
    # The move of day k is earned on each of the 20 − k days that follow; d(continuous) = d(par) ÷ (1 + 4% ÷ 2).
    swap = {"type": "swap", "factor": "UST", "quantity": 1e8, "expiry": "28d", "coupon": "4%"}
    main = main_run(desk(swap), request(horizon=30, revaluation=revaluation), Job())
    deviation = 1e8 * 5e-4 / 1.02 * 1.4 / 365 * math.sqrt(sum(days**2 for days in range(20)))
    assert main.run.outcome.deviation == approx(deviation, rel=0.02)
    assert (main.estimate.var_parts.sum(), factor_parts(main, Job()).var[:-1].sum()) == approx([main.estimate.var] * 2)
    with as_in_edition(1):
        assert np.ptp(pnl(swap, horizon=30, scenarios=500)) == approx(0, abs=1e-6)


def test_a_what_if_settles_the_trade_on_its_day():
    trade = Proposal(trade=("type=future, factor=A, quantity=-1000, expiry=7d",))
    after = what_if(desk(SHARES), request(horizon=10), trade, Job()).traded.after
    assert after.estimate.var == approx(estimate(desk(SHARES, HEDGE), horizon=10, **STEADY).var)


def test_a_book_with_nothing_on_the_way_is_left_as_it_is():
    book = open_book(desk(SHARES, {**PUT, "expiry": "14d"}), request().valuation, Job())
    assert Route(book, 10, 14 / 365, between_closes=True).book is book


@pytest.mark.parametrize(
    ("position", "correction"),
    [(HEDGE, "settled-on-its-day"), ({**HEDGE, "expiry": "0d"}, "expired-today")],
)
def test_the_first_edition_hedged_to_the_end(position, correction):
    with as_in_edition(1) as withheld:
        assert pnl(SHARES, position, horizon=10) == approx(0, abs=1e-8)
    assert [each.name for each in withheld] == [correction]


@pytest.mark.parametrize("flags", [{"model": "riskmetrics"}, {"scaling": "sqrt"}])
def test_the_square_root_of_time_owns_up_to_what_it_misses(flags):
    (hedge,) = found("expiry-ignored", SHARES, HEDGE, horizon=10, **flags)
    (small,) = found("expiry-ignored", SHARES, {**HEDGE, "quantity": -5}, horizon=10, **flags)
    assert (hedge.severity, small.severity, bool(hedge.remedies)) == ("serious", "note", "scaling" in flags)
    assert small.effect == approx(math.sqrt((0.995**2 + 1) / 2) / 0.995 - 1, rel=1e-3)
    assert found("barrier-unwatched", KNOCK_OUT, horizon=10, **flags)
    assert not found("barrier-unwatched", {**KNOCK_OUT, "barrier": 60}, horizon=10, **flags)


def test_past_days_say_when_a_touch_within_the_day_would_matter():
    hedged = {**KNOCK_OUT, "barrier": 99.3}, {**SHARES, "quantity": -2000}
    assert [finding.severity for finding in found("barrier-unwatched", *hedged, model="historical")] == ["serious"]
    assert not found("barrier-unwatched", {**KNOCK_OUT, "barrier": 95}, model="historical")
    assert not found("barrier-unwatched", *hedged)


@pytest.mark.parametrize("hold", ["exposure", "quantity"])
def test_a_backtest_settles_on_the_close_that_there_was(hold):
    result = backtest(SHARES, HEDGE, hold=hold)
    record, starts = result.judged[0].record, np.arange(250, 991, 10)
    units = 1000 * (100 / LEVELS["A"][starts] if hold == "exposure" else np.ones(len(starts)))
    assert record.pnl == approx(units * (LEVELS["A"][starts + 10] - LEVELS["A"][starts + 5]))
    assert np.mean(record.var / units / LEVELS["A"][starts]) == approx(2.326 * SIGMA * math.sqrt(5), rel=0.1)


def test_a_backtest_knocks_at_any_close_on_the_way():
    result = backtest(KNOCK_OUT, {**SHARES, "quantity": 0}, confidence=0.55)
    paths = np.lib.stride_tricks.sliding_window_view(LEVELS["A"][250:], 11)[::10]
    touched = paths.min(axis=1) <= 0.98 * paths[:, 0]
    record = result.judged[0].record
    assert (touched & (paths[:, -1] > 0.98 * paths[:, 0])).any()
    assert np.isclose(record.pnl, -result.book.values[0]).tolist() == touched.tolist()
    losses = dict(zip(record.dates.tolist(), record.pnl, strict=True))
    assert result.causes
    for day, cause in result.causes.items():
        assert [sum(share.pnl for share in own) for own in (cause.factors, cause.positions)] == approx(
            [losses[day]] * 2
        )


@pytest.mark.parametrize(("barrier", "missed"), [(95, True), (85, False)])
def test_a_replay_says_what_a_touch_inside_its_period_would_cost(barrier, missed):
    market = market_of({"A": np.array([100, 90, 101, 100.0] * 80)})
    options = {"stress.replay": f"{market.dates[0]}:{market.dates[2]}"}
    desk = Desk(market, Portfolio.of([{**KNOCK_OUT, "barrier": barrier}]))
    result = run_stress(desk, StressRequest.read(for_one_run(options, options)), Job())
    amounts = [finding.amount for finding in result.findings if finding.code == "barrier-unwatched"]
    assert amounts == approx([result.book.values[0] + result.worst.pnl] * missed)


@pytest.mark.parametrize(("expiry", "lost"), [("2d", 1e5 * (0.9 - 0.7)), ("3m", None)])
def test_a_replay_says_what_it_would_lose_once_a_hedge_has_expired(expiry, lost):
    market = market_of({"A": np.array([100, 95, 90, 80, 70.0] * 60 + [100])})
    shares = {"factor": "A", "quantity": 1000}
    book = Portfolio.of([shares, shares | {"type": "future", "quantity": -1000, "expiry": expiry}])
    options = {"stress.replay": f"{market.dates[0]}:{market.dates[4]}"}
    result = run_stress(Desk(market, book), StressRequest.read(for_one_run(options, options)), Job())
    amounts = [finding.amount for finding in result.findings if finding.code == "expiry-ignored"]
    assert result.worst.pnl == approx(0, abs=1e-6) and amounts == approx([lost] if lost else [])
