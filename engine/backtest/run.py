"""A backtest from start to finish: its days, each model's forecasts, and what caused the exceptions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from engine.backtest.causes import Cause, causes
from engine.backtest.checks.battery import Judged, judge_all
from engine.backtest.league import League, league
from engine.backtest.record import Record
from engine.backtest.request import BacktestRequest, Rolling
from engine.backtest.rolling import Holder
from engine.backtest.tracking import track
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import counted, percent
from engine.market.history import ENOUGH_CHANGES, WINDOW_NOT_FILLED, History
from engine.models.model import Model
from engine.portfolio.book import Book
from engine.portfolio.table import Portfolio
from engine.risk.along_paths import backtest_findings, expiry_findings
from engine.risk.checks.case import Case
from engine.risk.checks.registry import checked
from engine.risk.desk import Desk
from engine.risk.measures import fewest_scenarios
from engine.risk.prepare import history_findings, open_book
from engine.risk.run import by_model, scaling_findings, uses_paths

MODELS_IN_A_LEAGUE = 3  # With fewer, a backtest spares the seconds that loading the bootstrap takes.

BACKTEST_START_MOVED = Code(
    "backtest-start-moved", "caution", "A backtest starts later than was asked, for want of earlier history."
)


@dataclass(frozen=True, eq=False)
class Rolled:
    holders: tuple[Holder, ...]
    days: range
    records: tuple[tuple[Record, ...], ...]  # By book; then by model and, within it, by confidence level.
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class BacktestResult:
    book: Book
    judged: tuple[Judged, ...]
    causes: Mapping[date, Cause]
    league: League | None  # At the first confidence level.
    findings: tuple[Finding, ...]


def run_backtest(desk: Desk, request: BacktestRequest, job: Job) -> BacktestResult:
    rolled = roll(desk, [desk.portfolio], request, job.part(0, 0.9))
    (holder,), (records,) = rolled.holders, rolled.records
    judged = judge_all(records, request.judging, job.part(0.9, 0.94))
    failed = np.asarray(rolled.days)[np.any([record.hits for record in records], axis=0)]
    found = causes(holder, failed.tolist(), job.part(0.94, 0.98))
    firsts = judged[:: len(request.rolling.confidence)]
    table = league(firsts, request.judging, job.part(0.98, 1)) if len(firsts) >= MODELS_IN_A_LEAGUE else None
    return BacktestResult(holder.book, judged, found, table, rolled.findings)


def roll(desk: Desk, portfolios: Sequence[Portfolio], request: BacktestRequest, job: Job) -> Rolled:
    """Forecasts for portfolios on the same factors, all on the same days."""
    rolling, models, valuation = request.rolling, request.models.models, request.valuation
    books = [open_book(replace(desk, portfolio=p), valuation, job.part(0, 0.01)) for p in portfolios]
    holders = tuple(Holder(book, rolling, valuation.ageing) for book in books)
    history = books[0].history
    days, day_findings = backtest_days(history, rolling)
    for model in models:
        _check_first_window(history, model, rolling, days)
    own_findings = [list(_model_findings(holders[0], model, days)) for model in models]
    inputs = desk.market.digest, tuple(p.digest for p in portfolios), valuation, rolling
    tracks = []
    for index, (model, refit) in enumerate(zip(models, request.refits, strict=True)):
        part = _named(job.part(0.01, 1).step(index, len(models)), model.name)
        make = partial(track, holders, model, refit, days, part)
        tracks.append(job.cache.get("forecasts", (inputs, model, refit), make, keep=16))
        own_findings[index] += tracks[-1].findings
    first_used = max(0, days[0] - max(model.window or ENOUGH_CHANGES for model in models))
    findings = (
        *day_findings,
        *dict.fromkeys(text for book in books for text in book.findings),
        *request.models.findings,
        *by_model(list(zip(models, own_findings, strict=True))),
    )
    records = tuple(tuple(r for tracked in tracks for r in tracked.records[book]) for book in range(len(books)))
    used = range(first_used, days[-1] + rolling.horizon + 1)
    case = Case("backtest", desk, valuation, books[0], job.part(1, 1), used, models, rolling.horizon)
    return Rolled(holders, days, records, checked(case, *findings))


def backtest_days(history: History, rolling: Rolling) -> tuple[range, list[Finding]]:
    """The days at whose close a forecast is made. Periods of several days do not overlap."""
    dates, horizon = history.dates, rolling.horizon
    if history.today < ENOUGH_CHANGES + horizon:
        raise InputError(
            f"There is too little history for a backtest: {counted(history.today, 'daily change')} up to "
            f"{history.as_of}. The first forecast needs {ENOUGH_CHANGES} before it. Import a longer history."
        )
    wanted = int(np.searchsorted(dates, np.datetime64(rolling.from_))) - 1 if rolling.from_ else ENOUGH_CHANGES
    last = int(np.searchsorted(dates, np.datetime64(rolling.to or history.as_of), "right")) - 1
    days = range(max(wanted, ENOUGH_CHANGES), last - horizon + 1, horizon)
    earliest = dates[ENOUGH_CHANGES + 1]
    if not days:
        raise InputError(
            f"There is nothing to test from {rolling.from_ or earliest} to {rolling.to or history.as_of}. Choose "
            f"dates (--from, --to) that cover {counted(horizon, 'trading day')} or more between {earliest} and "
            f"{history.as_of}.",
            option="backtest.from" if rolling.from_ else "backtest.to",
        )
    moved = BACKTEST_START_MOVED(
        f"The backtest starts on {earliest}, not {rolling.from_}: a forecast needs {ENOUGH_CHANGES} earlier changes."
    )
    return days, [moved] if wanted < ENOUGH_CHANGES else []


def _check_first_window(history: History, model: Model, rolling: Rolling, days: range) -> None:
    """A far tail needs more past days than the first forecasts have, and a later start is then the cure."""
    confidence = max(rolling.confidence)
    needed = fewest_scenarios(confidence)
    from_past_days = model.method == "historical" and not uses_paths(model, rolling)
    if from_past_days and days[0] < needed <= min(model.window or needed, days[-1]):
        raise InputError(
            f"At {percent(confidence)}, {model.name} needs {needed:,} earlier changes. Start the backtest on "
            f"{history.dates[needed + 1]} or later (--from), or use a lower confidence.",
            option="backtest.from",
        )


def _model_findings(holder: Holder, model: Model, days: range) -> Iterator[Finding]:
    book, history, rolling = holder.book, holder.book.history, holder.rolling
    yield from history_findings(history, model)
    if model.window and days[0] < model.window <= history.today:
        yield WINDOW_NOT_FILLED(
            f"Forecasts before {history.dates[model.window]} have fewer than the window's {model.window:,} days."
        )
    yield from scaling_findings(book, model, rolling, holder.ageing)
    if rolling.horizon == 1 or uses_paths(model, rolling):
        yield from expiry_findings(book, rolling.horizon, holder.years(rolling.horizon))
        yield from backtest_findings(book, rolling.horizon)


def _named(job: Job, model: str) -> Job:
    return replace(job, progress=lambda fraction, stage, interim=None: job.progress(fraction, f"{stage}: {model}"))
