"""The tests' statistics against published figures, arch, and plain twins of the vectorised formulas."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from arch.univariate import backtest as oracle
from pytest import approx
from scipy import optimize, stats

from engine.backtest.checks.battery import CHECKS
from engine.backtest.checks.frequency import kupiec_statistic
from engine.backtest.power import FORECASTERS, PowerTerms, rejection_rates, simulated_records
from engine.backtest.record import Distributions
from engine.core.job import Job
from tests.engine.backtest.helpers import checked, record_with


def simulated(seed, days=600, confidence=0.95, forecaster="No volatility"):
    records = simulated_records(np.random.default_rng(seed), days, confidence)
    return dict(zip(FORECASTERS, records, strict=True))[forecaster]


def test_matlabs_documented_example():
    starts = range(57, 57 + 53 * 18, 18)
    got = checked(record_with(1043, [*starts, *(day + 1 for day in starts[:4])], 0.95))
    expected = {"kupiec": 0.46147, "binomial": 0.68905, "independence": 0.25866, "conditional_coverage": 0.72013}
    assert {key: got[key].statistic for key in expected} == approx(expected, abs=1e-5)
    assert got["first_failure"].statistic == approx(1.7354, abs=1e-4)
    assert got["kupiec"].p_value == approx(0.49694, abs=1e-5)


def test_venkataramans_table_4():
    got = kupiec_statistic(4251, np.array([256, 233, 224, 279, 215]), 0.05)
    assert got == approx([8.801, 2.011, 0.639, 19.995, 0.030], abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_against_arch(seed):
    record = simulated(seed)
    got, pair = checked(record, simulations=19), (record.pnl, record.var)
    theirs = {
        "kupiec": oracle.kupiec_pof(*pair, 0.05),
        "independence": oracle.christoffersen_independence(*pair),
        "conditional_coverage": oracle.christoffersen_conditional_coverage(*pair, 0.05),
    }
    for key, test in theirs.items():
        assert (got[key].statistic, got[key].p_value) == approx((test.stat, test.pval), abs=1e-9)


def test_exact_p_values_against_every_possible_sample():
    days, share, seen = 8, 0.3, (0, 1, 2, 6)
    keys = ("kupiec", "first_failure", "conditional_coverage", "time_between_failures", "independence")
    got, tails = checked(record_with(days, seen, 0.7), simulations=20_000), dict.fromkeys(keys, 0.0)
    for count in range(days + 1):
        for hits in itertools.combinations(range(days), count):
            own = checked(record_with(days, hits, 0.7), simulations=1)
            chance = share**count * (1 - share) ** (days - count)
            for key in keys:
                weight = (count == len(seen)) / math.comb(days, count) if key == "independence" else chance
                tails[key] += weight * (own[key].statistic >= got[key].statistic - 1e-9)
    assert [got[key].exact_p_value for key in keys[:2]] == approx([tails[key] for key in keys[:2]])
    assert [got[key].exact_p_value for key in keys[2:]] == approx([tails[key] for key in keys[2:]], abs=0.015)
    assert got["binomial"].exact_p_value == approx(2 * stats.binom.sf(3, days, share))


@pytest.mark.parametrize("edges", [False, True])
def test_dynamic_quantile_against_least_squares(edges):
    record = simulated(3, forecaster="Too low")
    if edges:
        record.pnl[[0, 1, 3, -2, -1]] = -99
    hit = record.hits - 0.05
    design = np.column_stack([np.ones(596), record.var[4:], *(hit[4 - lag : -lag] for lag in range(1, 5))])
    fitted = design @ np.linalg.lstsq(design, hit[4:])[0]
    got = checked(record, simulations=19)["dynamic_quantile"]
    assert got.statistic == approx(fitted @ fitted / (0.05 * 0.95))
    assert got.p_value == approx(stats.chi2.sf(got.statistic, 6))


@pytest.mark.parametrize("hits", [(20, 21, 23, 90, 91, 95, 240), (0, 2, 3, 150, 299), (40, 70, 120, 155, 200, 260)])
def test_durations_against_scipys_distributions(hits):
    waits, ends = np.diff(hits), [wait for wait in (hits[0] and hits[0] + 1, 299 - hits[-1]) if wait]

    def cost(log_shape, log_scale):
        law = stats.weibull_min(np.exp(log_shape), scale=np.exp(log_scale))
        return -law.logpdf(waits).sum() - law.logsf(ends).sum()

    free = optimize.minimize(lambda x: cost(*x), [0, 3.5]).fun
    memoryless = optimize.minimize_scalar(lambda x: cost(0, x), (3, 4)).fun
    got = checked(record_with(300, hits), simulations=19)
    assert got["duration"].statistic == approx(2 * (memoryless - free), abs=1e-5)
    every = np.diff(hits, prepend=-1)
    haas = 2 * (stats.geom.logpmf(every, 1 / every) - stats.geom.logpmf(every, 0.01)).sum()
    assert got["time_between_failures"].statistic == approx(haas)


def test_shortfall_statistics_against_their_definitions():
    record = simulated(5, forecaster="Thin tails")
    record.pnl[[0, -1]], record.distributions.probabilities[[0, -1]] = -9, 1e-4
    x, var, es, hit, u = record.pnl, record.var, record.es, record.hits, record.distributions.probabilities
    marks = np.maximum(0.05 - u, 0) / 0.05 - 0.025
    covariances = [np.mean(marks[lag:] * marks[: 600 - lag]) for lag in range(6)]
    scores = stats.norm.ppf(u)
    line = stats.linregress(scores[:-1], scores[1:])
    errors = scores[1:] - line.intercept - line.slope * scores[:-1]
    expected = {
        "es_conditional": np.mean(x[hit] / es[hit]) + 1,
        "es_unconditional": np.mean(x * hit / es) / 0.05 + 1,
        "es_minimally_biased": np.mean((es - var + np.minimum(x + var, 0) / 0.05) / es),
        "mcneil_frey": stats.ttest_1samp(((-x - es) / record.distributions.deviations)[hit], 0).statistic,
        "du_escanciano": marks.mean() * math.sqrt(600 / (0.05 * (1 / 3 - 0.05 / 4))),
        "du_escanciano_conditional": 600 * sum((c / covariances[0]) ** 2 for c in covariances[1:]),
        "berkowitz": 2 * (stats.norm.logpdf(errors, 0, errors.std()) - stats.norm.logpdf(scores[1:])).sum(),
    }
    got = checked(record, simulations=19)
    assert {key: got[key].statistic for key in expected} == approx(expected)


def test_acerbi_and_szekelys_fixed_threshold_is_recovered():
    """Their 5% critical value of the unconditional statistic is -0.70, for 250 normal days at 97.5%."""
    record = simulated(1, 250, 0.975, "Thin tails")
    pnl = np.zeros(250)
    pnl[:10] = -record.es[:10] * 1.70 * 250 * 0.025 / 10
    got = checked(replace(record, pnl=pnl), simulations=10_000)["es_unconditional"]
    assert (got.statistic, got.p_value) == approx((-0.70, 0.05), abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("days", "hits"),
    [
        (250, ()),
        (250, range(250)),
        (1, ()),
        (1, (0,)),
        (2, (1,)),
        (30, (29,)),
        (1703, range(0, 1660, 10)),
        (100_000, range(0, 100_000, 97)),
    ],
)
def test_no_edge_gives_nan(days, hits):
    record = record_with(days, hits, es=120.0)
    known = Distributions(np.where(record.hits, 0.0, 0.5), np.ones(days), record.var, np.full((days, 24), 100.0))
    got = checked(replace(record, distributions=known), simulations=99)
    figures = [f for test in got.values() for f in (test.statistic, test.p_value, test.exact_p_value)]
    assert all(figure is None or math.isfinite(figure) for figure in figures)
    assert all(0 <= got[key].exact_p_value <= 1 for key in list(CHECKS)[:6])


def test_no_exceptions_in_a_year():
    got = checked(record_with(250, ()))["kupiec"]
    assert (got.statistic, got.p_value) == approx((5.025168, 0.024982), abs=1e-6)
    assert got.exact_p_value == approx(0.99**250 + stats.binom.sf(6, 250, 0.01))


def test_each_test_has_about_its_size_and_far_more_power():
    """Of 60 trials, a test of size 5% rejects more than 9 with a probability of 0.07%."""
    rates = dict(zip(CHECKS, rejection_rates(1000, PowerTerms(confidence=0.975, trials=60), Job()), strict=True))
    sizes = [true for true, *_ in rates.values()]
    assert max(sizes) <= 0.15
    assert 0.02 < np.mean(sizes) < 0.08
    weak = {key for key, (_, *wrong) in rates.items() if max(wrong) < 0.2}
    assert weak <= {"first_failure"}  # It looks at one exception only.
    assert np.median([max(wrong) for _, *wrong in rates.values()]) > 0.8
