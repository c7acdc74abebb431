"""What must hold for every volatility model in the registry."""

import numpy as np
import pytest
from pytest import approx

from engine.core.job import Job
from engine.core.progress import no_pause
from engine.models.model import Model
from engine.models.paths import Walk
from engine.models.residuals import Filtered
from engine.models.volatility.registry import VOLATILITIES
from tests.desks import desk_of, risk, spots
from tests.processes import broken_peg, garch_changes, history_of

CHANGES = garch_changes(900, alpha=0.06, gamma=0.06, beta=0.88, omega=3e-6) * np.tile([1.4, 1, 1, 1, 0.7], 180)
QUOTES = 15 + 5 * np.sin(np.arange(901) / 40)
JOB = Job()
MODELS = [Model(name=name, volatility=name, window=600, implied=("A=IV",)) for name in VOLATILITIES]
MODELS += [
    Model(name=f"{name} by season", volatility=name, seasons=("weekday", "month")) for name in ("constant", "gjr")
]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)


def fitted(model, changes=CHANGES, quotes=QUOTES):
    return Filtered.fit(history_of(changes, IV=quotes), model, JOB)


@every_model
def test_no_forecast_sees_the_future(model):
    """Fitted on day 600 and run on, as in a backtest. Everything after day 700 is then changed."""

    def forecasts(changes, quotes):
        history = history_of(changes, IV=quotes)
        return Filtered.fit(history.until(600), model, Job()).through(history).deviations

    real = forecasts(CHANGES, QUOTES)
    changed = forecasts(np.r_[CHANGES[:700], -4 * CHANGES[700:]], np.r_[QUOTES[:701], 3 * QUOTES[701:]])
    assert np.array_equal(real[:701], changed[:701])
    assert real[701] != changed[701] or model.name == "constant by season"


@every_model
def test_a_change_of_unit_changes_nothing(model):
    if model.volatility != "implied":
        assert 1e4 * fitted(model, CHANGES / 1e4).deviations == approx(fitted(model).deviations, rel=1e-3)
    else:
        assert fitted(model, quotes=QUOTES / 100).deviations == approx(fitted(model).deviations)


@every_model
def test_the_variance_of_paths_is_that_of_the_formula(model):
    filtered, days = fitted(model), 12
    walk = Walk(filtered, 900, lambda: lambda rng, count, sizes, _: sizes * rng.standard_normal((1, count)))
    totals = walk.totals(np.random.default_rng(0), 150_000, no_pause)
    expected = filtered.volatility.expected(filtered.history, filtered.deviations[-1] ** 2, days)[:, 0]
    assert expected[0] == approx(filtered.deviations[-1, 0] ** 2)
    assert [np.square(next(totals)).mean() for _ in range(days)] == approx(expected.cumsum(), rel=0.015)


@pytest.mark.parametrize(
    "model",
    [m for m in MODELS if m.name in ("rolling", "ewma", "blend", "garch", "gjr", "egarch", "gjr by season")],
    ids=lambda model: model.name,
)
def test_a_path_fed_with_real_days_gives_their_forecasts(model):
    filtered = fitted(model)
    path = filtered.volatility.path(filtered.history.until(800), filtered.deviations[800] ** 2)
    for change in filtered.history.changes[800:]:
        path.advance(change[:, None], None)
    assert path.variances()[0] == approx(filtered.deviations[-1] ** 2, rel=1e-6)


@pytest.mark.parametrize("volatility", [name for name in VOLATILITIES if name != "implied"])
def test_pegs_still_series_and_twins_give_sane_paths(volatility):
    """A is a broken peg, B never moves, C has hardly ever moved, and D and E are twins that hedge each other."""
    rare = np.where(np.arange(621) % 50 == 7, 1e-4, 0.0)
    changes = np.column_stack([broken_peg(600, 20), np.zeros(621), rare, CHANGES[:621], CHANGES[:621]])
    desk = desk_of(changes, spots(-1e6, 1e6, 1e6, 1e7, -1e7))
    result = risk(desk, JOB, model="normal", volatility=volatility, horizon=20, scenarios=4000)
    got = result.runs[0].estimates[0]
    assert 20_000 < got.var < got.es < 700_000
    assert got.var_parts[1] == 0
    assert abs(got.var_parts[3] + got.var_parts[4]) < 100
    estimated = Filtered.fit(result.book.history, result.runs[0].model, JOB).volatility.estimated
    assert (
        any(finding.message.startswith("C: the") and "EWMA" in finding.message for finding in result.findings)
        == estimated
    )
