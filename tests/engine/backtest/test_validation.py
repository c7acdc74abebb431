from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.core.errors import InputError
from engine.documents.blocks import all_leaves
from engine.documents.document import Table
from engine.documents.terminal import as_text
from engine.risk.desk import Desk
from tests.desks import weekdays
from tests.engine.backtest.helpers import ledger_of, run, validate

PNL = np.array([0, -150, 10, -100, -120, 20.0])


def result(columns, **flags):
    return validate(columns, **flags).figures["results"][0]


def table(document, key):
    return next(block for block in all_leaves(document) if isinstance(block, Table) and block.key == key)


@pytest.mark.parametrize(("sign", "word"), [(1, "positive"), (-1, "negative")])
def test_either_sign_is_found_and_said(sign, word):
    document = validate({"pnl": PNL, "var": sign * 100})
    (got,) = document.figures["results"]
    assert (got["exceptions"], got["var_sign"]) == (2, word)  # A loss equal to the VaR is no exception.
    assert got["quantile_loss"] == approx((0.01 * (100 + 110 + 120) + 0.99 * (50 + 20)) / 6)
    assert f"writes VaR as a {word} number" in as_text(document, 500)


def test_a_var_made_the_day_before_and_losses_written_as_positive():
    got = result({"pnl": -PNL, "var": [200, 100, 50, 200, 100, 1]}, var_dated="made", losses_positive="yes")
    assert (got["days"], [e["date"] for e in got["exception_list"]]) == (5, [str(weekdays(4)[3])])


def test_days_with_no_row_are_pointed_out():
    dates = weekdays(16, "2010-03-01")[[0, 1, 2, 13, 14, 15]]
    ledger = replace(ledger_of({"pnl": PNL, "var 0.99": 100}), dates=dates)
    (finding,) = run("validate", Desk(ledger=ledger))[1].findings
    assert finding.code == "ledger-days-missing" and "2010-03-04, 2010-03-05, 2010-03-08" in finding.message


def test_missing_figures_are_exceptions_and_the_larger_count_decides():
    document = validate({"pnl": PNL * 0.5, "hypothetical": PNL, "var": [np.nan, *[100] * 5]})
    (got,) = document.figures["results"]
    assert (got["exceptions"], got["exceptions_by_pnl"]) == (3, {"hypothetical": 3, "actual": 1})
    assert any("missing on 1 day (2010-01-04)" in finding.message for finding in document.findings)
    assert len(table(document, "exceptions").rows) == 4


def test_levels_come_from_the_headers_and_es_goes_with_its_own():
    columns = {"pnl": PNL, "var 0.99": 130, "var 0.975": 90, "es 0.975": 135}
    high, low = validate(columns).figures["results"]
    assert [(r["confidence"], r["exceptions"]) for r in (high, low)] == [(0.99, 1), (0.975, 3)]
    assert high["tests"]["es_conditional"]["statistic"] is None
    assert low["tests"]["es_conditional"]["statistic"] == approx(1 - 370 / 3 / 135)
    with pytest.raises(InputError, match="cannot be tested at 95%"):
        validate(columns, confidence=0.95)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"var": 100}, "taken to be 99%"),
        ({"var": 0.1}, "same units"),
        ({"var": [100, 100, -100, 100, 100, 100]}, "opposite sign on 1 day"),
        ({"var": 100, "es": 90}, "ES is below the VaR"),
        ({"var": 100, "theoretical": PNL}, "P&L attribution needs hypothetical"),
    ],
)
def test_doubts_are_warned_of(columns, words):
    assert any(words in finding.message for finding in validate({"pnl": PNL, **columns}).findings)


@pytest.mark.parametrize(
    ("columns", "flags", "words"),
    [
        ({"pnl": PNL}, {}, "no VaR"),
        ({"theoretical": PNL, "var": 1}, {}, "no actual or hypothetical"),
        ({"pnl": PNL, "var": 1}, {"from_": "2020-01-01"}, "between 2010-01-04 and 2010-01-11"),
        ({"pnl": PNL, "var": 1}, {"confidence": "95,99"}, "one VaR with no level"),
    ],
)
def test_what_cannot_be_tested_is_refused(columns, flags, words):
    with pytest.raises(InputError, match=words):
        validate(columns, **flags)


def test_a_long_list_is_cut_in_print_but_keeps_its_comments_and_is_whole_in_a_workbook():
    document = validate({"pnl": np.tile([-150, 1], 300), "var": 100}, {"2010-01-04": "=1+1"})
    printed = table(document, "exceptions").rows
    assert (len(printed), printed[-1][-1], len(table(document, "all-exceptions").rows)) == (201, "=1+1", 300)
    daily = table(document, "daily")
    assert [column.title for column in daily.columns] == ["date", "model", "confidence", "pnl", "var", "es"]


def test_the_report_says_when_and_why_the_light_turned():
    pnl = np.ones(300)
    pnl[[100, 280, 281, 282, 290]] = [-105, -300, -150, -150, -150]
    (row,) = table(validate({"pnl": pnl, "var": 100}), "turns").rows
    why = "One month had 4 of them. The worst loss was 3.0 times its VaR, and 1 exceeded VaR by under 10%."
    assert row == [weekdays(291)[-1].item(), "amber", None, why]
