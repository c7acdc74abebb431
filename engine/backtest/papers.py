"""The backtests of Venkataraman (1997, Tables 4 and 5) and of Milwidsky and Maré (2010, Table 5), on any market."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar

import numpy as np
from scipy.special import chdtrc

from engine.backtest.basel import YEAR
from engine.backtest.checks.frequency import kupiec_statistic
from engine.backtest.panel import STAKE, chosen_factors, roll_weights
from engine.backtest.record import Record
from engine.backtest.request import BacktestRequest, Judging, Period, Rolling
from engine.backtest.run import roll
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import SettingGroup, parse_confidence, setting
from engine.market.history import prepare_history
from engine.models.model import Model
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.presets import ModelSet, overridden

USUAL_FACTORS = 8
QUARTER = 63


@dataclass(frozen=True)
class ViolationTerms(Period):
    scope: ClassVar[str] = "violations"

    factor: tuple[str, ...] = setting(
        (), "A series to hold.", label="Factors", repeat=True, series=True, blank="the first eight"
    )
    portfolios: int = setting(30, "Random long portfolios, with weights that sum to one.", low=0, high=200)
    confidence: float = setting(0.975, "Of each side.", parse=parse_confidence, low=0.6, expert=True)
    refit: int = setting(21, "Days between estimations. The paper's is 1.", low=1, expert=True)
    book_seed: int = setting(1, "The same seed gives the same portfolios.", low=0, expert=True)


@dataclass(frozen=True)
class Violations:
    """Moves beyond the VaR in either direction. Sizes are the whole move, as a share of the position."""

    count: int
    rate: float
    kupiec: float
    p_value: float
    average_size: float | None
    expected_size: float  # The average size times the rate.

    @classmethod
    def of(cls, record: Record, stake: float) -> "Violations":
        assert record.distributions is not None
        sizes = np.abs(record.pnl[record.hits | (record.pnl > record.distributions.gains)]) / stake
        count, total = len(sizes), float(sizes.sum())
        statistic = float(kupiec_statistic(record.days, count, 2 * record.share))
        average = total / count if count else None
        return cls(count, count / record.days, statistic, float(chdtrc(1, statistic)), average, total / record.days)


@dataclass(frozen=True, eq=False)
class ViolationStudy:
    request: BacktestRequest
    first: Record
    singles: dict[str, list[Violations]]  # By factor, then by model.
    portfolios: list[list[Violations]]
    findings: tuple[Finding, ...]


def violation_study(desk: Desk, terms: ViolationTerms, job: Job) -> ViolationStudy:
    factors = chosen_factors(desk, terms.factor, USUAL_FACTORS)
    drawn = np.random.default_rng(terms.book_seed).random((terms.portfolios, len(factors)))
    weights = np.vstack([np.eye(len(factors)), drawn / drawn.sum(axis=1, keepdims=True)])
    rolling = Rolling(confidence=(terms.confidence,), from_=terms.from_, to=terms.to, refit=terms.refit)
    request = _request([overridden(name, {}) for name in ("delta-normal", "mixture-bayes")], rolling)
    rolled = roll_weights(desk, factors, weights, request, job)
    found = [[Violations.of(record, STAKE) for record in records] for records in rolled.records]
    singles = dict(zip(factors, found, strict=False))
    return ViolationStudy(request, rolled.records[0][0], singles, found[len(factors) :], rolled.findings)


@dataclass(frozen=True)
class PositionTerms(SettingGroup):
    scope: ClassVar[str] = "rolling_positions"

    factor: str | None = setting(None, "The series to hold.", series=True, blank="the first series")
    days: int = setting(YEAR, "How many days to test.", low=1)
    to: date | None = setting(None, "The last of them.", blank="latest")
    confidence: float = setting(0.99, "The level of the VaR.", parse=parse_confidence, expert=True)
    term: float = setting(1.0, "Of the options, in years. They are at the money.", low=0.01, high=30, expert=True)
    volatility: float | None = setting(
        None, "Of the options, such as 20%.", low=0.001, high=3, blank="EWMA, day by day", expert=True
    )


@dataclass(frozen=True, eq=False)
class PositionStudy:
    request: BacktestRequest
    factor: str
    records: dict[str, tuple[Record, ...]]  # By position: under the normal, then under Student's t.
    findings: tuple[Finding, ...]


def position_study(desk: Desk, terms: PositionTerms, job: Job) -> PositionStudy:
    (factor,) = chosen_factors(desk, [terms.factor] if terms.factor else [], 1)
    option = {"value": STAKE, "strike": "ATM", "expiry": f"{terms.term:g}y", "volatility": terms.volatility or ""}
    positions: dict[str, dict[str, object]] = {
        "Long": {"value": STAKE},
        "Short": {"value": -STAKE},
        "Long call": {"type": "call", **option},
        "Long put": {"type": "put", **option},
    }
    books = [Portfolio.of([{"id": name, "factor": factor, **cells}]) for name, cells in positions.items()]
    first = prepare_history(desk.market, [factor], terms.to).dates[-terms.days :][0].item()
    fat = overridden("student-t", {})
    thin = overridden("normal", {"volatility": fat.volatility, "window": fat.window})
    request = _request([thin, fat], Rolling(confidence=(terms.confidence,), from_=first, refit=QUARTER))
    request = replace(request, valuation=Valuation(as_of=terms.to))
    rolled = roll(desk, books, request, job)
    return PositionStudy(request, factor, dict(zip(positions, rolled.records, strict=True)), rolled.findings)


def excess_sum(record: Record) -> float:
    return float(record.excess[record.hits].sum())


def shared_excess(record: Record, rivals: Sequence[Record]) -> float | None:
    """The average on the days when all the models fail. Over its own days, many narrow misses would flatter a model."""
    shared = np.all([rival.hits for rival in rivals], axis=0)
    return float(record.excess[shared].mean()) if shared.any() else None


def _request(models: Sequence[Model], rolling: Rolling) -> BacktestRequest:
    assert rolling.refit is not None
    chosen = ModelSet(tuple(model.name for model in models), tuple(models))
    return BacktestRequest(Valuation(), chosen, rolling, (rolling.refit,) * len(models), Judging())
