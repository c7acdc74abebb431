"""Custodians', clearers', funds' and European brokers' layouts, with invented names and amounts."""

import pytest

from engine.core.errors import InputError
from tests.engine.files.test_book_readings import serious
from tests.engine.files.test_statements import held
from tests.files import notes, read

TERMS = "type factor quantity multiplier currency strike expiry"
FUND = "Ticker,Name,Asset Class,Market Value,Notional Value,Quantity,Price,Currency,FX Rate,Market Currency\n"
LAYOUTS = {
    "qualified headers, a price in percent and a summary below": (
        "Stück/Nom.;Bezeichnung;WKN;Typ;Währung;Akt. Kurs;Börse;Wert in EUR\n"
        "10;Apex AG;A1;Aktie;EUR;20,00;X;200,00\n"
        "1.000;2,500% Bund (15.02.2035);B1;Anleihe;EUR;99,20 %;X;992,00\n\nDepotwert;EUR;1.192,00\nKaufwert;EUR;900,00",
        ["spot A1 10 EUR", "bond EUR 1000 EUR 2035-02-15"],
    ),
    "a quantity that only the arithmetic shows": (
        "Symbol,Darab,Cost,Price,Value\nA,10,15,20,200\nB,3,40,50,150",
        ["A 10", "B 3"],
    ),
    "local currency, and net assets at the foot": (
        "Security ID,Shares/Par,Local Ccy,Local Price,Local Market Value,Base Market Value\n"
        "A,10,EUR,20,200,230\nB,1,USD,50,50,50\nNET ASSETS,,,,,280",
        ["A 10 EUR", "B 1 USD"],
    ),
    "titles that carry their sums": (
        "Instrument,Valuta,Aantal,Huidige koers,Marktwaarde,Symbool\nAandelen (2),,,,250,\n"
        "Apex NV,EUR,10,20,200,A\nBeta NV,EUR,1,50,50,B",
        ["A 10 EUR", "B 1 EUR"],
    ),
    "a total that rows are missing from": ("SYMBOL,QTY,MKT VAL\nA,10,200\nTotal,,900", ["A 10"]),
    "headers known by their last word": (
        "Equity Symbol,Owned quantity,Value,Name\nA,10,200,a\nB,2,50,b",
        ["A 10", "B 2"],
    ),
    "a total with a name": ("Slice,Name,Value\nA,Apex,200\nB,Beta,50\nTotal,My pie,250", ["Apex", "Beta"]),
    "types spelt out, and zeros for blanks": (
        "Ticker,Security Type,Shares,Market Value,Strike Price\nA,DOMESTIC COMMON STOCK,10,200,0",
        ["spot A 10"],
    ),
    "a rate that is a coupon": (
        "Nominal;Wertpapier;Zinssatz;Fälligkeit;Kurs;Währung;Kurswert\n1.000;Bund;2,5;15.02.2035;99,20;EUR;992,00",
        ["bond EUR 1000 EUR 2035-02-15"],
    ),
    "an expiry that needs no order of dates": (
        "Symbol,Exp,Strike,Type,Qty,Mark,Mark Value,Opened\nA,15 AUG 25,21,CALL,1,4,400,6/2/25",
        ["call A 1 100 21 2025-08-15"],
    ),
    "a bond fund's cash, priced at 100": (
        "Name,Asset Class,Market Value,Par Value,Price,Coupon (%)\nUSD CASH,Cash,50,50,100,0.00",
        ["cash 50 USD"],
    ),
    "a share worth a few cents": (
        FUND + "A,Apex,Equity,200,200,10,20,USD,1,USD\nB,Gone,Equity,0.4,0.4,9000,0.00,USD,78,RUB",
        ["A 10 USD"],
    ),
    "a value in each currency": ("Symbol,Antal,Valuta,Värde,Värde SEK\nA,10,USD,200,1900", ["A 10 USD"]),
    "a foreign future and a currency hedge": (
        FUND + "XYU5,AN INDEX SEP 25,Futures,0,287500,2,5000,USD,0.87,EUR\nEUR,EUR/USD,FX,-12,-12,-9000,1,USD,0.87,EUR",
        ["future XYU5 2 25 EUR", "future EURUSD -9000 USD"],
    ),
    "a future's offset": (
        "Ticker,Name,Shares,Market Value\nESU5,E-mini Future,1,300000\nESU5_,CONTRA FUTURE E-MINI,-1,-300000",
        ["future ESU5 1 50"],
    ),
    "a clearer's months": (
        "Commodity,Contract Month,Long,Short,Settlement Price\nES,Sep-25,2,,6000\nCL,Dec-25,,3,65",
        ["future ES 2 50", "future CL -3 1000"],
    ),
    "numbered legs, and a cancelled deal": (
        "Deal,Ccy1,Amount1,Ccy2,Amount2,Maturity,Status\nx,USD,-1160,EUR,1000,2025-12-15,Done\n"
        "y,EUR,5,USD,-6,2025-12-15,Cancelled\nTotal,,,,,,",
        ["forward EURUSD 1000 1.16 2025-12-15"],
    ),
    "a currency on a terminal": ("Security,Position,Px Last,Mkt Val\nEUR Curncy,100,1.15,115", ["cash 100 EUR"]),
}


@pytest.mark.parametrize(("text", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_holdings_are_read_with_nothing_serious(text, expected):
    assert held(text, TERMS) == expected and not serious(read(text))


def test_an_exposure_with_no_value_is_a_notional():
    text = "Description,Shares/Contracts,Exposure Value,Market Value\nA,10,,200\nBIG INDEX SWAP,7,900,"
    assert held(text, "type value") == ["200", "future 900"]


@pytest.mark.parametrize(
    "symbol", ["A AUG 2025 21.000 CALL", "A Aug25 21C", "A/15Q25C21:xcbf", "100 A 15 AUG 25 21 CALL"]
)
def test_more_spellings_of_an_option(symbol):
    text = f"Symbol,Qty,Last,Value\n{symbol},1,4,400"
    assert held(text, TERMS) == ["call A 1 100 21 2025-08-15"]
    assert ("third Friday" in str(notes(read(text)))) == ("15" not in symbol)


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Qty,Last,Value\nCLZ5C 70 Comdty,3,2.5,7500",
        "Symbol,Qty,Last,Value\nA $21 Call AUG 15,1,4,400",
        "Name,Qty,Price,Value\nBTP-1MZ35 3.35%,1000,99.5,995",
        "Name,ISIN,Qty,Price,Value\nOAT 3.5% 25/11/2033,FR0000000010,1000,99.5,995",
        "Ticker,Name,Shares Held\nESU5,EMINI FUT SEP25,100",
    ],
)
def test_a_row_that_is_not_understood_is_named(text):
    assert serious(read(text)) == ["row-unclear"]


def test_numbered_legs_need_a_sign_or_a_side():
    text = "Ccy1,Amount1,Ccy2,Amount2,Maturity{}\nEUR,1000,USD,1160,2025-12-15{}"
    assert held(text.format(",Side", ",Sell")) == ["forward EURUSD -1000"]
    with pytest.raises(InputError, match="which currency was bought"):
        read(text.format("", ""), "portfolio")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Action,Symbol,Quantity,Price,Timing,Status\nBuy,A,10,Limit $19,GTC,Open", "list of orders"),
        ("Valeur;Sens;Quantité;Type d'ordre;Etat\nA;Achat;10;Limite;En cours", "list of orders"),
        ("Symbol,Strike,Type,Bid,Bid Size,Ask,Size\nA,21,Call,3.9,10,4.1,3", "option chain"),
        ("Basispreis;Verfall;Geld;Brief\n5000;19.12.2025;10,0;11,0", "option chain"),
    ],
)
def test_other_kinds_of_file_are_named(text, kind):
    with pytest.raises(InputError, match=kind):
        read(text)
