"""The six analyses as functions. pandas and the engine load on the first call, so that the program starts quickly."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from engine.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from engine.project.running import Performed
    from fractile._results import Backtest, Correlation, Fit, Risk, Stress, Validation

Table: TypeAlias = "pd.DataFrame | pd.Series | str | PathLike[str]"
Market: TypeAlias = "Table | Sequence[Table] | None"
Day: TypeAlias = date | str | None


def value_at_risk(market: Market = None, portfolio: Table | None = None, **settings: Any) -> Risk:
    """VaR, ES and each position's part of them.

    `market` is a dated frame of levels, a path, or a list of either; `portfolio` has a row for each position.
    Keywords are the flags of `fractile var`, such as `model="mixture-copula"`, `confidence=0.975`, `horizon=10`.
    """
    from fractile._results import Risk

    return Risk(_run("var", settings, market=market, portfolio=portfolio))


def backtest(
    market: Market = None, portfolio: Table | None = None, *, start: Day = None, end: Day = None, **settings: Any
) -> Backtest:
    """Today's book carried back, against each day's forecast. Keywords are the flags of `fractile backtest`."""
    from fractile._results import Backtest

    return Backtest(_run("backtest", settings, market=market, portfolio=portfolio, from_=start, to=end))


def stress(market: Market = None, portfolio: Table | None = None, **settings: Any) -> Stress:
    """P&L under scenarios, such as `shock="EURUSD=-10%"`. Keywords are the flags of `fractile stress`."""
    from fractile._results import Stress

    return Stress(_run("stress", settings, market=market, portfolio=portfolio))


def fit(market: Market = None, *, start: Day = None, end: Day = None, **settings: Any) -> Fit:
    """Each series' volatility and the shape of its tails. Keywords are the flags of `fractile fit`."""
    from fractile._results import Fit

    return Fit(_run("fit", settings, market=market, from_=start, to=end))


def correlate(market: Market = None, *, start: Day = None, end: Day = None, **settings: Any) -> Correlation:
    """Correlations of raw and of transformed changes. Keywords are the flags of `fractile correlate`."""
    from fractile._results import Correlation

    return Correlation(_run("correlate", settings, market=market, from_=start, to=end))


def validate(ledger: Table | None = None, *, start: Day = None, end: Day = None, **settings: Any) -> Validation:
    """Tests another system's daily P&L and VaR. Keywords are the flags of `fractile validate`."""
    from fractile._results import Validation

    return Validation(_run("validate", settings, ledger=ledger, from_=start, to=end))


def _run(command: str, settings: dict[str, Any], **named: Any) -> Performed:
    from engine.project.keywords import run_keywords

    given = {name: value for name, value in named.items() if value is not None}
    if given.keys() & settings.keys():
        raise InputError("start and end are other names for from_ and to. Give each date once.")
    return run_keywords(command, {**given, **settings}).performed
