"""Each currency is one factor. Expected figures are worked out here from the rates themselves."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.analyses.catalogue import TOPICS, studies
from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.market.remedies import apply_remedies, parse_remedy
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from tests.asking import ask
from tests.desks import CHANGES, ending_at, estimate, market_of, risk

EURO, POUND, YEN = (ending_at(level, own[-600:] / 2) for level, own in zip((1.1, 1.3, 1 / 150), CHANGES.T, strict=True))
DOLLARS = {"USD": np.ones(601), "EUR": EURO, "GBP": POUND, "JPY": YEN}
TRIANGLE = "EURUSD", "USDJPY", "EURJPY"
CALL = {"type": "call", "factor": "EURJPY", "quantity": 1e6, "strike": 165, "expiry": "3m", "volatility": "9%"}
YEN_CASH = {"type": "cash", "currency": "JPY", "quantity": 1.5e8}


def desk(pairs, *positions, **further):
    return Desk(market_of({p: DOLLARS[p[:3]] / DOLLARS[p[3:]] for p in pairs} | further), Portfolio.of(positions))


def forward(pair, quantity, expiry="7d"):
    return {"type": "forward", "factor": pair, "quantity": quantity, "strike": "ATM", "expiry": expiry}


def closed(expiry="7d"):
    return desk(TRIANGLE, *(forward(p, q, expiry) for p, q in zip(TRIANGLE, (-1e8, -1.1e8, 1e8), strict=True)))


def found(document, code):
    return [finding for finding in document.findings if finding.code == code]


def stressed(own, *shocks, **flags):
    return ask("stress", own, base="USD", shock=list(shocks), **flags)


def pnl(document):
    return document.figures["results"][0]["pnl"]


@pytest.mark.parametrize("model", ["filtered", "mixture-copula", "t-copula", "delta-gamma", "cornish-fisher"])
@pytest.mark.parametrize("horizon", [1, 10])
def test_a_closed_triangle_has_no_risk(model, horizon):
    assert abs(estimate(closed(), base="USD", model=model, horizon=horizon, scenarios=2000).var) < 1


def test_the_first_edition_saw_risk_in_it():
    with as_in_edition(1) as withheld:
        assert estimate(closed("1m"), base="USD").var > 1e4
    assert "one-factor-a-currency" in {correction.name for correction in withheld}


@pytest.mark.parametrize("changes", ["log", "simple"])
@pytest.mark.parametrize("revaluation", ["grid", "full"])
def test_a_forward_on_a_cross_makes_what_its_two_currencies_did(changes, revaluation):
    euro, yen = (rates[1:] / rates[:-1] for rates in (EURO, YEN))
    right = -np.quantile(1.1e6 * (euro - yen)[-250:], 0.01, method="weibull")
    flags = {"base": "USD", "model": "historical", "changes": changes, "revaluation": revaluation}
    assert estimate(desk(TRIANGLE, forward("EURJPY", 1e6)), **flags).var == approx(right, rel=1e-9)


@pytest.mark.parametrize("terms", [{}, {"style": "american"}, {"barrier": 163, "barrier_type": "down-out"}])
def test_an_option_on_a_cross_is_priced_as_if_the_cross_were_a_factor(terms):
    """On past days as they were, the first edition's way is exact too."""
    own, flags = desk(TRIANGLE, CALL | terms), {"base": "USD", "model": "historical"}
    with as_in_edition(1):
        plain = estimate(own, **flags).var
    assert estimate(own, **flags).var == approx(plain, rel=1e-4)


def test_a_barrier_on_a_cross_is_watched_along_the_path():
    """A knock-in and its knock-out make a plain option, and with a dollar as good as fixed the cross is the euro."""
    legs = [CALL | {"barrier": 162, "barrier_type": kind, "expiry": "9d"} for kind in ("down-in", "down-out")]
    flags = {"base": "USD", "horizon": 10, "model": "normal", "scenarios": 4000}
    plain = estimate(desk(TRIANGLE, CALL | {"expiry": "9d"}), **flags)
    assert estimate(desk(TRIANGLE, *legs), **flags).es == approx(plain.es, rel=1e-3)
    short = [legs[1] | {"quantity": -1e6}]
    pegged = {"EURJPY": 150 * EURO, "USDJPY": 150 + 1e-9 * POUND}
    in_dollars = short[0] | {"factor": "EURUSD", "strike": 1.1, "barrier": 1.08}
    right = estimate(desk(["EURUSD"], in_dollars), **flags | {"scenarios": 20000}).var
    assert estimate(desk([], *short, **pegged), **flags | {"scenarios": 20000}).var == approx(right, rel=0.06)


def test_a_backtest_of_a_cross_has_the_pnl_of_its_rates():
    own, flags = desk(TRIANGLE, CALL, forward("EURUSD", 1e5, "1m")), {"base": "USD", "model": "historical"}
    with as_in_edition(1):
        (plain,) = ask("backtest", own, **flags).figures["results"]
    (ours,) = ask("backtest", own, **flags).figures["results"]
    assert ours["exceptions"] == plain["exceptions"]
    assert ours["quantile_loss"] == approx(plain["quantile_loss"], rel=1e-4)


def test_a_shock_to_a_cross_moves_its_first_currency():
    document = stressed(desk(TRIANGLE, forward("EURJPY", 1e6)), "EURJPY=-10%")
    assert pnl(document) == approx(-110_000) and not found(document, "shock-moves-nothing")
    assert "moves EUR against USD" in found(document, "cross-shocked")[0].message


def test_a_shock_to_a_cross_and_a_leg_settles_the_other_leg():
    document = stressed(desk(TRIANGLE, forward("EURJPY", 1e6)), "EURJPY=-10%", "EURUSD=0%")
    assert pnl(document) == approx(1.1e6 - 1.1e6 / 0.9)


def test_a_cross_keeps_its_shock_when_others_follow():
    document = stressed(desk(TRIANGLE, forward("EURJPY", 1e6)), "EURJPY=-10%", others="follow")
    changes = document.figures["results"][0]["changes"]
    assert changes["EURJPY"] == approx(np.log(0.9))
    assert pnl(document) == approx(-110_000 * np.exp(-changes["USDJPY"]))


def test_shocks_that_cannot_all_happen_are_told():
    document = stressed(closed(), "EURUSD=-10%", "USDJPY=-10%", "EURJPY=+5%")
    assert pnl(document) == approx(0, abs=1e-3) and found(document, "shocks-contradict")[0].severity == "serious"


def test_a_currency_quoted_through_another_is_shocked_through_its_own_pair():
    own = desk(["EURUSD", "EURJPY"], YEN_CASH)
    assert pnl(stressed(own, "EURJPY=+25%")) == pnl(stressed(own, "USDJPY=+25%")) == approx(-200_000)
    assert pnl(stressed(own, "EURJPY=+25%", "EURUSD=+25%")) == approx(0, abs=1e-6)
    assert found(stressed(own, "EURUSD=+25%"), "shock-moves-nothing")


@pytest.mark.parametrize(("pair", "used"), [("EURJPY", 1.1e6), ("EURUSD", 1.1e6), ("USDJPY", 1.1e6)])
def test_a_limit_on_a_pair_sees_its_currency(pair, used):
    document = ask("var", desk(TRIANGLE, forward("EURJPY", 1e6)), base="USD", limit=f"exposure:{pair}=1m")
    assert document.figures["limits"][0]["used"] == approx(used, rel=1e-6)


def test_two_series_of_one_pair_keep_their_difference():
    own = desk(["EURUSD"], forward("EURUSD", 1e6), forward("EUR/USD=X", -1e6), **{"EUR/USD=X": EURO * POUND / 1.3})
    assert estimate(own, base="USD").var > 1000


@pytest.mark.parametrize("topic", ["portfolio", "simulation", "stress"])
def test_studies_take_crosses_and_routes(topic):
    own = desk(["EURUSD", "EURJPY", "EURGBP"], CALL, YEN_CASH, forward("EURGBP", 1e6, "1m"))
    assert topic in TOPICS
    for study in studies(topic):
        names = {setting.name for group in study.groups for setting in group.settings()}
        flags = {"base": "USD", "scenarios": 1000, "factor": "EURJPY"}
        try:
            assert ask(study.name, own, **{name: text for name, text in flags.items() if name in names}).sections
        except InputError as error:
            assert " via " not in str(error) and "EURJPY" not in str(error), study.name


def test_a_pair_named_backwards_is_found_and_cured():
    own = desk(["EURUSD", "EURGBP"], {"type": "cash", "currency": "GBP", "quantity": 1e6}, USDGBP=POUND)
    (finding,) = found(risk(own, base="USD"), "pair-backwards")
    assert finding.severity == "serious" and finding.subjects == ("USDGBP",)
    for cure in finding.remedies:
        result = risk(
            replace(own, market=apply_remedies(own.market, [parse_remedy(cure.text, own.market)])), base="USD"
        )
        assert result.book.values.sum() == approx(1.3e6) and not found(result, "pair-backwards")


def test_yen_named_backwards_need_no_triangle():
    assert found(risk(desk([], YEN_CASH, JPYUSD=1 / YEN), base="USD"), "pair-backwards")[0].severity == "serious"


def test_a_backwards_pair_that_the_book_does_not_use_is_left_alone():
    own = desk(["EURUSD", "GBPUSD"], {"type": "cash", "currency": "GBP", "quantity": 1e6}, GBPEUR=EURO / POUND)
    assert {finding.severity for finding in risk(own, base="USD").findings} <= {"note"}


@pytest.mark.parametrize("error", [100.0, np.r_[np.ones(600), 1.2], np.exp(0.01 * np.sin(np.arange(601) * 2.0))])
def test_a_cross_that_contradicts_its_legs(error):
    """Other units, a bad last price, and another hour of the day."""
    own = desk(TRIANGLE[:2], forward("EURJPY", 1e6), forward("EURUSD", 1e4), EURJPY=EURO / YEN * error)
    assert [finding.severity for finding in found(risk(own, base="USD"), "triangle-open")] == ["serious"]


def test_rounded_rates_close_their_triangle():
    own = replace(closed(), market=replace(closed().market, values=closed().market.values.round(4)))
    result = risk(own, base="USD")
    assert abs(result.runs[0].estimates[0].var) < 1 and not found(result, "triangle-open")


def test_a_base_taken_from_one_row_is_asked_about():
    own = desk(["EURUSD"], {"factor": "A", "quantity": 1e3}, YEN_CASH | {"currency": "EUR"}, A=POUND)
    (finding,) = found(risk(own), "base-from-rows")
    assert finding.severity == "serious" and [cure.text for cure in finding.remedies] == ["EUR", "USD"]
    assert not found(risk(own, base="USD"), "base-from-rows")


@pytest.mark.parametrize(("base", "pairs"), [("USD", []), ("GBP", []), ("USD", ["EURUSD", "EURJPY"])])
def test_a_rate_for_a_hundred_yen_is_given_away_by_its_level(base, pairs):
    rate = YEN / DOLLARS[base]
    own = desk(pairs, YEN_CASH, **{f"JPY{base}": 100 * rate})
    (finding,) = [each for each in risk(own, base=base).findings if each.stands]
    market = apply_remedies(own.market, [parse_remedy(finding.remedies[0].text, own.market)])
    cured = risk(replace(own, market=market), base=base)
    assert finding.code == "lot-unclear" and not any(each.stands for each in cured.findings)
    assert cured.book.values.sum() == approx(1.5e8 * rate[-1])


@pytest.mark.parametrize(("second", "doubted"), [("", True), ("USD", True), ("JPY", False)])
def test_one_series_in_two_currencies(second, doubted):
    rows = [{"factor": "A", "quantity": 1e4, "currency": currency} for currency in ("JPY", second)]
    findings = found(risk(desk(["USDJPY"], *rows, A=3e4 * POUND), base="USD"), "two-currencies")
    assert [each.severity for each in findings] == ["serious"] * doubted
    assert [cure.text for each in findings for cure in each.remedies] == ["series:A=currency=JPY"] * (second == "")
