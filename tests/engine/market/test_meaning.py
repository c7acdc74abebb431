"""A series is what the user says, else what its file says, else a guess. Each use of it follows from that."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fractile
from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.core.job import Job
from engine.market.remedies import apply_remedies, parse_remedy
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.project.importing import map_names
from engine.project.keywords import run_keywords
from engine.project.project import Inputs
from engine.project.storage import load_project
from engine.risk.desk import Desk
from engine.risk.prepare import priced_book
from tests.asking import ask
from tests.desks import CHANGES, desk_at_100, ending_at, flat_curve, market_of, risk, weekdays
from tests.files import read
from tests.pricing import bond_price

WALK = ending_at(1, CHANGES[:, 0])
DAYS = weekdays(len(WALK))
BOND = {"type": "bond", "factor": "UST", "quantity": 1e6, "expiry": "10y", "coupon": "4%"}


def mended(desk, *texts):
    return replace(desk, market=apply_remedies(desk.market, [parse_remedy(text, desk.market) for text in texts]))


def stress(desk, **flags):
    document = ask("stress", desk, **flags)
    return document.figures["results"][0]["pnl"], [f.code for f in document.findings if f.severity == "serious"]


def valued(desk, **flags):
    figures = ask("var", desk, model="historical", **flags).figures
    return figures["value"], figures["results"][0]["var"]


def codes(desk, **flags):
    return {f.code: f.severity for f in ask("var", desk, model="historical", **flags).findings}


def spread_desk(level, delta):
    row = {"type": "sensitivity", "factor": "ACME CDS 5Y", "delta": delta}
    return Desk(market_of({"ACME CDS 5Y": level * WALK}), Portfolio.of([row]))


@pytest.mark.parametrize("basis_point", [1, 0.01, 0.0001])
def test_a_basis_point_is_the_same_in_every_unit(basis_point):
    desk = spread_desk(120 * basis_point, -4500 / basis_point)
    assert stress(desk, shock="ACME CDS 5Y=+100bp") == (approx(-450_000), [])
    assert stress(desk, shock="credit=+100bp")[0] == approx(-450_000)


def test_the_first_edition_keeps_its_basis_point():
    with as_in_edition(1) as withheld:
        assert stress(spread_desk(120, -4500), shock="ACME CDS 5Y=+100bp")[0] == approx(-4500)
    assert "basis-point-in-own-unit" in [correction.name for correction in withheld]


def test_a_spread_that_fits_two_units_is_asked_about():
    desk = spread_desk(10 / np.median(WALK), -4500)
    assert stress(desk, shock="ACME CDS 5Y=+1bp")[1] == ["unit-unclear"]
    assert stress(mended(desk, "series:* CDS *=unit=bp"), shock="ACME CDS 5Y=+1bp") == (approx(-4500), [])


@pytest.mark.parametrize("scale", [0.01, 100])
def test_a_curve_prices_the_same_in_every_unit(scale):
    desk = desk_at_100(BOND, **{name: scale * levels for name, levels in flat_curve().items()})
    assert valued(desk) == approx(valued(desk_at_100(BOND, **flat_curve())))
    assert stress(desk, shock="UST=+100bp")[0] == approx(1e6 * (bond_price(0.04, 0.05, 10) - 1), rel=1e-3)
    rescaled = mended(desk, *(f"scale:{name}={1 / scale}" for name in flat_curve()))
    assert valued(rescaled) == approx(valued(desk))


def test_a_class_moves_its_members_and_a_series_of_that_name_comes_first():
    rows = [{"factor": name, "value": 1e6} for name in ("A", "B", "GOLD")]
    desk = desk_at_100(*rows, GOLD=100 * WALK)
    assert stress(desk, shock="equity=-20%")[0] == approx(-4e5)
    assert stress(mended(desk, "series:B=class=commodity"), shock="commodity=-10%")[0] == approx(-2e5)
    assert stress(desk_at_100(*rows[:2], equity=WALK), shock="equity=-20%")[0] == 0


def test_only_holdings_that_would_follow_are_said_to_stay_still():
    rows = [{"factor": "A", "value": -4e6}, {"factor": "X", "value": 1e7}]
    noise = 0.005 * np.random.default_rng(1).standard_normal(len(CHANGES))
    linked, apart = (desk_at_100(*rows, X=ending_at(100, beta * CHANGES[:, 0] + noise)) for beta in (1, 0))
    assert stress(linked, shock="A=-20%") == (approx(8e5), ["holdings-left-still"])
    assert stress(linked, shock="A=-20%", others="follow")[1] == stress(apart, shock="A=-20%")[1] == []


@pytest.mark.parametrize("fault", [0.0, -37.0])
def test_one_bad_day_leaves_a_replay_relative(fault):
    levels = 100 * WALK
    levels[100] = fault
    desk = Desk(market_of({"X": levels}), Portfolio.of([{"factor": "X", "value": 1e6}]))
    assert stress(desk, replay=f"{DAYS[300]}:{DAYS[400]}")[0] == approx(1e6 * (WALK[400] / WALK[300] - 1))


def test_a_zero_today_is_serious():
    desk = Desk(market_of({"X": np.r_[100 * WALK[:-1], 0]}), Portfolio.of([{"factor": "X", "quantity": 10}]))
    assert codes(desk)["zero-today"] == "serious"


def shares_of(frame, **size):
    market = read(frame.to_csv(index_label="Date"), name="X.csv")
    return Desk(market, Portfolio.of([{"factor": "X", **size}]))


@pytest.mark.parametrize("ticker", [{}, {"Ticker": "X"}])
def test_shares_are_valued_at_the_close_and_move_as_the_adjusted_close(ticker):
    adjusted = 50 * WALK * 0.98 ** (np.arange(len(WALK))[::-1] // 63)
    frame = pd.DataFrame(ticker | {"Close": 50 * WALK, "Adj Close": adjusted}, DAYS)
    value, var = valued(shares_of(frame, quantity=100), as_of=DAYS[400])
    only_adjusted = frame.drop(columns="Close")
    assert value == approx(5000 * WALK[400])
    assert var == approx(valued(shares_of(only_adjusted, value=value), as_of=DAYS[400])[1])
    assert "adjusted-in-the-past" in codes(shares_of(only_adjusted, quantity=100), as_of=DAYS[400])
    assert "adjusted-in-the-past" not in codes(shares_of(only_adjusted, quantity=100))


def test_a_share_count_on_returns_is_serious():
    frame = pd.DataFrame({"X": CHANGES[:, 0]}, DAYS[1:])
    assert codes(shares_of(frame, quantity=100))["quantity-of-an-index"] == "serious"
    assert "quantity-of-an-index" not in codes(shares_of(frame, value=100))


def test_a_preferred_share_is_neither_priced_nor_mapped_as_the_company():
    book = Portfolio.of([{"factor": name, "quantity": 1} for name in ("TPC", "TpC", "tpc")])
    with pytest.raises(InputError, match="no series 'TpC'"):
        risk(Desk(market_of({"TPC": WALK}), book))
    assert list(map_names(Inputs(portfolio=book), {"TpC": "T-PC"}).portfolio.cells("factor"))[:2] == ["TPC", "T-PC"]


def test_a_series_currency_is_that_of_positions_that_name_none():
    def desk(**currency):
        rows = {"factor": "A", "quantity": 100, **currency}, BOND | currency
        return desk_at_100(*rows, EURUSD=ending_at(1.25, CHANGES[:, 1] / 2), **flat_curve())

    said = "series:A=currency=EUR", "series:UST=currency=EUR"
    assert valued(mended(desk(), *said), base="USD") == approx(valued(desk(currency="EUR"), base="USD"))
    with pytest.raises(InputError, match="priced in EUR, not USD"):
        valued(mended(desk(currency="USD"), *said))


def test_a_series_said_to_trade_on_weekdays_loses_its_weekends():
    every_day = DAYS[0] + np.arange(len(WALK))
    desk = Desk(market_of({"X": WALK}, every_day), Portfolio.of([{"factor": "X", "value": 1}]))
    history = priced_book(mended(desk, "series:X=calendar=weekdays"), Valuation(), Job()).history
    assert history.week == 5 and history.dates.tolist() == every_day[np.is_busday(every_day)].tolist()
    with pytest.raises(InputError, match="no values at weekends"):
        mended(desk_at_100(), "series:A=calendar=every-day")


def test_python_says_what_a_series_is_and_the_project_keeps_the_latest_word(tmp_path):
    path, market = tmp_path / "desk.fractile", pd.DataFrame({"S": 10 * WALK}, pd.DatetimeIndex(DAYS))
    book = pd.DataFrame([{"type": "sensitivity", "factor": "S", "delta": -1.0}])

    def pnl(**keywords):
        return run_keywords("stress", {"shock": "S=+100bp", "save": path, **keywords}).performed.document.figures[
            "results"
        ][0]["pnl"]

    assert pnl(market=market, portfolio=book, series="S: unit=percent, class=credit") == approx(-1)
    assert pnl(project=path) == approx(-1)
    earlier, path = path, tmp_path / "later.fractile"
    assert pnl(project=earlier, series="S: unit=bp") == pnl(project=path) == approx(-100)
    assert [str(each) for each in load_project(path).inputs.remedies] == ["series:S=class=credit", "series:S=unit=bp"]
    shown = fractile.open_project(path).series.loc["S"]
    assert (shown["class"], shown["unit"], shown["guessed"]) == ("credit", "bp", ["changes"])
    with pytest.raises(fractile.InputError, match="choose the unit from"):
        pnl(project=path, series="S: unit=furlongs")
