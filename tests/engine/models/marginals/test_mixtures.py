"""The mixture of two normals and its estimators, against the papers."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import ndtri
from scipy.stats import norm

from engine.analyses.papers.hull_white import COUNTS
from engine.models.marginals.bayes import Priors, fit_likelihood, fit_mixtures
from engine.models.marginals.fractile import bucket_counts, bucket_shares, fit_counts, fit_fractiles
from engine.models.marginals.mixture import Mixture
from engine.models.marginals.moments import fit_moments, mixture_of_moments


def mixed(weight, shape, seed=0):
    rng = np.random.default_rng(seed)
    return rng.standard_normal(shape) * np.where(rng.random(shape) < weight, 2, 10)


def puv(mixture):
    return [mixture.p, mixture.u, mixture.v]


def test_hull_and_whites_pooled_mixture():
    """From their p and u, to the digits shown."""
    mixture = Mixture.with_unit_variance(0.62, 0.70)
    assert mixture.v == approx(1.3536, abs=5e-5)
    assert 100 * bucket_shares(0.62, 0.70) == approx([73.02, 21.41, 4.55, 1.01], abs=0.005)
    assert [mixture.from_normal(ndtri(np.array(0.99))), -mixture.quantile(0.01)] == approx([2.62628] * 2, abs=5e-6)


@pytest.mark.parametrize("mixture", [Mixture(0.99, 0.05, 10), Mixture(0.01, 0.05, 1), Mixture(1, 2, 2)])
def test_both_inverses_agree_on_awkward_mixtures(mixture):
    shares = np.array([1e-9, 0.004, 0.005, 0.01, 0.3, 0.5, 0.999])
    quantiles = mixture.from_normal(ndtri(shares))
    assert mixture.probability_below(quantiles) == approx(shares, rel=1e-8)
    assert [mixture.quantile(share) for share in shares] == approx(quantiles, rel=1e-8, abs=1e-12)


def test_the_fractile_fit_of_exhibit_5():
    """The paper prints 0.66, 0.73 and 1.38."""
    assert (COUNTS.sum(axis=1) == 1212).all()
    assert puv(fit_counts(COUNTS.sum(axis=0))) == approx([0.6611, 0.7317, 1.3807], abs=2e-4)


def test_a_move_of_exactly_one_deviation_is_in_the_first_bucket():
    assert bucket_counts(np.array([0, -1, 1.01, 2, -3, 3.01])).tolist() == [2, 2, 1, 1]


def test_a_degenerate_fractile_fit_is_flagged():
    """Exhibit 4 has such a fit for DKK."""
    assert "degenerate" in fit_counts(1e6 * bucket_shares(0.30, 0.14)).remarks[0]
    assert not fit_fractiles(
        Mixture.with_unit_variance(0.62, 0.7).from_normal(ndtri(np.arange(1, 5000) / 5000))
    ).remarks


def test_shaos_table_2():
    """The paper prints 0.8143, 0.216 and 0.497, from unrounded moments."""
    assert puv(mixture_of_moments(0.0843, 5.5664, 0.0435)) == approx([0.8136, 0.2167, 0.4972], abs=5e-5)


def test_the_moments_are_matched_exactly():
    z = np.random.default_rng(0).standard_t(6, 5000)
    p, u, v = puv(fit_moments(z))
    for power, factor in ((2, 1), (4, 3), (6, 15)):
        assert factor * (p * u**power + (1 - p) * v**power) == approx(np.mean(z**power))


@pytest.mark.parametrize("kurtosis, sixth, matched, words", [(2.5, 10, 3, "3 or less"), (6, 50, 6, "sixth moment")])
def test_moments_with_no_solution_fall_back_and_say_so(kurtosis, sixth, matched, words):
    found = mixture_of_moments(1, kurtosis, sixth)
    p, u, v = puv(found)
    assert (p * u**2 + (1 - p) * v**2, 3 * (p * u**4 + (1 - p) * v**4)) == approx((1, matched))
    assert words in found.remarks[0]


@pytest.mark.parametrize("priors", [Priors(), Priors(30, 5, 50, 0.2)])
def test_the_bayes_fit_maximises_equation_4(priors):
    z = mixed(0.7, 500)
    z /= np.sqrt(np.mean(z**2))

    def cost(x):
        p, mean, calm, wild = x
        likelihood = np.log(p * norm.pdf(z, mean, calm) + (1 - p) * norm.pdf(z, 0, wild)).sum()
        penalty = sum(priors.a * np.log(s) + priors.b / s**2 for s in (calm, wild))
        return penalty + priors.c * (priors.m - mean) ** 2 / (2 * calm**2) - likelihood

    p, mean, calm, wild = minimize(cost, [0.7, 0, 0.4, 1.7], method="Nelder-Mead", tol=1e-6).x
    (found,) = fit_mixtures(z[None], priors, 3)
    assert [*puv(found), found.mean] == approx([p, np.hypot(calm, mean), wild, mean], abs=1e-3)


def test_one_start_is_not_enough_when_calm_days_are_rare():
    samples, priors = mixed(0.1, (40, 1000)), Priors(b=0.2 / 90)
    one, three = (np.mean([fit.p for fit in fit_mixtures(samples, priors, starts)]) for starts in (1, 3))
    assert three == approx(0.107, abs=0.025) and one > 0.2


@pytest.mark.parametrize("fit", [lambda z: fit_mixtures(z[None], Priors(), 3)[0], lambda z: fit_likelihood(z, 3)])
def test_changes_of_a_basis_point_give_the_same_fit(fit):
    z = mixed(0.8, 2000)
    assert puv(fit(z * 1e-5)) == approx(np.multiply(puv(fit(z)), [1, 1e-5, 1e-5]), rel=1e-6)
    assert puv(fit(z)) == approx([0.8, 2, 10], rel=0.06)


def test_a_fit_does_not_depend_on_its_batch():
    samples = mixed(0.6, (20, 250))
    assert puv(fit_mixtures(samples, Priors(), 3)[7]) == approx(puv(fit_mixtures(samples[7:8], Priors(), 3)[0]), 1e-9)


def test_plain_likelihood_says_when_it_collapses_on_unchanged_days():
    z = mixed(0.5, 1000) * (np.arange(1000) % 3 > 0)
    assert "collapsed" in fit_likelihood(z, 3).remarks[0]
