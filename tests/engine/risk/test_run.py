from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from pytest import approx
from scipy import stats

from engine.core.errors import InputError
from engine.core.job import Job
from engine.portfolio.revaluation import grid
from engine.risk.presets import PRESETS
from tests.desks import desk_of, estimate, fat_tailed_changes, risk, said, spots

CHANGES = fat_tailed_changes()
VALUES = np.array([3e6, -1e6, 2e6])
LINEAR = desk_of(CHANGES, spots(*VALUES))
STRANGLE = [
    {"type": kind, "factor": "A", "quantity": -50_000, "strike": "ATM", "expiry": "1m", "volatility": 0.2}
    for kind in ("call", "put")
]
WITH_OPTIONS = desk_of(CHANGES, [*spots(*VALUES / 10), *STRANGLE])


def ewma(series):
    variance = np.mean(series[:250] ** 2)
    for change in series:
        variance = 0.94 * variance + 0.06 * change**2
    return variance


def test_analytic_models_match_their_closed_forms():
    pnl = CHANGES @ VALUES
    for model, variance in {"delta-normal": np.mean(pnl[-250:] ** 2), "riskmetrics": ewma(pnl)}.items():
        got = estimate(LINEAR, model=model, horizon=4)
        assert (got.var, got.es) == approx(2 * np.sqrt(variance) * np.array([2.326348, 2.665214]), rel=1e-6)


def test_linear_models_say_that_they_miss_gamma():
    models = "riskmetrics,mixture-bayes,delta-gamma"
    (told,) = (f.message for f in risk(WITH_OPTIONS, model=models).findings if f.code == "gamma-left-out")
    assert told.startswith("riskmetrics, mixture-bayes: ")
    assert "gamma" not in said(risk(LINEAR, model="riskmetrics").findings)


def test_the_delta_gamma_variance_is_that_of_simulating_the_parabola():
    flags = {"volatility": "constant", "window": 500, "ageing": "no"}
    analytic = risk(WITH_OPTIONS, model="delta-gamma", **flags).runs[0].outcome
    simulated = (
        risk(WITH_OPTIONS, model="normal", revaluation="delta-gamma", scenarios=400_000, **flags).runs[0].outcome
    )
    assert analytic.deviation == approx(simulated.deviation, rel=0.01)
    assert analytic.deviation > 1.1 * risk(WITH_OPTIONS, model="delta-normal", **flags).runs[0].outcome.deviation


def test_historical_var_is_the_percentile_of_past_days():
    pnl = np.expm1(CHANGES[-250:]) @ VALUES
    assert estimate(LINEAR, model="historical").var == approx(-np.quantile(pnl, 0.01, method="weibull"))


@pytest.mark.parametrize("sampling, tolerance", [("plain", 0.015), ("importance", 0.004)])
def test_simulation_reaches_the_quantile_of_a_normal(sampling, tolerance):
    got = estimate(desk_of(CHANGES, spots(1e6)), model="normal", sampling=sampling, scenarios=200_000)
    deviation = np.sqrt(ewma(CHANGES[:, 0]))
    assert got.var == approx(-1e6 * np.expm1(deviation * stats.norm.ppf(0.01)), rel=tolerance)
    tail_mean = np.exp(deviation**2 / 2) * stats.norm.cdf(stats.norm.ppf(0.01) - deviation) / 0.01
    assert got.es == approx(1e6 * (1 - tail_mean), rel=tolerance)


def test_importance_sampling_narrows_the_interval_and_keeps_it_honest():
    job, flags = Job(), {"model": "normal", "scenarios": 4000}
    desk = WITH_OPTIONS
    truth = estimate(desk, job, model="normal", scenarios=2_000_000).var
    low, high = np.array([estimate(desk, job, sampling="importance", seed=s, **flags).interval for s in range(100)]).T
    assert np.mean((low < truth) & (truth < high)) >= 0.9
    plain = np.mean([np.ptp(estimate(desk, job, seed=seed, **flags).interval) for seed in range(20)])
    assert np.mean(high - low) < 0.7 * plain


def test_importance_sampling_says_when_it_does_not_apply():
    assert any("was not used" in finding.message for finding in risk(LINEAR, sampling="importance").findings)


@pytest.mark.parametrize("model", PRESETS)
def test_every_preset_splits_its_totals_and_ignores_the_number_of_workers(model):
    one, three = (estimate(WITH_OPTIONS, Job(workers=n), model=model, scenarios=9000) for n in (1, 3))
    assert 0 < one.var < one.es
    assert (one.var_parts.sum(), one.es_parts.sum()) == approx((one.var, one.es), rel=1e-9)
    assert (one.var, one.es, one.var_parts.tolist()) == (three.var, three.es, three.var_parts.tolist())


def test_simulated_contributions_match_the_normal_closed_form_for_any_seed():
    flags = {"volatility": "constant", "window": 500, "revaluation": "delta"}
    covariance = CHANGES[-500:].T @ CHANGES[-500:]
    shares = VALUES * (covariance @ VALUES) / (VALUES @ covariance @ VALUES)
    for seed in range(3):
        got = estimate(LINEAR, model="normal", seed=seed, **flags)
        assert got.var_parts / got.var == approx(shares, abs=0.02)


def test_the_order_of_rows_changes_nothing():
    backwards = desk_of(CHANGES, spots(*VALUES)[::-1])
    assert estimate(backwards, model="mixture-copula").var == approx(estimate(LINEAR, model="mixture-copula").var)


def test_a_grid_that_is_off_is_caught_and_replaced(monkeypatch):
    exact = estimate(WITH_OPTIONS, revaluation="full")
    monkeypatch.setattr(grid, "INTERVALS", 8)
    monkeypatch.setattr(grid, "ROUGHNESS", 1e9)
    result = risk(WITH_OPTIONS)
    assert any("grid was off" in finding.message for finding in result.findings)
    assert result.runs[0].estimates[0].var == approx(exact.var, rel=1e-4)


def test_a_precision_is_met_by_adding_scenarios():
    got = estimate(LINEAR, model="normal", scenarios=2000, precision="1%")
    assert 0.004 < np.ptp(got.interval) / 2 / got.var <= 0.01


def test_square_root_scaling_of_options_is_warned_about():
    result = risk(WITH_OPTIONS, horizon=9, scaling="sqrt")
    assert result.runs[0].estimates[0].var == approx(3 * estimate(WITH_OPTIONS).var)
    assert any("square root" in finding.message for finding in result.findings)


def test_a_run_too_large_for_the_machine_is_refused_with_what_would_fit(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e8))
    with pytest.raises(InputError, match=r"About 1,\d00,000 would fit"):
        risk(LINEAR, model="normal", scenarios=10**9)


def test_an_override_that_a_model_ignores_is_reported():
    assert any(
        "no use for --marginal" in w.message for w in risk(LINEAR, model="historical", marginal="mixture").findings
    )


def test_an_estimator_of_another_marginal_is_refused():
    with pytest.raises(InputError, match="fractile does not fit the normal"):
        risk(LINEAR, model="normal", estimator="fractile")


def test_constant_and_duplicate_series_give_the_same_figure_with_findings():
    degenerate = desk_of(np.column_stack([CHANGES[:, 0], CHANGES[:, 0], 0 * CHANGES[:, 0]]), spots(2e6, -1e6, 5e6))
    for model in ("filtered", "riskmetrics", "mixture-copula"):
        result = risk(degenerate, model=model)
        assert result.runs[0].estimates[0].var == approx(
            estimate(desk_of(CHANGES, spots(1e6)), model=model).var, rel=1e-3
        )
        assert "C: no change" in said(result.findings)
        assert "A and B have the same changes" in said(result.findings)
