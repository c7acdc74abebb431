from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from engine.analyses.catalogue import studies
from engine.core.errors import InputError
from engine.documents.terminal import as_text
from engine.risk.stress.edits import parse_correlation
from tests.asking import ask
from tests.desks import CHANGES, PUT, covariance, desk_at_100, ending_at, flat_curve, mixed_desk
from tests.pricing import bond_price, put_price

VALUES = np.array([3e6, -1e6, 2e6])
ROWS = [{"factor": name, "value": value} for name, value in zip("ABC", VALUES, strict=True)]
DESK = desk_at_100(*ROWS)
BONDS = desk_at_100({"type": "bond", "factor": "UST", "quantity": 1e6, "expiry": "10y", "coupon": "4%"}, **flat_curve())
DEVIATIONS = np.sqrt(np.diag(covariance()))
Z = norm.ppf(0.99)


def test_total_exposure_is_the_regression_of_the_book_on_the_factor():
    """Duffie and Pan, §5.1."""
    found = ask("exposures", desk_at_100(*ROWS[:2]), factor="C").figures["exposures"]
    direct = np.array([3e6, -1e6, 0])
    assert [entry["direct"] for entry in found] == approx(direct)
    assert [entry["total"] for entry in found] == approx(covariance() @ direct / DEVIATIONS**2)


def test_the_ladder_is_black_scholes():
    figures = ask("ladder", desk_at_100(PUT, ROWS[1]), step="5%", volatility_step=3).figures
    spots, volatilities = 100 + 5.0 * np.arange(-4, 5), 0.2 + 0.03 * np.arange(-2, 3)[:, None]
    assert figures["factor"] == "A"
    assert np.array(figures["pnl"]) == approx(1000 * (put_price(spots, volatilities) - put_price(100)), abs=1e-6)


def test_a_par_bonds_pv01_lies_at_its_own_tenor():
    (curve,) = ask("key-rates", BONDS).figures["curves"]
    pv01 = 1e6 * (bond_price(0.04, 0.0401, 10) - 1)
    assert curve["pv01"] == approx(pv01, rel=1e-3)
    assert curve["key_rates"] == approx({"UST 2Y": 0, "UST 5Y": 0, "UST 10Y": pv01}, abs=1.5)


def test_principal_shifts_are_the_eigenvectors():
    matrix = covariance() / np.outer(DEVIATIONS, DEVIATIONS)
    values, vectors = np.linalg.eigh(matrix)
    first = ask("principal-shifts", DESK, deviations=2).figures["components"][0]
    shift = 2 * np.sqrt(values[-1]) * np.abs(vectors[:, -1]) * DEVIATIONS
    assert first["variance_share"] == approx(values[-1] / 3)
    assert (first["up"], first["down"]) == approx((VALUES @ np.expm1(shift), VALUES @ np.expm1(-shift)))


def test_a_curves_first_component_is_its_level():
    first = ask("principal-shifts", BONDS).figures["components"][0]
    assert first["curve"] == "UST"
    assert first["variance_share"] > 0.9
    assert first["up"] < 0 < first["down"]


def test_stressed_var_is_that_of_the_worst_window():
    windows = np.lib.stride_tricks.sliding_window_view(np.expm1(CHANGES) @ VALUES, 250)
    var = -np.quantile(windows, 0.02, axis=1, method="weibull")
    figures = ask("stressed-var", DESK, confidence="98%", horizon=4).figures
    assert figures["worst_for_var"]["var"] == approx(2 * var.max())
    assert figures["worst_for_es"]["es"] == approx(-2 * np.sort(windows)[:, :5].mean(axis=1).min())
    assert figures["latest"]["var"] == approx(2 * var[-1])
    then = ask("var", DESK, model="historical", confidence="98%", as_of=figures["worst_for_var"]["to"])
    assert then.figures["results"][0]["var"] == approx(var.max())


def test_a_stressed_period_never_spans_a_gap():
    values = DESK.market.values.copy()
    values[np.arange(len(values)) % 200 > 180, 0] = np.nan
    values[-1] = 100
    desk = replace(DESK, market=replace(DESK.market, values=np.r_[values[:-20], DESK.market.values[-20:]]))
    with pytest.raises(InputError, match="no unbroken run of 250"):
        ask("stressed-var", desk)


def test_edited_cases_match_their_closed_forms():
    edits = {"scale_volatility": ["all=1.5", "B=3"], "set_correlation": ["all=0.2", "a & C=-0.4"]}
    cases = {case["case"]: case for case in ask("edited-covariance", DESK, **edits).figures["results"]}
    spreads = VALUES * DEVIATIONS
    scaled = spreads * [1.5, 3, 1.5]
    usual = np.sqrt(VALUES @ covariance() @ VALUES)
    expected = {
        "As estimated": usual,
        "With your edits": np.sqrt(scaled @ [[1, 0.2, -0.4], [0.2, 1, 0.2], [-0.4, 0.2, 1]] @ scaled),
        "Volatilities doubled": 2 * usual,
        "No correlation": np.linalg.norm(spreads),
        "All against the book": np.abs(spreads).sum(),
    }
    for name, deviation in expected.items():
        assert cases[name]["linear_var"] == approx(Z * deviation, rel=1e-6)
        assert cases[name]["var"] == approx(
            Z * deviation, rel=0.05
        )  # Sampling error, and the convexity of log changes.


def test_impossible_correlations_are_repaired_aloud():
    document = ask("edited-covariance", DESK, set_correlation=["all=0.9", "B&C=-0.9"], scenarios=1000)
    spreads = VALUES * DEVIATIONS
    variance = spreads @ [[1, 0.5, 0.5], [0.5, 1, -0.5], [0.5, -0.5, 1]] @ spreads
    assert document.figures["results"][1]["linear_var"] == approx(Z * np.sqrt(variance), rel=1e-4)
    assert "cannot all hold" in document.findings[-1].message


def test_a_name_may_hold_an_ampersand():
    assert parse_correlation("S&P 500 & Gold=-0.3") == ("S&P 500", "Gold", -0.3)


@pytest.mark.parametrize("study", studies("stress"), ids=lambda study: study.name)
def test_every_study_copes_with_each_instrument_and_with_a_peg(study):
    few = {"scenarios": 500} if study.name == "edited-covariance" else {}
    pegged = desk_at_100({"factor": "PEG", "value": 1}, PEG=ending_at(1, 0 * CHANGES[:, 0]))
    for desk in (mixed_desk(), pegged):
        words = as_text(ask(study.name, desk, base="EUR", **few), 200).lower().split()
        assert not {"nan", "inf", "∞"} & set(words)
