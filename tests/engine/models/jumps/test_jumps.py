import numpy as np
import pytest
from pytest import approx

from engine.core.errors import InputError
from engine.core.job import Job
from engine.models.jumps.fitting import fit_jumps
from engine.models.jumps.law import JumpLaw, mixture_for_kurtosis
from engine.models.jumps.shocks import fit_jump_shocks
from engine.models.jumps.terms import JumpTerms
from tests.desks import desk_of, risk, spots
from tests.processes import broken_peg, filtered, jump_changes

NOISE = np.random.default_rng(0).standard_normal((2000, 3))
LINKED = 0.01 * NOISE @ np.linalg.cholesky([[1, 0.4, 0], [0.4, 1, 0], [0, 0, 1]]).T


def shocks(changes=LINKED, **terms):
    return fit_jump_shocks(filtered(changes, "constant").residuals(len(changes)), JumpTerms(**terms), Job())


def draws(fitted):
    return fitted.draw(np.random.default_rng(1), 600_000)


@pytest.mark.parametrize("unit", [1, 1e-4])
def test_the_rate_and_size_of_jumps_are_recovered(unit):
    changes = unit * jump_changes((40_000, 1), 0.006, 0.02, 0.04)
    law = fit_jumps(changes)
    assert (law.rate, law.size * changes.std() / unit) == approx((0.02, 0.04), rel=0.1)
    assert fit_jumps(changes, rate=0.02).share == approx(32 / 68, rel=0.08)
    assert fit_jumps(changes, share=32 / 68).rate == approx(0.02, rel=0.1)


def test_the_law_is_that_of_simulated_periods():
    totals = jump_changes((300_000, 10), 0.6, 0.04, 4.0).sum(axis=1) / 10**0.5
    law = JumpLaw(0.04, 0.64).over(10)
    assert [law.quantile(p) for p in (0.01, 0.2)] == approx(np.quantile(totals, [0.01, 0.2]), rel=0.015)
    assert law.kurtosis == approx(np.mean(totals**4), rel=0.03)
    z = np.linspace(-15, 15, 3001)
    assert np.exp(law.log_density(z)) @ np.column_stack([z**0, z**2]) / 100 == approx([1, 1], abs=1e-6)


@pytest.mark.parametrize("jumps", ["common", "independent"])
def test_jumps_keep_the_covariance_and_strike_together_only_if_common(jumps):
    fitted = shocks(jumps=jumps, jump_rate=12, jump_share=0.4)
    z = draws(fitted)
    assert np.cov(z) == approx(np.corrcoef(LINKED.T), abs=0.02)
    assert np.mean(z**4) == approx(JumpLaw(12 / 252, 0.4).kurtosis, rel=0.06)
    assert (np.corrcoef(z[0] ** 2, z[2] ** 2)[0, 1] > 0.2) == (jumps == "common")
    assert fitted.findings == ()


@pytest.mark.parametrize(("model", "total", "in_jumps"), [(1, 1.25, 0.25), (2, 1, 0.2), (3, 1, 0.5)])
def test_the_three_models_of_appendix_e(model, total, in_jumps):
    fitted = shocks(jumps=f"duffie-pan-{model}")
    assert draws(fitted).var() == approx(total, rel=0.04)
    assert (fitted.rates[0] * 252, fitted.sizes[0] ** 2 / 252, fitted.common) == approx((1, in_jumps, model > 1))


def test_rare_jumps_hide_from_one_day_and_show_in_ten_as_in_the_papers_table_4():
    desk, law = desk_of(LINKED[:, :1] / 100, spots(1e6)), JumpLaw(1 / 252, 0.5)
    deviation = 1e4 * np.sqrt(np.mean(LINKED[-1000:, 0] ** 2))
    run = risk(desk, model="jump-diffusion", jumps="duffie-pan-3", horizon=10, scenarios=200_000).runs[0]
    low, high = np.array(run.estimates[0].interval) / (deviation * 10**0.5)
    assert low < law.over(10).quantile(0.99) < high
    assert run.square_root[0].var / (deviation * 10**0.5) == approx(law.quantile(0.99), rel=0.015)
    assert law.quantile(0.99) < 2.326 < law.over(10).quantile(0.99)


def test_correlations_that_independent_jumps_cannot_reach_are_reported():
    twins = np.column_stack([LINKED[:, 0], LINKED[:, 0], np.zeros(2000)])
    assert "A and B becomes 0.60, from 1.00" in shocks(twins, jumps="independent", jump_share=0.4).findings[0].message


def test_a_typed_size_is_in_the_factors_own_changes_and_cannot_exceed_the_variance():
    fitted = shocks(LINKED * [1, 2, 0.1], jump_rate=1, jump_size=0.1)
    assert fitted.sizes[:2] * LINKED[:, :2].std(axis=0) * [1, 2] == approx([0.1, 0.1], rel=2e-3)
    assert fitted.findings[0].message.startswith("C: jumps of that rate and size would exceed")


def test_one_broken_peg_leaves_the_pooled_fit_of_other_factors_usable():
    others = jump_changes((1001, 9), 0.006, 0.1, 0.012)
    clean, with_peg = fit_jumps(others), fit_jumps(np.column_stack([others, broken_peg()]))
    assert with_peg.quantile(0.01) == approx(clean.quantile(0.01), rel=0.1)


@pytest.mark.parametrize(
    "terms",
    [
        {"jump_size": 0.1},
        {"jump_rate": 1, "jump_size": 0.1, "jump_share": 0.2},
        {"jumps": "duffie-pan-2", "jump_rate": 3},
    ],
)
def test_settings_that_conflict_are_refused(terms):
    with pytest.raises(InputError) as refusal:
        shocks(**terms)
    assert refusal.value.option.startswith("model.jump")


@pytest.mark.parametrize(("kurtosis", "p"), [(3, 0.3), (5.5, 0.2), (111, 0.01)])
def test_appendix_as_mixture_has_the_chosen_kurtosis(kurtosis, p):
    alpha, beta = mixture_for_kurtosis(kurtosis, p)
    assert (p * alpha**2 + (1 - p) * beta**2, 3 * (p * alpha**4 + (1 - p) * beta**4)) == approx((1, kurtosis))
    assert mixture_for_kurtosis(3.01 / p, p) is mixture_for_kurtosis(2.9, p) is None
