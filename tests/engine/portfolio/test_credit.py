"""Bonds at a spread, against QuantLib's z-spread with semiannual compounding."""

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from engine.core.corrections import as_in_edition
from engine.market.axis import ChangeAxis
from engine.portfolio.revaluation.exact import exact_revaluer
from engine.portfolio.revaluation.grid import grid_revaluer
from tests.asking import ask
from tests.desks import CHANGES
from tests.engine.portfolio.test_fixed_income import BOND, COUNT, quantlib_curve, schedule
from tests.pricing import TODAY, YIELDS, book_with, desk_with, fault, figures, pnl, value, walk_to

SPREADS = {"HY OAS": walk_to(5, 3 * CHANGES[:, 2]), "CDX HY": walk_to(500, 300 * CHANGES[:, 2])}


def quantlib_prices(months, coupon, frequency, clean):
    """The dirty price, and a function for it with the curve's yields and the spread moved."""
    issued = TODAY - ql.Period(-months % (12 // frequency), ql.Months)
    bond = ql.FixedRateBond(0, 100, schedule(issued, months, frequency), [coupon], COUNT)

    def dirty(yields, spread):
        quote = ql.QuoteHandle(ql.SimpleQuote(spread))
        curve = ql.ZeroSpreadedTermStructure(quantlib_curve(yields), quote, ql.Compounded, ql.Semiannual)
        bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(curve)))
        return bond.dirtyPrice()

    ql.Settings.instance().evaluationDate = TODAY
    worth = clean + bond.accruedAmount()
    solved = ql.Brent().solve(lambda spread: dirty(YIELDS, spread) - worth, 1e-13, 0.01, -0.05, 2.0)
    return worth, lambda rates, widening: dirty(YIELDS + rates, solved + widening) - worth


@pytest.mark.parametrize(("series", "percent"), [("HY OAS", 1), ("CDX HY", 100)])
@pytest.mark.parametrize(
    ("months", "coupon", "frequency", "clean"),
    [(120, 0.04, 2, 62), (88, 0.02, 1, 90), (359, 0.05, 4, 111), (40, 0, 2, 30)],
)
def test_price_spread_risk_and_rate_risk(series, percent, months, coupon, frequency, clean):
    row = {**BOND, "expiry": f"{months}m", "coupon": coupon, "frequency": frequency, "price": clean, "spread": series}
    worth, gain = quantlib_prices(months, coupon, frequency, clean)
    book = book_with(row, series=SPREADS)
    assert book.values.sum() == approx(worth, abs=1e-8)
    assert pnl(book, **{series.replace(" ", "_"): percent}) == approx(gain(0, 0.01), rel=1e-6)
    assert figures(row, series=SPREADS)["rho"] == approx((gain(0.01, 0) - gain(-0.01, 0)) / 2, rel=1e-4)


def test_with_no_price_the_spread_is_the_series_level():
    flat = {name: walk_to(4, CHANGES[:, 0]) for name in ("X 6M", "X 10Y")}
    row = {**BOND, "factor": "X", "coupon": "9%", "spread": "HY OAS"}
    assert book_with(row, series=SPREADS | flat).values.sum() == approx(100)


def test_netted_payments_agree_with_exact_prices():
    rng = np.random.default_rng(0)
    terms = zip(rng.integers(1, 10_000, 60), rng.uniform(0, 0.08, 60), rng.uniform(40, 100, 60), strict=True)
    rows = [
        {**BOND, "expiry": f"{days}d", "coupon": f"{coupon:.1%}", "price": 99.9 if days < 400 else price}
        | {"spread": "HY OAS" * int(days % 2), "quantity": rng.normal() * 1e6}
        for days, coupon, price in terms
    ]
    book = book_with(*rows, series=SPREADS)
    axis, draws = ChangeAxis(np.ones(len(book.history.names))), rng.normal(0, 0.3, (len(book.history.names), 20))
    fast, exact = (make(book, axis, 0.08) for make in (grid_revaluer, exact_revaluer))
    assert fast.pnl(draws) == approx(exact.pnl(draws), abs=1e-5 * exact.pnl(draws).std())
    assert fast.weighted(draws, np.eye(20)) == approx(exact.weighted(draws, np.eye(20)), abs=1.0)


@pytest.mark.parametrize(("price", "severity"), [(62, "serious"), (99.9, "note")])
def test_spread_risk_that_is_left_out_is_graded_by_the_spread(price, severity):
    found = {each.code: each.severity for each in book_with({**BOND, "price": price}).findings}
    assert found["spread-risk-left-out"] == severity


def test_a_spread_cell_that_names_no_series_is_said_and_still_a_label():
    book = book_with({**BOND, "spread": "wide"})
    assert book.values.sum() == approx(value(BOND)) and book.cells("spread") == ["wide"]
    assert any("'wide'" in each.message for each in book.findings)


def test_a_proxy_gives_bonds_their_spread_series():
    rows = [{**BOND, "price": 80, "rating": rating} for rating in ("BB", "AAA")]
    by_rule = book_with(*rows, series=SPREADS, proxy=("rating:bb=HY OAS", "*=A"))
    assert pnl(by_rule, HY_OAS=1) == approx(pnl(book_with({**rows[0], "spread": "HY OAS"}, series=SPREADS), HY_OAS=1))


def test_a_price_that_is_not_per_hundred():
    assert fault({**BOND, "price": -5})[0] == "price"
    assert "bond-price-odd" in {each.code for each in book_with({**BOND, "price": 0.98}).findings}


def test_a_backtest_holds_todays_spread():
    desk = desk_with({**BOND, "price": 62, "spread": "HY OAS"}, **SPREADS)
    (got,) = ask("backtest", desk, model="historical", from_="2014-03-01").figures["results"]
    assert got["exceptions"] <= 5


def test_the_first_edition_ignored_the_price():
    with as_in_edition(1):
        assert value({**BOND, "price": 62}) == approx(value(BOND))


def test_a_shock_reads_a_spread_in_the_unit_that_pricing_does():
    desk = desk_with({**BOND, "price": 95, "spread": "ACME"}, ACME=walk_to(45, 10 * CHANGES[:, 2]))
    (got,) = ask("stress", desk, shock="ACME=+100bp").figures["results"]
    assert got["pnl"] == approx(quantlib_prices(120, 0.041, 2, 95)[1](0, 0.01), rel=1e-6)
