"""What a market file says of its numbers. Each file is written from known levels, which must come back."""

import numpy as np
import pytest
from pytest import approx

from engine.core.errors import InputError
from engine.market.levels import levels_of
from engine.market.meaning import meaning_of, unit_findings
from engine.market.remedies import apply_remedies, parse_remedy
from tests.desks import weekdays
from tests.files import read

DAYS = weekdays(300)
NORMALS = np.random.default_rng(4).standard_normal(len(DAYS))
NORMALS[0] = 0
GROWTH = np.cumprod(1 + 0.01 * NORMALS)
TICKS = np.round(110 * GROWTH * 128) / 128


def table(header, *columns):
    cells = [np.broadcast_to(column, len(DAYS)) for column in columns]
    return "\n".join([f"Date,{header}", *(",".join(map(str, row)) for row in zip(DAYS, *cells, strict=True))]) + "\n"


def long(header, **series):
    return table(f"Ticker,{header}", "", "").splitlines()[0] + "".join(
        "\n" + table("", name, *np.atleast_2d(values)).partition("\n")[2].strip() for name, values in series.items()
    )


def mended(market, *texts):
    return apply_remedies(market, [parse_remedy(text, market) for text in texts])


def returns(market):
    levels = levels_of(market, [0])[1][:, 0]
    return (levels[1:] / levels[:-1] - 1)[-250:]


def serious(market):
    return [finding.code for finding in market.findings if finding.severity == "serious"]


def quoted(mark, quarters):
    return [f"{int(p)}{mark}{int(p % 1 * 32):02d}{quarters[int(p * 128 % 4)]}" for p in TICKS]


@pytest.mark.parametrize(
    "cells",
    [
        quoted("'", "0257"),
        quoted("’", "0257"),
        quoted("-", "0257"),
        quoted("-", ["", "2", "+", "6"]),
        quoted("'", [".0", ".25", ".5", ".75"]),
        quoted("'", ["'0", "'2", "'5", "'7"]),
        [f"{int(p)} {int(p % 1 * 128)}/128" for p in TICKS],
    ],
    ids=lambda cells: cells[7],
)
def test_prices_in_32nds(cells):
    assert read(table("ZN", cells)).values[:, 0] == approx(TICKS)
    assert read(long("Close", ZN=cells, ES=GROWTH)).values == approx(np.column_stack([TICKS, GROWTH]))


def test_grains_are_in_eighths():
    prices = np.round(450 * GROWTH * 4) / 4
    assert read(table("ZC", [f"{int(p)}'{int(p % 1 * 8)}" for p in prices])).values[:, 0] == approx(prices)


@pytest.mark.parametrize("levels", [110_000 * GROWTH, 1150 + 20 * NORMALS])
def test_swiss_thousands_stay_thousands(levels):
    assert read(table("X", [f"{round(level):,}".replace(",", "'") for level in levels])).values[:, 0] == approx(
        levels.round()
    )


def test_a_few_quotes_are_asked_about_and_a_typo_is_named():
    few = "Date,ZN\n2024-01-02,110'165\n2024-01-03,110'200\n"
    with pytest.raises(InputError, match="--fractions"):
        read(few)
    assert read(few, fractions="32nds").values[0, 0] == 110 + 16.5 / 32
    assert read(few, fractions="none").values[0, 0] == 110_165
    with pytest.raises(InputError, match=r"B301.*not a price in 32nds"):
        read(table("ZN", [*quoted("'", "0257")[:-1], "110'465"]))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (table("Nominal,Value", 100, 28 * GROWTH), "JPYTRY.csv"),
        (table("Units,JPYTRY", "100.000", 28 * GROWTH), "rates.csv"),
        (table("Nominal,Value", np.repeat([10, 100], 150), np.repeat([2.8, 28], 150) * GROWTH), "jpytry.csv"),
        (table("100 JPY", 28 * GROWTH), "rates.csv"),
        (table("JPYTRY (per 100)", 28 * GROWTH), "rates.csv"),
        (table("TRY per 100 JPY", 28 * GROWTH), "rates.csv"),
        (long("UNIT_MULT,OBS_VALUE", JPY=[[2] * 300, 28 * GROWTH], USD=[[0] * 300, GROWTH]), "rates.csv"),
        (long("Amount,Rate", JPY=[[100] * 300, 28 * GROWTH], USD=[[1] * 300, GROWTH]), "rates.csv"),
    ],
    ids=lambda text: text[:30],
)
def test_a_rate_for_a_hundred_is_divided_once(text, name):
    market = read(text, name=name)
    assert market.values[:, 0] == approx(0.28 * GROWTH)
    assert mended(market, f"scale:{market.names[0]}=0.01").values[:, 0] == approx(0.28 * GROWTH)
    assert mended(market, f"series:{market.names[0]}=per=1").values[:, 0] == approx(28 * GROWTH)


@pytest.mark.parametrize("header", ["FTSE 100", "TOP 100", "EUR 10Y", "USD 1000000 note"])
def test_a_hundred_in_a_name_is_not_always_a_lot(header):
    assert read(table(header, GROWTH)).values[:, 0] == approx(GROWTH)


def test_a_nominal_beside_something_unknown_is_a_question():
    market = read(table("Nominal,Value", 100, 28 * GROWTH), name="download.csv")
    assert market.values[:, 0] == approx(28 * GROWTH) and serious(market) == ["lot-unclear"]
    cured = mended(market, market.findings[0].remedies[0].text)
    assert cured.values[:, 0] == approx(0.28 * GROWTH) and not serious(cured)


def year_to_date():
    last = np.flatnonzero(np.datetime64("2011-01-01") > DAYS)[-1]
    return GROWTH / np.where(np.arange(300) > last, GROWTH[last], 1) - 1


@pytest.mark.parametrize(
    "text",
    [
        table("A", 1 + 0.01 * NORMALS),
        table("A", 100 + NORMALS),
        long("Gross return", A=1 + 0.01 * NORMALS),
        long("Cumulative Return", A=GROWTH - 1),
        long("cum_ret", A=100 * (GROWTH - 1)),
        long("Return since inception (%)", A=100 * (GROWTH - 1)),
        long("Cumulative log return", A=np.log(GROWTH)),
        long("Cumulative Return", A=GROWTH),
        long("Return", A=GROWTH - 1),
        long("YTD Return", A=year_to_date()),
        long("pct_change", A=0.01 * NORMALS),
        long("Return (bp)", A=100 * NORMALS),
        table("A,BP", 0.01 * NORMALS, 0.02 * NORMALS),
    ],
    ids=lambda text: text[:45],
)
def test_returns_of_every_sort_give_the_daily_ones(text):
    market = read(text)
    assert returns(market) == approx(0.01 * NORMALS[-250:], abs=1e-9) and not serious(market)


def test_each_column_of_returns_has_its_own_unit():
    market = read(table("A (%),B", 0.08 * NORMALS, 0.01 * NORMALS))
    assert [info.scale for info in market.series] == [0.01, 1] and not serious(market)
    assert returns(mended(market, "scale:A (%)=0.01")) == approx(0.0008 * NORMALS[-250:])


def test_returns_that_fit_two_units_are_a_question():
    market = read(table("A", 0.08 * NORMALS))
    cured = mended(market, "series:A=unit=percent")
    assert serious(market) == ["content-unclear"] and not serious(cured)
    assert returns(cured) == approx(0.0008 * NORMALS[-250:])
    assert returns(mended(cured, "series:A=unit=auto")) == approx(returns(market))


@pytest.mark.parametrize(("values", "content"), [(1 + 0.0005 * NORMALS, "gross"), (GROWTH - 1, "cumulative")])
def test_levels_that_may_be_returns_are_a_question(values, content):
    market = read(table("A", values))
    assert market.series[0].content == "levels" and serious(market) == ["content-unclear"]
    assert not serious(mended(market, "series:A=unit=price"))
    assert read(table("A", values), content=content).series[0].content == "simple"


def test_a_cumulative_return_from_an_unknown_start_is_refused():
    with pytest.raises(InputError, match="--content cumulative"):
        read(long("Cumulative Return", A=1.6 * GROWTH))


@pytest.mark.parametrize(
    ("text", "unit", "asset_class"),
    [
        (long("Spread (bp)", ACME=8 * GROWTH), "bp", "credit"),
        (table("ACME CDS (bp)", 8 * GROWTH), "bp", "credit"),
        (long("Yield (%)", BUND=0.1 * GROWTH), "percent", "rate"),
        (table("BUND", [f"{level:.3f}%" for level in 0.1 * GROWTH]), "percent", "rate"),
    ],
    ids=lambda text: text[:30],
)
def test_a_header_gives_the_unit_of_levels(text, unit, asset_class):
    market = read(text)
    meaning = meaning_of(market, market.names[0])
    assert (meaning.unit, meaning.origins["unit"], meaning.asset_class) == (unit, "file", asset_class)


def test_a_stated_unit_follows_a_change_of_scale():
    market = mended(read(table("ACME CDS (bp)", 80 * GROWTH)), "scale:ACME CDS (bp)=0.01")
    assert meaning_of(market, "ACME CDS (bp)").unit == "percent"


def test_decimals_under_a_header_that_says_percent_are_a_question():
    market = read(long("Yield (%)", BUND=0.04 * GROWTH))
    assert [finding.code for finding in unit_findings([meaning_of(market, "BUND")])] == ["unit-unclear"]
    assert meaning_of(mended(market, "scale:BUND=100"), "BUND").unit == "percent"


def test_a_preferred_share_keeps_its_own_history():
    assert read(long("Close", TPC=GROWTH, TpC=2 * GROWTH)).names == ("TPC", "TpC")
    assert read(long("Close", TPC=GROWTH, tpc=GROWTH)).names == ("TPC",)


@pytest.mark.parametrize("name", ["BP", "bp", "PCT", "LSE BP"])
def test_a_ticker_is_not_a_unit(name):
    for text in table(name, 5 * GROWTH), long("Close", **{name: 5 * GROWTH}):
        meaning = meaning_of(read(text), name)
        assert (meaning.asset_class, meaning.unit, meaning.changes) == ("equity", "price", "log")


OTHER_NORMALS = np.random.default_rng(5).standard_normal(len(DAYS))


@pytest.mark.parametrize(
    ("header", "columns", "doubted"),
    [
        ("X", [0.03 * NORMALS], []),
        ("X", [0.03 * NORMALS + 0.015], ["X"]),
        ("X", [(0.03 * NORMALS).round(2)], ["X"]),
        ("Short bond fund", [0.03 * NORMALS], ["Short bond fund"]),
        ("Long bond fund", [0.008 * NORMALS], []),
        ("X", [0.004 * NORMALS + 0.015], ["X"]),
        ("JPYUSD", [0.007 * GROWTH], []),
        ("X,Y,Z", [0.03 * NORMALS, 0.03 * OTHER_NORMALS, NORMALS], ["X", "Y"]),
        ("X,Y,Z", [NORMALS, OTHER_NORMALS, 0.01 * NORMALS], ["Z"]),
        ("X,Y,RF", [NORMALS, OTHER_NORMALS, 0.002 * NORMALS + 0.015], []),
    ],
)
def test_returns_with_no_unit_are_doubted_where_anything_speaks_for_the_other(header, columns, doubted):
    findings = read(table(header, *columns)).findings
    assert [name for each in findings if each.code == "content-unclear" for name in each.subjects] == doubted


def test_a_column_that_would_lose_more_than_everything_is_in_percent():
    market = read(table("Z,X,Y", NORMALS, 0.01 * NORMALS, 0.01 * OTHER_NORMALS))
    assert returns(market) == approx(NORMALS[-250:] / 100)
