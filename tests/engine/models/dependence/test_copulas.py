"""The Gaussian and t copulas, the rotation, and the repair of a correlation matrix."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.core.job import Job
from engine.market.history import prepare_history
from engine.models.dependence.correlation import CorrelatedNormals, correlation
from engine.models.dependence.registry import DEPENDENCES
from engine.models.dependence.repair import nearest_correlation
from engine.models.diagnostics.crashes import joint_chance
from engine.models.marginals.fitting import fit_marginals
from engine.models.residuals import Filtered
from engine.risk.presets import overridden
from tests.desks import desk_of, fat_tailed_changes


def window(changes, preset, **overrides):
    market, model = desk_of(changes, []).market, overridden(preset, overrides)
    history = prepare_history(market, market.names)
    return Filtered.fit(history, model, Job()).residuals(history.today), model, Job()


def shocks(changes, preset, **overrides):
    residuals, model, job = window(changes, preset, **overrides)
    return DEPENDENCES[model.dependence].fit(residuals, model, job)


def three(first, second, third):
    return np.array([[1, first, second], [first, 1, third], [second, third, 1.0]])


def test_an_impossible_matrix_is_repaired_reported_and_simulates():
    repair = nearest_correlation(three(0.9, 0.9, -0.9))
    assert repair.matrix == approx(three(0.5, 0.5, -0.5), abs=1e-6)
    assert "0.4 at most" in repair.findings("They")[0].message
    draws = CorrelatedNormals.of_matrix(repair.matrix).draw(np.random.default_rng(0), 100_000)
    assert np.corrcoef(draws) == approx(repair.matrix, abs=0.01)


def test_the_repair_is_highams_nearest_matrix():
    """Higham (2002), §4."""
    assert nearest_correlation(three(1, 0, 1)).matrix == approx(three(0.76069, 0.15730, 0.76069), abs=1e-5)


def test_the_repair_agrees_with_statsmodels():
    from statsmodels.stats.correlation_tools import corr_nearest

    upper = np.triu(np.random.default_rng(1).uniform(-1, 1, (8, 8)), 1)
    matrix = upper + upper.T + np.eye(8)
    with pytest.warns(Warning, match="iteration"):
        theirs = corr_nearest(matrix, threshold=1e-15)
    assert nearest_correlation(matrix).matrix == approx(theirs, abs=1e-5)


def test_a_singular_matrix_needs_no_repair():
    assert not nearest_correlation(three(1, 0.3, 0.3)).findings("They")


@pytest.mark.parametrize("days, factors", [(200, 70), (30, 70)])
def test_normals_have_the_samples_correlation(days, factors):
    sample = fat_tailed_changes(days, factors)
    draws = CorrelatedNormals.of_sample(sample).draw(np.random.default_rng(0), 40_000)
    assert correlation(draws.T) == approx(correlation(sample), abs=0.025)


def test_each_kind_of_correlation_is_what_it_says():
    changes = fat_tailed_changes()
    z = window(changes, "normal")[0].values
    weighted = z * np.sqrt(0.97 ** np.arange(1000)[::-1, None])
    for kind, sample in {"raw": changes[-1000:], "transformed": z, "weighted": weighted}.items():
        root, products = shocks(changes, "normal", correlation=kind).normals.root, sample.T @ sample
        assert root @ root.T == approx(products / np.sqrt(np.outer(products.diagonal(), products.diagonal())))


def test_more_factors_than_days_is_said():
    assert "more factors than days" in shocks(fat_tailed_changes(25, 26), "mixture-copula").findings[-1].message


def test_a_factor_can_have_its_own_marginal_and_the_pool_stays():
    changes = fat_tailed_changes()
    plain = fit_marginals(*window(changes, "mixture-copula"))
    own = fit_marginals(*window(changes, "mixture-copula", factor_marginal=("b=skew-t",)))
    assert [m.name for m in own] == ["mixture", "skew-t", "mixture"] and own[0] == plain[0] == plain[1]
    assert "Z is unused" in shocks(changes, "normal", factor_marginal=("Z=evt",)).findings[0].message


def test_a_still_factor_stays_out_of_the_pool():
    changes = fat_tailed_changes()
    with_peg = fit_marginals(*window(np.c_[changes, np.zeros(1200)], "mixture-copula"))
    assert with_peg[0] == fit_marginals(*window(changes, "mixture-copula"))[0]


@pytest.mark.parametrize("dof, low, high", [(4, 3.5, 4.6), (None, 40, 200)])
def test_the_t_copula_finds_its_degrees_of_freedom_beside_a_twin(dof, low, high):
    rng = np.random.default_rng(2)
    x = (rng.standard_normal((3000, 5)) + rng.standard_normal((3000, 1))) / 200
    x /= np.sqrt(rng.chisquare(dof, (3000, 1)) / dof) if dof else 1
    terms = {"volatility": "constant", "window": 3000, "marginal": "empirical"}
    assert low < shocks(np.c_[x, x[:, 0]], "t-copula", **terms).dof <= high


def test_the_t_copula_draws_normal_scores_that_crash_together():
    copula = shocks(fat_tailed_changes(), "t-copula", volatility="ewma")
    scores = copula.scores(np.random.default_rng(3), 400_000)
    rho = (copula.normals.root @ copula.normals.root.T)[0, 1]
    assert stats.kstest(scores[0], "norm").statistic < 0.003
    assert (scores[:2] < stats.norm.ppf(0.02)).all(axis=0).mean() == approx(
        joint_chance(0.02, rho, copula.dof), rel=0.07
    )


@pytest.mark.parametrize("rho", [-0.4, 0.0, 0.7, 0.99])
def test_joint_chances_are_those_of_scipy(rho):
    shape, rng = [[1, rho], [rho, 1]], np.random.default_rng(0)
    normal = stats.multivariate_normal(cov=shape).cdf([stats.norm.ppf(0.05)] * 2)
    student = stats.multivariate_t(shape=shape, df=4).cdf([stats.t.ppf(0.05, 4)] * 2, maxpts=200_000, random_state=rng)
    assert [joint_chance(0.05, np.array(rho), dof) for dof in (None, 4)] == approx([normal, student], abs=2e-5)


def test_the_rotation_keeps_the_covariance_and_fits_each_axis():
    changes = fat_tailed_changes()
    rotation, z = shocks(changes, "mixture-rotation"), window(changes, "mixture-rotation")[0].values
    assert rotation.loadings @ rotation.loadings.T == approx(z.T @ z / 1000)
    draws = rotation.draw(np.random.default_rng(4), 400_000)
    assert draws @ draws.T / 400_000 == approx(z.T @ z / 1000, abs=0.02)
    first = np.linalg.eigh(z.T @ z)[1][:, -1]
    assert np.mean((first @ draws) ** 4) == approx(np.mean((z @ first) ** 4), rel=0.06)
