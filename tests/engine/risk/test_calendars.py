"""Weekends, holidays, closing hours and time zones."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.core.corrections import as_in_edition
from engine.market.closes import synchronised
from engine.market.history import prepare_history
from engine.market.market import join_markets
from engine.market.remedies import apply_remedies, parse_remedy
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from tests.asking import ask
from tests.desks import estimate, levels_from, market_of, risk, weekdays

DAYS = 1200
WEEKDAYS = weekdays(DAYS + 1)
EVERY_DAY = np.arange(WEEKDAYS[0], WEEKDAYS[-1] + 1)
Z_99 = 2.3263479
NORMAL = {"model": "delta-normal", "window": 1000}


def noise(seed, deviation, days=DAYS):
    return np.random.default_rng(seed).normal(0, deviation, days)


def desk(markets, **values):
    return Desk(join_markets(markets), Portfolio.of([{"factor": n, "value": v} for n, v in values.items()]))


def remedied(own, text):
    return replace(own, market=apply_remedies(own.market, [parse_remedy(text, own.market)]))


def found(result, code):
    return [finding for finding in result.findings if finding.code == code]


SHARE = market_of({"SHARE": levels_from(noise(1, 0.01))})
COIN = market_of({"COIN": levels_from(noise(2, 0.03, len(EVERY_DAY) - 1))}, EVERY_DAY)
OF_THE_SHARE = Z_99 * 1e7 * np.sqrt(np.square(noise(1, 0.01)[-1000:]).mean())


def test_a_dollar_of_coin_adds_no_weekends():
    own = desk([SHARE, COIN], SHARE=1e7, COIN=1)
    assert estimate(own, **NORMAL).var == approx(OF_THE_SHARE, rel=1e-5)
    with as_in_edition(1):
        assert estimate(own, **NORMAL).var < 0.9 * OF_THE_SHARE


def test_a_weekend_move_counts_on_monday():
    history = prepare_history(join_markets([SHARE, COIN]), ["SHARE", "COIN"])
    assert history.changes[4, 1] == approx(noise(2, 0.03, 7)[4:].sum())


def test_a_book_of_coins_keeps_its_weekends_and_ages_a_day_a_day():
    """A forward with a yield and no interest gains only as its term runs down."""
    still = market_of({"COIN": 100 + 1e-9 * noise(3, 1, len(EVERY_DAY))}, EVERY_DAY)
    forward = {
        "type": "forward",
        "factor": "COIN",
        "quantity": 1,
        "strike": 100,
        "expiry": "365d",
        "dividend_yield": 0.1,
    }
    result = risk(Desk(still, Portfolio.of([forward])), model="historical", horizon=10, scenarios=1000)
    assert result.book.history.days_in_year == 365
    assert -result.runs[0].estimates[0].var == approx(100 * (np.exp(-0.1 * 355 / 365) - np.exp(-0.1)), rel=1e-5)


def test_an_option_on_a_coin_takes_the_volatility_of_365_days():
    steady = market_of({"COIN": levels_from(np.resize([0.03, -0.03], len(EVERY_DAY) - 1))}, EVERY_DAY)
    call = {"type": "call", "factor": "COIN", "quantity": 1, "strike": "ATM", "expiry": "90d"}
    blank, given = (Desk(steady, Portfolio.of([call | v])) for v in ({}, {"volatility": 0.03 * 365**0.5}))
    assert risk(blank, **NORMAL).book.values == approx(risk(given, **NORMAL).book.values)


def test_a_dollar_of_coin_adds_no_weekends_to_searches_of_the_past():
    desks = desk([SHARE], SHARE=1e7), desk([SHARE, COIN], SHARE=1e7, COIN=1)
    alone, both = ([each["pnl"] for each in ask("stress", own, replay="worst").figures["results"]] for own in desks)
    assert both == approx(alone, rel=1e-5)


def test_the_user_can_say_that_a_series_keeps_to_weekdays():
    own = remedied(desk([COIN], COIN=1), "series:COIN=calendar=weekdays")
    assert (risk(own, **NORMAL).book.history.dates == WEEKDAYS).all()


def hedge_with_holidays():
    levels = {name: levels_from(noise(1, 0.012) + noise(seed, 0.0005)) for seed, name in ((2, "HERE"), (3, "THERE"))}
    levels["HERE"][7:-5:25] = levels["THERE"][19:-5:25] = np.nan
    return levels


def test_a_hedge_across_holidays_is_noticed_and_cured():
    levels = hedge_with_holidays()
    own = desk([market_of(levels)], HERE=1e7, THERE=-1e7)
    (finding,) = found(risk(own, model="historical"), "holidays-differ")
    both = ~np.isnan(levels["HERE"] + levels["THERE"])
    here, there = (series[both][1:] / series[both][:-1] for series in levels.values())
    cured = risk(own, model="historical", calendar=finding.remedies[0].text)
    assert finding.severity == "serious" and not found(cured, "holidays-differ")
    assert cured.runs[0].estimates[0].var == approx(-np.quantile(1e7 * (here - there)[-250:], 0.01, method="weibull"))


def test_holidays_do_not_alarm_a_long_book():
    result = risk(desk([market_of(hedge_with_holidays())], HERE=1e7, THERE=1e7))
    assert all(finding.severity != "serious" for finding in result.findings)


def two_time_zones():
    news = noise(1, 0.01, DAYS + 1)
    return news[1:] + noise(2, 0.002), 0.3 * news[1:] + 0.7 * news[:-1] + noise(3, 0.002)


@pytest.mark.parametrize("sign", [1, -1])
def test_synchronised_closes_give_the_risk_of_ten_days(sign):
    """At one hour both series would have each day's news, which the long book holds twice and the hedge not at all."""
    west, east = two_time_zones()
    own = desk([market_of({"WEST": levels_from(west), "EAST": levels_from(east)})], WEST=1e7, EAST=sign * 1e7)
    right = Z_99 * 1e7 * np.sqrt(10 * ((1 + sign) * 0.01) ** 2 + 20 * 0.002**2)
    before, after = (risk(own, horizon=10, closes=closes, **NORMAL) for closes in ("quoted", "synchronised"))
    (finding,) = found(before, "closes-differ")
    assert finding.severity == "serious" and finding.subjects == ("EAST",) and not found(after, "closes-differ")
    errors = [abs(result.runs[0].estimates[0].var / right - 1) for result in (before, after)]
    assert errors[0] > 0.2 and errors[1] < 0.07
    assert after.book.values == approx(before.book.values)


def test_synchronising_sees_nothing_of_the_future():
    levels = np.column_stack([levels_from(changes) for changes in two_time_zones()])
    whole, part = (np.diff(np.log(synchronised(own, np.array(["log"] * 2))), axis=0) for own in (levels, levels[:700]))
    assert whole[:699] == approx(part)


@pytest.mark.parametrize("summer_only", [False, True])
def test_dates_a_day_early_are_noticed_and_cured(summer_only):
    here, there = (
        {name: levels_from(noise(1, 0.01) + noise(seed, 0.002))} for seed, name in ((2, "HERE"), (3, "THERE"))
    )
    early = (np.arange(DAYS + 1) // 5 % 52 < 30) | (not summer_only)
    sound, shifted = (
        desk([market_of(here), market_of(there, WEEKDAYS - out)], HERE=1e7, THERE=-1e7) for out in (0, early * 1)
    )
    (finding,) = found(risk(shifted), "dates-a-day-out")
    assert finding.severity == "serious"
    assert estimate(remedied(shifted, finding.remedies[0].text)).var == approx(estimate(sound).var)


def test_a_market_that_does_trade_from_sunday_is_not_accused():
    days = np.union1d(WEEKDAYS, WEEKDAYS - 1)
    news = levels_from(noise(1, 0.01, len(days) - 1))
    markets = [market_of({name: news[np.isin(days, own)]}, own) for name, own in (("A", WEEKDAYS), ("B", WEEKDAYS - 1))]
    assert not found(risk(desk(markets, A=1e7, B=1e7)), "dates-a-day-out")
