"""What the record stores. These fields are the file format: none is renamed, and a new one needs a default."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from engine.core.findings import Acceptance, Finding
from engine.core.fits import Fits
from engine.core.settings import Options
from engine.files.source import Source
from engine.project.store import StoredInputs

# The normal scores at which a day's forecast distribution is kept.
QUANTILE_SCORES = tuple(tenths / 10 for tenths in range(-40, 41))


@dataclass(frozen=True)
class SetUp:
    """The official settings as typed, and as requests with every default resolved, so that no release moves them."""

    options: Options
    risk: Mapping[str, Any]
    stress: Mapping[str, Any]


@dataclass(frozen=True)
class Tail:
    """VaR and ES over the official horizon, and over the one day that the next P&L covers."""

    var: float
    es: float
    one_day_var: float
    one_day_es: float


@dataclass(frozen=True)
class Result(Tail):
    model: str
    confidence: float


@dataclass(frozen=True)
class BookRisk(Tail):
    """As a run of that book alone, with the books under it, reports it."""

    book: str
    value: float


@dataclass(frozen=True)
class LimitUse:
    limit: str  # As it is typed, with its terms.
    name: str
    book: str
    base: str | None
    amount: float
    used: float
    utilisation: float
    breached: bool


@dataclass(frozen=True)
class Forecast:
    """Made at a close, for the days after it."""

    base: str | None
    horizon: int
    value: float
    results: tuple[Result, ...]  # The first is the official figure, and the one that books are measured by.
    books: tuple[BookRisk, ...]
    limits: tuple[LimitUse, ...]
    details: str  # The part that holds its `ForecastDetails`.
    edition: int

    @property
    def official(self) -> Result:
        return self.results[0]


@dataclass(frozen=True)
class Scenario:
    scenario: str
    pnl: float


@dataclass(frozen=True)
class ForecastDetails:
    # For each row of the day's book; None where it was left out.
    values: tuple[float | None, ...]
    var_parts: tuple[float | None, ...]
    quantiles: tuple[float, ...]  # Of the next day's P&L under the first model, at `QUANTILE_SCORES`.
    stress: tuple[Scenario, ...]
    findings: tuple[Finding, ...]  # Those of the delivery too.
    versions: Mapping[str, str]
    fits: Fits = field(default_factory=dict)


@dataclass(frozen=True)
class BookPnl:
    book: str
    pnl: float


@dataclass(frozen=True)
class Outcome:
    """What the previous closed day's positions made, in that day's base currency."""

    follows: int  # The entry of that day.
    trading_days: int
    pnl: float
    books: tuple[BookPnl, ...]
    details: str  # The part that holds its `OutcomeDetails`.
    edition: int


@dataclass(frozen=True)
class OutcomeDetails:
    """Both splits add up to the P&L."""

    by_position: tuple[float | None, ...]  # For each row of the previous day's book.
    factors: tuple[str, ...]
    by_factor: tuple[float, ...]
    sigmas: tuple[float | None, ...]  # Each factor's move, in the daily standard deviations of the evening before.
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class Day:
    date: date
    rebuilt: bool  # Computed afterwards, and not reported at the time.
    set_up: int  # Its entry.
    options: Options  # The settings that belong to a day, such as a valuation date that was asked for.
    inputs: StoredInputs
    accepted: tuple[Acceptance, ...]
    forecast: Forecast
    outcome: Outcome | None


@dataclass(frozen=True)
class Alert:
    kind: str  # "exception", "actual-exception" or "breach".
    subject: str  # The limit that is breached.
    amount: float  # The loss, or what is used of the limit.
    threshold: float


@dataclass(frozen=True)
class Remark:
    date: date
    comment: str = ""
    signs_off: tuple[Alert, ...] = ()  # As they stood. One that an amendment changes is open again.


@dataclass(frozen=True)
class Actual:
    date: date
    pnl: float | None = None
    net_assets: float | None = None


@dataclass(frozen=True)
class Entry:
    """It holds one of its last four fields."""

    number: int
    previous: str | None  # The SHA-256 of the entry before it.
    recorded_at: str
    by: str = ""
    reason: str = ""  # Why it replaces something.
    source: Source | None = None  # The file of actuals.
    set_up: SetUp | None = None
    day: Day | None = None
    remark: Remark | None = None
    actuals: tuple[Actual, ...] = field(default=())
