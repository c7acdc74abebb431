"""Takes one model through the days of a backtest, estimating it afresh every so often."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.backtest.record import TAIL_MIDDLES, Distributions, Record
from engine.backtest.rolling import Holder, forecasts, scale
from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.progress import Pause
from engine.core.wording import counted
from engine.market.history import History
from engine.models.model import Model
from engine.models.residuals import Filtered
from engine.risk.measures import tail_share
from engine.risk.methods import ANALYTIC_METHODS, method_of

HEAVY_DAY = 50_000  # Factors × scenarios. Below it the time goes in Python, where a second thread only hinders.
_TELLING_LETTERS = 32

Notes = list[tuple[int, Finding]]  # Each with the day of its forecast.


@dataclass(frozen=True, eq=False)
class Tracked:
    records: tuple[tuple[Record, ...], ...]  # By book, then by confidence level.
    findings: tuple[Finding, ...]


def track(holders: Sequence[Holder], model: Model, refit: int, days: range, job: Job) -> Tracked:
    """The books share a history, and so share each estimation."""
    _keep_freed_memory()
    history, rolling = holders[0].book.history, holders[0].rolling
    realised = np.array([holder.pnl(days, partial(job.progress, 0.0, "Pricing the past")) for holder in holders])
    first = Filtered.fit(history.until(days[0]), model, job.part(0, 0.01))
    if not first.volatility.estimated:
        first = first.through(history.until(days[-1]))
    per_fit = math.ceil(refit / days.step)
    stretches = [slice(start, start + per_fit) for start in range(0, len(days), per_fit)]

    def work(stretch: slice, job: Job) -> tuple[Floats, Notes]:
        own, filtered = days[stretch], first
        if first.volatility.estimated:
            filtered = Filtered.fit(history.until(own[0]), model, job.part(0, 0.3)) if stretch.start else first
            filtered = filtered.through(history.until(own[-1]))
        return _stretch(holders, model, filtered, own, realised[:, stretch], job.part(0.3, 1))

    def work_on_a_thread(stretch: slice, pause: Pause) -> tuple[Floats, Notes]:
        return work(stretch, replace(job, progress=lambda fraction, stage, interim=None: pause(), workers=1))

    job = job.part(0.01, 1)
    if job.workers > 1 and len(stretches) >= 4 and _is_heavy(holders[0], model):
        done = list(job.map(work_on_a_thread, stretches, "Forecasting"))
    else:
        done = [work(stretch, job.step(index, len(stretches))) for index, stretch in enumerate(stretches)]
    kept = np.concatenate([figures for figures, _ in done], axis=1)
    dates = history.dates[np.asarray(days) + rolling.horizon]
    records = tuple(
        tuple(
            Record(model.name, c, dates, pnl, -own[:, 0], own[:, 1], _distributions(own))
            for c, own in zip(rolling.confidence, figures.swapaxes(0, 1), strict=True)
        )
        for pnl, figures in zip(realised, kept, strict=True)
    )
    return Tracked(records, tuple(merged([note for _, notes in done for note in notes], history)))


def _stretch(
    holders: Sequence[Holder], model: Model, filtered: Filtered, days: range, realised: Floats, job: Job
) -> tuple[Floats, Notes]:
    """Books × days × levels × (−VaR, ES, probability, deviation, gain, the tail's quantiles), from one estimation."""
    rolling = holders[0].rolling
    fitted = method_of(model).fit(filtered.residuals(days[0]), model, job.part(0, 0.1))
    notes = [(days[0], text) for text in fitted.findings]
    shares = np.array([[a, 1 - a, *(a * TAIL_MIDDLES)] for a in map(tail_share, rolling.confidence)])
    by = scale(model, rolling)
    kept = np.empty((len(holders), len(days), len(shares), shares.shape[1] + 3))
    quantile_columns = np.r_[0, 4 : kept.shape[-1]]
    for book, holder in enumerate(holders):
        made = forecasts(holder, model, fitted, days, job.part(0.1, 1).step(book, len(holders)))
        for day, row, pnl, (outcome, findings) in zip(days, kept[book], realised[book], made, strict=True):
            row[:, quantile_columns] = outcome.quantiles(shares.ravel()).reshape(shares.shape) * by
            row[:, 1] = [outcome.es(confidence) * by for confidence in rolling.confidence]
            row[:, 2:4] = outcome.probability_below(pnl / by), outcome.deviation * by
            notes += [(day, text) for text in findings]
    return kept, notes


def _keep_freed_memory() -> None:
    """Once glibc has freed one large block, it reuses each day's arrays instead of having them paged in anew."""
    np.empty(3 << 20)


def _distributions(kept: Floats) -> Distributions:
    return Distributions(kept[:, 2], kept[:, 3], kept[:, 4], -kept[:, 5:])


def _is_heavy(holder: Holder, model: Model) -> bool:
    history, rolling = holder.book.history, holder.rolling
    past_days = model.method == "historical" and rolling.horizon == 1
    scenarios = (model.window or history.today) if past_days else rolling.scenarios
    return model.method not in ANALYTIC_METHODS and scenarios * len(history.names) >= HEAVY_DAY


def merged(notes: Notes, history: History) -> Iterator[Finding]:
    """One finding for all those that differ only in their series, dates and numbers."""
    names = "|".join(map(re.escape, sorted(history.names, key=len, reverse=True)))
    particulars = re.compile(rf"(?<!\w)(?:{names}|and|more)(?!\w)|[^a-z]")
    kinds = {text: particulars.sub("", text)[:_TELLING_LETTERS] for text in {each.message for _, each in notes}}
    alike: dict[str, dict[int, Finding]] = {}
    for day, finding in sorted(notes, key=lambda note: note[0]):
        alike.setdefault(kinds[finding.message], {})[day] = finding
    for by_day in alike.values():
        first, last, latest = history.dates[min(by_day)], history.dates[max(by_day)], by_day[max(by_day)]
        earlier = f"; {counted(len(by_day) - 1, 'similar finding')} earlier, from {first}" if len(by_day) > 1 else ""
        # A doubt about some days' forecasts is not one about the whole backtest.
        yield replace(latest, message=f"{latest.message} (Forecast of {last}{earlier}.)", doubt=None)
