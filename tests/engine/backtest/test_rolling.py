import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.analyses.backtest.carried_back import ANALYSIS
from engine.backtest import rolling, tracking
from engine.backtest.request import BacktestRequest
from engine.backtest.run import roll
from engine.core.codec import decode, encode
from engine.core.errors import InputError
from engine.core.findings import UNGRADED
from engine.core.job import Job
from engine.core.progress import Cancelled
from engine.market.history import prepare_history
from engine.risk.presets import PRESETS
from tests.desks import desk_of, estimate, fat_tailed_changes, options_for, spots, weekdays
from tests.engine.backtest.helpers import run

CHANGES, DATES = fat_tailed_changes(400, 2), weekdays(401)
LINEAR = spots(1e6, -4e5)
OPTION = {"type": "put", "factor": "A", "quantity": -2e4, "strike": "ATM", "expiry": "2m"}
WITH_OPTIONS = [*LINEAR, {**OPTION, "volatility": "15%"}]
BLANK_VOLATILITY = [*WITH_OPTIONS, {**OPTION, "type": "call", "factor": "B"}]


def rolled(positions, changes=CHANGES, job=None, **flags):
    desk = desk_of(changes, positions)
    request = BacktestRequest.read(options_for(ANALYSIS.groups, {"scenarios": 500, **flags}))
    return roll(desk, [desk.portfolio], request, job or Job(workers=1))


def record(positions, changes=CHANGES, job=None, **flags):
    return rolled(positions, changes, job, **flags).records[0][0]


def assert_blind_to_the_future(positions, **flags):
    """Changes 385 and 399 are altered, in such a way that today's levels, and so today's book, stay as they are."""
    altered = CHANGES.copy()
    altered[385] += [-0.1, 0.07]
    altered[399] -= [-0.1, 0.07]
    before, after = (record(positions, c, from_=DATES[376], **flags) for c in (CHANGES, altered))
    known = (before.dates <= DATES[385 + flags.get("horizon", 1)]).sum()
    assert after.var[:known] == approx(before.var[:known], rel=1e-9)
    assert after.es[:known] == approx(before.es[:known], rel=1e-9)
    assert after.pnl[: known - 1] == approx(before.pnl[: known - 1], rel=1e-7)
    assert after.var[known:] != approx(before.var[known:], rel=1e-4)


@pytest.mark.parametrize("positions", [WITH_OPTIONS, BLANK_VOLATILITY], ids=["given volatility", "blank volatility"])
@pytest.mark.parametrize("model", PRESETS)
def test_no_forecast_sees_the_future(model, positions):
    assert_blind_to_the_future(positions, model=model, refit=15)


@pytest.mark.parametrize("flags", [{"horizon": 5}, {"hold": "quantity"}, {"volatility": "garch", "refit": 7}], ids=str)
def test_nor_does_one_with_other_settings(flags):
    assert_blind_to_the_future(WITH_OPTIONS, **flags)


def test_delta_normal_by_hand():
    got, weights = record(LINEAR, model="delta-normal"), np.array([1e6, -4e5])
    deviations = np.array([np.sqrt(np.mean((CHANGES[day - 250 : day] @ weights) ** 2)) for day in range(250, 400)])
    assert got.dates.tolist() == DATES[251:].tolist()
    assert got.pnl == approx(np.expm1(CHANGES[250:]) @ weights)
    assert got.var == approx(deviations * stats.norm.ppf(0.99), rel=1e-6)
    assert got.distributions.probabilities == approx(stats.norm.cdf(got.pnl / deviations), abs=1e-6)


@pytest.mark.parametrize("model", ["filtered", "adaptive", "historical", "mixture-copula", "riskmetrics"])
def test_a_forecast_is_what_a_run_on_that_day_gives(model):
    got = record(LINEAR, model=model, from_=DATES[390], refit=1)
    then = estimate(desk_of(CHANGES, LINEAR), model=model, as_of=DATES[395], scenarios=500)
    assert (got.var[6], got.es[6]) == approx((then.var, then.es), rel=1e-4)


def test_constant_quantities():
    levels = desk_of(CHANGES, LINEAR).market.values[:, 0]
    got = record([{"factor": "A", "quantity": 10}], model="historical", hold="quantity")
    assert got.pnl == approx(10 * np.diff(levels)[250:])


def test_longer_periods_do_not_overlap():
    got, daily = record(spots(1e6), model="riskmetrics", horizon=7), record(spots(1e6), model="riskmetrics")
    assert got.dates.tolist() == DATES[257::7].tolist()
    assert got.pnl == approx(1e6 * np.expm1(CHANGES[250:397, 0].reshape(-1, 7).sum(axis=1)))
    assert got.var == approx(daily.var[:147:7] * math.sqrt(7))


def test_the_grid_agrees_with_exact_prices_and_gives_way_to_them(monkeypatch):
    exact = record(WITH_OPTIONS, revaluation="full").var
    assert record(WITH_OPTIONS).var == approx(exact, rel=1e-4)
    monkeypatch.setattr(rolling, "GRID_TOLERANCE", 0)
    strict = rolled(WITH_OPTIONS)
    assert strict.records[0][0].var == approx(exact, rel=1e-12)
    assert sum("exact prices" in finding.message for finding in strict.findings) == 1


def test_workers_change_nothing(monkeypatch):
    monkeypatch.setattr(tracking, "HEAVY_DAY", 0)
    one, two = (record(WITH_OPTIONS, job=Job(workers=n), model="mixture-copula") for n in (1, 2))
    assert one.var.tolist() == two.var.tolist()


def test_progress_only_rises_and_cancel_stops_it():
    seen = []
    run(
        "backtest",
        desk_of(CHANGES, LINEAR),
        Job(lambda fraction, *_: seen.append(fraction), 1),
        model="filtered,normal",
    )
    assert np.diff(seen).min() > -1e-12

    def cancel(fraction, *_):
        if fraction > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        rolled(LINEAR, job=Job(cancel, 2), scenarios=30_000, model="normal")


def test_dates_are_moved_or_refused_in_words():
    assert any(
        f"starts on {DATES[251]}, not 2001-01-01" in w.message for w in rolled(LINEAR, from_="2001-01-01").findings
    )
    assert record(LINEAR, from_=DATES[300], to=DATES[300]).dates.tolist() == [DATES[300]]
    with pytest.raises(InputError, match=f"nothing to test.*between {DATES[251]} and {DATES[400]}"):
        rolled(LINEAR, from_="2030-01-01")
    with pytest.raises(InputError, match=f"needs 333 earlier changes. Start the backtest on {DATES[334]}"):
        rolled(LINEAR, confidence=99.7)
    assert record(LINEAR, confidence=99.7, from_=DATES[334]).days == 67
    with pytest.raises(InputError, match="too little history for a backtest: 250 daily changes"):
        rolled(LINEAR, CHANGES[:250])


def test_findings_that_differ_in_particulars_are_merged():
    history = prepare_history(desk_of(CHANGES, LINEAR).market, ["A", "B"])
    notes = [(260, "A: the fit failed at 3.1."), (300, "A and B: the fit failed at 12."), (280, "Something else.")]
    assert [f.message for f in tracking.merged([(day, UNGRADED(text)) for day, text in notes], history)] == [
        f"A and B: the fit failed at 12. (Forecast of {DATES[300]}; 1 similar finding earlier, from {DATES[260]}.)",
        f"Something else. (Forecast of {DATES[280]}.)",
    ]


@pytest.mark.parametrize("positions", [WITH_OPTIONS, BLANK_VOLATILITY])
def test_the_causes_name_the_culprit_and_add_up(positions):
    crashed = CHANGES.copy()
    crashed[380] = [-0.08, 0]
    result, _ = run("backtest", desk_of(crashed, positions), from_=DATES[350], confidence=0.9)
    cause, tested = result.causes[DATES[381].item()], result.judged[0].record
    assert (cause.factors[0].name, cause.positions[0].name) == ("A", "row 4")
    assert cause.factors[0].sigmas < -5
    for day, pnl in zip(tested.dates[tested.hits].tolist(), tested.pnl[tested.hits], strict=True):
        for shares in (result.causes[day].factors, result.causes[day].positions):
            assert sum(share.pnl for share in shares) == approx(pnl)


def test_a_recorded_request_recomputes_the_same():
    desk = replace(desk_of(CHANGES, LINEAR), comments={"2011-01-05": "Seen"})
    request = ANALYSIS.request({"backtest.confidence": "95,99", "backtest.from": str(DATES[300])})
    again = decode(BacktestRequest, encode(request))
    first, second = (ANALYSIS.describe(desk, r, ANALYSIS.run(desk, r, Job())).figures for r in (request, again))
    assert first == second
