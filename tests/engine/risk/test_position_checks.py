"""The underlyings stand at 100, and move by about 15% a year."""

import numpy as np
import pytest

from tests.asking import ask
from tests.desks import CHANGES, PUT, desk_at_100, ending_at, flat_curve, risk

QUOTED = PUT | {"volatility": "", "strike": 95}
FORWARD = {"type": "forward", "factor": "EURUSD", "quantity": 1e6, "strike": 1.2, "expiry": "1y"}
SERIES = {"EURUSD": ending_at(1.25, CHANGES[:, 0] / 2), "VIX": ending_at(20, -2 * CHANGES[:, 0]), **flat_curve()}


def found(code, *positions):
    findings = risk(desk_at_100(*positions, **SERIES), model="historical").findings
    return next((finding for finding in findings if finding.code == code), None)


def severity(code, *positions):
    return finding.severity if (finding := found(code, *positions)) else None


@pytest.mark.parametrize("style", ["european", "american"])
@pytest.mark.parametrize("price, expected", [(2.5, None), (0.0025, "serious"), (70, "serious")])
def test_a_premium_in_the_wrong_unit(style, price, expected):
    put = QUOTED | {"price": price, "style": style, "rate": 0}
    assert severity("premium-implausible", put) == expected


def test_an_odd_premium_matters_by_its_size_and_a_tick_in_the_wings_not_at_all():
    assert severity("premium-implausible", QUOTED | {"price": 70}, {"factor": "B", "value": 1e8}) == "note"
    assert not found("premium-implausible", QUOTED | {"price": 0.01, "strike": 50, "expiry": "5d"})


def test_a_last_trade_just_under_intrinsic_value_is_priced_at_it():
    call = {"type": "call", "factor": "A", "quantity": 10, "strike": 50, "expiry": "30d", "price": 49.9}
    assert risk(desk_at_100(call), model="historical").book.values == pytest.approx([500])


@pytest.mark.parametrize("coupon, expected", [(0.125, "serious"), ("12.5%", None), (0.045, None)])
def test_a_coupon_that_nothing_settles(coupon, expected):
    bond = {"type": "bond", "factor": "UST", "quantity": 1e6, "expiry": "10y", "coupon": coupon}
    assert severity("percent-or-decimal", bond) == expected


def test_vega_is_missed_where_it_is_the_main_risk():
    straddle = [PUT | {"type": kind, "quantity": -1000, "rate": 0} for kind in ("call", "put")]
    finding = found("vega-left-out", *straddle)
    # Black–Scholes: 2,000 × 100 × φ(0.1) ÷ 100.
    assert finding.severity == "serious" and "-794 a point on A" in finding.message
    assert not found("vega-left-out", *(leg | {"volatility": "VIX"} for leg in straddle))
    assert not found("vega-left-out", *straddle, {"factor": "B", "value": 1e7})
    assert not found("vega-left-out", PUT, PUT | {"type": "call", "quantity": -1000})


@pytest.mark.parametrize(
    "terms, expected",
    [
        ({}, "caution"),
        ({"rate": "4%"}, "caution"),
        ({"rate": "4%", "dividend_yield": 0}, None),
        ({"expiry": "2d"}, None),
    ],
)
def test_a_forward_with_blank_rates(terms, expected):
    assert severity("rates-blank", FORWARD | terms) == expected


@pytest.mark.parametrize("volatility, expected", [("0.2%", "serious"), (2.5, "serious"), (0.45, None), (0, None)])
def test_a_volatility_in_the_wrong_unit(volatility, expected):
    assert severity("volatility-implausible", PUT | {"volatility": volatility, "rate": 0}) == expected


@pytest.mark.parametrize("strike, expected", [(0.8, "serious"), (1.0, None), (1.6, None)])
def test_a_strike_the_other_way_up(strike, expected):
    assert severity("strike-inverted", FORWARD | {"strike": strike}) == expected


def test_an_option_that_is_worth_next_to_nothing_raises_no_alarm():
    document = ask("var", desk_at_100(PUT | {"type": "call", "strike": 1000, "expiry": "3m", "quantity": -1e4}))
    assert document.figures["results"][0]["var"] == pytest.approx(0, abs=1e-9)
    assert not any(finding.stands for finding in document.findings)


CURVE = flat_curve()
YEARS = dict(zip(CURVE, (2, 5, 10), strict=True))


@pytest.mark.parametrize(
    "curve, cures",
    [
        (CURVE, None),
        ({name: own / 100 for name, own in CURVE.items()}, None),
        (CURVE | {"UST 10Y": CURVE["UST 10Y"] / 100}, ["scale:UST 10Y=100"]),
        (CURVE | {"UST 10Y": CURVE["UST 10Y"] * 100}, ["scale:UST 10Y=0.01"]),
        ({name: np.exp(-own / 100 * YEARS[name]) for name, own in CURVE.items()}, []),
    ],
)
def test_a_curve_in_two_units_or_of_discount_factors(curve, cures):
    bond = {"type": "bond", "factor": "UST", "quantity": 1e6, "expiry": "8y", "coupon": "4%"}
    findings = [f for f in risk(desk_at_100(bond, **curve), model="historical").findings if f.code == "curve-odd"]
    assert [[cure.text for cure in f.remedies] for f in findings if f.stands] == ([] if cures is None else [cures])
