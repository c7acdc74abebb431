"""Names that follow a proxy, against closed forms and against the same names with series of their own."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from engine.core.errors import InputError
from engine.core.job import Job
from engine.portfolio.proxy_rules import parse_rule, with_rule
from engine.risk.attribution.components import factor_parts
from engine.risk.attribution.diversification import diversification
from engine.risk.attribution.main_run import main_run
from engine.risk.request import RiskRequest
from tests.asking import ask
from tests.desks import CHANGES, PUT, desk_at_100, estimate, options_for, risk
from tests.pricing import book_with, fault, pnl, put_price

Z99, DAILY = norm.ppf(0.99), 0.3 / np.sqrt(252)
RULE = "*=A, beta=1.2, specific=30%"
NAMES = [{"factor": f"N{n}", "value": 1e4, "side": n % 2} for n in range(100)]
HEDGED = [*NAMES, {"factor": "A", "value": -1.2e6, "side": 2}]
SHARE = {"factor": "X", "quantity": 1000, "price": 100}
NORMAL = {"model": "normal", "volatility": "constant", "window": 250, "scenarios": 40_000}


def main_of(desk, **flags):
    return main_run(desk, RiskRequest.read(options_for(RiskRequest.__annotations__.values(), flags)), Job())


@pytest.mark.parametrize(
    "model", ["normal", "filtered", "adaptive", "historical", "riskmetrics", "delta-gamma", "cornish-fisher"]
)
def test_a_hedged_book_keeps_independent_risks(model):
    main = main_of(desk_at_100(*HEDGED), proxy=RULE, model=model, scenarios=40_000)
    got, parts = main.estimate, factor_parts(main, Job())
    assert got.var == approx(Z99 * 1e4 * np.sqrt(100) * DAILY, rel=0.03)
    assert (got.var_parts.sum(), got.es_parts.sum(), parts.var.sum()) == approx((got.var, got.es, got.var))
    assert parts.var[parts.names.index("Specific risk")] == approx(got.var, rel=1e-6)


@pytest.mark.parametrize("flags", [NORMAL, {"model": "delta-normal"}])
def test_variances_add_and_grow_with_the_horizon(flags):
    rows = [*NAMES, {"factor": "A", "value": -1.1e6}]
    variance = 1e5**2 * (np.mean(CHANGES[-250:, 0] ** 2) + DAILY**2)
    got = estimate(desk_at_100(*rows), proxy=RULE, horizon=4, **flags)
    assert got.var == approx(Z99 * np.sqrt(4 * variance), rel=0.03)


def test_rows_of_one_name_share_its_risk():
    flat = [{"factor": "X", "value": 1e6}, {"factor": "x", "value": -1e6}]
    assert estimate(desk_at_100(*flat), proxy=RULE).var == approx(0, abs=1e-6)
    split = [*HEDGED[1:], *[{**NAMES[0], "value": 5e3}] * 2]
    assert estimate(desk_at_100(*split), proxy=RULE).var == approx(estimate(desk_at_100(*HEDGED), proxy=RULE).var)


def test_groups_of_other_names_are_uncorrelated():
    main = main_of(desk := desk_at_100(*NAMES), proxy="*=A, beta=0, specific=30%", **NORMAL)
    found = diversification(desk, main, "side", Job())
    assert found.correlations[0, 1] == approx(0, abs=0.03)
    assert found.alone[:, 0] == approx(main.estimate.var / np.sqrt(2), rel=1e-6)


def test_an_option_is_priced_on_its_own_name():
    book = book_with({**SHARE, "quantity": 0}, {**PUT, "factor": "X"}, proxy=("*=VIX, beta=1.5",))
    assert book.values.sum() == approx(1000 * put_price(100))
    assert pnl(book, VIX=np.log(0.9)) == approx(1000 * (put_price(85) - put_price(100)))


def test_a_short_straddle_loses_on_its_specific_move():
    legs = [{**PUT, "factor": "X", "type": kind, "quantity": -1000, "expiry": "5d"} for kind in ("put", "call")]
    desk = desk_at_100({**SHARE, "quantity": 0}, *legs)
    got = estimate(desk, proxy="*=A, beta=0, specific=30%", ageing="no", **NORMAL)
    levels, years = 100 * np.exp(DAILY * norm.ppf((np.arange(20_000) + 0.5) / 20_000)), 5 / 365
    losses = 1000 * (2 * (put_price(levels, years=years) - put_price(100, years=years)) + levels - 100)
    assert got.var == approx(np.quantile(losses, 0.99), rel=0.04)


def test_a_put_that_expires_tomorrow_does_not_hedge_ten_days():
    desk = desk_at_100(SHARE, {**PUT, "factor": "X", "expiry": "1d"})
    got = estimate(desk, proxy="*=A, beta=0, specific=30%", horizon=10, **NORMAL)
    assert got.var == approx(1e5 * -np.expm1(-Z99 * DAILY * 3), rel=0.06)


def test_a_name_comes_before_a_label_and_that_before_the_rest():
    rows = [
        {"factor": name, "value": 1e3, "sector": s} for name, s in (("P", "Oil"), ("Q", "Oil"), ("R.L", ""), ("S", ""))
    ]
    book = book_with(*rows, proxy=("p=A, beta=2", "Sector:oil=B", "*.L=B, beta=3", "*=C"))
    assert [pnl(book, **{name: np.log(1.1)}) for name in "ABC"] == approx([200, 400, 100])


def test_cash_bonds_and_currency_deals_are_left_alone():
    bond = {"type": "bond", "factor": "UST", "quantity": 100, "expiry": "10y", "coupon": "4.1%"}
    book = book_with({"type": "cash", "quantity": 5}, bond, SHARE, proxy=("*=A",))
    assert pnl(book, A=np.log(0.9)) == approx(-1e4)
    assert "no series 'EURNOK'" in fault({"factor": "EURNOK", "value": 1}, SHARE, proxy=("*=A",))[1]


def test_what_a_proxy_cannot_give_is_asked_for():
    assert "--proxy" in fault(SHARE)[1]
    assert fault({"factor": "X", "quantity": 5}, proxy=("*=A",))[0] == "price"
    assert (
        fault(SHARE, {**PUT, "factor": "X", "barrier": 80, "barrier_type": "down-out"}, proxy=("*=A",))[0] == "barrier"
    )
    for rule, cause in ("*=NOPE", "no series 'NOPE'"), ("*=UST 2Y", "absolute changes"):
        with pytest.raises(InputError, match=cause):
            book_with(SHARE, proxy=(rule,))


@pytest.mark.parametrize("text", ["SPX", "*=", "*=A, beta=x", "*=A, specific=30", "*=A, alpha=1", "*=A, beta=1,2"])
def test_a_rule_that_cannot_be_read(text):
    with pytest.raises(ValueError):
        parse_rule(text)


def test_coverage_is_in_every_report():
    for command in "var", "stress", "backtest":
        document = ask(command, desk_at_100(*HEDGED, {"type": "cash", "quantity": 1e7}), proxy=RULE)
        assert document.figures["coverage"] == {"proxied": approx(1 / 2.2)}
    assert ask("var", desk_at_100(HEDGED[-1])).figures["coverage"] == {"proxied": 0}


def test_specific_risk_that_is_not_given_is_weighed_and_has_a_cure():
    def left_out(rows, rule):
        return [f for f in risk(desk_at_100(*rows), proxy=rule).findings if f.code == "specific-left-out"]

    (finding,) = left_out(HEDGED, "*=A, beta=1.2")
    assert finding.severity == "serious" and finding.amount == approx(Z99 * 1e5 * DAILY, rel=0.01)
    assert with_rule("*=A, beta=1.2", finding.remedies[0].text) == RULE
    assert left_out(NAMES, "*=A")[0].severity != "serious" and not left_out(HEDGED, "*=A, specific=0")


def test_a_book_alone_keeps_what_the_other_rows_say():
    rows = [{**SHARE, "sector": "Oil", "book": "Shares"}, {**PUT, "factor": "X", "book": "Options"}]
    rows += [{"factor": "B", "weight": 0.5, "book": "Small"}, {"factor": "C", "weight": 99.5, "book": "Shares"}]
    main = main_of(desk := desk_at_100(*rows), proxy="sector:Oil=A", nav="1m", model="delta-normal")
    found = diversification(desk, main, "book", Job())
    twins = [PUT], [{"factor": "B", "value": 5000}]
    alone = [estimate(desk_at_100(*twin), model="delta-normal").var for twin in twins]
    assert [found.alone[found.names.index(name), 0] for name in ("Options", "Small")] == approx(alone)


def test_a_shock_to_a_proxied_name_points_to_its_proxy():
    with pytest.raises(InputError, match="follows a proxy"):
        ask("stress", desk_at_100(SHARE), proxy=RULE, shock="x=-10%")
