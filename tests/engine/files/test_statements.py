"""Brokers' and funds' layouts, with invented names and amounts."""

import json
from dataclasses import replace

import pytest

from engine.core.errors import InputError
from engine.files.book.writing import write_book
from engine.files.reader import read_portfolio
from engine.portfolio.editing import without_rows
from engine.portfolio.statement import StatedTotal, StatedValue, Statement
from engine.project import parts
from tests.engine.files.test_book_readings import serious
from tests.files import notes, read


def held(text, columns="type factor quantity", **decisions):
    """A line for each position, of the cells that are filled in."""
    book = read(text, **decisions)
    return [" ".join(filter(None, cells)) for cells in zip(*map(book.cells, columns.split()), strict=True)]


SECTIONS = """Statement of account 42

Working orders
Symbol,Side,Qty,Limit Price,TIF,Status
A,BUY,400,19.5,DAY,CANCELED

Trades
Date,Symbol,Qty,Price,Commission
2024-03-27,A,60,19.0,1.0

Shares
Symbol,Description,Qty,Mark,Mark Value
A,Apex Inc,100,20.00,"2,000.00"
,Total,,,"2,000.00"

Options
Symbol,Exp,Strike,Type,Qty,Mark,Mark Value
A,21 JUN 24,22,CALL,-2,0.50,(100.00)

Profits and losses
Symbol,Description,P/L Open,Mark Value
A,Apex Inc,5.0,"1,900.00"

Cash balances
Currency,Balance
USD,700.50
EUR,-20.00
"""

TAGGED = """Account Information,Header,Field Name,Field Value
Account Information,Data,Base Currency,CHF
Net Asset Value,Header,Asset Class,Prior Total,Current Total
Net Asset Value,Data,Cash,1,950
Net Asset Value,Data,Total,2,2750
Mark-to-Market Performance Summary,Header,Asset Category,Symbol,Current Quantity,Current Price
Mark-to-Market Performance Summary,Data,Stocks,A,100,20
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Close Price,Value
Open Positions,Data,Summary,Stocks,USD,A,100,20,2000
Open Positions,Data,Lot,Stocks,USD,A,100,20,2000
Open Positions,Total,,Stocks,USD,,,,2000
"""
CASH_REPORT = """Cash Report,Header,Currency Summary,Currency,Total,Securities
Cash Report,Data,Ending Cash,Base Currency Summary,950,950
Cash Report,Data,Starting Cash,USD,7,7
Cash Report,Data,Ending Cash,USD,500,500
Cash Report,Data,Ending Settled Cash,USD,490,490
Cash Report,Data,Ending Cash,CHF,500,500
"""


def test_positions_and_cash_are_taken_from_a_statement_and_the_rest_is_named():
    assert held(SECTIONS, "type factor quantity multiplier currency") == [
        "A 100", "call A -2 100", "cash 700.50 USD", "cash -20.00 EUR",
    ]  # fmt: skip
    book = read(SECTIONS)
    for said in "as orders: 'Working orders'", "as trades: 'Trades'", "as a summary: 'Profits and losses'":
        assert said in notes(book)
    assert {finding.severity for finding in book.findings} == {"note"}


def test_positions_are_found_under_hundreds_of_trades():
    trades = "".join(f"2024-{1 + n // 28:02}-{1 + n % 28:02},A,1,19.0,1.0\n" for n in range(300))
    assert held(SECTIONS.replace("2024-03-27,A,60,19.0,1.0\n", trades)) == held(SECTIONS)


def test_cash_is_counted_once_from_its_most_exact_source():
    assert held(TAGGED, "factor quantity currency") == ["950 CHF", "A 100 USD"]
    assert held(TAGGED + CASH_REPORT, "factor quantity currency") == ["A 100 USD", "500 USD", "500 CHF"]


def test_stated_values_and_totals_are_kept_saved_and_follow_their_rows():
    book = read(TAGGED)
    assert book.stated.values == {4: StatedValue(950, "CHF"), 9: StatedValue(2000)}
    assert book.stated.totals == (StatedTotal("Total", 11, 2000, "USD", (9, 10)), StatedTotal("Total", 5, 2750, "CHF"))
    saved = parts.read_portfolio(json.loads(json.dumps(parts.details(book))), parts.table(book))
    assert (saved.stated, saved.digest) == (book.stated, book.digest)
    assert replace(book, stated=Statement()).digest != book.digest
    assert list(without_rows(book, [0]).stated.values) == [9]


HOLDING = "Symbol,Quantity,Price,Value\nA,100,20,2000\n"
LAYOUTS = {
    "the largest holdings again": (HOLDING + "B,1,5,5\n\nTicker,Shares,Market Value\nA,100,2000", ["A 100", "B 1"]),
    "an allocation": ("Type,Value\nStocks,2000\nCash,0\n\n" + HOLDING, ["A 100"]),
    "trades under the same headers": (HOLDING + "\nTrades\n" + HOLDING.replace("100", "7"), ["A 100"]),
    "a second account": ("Account 1\n" + HOLDING + "\nAccount 2\n" + HOLDING, ["A 100", "A 100"]),
    "shorts by their heading": (HOLDING + "Short positions\nB,5,10,50", ["A 100", "B -5"]),
    "short-term is not short": (HOLDING + "Short-term funds\nB,5,10,50", ["A 100", "B 5"]),
    "a short by its value": (HOLDING + "B,5,10,-50", ["A 100", "B -5"]),
    "lots under their position": (HOLDING + "03/15/2023,60,20,1200\n04/17/2023,40,20,800", ["A 100"]),
    "purchases of equal size": ("Symbol,Qty,Bought\nA,5,\nA,5,2024-03-28", ["A 5", "A 5"]),
    "a balance above the table": ("Cash balance,55.5\n\n" + HOLDING, ["cash 55.5", "A 100"]),
    "a ledger's closing balance": (
        "Cash Balance\nDate,Description,Amount,Balance\n2024-03-27,Start,,90\n2024-03-28,Fee,-5,85\n\nShares\n"
        + HOLDING,
        ["cash 85", "A 100"],
    ),
    "an account's type": (
        "Symbol,Quantity,Type\nA,1,Cash\nB,2,Margin\nC,3,Short\nD,-4,Short",
        ["A 1", "B 2", "C -3", "D -4"],
    ),
    "a money fund, and what is pending": (
        HOLDING + "ABCXX,30,1.00,30\nPending Activity,,,-12",
        ["A 100", "cash 30", "cash -12"],
    ),
    "a closing summary": (
        HOLDING + "\nAccount Summary\nBuying Power,9\nCash Balance,55\nNet Liquidating Value,2055",
        ["A 100", "cash 55"],
    ),
    "titles that only sound like summaries": (
        HOLDING + "\nDividend stocks\n" + HOLDING + "\nClosed-end funds\n" + HOLDING,
        ["A 100"] * 3,
    ),
    "tags in capitals": (TAGGED.replace("Open Positions,Header", "OPEN POSITIONS,HEADER"), ["cash 950", "A 100"]),
    "cash with a count and no ticker": ("Name,Ticker,Shares Held\nApex,A,1\nUS DOLLAR,-,50", ["A 1", "cash 50"]),
    "a remnant with no price": (HOLDING + "XYLO CONTRA CVR,50,--,--", ["A 100"]),
    "a share at one dollar": (HOLDING + "B,30,1.00,30", ["A 100", "B 30"]),
    "a fund called cash": ("Ticker,Name,Value\nB,Cash Cows ETF,30", ["B"]),
    "a fund called covered call": (
        "Ticker,Name,Shares,Price,Value\nB,Top 100 Covered Call ETF,3,10,30",
        ["B 3"],
    ),
    "a fund of bonds": ("Ticker,Type,Shares,Price,Value\nB,Fixed Income,3,70,210", ["B 3"]),
    "a currency beside its amount": (
        'Produit,Ticker/ISIN,Quantité,Clôture,Valeur locale,,Valeur en EUR\nCASH (USD),,,,USD,"11,00","10,00"\n'
        'Apex,A,2,"5,50",USD,"11,00","10,00"',
        ["cash 11.00", "A 2"],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_holding_is_read_once_with_its_sign(layout):
    text, expected = LAYOUTS[layout]
    assert held(text) == expected


@pytest.mark.parametrize(
    "headers",
    [
        "Bezeichnung;WKN;Stück/Nominale;Aktueller Kurs;Kurswert;Währung;Summe",
        "Libellé;Code ISIN;Quantité;Cours;Valorisation;Devise;Total",
        "Valor;Símbolo;Títulos;Cotización;Valor de mercado;Divisa;Suma",
        "Titolo;Simbolo;Quantità;Prezzo;Controvalore;Valuta;Totale",
        "Naam;Symbool;Aantal;Koers;Waarde;Valuta;Totaal",
        "Nome;Símbolo;Quantidade;Preço;Valor;Moeda;Total",
        "Namn;Symbol;Antal;Kurs;Marknadsvärde;Valuta;Summa",
        "Nazwa;Symbol;Ilość;Cena;Wartość;Waluta;Razem",
    ],
)
def test_headers_in_other_languages(headers):
    headers, _, total = headers.rpartition(";")
    text = f"{headers}\nApex;A;1.500;2,50;3.750,00;EUR\n{total};;;;3.750,00;"
    assert held(text, "id factor quantity price value currency") == ["Apex A 1500 2.50 3750.00 EUR"]
    assert [total.amount for total in read(text).stated.totals] == [3750]


def test_a_summary_that_holds_something_else_is_queried():
    assert not serious(read(HOLDING + "\nPerformance\n" + HOLDING))
    assert serious(read(HOLDING + "\nPerformance\n" + HOLDING.replace("A,", "B,"))) == ["positions-unread"]


def test_a_tagged_line_with_no_header_is_named():
    book = read(TAGGED + "Other Positions,Data,Summary,Stocks,USD,B,1,5,5")
    assert serious(book) == ["positions-unread"] and "row 12" in notes(book)


def test_a_desks_own_list_counts_units():
    book = read("Ticker,Type,Quantity\nES,future,100")
    assert (book.cells("multiplier"), book.findings) == ([""], ())


def test_a_worthless_holding_is_left_out_by_name():
    book = read(HOLDING + "ESCROW1,500,0,0")
    assert book.cells("factor") == ["A"] and "ESCROW1: left out" in notes(book)


@pytest.mark.parametrize(
    "spelling",
    [
        "XY    250919P00032500", "-XY250919P32.5", ".XY250919P32.5", "XY_091925P32.5", "XY US 09/19/25 P32.5 Equity",
        "XY 09/19/2025 32.50 P", "XY 19SEP25 32.5 P", "XY Sep19'25 32.5 PUT @AMEX", "XY SEP 19 2025 $32.50 PUT",
        "XY Sep 19 '25 $32.50 Put", "XY 9/19/2025 Put $32.50", "XY 100 19 SEP 25 32.5 PUT", "XY 2025-09-19 32.5P",
        "PUT (XY) XYLO CORP SEP 19 25 $32.5 (100 SHS)", "Put XY 32.5 19.09.2025", "XY $32.5 Put 9/19/25",
        "XY 19-Sep-2025 P 32.5", "XY September 19, 2025 32.5 Put", "XY 32.5 P 09/19/25",
    ],
)  # fmt: skip
def test_an_option_in_the_usual_spellings(spelling):
    terms = "type factor quantity multiplier strike expiry price"
    assert held(f'Symbol,Qty,Mark\n"{spelling}",-2,-1.25', terms) == ["put XY -2 100 32.5 2025-09-19 1.25"]


@pytest.mark.parametrize(
    "row, expected",
    [
        ("/NQZ25,1,20000,", "future /NQZ25 20"),
        ("CLZ5 Comdty,1,60,60000", "future CLZ5 Comdty 1000 60000"),
        ("ES 19SEP25,2,6000,450", "future ES 50"),  # The value is its profit so far.
        ("QQ Dec25 @EXCH,2,80,40000", "future QQ 250 40000"),
        ("ZNU5,1,110'160,110500", "future ZNU5 1000 110500"),
        ("ZBU5,1,115-08,115250", "future ZBU5 1000 115250"),
        ("./CLZ5 LOZ5 251117C65,1,C2.10,", "call /CLZ5 1000"),
        ("CL Nov17'25 65 CALL @NYMEX,1,2.1,", "call CL 1000"),
        ("CL Nov21'25 65 CALL,1,2.1,", "call CL 100"),  # On the company.
        ("ESU5 Sep19'25 6000 CALL,1,2.1,", "call ESU5 50"),
        ("DAX 19DEC25 24000 P,1,300,", "put DAX 5"),
        ("XY 19SEP25 30 P,1,2,20", "put XY 10 20"),
        ("ESU5,2,30,60", "ESU5 60"),
    ],
)
def test_a_multiplier_comes_from_the_files_own_value_or_the_exchange(row, expected):
    assert held(f"Symbol,Qty,Last,Market Value\n{row}", "type factor multiplier value") == [expected]


def test_a_futures_notional_is_not_stated_as_its_worth():
    book = read("Symbol,Qty,Last,Market Value\n/ESU5,2,6000,600000\n/ESZ5,2,6000,450")
    assert list(book.stated.values.values()) == [StatedValue(600000, notional=True), StatedValue(450)]


@pytest.mark.parametrize(
    "row, kind, code",
    [
        ("XYLO CORP CALL 30 SEP,-1,2,-200", "option", "row-unclear"),
        ("CALL XYLO CORP $30 EXP 09/19/25,-1,2,-200", "call", "row-unclear"),
        ("/QQZ5,1,80,", "future", "multiplier-unknown"),
        ("XYLO FRN 5.1% 06/15/2031,1000,99,990", "bond", "row-unclear"),
    ],
)
def test_what_cannot_be_understood_is_named_and_never_becomes_a_share(row, kind, code):
    book = read(f"Symbol,Qty,Last,Market Value\n{row}")
    assert (book.cells("type"), serious(book)) == ([kind], [code])
    assert book.ids[0] in notes(book)


@pytest.mark.parametrize(
    "row, expected",
    [
        ("T 4 1/4 05/15/34,5000,98,4900", "UST 5000 4.25% 2034-05-15 98"),
        ("T 0 ⅛ 05/15/34,5000,70,3500", "UST 5000 0.125% 2034-05-15 70"),
        ("XYLO CORP 3.85% DUE 05/04/43,5,98,4900", "UST 5000 3.85% 2043-05-04 98"),
        ("XYLO 3.850% 04-May-2043,5000,0.98,4900", "UST 5000 3.85% 2043-05-04 98"),
        ("TREASURY BILL 09/18/2025,5000,,4950", "UST 5000 0 2025-09-18 99"),
    ],
)
def test_a_bond_from_its_description(row, expected):
    assert held(f"Name,Qty,Price,Value\n{row}", "type factor quantity coupon expiry price") == [f"bond {expected}"]


def test_a_bond_from_its_columns():
    text = "ISIN;Nominal;Kupon;Fälligkeit;Kurs;Währung\nXS01;50.000;2,5;15.02.2034;97,10;EUR"
    terms = "id type factor quantity coupon expiry price frequency"
    assert held(text, terms) == ["XS01 bond EUR 50000 2.5% 2034-02-15 97.10 1"]


@pytest.mark.parametrize(
    "text",
    [
        "Deal,Buy Ccy,Buy Amount,Sell Ccy,Sell Amount,Rate,Value Date\n1,USD,1200,EUR,1000,1.2,2025-12-15",
        "Deal,Pair,B/S,Notional,Rate,Value Date\n1,EUR/USD,Sell,1000,1.2,2025-12-15",
        "Pair,Product,Side,Amount,Dealt Ccy,Forward Rate,Maturity\nEURUSD,FX Forward,Buy,1200,USD,1.2,2025-12-15",
        "Instrument,Product Type,Product,Notional,Ccy,Strike,Maturity\nEURUSD,FX,Outright,-1000,EUR,1.2,2025-12-15",
    ],
)
def test_one_forward_in_four_blotters(text):
    assert held(text, "type factor quantity strike expiry rate") == ["forward EURUSD -1000 1.2 2025-12-15"]


@pytest.mark.parametrize(
    "text, name",
    [
        ("Contract,Strike,Last,Bid,Ask,Delta,Open Interest\nA250919C00030000,30,2,1.9,2.1,0.5,70", "option chain"),
        ("RiskType,Qualifier,Bucket,Amount,AmountCurrency\nRisk_Equity,A,5,2000,USD", "CRIF"),
        ("Time Placed,Symbol,Side,Qty,Status\n2024-03-28,A,BUY,5,WORKING", "list of orders"),
    ],
)
@pytest.mark.parametrize("kind", [None, "portfolio"])
def test_other_kinds_of_file_are_named(text, name, kind):
    with pytest.raises(InputError, match=name):
        read(text, kind)


def test_weights_alone_are_a_portfolio():
    assert held("Ticker;Gewichtung (%)\nA;12,5\nB;87,5", "factor weight") == ["A 12.5%", "B 87.5%"]


def test_a_statement_that_is_exported_imports_back_unchanged(tmp_path):
    book = read("Symbol,Description,Type,Qty,Mark,Delta\nA 19SEP25 30 P,Put,Margin,-2,1,40\nA,Apex,Cash,5,30,5")
    write_book(book, tmp_path / "book.xlsx")
    assert read_portfolio(tmp_path / "book.xlsx").content.rows == book.rows
