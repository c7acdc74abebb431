"""Bonds and swaps, against QuantLib's bootstrap and bond pricing, and closed forms."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from engine.core.job import Job
from engine.market.curves import curves
from engine.market.market import Market, SeriesInfo
from engine.portfolio.instruments.schedule import coupon_years
from engine.portfolio.valuation import Valuation
from engine.risk.prepare import open_book
from tests.desks import market_of
from tests.pricing import SERIES, TENORS, TODAY, YIELDS, book_with, curve, desk_with, fault, figures, pnl, value

BOND = {"type": "bond", "factor": "UST", "quantity": 100, "expiry": "10y", "coupon": "4.1%"}
COUNT = ql.Thirty360(ql.Thirty360.BondBasis)


def schedule(start, months, frequency):
    period, plain = ql.Period(12 // frequency, ql.Months), ql.Unadjusted
    end = TODAY + ql.Period(months, ql.Months)
    return ql.Schedule(start, end, period, ql.NullCalendar(), plain, plain, ql.DateGeneration.Backward, False)


def quantlib_curve(yields):
    """Log-linear discount factors through a par bond at every half year."""
    ql.Settings.instance().evaluationDate = TODAY
    pars = np.interp(np.arange(1, 61) / 2, list(TENORS.values()), yields / 100).tolist()
    par = ql.QuoteHandle(ql.SimpleQuote(100))
    helpers = [
        ql.FixedRateBondHelper(par, 0, 100, schedule(TODAY, 6 * n, 2), [c], COUNT) for n, c in enumerate(pars, 1)
    ]
    return ql.YieldTermStructureHandle(ql.PiecewiseLogLinearDiscount(TODAY, helpers, COUNT))


def quantlib_bond(months, coupon, frequency, yields):
    period = 12 // frequency
    issued = TODAY - ql.Period(-months % period, ql.Months)
    bond = ql.FixedRateBond(0, 100, schedule(issued, months, frequency), [coupon], COUNT)
    bond.setPricingEngine(ql.DiscountingBondEngine(quantlib_curve(yields)))
    return bond.dirtyPrice()


@pytest.mark.parametrize("yields", [YIELDS, YIELDS - 5.5], ids=["positive", "negative"])
@pytest.mark.parametrize(("months", "coupon", "frequency"), [(120, 0.06, 2), (88, 0.02, 1), (359, 0.05, 4), (40, 0, 2)])
def test_bond_prices_and_pv01(yields, months, coupon, frequency):
    own = figures({**BOND, "expiry": f"{months}m", "coupon": coupon, "frequency": frequency}, series=curve(yields))
    assert own["value"] == approx(quantlib_bond(months, coupon, frequency, yields), abs=1e-7)
    up, down = (quantlib_bond(months, coupon, frequency, yields + step) for step in (0.01, -0.01))
    assert own["rho"] == approx((up - down) / 2, rel=1e-4)


def test_a_positive_swap_receives_fixed():
    discounts = quantlib_curve(YIELDS)
    index = ql.IborIndex(
        "Float", ql.Period("6M"), 0, ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False, COUNT, discounts
    )
    swap = ql.VanillaSwap(
        ql.Swap.Receiver, 100, schedule(TODAY, 88, 1), 0.05, COUNT, schedule(TODAY, 88, 2), index, 0, COUNT
    )
    swap.setPricingEngine(ql.DiscountingSwapEngine(discounts))
    own = figures({**BOND, "type": "swap", "expiry": "88m", "coupon": "5%", "frequency": 1})
    assert own["value"] == approx(swap.NPV(), abs=1e-7)
    assert own["value"] > 0 > own["rho"]


def test_a_swap_with_no_rate_is_at_par_and_earns_nothing_on_a_flat_curve():
    own = figures({**BOND, "type": "swap", "coupon": "", "expiry": "7.3y"}, series=curve(np.full(8, 4.0)))
    assert (own["value"], own["theta"]) == approx((0, 0), abs=1e-9)


def test_a_bill_is_simple_interest():
    assert value({**BOND, "expiry": "3m", "coupon": 0}) == approx(100 / (1 + 0.051 / 4))


def test_payments_inside_the_horizon_are_kept():
    book = book_with({**BOND, "expiry": f"{5 + 1 / 365}y"}, series=curve(np.full(8, 4.0)))
    assert pnl(book, 14 / 365) == approx(book.values.sum() * (1.02 ** (28 / 365) - 1), rel=0.02)
    due = book_with({**BOND, "expiry": "1d"})
    assert due.values.sum() + pnl(due, 14 / 365) == approx(102.05)


@pytest.mark.parametrize(
    ("maturity", "today", "years"),
    [("2033-06-30", "2023-06-30", 10), ("2030-02-28", "2029-08-31", 0.5), ("2025-05-15", "2024-11-14", 0.5 + 1 / 368)],
)
def test_dates_are_counted_in_coupon_periods(maturity, today, years):
    assert coupon_years(date.fromisoformat(maturity), date.fromisoformat(today), 2) == approx(years)


def test_only_the_tenors_that_it_needs_are_factors():
    history = book_with({**BOND, "expiry": "4y", "factor": "ust"}, changes="log").history
    assert set(history.names) == {"UST 6M", "UST 1Y", "UST 2Y", "UST 5Y"}
    assert set(history.kinds) == {"absolute"}
    assert book_with({**BOND, "expiry": "2m"}).history.names == ("UST 1M", "UST 3M")


@pytest.mark.parametrize(
    ("missing", "said"), [(np.s_[-40:], "no value after"), (np.s_[:900], "starts on"), (np.s_[800:850], "has a gap")]
)
def test_a_tenor_without_enough_history_is_left_out_and_named(missing, said):
    broken = SERIES["UST 5Y"].copy()
    broken[missing] = np.nan
    book = book_with(BOND, series={"UST 5Y": broken})
    assert "UST 5Y" not in book.history.names and book.history.today == len(broken) - 1
    assert said in book.findings[0].message and book.values.sum() == approx(100)


def test_a_tenor_serves_if_it_stops_after_the_valuation_date():
    stopped, share = SERIES["UST 5Y"].copy(), SERIES["IV"].copy()
    stopped[-40:] = share[-60:] = np.nan
    series = {"UST 5Y": stopped, "IV": share}
    book = book_with(BOND, {"factor": "IV", "quantity": 1}, series=series)
    assert "UST 5Y" in book.history.names
    assert "UST 5Y" in book_with(BOND, series=series, as_of=book.history.as_of).history.names


def test_beyond_the_last_tenor_and_a_curve_in_decimals_are_noted():
    assert "flat" in book_with({**BOND, "expiry": "50y"}).findings[0].message
    desk = replace(desk_with(BOND), market=market_of({name: own / 100 for name, own in curve().items()}))
    assert "decimals" in open_book(desk, Valuation(), Job()).findings[0].message


@pytest.mark.parametrize(
    ("terms", "column"),
    [
        ({"factor": "UST 10Y"}, "factor"),
        ({"coupon": ""}, "coupon"),
        ({"coupon": 5}, "coupon"),
        ({"expiry": ""}, "expiry"),
        ({"expiry": "2001-01-01"}, "expiry"),
        ({"expiry": "9999-12-31"}, "expiry"),
        ({"frequency": 5}, "frequency"),
        ({"frequency": 0}, "frequency"),
        ({"type": "swap", "coupon": "", "rate": "4%"}, "coupon"),
        ({"type": "swap", "quantity": "", "value": 5}, "value"),
    ],
)
def test_faults(terms, column):
    assert fault({**BOND, **terms})[0] == column


def test_curves_are_found_by_name():
    market = market_of(dict.fromkeys(["EUR OIS 10Y", "EUR OIS 6M", "3M", "SP500", "UST_1 Yr"], np.ones(3)))
    assert curves(market) == {"EUR OIS": ((0.5, "EUR OIS 6M"), (10, "EUR OIS 10Y")), "UST": ((1, "UST_1 Yr"),)}


def test_bare_tenors_form_a_curve_named_after_their_file():
    series = (SeriesInfo("10 Yr", source="rates.csv"), SeriesInfo("6 Mo", source="rates.csv"), SeriesInfo("3M"))
    assert curves(Market(series=series)) == {"rates": ((0.5, "6 Mo"), (10, "10 Yr"))}
