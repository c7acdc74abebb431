"""What every marginal must satisfy, and each against an independent implementation."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import ndtr, ndtri

from engine.models.diagnostics.ranking import CANDIDATES
from engine.models.marginals.chi_square import DisplacedChiSquare, fit_chi_square, fit_skewness
from engine.models.marginals.empirical import fit_empirical, fit_pareto_tails
from engine.models.marginals.fitting import fit_sample
from engine.models.marginals.hill import hill_gamma, huisman_gamma, student_of
from engine.models.marginals.registry import MarginalTerms
from engine.models.marginals.student import SkewT, StudentT, fit_skew_t, fit_student
from engine.models.marginals.table import ShockTable

SCORES = np.linspace(-6, 6, 49)
POINTS = np.linspace(-5, 5, 41)


def normals(count, seed=0):
    return np.random.default_rng(seed).standard_normal(count)


@pytest.fixture(scope="module", params=CANDIDATES, ids=":".join)
def fitted(request):
    marginal, estimator = request.param
    z = SkewT(-0.15, 6).from_normal(normals(3000))
    return fit_sample(z, replace(MarginalTerms(), marginal=marginal, estimator=estimator))


def test_the_transform_and_its_inverse_undo_each_other(fitted):
    scores = SCORES[np.abs(SCORES) < 3.3] if fitted.name == "empirical" else SCORES
    assert fitted.to_normal(fitted.from_normal(scores)) == approx(scores, abs=1e-7)


def test_the_density_is_the_slope_of_the_distribution(fitted):
    z = np.linspace(-4, 3, 1401)
    mass = np.trapezoid(np.exp(fitted.log_density(z)), z)
    assert mass == approx(np.diff(fitted.probability_below(z[[0, -1]]))[0], abs=1e-5 if fitted.smooth else 0.01)


def test_a_broken_peg_has_a_finite_score(fitted):
    low, high = fitted.to_normal(np.array([-130.0, 1e90]))
    assert -np.inf < low < -3 and 3 < high < np.inf


def test_the_table_reads_the_same_as_the_marginal(fitted):
    scores = normals(500, 1)
    assert ShockTable([fitted]).shocks(scores[None])[0] == approx(
        fitted.from_normal(scores), abs=1e-4 if fitted.smooth else 0.1
    )


def test_student_has_unit_variance():
    """Milwidsky and Maré, endnote 8; the quantile is SciPy's 2.353363 over √3."""
    assert StudentT(3).from_normal(ndtri(np.array(0.95))) == approx(1.358715, abs=1e-6)
    assert StudentT(5).log_density(POINTS) == approx(stats.t.logpdf(POINTS, 5, scale=0.6**0.5))


@pytest.mark.parametrize("skew, dof", [(-0.3, 4.0), (0.0, 8.0), (0.6, 2.8)])
def test_skew_t_is_that_of_arch(skew, dof):
    from arch.univariate import SkewStudent

    ours, theirs, parameters = SkewT(skew, dof), SkewStudent(), np.array([dof, skew])
    assert ours.probability_below(POINTS) == approx(theirs.cdf(POINTS, parameters))
    assert ours.log_density(POINTS) == approx(theirs.loglikelihood(parameters, POINTS, np.ones(41), individual=True))


def test_likelihood_recovers_the_t_and_its_skew():
    """Within about three standard errors."""
    assert fit_student(StudentT(5).from_normal(normals(40_000))).dof == approx(5, abs=0.3)
    found = fit_skew_t(SkewT(-0.2, 6).from_normal(normals(40_000)))
    assert (found.skew, found.dof) == (approx(-0.2, abs=0.02), approx(6, abs=0.45))


def test_hill_is_equation_2():
    z = np.random.default_rng(1).standard_t(4, 2500)
    count, sizes = (abs(z - z.mean()) > 3 * z.std()).sum(), np.sort(abs(z))
    assert hill_gamma(z, 3) == approx(np.log(sizes[-count:]).mean() - np.log(sizes[-count - 1]))


def test_huisman_is_less_biased_than_hill_in_small_samples():
    samples = np.random.default_rng(2).standard_t(4, (300, 500))
    hill, huisman = np.mean([(hill_gamma(z, 1.5), huisman_gamma(z)) for z in samples], axis=0)
    assert huisman == approx(0.25, abs=0.025) and hill > 0.33


def test_a_tail_with_no_variance_is_floored_and_says_so():
    z = np.random.default_rng(3).standard_cauchy(5000)
    found = student_of(z, huisman_gamma(z))
    assert found.dof == 2.5 and "floor" in found.remarks[0]


def test_hill_with_no_tail_falls_back_and_says_so():
    z = np.random.default_rng(4).uniform(-1.7, 1.7, 500)
    assert "likelihood" in student_of(z, hill_gamma(z, 3)).remarks[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_displaced_chi_square_has_signed_skew(sign):
    shape = DisplacedChiSquare(sign * 1.0)
    assert shape.parameters["dof"] == 8
    assert shape.from_normal(SCORES) == approx(sign * (stats.chi2.ppf(ndtr(sign * SCORES), 8) - 8) / 4, abs=1e-5)
    z = shape.from_normal(normals(30_000))
    assert [fit_skewness(z).skew, fit_chi_square(z).skew] == approx([sign, sign], abs=0.06)


def test_the_displaced_chi_square_says_when_it_rules_out_what_happened():
    z = np.r_[DisplacedChiSquare(1.5).from_normal(normals(3000)), -3.0]
    assert "rules them out" in fit_skewness(z).remarks[0]


def test_the_empirical_marginal_has_the_exclusive_quantiles():
    z, shares = normals(400), np.array([0.01, 0.3, 0.975])
    assert fit_empirical(z).from_normal(ndtri(shares)) == approx(np.quantile(z, shares, method="weibull"))


def test_pareto_tails_are_those_of_scipy():
    z = np.random.default_rng(5).standard_t(3, 4000)
    found = fit_pareto_tails(z, 0.1).parameters
    for side, sign in (("left", -1), ("right", 1)):
        excess = sign * (z - found[f"{side}_start"])
        shape, _, scale = stats.genpareto.fit(excess[excess > 0], floc=0)
        assert (excess > 0).sum() == 400
        assert (found[f"{side}_shape"], found[f"{side}_scale"]) == approx((shape, scale), abs=1e-3)


def test_pareto_tails_of_a_short_sample_fall_back_and_say_so():
    found = fit_pareto_tails(normals(100), 0.1)
    assert found.name == "empirical" and "too few" in found.remarks[0]
