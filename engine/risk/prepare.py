"""From a desk's inputs to a priced book and a fitted model, remembered while those inputs stand."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from engine.core.collector import collector_paused
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import SETTING_UNUSED
from engine.market.curves import WANTED_HISTORY
from engine.market.history import ENOUGH_CHANGES, History
from engine.models.model import Model
from engine.models.residuals import Filtered, degenerate_findings
from engine.portfolio.book import Book
from engine.portfolio.build import build_book, history_for
from engine.portfolio.grading import Scales, graded
from engine.portfolio.plan import plan_book
from engine.portfolio.position import Faults
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.methods import method_of
from engine.risk.without_history import TableHistory, book_on_table, model_on_table


def open_book(desk: Desk, valuation: Valuation, job: Job, only: Sequence[int] | None = None) -> Book:
    """The priced book, with enough history to estimate a model on. `only` are the places of some of its rows."""
    book = priced_book(desk, valuation, job, only)
    if not isinstance(book.history, TableHistory):
        book.history.check_window(None)
    return book


def priced_book(desk: Desk, valuation: Valuation, job: Job, only: Sequence[int] | None = None) -> Book:
    """Prices the portfolio on the valuation date, or names every position that cannot be priced."""
    key = desk.market.digest, desk.portfolio.digest, desk.risk_table, valuation, only and tuple(only)
    return job.cache.get("book", key, lambda: _priced_book(desk, valuation, job, only))


@collector_paused()
def _priced_book(desk: Desk, valuation: Valuation, job: Job, only: Sequence[int] | None) -> Book:
    if desk.risk_table and not desk.market.series:
        return book_on_table(desk.risk_table, desk.portfolio, valuation, only)
    if not desk.market.series:
        raise InputError("There is no market data. Import a history of prices (--market), or use the demo (--demo).")
    faults = Faults(desk.portfolio)
    reading = partial(job.progress, 0.0, "Reading positions")
    plan = plan_book(desk.portfolio, desk.market, valuation, faults, reading, only=only)
    faults.stop_if_any()
    if not plan.factors:
        raise InputError("Nothing in the book moves with the market. Add a position, or choose another base currency.")
    job.progress(0.3, "Aligning history")
    history = history_for(plan, desk.market, valuation, job.cache)
    if not history.today:
        history.check_window(None)
    book = build_book(plan, history, valuation, faults, partial(job.progress, 0.6, "Pricing positions"))
    faults.stop_if_any()
    unused = [
        SETTING_UNUSED("The risk table is not used, because there is a history. Remove that to run on the table.")
    ]
    findings = (*book.findings, *history.findings, *(unused if desk.risk_table else ()))
    return replace(
        book, findings=graded(findings, book, scales=Scales(book, partial(job.progress, 0.9, "Weighing findings")))
    )


def first_day_used(history: History, models: Sequence[Model]) -> int:
    """A model with no window forgets old data as fast as its volatility does."""
    return max(0, history.today - max(model.window or 2 * ENOUGH_CHANGES for model in models))


def history_findings(history: History, model: Model) -> tuple[Finding, ...]:
    if isinstance(history, TableHistory):
        return ()
    # A lean takes a long window where there is one, and asks no more of a late series than the default model does.
    needed = min(model.window, WANTED_HISTORY) if model.window and model.lean else None
    return (*history.check_window(model.window, needed), *degenerate_findings(history, model.window))


def fit_model(history: History, model: Model, job: Job, pool: Sequence[str] | None = None) -> Any:
    """A `ScenarioModel` or an `AnalyticModel`, as `model.method` says. `pool` limits pooled fits to some factors."""

    def fit() -> Any:
        if isinstance(history, TableHistory):
            return model_on_table(history, model)
        filtered = Filtered.fit(history, model, job.part(0, 0.6))
        residuals = filtered.residuals(history.today, None if pool is None else np.isin(history.names, pool))
        return method_of(model).fit(residuals, model, job.part(0.6, 1))

    return job.cache.get("model", (history.digest, model, pool and tuple(pool)), fit, keep=16)
