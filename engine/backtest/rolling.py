"""Forecasts made day after day from the past alone, by the same model code as a run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from engine.backtest.request import Rolling
from engine.core.arrays import Floats
from engine.core.cache import Cache
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.progress import Pause
from engine.market.axis import ChangeAxis
from engine.market.changes import change_between
from engine.market.history import ENOUGH_CHANGES
from engine.models.model import Model
from engine.models.scenarios import Drawing, ScenarioModel
from engine.portfolio.book import Book, ageing_years
from engine.portfolio.revaluation.base import Revaluer
from engine.portfolio.revaluation.registry import revaluer
from engine.portfolio.route import Route
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.along_paths import along
from engine.risk.measures import Outcome, Sample, check_count
from engine.risk.methods import ANALYTIC_METHODS
from engine.risk.run import uses_paths
from engine.risk.simulate import GRID_REPLACED

CELLS_AT_ONCE = 1 << 17  # Factors × scenarios, of as many days as fit.
DAYS_ON_A_GRID = 63
DAYS_BETWEEN_CHECKS = 21
CHECKED_SCENARIOS = 20
GRID_TOLERANCE = 2e-4  # Of the loss.


@dataclass(frozen=True, eq=False)
class Holder:
    """Today's book as it is held on each day of a backtest."""

    book: Book
    rolling: Rolling
    ageing: bool
    _revaluers: Cache = field(default_factory=Cache)

    @cached_property
    def unchanging(self) -> bool:
        return self.rolling.hold == "exposure" and self.book.timeless

    def on(self, day: int) -> Book:
        return self.book if self.unchanging else self.book.carried_to(day, self.rolling.hold == "exposure")

    def greeks(self, day: int) -> Sensitivities:
        return self._standing_greeks if self.unchanging else Sensitivities(self.on(day))

    @cached_property
    def _standing_greeks(self) -> Sensitivities:
        """Bumps are sized by volatility, and even that must not come from the future."""
        return Sensitivities(replace(self.book, day=ENOUGH_CHANGES))

    def years(self, horizon: int) -> float:
        return ageing_years(horizon, self.book.history) if self.ageing else 0.0

    def route(self, day: int, horizon: int) -> Route:
        """The past has only closes, so forecasts too watch barriers at the closes alone."""
        key = None if self.unchanging else day, horizon
        return self._revaluers.get("route", key, lambda: Route(self.on(day), horizon, self.years(horizon)), keep=2)

    def revaluer(self, way: str, day: int, horizon: int, pause: Pause) -> Revaluer:
        """An unchanging book keeps one for a quarter, laid out by the volatility at the quarter's start."""
        if self.unchanging:
            day -= (day - ENOUGH_CHANGES) % DAYS_ON_A_GRID
        route = self.route(day, horizon)
        share = horizon / self.book.history.days_in_year
        axis = route.axis(ChangeAxis(self.book.yearly_volatilities[day] * math.sqrt(share)))
        return self._revaluers.get(
            way, (day, horizon), lambda: revaluer(way, route.book, axis, self.years(horizon), pause), keep=2
        )

    def happened(self, days: Sequence[int]) -> tuple[Book, Floats]:
        """The book along its route, and what the market did from each of some days on which it is the same."""
        history, starts, route = self.book.history, np.asarray(days), self.route(days[0], self.rolling.horizon)
        totals = (
            change_between(history.levels[starts], history.levels[starts + elapsed], history.kinds).T
            for elapsed in range(1, route.horizon + 1)
        )
        return route.book, route.rows(totals)

    def pnl(self, days: Sequence[int], pause: Pause) -> Floats:
        years, parts = self.years(self.rolling.horizon), []
        for group in [days] if self.unchanging else [[day] for day in days]:
            book, changes = self.happened(group)
            parts.append(revaluer("full", book, ChangeAxis(np.ones(len(changes))), years, pause).pnl(changes, pause))
        return np.concatenate(parts)


def forecasts(
    holder: Holder, model: Model, fitted: Any, days: range, job: Job
) -> Iterator[tuple[Outcome, Sequence[Finding]]]:
    """For each day, the forecast made at its close and the findings about it. Multiply by `scale`."""
    if model.method not in ANALYTIC_METHODS:
        yield from _simulated(holder, model, fitted, days, job)
        return
    for index, day in enumerate(days):
        job.progress(index / len(days), "Forecasting")
        outcome = fitted.outcome(day, holder.greeks(day), _drawing(holder.rolling, 1))
        yield outcome, outcome.findings


def scale(model: Model, rolling: Rolling) -> float:
    return 1.0 if uses_paths(model, rolling) else math.sqrt(rolling.horizon)


def _drawing(rolling: Rolling, horizon: int) -> Drawing:
    return Drawing(rolling.scenarios, rolling.seed, horizon, rolling.block_size)


def _simulated(
    holder: Holder, model: Model, fitted: ScenarioModel, days: range, job: Job
) -> Iterator[tuple[Sample, Sequence[Finding]]]:
    rolling = holder.rolling
    drawing = _drawing(rolling, rolling.horizon if uses_paths(model, rolling) else 1)
    findings = list(fitted.scenarios(days[0], drawing, holder.greeks(days[0])).findings)
    way = rolling.revaluation
    shared = DAYS_BETWEEN_CHECKS if holder.unchanging else 1
    for first in range(0, len(days), shared):
        pause = partial(job.progress, first / len(days), "Forecasting")
        group = days[first : first + shared]
        pricing_by = partial(holder.revaluer, day=group[0], horizon=drawing.horizon, pause=pause)
        pricing, unchecked = pricing_by(way), way == "grid" and first % DAYS_BETWEEN_CHECKS == 0
        for batch in _batches(holder, fitted, group, drawing, pause):
            changes = _side_by_side([own for own, _ in batch])
            pnl, count = pricing.pnl(changes, pause), batch[0][0].shape[1]
            if unchecked and _is_off(pnl[:count], changes, pricing_by("full"), pause):
                findings.append(
                    GRID_REPLACED("The pricing grid was off in a checked scenario, so exact prices were used.")
                )
                way, pricing = "full", pricing_by("full")
                pnl = pricing.pnl(changes, pause)
            unchecked = False
            for own, weights in batch:
                yield Sample(pnl[: own.shape[1]], weights, rolling.quantile), findings
                pnl, findings = pnl[own.shape[1] :], []


def _batches(
    holder: Holder, fitted: ScenarioModel, days: range, drawing: Drawing, pause: Pause
) -> Iterator[list[tuple[Floats, Floats | None]]]:
    """The scenarios of several days together, since pricing a few costs nearly as much as pricing many."""
    batch = []
    for day in days:
        pause()
        batch.append(_changes(holder, fitted, day, drawing, pause))
        check_count(batch[-1][0].shape[1], max(holder.rolling.confidence), "backtest.confidence")
        if day == days[-1] or len(batch) * batch[-1][0].size >= CELLS_AT_ONCE:
            yield batch
            batch = []


def _side_by_side(blocks: Sequence[Floats]) -> Floats:
    """Each factor's row is made contiguous, which past days' are not, since pricing reads row by row."""
    if len(blocks) == 1:
        return np.ascontiguousarray(blocks[0])
    return np.concatenate(blocks, axis=1, out=np.empty((len(blocks[0]), sum(block.shape[1] for block in blocks))))


def _is_off(pnl: Floats, changes: Floats, exact: Revaluer, pause: Pause) -> bool:
    worst = np.argsort(pnl)[:CHECKED_SCENARIOS]
    truth = exact.pnl(changes[:, worst], pause)
    return bool((np.abs(pnl[worst] - truth) > GRID_TOLERANCE * np.maximum(np.abs(truth), pnl.std())).any())


def _changes(
    holder: Holder, fitted: ScenarioModel, day: int, drawing: Drawing, pause: Pause
) -> tuple[Floats, Floats | None]:
    if drawing.horizon == 1:
        return fitted.next_changes(day, drawing, holder.greeks(day))
    paths = along(holder.route(day, drawing.horizon), fitted.scenarios(day, drawing, holder.greeks(day)), drawing.seed)
    return np.hstack([paths.draw(block, pause) for block in range(paths.blocks)]), None
