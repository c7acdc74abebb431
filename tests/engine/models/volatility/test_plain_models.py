"""The models that need no optimiser, against pandas and by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine.core.errors import InputError
from engine.core.job import Job
from engine.market.history import prepare_history
from engine.models.model import Model
from engine.models.residuals import Filtered
from tests.desks import levels_from, market_of
from tests.processes import filtered, garch_changes, history_of

CHANGES = garch_changes(700)
SQUARES = pd.Series(CHANGES**2)
NOISE = 0.01 * np.random.default_rng(2).standard_normal(7800)


def ewma(decay):
    return pd.Series([SQUARES[:250].mean(), *SQUARES]).ewm(alpha=1 - decay, adjust=False).mean().to_numpy()


def variances(*given, **terms):
    return filtered(CHANGES, *given, **terms).deviations[:, 0] ** 2


def test_ewma_and_its_blend_match_pandas():
    assert variances("ewma", decay=0.97) == approx(ewma(0.97))
    assert variances("blend") == approx(0.4 * ewma(0.88) + 0.4 * ewma(0.97) + 0.2 * ewma(0.996))
    with pytest.raises(InputError, match="add up to 1"):
        variances("blend", blend_weights=(0.5, 0.4, 0.2))


def test_constant_and_rolling_volatility_match_pandas():
    assert variances("constant", 300)[-1] == approx(SQUARES[-300:].mean())
    assert variances("rolling", rolling_days=45)[45:] == approx(SQUARES.rolling(45).mean()[44:].to_numpy())
    assert variances("rolling")[0] == approx(SQUARES[:250].mean())


def implied(quotes, pairings=("a = iv",), changes=CHANGES):
    return Filtered.fit(history_of(changes, IV=quotes), Model(volatility="implied", implied=pairings), Job())


def test_an_implied_volatility_is_its_quote_over_root_252():
    got = implied(np.linspace(12, 20, 701), changes=np.column_stack([CHANGES, CHANGES[::-1]]))
    assert got.deviations[:, 0] == approx(np.linspace(0.12, 0.2, 701) / 252**0.5)
    assert [finding.message[:22] for finding in got.volatility.findings] == [
        "B: no implied volatili",
        "IV is read as percent,",
    ]


def test_a_missing_quote_is_carried_for_five_days_and_then_replaced():
    recent, stale = (implied(np.r_[np.full(701 - gap, 0.2), np.full(gap, np.nan)]) for gap in (5, 6))
    assert recent.deviations[-1, 0] == approx(0.2 / 252**0.5)
    assert "carried forward" in recent.volatility.findings[0].message
    assert stale.deviations[-1, 0] ** 2 == approx(ewma(0.94)[-1])
    assert "no recent value on the valuation date" in stale.volatility.findings[0].message


def test_an_implied_series_of_the_wrong_size_is_questioned():
    assert "Check that it is the right series" in implied(np.full(701, 2.0)).volatility.findings[0].message


@pytest.mark.parametrize(
    ("pairings", "message"), [((), "SP500=VIX"), (("A=VIX",), "no series 'VIX'"), (("A=IV", "A=A"), "two implied")]
)
def test_bad_pairings_are_refused(pairings, message):
    with pytest.raises(InputError, match=message):
        implied(np.full(701, 0.2), pairings)


def test_an_implied_volatility_is_refused_for_absolute_changes():
    history = replace(history_of(CHANGES, IV=np.full(701, 0.2)), kinds=np.array(["absolute"]))
    with pytest.raises(InputError, match="absolute changes"):
        Filtered.fit(history, Model(volatility="implied", implied=("A=IV",)), Job())


def test_a_new_quote_is_a_new_history_for_the_cache():
    assert history_of(CHANGES, IV=np.full(701, 0.2)).digest != history_of(CHANGES, IV=np.full(701, 0.3)).digest


def test_weekday_and_month_patterns_are_recovered():
    dates = pd.DatetimeIndex(history_of(NOISE).dates[1:])
    changes = NOISE * np.where(dates.day_of_week == 0, 1.5, 1) * np.where(dates.month == 1, 1.6, 1)
    got = filtered(changes, "ewma", seasons=("weekday", "month"))
    levels = got.volatility.parameters(0)
    assert levels["monday"] / levels["thursday"] == approx(1.5, rel=0.08)
    assert levels["january"] / levels["july"] == approx(1.6, rel=0.1)
    assert "sunday" not in levels
    assert got.residuals(len(changes)).values[dates.day_of_week == 0].std() == approx(1, abs=0.08)


def test_a_pattern_that_is_only_chance_is_mostly_dropped():
    levels = filtered(NOISE[:1000], "constant", seasons=("month",)).volatility.parameters(0)
    assert list(levels.values()) == approx([1] * 12, abs=0.06)


def test_a_market_that_trades_all_week_has_seven_days():
    dates = np.datetime64("2020-01-05") + np.arange(2101)  # From a Sunday to a Sunday.
    changes = NOISE[:2100] * np.tile([1, 1, 1, 1, 1, 0.5, 0.5], 300)
    history = prepare_history(market_of({"A": levels_from(changes)}, dates), ["A"])
    deviations = Filtered.fit(history, Model(volatility="constant", seasons=("weekday",)), Job()).deviations[:, 0]
    assert deviations[-3:] == approx([0.005, 0.005, 0.01], rel=0.12)


def test_a_window_too_short_for_months_says_so():
    assert "every month twice" in filtered(CHANGES, "ewma", 250, seasons=("month",)).volatility.findings[0].message
