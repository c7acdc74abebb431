from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from engine.core.codec import decode, encode
from engine.core.errors import InputError
from engine.documents.blocks import all_leaves
from engine.market.risk_table import RiskTable
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from engine.risk.stress.request import StressRequest
from tests.asking import ask
from tests.desks import CHANGES, PUT, covariance, desk_at_100, ending_at, flat_curve, mixed_desk
from tests.pricing import bond_price, put_price

VALUES = np.array([3e6, -1e6])
ROWS = [{"factor": "A", "value": 3e6}, {"factor": "B", "value": -1e6}]
DESK = desk_at_100(*ROWS, **flat_curve())
DATES, LEVELS = DESK.market.dates, DESK.market.values[:, :2]
BOND = {"type": "bond", "factor": "UST", "quantity": 1e6, "expiry": "10y", "coupon": "4%"}


def pnl(desk, **flags):
    (result,) = ask("stress", desk, **flags).figures["results"]
    return result["pnl"]


def with_gap(rows, column=1):
    values = DESK.market.values.copy()
    values[rows, column] = np.nan
    return replace(DESK, market=replace(DESK.market, values=values))


def replayed(first, last):
    return VALUES @ (LEVELS[last] / LEVELS[first] - 1)


@pytest.mark.parametrize("changes", ["log", "simple"])
def test_shocks_make_one_scenario(changes):
    assert pnl(DESK, shock=["a=-10%", "B=+5pt"], changes=changes) == approx(-3e5 - 5e4)


def test_an_option_is_repriced_with_no_ageing():
    desk = desk_at_100(PUT)
    assert pnl(desk, shock=["A=-10%", "volatility=+5pt"]) == approx(1000 * (put_price(90, 0.25) - put_price(100)))
    assert pnl(desk, shock="volatility:A=+50%") == approx(1000 * (put_price(100, 0.3) - put_price(100)))
    assert pnl(desk, shock="volatility:B=+50%") == 0


@pytest.mark.parametrize("level", [20, 0.2])
def test_a_point_is_the_same_in_an_implied_series_of_any_scale(level):
    desk = desk_at_100({**PUT, "volatility": "IV"}, PUT, IV=ending_at(level, CHANGES[:, 2] / 3))
    assert pnl(desk, shock="volatility=+5pt") == approx(2000 * (put_price(100, 0.25) - put_price(100)))


def test_a_volatility_stops_at_zero_and_says_so():
    document = ask("stress", desk_at_100(PUT), shock="volatility=-30pt")
    assert document.figures["results"][0]["pnl"] == approx(-1000 * put_price(100))
    assert any("stops at 0" in finding.message for finding in document.findings)


def test_a_curve_moves_in_parallel_and_a_tenor_on_top():
    desk = desk_at_100(BOND, **flat_curve())
    assert pnl(desk, shock="UST=+100bp") == approx(1e6 * (bond_price(0.04, 0.05, 10) - 1), rel=1e-3)
    apart = pnl(desk, shock=["UST 2Y=+25bp", "UST 5Y=0.25", "UST 10Y=+35bp"])
    assert pnl(desk, shock=["ust=+25bp", "UST 10Y=+10bp"]) == approx(apart)


def test_others_follow_by_regression():
    """Duffie and Pan, appendix C, with one of the shocks on a series that is not held."""
    shocks, matrix = np.log([0.9, 1.02]), covariance()
    expected = shocks @ np.linalg.solve(matrix[1:, 1:], matrix[1:, 0])
    assert pnl(DESK, shock=["B=-10%", "C=+2%"], others="follow") == approx(3e6 * np.expm1(expected) + 1e5)


def test_a_shock_to_a_series_not_held_does_nothing_alone_and_says_so():
    document = ask("stress", DESK, shock="C=-10%")
    assert document.figures["results"][0]["pnl"] == 0
    assert any("does not depend on C" in finding.message for finding in document.findings)


def test_twins_shocked_alike_lead_as_one():
    desk = desk_at_100(*ROWS, D=ending_at(50, CHANGES[:, 2]))
    assert pnl(desk, shock=["C=-5%", "D=-5%"], others="follow") == approx(pnl(desk, shock="C=-5%", others="follow"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"shock": "UST 2Y=+1%"}, "absolute changes"),
        ({"shock": "A=-10"}, "-10pt"),
        ({"shock": "A=+25bp"}, "not taken for a rate"),
        ({"shock": "A=-100%"}, "100% or more"),
        ({"shock": "A=-150pt"}, "above zero"),
        ({"shock": "A=nan%"}, "a name and a move"),
        ({"shock": "A=1e99%", "changes": "absolute"}, "absolute changes"),
        ({"shock": "Z=-1%"}, "no series or curve 'Z'"),
        ({"shock": ["A=-1%", "a=-2%"]}, "shocked twice"),
        ({"shock": "volatility=5"}, "in points"),
        ({"scenario": ["X: A=1%", "X: B=1%"]}, "Two scenarios"),
        ({"scenario": "A=1%"}, "a name and its shocks"),
        ({"replay": "2011-02-01:2011-01-03"}, "must come before"),
        ({"replay": "2011-01-03:2011-02-01", "as_of": "2011-01-20"}, "later data is unseen"),
        ({"replay": "2011-01-08:2011-01-09"}, "no closes"),
        ({"replay": "lehman"}, "no closes"),
    ],
)
def test_what_cannot_be_meant_is_refused(flags, message):
    with pytest.raises(InputError, match=message):
        ask("stress", DESK, **flags)


def test_a_replay_is_not_limited_by_gaps_outside_its_dates():
    period = f"{DATES[100]}:{DATES[160]}"
    for gap in (slice(0, 90), slice(120, 140), slice(500, 600), slice(-60, -20)):
        assert pnl(with_gap(gap), replay=period) == approx(replayed(100, 160))


def test_a_series_missing_from_a_replay_stops_it_or_follows():
    desk, period = with_gap(slice(90, 130)), f"{DATES[100]}:{DATES[160]}"
    with pytest.raises(InputError, match="B has no closes"):
        pnl(desk, replay=period)
    move = np.log(LEVELS[160, 0] / LEVELS[100, 0]) * np.array([1, covariance()[0, 1] / covariance()[0, 0]])
    assert pnl(desk, replay=period, others="follow") == approx(VALUES @ np.expm1(move))


def test_a_weekend_takes_fridays_close_and_says_so():
    document = ask("stress", DESK, replay=f"{DATES[4] + 1}:{DATES[9]}")
    assert document.figures["results"][0]["pnl"] == approx(replayed(4, 9))
    assert f"no close on {DATES[4] + 1}" in document.findings[-1].message


def test_the_worst_periods_are_found_and_do_not_overlap():
    results = ask("stress", DESK, replay="worst", worst_days=5, worst_count=4).figures["results"]
    every = (LEVELS[5:] / LEVELS[:-5] - 1) @ VALUES
    assert (results[0]["pnl"], results[0]["from"]) == (approx(every.min()), str(DATES[every.argmin()]))
    spans = sorted((result["from"], result["to"]) for result in results)
    assert len(spans) == 4
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(spans))


def test_the_worst_day_may_be_a_holiday_for_one_series():
    day = int((np.expm1(CHANGES[:, :2]) @ VALUES).argmin()) + 1
    found = pnl(with_gap(day), replay="worst", worst_days=1, worst_count=1)
    assert found == approx(3e6 * np.expm1(CHANGES[day - 1, 0]))


def test_with_nothing_asked_it_shows_covered_crises_and_worst_periods():
    names = [result["scenario"] for result in ask("stress", DESK).figures["results"]]
    assert names[:4] == ["Greek debt crisis, 2010", "US downgrade, 2011", "Taper tantrum, 2013", "Worst day"]


def test_every_table_adds_up_to_its_scenario():
    scenario = "Rout: A=-30%; volatility=+8pt; UST=+75bp; EURUSD=+6%"
    document = ask("stress", mixed_desk(), base="EUR", scenario=scenario, others="follow")
    tables = {getattr(block, "title", ""): block for block in all_leaves(document)}
    for title in ("By factor: Rout", "By position: Rout", "P&L by position", "P&L by factor"):
        assert sum(row[-1] for row in tables[title].rows) == approx(document.figures["results"][0]["pnl"])


def test_shocks_work_on_a_risk_table():
    table = RiskTable(("A", "B"), np.array([100.0, 50.0]), np.array([0.01, 0.02]), np.array([[1, 0.5], [0.5, 1]]))
    desk = Desk(portfolio=Portfolio.of(ROWS), risk_table=table)
    assert pnl(desk, shock="A=-10%", others="follow", as_of="2020-01-06") == approx(-3e5 + 1e5)


def test_a_request_is_recorded_as_typed():
    request = StressRequest.read({"stress.shock": "A=-10%\nUST=+25bp", "stress.replay": "covid"})
    assert decode(StressRequest, encode(request)) == request


@pytest.mark.parametrize(
    ("scale", "shock", "doubted"), [(0.01, "+1pt", True), (0.01, "+0.01pt", False), (1, "+1pt", False)]
)
def test_a_point_on_yields_in_decimals_is_doubted(scale, shock, doubted):
    desk = desk_at_100(BOND, **{name: scale * own for name, own in flat_curve().items()})
    codes = [finding.code for finding in ask("stress", desk, shock=f"UST={shock}").findings]
    assert ("shock-in-decimals" in codes) == doubted
