"""A fund's holdings under it, futures with only a value, and debts with no sign."""

import pytest
from pytest import approx

from engine.risk.desk import Desk
from tests.asking import ask
from tests.holdings import MARKET, book_in, found

LEVELS = "Level,Ticker,Value\n1,CORE,51000\n2,ACME,27000\n2,BOLT,24000\n"
NAMED = "Ticker,Name,Market Value\nACME,Acme,100000\n"
HELD = "Symbol,Description,Quantity,Price,Market Value\nACME,Acme,1000,100,100000\n"
TYPED = "Ticker,Type,Market Value\nACME,Equity,100000\n"
CODES = ("look-through", "future-unsized", "debt-unsigned")


def run(text):
    return ask("var", Desk(MARKET, book_in(text)), model="historical", base="USD")


@pytest.mark.parametrize(
    ("text", "code", "severity", "named"),
    [
        (LEVELS, "look-through", "serious", "row 3 and 4"),
        ("Ticker,Held via,Quantity\nCORE,,100\nACME,CORE,200", "look-through", "serious", "row 3"),
        (NAMED + "CORE,Core Fund,900\nBOLT,of which Bolt,90", "look-through", "note", "row 4"),
        (NAMED + "CORE,Core ETF,51234\nACME,Acme A,27234\nBOLT,Bolt,24000", "look-through", "serious", "row 4 and 5"),
        (TYPED + "CORE,Future,-4000", "future-unsized", "serious", "CORE"),
        (TYPED + "CORE,Future,-400000", "reading-guessed", "caution", "CORE"),
        (HELD + ",Margin debit balance,,,50000", "debt-unsigned", "serious", "row 3"),
        (HELD + ",Margin loan,,,2000", "debt-unsigned", "caution", "row 3"),
        (HELD + ",Cash overdraft,,,20", "debt-unsigned", "note", "row 3"),
        ("Symbol,Name,Type,Quantity\nACME,Acme,Equity,9\nUSD,Overdraft,Cash,500", "debt-unsigned", "serious", "row 3"),
    ],
)
def test_a_doubt_names_its_rows_and_is_graded(text, code, severity, named):
    (finding,) = found(run(text), code)
    assert finding.severity == severity and named in finding.message


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (LEVELS + ",Total,51000", 51_000),
        (HELD + ",Margin debit balance,,,30000\nTotal,,,,70000", 70_000),
        (HELD + ",Margin debit balance,,,-30000", 70_000),
        (HELD + ",Cash/(overdraft),,,30000", 130_000),
        ("Level,Ticker,Value\n1,CORE,51000\n2,ACME,7000\n2,BOLT,24000", 82_000),
        (NAMED + "CORE,Core ETF,50000\nACME,Acme A,30000\nBOLT,Bolt,20000", 200_000),
        ("Ticker,Type,Market Value,Notional\nACME,Equity,100000,\nCORE,Future,-40,8000", 100_000),
        ("Ticker,Name,Type,Value\nACME,Acme,Equity,100000\nCORE,Core,Future,4000\n,Contra future,,-4000", 100_000),
        ("factor,type,value\nACME,spot,100000\nCORE,future,4000", 100_000),
    ],
)
def test_what_the_file_settles_is_read_with_no_doubt(text, value):
    document = run(text)
    assert document.figures["value"] == approx(value)
    assert not [finding for finding in document.findings if finding.code in CODES]
