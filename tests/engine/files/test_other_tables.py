from datetime import date

import numpy as np
import pytest

from engine.core.errors import InputError
from tests.files import A, B, lines, notes, preview, read, series

RISKS = "Risks as of 28 March 2024\nSeries,Level,Daily vol (%),X,Y\nX,100,1.5,1,\nY,,0.5,-0.3,1\n"


@pytest.mark.parametrize(
    "headers, names",
    [
        ("pnl,var", ("pnl", "var")),
        ("Actual P&L,VaR 99% 1d", ("pnl", "var 0.99")),
        ("Clean PnL,ES975", ("hypothetical", "es 0.975")),
        ("HypotheticalPL,1-day Value at Risk (2.5%)", ("hypothetical", "var 0.975")),
        ("P/L,var_0.95", ("pnl", "var 0.95")),
    ],
)
def test_a_ledgers_headers(headers, names):
    seen = preview(f"Date,{headers},VaR limit\n" + lines("{d},-{a},{b},5"))
    assert seen.kind == "ledger"
    assert series(seen.result().content) == dict(zip(names, ([-a for a in A], B), strict=True))


@pytest.mark.parametrize("cell", ["0.95", "95%"])
def test_a_ledgers_confidence_may_be_a_column(cell):
    ledger = read("date,model,confidence,pnl,var\n" + lines("{d},normal," + cell + ",{a},{b}"))
    assert ledger.names == ("pnl", "var 0.95")


def test_a_ledger_keeps_its_blank_days():
    ledger = read("Date,P&L,VaR\n2024-01-02,1,5\n2024-01-03,,\n2024-01-04,2,\n")
    assert np.isnan(ledger.values).tolist() == [[False, False], [True, True], [False, True]]


def test_a_ledger_with_rival_columns_asks():
    text = "Date,PnL A,PnL B,VaR\n" + lines("{d},{a},{b},5")
    with pytest.raises(InputError, match="could each be its pnl"):
        read(text)
    assert series(read(text, column="C=pnl"))["pnl"] == B


def test_a_risk_table():
    table = read(RISKS)
    assert (table.names, table.as_of, table.findings) == (("X", "Y"), date(2024, 3, 28), ())
    np.testing.assert_allclose(table.levels, [100, np.nan])
    np.testing.assert_allclose(table.volatilities, [0.015, 0.005])
    assert table.correlations.tolist() == [[1, -0.3], [-0.3, 1]]


def test_annual_volatilities_of_unstated_units():
    table = read(RISKS.replace("Daily vol (%)", "Annual volatility").replace("1.5", "24").replace("0.5", "8"))
    np.testing.assert_allclose(table.volatilities * np.sqrt(252), [0.24, 0.08])
    assert "percent" in notes(table)


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("Daily vol", "Vol", "daily or annual"),
        ("-0.3", "-1.3", "between"),
        ("-0.3", "", "missing"),
        ("1.5,1,", "1.5,1,0.4", "differs"),
        ("0.5", "", "C4"),
        ("-0.3,1\n", "-0.3,1\nZ,1,1,0.1,0.2", "heads no column"),
    ],
)
def test_a_faulty_risk_table_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(RISKS.replace(old, new), "risk table")
