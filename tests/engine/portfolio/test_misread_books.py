"""Statements that would give a wrong book in silence. Amounts are worked out from the levels in `MARKET`."""

import io

import pytest
from openpyxl import Workbook
from pytest import approx

from engine.core.errors import InputError
from engine.files.book.writing import write_book
from engine.files.reader import read_portfolio
from engine.portfolio.answers import with_answers
from engine.portfolio.editing import without_rows
from engine.risk.desk import Desk
from tests.asking import ask
from tests.desks import ending_at, fat_tailed_changes, market_of
from tests.files import notes, preview, read
from tests.holdings import EXPIRY, book_in, found

LEVELS = {"ACME": 100, "BOLT": 50, "ES": 5000, "CL": 60, "KLN.L": 7200, "4417.T": 3000, "GBPUSD": 1.25, "USDJPY": 150}
_CHANGES = fat_tailed_changes(300, len(LEVELS), seed=5)
MARKET = market_of({name: ending_at(level, own) for (name, level), own in zip(LEVELS.items(), _CHANGES.T, strict=True)})
HEAD = "Symbol,Description,Quantity,Price,Market Value\n"
ACME = "ACME,Acme,100,100,10000\n"


def run(book, **flags):
    book = book_in(book) if isinstance(book, str) else book
    return ask("var", Desk(MARKET, book), model="historical", **{"base": "USD"} | flags)


def doubts(document):
    return {finding.code for finding in document.findings if finding.severity == "serious"}


def assert_same(book, own_rows):
    got, meant = run(book), run("factor,type,quantity,multiplier,currency\n" + own_rows)
    assert got.figures["value"] == approx(meant.figures["value"], abs=1e-6)
    assert got.figures["results"][0]["var"] == approx(meant.figures["results"][0]["var"])
    assert doubts(got) <= doubts(meant)


LONG_SHORT = "ACME,,100,,\nBOLT,,-300,,"
YEN = "ACME,,100,,USD\n4417.T,,500,,JPY"
SAME_BOOKS = {
    "a future in words": (HEAD + ACME + "ES,E-mini Future Mar 2031,-2,5000,0", "ACME,,100,,\nES,future,-2,50,"),
    "a future at its profit": (HEAD + ACME + "CL,Crude Feb31,3,60,-400", "ACME,,100,,\nCL,future,3,1000,"),
    "a root at nothing": (HEAD + ACME + "ES,Index,-2,5000,0", "ACME,,100,,\nES,future,-2,50,"),
    "a share with a root's ticker": ("Symbol,Name,Quantity\nCL,Clean Soap,30\nES,East Power,1", "CL,,30,,\nES,,1,,"),
    "a yen sign": (HEAD + "ACME,Acme,100,$100,$10000\n4417.T,Hana,500,¥3000,¥1500000", YEN),
    "a yen price": (HEAD + "ACME,Acme,100,$100,$10000\n4417.T,Hana,500,¥3000,$10000", YEN),
    "a price in pence": ('Symbol,Qty,Price\nKLN.L,10,"7,200.00p"', "KLN.L,,10,0.01,GBP"),
    "letters": ("Symbol,Long/Short Indicator,Quantity\nACME,L,100\nBOLT,S,300", LONG_SHORT),
    "a short flag": ("Symbol,Short Flag,Quantity\nACME,N,100\nBOLT,Y,300", LONG_SHORT),
    "a long flag": ("Symbol,IsLong,Quantity\nACME,TRUE,100\nBOLT,FALSE,300", LONG_SHORT),
    "signs": ("Symbol,Sign,Quantity\nACME,+,100\nBOLT,-,300", LONG_SHORT),
    "no flag of a short": ("Symbol,Shortable,Quantity\nACME,Y,100\nBOLT,N,-300", LONG_SHORT),
    "a title's currency": ("All values in USD\n\nTicker,Value,Currency\nACME,10000,USD\n4417.T,10000,JPY", YEN),
    "weights' currency": ("Ticker,Value,Weight,Currency\nACME,10000,50,USD\n4417.T,10000,50,JPY", YEN),
    "a total's currency": ("Ticker,Value,Currency\nACME,10000,USD\n4417.T,10000,JPY\nTotal,20000,", YEN),
    "local values": ("Ticker,Value,Weight,Currency\nACME,10000,50,USD\n4417.T,1500000,50,JPY", YEN),
    "thousands": ("Schedule (amounts in thousands)\n\nTicker,Value\nACME,10\nBOLT,-15\nTotal,-5", LONG_SHORT),
    "thousands below": ("Ticker,Shares,Value\nACME,100,10\nBOLT,-300,-15\n\nFigures in USD 000s", LONG_SHORT),
    "thousands below, of money": ("Ticker,Value\nACME,10\nBOLT,-15\n\nFigures in USD 000s", LONG_SHORT),
    "a fund's own size": ("Net assets (in millions): 12\n\nTicker,Value\nACME,10000\nBOLT,-15000", LONG_SHORT),
    "a consolidated block": (
        "Account,Symbol,Quantity\nA,ACME,60\nB,ACME,40\nB,BOLT,-300\nAll Accounts,ACME,100\nAll Accounts,BOLT,-300",
        LONG_SHORT,
    ),
    "twin accounts": ("Account,Symbol,Quantity\nA,ACME,50\nA,BOLT,-150\nB,ACME,50\nB,BOLT,-150", LONG_SHORT),
    "equal lots": ("Symbol,Quantity\nACME,50\nACME,50\nBOLT,-300", LONG_SHORT),
    "a type that says short": ("Symbol,Type,Quantity\nACME,Long Stock,100\nBOLT,Short Stock,300", LONG_SHORT),
    "a name that says short": ("Symbol,Name,Quantity\nACME,Acme,100\nBOLT,Bolt (Short),300", LONG_SHORT),
    "a credit": ("Symbol,Value,Dr/Cr\nACME,10000,DR\nBOLT,15000,CR", LONG_SHORT),
    "a negative weight": ("Symbol,Quantity,Weight\nACME,100,40%\nBOLT,300,-60%", LONG_SHORT),
    "liabilities": (
        "Symbol,Name,Value\nACME,Acme,10000\nSecurities sold not yet purchased,,\nBOLT,B,15000",
        LONG_SHORT,
    ),
    "a holding period": ("Symbol,Quantity,Holding Period\nACME,100,Short\nBOLT,-300,Long", LONG_SHORT),
    "a tax term": ("Symbol,Quantity,Term\nACME,100,Short\nBOLT,-300,Long", LONG_SHORT),
    "a bucket": ("Symbol,Quantity,Bucket\nACME,100,Short\nBOLT,300,Medium", "ACME,,100,,\nBOLT,,300,,"),
    "closed": ("Symbol,Quantity,Status\nACME,100,Open\nBOLT,-300,Open\nCL,900,Closed", LONG_SHORT),
    "sold": ("Symbol,Quantity,Date Sold\nACME,100,\nBOLT,-300,\nCL,900,2020-05-14", LONG_SHORT),
    "a total of places": ("Symbol,Quantity,Held\nACME,100,Total\nACME,60,Free\nACME,40,On loan", "ACME,,100,,"),
    "two bases": ("Symbol,Basis,Quantity\nACME,Trade date,100\nACME,Settle date,40", "ACME,,100,,"),
    "a capital in a unit": ("Symbol,Value (In Thousands)\nACME,10\nBOLT,-15", LONG_SHORT),
    "millions": ("Symbol,Value ($MM)\nACME,0.01\nBOLT,-0.015", LONG_SHORT),
    "thousands in German": ("Symbol;Kurswert in TUSD\nACME;10\nBOLT;-15", LONG_SHORT),
    "dollars in dollars": ("Symbol,Value\nACME,$10000\nBOLT,-$15000\n\nPage 1 of 1", LONG_SHORT),
    "sections by currency": (HEAD + "USD,,,,\n" + ACME + "Stocks (JPY),,,,\n4417.T,Hana,500,3000,1500000", YEN),
    "one section's currency": (
        "Ticker,Value,Currency\nACME,10000,USD\nOverseas (in JPY),,\n4417.T,1500000,JPY",
        YEN,
    ),
    "a name like a month": ("Symbol,Name,Quantity\nCL,Marlin 25,30", "CL,,30,,"),
    "trade date": ("Symbol,Settled Quantity,Trade Date Quantity\nACME,40,100\nBOLT,0,-300", LONG_SHORT),
    "closing": ("Symbol,Opening Quantity,Closing Quantity\nACME,40,100\nBOLT,0,-300", LONG_SHORT),
    "a regulator's form": (
        "name,ticker,balance,units,curCd,valUSD,assetCat\nAcme,ACME,100,NS,USD,10000,EC\nHana,4417.T,500,NS,JPY,10000,EC",
        YEN,
    ),
}


@pytest.mark.parametrize(("text", "meant"), SAME_BOOKS.values(), ids=SAME_BOOKS)
def test_a_statement_has_the_risk_of_the_book_that_it_means(text, meant):
    assert_same(text, meant)


DOUBTED = {
    "value-differs": HEAD + ACME + "BOLT,Bolt,40,50,0",
    "side-unread": "Symbol,Ind,Quantity\nACME,L,100\nBOLT,S,300",
    "currency-sign": HEAD + "ACME,Acme,100,$100,$10000\nBOLT,Bolt,400,50 kr,20000 kr",
    "consolidated": "Account,Symbol,Quantity\nA,ACME,60\nB,ACME,40\nB,BOLT,-300\nC,ACME,100\nC,BOLT,-300",
    "scale-unclear": "(in thousands)\n\n" + HEAD + ACME,
    "rows-repeated": "id,factor,quantity\n" + "a,ACME,100\nb,BOLT,-300\n" * 2,
    "not-holdings": "Business Date,Symbol,Quantity\n2024-05-13,ACME,90\n2024-05-14,ACME,100",
    "book-partial": "Top 10 holdings\n\n" + HEAD + ACME,
    "not-shares": "Ticker,Name,Value\nACME,Acme,10000\nBOLT,Bolt Corp total return swap,500",
    "pence-likely": "Symbol,Quantity,Price,Currency\nKLN.L,10,7200,GBP",
    "listed-abroad": "Symbol,Quantity\nACME,100\n4417.T,500",
}


@pytest.mark.parametrize(("code", "text"), DOUBTED.items(), ids=DOUBTED)
def test_what_the_file_cannot_settle_is_serious(code, text):
    assert code in doubts(run(text))


@pytest.mark.parametrize(
    ("code", "meant"), [("pence-likely", "KLN.L,,10,0.01,GBP"), ("listed-abroad", YEN)], ids=["pence", "currency"]
)
def test_a_listing_is_cured_by_its_remedy(code, meant):
    (finding,) = found(run(DOUBTED[code]), code)
    name, answer = finding.remedies[0].text.split(": ")
    assert_same(with_answers(book_in(DOUBTED[code]), {name: answer}, strict=True), meant)


def test_sections_of_two_days_are_doubted():
    assert "not-holdings" in doubts(run("".join(f"Positions at 2024-05-{day}\n{HEAD}{ACME}\n" for day in (13, 14))))


def test_dollar_signs_matter_only_where_the_base_is_no_dollar():
    text = SAME_BOOKS["dollars in dollars"][0]
    assert "dollars-unnamed" in doubts(run(text, base="GBP")) and not found(run(text), "dollars-unnamed")


def test_a_funds_own_weight_comes_before_its_targets():
    got = run("Ticker,Current Weight,Target Weight\nACME,90%,50%", nav="1000")
    turned = run("Ticker,Target Weight,Current Weight\nACME,50%,90%", nav="1000")
    assert got.figures["value"] == turned.figures["value"] == approx(900)


def test_a_local_value_that_agrees_does_not_settle_the_currency():
    assert "listed-abroad" in doubts(run(HEAD + ACME + "4417.T,Hana,500,3000,1500000"))


def test_values_in_the_funds_currency_are_in_its_total():
    assert run(SAME_BOOKS["a title's currency"][0]).figures["reconciliation"]["stated"] == approx(20_000)


def test_an_overdraft_with_a_negative_weight_is_not_remarked_on():
    assert "short" not in notes(book_in("Ticker,Type,Value,Weight\nACME,Equity,105,105%\nUSD,Cash,-5,-5%"))


def test_a_multiplier_of_one_says_that_a_series_is_in_pounds():
    assert not found(run(with_answers(book_in(DOUBTED["pence-likely"]), {"KLN.L": "multiplier=1"})), "pence-likely")


def test_copies_are_doubted_until_they_are_deleted():
    page = "ACME,1000\nBOLT,2000\nCL,3000\n"
    book = book_in(f"Symbol,Quantity\n{page}ES,1\n{page}")
    assert "row 6 is a copy of row 2" in found(run(book), "rows-repeated")[0].message
    assert not found(run(without_rows(book, [4, 5, 6])), "rows-repeated")


def test_values_in_thousands_are_not_cured_by_a_multiplier():
    (finding,) = found(run(HEAD + "ACME,Acme,1000,100,100"), "value-differs")
    assert "in thousands" in finding.message and not finding.remedies


def test_a_size_in_the_funds_currency_survives_an_export(tmp_path):
    write_book(book_in(SAME_BOOKS["a title's currency"][0]), tmp_path / "book.xlsx", ["ACME"])
    assert_same(read_portfolio(tmp_path / "book.xlsx").content, YEN)


@pytest.mark.parametrize("kind", ["", "Other", "Derivative"])
@pytest.mark.parametrize("answer", ["cash", "series=ACME"])
def test_a_call_in_words_becomes_neither_shares_nor_cash(kind, answer):
    book = book_in(f"Symbol,Description,Quantity,Security Type\nBOLT,Bolt,5,Equity\nACME,ACME MAR 110 CALLS,-3,{kind}")
    with pytest.raises(InputError, match="call or a put"):
        run(book)
    with pytest.raises(InputError, match="option"):
        with_answers(book, {"ACME MAR 110 CALLS": answer}, strict=True)


def test_a_row_of_an_unknown_type_goes_by_its_ticker_and_needs_a_type():
    book = book_in("Symbol,Description,Quantity,Type\nACME,Acme,100,Tracker")
    with pytest.raises(InputError, match="type=spot"):
        with_answers(book, {"ACME": "series=BOLT"}, strict=True)
    assert_same(with_answers(book, {"ACME": "type=spot"}, strict=True), "ACME,,100,,")


@pytest.mark.parametrize(("quantity", "multiplier"), [(-3, "100"), (-300, "")])
def test_an_option_in_columns_is_on_a_hundred_shares_unless_it_may_count_them(quantity, multiplier):
    book = book_in(f"Symbol,Put/Call,Strike,Expiry,Quantity,Price\nACME,C,110,{EXPIRY},{quantity},2")
    assert book.cells("multiplier") == [multiplier] and ("--position" in notes(book)) == (not multiplier)


def test_cash_among_weights_is_known_in_other_languages():
    assert book_in("Libellé;Ticker;Poids (%)\nAcme;ACME;95\nLiquidités;;5").cells("type") == ["", "cash"]


@pytest.mark.parametrize(("name", "series"), [("KLN", "KLN.L"), ("/MESH31", "ES"), ("ACMEE", "ACME")])
def test_a_missing_series_is_suggested_with_its_flag(name, series):
    with pytest.raises(InputError, match=f'--map "{name}={series}"'):
        run(f"Symbol,Quantity\n{name},1")


def test_an_indexed_bond_keeps_its_value_and_says_what_it_is():
    book = book_in("Description,Quantity,Price,Market Value\nTII 0 1/8 01/15/35,1000,90,1080")
    assert book.cells("quantity") == ["1200"] and "inflation" in notes(book)


def test_a_sound_statement_has_no_remarks_on_its_prices():
    assert not found(run(HEAD + ACME), "cell-unused")
    book = book_in("Symbol,Quantity,Price\nESH1,1,5000.25\nZNH1,1,112'160")
    assert book.cells("price")[1] == "112.50000000" and "Swiss" not in notes(book)


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


SHEETS = workbook(
    Equities=[["Symbol", "Quantity", "Price", "Value"], ["ACME", 100, 100, 10_000], ["BOLT", -300, 50, -15_000]],
    Cash=[["Currency", "Balance"], ["GBP", 800]],
    Derivatives=[["Symbol", "Contracts"], ["ESH1", 2]],
    Trades=[["Symbol", "Side", "Quantity", "Price"], *[["ACME", "Buy", 5, 99]] * 20],
)


def test_every_sheet_that_is_not_read_is_named_each_time():
    imported = preview(SHEETS, "portfolio", "book.xlsx").result()
    unread, rest = imported.content.findings
    assert unread.severity == "serious" and "'Equities' was read, and not 'Cash' and 'Derivatives'" in unread.message
    assert rest.severity == "note" and "'Trades'" in rest.message
    assert "reading.sheet" not in imported.source.decisions
    assert "'Cash'" in notes(read(SHEETS, "portfolio", "book.xlsx", sheet="Equities"))


@pytest.mark.parametrize("kind", [None, "portfolio"])
def test_sheets_are_joined_as_sections(kind):
    book = read(SHEETS, kind, "book.xlsx", sheet="*")
    assert book.cells("quantity") == ["100", "-300", "800", "2"] and book.cells("currency")[2] == "GBP"
    assert {finding.severity for finding in book.findings} == {"note"}
