"""Each estimator finds the parameters behind simulated data, and each recursion matches an independent one."""

import numpy as np
import pytest
from pytest import approx

from engine.core.job import Job
from engine.core.progress import no_pause
from engine.models.diagnostics.clustering import check_residuals
from engine.models.diagnostics.shift import variance_shift
from engine.models.volatility import arch_fit
from engine.models.volatility.estimated import Estimate, Unfit
from engine.models.volatility.garch import Garch
from engine.models.volatility.stochastic import Stochastic, log_squares
from engine.models.volatility.two_markets import fit_two_markets
from tests.desks import said
from tests.processes import broken_peg, egarch_changes, filtered, garch_changes, regime_changes, stochastic_changes

CASES = {
    "garch": (garch_changes, {"omega": 2e-6, "alpha": 0.08, "beta": 0.9}),
    "gjr": (garch_changes, {"omega": 2e-6, "alpha": 0.03, "gamma": 0.1, "beta": 0.9}),
    "egarch": (egarch_changes, {"omega": -0.28, "alpha": 0.15, "gamma": -0.08, "beta": 0.97}),
    "regime": (regime_changes, {"calm": 0.006, "wild": 0.018, "stay_calm": 0.99, "stay_wild": 0.96}),
    "stochastic": (stochastic_changes, {"alpha": -0.28, "gamma": 0.97, "kappa": 0.2}),
}


@pytest.mark.parametrize("name", CASES)
def test_known_parameters_are_recovered_within_three_standard_errors(name):
    simulate, truth = CASES[name]
    volatility = filtered(simulate(8000, **truth), name).volatility
    found, errors = volatility.parameters(0), volatility.errors(0)
    assert volatility.findings == ()
    for parameter in truth.keys() & errors.keys():
        assert abs(found[parameter] - truth[parameter]) < 3 * errors[parameter] < 0.8 * abs(truth[parameter]), parameter
    assert len(truth.keys() & errors.keys()) >= len(truth) - (name == "stochastic")
    if name == "stochastic":
        assert found["alpha"] / (1 - found["gamma"]) == approx(-0.28 / 0.03, abs=0.2)


@pytest.mark.parametrize(("name", "terms"), [("garch", {}), ("gjr", {"o": 1}), ("egarch", {"vol": "EGARCH", "o": 1})])
def test_forecasts_are_those_of_arch_on_percent_changes(name, terms):
    from arch import arch_model

    changes = garch_changes(2000, alpha=0.05, gamma=0.06)
    theirs = arch_model(100 * changes, mean="Zero", **terms).fit(disp="off")
    ours = 100 * filtered(changes, name).deviations[:, 0]
    assert ours[500:-1] == approx(theirs.conditional_volatility[500:], rel=2e-3)
    assert ours[-1] ** 2 == approx(theirs.forecast().variance.iloc[-1, 0], rel=4e-3)


def test_the_regime_forecast_is_that_of_statsmodels():
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    changes = regime_changes(600, **CASES["regime"][1])
    ours = filtered(changes, "regime")
    p = ours.volatility.parameters(0)
    levels = np.array([p["calm"], p["wild"]]) ** 2
    model = MarkovRegression(changes, 2, trend="n", switching_variance=True)
    chances = model.filter([p["stay_calm"], 1 - p["stay_wild"], *levels]).predicted_marginal_probabilities
    assert ours.deviations[:-1, 0] ** 2 == approx(chances @ levels, rel=1e-9)


def test_the_settled_kalman_filter_is_that_of_statsmodels():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    changes = stochastic_changes(800, **CASES["stochastic"][1])
    ours = filtered(changes, "stochastic")
    p = ours.volatility.parameters(0)
    model = SARIMAX(log_squares(changes, p["offset"]) - p["centre"], order=(1, 0, 0), measurement_error=True)
    theirs = model.filter([p["gamma"], p["noise"] ** 2, p["kappa"] ** 2])
    logs = p["alpha"] / (1 - p["gamma"]) + theirs.predicted_state[0] + theirs.predicted_state_cov[0, 0] / 2
    assert ours.deviations[300:, 0] ** 2 == approx(np.exp(logs[300:]), rel=1e-5)


def test_a_known_log_variance_gives_the_terms_of_equation_2_4():
    """Duffie and Pan's Hang Seng parameters. With no noise in the reading, tomorrow's log σ² is one shock away."""
    alpha, gamma, kappa, today, k = -5.4, 0.38, 1.82, 3e-4, np.arange(1, 9)
    steady = np.exp(alpha / (1 - gamma) + kappa**2 / (1 - gamma**2) / 2)
    paper = (
        steady
        * today ** (gamma**k)
        * np.exp(-alpha * gamma**k / (1 - gamma) - kappa**2 * gamma ** (2 * k) / (2 - 2 * gamma**2))
    )
    model = Stochastic([Estimate({"alpha": alpha, "gamma": gamma, "kappa": kappa, "noise": 0.0})], 10)
    assert model.expected(paper[:1], 8)[:, 0] == approx(paper, rel=1e-12)


def test_one_broken_peg_does_not_move_the_garch_fit():
    peg = broken_peg(after=0)
    before, after = (filtered(changes, "garch").volatility.parameters(0) for changes in (peg[:-1], peg))
    assert (after["alpha"], after["beta"]) == approx((before["alpha"], before["beta"]), abs=0.06)


def test_a_model_that_shrugs_off_a_broken_peg_is_reported():
    slow, quick = (filtered(broken_peg(after=0), name).volatility.findings for name in ("stochastic", "garch"))
    assert ["under a third" in said(findings) for findings in (slow, quick)] == [True, False]


def test_a_fit_that_fails_is_named_and_only_that_factor_falls_back(monkeypatch):
    changes, fit = np.column_stack([garch_changes(600, seed=seed) for seed in (0, 1)]), arch_fit.fit_process

    def failing(process, standardised, *rest):
        if np.allclose(np.sign(standardised), np.sign(changes[:, 1])):
            raise Unfit("did not converge")
        return fit(process, standardised, *rest)

    monkeypatch.setattr(arch_fit, "fit_process", failing)
    got = filtered(changes, "garch")
    assert said(got.volatility.findings) == "B: the GARCH fit did not converge, so EWMA with λ = 0.94 stands in."
    assert got.deviations[:, 1] == approx(filtered(changes, "ewma").deviations[:, 1])
    assert list(got.volatility.parameters(0)) == ["omega", "alpha", "beta"]


def test_a_fit_that_claims_success_at_the_wrong_size_is_refused(monkeypatch):
    monkeypatch.setattr(Garch, "estimate", lambda *_: Estimate({"omega": 1e-3, "alpha": 0.1, "beta": 0.8}))
    assert "does not match the size" in filtered(garch_changes(600), "garch").volatility.findings[0].message


def test_explosive_and_flat_fits_are_reported():
    noise = np.random.default_rng(3).standard_normal(1000)
    growing = filtered(1e-4 * noise * np.exp(np.arange(1000) / 200), "garch").volatility
    assert "explosive" in growing.findings[0].message
    assert growing.parameters(0)["alpha"] + growing.parameters(0)["beta"] == approx(1, abs=1e-5)
    alternating = 0.01 * noise * np.tile([1.0, 0.5], 500)
    flat = filtered(alternating, "garch")
    assert "no clustering" in flat.volatility.findings[0].message
    assert flat.deviations[-1, 0] ** 2 == approx(np.mean(alternating**2))


def test_fits_are_cached_while_their_changes_stand(monkeypatch):
    job, changes, calls, estimate = Job(), garch_changes(400), [], Garch.estimate
    monkeypatch.setattr(Garch, "estimate", lambda *given: calls.append(1) or estimate(*given))
    for marginal, window in (("normal", 300), ("mixture", 300), ("normal", 350)):
        filtered(changes, "garch", window, job, marginal=marginal)
    assert len(calls) == 2


def test_the_two_market_garch_recovers_its_nine_parameters():
    truth = np.array([[4e-6, 1.5e-6, 2e-6], [0.09, 0.06, 0.05], [0.87, 0.89, 0.93]])
    moments, changes = truth[0] / (1 - truth[1] - truth[2]), []
    for first, second in np.random.default_rng(1).standard_normal((6000, 2)):
        a = first * moments[0] ** 0.5
        b = a * moments[1] / moments[0] + second * (moments[2] - moments[1] ** 2 / moments[0]) ** 0.5
        changes.append((a, b))
        moments = truth[0] + truth[1] * [a * a, a * b, b * b] + truth[2] * moments
    fit = fit_two_markets(np.array(changes), 10, no_pause)
    assert (np.abs(fit.terms - truth) < 3 * fit.errors).all()
    assert (fit.errors < 0.35 * truth).all()
    assert fit.moments[-1] == approx(moments, rel=0.1)
    with pytest.raises(Unfit):
        fit_two_markets(np.array(changes)[:, [0, 0]], 10, no_pause)


def test_the_f_test_matches_the_table_and_the_robust_one_is_not_fooled_by_clustering():
    """The 97.5% point of F with 20 and 30 degrees of freedom is 2.1952."""
    before, after = (z / z.std(ddof=1) for z in (np.sin(np.arange(31.0)), np.sin(np.arange(21.0))))
    assert variance_shift(before, after * 2.1952**0.5).p_value == approx(0.05, abs=1e-5)
    shifts = [variance_shift(*np.split(garch_changes(1000, 1e-5, 0.15, 0.75, seed=seed), 2)) for seed in range(100)]
    assert sum(shift.p_value < 0.05 for shift in shifts) > 25
    assert sum(shift.robust_p_value < 0.05 for shift in shifts) < 15


def test_the_residual_check_finds_clustering_until_it_is_filtered_out():
    changes = garch_changes(3000)
    raw, left = (
        check_residuals(filtered(changes, name).residuals(3000).values[:, 0]) for name in ("constant", "garch")
    )
    assert raw.p_value < 1e-6 < 0.05 < left.p_value
    assert (left.deviation, left.kurtosis) == approx((1, 3), rel=0.06)
