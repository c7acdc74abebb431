"""The studies of the portfolio, against QuantLib's analytic engine and payoffs worked by hand."""

import json

import numpy as np
import pytest
from pytest import approx

from engine.analyses.portfolio.studies import PROFILE, TICKET, VALUES
from engine.core.errors import InputError
from engine.core.job import Job
from engine.documents.blocks import all_leaves
from engine.documents.document import Chart
from engine.portfolio.strategies import STRATEGIES
from tests.pricing import OPTION, desk_with, quantlib_option

PAYOFFS = {  # At 85, 100 and 120, with the central strike at 100 and a width of 5.
    "call": (0, 0, 20),
    "put": (15, 0, 0),
    "straddle": (15, 0, 20),
    "strangle": (10, 0, 15),
    "call-spread": (0, 0, 5),
    "put-spread": (5, 0, 0),
    "risk-reversal": (-10, 0, 15),
    "butterfly": (0, 5, 0),
    "iron-condor": (-5, 0, -5),
    "covered-call": (85, 100, 105),
    "collar": (95, 100, 105),
}


def curves(document):
    return next(block for block in all_leaves(document) if isinstance(block, Chart)).curves


def test_values_by_position_and_by_book():
    desk = desk_with({**OPTION, "book": "X/Y", "quantity": 3}, {"type": "cash", "quantity": 5, "book": "X"})
    document, price = VALUES.document(desk, {}, Job()), quantlib_option(OPTION).NPV()
    positions = json.loads(json.dumps(document.figures, allow_nan=False))["positions"]
    assert (positions[0]["price"], positions[1]["delta"]) == (approx(price), None)
    rows = {row[0]: row[2] for row in document.sections[0].blocks[1].rows}
    assert rows == approx({"Whole book": 3 * price + 5, "X": 3 * price + 5, "X/Y": 3 * price})


def test_the_profile_and_its_approximations():
    document = PROFILE.document(desk_with(OPTION), {"profile.span": "20%", "profile.days": "365"}, Job())
    exact, delta, gamma, later = (curve.y[0] for curve in curves(document))
    today = quantlib_option(OPTION)
    assert exact == approx(quantlib_option(OPTION, 80.0).NPV() - today.NPV())
    assert (delta, gamma - delta) == approx((-20 * today.delta(), 200 * today.gamma()), rel=1e-4)
    assert later == approx(20 - today.NPV())


def test_the_profile_takes_the_riskiest_factor_and_refuses_one_that_is_not_held():
    desk = desk_with(OPTION, {"factor": "C", "value": 1e4})
    assert PROFILE.document(desk, {}, Job()).figures["factor"] == "C"
    with pytest.raises(InputError, match="does not depend on 'B'"):
        PROFILE.document(desk, {"profile.factor": "B"}, Job())


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_strategy_pays_what_its_name_says(strategy):
    document = TICKET.document(desk_with(), {"ticket.strategy": strategy, "ticket.volatility": "20%"}, Job())
    expiry = curves(document)[0]
    assert np.interp([85, 100, 120], expiry.x, expiry.y) + document.figures["value"] == approx(
        PAYOFFS[strategy], abs=1e-9
    )


def test_a_fault_in_a_ticket_points_at_its_field():
    with pytest.raises(InputError, match="20%") as caught:
        TICKET.document(desk_with(), {"ticket.volatility": "20"}, Job())
    assert caught.value.option == "ticket.volatility"
