"""Linear positions, sensitivity rows, currencies and faults, against arithmetic done by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.core.job import Job
from engine.core.progress import Cancelled
from engine.portfolio.appraisal import appraise
from engine.portfolio.editing import still_excluded, with_cells, with_rows, without_rows
from engine.portfolio.position import BLANKS
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from tests.desks import said
from tests.pricing import OPTION, SERIES, book_with, desk_with, fault, figures, pnl, value

SPOT = {"factor": "A", "quantity": 10}
FORWARD = {**SPOT, "type": "forward", "strike": 95, "expiry": "6m", "rate": "4%", "dividend_yield": "2%"}
BOND = {"type": "bond", "factor": "UST", "quantity": 100, "expiry": "3y", "coupon": "4%"}
SENSITIVITY = {"type": "sensitivity", "factor": "A", "delta": 50, "gamma": -4}
UP = np.log(1.1)


def test_a_forward_whose_strike_is_missing_says_so():
    assert any("struck at market" in finding.message for finding in book_with({**FORWARD, "strike": ""}).findings)
    assert not any(
        "struck at market" in finding.message for finding in book_with({**FORWARD, "strike": "ATMF"}).findings
    )


def test_linear_positions():
    assert value({**SPOT, "multiplier": 5}) == approx(5000)
    assert value(FORWARD) == approx(10 * (100 * np.exp(-0.01) - 95 * np.exp(-0.02)))
    assert value({**FORWARD, "strike": ""}) == approx(0, abs=1e-10)
    assert value({**FORWARD, "underlying_type": "future"}) == approx(50 * np.exp(-0.02))
    future = book_with({"type": "future", "factor": "A", "value": 2000})
    assert (future.values.sum(), pnl(future, A=UP)) == approx((0, 200))


def test_currencies_convert_directly_inverted_and_through_a_third():
    def cash(currency, base):
        return value({"type": "cash", "quantity": 300, "currency": currency}, base=base)

    assert (cash("EUR", "USD"), cash("USD", "EUR"), cash("JPY", "EUR")) == approx((375, 240, 1.6))


def test_a_route_that_is_no_longer_quoted_gives_way():
    old = np.arange(len(SERIES["EURUSD"])) < 400
    ended = {name: np.where(old, SERIES["USDJPY"], np.nan) for name in ("DEMEUR", "DEMJPY", "EURJPY", "Mark share")}
    yen = {"type": "cash", "quantity": 300, "currency": "JPY"}
    today = book_with(yen, series=ended, base="EUR").history
    assert today.sources == ("USDJPY", "EURUSD")
    assert book_with(yen, series=ended, base="EUR", as_of=today.dates[399].item()).history.names == ("EURJPY",)
    then = book_with({**yen, "type": "spot", "factor": "Mark share"}, series=ended, base="EUR")
    assert then.history.names == ("EURJPY", "Mark share")
    assert f"the data runs to {today.as_of}" in said(then.findings)


@pytest.mark.parametrize(
    ("rows", "terms", "words"),
    [
        ([{**SPOT, "factor": "EURUSD"}, {**SPOT, "factor": "USDJPY"}], {}, "added up unconverted"),
        ([{**SPOT, "factor": "USDJPY"}], {"base": "USD"}, "holds USD, the base currency"),
        ([{**SPOT, "factor": "UST 10Y"}], {}, "gains when the yield rises"),
        ([{**OPTION, "strike": 0.95}], {}, "strike is far"),
        ([{**FORWARD, "factor": "USDJPY", "strike": 1 / 150}], {}, "strike is far"),
        ([{**BOND, "coupon": 0.25}], {}, "coupon of 25% is far above"),
        ([BOND], {"changes": "log"}, "log changes are not used"),
    ],
)
def test_what_is_unlikely_to_be_meant_is_said(rows, terms, words):
    assert words in said(book_with(*rows, **terms).findings)


def test_an_ordinary_book_has_no_finding():
    book = book_with(SPOT, FORWARD, OPTION, BOND, {**SPOT, "factor": "USDJPY"}, base="EUR")
    assert [finding.code for finding in book.findings] == ["rates-worked-out"]


def test_a_gamma_counts_as_an_option():
    assert book_with(SENSITIVITY).has_options and not book_with({**SENSITIVITY, "gamma": 0}).has_options


def test_a_share_is_converted_whole_and_a_future_only_in_its_change():
    share, future = (book_with({**SPOT, "type": kind, "currency": "USD"}, base="EUR") for kind in ("spot", "future"))
    assert pnl(share, A=UP, EURUSD=UP) == approx(0, abs=1e-10)
    assert pnl(future, A=UP, EURUSD=UP) == approx(100 / 1.375)


def test_sensitivity_rows():
    assert pnl(book_with(SENSITIVITY), A=UP) == approx(500 - 200)
    assert pnl(book_with({**SENSITIVITY, "quantity": -2}), A=UP) == approx(-600)
    assert pnl(book_with({**SENSITIVITY, "factor2": "Crack spread"}), A=UP, Crack_spread=3) == approx(500 - 120)
    for series in ("VIX", "IV"):
        vega = {"type": "sensitivity", "volatility": series, "vega": 7}
        assert pnl(book_with(vega), **{series: UP}) == approx(14)
        assert pnl(book_with({**SENSITIVITY, **vega, "factor2": "B"}), A=UP, **{series: UP}) == approx(514)
    own = figures({**SENSITIVITY, "volatility": "VIX", "vega": 7})
    assert (own["value"], own["delta"], own["gamma"], own["vega"]) == approx((0, 50, -400, 7), rel=1e-6)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ({**SPOT, "factor": "Z"}, "factor"),
        ({**SPOT, "quantity": ""}, "quantity"),
        ({**SPOT, "strike": 90}, "strike"),
        ({**SPOT, "currency": "GBP"}, "currency"),
        ({**FORWARD, "barrier": 90}, "barrier"),
        ({**OPTION, "expiry": "2001-01-01"}, "expiry"),
        ({**OPTION, "strike": -1}, "strike"),
        ({**OPTION, "strike": "95%"}, "strike"),
        ({**OPTION, "barrier": "120%", "barrier_type": "up-out"}, "barrier"),
        ({"type": "future", "factor": "Calendar spread", "value": 100}, "value"),
        ({**OPTION, "rate": 5}, "rate"),
        ({**OPTION, "volatility": "VXX"}, "volatility"),
        ({**OPTION, "barrier": 80}, "barrier_type"),
        ({**OPTION, "barrier_type": "up-in"}, "barrier"),
        ({**SENSITIVITY, "value": 5}, "value"),
        ({**SENSITIVITY, "vega": 5}, "volatility"),
    ],
)
def test_a_fault_names_its_row_and_column(row, column):
    found, message = fault(SPOT, {**row, "id": "deal-7"}, base="EUR")
    assert found == column and "row 3 (deal-7)" in message


OTHER_CELLS = {
    "factor": "B", "strike": 97, "expiry": "2y", "volatility": 0.33, "price": 4, "rate": 0.07, "dividend_yield": 0.03,
    "underlying_type": "future", "style": "american", "barrier": 70, "barrier_type": "down-in", "coupon": 0.09,
    "frequency": 4, "delta": 3, "gamma": 2, "vega": 1, "factor2": "C",
}  # fmt: skip


@pytest.mark.parametrize("row", [SPOT, FORWARD, OPTION, BOND, {**BOND, "type": "swap"}, SENSITIVITY])
def test_no_cell_is_ignored_in_silence(row):
    assert set(BLANKS) - set(OTHER_CELLS) == {"book", "type", "quantity", "value", "multiplier", "currency"}
    desk = desk_with(row)

    def seen(own):
        found = appraise(Portfolio.of([own]), desk.market, Valuation(), Job())
        book = None if found.problems else book_with(own)
        return found.findings, book and (book.history.names, book.values.sum(), pnl(book, A=UP))

    plain = seen(row)
    assert [column for column, cell in OTHER_CELLS.items() if seen({**row, column: cell}) == plain] == []


def test_good_rows_are_valued_beside_bad_blank_and_excluded_ones():
    rows = [{**SPOT, "book": "X/Y"}, {**OPTION, "strike": ""}, {}, {**SPOT, "id": "out"}, {**SPOT, "book": " X / Z"}]
    desk = desk_with(*rows)
    found = appraise(desk.portfolio, desk.market, Valuation(exclude=("out",)), Job())
    assert list(found.problems) == [1]
    assert found.figures[:, 0] == approx([1000, np.nan, np.nan, np.nan, 1000], nan_ok=True)
    totals = {path: (count, round(amounts[0])) for path, (count, amounts) in found.totals.items()}
    assert totals == {(): (2, 2000), ("X",): (2, 2000), ("X", "Y"): (1, 1000), ("X", "Z"): (1, 1000)}
    assert "excluded" in found.findings[0].message


@pytest.mark.parametrize("stage", ["Reading positions", "Pricing positions", "Working out the Greeks"])
def test_every_stage_can_be_cancelled(stage):
    def progress(fraction, reached, interim=None):
        if reached == stage:
            raise Cancelled

    desk = desk_with(OPTION)
    with pytest.raises(Cancelled):
        appraise(desk.portfolio, desk.market, Valuation(), replace(Job(), progress=progress))


def test_rows_keep_their_numbers_and_exclusions_through_edits():
    before = Portfolio.of([SPOT, SPOT, SPOT])
    after = with_cells(with_rows(without_rows(before, [0]), 1, [{"id": "new"}]), [0], [(0, ["named"]), (4, ["last"])])
    assert after.ids == ("named", "new", "row 4", "row 6", "last")
    assert still_excluded(before, after, ["row 2", "row 3", "row 4"]) == ["named", "row 4"]
    assert with_cells(before, [0], [(1, [""]), (7, [""])]) is before
