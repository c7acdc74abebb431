import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from engine.core.errors import InputError
from engine.documents.terminal import as_text
from engine.risk.attribution.trades import parse_trade
from tests.asking import ask
from tests.desks import CHANGES, PUT, covariance, desk_at_100, ending_at, flat_curve

ROWS = [{"factor": "A", "value": 3e6}, {"factor": "B", "value": -1e6}]
DESK = desk_at_100(*ROWS)


def normal_var(values):
    return norm.ppf(0.99) * np.sqrt(values @ covariance() @ values)


@pytest.mark.parametrize("model", ["historical", "filtered", "adaptive", "normal", "delta-gamma"])
def test_the_var_after_is_that_of_the_book_with_the_trade(model):
    trade = ", ".join(f"{column}={cell}" for column, cell in PUT.items())
    settings = {"model": model, "scenarios": 4000}
    figures = ask("what-if", DESK, trade=trade, **settings).figures
    (together,) = ask("var", desk_at_100(*ROWS, PUT), **settings).figures["results"]
    assert figures["after"] == approx({"var": together["var"], "es": together["es"]})
    assert figures["after"]["var"] < figures["var"]


@pytest.mark.parametrize("model", ["mixture-copula", "filtered"])
def test_a_trade_of_nothing_in_a_new_series_changes_nothing(model):
    document = ask("what-if", DESK, trade="factor=C, quantity=0", model=model, scenarios=4000)
    assert document.figures["after"]["var"] == approx(document.figures["var"], rel=1e-12)
    assert any("no risk" in finding.message for finding in document.findings)


def test_a_small_trade_adds_its_var_times_its_correlation():
    """Duffie and Pan, §4.15."""
    book, trade = np.array([3e6, -1e6, 0]), np.array([0, 0, -1e3])
    figures = ask("what-if", DESK, trade="factor=C, value=-1000", model="delta-normal").figures
    correlation = book @ covariance() @ trade * norm.ppf(0.99) ** 2 / normal_var(book) / normal_var(trade)
    assert figures["after"]["var"] - figures["var"] == approx(correlation * normal_var(trade), rel=2e-3)


def test_the_normal_hedge_is_the_regression_slope():
    hedge = ask("what-if", DESK, hedge="c", model="delta-normal").figures["hedge"]
    value = -(covariance() @ [3e6, -1e6, 0])[2] / covariance()[2, 2]
    assert (hedge["factor"], hedge["quantity"]) == ("C", approx(value / 100, rel=1e-5))
    assert hedge["var"] == approx(normal_var(np.array([3e6, -1e6, value])), rel=1e-6)


def test_the_simulated_hedge_gives_the_var_that_it_promises():
    figures = ask("what-if", DESK, model="historical").figures
    hedge = figures["hedge"]
    hedged = desk_at_100(*ROWS, {"type": "future", "factor": hedge["factor"], "quantity": hedge["quantity"]})
    assert hedge["factor"] == "A"
    assert hedge["var"] == approx(ask("var", hedged, model="historical").figures["results"][0]["var"])
    assert hedge["var"] < figures["var"] / 2


@pytest.mark.parametrize("model", ["filtered", "mixture-copula"])
def test_before_and_after_are_runs_of_their_books_when_the_trade_brings_a_new_series(model):
    settings = {"model": model, "scenarios": 2000}
    figures = ask("what-if", DESK, trade="factor=C, value=5e6", **settings).figures
    desks = DESK, desk_at_100(*ROWS, {"factor": "C", "value": 5e6})
    runs = [ask("var", desk, **settings).figures["results"][0]["var"] for desk in desks]
    assert [figures["var"], figures["after"]["var"]] == approx(runs, rel=1e-9)


BOND = {"type": "bond", "factor": "UST", "quantity": 2e7, "coupon": "4%", "expiry": "10y"}
SPREAD = {"type": "sensitivity", "factor": "CDX spread", "delta": -5000}
RATES = {**flat_curve(), "CDX spread": ending_at(80, 3 * CHANGES[:, 2])}


@pytest.mark.parametrize("model", ["filtered", "normal", "riskmetrics"])
@pytest.mark.parametrize(
    ("rows", "series", "kind", "left"),
    [
        ([BOND], "UST 10Y", "swap", 0.05),
        ([BOND], "UST", "swap", 0.05),
        ([BOND], "", "swap", 0.05),
        ([SPREAD], "", "sensitivity", 0.01),
        ([{"factor": "B", "value": -1e6}, {"factor": "A", "value": -1e6}], "C", "future", 1),
    ],
)
def test_the_advised_trade_does_what_it_says(model, rows, series, kind, left):
    desk, settings = desk_at_100(*rows, **RATES), {"model": model, "scenarios": 2000}
    advice = ask("what-if", desk, hedge=series, **settings).figures
    hedged = desk_at_100(*rows, parse_trade(advice["hedge"]["trade"]), **RATES)
    (run,) = ask("var", hedged, **settings).figures["results"]
    assert advice["hedge"]["trade"].startswith(f"type={kind}") and run["var"] < left * advice["var"]
    assert advice["hedge"]["var"] == approx(run["var"], abs=1e-6 * advice["var"])


def test_a_trade_says_what_it_does_to_each_limit():
    desk = desk_at_100({**ROWS[0], "book": "North"}, {**ROWS[1], "book": "South"})
    limits = ["exposure:A=4m", "exposure:A@South=4m", "var@North=1m; horizon=4; model=delta-normal"]
    document = ask("what-if", desk, trade="factor=A, value=2e6, book=North", limit=limits, model="historical")
    total, south, north = document.figures["limits"]
    assert (total["before"]["used"], total["used"], south["used"]) == approx((3e6, 5e6, 0))
    assert (total["before"]["breached"], total["breached"], total["hedged"]["breached"]) == (False, True, False)
    assert north["used"] == approx(2 * normal_var(np.array([5e6, 0, 0])), rel=1e-6)
    assert "The trade would breach: Exposure: A at 125.0%" in as_text(document, 500)


def test_a_series_that_never_moves_is_no_hedge():
    desk = desk_at_100(*ROWS, PEG=ending_at(1, 0 * CHANGES[:, 0]))
    assert ask("what-if", desk, hedge="PEG").figures["hedge"] is None


@pytest.mark.parametrize(
    ("trade", "message"),
    [
        ("type=put, factor=A, quantity=1, expiry=3m", "^Trade 1, strike"),
        ("factor=Z, quantity=1", "^Trade 1, factor.*no series 'Z'"),
        ("factor=A, quantity=1,000", "^Trade 1, quantity"),
        ("factor=A, size=1", "no column 'size'"),
        ("buy some A", "columns and values"),
    ],
)
def test_a_bad_trade_is_named(trade, message):
    with pytest.raises(InputError, match=message) as refusal:
        ask("what-if", DESK, trade=trade)
    assert refusal.value.option == "what-if.trade"
