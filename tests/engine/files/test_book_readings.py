"""Books that can be read in two ways."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from engine.core.settings import parse_number
from engine.files.opening import OpenFile
from engine.files.preview import preview_file
from engine.portfolio.percentages import entered
from tests.engine.files.test_positions import records
from tests.files import read


def column_of(header, *cells):
    return read(f"factor,quantity,{header}\n" + "".join(f"A,1,{cell}\n" for cell in cells), "portfolio")


def serious(book):
    return [finding.code for finding in book.findings if finding.severity == "serious"]


@pytest.mark.parametrize(
    "column, cells, meant",
    [
        ("coupon", "0.125 4.625", "0.125% 4.625%"),
        ("coupon", "0.125 0.5 0", "0.125% 0.5% 0"),
        ("coupon", "0.125 0.045", "0.125 0.045"),
        ("rate", "-0.2", "-0.2%"),
        ("rate", "-0.005 0.04", "-0.005 0.04"),
        ("rate", "0.04 0.45", "0.04 0.45"),
        ("rate", "450 5", "450 5"),
        ("rate", "4% 0.04", "4% 0.04"),
        ("dividend_yield", "1.8 0.2", "1.8% 0.2%"),
        ("dividend_yield", "-0.05", "-0.05"),
        ("volatility", "18 2.5 VIX", "18% 2.5% VIX"),
        ("volatility", "0.2 1.5", "0.2 1.5"),
    ],
)
def test_a_column_is_read_as_a_whole_from_a_file_or_the_clipboard(column, cells, meant):
    assert column_of(column, *cells.split()).cells(column) == meant.split()
    assert entered(column, cells.split(), []) == meant.split()


def test_a_lone_volatility_may_be_in_points_and_is_left_to_be_asked_about():
    assert column_of("volatility", 20, 20, "VIX").cells("volatility") == ["20", "20", "VIX"]
    assert column_of("volatility", 20, "18%").cells("volatility") == ["20%", "18%"]


@pytest.mark.parametrize("header", ["Coupon (%)", "Coupon in %", "Kupon %", "Fixed rate (% p.a.)", "coupon_pct"])
def test_a_header_may_say_percent(header):
    assert column_of(header, 0.125).cells("coupon") == ["0.125%"]


@pytest.mark.parametrize("seed", range(3))
def test_a_frame_means_the_same_in_percent_and_in_decimals(seed):
    rng = np.random.default_rng(seed)
    shares = {"coupon": [4.625, *rng.integers(1, 60, 5) / 8], "rate": [3, *rng.uniform(-0.7, 6, 5)]}
    shares |= {"dividend_yield": rng.uniform(0.1, 0.9, 6), "volatility": [25, *rng.uniform(1, 90, 5)]}
    for scale in 1, 100:
        frame = (pd.DataFrame(shares) / scale).assign(factor="A", quantity=1)
        book = preview_file(OpenFile.of_frame(frame, "book", "portfolio"), "portfolio", {}).result().content
        for column, percentages in shares.items():
            assert [100 * parse_number(cell) for cell in book.cells(column)] == pytest.approx(percentages, rel=1e-12)


def test_a_cell_that_is_typed_follows_its_column():
    assert entered("coupon", ["0.125"], ["4.625%"]) == ["0.125%"]
    assert entered("coupon", ["0.125"], ["4%", "0.045"]) == ["0.125"]
    assert entered("volatility", ["0.2"], ["18%"]) == ["0.2"]


def test_decimals_among_percentages_are_queried():
    assert serious(column_of("coupon", 4.625, 0.045)) == ["coupons-mixed"]


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Shares,Note\nA,1,250,\nB,100,",
        "Symbol,Shares,Note\nA,1,250,",
        "Symbol,Shares,Note\nA,1,250\nB,100",
        "Symbol,Shares,Note\nA,12,5,\nB,100,",
        "Symbol,Shares,Price,Note\nA,-1,250,48.5,\nB,100,25,",
    ],
)
def test_a_number_that_a_comma_has_split_is_refused(text):
    with pytest.raises(InputError, match=r"cell B2.*one number"):
        read(text, "portfolio")


def test_a_comma_at_the_end_of_every_line_is_a_habit():
    assert read("Symbol,Shares,Price\nA,10,480,\nB,100,250,", "portfolio").cells("quantity") == ["10", "100"]


@pytest.mark.parametrize(
    "cells, kind",
    [("40,25,1000", ""), ("40,100,4000", ""), ("40,25,", ""), ("40,1,40", "cash"), ("40,100,40", "cash")],
)
def test_cash_is_told_from_the_share_of_that_name_by_its_price(cells, kind):
    assert read(f"Symbol,Quantity,Price,Value\nCASH,{cells}", "portfolio").cells("type") == [kind]


def test_tickers_that_look_like_other_things_stay_tickers():
    for names in ["PAY", "S"], ["ALL", "AMD"], ["PUT", "CALL"], ["NA", "SUM"], ["TPC", "TpC"]:
        book = read(f"Symbol,Shares\n{names[0]},5\n{names[1]},7", "portfolio")
        assert records(book) == [{"factor": names[0], "quantity": "5"}, {"factor": names[1], "quantity": "7"}]


def test_an_adjusted_option_is_queried_until_its_terms_are_given():
    book = read("Symbol,Quantity,Multiplier\nXYZ1  270319C00008000,10,100")
    assert (book.cells("factor"), serious(book)) == (["XYZ"], ["contract-adjusted"])
    assert not serious(read("Symbol,Quantity,Multiplier,Strike\nXYZ1  270319C00008000,10,20,40"))


def test_lots_are_not_held_beside_their_summary():
    assert read("Symbol,Quantity,LevelOfDetail\nA,100,SUMMARY\nA,60,LOT\nA,40,LOT").cells("quantity") == ["100"]


@pytest.mark.parametrize(
    "text, codes",
    [
        ("Date,Symbol,Shares\n2024-03-27,A,1\n2024-03-27,B,2\n2024-03-28,A,1\n2024-03-28,B,2", ["not-holdings"]),
        ("Date,Symbol,Shares\n2024-03-26,A,1\n2024-03-27,B,2\n2024-03-28,C,1", []),
        ("Symbol,Qty,Status\nA,1,FILLED\nA,4,WORKING", ["not-holdings"]),
        ("Symbol,Qty,Account\nA,1,X\n\nSymbol,Shares,Date\nB,2,2024-03-28", ["positions-unread"]),
        ("Symbol,Qty,Account\nA,1,X\n\nTrades\nSymbol,Shares,Day\nB,2,Monday", []),
    ],
)
def test_rows_that_may_not_be_the_whole_book_once(text, codes):
    assert serious(read(text, "portfolio")) == codes


@pytest.mark.parametrize("column", ["price", "strike", "barrier"])
def test_thirty_seconds_beside_decimals(column):
    book = column_of(column, "99-16", "99'165", "99 16/32", "99:08", "35-165", "101.25")
    assert list(map(float, book.cells(column))) == [99.5, 99 + 16.5 / 32, 99.5, 99.25, 35 + 16.5 / 32, 101.25]


@pytest.mark.parametrize(
    ("quantity", "price", "decisions", "meant"),
    [("1'000", "110'200", {}, "110200"), ("1", "110'200", {"fractions": "none"}, "110200"),
     ("1", "1'16", {"fractions": "64ths"}, "1.25")],
)  # fmt: skip
def test_an_apostrophe_that_is_not_for_thirty_seconds(quantity, price, decisions, meant):
    book = read(f"factor,quantity,price\nA,{quantity},{price}\n", "portfolio", **decisions)
    assert float(book.cells("price")[0]) == float(meant)


@pytest.mark.parametrize(
    ("sides", "doubted"), [(["Short", "", "Long"], True), (["Long", "", "Short"], False), (["Short", "", ""], False)]
)
def test_a_blank_side_beneath_a_short(sides, doubted):
    assert serious(column_of("side", *sides)) == ["row-unclear"] * doubted
