import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from engine.models.rescaling import component_correction, with_recent_correlation
from tests.desks import desk_of, estimate, fat_tailed_changes, risk, spots

CHANGES = fat_tailed_changes()
VALUES = np.array([3e6, -1e6, 2e6])
DESK = desk_of(CHANGES, spots(*VALUES))


def ewma(squares, decay, start):
    return pd.DataFrame(np.vstack([start, squares])).ewm(alpha=1 - decay, adjust=False).mean().to_numpy()


def blend(changes):
    parts = {0.88: 0.4, 0.97: 0.4, 0.996: 0.2}
    return np.sqrt(sum(w * ewma(changes**2, decay, np.mean(changes[:250] ** 2, axis=0)) for decay, w in parts.items()))


def rescaled(changes, like):
    deviations = blend(like)
    return (changes * deviations[-1] / deviations[:-1])[-1000:]


def var_of(changes):
    return -np.quantile(np.expm1(changes) @ VALUES, 0.01, method="weibull")


def test_each_factor_is_rescaled_from_its_own_blend():
    assert estimate(DESK, component_filter=0, book_filter=0).var == approx(var_of(rescaled(CHANGES, CHANGES)))


def test_the_default_matches_its_documented_formula():
    deviations = blend(CHANGES)
    z = (CHANGES / deviations[:-1])[-1000:]
    axes = np.linalg.svd(z, full_matrices=False)[2]
    scores = z @ axes.T
    average = np.mean(scores**2, axis=0)
    spread = np.sqrt(0.25 * ewma(scores**2, 0.85, average) + 0.75 * average)
    by_factors = (scores * spread[-1] / spread[:-1]) @ axes * deviations[-1]
    by_book = rescaled(CHANGES, (CHANGES @ VALUES)[:, None])
    assert np.abs(z).max() < 10
    assert estimate(DESK).var == approx(var_of((by_factors + by_book) / 2), rel=1e-4)


def test_the_single_ratio_scales_all_days_alike():
    window = CHANGES[-1000:]
    expected = window * blend(CHANGES)[-1] / np.sqrt(np.mean(window**2, axis=0))
    assert estimate(DESK, rescaling="ratio").var == approx(var_of(expected))


def test_equation_4_1_gives_the_recent_correlation_in_any_units():
    weighted = CHANGES * np.sqrt(0.94 ** np.arange(len(CHANGES))[::-1])[:, None]
    recent = weighted.T @ weighted
    updated = with_recent_correlation(CHANGES, 0.94)
    assert updated.T @ updated / len(updated) == approx(recent / np.sqrt(np.outer(*[np.diag(recent)] * 2)))
    assert with_recent_correlation(CHANGES * [1e4, 1, 1e-3], 0.94) == approx(updated)


def test_components_are_the_same_when_there_are_more_factors_than_days():
    values = np.random.default_rng(0).normal(size=(30, 20))
    padded = np.hstack([values, np.zeros((30, 40))])
    assert component_correction(padded, 0.25, 0.85)[:, :20] == approx(component_correction(values, 0.25, 0.85))


@pytest.mark.parametrize("horizon", [1, 5])
def test_a_hedge_that_has_lately_come_apart_raises_the_var(horizon):
    rng = np.random.default_rng(1)
    tightness = np.where(np.arange(1200) < 1180, 0.95, 0.0)[:, None]
    changes = 0.01 * (
        np.sqrt(tightness) * rng.normal(size=(1200, 1)) + np.sqrt(1 - tightness) * rng.normal(size=(1200, 2))
    )
    desk = desk_of(changes, spots(1e6, -1e6))
    blind = estimate(desk, horizon=horizon, component_filter=0, book_filter=0).var
    assert estimate(desk, horizon=horizon, book_filter=0).var > 1.2 * blind
    assert estimate(desk, horizon=horizon, component_filter=0).var > 1.2 * blind


def test_the_book_filter_fades_out_on_a_book_that_is_all_gamma():
    straddle = {"factor": "A", "quantity": -1e5, "strike": "ATM", "expiry": "1m", "volatility": 0.2}
    options = [{**straddle, "type": kind} for kind in ("call", "put")]
    hedge = {"factor": "A", "quantity": 1e5 * (2 * stats.norm.cdf(0.1 / 12**0.5) - 1)}
    left, right = (desk_of(CHANGES, [*options, hedge, {"factor": factor, "value": 1000}]) for factor in "BC")
    for desk in (left, right):
        assert estimate(desk).var == approx(estimate(desk, book_filter=0).var, rel=1e-3)


def test_age_weights_favour_recent_days():
    pnl = np.expm1(CHANGES[-250:]) @ VALUES
    order, weights = np.argsort(pnl), 0.99 ** np.arange(250)[::-1]
    reached = np.minimum(np.cumsum(weights[order]) / weights.sum(), 0.05)
    expected = -np.diff(reached, prepend=0) @ pnl[order] / 0.05
    assert estimate(DESK, model="historical", age_decay=0.99, confidence=95).es == approx(expected)


@pytest.mark.parametrize("before", [1e-3, 1e-5, 0])
@pytest.mark.parametrize("horizon", [1, 10])
def test_a_broken_peg_is_capped_and_reported(before, horizon):
    changes = np.r_[before * np.random.default_rng(2).normal(size=1100), -0.15, 0.02][:, None]
    result = risk(desk_of(changes, spots(1e6)), horizon=horizon, scenarios=10_000)
    assert result.runs[0].estimates[0].es < (3e5 if horizon == 1 else 6e5)
    assert any("capped" in finding.message for finding in result.findings)
