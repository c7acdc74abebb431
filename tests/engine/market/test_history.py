from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from engine.core.errors import InputError
from engine.market.currencies import conversion
from engine.market.ewma import ewma_variances, ewma_weights
from engine.market.history import prepare_history
from engine.market.market import Market, SeriesInfo, join_markets
from tests.desks import fat_tailed_changes, levels_from, market_of, said, weekdays

DAYS = weekdays(601)


def two_series(missing=slice(0)):
    a, b = map(levels_from, fat_tailed_changes(600, 2).T)
    b[missing] = np.nan
    return market_of({"A": a, "B": b})


def test_five_missing_days_take_the_last_level_and_are_reported():
    market = two_series(slice(100, 105))
    history = prepare_history(market, ["A", "B"])
    assert history.today == 600
    assert history.levels[99:105, 1] == approx(market.values[99, 1])
    assert "B (5 days)" in said(history.findings)


def test_data_that_is_not_daily_is_said_even_where_it_leaves_no_gap():
    market = two_series()
    assert prepare_history(market, ["A"]).findings == ()
    thinned = replace(market, dates=market.dates[::2], values=market.values[::2])
    assert "2.8 days apart" in prepare_history(thinned, ["A"]).findings[0].message
    filled_in = replace(market, values=market.values[np.arange(601) // 5 * 5])
    assert "A: unchanged on most days" in prepare_history(filled_in, ["A"]).findings[0].message


def test_a_move_that_outweighs_the_rest_of_the_window_is_named():
    market = two_series()
    market.values[300:, 1] *= 0.6
    history = prepare_history(market, ["A", "B"])
    assert history.check_window(500)[0].message.endswith(f": B on {DAYS[300]}.")
    assert history.check_window(250) == ()


def test_a_short_window_is_warned_of():
    assert "only 100 days" in prepare_history(two_series(), ["A"]).check_window(100)[0].message


def test_history_starts_again_after_six_missing_days():
    history = prepare_history(two_series(slice(100, 106)), ["A", "B"])
    assert history.dates[0] == DAYS[106]
    assert history.check_window(400) == ()
    with pytest.raises(InputError, match=r"B has a gap.*proxy.*494 days"):
        history.check_window(1000)


def test_only_the_chosen_series_count():
    market = two_series(slice(100, 300))
    assert prepare_history(market, ["A"]).today == 600
    assert prepare_history(two_series(slice(100, 102)), ["B"]).today == 598


def test_a_short_file_is_a_finding_and_not_an_error():
    assert "only 600" in prepare_history(two_series(slice(2)), ["A"]).check_window(1000)[0].message
    assert "only 598" in prepare_history(two_series(slice(2)), ["A", "B"]).check_window(1000)[0].message


@pytest.mark.parametrize("beside_daily", [False, True])
def test_weekly_data_is_never_taken_for_daily(beside_daily):
    market = two_series(np.arange(601) % 5 != 0)
    with pytest.raises(InputError, match="B is weekly"):
        prepare_history(market, ["A", "B"] if beside_daily else ["B"]).check_window(None)


def test_the_valuation_date_is_the_last_on_which_all_have_a_value():
    history = prepare_history(two_series(slice(590, None)), ["A", "B"])
    assert history.dates[-1] == DAYS[589]
    assert "no value for B" in history.findings[0].message


def test_a_stale_level_is_not_used_on_a_later_date():
    with pytest.raises(InputError, match="B has no value after"):
        prepare_history(two_series(slice(590, None)), ["A", "B"], DAYS[600].item())


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(30, 590), st.lists(st.integers(1, 600), max_size=30))
def test_what_comes_after_the_valuation_date_changes_nothing(day, holes):
    market = two_series([hole for hole in holes if hole % 3])
    values = market.values.copy()
    values[day + 1 :] *= -3
    before, after = (prepare_history(m, ["A", "B"], DAYS[day].item()) for m in (market, replace(market, values=values)))
    assert before.changes.tolist() == after.changes.tolist()
    assert before.findings == after.findings


def test_a_rise_from_minus_ten_to_minus_five_is_plus_five():
    market = market_of({"Oil": [3, -10, -5]})
    assert prepare_history(market, ["Oil"]).changes[:, 0].tolist() == [-13, 5]
    with pytest.raises(InputError, match="Oil falls to -10"):
        prepare_history(market, ["Oil"], changes="log")


@pytest.mark.parametrize(
    "name, level, kind",
    [
        ("UST 10Y", 4, "absolute"),
        ("CDS spread", 150, "absolute"),
        ("Copper 3M", 9000, "log"),
        ("High Yield ETF", 80, "log"),
        ("EURUSD 3M", 1.1, "log"),
    ],
)
def test_yields_and_spreads_move_by_absolute_changes(name, level, kind):
    assert prepare_history(market_of({name: [level, level * 1.01]}), [name]).kinds[0] == kind


def test_imported_percent_returns_give_the_changes_of_their_prices():
    changes = fat_tailed_changes(50, 1)
    market = Market(weekdays(50), (SeriesInfo("R", "simple", 0.01),), 100 * np.expm1(changes))
    assert prepare_history(market, ["R"]).changes == approx(changes)


@pytest.mark.parametrize("days", [30, 251, 1100, 3000])
def test_ewma_matches_pandas(days):
    changes = fat_tailed_changes(days, 2)
    squares = np.vstack([np.mean(changes[:250] ** 2, axis=0), changes**2])
    truth = pd.DataFrame(squares).ewm(alpha=0.06, adjust=False).mean().to_numpy()
    weights = ewma_weights(days)
    assert ewma_variances(changes) == approx(truth, rel=1e-12, abs=0)
    assert weights @ changes[-len(weights) :] ** 2 == approx(truth[-1], rel=1e-12, abs=0)


def test_pairs_convert_directly_inverted_and_through_a_third_currency():
    market = market_of(dict.fromkeys(["EUR/USD", "EURJPY", "GBP", "SILVER"], (1, 2)))
    assert conversion(market, "EUR", "USD") == (("EUR/USD", 1),)
    assert conversion(market, "USD", "EUR") == (("EUR/USD", -1),)
    assert conversion(market, "JPY", "USD") == (("EURJPY", -1), ("EUR/USD", 1))
    assert conversion(market, "GBP", "USD") is None


def test_joined_files_extend_a_series_but_may_not_contradict_it():
    early = market_of({"A": [1, 2]}, DAYS[:2])
    assert join_markets([early, market_of({"A": [2, 3]}, DAYS[1:3])]).values[:, 0].tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=str(DAYS[1])):
        join_markets([early, market_of({"A": [9, 3]}, DAYS[1:3])])
