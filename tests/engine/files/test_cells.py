from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.files.cells.dates import read_date
from engine.files.cells.numbers import parse_numbers, plain_number
from tests.files import DAYS, A, german, lines, notes, preview, read

seeded = settings(derandomize=True, max_examples=80, deadline=None, database=None)

FORMATS = [
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y-%m-%d",
    "%d-%b-%y", "%d%m%Y",
    "%d%b%Y", "%b %d, %Y", "%d %B %Y", "%A, %B %d, %Y", "%a %d/%m/%Y", "%Y-%b-%d", "%Y年%m月%d日", "%Y. %m. %d.",
    "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d 23:30:00-05:00", "%m/%d/%Y 4:00 PM", "%d.%m.%Y 00:00:00.000 GMT+0100",
    "%a %b %d 16:00:00 EST %Y", "%d%b%Y:00:00:00", '="%Y-%m-%d"', "%Y%m%d 170000", "%Y-%m-%d %a", "%Y/%m/%d(月)",
]  # fmt: skip


@pytest.mark.parametrize("spelling", FORMATS)
def test_a_column_of_dates(spelling):
    assert read("Date\tA\n" + lines(f"{{d:{spelling}}}\t{{a}}")).dates.tolist() == DAYS


@pytest.mark.parametrize(
    "text, day",
    [
        ("S49.9.24", date(1974, 9, 24)),
        ("令和元年5月7日", date(2019, 5, 7)),
        ("3. März 2021", date(2021, 3, 3)),
        ("1er févr. 2021", date(2021, 2, 1)),
        ("March 3rd, 2021", date(2021, 3, 3)),
        ("2 de enero de 2020", date(2020, 1, 2)),
        ("3-Jan-50", date(1950, 1, 3)),
    ],
)
def test_other_calendars_and_languages(text, day):
    assert read_date(text)[0] == day.toordinal()


@seeded
@given(
    st.dates(date(1950, 1, 1), date(2045, 1, 1)),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%y", "%d.%m.%y"]),
    st.integers(1, 30),
)
def test_a_column_of_dates_is_right_or_asked_about(first, spelling, count):
    days = [first + timedelta(offset) for offset in range(count)]
    seen = preview("Date,A\n" + "".join(f"{day:{spelling}},1.5\n" for day in days), "market")
    if seen.error:
        assert seen.error.option == "reading.date_order"
        assert all(day.day <= 12 for day in days)
    else:
        assert seen.result().content.dates.tolist() == days


def test_only_an_order_that_was_proved_or_given_is_kept():
    def kept(text, **decisions):
        return preview(text, "market", **decisions).result().source.decisions.get("reading.date_order")

    assert kept("Date,A\n01/01/2024,1\n02/02/2024,2") is None
    assert kept("Date,A\n12/01/2024,1\n13/01/2024,2") == "day-first"
    assert kept("Date,A\n01/04/2024,1\n02/04/2024,2", date_order="month-first") == "month-first"


def test_a_column_that_mixes_the_orders_is_refused():
    with pytest.raises(InputError, match="A4"):
        read("Date,A\n13/01/2024,1\n14/01/2024,2\n01/15/2024,3")


def test_serials_in_both_systems():
    assert read("Date,A\n" + lines("{serial},{a}")).dates.tolist() == DAYS
    old = "Date,A\n" + "".join(f"{(day - date(1904, 1, 1)).days},{a}\n" for day, a in zip(DAYS, A, strict=True))
    assert read(old).dates.tolist() == DAYS
    assert "1904" in notes(read(old))
    assert read(old, date_system="1900").dates[0] == np.datetime64("2020-01-01")


def test_dates_that_excel_half_converted_are_put_back():
    cells = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in DAYS]
    market = read("Date,A\n" + "".join(f"{cell},{a}\n" for cell, a in zip(cells, A, strict=True)))
    assert (market.dates.tolist(), market.values[:, 0].tolist()) == (DAYS, A)
    assert "swapped" in notes(market)


@pytest.mark.parametrize(
    "text, mark, number",
    [
        ("(1,234.50)", "point", "-1234.50"),
        ("$ (12)", "point", "-12"),
        ("-€1.234,5", "comma", "-1234.5"),
        ("1\u202f234,5 €", "comma", "1234.5"),
        ("1'234.5", "point", "1234.5"),
        ("12,34,567.8", "point", "1234567.8"),
        ("12.5-", "point", "-12.5"),
        ("−3", "point", "-3"),
        ("USD 1,000", "point", "1000"),
        ("1,5E-3", "comma", "1.5E-3"),
        ("1,23", "point", None),
        ("(5", "point", None),
        ("--5", "point", None),
        ("R2000", "point", None),
        ("1e999", "point", None),
    ],
)
def test_numbers(text, mark, number):
    assert plain_number(text, mark) == number


@seeded
@given(st.lists(st.decimals(-(10**12), 10**12, places=4).map(float), min_size=1, max_size=5))
def test_numbers_survive_either_mark(numbers):
    assert parse_numbers([f"{number:,}" for number in numbers], "point")[0].tolist() == numbers
    assert parse_numbers(list(map(german, numbers)), "comma")[0].tolist() == numbers


def test_missing_values_are_not_bad_cells():
    values, unread = parse_numbers(["", ".", "N/A", "#N/A N/A", "null", "ND", "-", "inf", "1_0"], "point")
    assert np.isnan(values).all()
    assert unread == [7, 8]


def returns(scale, header="A", sign=""):
    changes = scale * np.diff(np.log(A), prepend=np.log(A[0]))
    return f"Date,{header}\n" + "".join(f"{day},{x:.6f}{sign}\n" for day, x in zip(DAYS, changes, strict=True))


@pytest.mark.parametrize(
    "text, content, scale",
    [
        (returns(1), "simple", 1),
        (returns(100), "simple", 0.01),
        (returns(1, sign="%"), "simple", 0.01),
        (returns(1, "Log return"), "log", 1),
        (returns(1e6), "absolute", 1),
    ],
)
def test_changes_are_recognised_and_said(text, content, scale):
    market = read(text)
    assert (market.series[0].content, market.series[0].scale) == (content, scale)
    assert "not levels" in notes(market)


def test_the_users_word_on_changes_needs_no_note():
    market = read(returns(100), content="log", units="basis-points")
    assert (market.series[0].content, market.series[0].scale, market.findings) == ("log", 0.0001, ())


@pytest.mark.parametrize(
    "header, changes, pair",
    [
        ("10-year yield", "absolute", None),
        ("High Yield ETF", None, None),
        ("Exchange rate", None, None),
        ("DEXJPUS", None, "USDJPY"),
        ("DEXUSEU", None, "EURUSD"),
        ("JPY", None, None),
    ],
)
def test_what_a_header_says_of_its_series(header, changes, pair):
    (info,) = read(f"Date,{header}\n" + lines("{d},{b}")).series
    assert (info.changes, info.pair) == (changes, pair)


def test_rates_per_euro_are_known_by_the_krone():
    assert read("Date,USD,DKK\n" + lines("{d},{b},7.4561")).series[0].pair == "EURUSD"
    assert read("Date,USD,DKK\n" + lines("{d},{b},8.7561")).series[0].pair is None
