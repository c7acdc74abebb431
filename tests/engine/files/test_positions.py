import openpyxl
import pytest

from engine.core.errors import InputError
from engine.files.book.writing import write_book
from engine.files.reader import read_portfolio
from engine.portfolio.table import COLUMNS, Portfolio
from tests.files import notes, preview, read

LONG_A, SHORT_B = {"factor": "A", "quantity": "1500"}, {"factor": "B", "quantity": "-2000.5"}
LISTED = {"factor": "A", "strike": "83.5", "expiry": "2025-08-29", "multiplier": "100", "style": "american"}


def records(portfolio):
    return [{column: cell for column, cell in zip(COLUMNS, row, strict=False) if cell} for row in portfolio.rows]


BOOKS = {
    "synonyms": ('Title\n\n Ticker ,QTY\nA,"1,500"\n,\nB,"(2,000.5)"\n\nSource: the desk', [LONG_A, SHORT_B]),
    "German": ("Basiswert;Stück\nA;1.500\nB;-2.000,5\nSumme;-500,5", [LONG_A, SHORT_B]),
    "aligned": ("Symbol    Quantity\nA             1500\nB          -2000.5", [LONG_A, SHORT_B]),
    "sides": ("Symbol,B/S,Quantity\nA,B,1500\nB,S,2000.5", [LONG_A, SHORT_B]),
    "sides headed type": ("Symbol,Type,Quantity\nA,Long,1500\nB,Short,-2000.5", [LONG_A, SHORT_B]),
    "long and short columns": ("Symbol,Long,Short\nA,1500,\nB,0,2000.5", [LONG_A, SHORT_B]),
    "a total": ("Symbol,Position\nA,1500\nB,-2000.5\nTotal,-500.5", [LONG_A, SHORT_B]),
    "a total with no name": ("Symbol,Position\nA,1500\nB,-2000.5\n,-500.5", [LONG_A, SHORT_B]),
    "a company called Total": ("Symbol,Qty\nA,1500\nTotal,7", [LONG_A, {"factor": "Total", "quantity": "7"}]),
    "subtotals": ("Symbol,Qty\nA,1500\nEquities total,1500\nB,-2000.5\nGrand Total,-500.5", [LONG_A, SHORT_B]),
    "a row of units": ("Symbol,Qty\n-,-\nA,1500", [LONG_A]),
    "a forgotten name": ("Symbol,Qty\nA,1500\n,7\nB,-2000.5", [LONG_A, {"quantity": "7"}, SHORT_B]),
    "a broker's account type": (
        "Symbol,Quantity,Current Value,Type\nA,1500,,Cash\nMM**,,$5.50,Cash\n\nDownloaded today",
        [LONG_A, {"id": "MM**", "type": "cash", "quantity": "5.50"}],
    ),
    "a broker's statement": (
        "Trades,Header,Code,Symbol,Quantity,Value,Currency\nTrades,Data,Order,B,9,9,USD\n"
        "Open Positions,Header,Level,Symbol,Quantity\nOpen Positions,Data,Summary,A,1500\n"
        "Open Positions,Data,Lot,A,900\nOpen Positions,Data,Summary,A 29AUG25 83.5 P,1\nOpen Positions,Total,,,1501",
        [LONG_A, {"id": "A 29AUG25 83.5 P", "type": "put", "quantity": "1", **LISTED}],
    ),
    "a book with the day's prices": (
        "Symbol,Date,Open,High,Low,Purchase Price,Quantity\nA,2024-03-28,2,3,1,2,1500\nB,2024-03-28,5,6,4,3,-2000.5",
        [LONG_A, SHORT_B],
    ),
    "a dated book": ("Date,Ticker,Shares\n2024-03-28,A,1500\n2024-03-28,B,-2000.5", [LONG_A, SHORT_B]),
    "units in headers": (
        "Underlying,Value (000s),Vol (%),Rate (bp)\nA,1.5,20,25",
        [{"factor": "A", "value": "1500", "volatility": "20%", "rate": "0.25%"}],
    ),
    "abbreviations": ("factor,value\nA,2.5m", [{"factor": "A", "value": "2500000"}]),
    "a right beside the type": (
        "Underlying,Product,Put/Call,Lots,Strike,Maturity,Exercise\nA,Option,P,2,atm,3 Months,American\n"
        "A,Option,C,2,9,15/03/2031,E",
        [
            {"type": "put", "factor": "A", "quantity": "2", "strike": "ATM", "expiry": "3m", "style": "american"},
            {
                "type": "call",
                "factor": "A",
                "quantity": "2",
                "multiplier": "100",
                "strike": "9",
                "expiry": "2031-03-15",
                "style": "european",
            },
        ],
    ),
    "option symbols": (
        "Symbol,Quantity\nA     250829C00083500,-3\n-A250829P83.5,1\nA US 08/29/25 C83.5 Equity,1",
        [
            {"id": "A 250829C00083500", "type": "call", "quantity": "-3", **LISTED},
            {"id": "-A250829P83.5", "type": "put", "quantity": "1", **LISTED},
            {"id": "A US 08/29/25 C83.5 Equity", "type": "call", "quantity": "1", **LISTED},
        ],
    ),
    "a fund's holdings": (
        "Ticker,Asset Class,Market Value,Notional Value,Shares,Price,Currency,Market Currency\n"
        "A,Equity,1000,1000,10,100,USD,JPY\nUSD,Cash,70.5,70.5,71,100,USD,USD\nF,Futures,0,400000,2,4000,USD,USD",
        [
            {"factor": "A", "quantity": "10", "currency": "JPY", "price": "100"},
            {"id": "USD", "type": "cash", "quantity": "70.5", "currency": "USD"},
            {
                "type": "future",
                "factor": "F",
                "quantity": "2",
                "value": "400000",
                "multiplier": "50",
                "currency": "USD",
                "price": "4000",
            },
        ],
    ),
    "a fund's foreign cash": (
        "Ticker,Asset Class,Market Value,Shares,Price,Currency,Market Currency\nJPY,Cash,65,10000,0.65,USD,JPY",
        [{"id": "JPY", "type": "cash", "quantity": "10000", "currency": "JPY"}],
    ),
    "a nominal beside a notional": (
        "Ticker,Notional Value,Nominal\nA,9,1500\nB,-9,-2000.5",
        [LONG_A, SHORT_B],
    ),
    "a German fund's future": (
        "Ticker;Anlageklasse;Marktwert;Nominalwert;Nominale;Kurs;Marktwährung\nF;Futures;0,00;9.000;2;180;EUR",
        [
            {"type": "future", "factor": "F", "quantity": "2", "value": "9000"}
            | {"multiplier": "25", "currency": "EUR", "price": "180"}
        ],
    ),
    "cash with no ticker": (
        "Ticker,Name,Shares\nA,,1500\n,CASH,7",
        [LONG_A, {"id": "CASH", "type": "cash", "quantity": "7"}],
    ),
    "a nameless row that is no total": (
        'Ticker,Shares\nA,"1,500,000"\nB,"9,100"\n,"9,100"',
        [{"factor": "A", "quantity": "1500000"}, {"factor": "B", "quantity": "9100"}, {"quantity": "9100"}],
    ),
    "long and short sections": (
        "Long Open Positions,Header,Level,Symbol,Quantity\nLong Open Positions,Data,Summary,A,1500\n"
        "Short Open Positions,Header,Level,Symbol,Quantity\nShort Open Positions,Data,Summary,B,-2000.5",
        [LONG_A, SHORT_B],
    ),
    "a currency's notional": (
        "Pair,Type,Notional\nUSDJPY,FX Forward,5",
        [{"type": "forward", "factor": "USDJPY", "quantity": "5"}],
    ),
    "what cannot be priced": (
        "factor,type,quantity,volatility,rate\nA,snowball,lots,20,#REF!",
        [{"type": "snowball", "factor": "A", "quantity": "lots", "volatility": "20", "rate": "#REF!"}],
    ),
}


@pytest.mark.parametrize("book", BOOKS)
def test_a_book_becomes_plain_text(book):
    text, expected = BOOKS[book]
    seen = preview(text)
    assert seen.kind == "portfolio"
    assert records(seen.result().content) == expected


def test_trades_below_the_holdings_are_left_out_with_a_finding():
    text = "Symbol,Shares,Account\nA,1500,X\n\nDay,Shares,Symbol,Fee\nMonday,5,B,1\n"
    book = read(text)
    assert records(book) == [LONG_A]
    assert "as trades: the table at row 4" in notes(book)
    assert records(read(text, header_row="4")) == [{"factor": "B", "quantity": "5"}]


def test_foreign_cash_with_only_a_value_in_another_currency_keeps_that_apart():
    book = read("Ticker,Asset Class,Value (USD)\nJPY,Cash,65")
    assert [book.cells(column) for column in ("currency", "quantity", "value in USD")] == [["JPY"], [""], ["65"]]


def test_other_columns_are_labels_and_rows_keep_their_numbers():
    book = read("Book of 3 May\n\nfactor,value,Trader\nA,1,=1+1\n\nB,2,Kim")
    assert (book.labels, book.cells("Trader"), book.ids) == (("Trader",), ["=1+1", "Kim"], ("row 4", "row 6"))


def test_a_row_that_is_left_out_is_named():
    assert "3 ('Bonds')" in notes(read("factor,value\nA,1\nBonds,\nB,2"))


def test_a_row_that_has_lost_a_separator_is_named():
    assert "row 3" in notes(read("factor,quantity,value\nA,,1\nB,2\nC,,3"))


def test_the_user_can_say_what_columns_are():
    book = read("Wat,Hoeveel,Type\nA,1500,x", "portfolio", column="Wat=factor\nB=quantity\nType=ignore")
    assert records(book) == [LONG_A]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("factor,side,quantity\nA,hold,1", "B2: 'hold' is neither"),
        ("factor,side,quantity\nA,buy,-1", "negative"),
        ("factor,quantity\nA,1,500", "more cells"),
        ("factor,quantity,Quantity\nA,1,2", "could both be"),
        ("factor,colour\nA,0.5", "no column of quantities"),
        ("factor;quantity\nA;1.500", "decimal mark"),
        ("factor,quantity,expiry\nA,1,03/04/2031", "day or the month"),
        ("factor,Value (USD),currency\nA,1,JPY", "in USD, but the position is in JPY"),
        ("factor,type,notional\nA,call,1", "units or its value"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "portfolio")


def test_an_exported_book_imports_back_unchanged(tmp_path):
    book = Portfolio.of(
        [
            {"id": "007", "factor": "7203", "quantity": "-1500", "Desk": "=1+1", "Ticker": "<b>x"},
            {
                "type": "put",
                "factor": "A",
                "value": "0.1234567890123456789",
                "volatility": "10.5%",
                "expiry": "2031-03-04",
            },
            {
                "type": "bond",
                "factor": "UST",
                "quantity": "1e6",
                "coupon": "0.0425",
                "expiry": "0.25y",
                "price": "1.250",
            },
            {"type": "snowball", "quantity": "lots", "volatility": "VIX", "strike": "ATMF", "rate": "-0.7%"},
        ]
    )
    write_book(book, tmp_path / "book.xlsx", ["A", "7203"])
    back = read_portfolio(tmp_path / "book.xlsx").content
    assert (back.rows, back.labels, back.ids, back.findings) == (book.rows, book.labels, book.ids, ())


def test_the_template_has_drop_downs_and_reads_once_filled(tmp_path):
    write_book(Portfolio(), tmp_path / "blank.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "blank.xlsx")
    assert any("forward" in rule.formula1 for rule in workbook.active.data_validations.dataValidation)
    workbook.active["D2"], workbook.active["E2"] = "A", 1500
    workbook.save(tmp_path / "filled.xlsx")
    assert records(read_portfolio(tmp_path / "filled.xlsx").content) == [LONG_A]


def test_a_name_that_looks_like_a_character_code_survives_export(tmp_path):
    write_book(read("id,factor,value\na_x0041_b,A,1\n", "portfolio"), tmp_path / "book.xlsx")
    assert list(read_portfolio(tmp_path / "book.xlsx").content.ids) == ["a_x0041_b"]
