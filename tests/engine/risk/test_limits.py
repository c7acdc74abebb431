import numpy as np
import pytest
from pytest import approx

from engine import compute
from engine.cli.dispatch import run_command
from engine.core.codec import decode, encode
from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.portfolio.table import Portfolio
from engine.project.project import Inputs, Project
from engine.project.storage import load_project, save_project
from engine.risk.limits.basis import fixed, other_terms
from engine.risk.limits.terms import parse_amount, parse_limit
from engine.risk.request import RiskRequest
from tests.asking import ask
from tests.desks import CHANGES, covariance, desk_at_100, ending_at, flat_curve
from tests.pricing import bond_price

DESK = desk_at_100(
    {"factor": "A", "value": 3e6, "book": "North/Long"},
    {"factor": "B", "value": -1e6, "book": "North/Short"},
    {"factor": "A", "value": 2e6, "book": "Northern"},
    **flat_curve(),
)


def usage(limit, desk=DESK, **flags):
    return ask("var", desk, model="historical", limit=limit, **flags).figures["limits"][0]


def test_a_books_var_is_its_own_and_covers_the_books_under_it():
    pnl = np.expm1(CHANGES[-250:]) @ [3e6, -1e6, 0]
    var = -np.quantile(pnl, 0.01, method="weibull")
    assert usage("var@north=1m")["utilisation"] == approx(var / 1e6)
    assert usage("var@north=1m", horizon=4, scaling="sqrt")["used"] == approx(2 * var)
    assert usage("es:98%@North=1m")["used"] == approx(-np.sort(pnl)[:5].mean())


def test_an_exposure_limit_holds_on_both_sides_and_may_be_used_in_full():
    short = usage("exposure:B=800k")
    assert (short["used"], short["utilisation"], short["breached"]) == (approx(-1e6), approx(1.25), True)
    assert not usage("exposure:A=5m")["breached"]
    assert usage("exposure:A=4,999,990")["breached"]
    assert usage("exposure:C=1")["used"] == 0


def test_exposure_through_correlation_to_a_series_not_held():
    assert usage("total-exposure:C=1m")["used"] == approx((covariance() @ [5e6, -1e6, 0])[2] / covariance()[2, 2])


def test_pv01_of_a_par_bond():
    desk = desk_at_100(
        {"type": "bond", "factor": "UST", "quantity": 1e6, "expiry": "10y", "coupon": "4%"}, **flat_curve()
    )
    assert usage("pv01:UST=500", desk)["used"] == approx(1e6 * (bond_price(0.04, 0.0401, 10) - 1), rel=2e-3)


@pytest.mark.parametrize(("limit", "status"), [("var=1k", 3), ("var=1bn", 0)])
def test_a_breach_gives_exit_status_3(limit, status, capsys):
    assert run_command(["var", "--demo", "--limit", limit]) == status
    assert ("limit is breached: VaR 99%" in capsys.readouterr().out) == bool(status)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("var=0", "above zero"),
        ("var=1,5m", "give an amount"),
        ("delta=1m", "the measures are"),
        ("exposure=1m", "name the series"),
        ("exposure:Z=1m", "no series 'Z'"),
        ("exposure:UST=1m", "is a curve"),
        ("pv01:A=1m", "not a yield"),
        ("var:99.9%=1m", "too few"),
        ("var=1m, horizon=10", "put a semicolon"),
        ("var=1m; days=10", "not a term"),
        ("var=1m; horizon=0", "for its horizon, use 1 or more"),
        ("var=1m; model=normal,historical", "one model"),
        ("var:95%=1m; confidence=99", "confidence twice"),
    ],
)
def test_a_limit_that_cannot_be_measured_is_refused(limit, message):
    with pytest.raises(InputError, match=f"(?i){message}"):
        usage(limit)


@pytest.mark.parametrize("limit", ["var@South=1m", "exposure:A@South=1m"])
def test_a_limit_that_outlives_its_book_is_a_finding_and_one_that_is_mistyped_is_refused(limit, capsys):
    document = ask("var", DESK, model="historical", limit=limit)
    assert document.figures["limits"][0]["used"] == 0
    assert [f.severity for f in document.findings if f.code == "limit-book-not-held"] == ["serious"]
    assert run_command(["var", "--demo", "--limit", limit]) == 2
    assert "No position is in a book 'South'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("model=historical", ""),
        ("model=normal; horizon=10", "by normal over 10 days"),
        ("window=200; confidence=95%", "by historical with other settings at 95%"),
    ],
)
def test_a_limit_names_the_terms_that_are_not_the_runs(terms, words):
    request = RiskRequest.read({"model.model": "historical"})
    assert other_terms(parse_limit(f"var=1m; {terms}"), request, None) == words


def test_amounts():
    assert {parse_amount(text) for text in ("1500000", "1,500,000", "1.5m", "1500 K", "1.5e6", "0.0015bn")} == {1.5e6}


def test_limits_are_recorded_and_a_request_without_them_still_reads():
    request = RiskRequest.read({"limits.limit": "var=1m\nes@FX=2m"})
    recorded = encode(request)
    assert decode(RiskRequest, recorded) == request
    del recorded["limits"]
    assert decode(RiskRequest, recorded).limits.limit == ()


SMALL = {"factor": "B", "value": 1e6, "book": "Small"}
BIG = [{"factor": "A", "value": 1e8, "book": "Big"}, {"factor": "C", "value": -4e7, "book": "Big"}]


@pytest.mark.parametrize("model", ["filtered", "normal", "mixture-copula", "riskmetrics"])
def test_a_books_figures_are_those_of_a_run_of_it_alone(model):
    flags = {"model": model, "scenarios": 2000}
    (alone,) = ask("var", desk_at_100(SMALL), **flags).figures["results"]
    whole = desk_at_100(*BIG, SMALL)
    limits = ask("var", whole, limit=["var@Small=1m", "es@Small=1m"], **flags).figures["limits"]
    assert [limit["used"] for limit in limits] == approx([alone["var"], alone["es"]], rel=1e-12)
    assert ask("diversification", whole, **flags).figures["groups"][1]["var"] == approx(alone["var"], rel=1e-12)


def test_the_first_edition_measured_a_book_on_the_scenarios_of_all():
    def used():
        return ask("var", desk_at_100(*BIG, SMALL), limit="var@Small=1m").figures["limits"][0]["used"]

    with as_in_edition(1) as withheld:
        then = used()
    assert "book-alone" in [correction.name for correction in withheld] and then != approx(used(), rel=1e-3)


def test_a_book_of_cash_in_the_base_currency_uses_nothing():
    desk = desk_at_100(SMALL, {"type": "cash", "quantity": 1e6, "book": "Cash"})
    assert usage("var@Cash=1k", desk)["used"] == 0


def test_a_limit_in_another_currency_is_measured_in_it():
    desk = desk_at_100({**SMALL, "currency": "USD"}, EURUSD=ending_at(1.25, CHANGES[:, 2]))
    pnl = 1e6 / 1.25 * np.expm1(CHANGES[-250:, 1] - CHANGES[-250:, 2])
    got = usage("var=1m; base=EUR", desk, base="USD")
    assert (got["base"], got["used"]) == ("EUR", approx(-np.quantile(pnl, 0.01, method="weibull")))
    assert usage("exposure:B=1m; base=EUR", desk, base="USD")["used"] == approx(8e5)


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    path = tmp_path_factory.mktemp("limits") / "desk.fractile"
    limits = ["var=300k", "es:97.5%@FX/Carry=1m", "exposure:EURAUD=20m", "total-exposure:EURAUD=20m"]
    return path, compute("var", demo=True, model="normal", scenarios=2000, decay=0.97, limit=limits, save=path)[
        "limits"
    ]


@pytest.mark.parametrize(
    "view",
    [
        {"confidence": 90, "horizon": 2},
        {"base": "USD"},
        {"ageing": False, "changes": "absolute"},
        {"model": "riskmetrics", "decay": 0.9},
        {"seed": 5, "scenarios": 1000, "sampling": "importance"},
    ],
)
def test_stored_limits_do_not_follow_the_viewer(limited, view):
    path, as_set = limited
    assert compute("var", project=path, **view)["limits"] == [approx(limit) for limit in as_set]


def test_a_project_whose_limits_have_no_terms_gives_them_its_own_settings(tmp_path):
    options = {"limits.limit": "var=1m\npv01:UST=5k", "simulation.confidence": "97.5,99", "simulation.horizon": "10"}
    book = Portfolio.of([{**SMALL, "currency": "usd"}])
    save_project(Project(Inputs(portfolio=book), options), tmp_path / "old.fractile")
    assert load_project(tmp_path / "old.fractile").options["limits.limit"].splitlines() == [
        "var=1m; confidence=97.5%; horizon=10; base=USD; model=filtered",
        "pv01:UST=5k; base=USD",
    ]


def test_terms_are_fixed_once_and_a_book_may_have_any_name():
    text = fixed("es:95@A;B=C=1,000; horizon=5", {"model.implied": "A=VIX\nB=VXN"}, Portfolio())
    assert text == "es:95@A;B=C=1,000; horizon=5; model=filtered; implied=A=VIX | B=VXN"
    assert fixed(text, {"model.window": "100", "simulation.confidence": "90"}, Portfolio()) == text
    assert (parse_limit(text).book, parse_limit(text).amount) == ("A;B=C", 1000)
