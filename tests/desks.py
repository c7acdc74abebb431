"""Small invented markets and books for the tests."""

import numpy as np

from engine.core.job import Job
from engine.market.market import Market, SeriesInfo
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from engine.risk.request import RiskRequest
from engine.risk.run import run_risk


def weekdays(count, start="2010-01-04"):
    return np.busday_offset(start, np.arange(count))


def market_of(levels, dates=None):
    values = np.column_stack(list(levels.values())).astype(float)
    return Market(weekdays(len(values)) if dates is None else dates, tuple(map(SeriesInfo, levels)), values)


def levels_from(changes):
    return 100 * np.exp(np.r_[0, np.cumsum(changes)])


def fat_tailed_changes(days=1200, factors=3, seed=0):
    """Correlated Student-t changes of about 1% a day, whose volatility wanders."""
    rng = np.random.default_rng(seed)
    volatility = 0.008 * np.exp(0.4 * np.sin(np.arange(days) / 60))[:, None]
    return volatility * (0.6 * rng.standard_t(5, (days, 1)) + 0.8 * rng.standard_t(5, (days, factors)))


def desk_of(changes, positions):
    """The factors are named A, B, C and so on."""
    levels = {chr(ord("A") + column): levels_from(series) for column, series in enumerate(changes.T)}
    return Desk(market_of(levels), Portfolio.of(positions))


def spots(*values):
    return [{"factor": chr(ord("A") + column), "value": value} for column, value in enumerate(values)]


def options_for(groups, flags):
    """From settings named as on the command line. A list gives a flag several times."""
    keys = {setting.name: setting.key for group in groups for setting in group.settings()}
    return {keys[flag]: "\n".join(text) if isinstance(text, list) else str(text) for flag, text in flags.items()}


def risk(desk, job=None, **flags):
    return run_risk(desk, RiskRequest.read(options_for(RiskRequest.__annotations__.values(), flags)), job or Job())


def estimate(desk, job=None, **flags):
    return risk(desk, job, **flags).runs[0].estimates[0]


CHANGES = fat_tailed_changes()
PUT = {"type": "put", "factor": "A", "quantity": 1000, "strike": 100, "expiry": "365d", "volatility": 0.2, "rate": 0.05}


def ending_at(level, changes):
    levels = levels_from(changes)
    return level * levels / levels[-1]


def desk_at_100(*positions, **further):
    """A, B and C have `CHANGES` and end at 100."""
    levels = {name: ending_at(100, changes) for name, changes in zip("ABC", CHANGES.T, strict=True)}
    return Desk(market_of(levels | further), Portfolio.of(positions))


def flat_curve(rate=4.0):
    """Par yields that wander, mostly together, and all end at `rate`."""
    moves = 0.05 * np.random.default_rng(3).standard_normal((len(CHANGES) + 1, 4))
    walks = (moves[:, :1] + 0.2 * moves[:, 1:]).cumsum(axis=0) / 3
    return dict(zip(("UST 2Y", "UST 5Y", "UST 10Y"), (rate + walks - walks[-1]).T, strict=True))


def covariance(days=250):
    return CHANGES[-days:].T @ CHANGES[-days:] / days


def mixed_desk():
    """One of each instrument, in two currencies."""
    positions = [
        {"factor": "A", "value": 1e5, "currency": "EUR", "book": "Equity/Cash", "trader": "X"},
        {"type": "cash", "quantity": 5e4, "currency": "USD", "book": "Cash"},
        {**PUT, "currency": "USD", "style": "american", "book": "Equity/Options"},
        {**PUT, "currency": "USD", "barrier": 80, "barrier_type": "down-out", "book": "Equity/Options"},
        {**PUT, "currency": "EUR", "factor": "B", "volatility": "VIX", "quantity": -800, "book": "Equity/Options"},
        {
            "type": "bond",
            "factor": "UST",
            "quantity": 1e6,
            "expiry": "7y",
            "coupon": "5%",
            "currency": "USD",
            "book": "Rates",
        },
        {"type": "swap", "factor": "UST", "quantity": -1e6, "expiry": "4y", "currency": "EUR", "book": "Rates"},
        {"type": "sensitivity", "factor": "B", "factor2": "C", "gamma": 30, "currency": "USD", "trader": "Y"},
    ]
    further = {
        "EURUSD": ending_at(1.25, CHANGES[::-1, 0] / 2),
        "VIX": ending_at(20, -2 * CHANGES[:, 1] + CHANGES[::-1, 2]),
    }
    return desk_at_100(*positions, **further, **flat_curve())


def said(findings):
    return " ".join(finding.message for finding in findings)
