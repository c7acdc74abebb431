"""Every command and study, each imported only when it is wanted."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from engine.analyses.method import Analysis, Study

ANALYSES = {
    "fit": "Fit volatility and the shape of the tails",
    "correlate": "Compare raw and transformed correlations",
    "var": "Value at risk, expected shortfall and what contributes to them",
    "stress": "Profit and loss under scenarios",
    "backtest": "Rolling forecasts against what happened",
    "validate": "Test another system's daily P&L and VaR",
}
_HOMES = {
    "fit": "distributions.fit",
    "correlate": "correlation.correlate",
    "var": "simulation.var",
    "stress": "stress.scenarios",
    "backtest": "backtest.carried_back",
    "validate": "backtest.validate",
}
# Each is a folder whose `studies` module lists its own.
TOPICS = (
    "data",
    "distributions",
    "volatility",
    "correlation",
    "portfolio",
    "simulation",
    "stress",
    "backtest",
    "papers",
)


def analysis(name: str) -> Analysis[Any, Any]:
    return import_module(f"engine.analyses.{_HOMES[name]}").ANALYSIS


def studies(topic: str) -> tuple[Study, ...]:
    return import_module(f"engine.analyses.{topic}.studies").STUDIES


def all_studies() -> Iterator[Study]:
    """Imports one topic at a time, so finding a study seldom imports them all."""
    for topic in TOPICS:
        yield from studies(topic)
