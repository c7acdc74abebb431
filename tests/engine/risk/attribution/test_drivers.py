import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from engine.core.errors import InputError
from engine.risk.presets import PRESETS
from tests.asking import ask
from tests.desks import CHANGES, PUT, covariance, desk_at_100, mixed_desk
from tests.pricing import put_price

VALUES = np.array([3e6, -1e6, 2e6])
ROWS = [
    {"factor": "A", "value": 3e6, "book": "North/Long", "trader": "X"},
    {"factor": "B", "value": -1e6, "book": "North / Short", "trader": "Y"},
    {"factor": "C", "value": 2e6, "book": "South", "trader": "X"},
]
LINEAR, MIXED = desk_at_100(*ROWS), mixed_desk()
PAST_PNL = np.expm1(CHANGES[-250:]) * VALUES
Z = norm.ppf(0.99)


def by_name(listing, measure="var"):
    return {entry["name"]: entry[measure] for entry in listing}


def test_normal_parts_are_eulers():
    figures = ask("drivers", LINEAR, model="delta-normal").figures
    parts = Z * VALUES * (covariance() @ VALUES) / np.sqrt(VALUES @ covariance() @ VALUES)
    assert list(by_name(figures["factors"]).values()) == approx([*parts, 0, 0], rel=1e-6)
    assert by_name(figures["groups"]["trader"]) == approx({"X": parts[0] + parts[2], "Y": parts[1]}, rel=1e-6)
    assert list(by_name(figures["groups"]["book"])) == ["North/Long", "North/Short", "South"]


def test_historical_es_parts_are_the_mean_losses_of_the_worst_days():
    figures = ask("drivers", LINEAR, model="historical", confidence=0.98).figures
    worst = np.argsort(PAST_PNL.sum(axis=1))[:5]
    assert list(by_name(figures["factors"], "es").values())[:3] == approx(-PAST_PNL[worst].mean(axis=0))


@pytest.mark.parametrize("model", PRESETS)
def test_parts_add_up_under_every_model(model):
    desk = desk_at_100(*ROWS, {**PUT, "quantity": -2e4})
    figures = ask("drivers", desk, model=model, scenarios=2000, horizon=4, scaling="sqrt").figures
    for measure in ("var", "es"):
        parts = by_name(figures["factors"], measure)
        assert sum(parts.values()) == approx(figures[measure])
        assert parts["Cross effects"] == approx(0, abs=1e-6 * figures[measure])
        assert parts["B"] < parts["C"] < parts["A"]


@pytest.mark.parametrize("revaluation", ["full", "delta", "delta-gamma"])
def test_cross_effects_are_only_what_factors_make_together(revaluation):
    row = {"type": "sensitivity", "factor": "A", "factor2": "B", "gamma": -500}
    desk = desk_at_100(ROWS[2], row)
    figures = ask("drivers", desk, model="historical", revaluation=revaluation).figures
    parts = by_name(figures["factors"])
    assert [parts["A"], parts["B"]] == approx([0, 0], abs=1)
    assert parts["Cross effects"] == approx(by_name(figures["groups"]["type"])["sensitivity"], abs=1)


def test_a_long_options_time_decay_adds_to_the_var():
    parts = by_name(ask("drivers", desk_at_100({**PUT, "expiry": "30d"}), model="historical").figures["factors"])
    assert parts["Time decay"] == approx(1000 * (put_price(100, years=30 / 365) - put_price(100, years=28.6 / 365)))
    assert parts["Time decay"] > 0


def test_parts_are_stable_from_seed_to_seed():
    runs = [ask("drivers", LINEAR, model="normal", seed=seed).figures for seed in range(4)]
    shares = np.array([list(by_name(run["factors"]).values()) for run in runs]) / [[run["var"]] for run in runs]
    assert np.ptp(shares, axis=0).max() < 0.03


@pytest.mark.parametrize("model", ["historical", "delta-normal"])
def test_stand_alone_var_and_correlations(model):
    figures = ask("diversification", LINEAR, model=model).figures
    if model == "historical":
        alone, matrix = -np.quantile(PAST_PNL, 0.01, axis=0, method="weibull"), np.corrcoef(PAST_PNL.T)
    else:
        spreads = VALUES * np.sqrt(np.diag(covariance()))
        alone, matrix = (
            Z * np.abs(spreads),
            np.outer(VALUES, VALUES) * covariance() / np.abs(np.outer(spreads, spreads)),
        )
    assert list(by_name(figures["groups"]).values()) == approx(alone, rel=1e-6)
    assert np.array(figures["correlations"]) == approx(matrix)
    assert figures["var_benefit"] == approx(alone.sum() - figures["var"], rel=1e-5)


def test_many_groups_are_gathered_and_cash_has_no_correlation():
    rows = [{"factor": "A", "value": 100 + n, "book": f"Book {n:02}"} for n in range(20)]
    figures = ask("diversification", desk_at_100(*rows), model="historical").figures
    assert figures["groups"][-1]["name"] == "The other 5"
    assert figures["var_benefit"] == approx(0, abs=1e-9)
    figures = ask("diversification", desk_at_100(ROWS[0], {"type": "cash", "quantity": 5, "book": "Till"})).figures
    assert figures["groups"][1]["var"] == 0
    assert np.isnan(figures["correlations"][0][1])


def test_an_unknown_grouping_is_refused():
    with pytest.raises(InputError, match="book, type, currency, trader"):
        ask("diversification", LINEAR, by="desk")


def test_a_worst_scenario_opens_to_that_days_moves():
    document = ask("worst-scenarios", LINEAR, model="historical", rank=2)
    day = np.argsort(PAST_PNL.sum(axis=1))[1]
    moves = document.sections[0].blocks[-1].blocks[1]
    assert {row[0]: row[-1] for row in moves.rows} == approx(dict(zip("ABC", PAST_PNL[day], strict=True)))
    assert document.figures["pnl"][1] == approx(PAST_PNL[day].sum())


def test_delta_understates_a_short_option_and_gamma_mends_it():
    desk = desk_at_100({**PUT, "quantity": -1000, "expiry": "1m"})
    document = ask("revaluations", desk, model="riskmetrics", scenarios=20_000)
    var = {result["revaluation"]: result["var"] for result in document.figures["results"]}
    assert var["Delta"] < 0.95 * var["Full"]
    assert var["Delta-gamma"] == approx(var["Full"], rel=0.02)
    assert var["Analytic delta"] == approx(ask("var", desk, model="riskmetrics").figures["results"][0]["var"])
    assert "no scenarios" in document.findings[0].message


@pytest.mark.parametrize("study", ["drivers", "diversification", "worst-scenarios", "what-if", "revaluations"])
def test_every_study_starts_from_the_var_of_the_run(study):
    settings = {"base": "EUR", "model": "historical"}
    assert ask(study, MIXED, **settings).figures["var"] == ask("var", MIXED, **settings).figures["results"][0]["var"]
