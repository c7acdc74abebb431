"""Every layout must give the series of its clean twin. The layouts imitate publishers; the numbers are made up."""

import gzip
import io
import zipfile

import pytest

from engine.core.errors import InputError
from tests.files import DAYS, A, B, lines, notes, preview, read, series

ONE, BOTH = {"file": A}, {"A": A, "B": B}
WIDE = "Date,A,B\n" + lines("{d},{a},{b}")


def transposed(text):
    return "\n".join(map(",".join, zip(*(line.split(",") for line in text.splitlines()), strict=True)))


LAYOUTS = {
    "wide": (WIDE, BOTH),
    "newest first": ("Date,A,B\n" + "\n".join(WIDE.splitlines()[:0:-1]), BOTH),
    "dates last": ("A,B,Date\n" + lines("{a},{b},{d}"), BOTH),
    "dates across": (transposed(WIDE), BOTH),
    "serials across": (transposed("Name,A,B\n" + lines("{serial},{a},{b}")), BOTH),
    "dates across with a label column": (transposed("Name,A,B\nRegion,US,EU\n" + lines("{d},{a},{b}")), BOTH),
    "titles and footers": (
        ",,,\n,Prices,,\n,2024-03-01,,\n\n,Date,A,B\n" + lines(",{d},{a},{b}") + "\n,Source: x",
        BOTH,
    ),
    "a dated title with a count": ("Run on,2024-03-01,40\nDate,A,B\n" + lines("{d},{a},{b}"), BOTH),
    "a title row with a date and a number": ("2024-03-01,40\nDate,A,B\n" + lines("{d},{a},{b}"), BOTH),
    "units under the header": ("Date,A,B\n,USD,EUR\n" + lines("{d},{a},{b}"), BOTH),
    "no header": (lines("{d},{a},{b}"), {"file B": A, "file C": B}),
    "numbers for names": ("Date,7203,6758\n" + lines("{d},{a},{b}"), {"7203": A, "6758": B}),
    "row numbers": (",Date,A,B\n" + lines("{n},{d},{a},{b}"), BOTH),
    "R's row names": ('"A" "B"\n' + lines('"{d}" {a} {b}'), BOTH),
    "R's row names, with commas": ("A,B\n" + lines("{d},{a},{b}"), BOTH),
    "calendar columns": ("Year,Month,Day,A,B\n" + lines("{d.year},{d.month},{d.day},{a},{b}"), BOTH),
    "a numbered adjusted close": (
        "date,1. open,2. high,3. low,4. close,5. adjusted close\n" + lines("{d},{o},{h},{l},{a},{b}"),
        {"file": B},
    ),
    "headers with their help": (
        "Date,Open,High,Low,Close The last price of the day's trading.,Adj Close The same after splits and dividends.\n"
        + lines("{d},{o},{h},{l},{a},{b}"),
        {"file": B},
    ),
    "headers printed as pairs": (
        """Date,"('Close', 'A')","('Volume', 'A')","('B', 'Close')","('B', 'Volume')"\n"""
        + lines("{d},{a},{v},{b},{v}"),
        BOTH,
    ),
    "constants beside the value": ("TIME_PERIOD,OBS_VALUE,DECIMALS,UNIT_MULT\n" + lines("{d},{a},4,0"), ONE),
    "one series under its key": ("KEY,TIME_PERIOD,OBS_VALUE,DECIMALS\n" + lines("D.A,{d},{a},4"), {"D.A": A}),
    "bars with the time of their end": (lines("{unix}000,{o},{h},{l},{a},{v},{unix}999,{v},{n}"), ONE),
    "Taiwan's years": ("日期,收盤價\n" + lines("113/{d:%m/%d},{a}"), ONE),
    "an adjusted close in German": ("Datum,Schluss*,Ber. Schluss**\n" + lines("{d},{b},{a}"), ONE),
    "stacked bars with no header": (lines("A,{d},{o},{h},{l},{a},{v}\nB,{d},{o},{h},{l},{b},{v}"), BOTH),
    "times with no colons": ("Date,A\n" + lines("{d:%Y%m%d} 170000,{a}\n{d:%Y%m%d} 090000,{b}"), {"A": A}),
    "a column of such times": ("Date,Time,A\n" + lines("{d},170000,{a}\n{d},90000,{b}"), {"A": A}),
    "times with points": ("Date,A\n" + lines("{d:%d/%m/%Y} 16.00.00,{a}"), {"A": A}),
    "Korean times": ("Date,A\n" + lines("{d:%Y. %m. %d} 오후 3:30:00,{a}\n{d:%Y. %m. %d} 오전 9:30:00,{b}"), {"A": A}),
    "a zone's name in brackets": (
        "Date,A\n" + lines("{d:%a %b %d %Y} 00:00:00 GMT+0100 (Central European Standard Time),{a}"),
        {"A": A},
    ),
    "a declared separator": ("sep=;\nDate;A;B\n" + lines("{d};{ga};{gb}"), BOTH),
    "bars": ("Datum|A|B\n" + lines("{d:%d.%m.%Y}|{ga}|{gb}"), BOTH),
    "quoted decimal commas": ("Date,A,B\n" + lines('{d},"{ga}","{gb}"'), BOTH),
    "whole lines quoted": ('"Date,A,B"\n' + lines('"{d},{a},{b}"'), BOTH),
    "single spaces": ("Date A B\n" + lines("{d} {a} {b}"), BOTH),
    "aligned": ("Date            A        B\n" + lines("{d:%d %b %Y} {a:9} {b:8}"), BOTH),
    "aligned with decimal commas": ("Datum              A        B\n" + lines("{d:%d.%m.%Y} {ga:>9} {gb:>8}"), BOTH),
    "aligned names of two words": ("Date        My A     My B\n" + lines("{d}  {a:<7}  {b}"), {"My A": A, "My B": B}),
    "a header on every page": (WIDE.replace(f"{DAYS[20]},", f"Date,A,B\n{DAYS[20]},"), BOTH),
    "tickers that are also words": ("Date,LOW,OPEN\n" + lines("{d},{a},{b}"), {"LOW": A, "OPEN": B}),
    "tickers that are also measures": ("Date,ES,VAR\n" + lines("{d},{a},{b}"), {"ES": A, "VAR": B}),
    "long": ("Date,Ticker,Value\n" + lines("{d},A,{a}\n{d},B,{b}"), BOTH),
    "long with unknown headers": ("Quando,Cosa,Quanto\n" + lines("{d},A,{a}") + lines("{d},B,{b}"), BOTH),
    "long with no header": (lines("A,{d},{a}") + lines("B,{d},{b}"), BOTH),
    "long with serials": ("Ticker,Date,Close\n" + lines("A,{serial},{a}\nB,{serial},{b}"), BOTH),
    "long with a field column": (
        "Date,Ticker,Field,Value\n" + lines("{d},A,PX_LAST,{a}\n{d},A,PX_OPEN,{o}\n{d},B,PX_LAST,{b}"),
        BOTH,
    ),
    "long with curve and tenor": (
        "Date,Curve,Tenor,Rate\n" + lines("{d},UST,2Y,{a}\n{d},UST,5Y,{b}\n{d},JGB,2Y,{b}"),
        {"UST 2Y": A, "UST 5Y": B, "JGB 2Y": B},
    ),
    "long with numbers for names": (
        "PERMNO,date,PRC,VOL\n" + lines("14593,{d:%Y%m%d},{a},{v}") + lines("10107,{d:%Y%m%d},{b},{v}"),
        {"14593": A, "10107": B},
    ),
    "SDMX": (
        "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT\n"
        + lines("A,D,USD,{d},{a},A,4,0")
        + lines("B,D,JPY,{d},{b},A,2,0"),
        BOTH,
    ),
    "a data cube": (
        '"CubeId";"x"\n"PublishingDate";"2024-03-01 14:30"\n\n"Date";"D0";"Value"\n'
        + lines('"{d}";"A";"{a}"\n"{d}";"B";"{b}"'),
        BOTH,
    ),
    "paired": ("A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n" + lines("{d:%m/%d/%Y},{a},,{d:%m/%d/%Y},{b}"), BOTH),
    "paired under one row": ("Date,A,Date,B\n" + lines("{serial},{a},{serial},{b}"), BOTH),
    "paired under bare names": ("A,,B,\n" + lines("{d},{a},{d},{b}"), BOTH),
    "paired with unknown fields": ("A,,B,\nDate,Fix,Date,Fix\n" + lines("{d},{a},{d},{b}"), BOTH),
    "a terminal's sheet": (
        "Start Date,1/2/2024,\nEnd Date,,\n\n,A,B\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n"
        + lines("{d},{a},{b}"),
        BOTH,
    ),
    "a terminal's one security": (
        "Security,A\nStart Date,1/2/2024\nPeriod,D\n\nDate,PX_LAST,PX_VOLUME\n" + lines("{d},{a},{v}"),
        {"A": A},
    ),
    "names, codes and currencies": ("Name,Alpha,Beta\nCode,A,B\nCURRENCY,U$,E\n" + lines("{d:%d/%m/%Y},{a},{b}"), BOTH),
    "a central bank's metadata": (
        "F1 RATES\nTitle,First,Second\nFrequency,Daily,Daily\nUnits,Index,USD\n\n\nSource,X,X\n"
        "Publication date,01-Mar-2024,01-Mar-2024\nSeries ID,A,B\n" + lines("{d:%d-%b-%Y},{a},{b}"),
        BOTH,
    ),
    "sections": (
        '"TERMS"\n"x"\n\n"SERIES"\n"id","label"\n"A","a"\n"B","b"\n\n"OBSERVATIONS"\n"date","A","B"\n'
        + lines('"{d}","{a}","{b}"')
        + '\n"ERRORS"\n',
        BOTH,
    ),
    "two date columns": ('"DATE","TIME PERIOD","A"\n' + lines('"{d}","{d:%d %b %Y}","{a}"'), {"A": A}),
    "vintage dates": ("realtime_start,realtime_end,date,value\n" + lines("2024-03-01,2024-03-01,{d},{a}"), ONE),
    "adjusted close": ("Date,Open,High,Low,Close,Adj Close,Volume\n" + lines("{d},{o},{h},{l},{b},{a},{v}"), ONE),
    "adjusted everything": (
        "date,close,high,low,open,volume,adjClose,adjHigh,adjLow,adjOpen,divCash,splitFactor\n"
        + lines("{d} 00:00:00+00:00,{b},{h},{l},{o},{v},{a},{h},{l},{o},0.0,1.0"),
        ONE,
    ),
    "numbered fields": ("date,1. open,2. high,3. low,4. close,5. volume\n" + lines("{d},{o},{h},{l},{a},{v}"), ONE),
    "dollar signs": ("Date,Close/Last,Volume,Open,High,Low\n" + lines("{d:%m/%d/%Y},${a},{v},${o},${h},${l}"), ONE),
    "angle brackets": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>\n"
        + lines("A,D,{d:%Y%m%d},000000,{o},{h},{l},{a},{v}"),
        {"A": A},
    ),
    "bars with no header": (lines("{d:%Y.%m.%d},00:00,{o},{h},{l},{a},{v}"), ONE),
    "bars in an unknown language": ("Pvm;Avaus;Ylin;Alin;Päätös\n" + lines("{d};{go};{gh};{gl};{ga}"), ONE),
    "bars dated by Unix time": ("time,open,high,low,close\n" + lines("{unix},{o},{h},{l},{a}"), ONE),
    "bars with two clocks": (
        "https://example.org\nunix,date,symbol,open,high,low,close,Volume BTC\n"
        + lines("{unix}000,{d} 00:00:00,A,{o},{h},{l},{a},{v}"),
        {"A": A},
    ),
    "bars with many times": (
        "timeOpen;timeClose;name;open;high;low;close;volume;timestamp\n"
        + lines('"{d}T00:00:00.000Z";"{d}T23:59:59.999Z";"2781";{o};{h};{l};{a};{v};"{d}T23:59:59.999Z"'),
        ONE,
    ),
    "an exchange's bars": (
        "Date ,series ,OPEN ,HIGH ,LOW ,PREV. CLOSE ,ltp ,close ,vwap \n"
        + lines('{d:%d-%b-%Y},EQ,"{o:,}",{h},{l},{o},{o},"{a:,}",{o}'),
        ONE,
    ),
    "price and volume": ("snapped_at,price,market_cap,total_volume\n" + lines("{d} 00:00:00 UTC,{a},{v},{v}"), ONE),
    "fields over tickers": (
        "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n" + lines("{d},{a},{b},{o},{b}"),
        BOTH,
    ),
    "merged tickers over fields": (",A,,B,\nDate,Open,Close,Open,Close\n" + lines("{d},{o},{a},1.5,{b}"), BOTH),
    "merged fields over tickers": (",Close,,Volume,\nDate,A,B,A,B\n" + lines("{d},{a},{b},{v},{v}"), BOTH),
    "dotted fields": ("Index,A.Open,A.Close,A.Adjusted,B.Open,B.Close\n" + lines("{d},{o},{o},{a},1.5,{b}"), BOTH),
    "a column of comments": ("Date,A,B,Comment\n" + lines("{d},{a},{b},checked"), BOTH),
    "tickers that are also P&L": ("Date,ES,PL\n" + lines("{d},{a},{b}"), {"ES": A, "PL": B}),
    "a text report": (
        "Title:        A rate, daily\nSeries ID:    A\nDate Range:   2024-01-02 to 2024-02-26\n"
        "Last Updated: 2024-02-27 3:17 PM CST\nNotes:        See 1, 2 and 3.\n\nDATE         VALUE\n"
        + lines("{d} {a:8}"),
        {"A": A},
    ),
    "a long preamble": ("Note, on the terms\n" * 150 + "\nDate;A;B\n" + lines("{d};{ga};{gb}"), BOTH),
    "names and units below": (
        "data;A;B\n;dolar;euro\n" + lines("{d:%Y%m%d};{ga};{gb}") + "\nkod ISO;USD;EUR\nliczba jednostek;1;1",
        BOTH,
    ),
    "titles and codes": (
        "Titre :;Un;Deux\nCode série :;A;B\nUnité :;Dollar;Lev\n" + lines("{d:%d/%m/%Y};{ga};{gb}"),
        BOTH,
    ),
    "a weekday column": ("Day,Date,A,B\n" + lines("{d:%a},{d},{a},{b}"), BOTH),
    "a date on every other row": ("Date,A,B\n" + lines("{d},{a},{b}\n"), BOTH),
    "long with an empty series": ("Date,Ticker,Close\n" + lines("{d},A,{a}\n{d},B,{b}\n{d},C,"), BOTH),
    "a web page": ("<html><table><tr><th>Date<th>A<th>B" + lines("<tr><td>{d}</td><td><b>{a:,}</b></td><td>{b}"), BOTH),
    "Excel's XML": (
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="P"><Table>'
        '<Row><Cell ss:Index="2"><Data>A</Data></Cell></Row>'
        + lines("<Row><Cell><Data>{d}T00:00:00.000</Data></Cell><Cell><Data>{a}</Data></Cell></Row>"),
        {"A": A},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_its_series(layout):
    text, expected = LAYOUTS[layout]
    seen = preview(text)
    market = seen.result().content
    assert (seen.kind, series(market), market.dates.tolist()) == ("market", expected, DAYS)
    assert {info.content for info in market.series} == {"levels"}


@pytest.mark.parametrize(
    "encoding, date, name",
    [
        ("utf-8-sig", "Date", "Zürich"),
        ("utf-16", "Date", "日経"),
        ("utf-16-be", "Date", "Zürich"),
        ("utf-32", "Date", "Zürich"),
        ("cp1252", "Date", "Société Générale €"),
        ("cp1251", "Дата", "Сбербанк"),
        ("cp932", "日付", "日経平均"),
        ("gbk", "日期", "上证指数"),
        ("cp949", "날짜", "삼성전자"),
        ("cp950", "日期", "台積電"),
    ],
)
def test_encodings(encoding, date, name):
    assert series(read((f"{date},{name}\n" + lines("{d},{a}")).encode(encoding))) == {name: A}


def test_packed_text():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("prices.csv", WIDE)
    assert series(read(packed.getvalue())) == series(read(gzip.compress(WIDE.encode()))) == BOTH


def test_a_blank_in_aligned_text_stays_in_its_column():
    text = "Date               A        B\n" + lines("{d} {a:9} {b:8}").replace(f"{A[3]:9}", " " * 9)
    assert series(read(text)) == {"A": A[:3] + A[4:], "B": B}


def test_each_paired_series_keeps_its_own_dates():
    rows = [
        f"{day},{a},{other},{b}"
        for day, a, other, b in zip(DAYS, A, [*DAYS[5:], *[""] * 5], [*B[5:], *[""] * 5], strict=True)
    ]
    market = read("\n".join(["Date,A,Date,B", *rows]))
    assert market.values[5:, 1].tolist() == B[5:]


def test_a_second_table_is_left_out_with_a_note_and_can_be_chosen():
    text = WIDE + "\nEqual weights\n,B,A\n" + lines("{d},{a},{b}")
    assert series(read(text)) == BOTH
    assert "--header-row 44" in notes(read(text))
    assert series(read(text, header_row="44")) == {"B": A, "A": B}


def test_a_header_that_changes_midway_does_not_mix_the_columns():
    text = "Date,A,B\n" + "\n".join(
        [*lines("{d},{a},{b}").split()[:20], "Date,B,A", *lines("{d},{b},{a}").split()[20:]]
    )
    assert series(read(text)) == BOTH


def test_decisions_override_what_was_worked_out():
    bars = "Date,Open,High,Low,Close\n" + lines("{d},{b},{h},{l},{a}")
    assert read(bars, layout="wide").names == ("Open", "High", "Low", "Close")
    assert series(read(bars, column="Open=value", series_name="X")) == {"X": B}
    assert read(WIDE, column="C=ignore").names == ("A",)
    assert read("Name,Alpha,Beta\nCode,A,B\n" + lines("{d},{a},{b}"), header_row="1").names == ("Alpha", "Beta")


@pytest.mark.parametrize(
    "text, cause",
    [
        (WIDE.replace(f"{A[2]}", "15O1.2"), "cell B4: '15O1.2' is not a number"),
        (WIDE.replace(f"{A[2]}", "#REF!"), "cell B4"),
        (WIDE.replace(f"{DAYS[2]}", "2024-02-30"), "cell A4"),
        (WIDE.replace(f"{DAYS[2]}", ""), "cell A4"),
        (WIDE.replace(f"{DAYS[0]}", "2024-01-O2"), "cell A2"),
        (WIDE.replace(f"{DAYS[-1]}", "2024-02-2x"), "cell A41"),
        (WIDE.replace(f"{A[2]}", f"{A[2]:,}"), "row 4"),
        ("Date,A\n" + lines("{d},{gb}"), "beyond the table"),
        (WIDE.replace(f"{A[2]}", f'"{A[2]}'), "line 4"),
        (WIDE + f"{DAYS[2]},1,2", f"two values for {DAYS[2]}"),
        ("Date;A\n" + lines("{d};{b:.3f}"), "decimal mark"),
        ("A,B\n1,2\n3,4\n", "no rows of dates"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_place(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "market")


def test_bad_cells_are_marked_and_can_be_skipped():
    text = WIDE.replace(f"{A[2]}", "15O1.2")
    assert list(preview(text).scan.marks) == [(3, 1)]
    market = read(text, bad_cells="skip")
    assert series(market)["A"] == A[:2] + A[3:]
    assert "B4" in notes(market)


def test_repeated_dates():
    assert series(read(WIDE + WIDE.splitlines()[3])) == BOTH
    clashing = WIDE + f"{DAYS[2]},1.5,2.5"
    assert read(clashing, duplicate_dates="last").values[2].tolist() == [1.5, 2.5]
    assert series(read(clashing, duplicate_dates="first")) == BOTH
    assert "1 date" in notes(read(clashing, duplicate_dates="first"))


@pytest.mark.parametrize("header, joint", [("Date,A", " "), ("Date,Time,A", ",")])
def test_the_latest_time_of_each_day_is_taken(header, joint):
    market = read(f"{header}\n" + lines(f"{{d}}{joint}4:00 PM,{{a}}\n{{d}}{joint}11:00 AM,{{o}}"))
    assert series(market) == {"A": A}
    assert "latest" in notes(market)


def test_what_is_left_out_or_renamed_is_said():
    assert "row 42" in notes(read(WIDE + "Average,1,2"))
    assert "row 4" in notes(read(WIDE.replace(f"{A[2]},", "")))
    assert "decimal point" in notes(read("Date,A\n" + lines('{d},"{a:,.0f}"')))
    assert "holiday" in notes(read(WIDE.replace(f"{A[2]}", "holiday")))
    assert "-99.99" in notes(read(WIDE.replace(f"{A[2]}", "-99.99")))
    assert "A (2)" in notes(read(WIDE.replace("A,B", "A,A")))
    assert "column C" in notes(read("Date,A,B\n" + lines("{d},{a},{b}x")))


def test_a_volume_and_a_rate_are_not_the_high_and_low_of_two_prices():
    assert list(read("Date,Fix,Size,Rate,Spot\n" + lines("{d},{o},{v},{b},{a}")).names) == [
        "Fix",
        "Size",
        "Rate",
        "Spot",
    ]


def test_a_minus_that_marks_a_mid_quote_is_dropped_with_a_finding():
    text = "date,PRC\n" + lines("{d},{a}").replace(f",{A[5]}", f",-{A[5]}")
    assert series(read(text)) == ONE
    assert "mid quote" in notes(read(text))
    assert series(read(text.replace("PRC", "Oil")))["Oil"][5] == -A[5]
