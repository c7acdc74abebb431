"""Duffie and Pan (1997). Each value was recomputed; the paper's own is in a comment where it differs."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.analyses.papers.duffie_pan_examples import TWO_WEEKS, Example
from engine.analyses.simulation.horizon_runs import WanderingSize
from engine.analyses.simulation.scenario_bound import Mistake


def test_the_two_week_var_of_the_asset():
    assert (Example().asset_var, Example(1, 0.1).asset_var) == approx((6.449, 6.609), abs=5e-4)


def test_the_two_week_var_of_the_put():
    assert Example().put_var == approx(69.69, abs=5e-3)  # 69.68
    assert Example().put_var_by_delta == approx(105.55, abs=5e-3)  # 105.53
    assert Example(2, 0.05).put_var == approx(70.49, abs=5e-3)  # 74.09


def test_the_kurtosis_of_jumps():
    assert [Example(1, 0.1).law(years).kurtosis for years in (1 / 250, TWO_WEEKS)] == approx([151.15, 18.45], abs=5e-3)


def test_enough_scenarios():
    assert Mistake(0.95, 0.975).rate == approx(0.007997, abs=5e-7)
    assert [Mistake(0.95, claimed).enough(0.99) for claimed in (0.975, 0.96)] == [576, 4087]  # 4,600


@pytest.mark.parametrize("count", [40, 576, 1000])
def test_the_bound_holds(count):
    mistake = Mistake(0.95, 0.975)
    assert mistake.chance(count) == approx(stats.binom.sf(math.ceil(count * 0.975) - 1, count, 0.95))
    assert mistake.chance(count) < mistake.bound(count)


def test_the_position_size_factor():
    worst, unlinked = (WanderingSize(0.2 * 365**0.5, correlation, 0.5) for correlation in (1, 0))
    assert (worst.paper_factor(1 / 250), worst.paper_factor(2 / 52)) == approx((1.077, 2.205), abs=1e-3)
    assert unlinked.paper_factor(2 / 52) == approx(1.85, abs=5e-3)  # 1.5
    assert WanderingSize(0, 1, 0.5).paper_factor(1) == WanderingSize(0, 1, 0.5).deviation_factor(1) == 1


def test_the_factor_on_the_standard_deviation_is_that_of_simulated_trading():
    size, years, steps = WanderingSize(2.5, 0.6, 0.5), 2 / 52, 40
    own, other = np.random.default_rng(0).standard_normal((2, steps, 50_000)) * (years / steps) ** 0.5

    def martingale(volatility, moves):
        return np.exp(np.vstack([np.zeros(50_000), volatility * moves - volatility**2 * years / steps / 2]).cumsum(0))

    gains = np.diff(martingale(0.5, own), axis=0)
    held = martingale(2.5, 0.6 * own + 0.8 * other)[:-1]
    assert (held * gains).sum(0).std() / gains.sum(0).std() == approx(size.deviation_factor(years), rel=0.01)
