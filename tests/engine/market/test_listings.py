"""A new listing's filled past, against the history that was cut from it."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.market.history import prepare_history
from engine.market.market import SeriesInfo
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from tests.asking import ask
from tests.desks import estimate, levels_from, market_of, risk, said

INDEX, OTHER, OWN, CLASS = np.random.default_rng(4).normal(0, 0.01, (4, 1200))
NEW = 1.4 * INDEX + 1.2 * OWN
NORMAL = {"model": "delta-normal", "window": 1000}


def market(days, name="NEW", **more):
    levels = {"INDEX": levels_from(INDEX), "OTHER": levels_from(OTHER), name: levels_from(NEW), **more}
    levels[name][: -days - 1] = np.nan
    return market_of(levels)


def desk(days, **values):
    return Desk(market(days), Portfolio.of({"factor": name, "value": value} for name, value in values.items()))


@pytest.mark.parametrize("hedge", [0, -1.4e6])
def test_it_keeps_its_beta_and_its_own_risk(hedge):
    whole, short = (estimate(desk(days, NEW=1e6, INDEX=hedge), **NORMAL).var for days in (1200, 120))
    assert short == approx(whole, rel=0.12)


def test_its_real_days_stand_and_the_beta_is_that_of_least_squares():
    history = prepare_history(market(120), ["NEW"], likenesses={})
    assert history.today == 1200 and history.changes[-120:, 0] == approx(NEW[-120:])
    beta = np.linalg.lstsq(INDEX[-120:, None], NEW[-120:])[0][0]
    assert f"beta of {beta:.2f} to INDEX" in said(history.findings)
    assert np.std(history.changes[:-120, 0] - beta * INDEX[:-120]) == approx(
        np.std((NEW - beta * INDEX)[-120:]), rel=0.01
    )


def test_nothing_after_the_valuation_date_is_seen():
    seen = market(120)
    changed = replace(seen, values=np.where(np.arange(1201)[:, None] > 1150, seen.values**1.1, seen.values))
    first, second = (prepare_history(m, ["NEW"], seen.dates[1150].item(), likenesses={}) for m in (seen, changed))
    assert first.changes == approx(second.changes)


@pytest.mark.parametrize("days", [0, 3])
def test_one_listed_days_ago_is_given_a_wide_risk_and_a_serious_finding(days):
    result = risk(desk(days, NEW=1e6), **NORMAL)
    assert result.runs[0].estimates[0].var > 2.3e6 * 0.5 / np.sqrt(252)
    assert {f.code: f.severity for f in result.findings}["past-filled"] == "serious"


def test_a_small_holding_stops_nothing_and_counts_as_proxied():
    document = ask("var", desk(60, NEW=1e4, OTHER=99e4))
    assert document.figures["coverage"]["proxied"] == approx(0.01)
    assert not any(finding.stands for finding in document.findings)


def test_two_classes_of_one_company_still_hedge():
    twin = levels_from(NEW + 0.05 * CLASS)
    twin[:-121] = np.nan
    book = Portfolio.of([{"factor": "NEW", "value": 1e6}, {"factor": "NEW B", "value": -1e6}])
    assert estimate(Desk(market(120, **{"NEW B": twin}), book), **NORMAL).var == approx(2.326e6 * 0.0005, rel=0.2)


def test_the_user_may_name_what_it_follows():
    assert "beta of 0.50 to OTHER" in said(risk(desk(120, NEW=1e6), proxy="NEW=OTHER, beta=0.5").findings)


def test_a_listing_given_as_returns():
    values = np.column_stack([np.expm1(INDEX), np.where(np.arange(1200) < 1080, np.nan, np.expm1(NEW))]) * 100
    returns = market_of(dict(zip(("INDEX", "NEW"), values.T, strict=True)))
    returns = replace(returns, series=tuple(SeriesInfo(name, "simple", 0.01) for name in returns.names))
    history = prepare_history(returns, ["NEW"], changes="log", likenesses={})
    assert history.changes[-120:, 0] == approx(NEW[-120:]) and history.changes.std() == approx(NEW.std(), rel=0.12)


def test_a_currency_is_not_made_up():
    with pytest.raises(InputError, match="EURUSD starts on"):
        prepare_history(market(120, "EURUSD"), ["EURUSD", "INDEX"], likenesses={}).check_window(None)


def test_a_backtest_says_that_filled_days_test_nothing():
    findings = ask("backtest", desk(120, NEW=1e6), model="riskmetrics").findings
    assert any(finding.stands and "test nothing" in finding.message for finding in findings)


def test_the_first_edition_refused_it():
    with as_in_edition(1), pytest.raises(InputError, match="NEW starts on"):
        risk(desk(120, NEW=1e6, INDEX=1))


def test_an_older_series_that_is_not_held_lengthens_nothing():
    two_years = levels_from(OTHER + INDEX)
    two_years[:-501] = np.nan
    assert not prepare_history(market(500), ["NEW"], likenesses={}).listings
    history = prepare_history(market(120, MID=two_years), ["MID", "NEW"], likenesses={})
    assert history.today == 500 and [each.name for each in history.listings] == ["NEW"]
    assert history.check_window(1000)[0].code == "window-not-filled"


def test_a_replay_from_before_its_listing_moves_it_by_its_beta():
    held, beta = desk(120, NEW=1e6), np.linalg.lstsq(INDEX[-120:, None], NEW[-120:])[0][0]
    (got,) = ask("stress", held, replay=f"{held.market.dates[10]}:{held.market.dates[30]}").figures["results"]
    assert got["pnl"] == approx(1e6 * np.expm1(beta * INDEX[10:30].sum()))
