"""Everything that a computation may read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from engine.market.market import Market
from engine.market.risk_table import RiskTable
from engine.portfolio.table import Portfolio

if TYPE_CHECKING:  # The models bring SciPy, which the window's first page does without.
    from engine.models.model import Model


@dataclass(frozen=True)
class SourceStamp:
    role: str  # "market", "portfolio", "ledger" or "risk table".
    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class PreviousClose:
    """A closed day's positions, each one's part of its VaR, and the terms of that VaR."""

    date: date
    portfolio: Portfolio
    var_parts: tuple[float, ...]
    model: "Model"
    confidence: float
    horizon: int
    base: str | None


@dataclass(frozen=True, eq=False)
class Desk:
    market: Market = field(default_factory=Market)  # Joined, with remedies applied and noted.
    portfolio: Portfolio = field(default_factory=Portfolio)
    # Another system's daily figures, with the file's own signs and NaN for a blank. Its series are "pnl" (actual),
    # "hypothetical", "theoretical", "var" and "es"; a header that names a confidence gives "var 0.975" and so on.
    ledger: Market | None = None
    risk_table: RiskTable | None = None
    sources: tuple[SourceStamp, ...] = ()
    comments: Mapping[str, str] = field(default_factory=dict)  # On backtest exceptions, by ISO date.
    official: Mapping[str, str] | None = None  # The settings of the official set-up, for studies. None: there is none.
    closed_before: Callable[[date], PreviousClose | None] = field(default=lambda day: None)  # For studies alone.
