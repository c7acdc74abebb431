"""The presets of the four papers as runs, with the Cornish-Fisher expansion, the aggregation and `discrete`."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq

from engine.core.errors import InputError
from engine.core.job import Job
from engine.market.history import prepare_history
from engine.models.marginals.bayes import Priors, fit_mixtures
from engine.models.marginals.fitting import fit_marginals
from engine.models.marginals.hill import hill_gamma
from engine.models.residuals import Filtered
from engine.models.scenarios import BLOCK_SIZE
from engine.risk.analytic.expansion import expanded, expansion, is_monotone
from engine.risk.presets import overridden
from tests.desks import desk_of, estimate, fat_tailed_changes, risk, said, spots

CHANGES = fat_tailed_changes()
PRESETS = ("mixture-copula", "t-copula", "student-t", "mixture-rotation", "mixture-bayes", "cornish-fisher", "modified")
CALL = {"type": "call", "factor": "A", "quantity": -4000, "strike": "ATM", "expiry": "1m", "volatility": 0.2}
Q = stats.norm.ppf(0.01)


def test_the_expansion_at_a_known_point():
    assert -expansion(Q, -0.5, 3) == approx(3.3013, abs=5e-5)
    assert is_monotone(-0.5, 3) and is_monotone(0, 0)


def test_large_moments_are_flagged():
    assert -expansion(Q, 3, 12) < 0  # The VaR that it would give.
    assert not is_monotone(3, 12) and not is_monotone(0, 12)


def test_an_expansion_out_of_order_falls_back_on_the_sample():
    pnl = np.random.default_rng(0).lognormal(size=2000) - 1.6
    outcome = expanded(pnl, lambda weights: pnl[None] @ weights)
    assert outcome.var(0.99) == approx(-np.quantile(pnl, 0.01, method="weibull")) and outcome.findings
    assert np.ravel(outcome.contributions(0.99)) == approx([outcome.var(0.99), outcome.es(0.99)])


def test_the_expansions_es_is_the_mean_of_its_quantiles_and_its_parts_are_slopes():
    parts = np.random.default_rng(1).standard_t(9, (2, 3000)) + np.array([[0.1], [0]])

    def of(size):
        return expanded(size * parts[0] + parts[1], lambda weights: parts @ weights)

    assert of(1).es(0.99) == approx(-of(1).quantiles((np.arange(100_000) + 0.5) / 1e7).mean(), rel=1e-4)
    slopes = [(getattr(of(1.001), name)(0.99) - getattr(of(0.999), name)(0.99)) / 0.002 for name in ("var", "es")]
    assert [part[0] for part in of(1).contributions(0.99)] == approx(slopes, rel=1e-5)


def test_modified_var_is_endnote_14():
    pnl = np.expm1(CHANGES[-1000:]) @ [1e6, -5e5, 2e5]
    s, k = stats.skew(pnl), stats.kurtosis(pnl)
    z = Q + (Q**2 - 1) * s / 6 + (Q**3 - 3 * Q) * k / 24 - (2 * Q**3 - 5 * Q) * s**2 / 36
    assert estimate(desk_of(CHANGES, spots(1e6, -5e5, 2e5)), model="modified").var == approx(
        -pnl.mean() - pnl.std() * z
    )


def test_cornish_fisher_expands_the_partial_simulation_and_says_when_it_strays():
    desk = desk_of(CHANGES, [*spots(1e5, 1e5), CALL])
    partial, found = risk(desk, model="mixture-copula,cornish-fisher", revaluation="delta-gamma", ageing="no").runs
    pnl = partial.simulated.sample.pnl
    assert found.estimates[0].var == approx(
        -pnl.mean() - pnl.std() * expansion(Q, stats.skew(pnl), stats.kurtosis(pnl))
    )
    assert found.estimates[0].var > 1.15 * partial.estimates[0].var and "rough here" in found.findings[-1].message
    assert not risk(desk_of(CHANGES, spots(1e5, 1e5)), model="cornish-fisher").findings


def test_student_t_takes_its_tail_from_all_history_and_its_volatility_from_the_window():
    x = CHANGES[:, 0]
    dof = 1 / hill_gamma(x, 3)
    move = stats.t.ppf(0.01, dof) * np.sqrt((dof - 2) / dof * np.mean(x[-250:] ** 2))
    found = estimate(desk_of(CHANGES, spots(1e6)), model="student-t", scenarios=1_000_000)
    assert found.var == approx(-1e6 * np.expm1(move), rel=0.01)


def test_the_aggregation_is_the_papers():
    x, exposures = np.random.default_rng(2).standard_t(4, (250, 3)) / 100, np.array([5e5, 3e5, 2e5])
    fits, sample = fit_mixtures(x.T, Priors(), 3), x.T @ x / 250
    p = exposures @ [fit.p for fit in fits] / 1e6
    off_diagonal = sample - np.diag(sample.diagonal())
    calm, wild = (
        np.sqrt(exposures @ (off_diagonal + np.diag([getattr(fit, name) ** 2 for fit in fits])) @ exposures)
        for name in "uv"
    )
    var = brentq(lambda v: p * stats.norm.sf(v / calm) + (1 - p) * stats.norm.sf(v / wild) - 0.025, 0, 1e6)
    es = (p * calm * stats.norm.pdf(var / calm) + (1 - p) * wild * stats.norm.pdf(var / wild)) / 0.025
    (run,) = risk(desk_of(x, spots(*exposures)), model="mixture-bayes", confidence=0.975).runs
    assert (run.estimates[0].var, run.estimates[0].es) == approx((var, es), rel=1e-5)


def test_the_aggregation_reports_its_repair_its_weights_and_a_loosened_hedge():
    x = np.c_[CHANGES[:, 0], CHANGES[:, 0] + CHANGES[:, 1] / 10]
    told = said(risk(desk_of(x, spots(1e6, -1e6)), model="mixture-bayes").findings)
    assert "calm state cannot all hold" in told and "absolute exposure" in told and "suits this book badly" in told


def test_the_aggregation_refuses_another_marginal():
    with pytest.raises(InputError, match="cannot use the skew-t"):
        risk(desk_of(CHANGES, spots(1e6)), model="mixture-bayes", marginal="skew-t")


def test_daily_fits_made_ahead_are_those_made_alone():
    market, model, shared = desk_of(CHANGES, []).market, overridden("mixture-bayes", {}), Job()
    history = prepare_history(market, market.names)
    filtered = Filtered.fit(history, model, shared)
    for day in range(300, 305):
        alone = Filtered.fit(history.until(day), model, Job()).residuals(day)
        ahead = fit_marginals(filtered.residuals(day), model, shared)
        assert [m.v for m in ahead] == approx([m.v for m in fit_marginals(alone, model, Job())], rel=1e-9)


@pytest.mark.parametrize("model", PRESETS)
def test_a_twin_a_constant_and_a_broken_peg_give_parts_that_add_up(model):
    peg = np.r_[np.zeros(1100), -0.15, CHANGES[-99:, 1]]
    desk = desk_of(np.c_[CHANGES[:, [0, 0]], np.zeros(1200), peg], [*spots(1e6, 5e5, 1e6, -2e5), CALL])
    result = risk(desk, model=model, scenarios=4000)
    found, told = result.runs[0].estimates[0], said(result.findings)
    assert 5_000 < found.var < found.es < 200_000
    assert (found.var_parts.sum(), found.es_parts.sum()) == approx((found.var, found.es), rel=1e-4)
    assert "same changes" in told and "no change" in told


@pytest.mark.parametrize("model", PRESETS)
def test_changes_a_thousand_times_smaller_give_a_var_as_much_smaller(model):
    def var(scale):
        return estimate(desk_of(CHANGES[-400:] * scale, spots(1e6, 1e6, -4e5)), model=model, scenarios=4000).var / scale

    assert var(1e-5) == approx(var(1e-2), rel=2e-3)


def test_discrete_prices_exactly_at_a_few_levels():
    desk = desk_of(CHANGES, [CALL])
    discrete, full = (
        risk(desk, model="normal", revaluation=way, scenarios=20_000).runs[0] for way in ("discrete", "full")
    )
    levels = np.unique(discrete.simulated.sample.pnl.round(6))
    assert 30 < len(levels) <= 65
    assert discrete.estimates[0].var == approx(full.estimates[0].var, rel=0.06)
    assert np.corrcoef(discrete.simulated.sample.pnl, full.simulated.sample.pnl)[0, 1] > 0.997


@pytest.mark.parametrize(
    "text, cure", [("skew-t", "NAME=MARGINAL"), ("A=t", "student-t"), ("A=evt:hill", "likelihood")]
)
def test_a_bad_marginal_for_a_factor_is_refused_with_the_cure(text, cure):
    with pytest.raises(InputError, match=cure):
        risk(desk_of(CHANGES, spots(1e6)), model="normal", factor_marginal=text)


def test_cornish_fisher_can_be_cancelled_between_blocks(monkeypatch):
    monkeypatch.setattr("engine.risk.analytic.moments.MOST_CELLS_KEPT", 0)
    desk = desk_of(fat_tailed_changes(), spots(1e6))

    def chances_to_cancel(blocks):
        calls = []
        risk(desk, Job(lambda *_: calls.append(1)), model="cornish-fisher", scenarios=blocks * BLOCK_SIZE)
        return len(calls)

    assert chances_to_cancel(11) - chances_to_cancel(1) >= 10
