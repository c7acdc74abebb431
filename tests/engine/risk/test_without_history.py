"""Runs on a risk table, with no history (Hull and White, §V)."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from engine.core.errors import InputError
from engine.market.risk_table import RiskTable
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from tests.desks import desk_of, estimate, fat_tailed_changes, risk, said, spots

CORRELATIONS = np.array([[1, 0.5, -0.2], [0.5, 1, 0.1], [-0.2, 0.1, 1]])
TABLE = RiskTable(
    ("A", "B", "C"), np.array([100, 50, np.nan]), np.array([0.01, 0.02, 0.005]), CORRELATIONS, date(2024, 1, 5)
)


def on_table(positions, **changes):
    return Desk(portfolio=Portfolio.of(positions), risk_table=replace(TABLE, **changes))


@pytest.mark.parametrize("model", ["delta-normal", "riskmetrics"])
def test_the_analytic_var_is_that_of_section_1(model):
    risks = np.array([1e6, -2e5, 5e5]) * TABLE.volatilities
    expected = norm.ppf(0.99) * np.sqrt(risks @ CORRELATIONS @ risks)
    assert estimate(on_table(spots(1e6, -2e5, 5e5)), model=model).var == approx(expected)


@pytest.mark.parametrize(
    "flags, quantile",
    [
        ({"model": "mixture-copula"}, 2.62628),
        ({"model": "mixture-copula", "estimator": "given", "mixture_u": 1}, 2.32635),
        ({"model": "student-t", "estimator": "given", "dof": 3, "confidence": 0.95}, 1.358715),
        ({"model": "normal", "horizon": 4}, 2 * 2.32635),
    ],
)
def test_a_simulation_reaches_the_quantile_of_its_marginal(flags, quantile):
    found = estimate(on_table(spots(1e6)), scenarios=400_000, **flags)
    assert found.var == approx(-1e6 * np.expm1(-0.01 * quantile), rel=0.012)


def test_what_is_assumed_and_repaired_is_said():
    impossible = np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])
    told = said(risk(on_table(spots(1, 1, 1), correlations=impossible), model="mixture-copula").findings)
    assert "0.4 at most" in told and "p = 0.62" in told and "no history" in told


def test_a_factor_with_no_volatility_survives_the_repair():
    impossible = np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])
    desk = on_table(spots(1e6, 1e6, 1e6), correlations=impossible, volatilities=np.array([0.01, 0.01, 0]))
    assert estimate(desk, model="riskmetrics").var == approx(norm.ppf(0.99) * 1e4 * 3**0.5, rel=1e-5)


@pytest.mark.parametrize(
    "spot, volatility, dividend, price",
    [
        (23259, 0.2015, 0.036, 2779.273),
        (89, 0.343, 0.02, 15.93706),
        (196, 0.3986, 0.02, 38.93866),
        (31, 0.3197, 0.02, 5.29791),
    ],
)
def test_milwidskys_calls_are_priced_at_the_tables_level(spot, volatility, dividend, price):
    """The terms of endnote 11, by Black and Scholes."""
    terms = {"strike": "ATM", "expiry": "1y", "volatility": volatility, "rate": 0.12, "dividend_yield": dividend}
    desk = on_table([{"type": "call", "factor": "A", "quantity": 1, **terms}], levels=np.full(3, float(spot)))
    assert risk(desk, model="riskmetrics").book.values[0] == approx(price, rel=1e-6)


@pytest.mark.parametrize(
    "model", ["filtered", "t-copula", "student-t", "mixture-rotation", "mixture-bayes", "modified"]
)
def test_a_model_that_needs_history_is_refused_with_the_cure(model):
    with pytest.raises(InputError, match=r"risk table has none.*riskmetrics"):
        risk(on_table(spots(1e6)), model=model)


def test_a_quantity_needs_a_level_and_a_table_needs_a_date():
    with pytest.raises(InputError, match="no level for C"):
        risk(on_table([{"factor": "C", "quantity": 10}]), model="normal")
    with pytest.raises(InputError, match="--as-of"):
        risk(on_table(spots(1e6), as_of=None), model="normal")


def test_a_history_wins_and_the_run_says_so():
    desk = replace(desk_of(fat_tailed_changes(), spots(1e6)), risk_table=TABLE)
    assert any("risk table is not used" in text.message for text in risk(desk).findings)
