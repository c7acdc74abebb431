"""Expected amounts are quantity × price × exchange rate, worked out from the levels in `MARKET`."""

import pytest
from pytest import approx

from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.files.book.writing import write_book
from engine.files.reader import read_portfolio
from engine.portfolio.editing import with_cells, without_rows
from engine.portfolio.holding_names import spelt_as_option
from engine.portfolio.standing_alone import standing_alone
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from tests.asking import ask
from tests.holdings import EXPIRY, MARKET, book_in, found

HEAD = "Symbol,Description,Quantity,Price,Market Value,Currency\n"


def valued(text, **flags):
    return ask("values", Desk(MARKET, book_in(text) if isinstance(text, str) else text), **flags)


def test_ordinary_price_differences_stay_quiet():
    got = valued(HEAD + "ACME,Acme,100,103,10300,USD\nBOLT,Bolt,-200,49,-9800,USD\n")
    assert got.figures["reconciliation"] == approx({"stated": 500, "computed": 0}, abs=1e-6)
    assert not found(got, "value-differs")


def test_a_file_with_no_values_has_no_reconciliation():
    assert valued("Symbol,Quantity\nACME,100\n").figures["reconciliation"] is None


@pytest.mark.parametrize(
    ("row", "cause", "cure"),
    [
        ("ACME,Acme,100,1,100,USD", "pence or cents", "Acme: pence"),
        ("HANA,Hana,200,50,10000,USD", "in KRW, not USD", "Hana: currency=KRW"),
        ("KILN,Kiln,400,31.25,12500,USD", "in pence (GBP), not USD", "Kiln: currency=GBP, pence"),
        ("ACME,Acme,2,100,10000,USD", "multiplier seems to be 50", "Acme: multiplier=50"),
        ("ACME,Acme,-100,,10000,USD", "different signs", None),
        ("ACME,Acme,100,37,3700,USD", "another security", None),
    ],
)
def test_a_difference_gives_both_amounts_its_cause_and_its_cure(row, cause, cure):
    got = valued(HEAD + row)
    (finding,) = found(got, "value-differs")
    assert finding.severity == "serious" and cause in finding.message
    assert all(f"${abs(amount):,.0f}" in finding.message for amount in got.figures["reconciliation"].values())
    assert [each.text for each in finding.remedies] == [cure] * bool(cure)


def test_a_difference_is_graded_by_its_effect():
    (finding,) = found(valued(HEAD + "ACME,Acme,1,37,37,USD\nBOLT,Bolt,20000,50,1000000,USD"), "value-differs")
    assert finding.severity == "note"


def test_a_file_of_another_day_is_dated():
    names = ("ACME", "BOLT", "CORE")
    then = MARKET.values[-120, [MARKET.column(name) for name in names]]
    got = valued(
        HEAD + "".join(f"{n},{n} Inc,100,{p:.2f},{100 * p:.2f},USD\n" for n, p in zip(names, then, strict=True))
    )
    (finding,) = found(got, "value-differs")
    assert str(MARKET.dates[-120]) in finding.message and finding.severity != "serious"


@pytest.mark.parametrize("series", ["KILN", "KILN POUNDS"])
@pytest.mark.parametrize(
    "cells", ["25,10000,GBP", "2500,10000,GBP", "2500,10000,GBX", "2500,1000000,GBp", "2500,,GBX", "25,,GBP"]
)
def test_pence_in_either_file_or_both(series, cells):
    got = valued(f"{HEAD}{series},Kiln,400,{cells}\n", base="USD")
    assert got.figures["value"] == approx(400 * 25 * 1.25) and not found(got, "value-differs") + found(got, "price-far")


def test_pence_are_said_and_hold_for_every_row_on_the_series():
    book = Portfolio.of([{"factor": "KILN", "quantity": 400, "value": value, "currency": "GBP"} for value in (1e4, "")])
    got = valued(book)
    assert got.figures["value"] == approx(20_000) and found(got, "priced-in-pence")
    assert valued(book, exclude="row 2").figures["value"] == approx(10_000)
    with as_in_edition(1):
        assert valued(book).figures["value"] == approx(2_000_000)


@pytest.mark.parametrize("header", ["Market Value (USD)", "Market Value"])
@pytest.mark.parametrize("symbol", ["HANA", "NOSERIES"])
def test_values_in_the_currency_of_the_account(header, symbol):
    text = f"Symbol,Quantity,Price,{header},Currency\n{symbol},200,70000,10000,KRW\nACME,10,100,1000,USD\n"
    got = valued(text, base="USD", proxy="*=CORE")
    assert got.figures["value"] == approx(11_000) and not found(got, "value-differs")
    assert got.figures["reconciliation"] == approx({"stated": 11_000, "computed": 11_000})


def test_one_ticker_for_two_companies():
    text = HEAD + "{0},Acme Water,1000,7,7000,USD\n{0},Acme Motors,100,100,10000,USD\n"
    (finding,) = found(valued(text.format("ACME")), "ticker-shared")
    assert (finding.severity, finding.subjects) == ("serious", ("Acme Water",)) and "Acme Motors" in finding.message
    assert valued(text.format("NOSERIES"), proxy="*=CORE").figures["value"] == approx(17_000)
    assert found(valued("Symbol,ISIN,Quantity\nACME,US0000000011,5\nACME,DE0000000022,5\n"), "ticker-shared")
    lots = valued(HEAD + "ACME,Lot A,10,100,1000,USD\nACME,Lot B,10,101,1010,USD\n")
    assert not found(lots, "ticker-shared")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Symbol,ISIN,Quantity\nZZ,US1234567A89,10\n", "matched-by-code"),
        ("Symbol,CUSIP,Quantity\nZZ,1234567A8,10\n", "matched-by-code"),
        ("Symbol,Name,Quantity\nZZ,Kiln Pounds,32\n", "matched-by-name"),
    ],
)
def test_a_holding_is_matched_by_its_code_or_name_and_says_so(text, code):
    got = valued(text)
    assert got.figures["value"] == approx(800) and found(got, code)


def test_rows_missing_against_the_total_of_the_file():
    rows = HEAD + "ACME,Acme,100,100,10000,USD\nBOLT,Bolt,100,50,5000,USD\n"
    got = valued(rows + ",Total,,,20000,\n")
    (finding,) = found(got, "total-differs")
    assert finding.severity == "serious" and "$20,000" in finding.message and "$15,000" in finding.message
    assert got.figures["reconciliation"] == approx({"stated": 20_000, "computed": 15_000})
    whole = book_in(rows + "Total,,,,15000,\n")
    resized = with_cells(whole, [whole.columns.index(name) for name in ("quantity", "value")], [(0, ["7", ""])])
    for book in (whole, without_rows(whole, [0]), resized):
        assert not found(valued(book), "total-differs") + found(valued(book), "value-differs")


def test_a_future_is_compared_by_its_notional_and_is_in_no_total():
    text = "Symbol,Type,Quantity,Multiplier,Price,Market Value\nACME,Future,2,50,100,{}\nBOLT,Stock,10,1,50,500\n"
    assert valued(text.format(10_000)).figures["reconciliation"] == approx({"stated": 500, "computed": 500})
    assert not found(valued(text.format(10_000)), "value-differs") + found(valued(text.format(35)), "value-differs")
    assert found(valued(text.format(20_000)), "value-differs")


@pytest.mark.parametrize("symbol", ["ACME", "NOSERIES"])
def test_amounts_that_are_an_options_are_never_priced_as_shares(symbol):
    with pytest.raises(InputError, match="a contract and not a share"):
        valued(f"{HEAD}{symbol},Something,-1,5,-500,USD\n", proxy="*=CORE")


def test_spellings_of_options_and_of_what_only_resembles_one():
    assert all(map(spelt_as_option, ["ACME C110 U5", "ACME 9/25 110C", "ACME CLL OPT 08/25 83", "Put Acme 95"]))
    others = ["Kiln plc Ord 25p", "KILN PLC 25P", "S&P 500", "S&P 500 Covered Call ETF", "Citigroup Class C", "CAC 40"]
    assert not any(map(spelt_as_option, [*others, "US12345C1009", "Option Care Health", "ACME 5% CALL 2030", "C 3"]))


def test_a_price_far_from_its_series_is_noticed_without_a_value():
    (finding,) = found(valued(HEAD + "ACME,Q77,-1,5,,USD\nBOLT,Bolt,100,35,,USD\n"), "price-far")
    assert (finding.severity, finding.subjects) == ("serious", ("Q77",))


@pytest.mark.parametrize("series", ["KILN", "KILN POUNDS", "NOSERIES"])
def test_a_row_resized_by_hand_keeps_its_units(series):
    book = book_in(f"Symbol,Quantity,Value (USD),Currency\n{series},400,12500,GBP\n")
    got = valued(with_cells(book, [book.columns.index("quantity")], [(0, ["12000"])]), base="USD", proxy="*=CORE")
    assert got.figures["value"] == approx(30 * 12_500) and not found(got, "value-differs")


@pytest.mark.parametrize("other", [{"value": 0}, {"quantity": 1}])
def test_a_row_that_is_sized_by_its_value_agrees_with_it(other):
    rows = [{"factor": "ACME", "value": 700}, {"factor": "BOLT", "type": "future", "value": 9000}]
    got = valued(Portfolio.of([*rows, {"factor": "CORE", **other}]))
    assert got.figures["reconciliation"] == approx({"stated": 700, "computed": 700})
    assert "Against the file" not in [section.title for section in got.sections]


@pytest.mark.parametrize(
    ("text", "worth"),
    [
        ("Symbol,Quantity,Price (pence)\nKILN,400,2500", 10_000),
        ("Symbol,Quantity,Price (pence),Value (£)\nKILN POUNDS,400,2500,10000", 10_000),
        ("Symbol,Quantity,Currency\nKILN,400,GBX", 10_000),
        (f"Symbol,Quantity,Price,Multiplier,Currency\nKILN {EXPIRY} 2600 CALL,2,80,1000,GBX", 1600),
        (f"Symbol,Quantity,Price,Value,Currency\nKILN {EXPIRY} 2600 CALL,2,80,1600,GBX", 1600),
    ],
)
def test_a_file_that_says_pence(text, worth):
    assert valued(text).figures["value"] == approx(worth)


def test_an_exported_book_is_worth_the_same(tmp_path):
    book = book_in("Symbol,Quantity,Value (USD),Currency\nKILN,400,12500,GBP\nNOSERIES,7,500,KRW\n")
    write_book(standing_alone(book, MARKET), tmp_path / "book.xlsx")
    again = read_portfolio(tmp_path / "book.xlsx").content
    assert valued(again, base="USD", proxy="*=CORE").figures["value"] == approx(13_000)


@pytest.mark.parametrize("written", ["usd", "USD."])
def test_the_currency_of_a_funds_values_in_any_spelling(written):
    got = valued(f"Ticker,Shares,Market Value,Currency,Market Currency\nKILN,400,12500,{written},GBP\n", base="USD")
    assert got.figures["reconciliation"] == approx({"stated": 12_500, "computed": 12_500})


@pytest.mark.parametrize(("total", "differs"), [(22_500, False), (18_000, False), (30_000, True)])
def test_a_total_that_names_no_currency_may_be_in_either(total, differs):
    got = valued(f"{HEAD}ACME,Acme,100,100,10000,USD\nKILN,Kiln,400,25,10000,GBP\n,Total,,,{total},\n", base="USD")
    assert bool(found(got, "total-differs")) == differs


def test_a_value_in_thousands_does_not_shrink_an_options_multiplier():
    got = valued(f"{HEAD}ACME {EXPIRY} 110 CALL,,50,4,20,USD\n")
    assert got.figures["value"] == approx(20_000) and found(got, "value-differs")[0].severity == "serious"
