"""Another processor rounds otherwise. Here each search is shaken by about as much, which works on any machine."""

from dataclasses import replace

import numpy as np
import pytest

from engine.analyses.catalogue import analysis
from engine.core.corrections import EDITION
from engine.core.fits import best_fit, noting_fits, replaying, shaken, stored_fits
from engine.core.job import Job
from engine.core.version import VERSION
from engine.documents.terminal import as_text
from engine.project import confirming
from engine.project.confirming import Recorded, Stated, confirm
from engine.project.running import perform
from engine.project.verification import Subject, check_run, verify
from engine.project.verification_report import verification_document

NORMAL = {"model__model": "normal", "simulation__scenarios": "2000"}
FITTED = [
    *({"model__volatility": name} for name in ("garch", "gjr", "egarch", "regime", "stochastic")),
    *({**NORMAL, "model__model": name} for name in ("t-copula", "jump-diffusion", "mixture-copula", "mixture-bayes")),
    {**NORMAL, "model__marginal": "evt"},
    {**NORMAL, "model__dependence": "dcc"},
]


@pytest.fixture
def elsewhere(desk_project, recorded):
    """Records a run of prices whose volatility comes in spells, as another processor would."""
    project = desk_project()
    (imported,) = project.inputs.markets
    rng, days = np.random.default_rng(8), len(imported.content.dates)
    changes = 0.01 * np.exp(0.6 * np.sin(np.arange(days) / 25))[:, None] * rng.standard_t(6, (days, 2))
    market = replace(imported.content, values=100 * np.exp(changes.cumsum(axis=0)))
    project = replace(project, inputs=replace(project.inputs, markets=(replace(imported, content=market),)))

    def record(name="var", **settings):
        with replaying({}, shake=999):
            return recorded(project, name, **settings)

    return record


@pytest.mark.parametrize("settings", FITTED, ids=lambda settings: " ".join(settings.values()))
def test_a_run_is_recomputed_from_its_own_fits(elsewhere, settings):
    (run,) = elsewhere(**settings).runs
    found = check_run(run, Job())[0].found
    assert found.matches and not found.excused and found.largest_gap < 1e-12
    assert found.fits >= sum(map(len, run.fits.values())) > 0


def test_a_backtest_keeps_every_refit(elsewhere):
    (run,) = elsewhere("backtest", model__volatility="gjr", backtest__refit="50").runs
    found = check_run(run, Job())[0].found
    assert found.matches and not found.excused and found.fits > 4


@pytest.mark.parametrize("forged", [[0.02, 0.01, 0.9], [0.0, 0.0, 5.0], [1.0], []])
def test_a_stored_fit_must_be_the_best(elsewhere, forged):
    (run,) = elsewhere(model__volatility="garch").runs
    first, *others = run.fits["GARCH"]
    line = " ".join([first.split()[0], *map(str, forged)])
    found = check_run(replace(run, fits={"GARCH": (line, *others)}), Job())[0].found
    assert not found.matches and "not the best fit" in found.failure


def test_without_stored_fits_only_what_rounding_moves_is_excused(elsewhere, monkeypatch):
    project = elsewhere("fit", fit__volatility="gjr", fit__marginal="skew-t")
    run = replace(project.runs[0], fits={})
    verification = verify(Subject("p", replace(project, runs=(run,))), Job())
    document = verification_document(verification)
    assert verification.verified and verification.checks[0].found.excused
    assert [finding.code for finding in document.findings] == ["fit-not-stored"]
    monkeypatch.setattr(confirming, "TRIALS", (4, 4))
    for factor, in_doubt in ((1.002, True), (0.8, False)):
        run.figures["fits"][0]["volatility"]["parameters"]["beta"] *= factor
        text = as_text(verification_document(verify(Subject("p", replace(project, runs=(run,))), Job())), 500)
        assert "Not verified" in text and "parameters.beta" in text and ("need not be" in text) == in_doubt


def test_fits_that_come_from_the_cache_are_recorded_too(elsewhere):
    desk, job, options = elsewhere().inputs.desk(), Job(), {"model.model": "t-copula", "simulation.scenarios": "2000"}
    cold, warm = (perform(analysis("var"), desk, options, job).document.fits for _ in range(2))
    assert cold == warm and set(cold) == {"GJR-GARCH", "marginal", "t copula"}


def root_of(square):
    return best_fit("root", square, lambda: shaken(np.sqrt([square])), lambda x: (x.item() ** 2 - square) ** 2).item()


def test_fits_reach_other_processes_and_come_back():
    with noting_fits() as made, replaying({}, shake=5):
        there = [root_of(2.0), root_of(3.0)]
    with replaying(stored_fits(made)) as again:
        assert Job(workers=2).map_apart(root_of, [2.0, 3.0], "Fitting", 60) == there != [root_of(2.5), 3**0.5]
    assert [fit.standing for fit in again if fit.mark != 2.5] == ["confirmed"] * 2


def test_same_draws_is_unknown_where_none_were_compared(desk_project, recorded):
    project = recorded(recorded(desk_project()), **NORMAL)
    runs = verification_document(verify(Subject("p", project), Job())).figures["runs"]
    assert [run["same_draws"] for run in runs] == [None, True]


def test_what_a_perfect_hedge_leaves_is_held_to_the_size_of_its_legs():
    def matches(var):
        figures = {"var": 5.1e-6, "var_interval": [4e-6, 6e-6], "contributions": [{"var": 4e8}, {"var": -4e8}]}
        stated = Recorded({**figures, "var_interval": [var, 6e-6]}, (), {}, EDITION, VERSION)
        return confirm(stated, lambda job: Stated(figures, ()), Job()).matches

    assert matches(5e-6) and not matches(1.0)
