import numpy as np
import pytest
from pytest import approx

from engine.core.job import Job
from engine.core.progress import no_pause
from engine.models.paths import Walk, path_scenarios
from engine.models.residuals import Filtered
from engine.models.scenarios import Drawing
from engine.models.term_structure import of_data, of_volatility, term_volatilities
from engine.models.volatility.estimated import Estimate, Estimated
from engine.models.volatility.garch import Garch
from engine.models.volatility.registry import VolatilityTerms
from engine.risk.measures import Sample
from tests.desks import desk_of, estimate, risk, spots
from tests.processes import garch_changes, history_of

NOISE = np.random.default_rng(0).standard_normal(20_000)


def garch(omega, alpha, beta, tomorrow):
    volatility = Estimated(Garch, {0: Estimate({"omega": omega, "alpha": alpha, "beta": beta})}, 10)
    return Filtered(history_of(NOISE[:300]), VolatilityTerms(), volatility, np.full((301, 1), tomorrow**0.5))


def normal_days(rng, count, deviations, elapsed):
    return deviations * rng.standard_normal((1, count))


def test_ten_days_of_garch_are_neither_the_square_root_nor_a_normal():
    """√t gives 14.71, and a normal curve on the total variance 13.58. The error of a million paths is 0.03."""
    filtered = garch(0.05, 0.10, 0.85, tomorrow=4)
    totals = path_scenarios(filtered, 300, Drawing(1_000_000, 1, 10, 1_000_000), lambda: normal_days).draw(0, no_pause)
    assert Sample(totals[0]).var(0.99) == approx(14.31, abs=0.08)
    assert 2.326348 * term_volatilities(filtered, 10)[-1, 0] * (10 / 252) ** 0.5 == approx(13.58, abs=0.005)


def test_the_garch_term_structure_is_the_papers_with_its_missing_divisor():
    days = np.arange(1, 61)
    paper = np.sqrt((days * 1.0 + (4 - 1.0) * (1 - 0.95**days) / (1 - 0.95)) / days)
    assert term_volatilities(garch(0.05, 0.10, 0.85, tomorrow=4), 60)[:, 0] == approx(paper * 252**0.5)


@pytest.mark.parametrize(("today", "ceiling"), [(2, 10 * np.sqrt(np.mean(NOISE[:300] ** 2))), (8, 16)])
def test_volatility_that_feeds_on_fat_tails_stops_at_the_ceiling(today, ceiling):
    seen = []

    def wild_days(rng, count, deviations, elapsed):
        seen.append(deviations.max())
        return deviations * rng.standard_t(3, (1, count))

    totals = Walk(garch(0.5, 0.9, 0.1, today**2), 300, lambda: wild_days).totals(
        np.random.default_rng(0), 1000, no_pause
    )
    assert np.isfinite([next(totals) for _ in range(250)]).all()
    assert max(seen) == approx(ceiling)


def test_kurtosis_from_moving_volatility_rises_and_then_falls():
    shapes = {shape.days: shape for shape in of_volatility(garch(0.1, 0.15, 0.75, tomorrow=1), 0.01, no_pause)}
    # Two days: E(x₁ + x₂)⁴ = 3 + 6(1 + 2α) + 3(1 + 2α²), over a variance of 2.
    assert shapes[2].kurtosis == approx((12 + 12 * 0.15 + 6 * 0.15**2) / 4, abs=0.1)
    assert shapes[1].kurtosis == approx(3, abs=0.06)
    assert shapes[10].kurtosis > shapes[250].kurtosis + 0.4


@pytest.mark.parametrize("memory", [0.0, -0.5])
def test_the_datas_volatility_falls_with_the_horizon_only_if_changes_reverse(memory):
    shapes = {shape.days: shape for shape in of_data(NOISE[1:] + memory * NOISE[:-1], 0.01)}
    assert shapes[10].volatility ** 2 / 252 == approx(1 + memory**2 + 2 * memory * 0.9, rel=0.07)
    assert (shapes[1].kurtosis, shapes[1].low, shapes[1].high) == approx((3, -2.326, 2.326), abs=0.08)


DESK = desk_of(garch_changes(600)[:, None], spots(1e6))
PATHS = {"model": "normal", "volatility": "garch", "horizon": 5}


def test_the_var_seen_during_a_run_is_that_of_the_scenarios_so_far():
    seen, job = [], Job()
    watched = Job(lambda fraction, stage, interim=None: seen.append(interim), cache=job.cache)
    risk(DESK, watched, scenarios=20_000, **PATHS)
    points = [interim for interim in seen if interim][-1]
    assert len(points) > 3
    for point in points[1::2]:
        alone = estimate(DESK, job, scenarios=point.scenarios, **PATHS)
        assert (point.var, point.interval) == (approx(alone.var), approx(alone.interval))


def test_a_precision_is_met_along_paths():
    run = risk(DESK, scenarios=2000, precision="2%", **PATHS).runs[0]
    low, high = run.estimates[0].interval
    assert 0.01 < (high - low) / 2 / run.estimates[0].var <= 0.02
