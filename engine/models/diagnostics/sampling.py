"""The standardised changes of chosen series between two dates: each on its own history, or all on a common one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar

import numpy as np

from engine.core.arrays import Days, Flags, Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.settings import SettingGroup, setting
from engine.core.wording import counted, listed
from engine.market.gaps import LONGEST_FILL, usable_start
from engine.market.history import ENOUGH_CHANGES, FEWEST_CHANGES, SHORT_HISTORY, History, prepare_history
from engine.market.market import Market
from engine.market.quality import fault_findings
from engine.models.model import Model
from engine.models.residuals import MOVES_CAPPED, Filtered, Residuals, degenerate_findings

SERIES_LEFT_OUT = Code("series-left-out", "caution", "A series has too little usable history for this analysis.")


@dataclass(frozen=True)
class Sampling(SettingGroup):
    scope: ClassVar[str] = "fit"

    factor: tuple[str, ...] = setting((), "A series to use.", label="Factors", repeat=True, series=True, blank="all")
    from_: date | None = setting(None, "The first day used. Volatility warms up on earlier data.", blank="earliest")
    to: date | None = setting(None, "The last day used.", blank="latest")
    changes: str | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """One column of a window."""

    residuals: Residuals
    column: int

    @property
    def name(self) -> str:
        return self.residuals.names[self.column]

    @property
    def kind(self) -> str:
        return str(self.residuals.filtered.history.kinds[self.column])

    @property
    def moving(self) -> bool:
        return bool(self.residuals.moving[self.column])

    @property
    def dates(self) -> Days:
        return self.residuals.dates

    @property
    def changes(self) -> Floats:
        return self.residuals.changes[:, self.column]

    @property
    def values(self) -> Floats:
        """In units of volatility, capped as in a run."""
        return self.residuals.values[:, self.column]

    @property
    def uncapped(self) -> Floats:
        return self.residuals.uncapped[:, self.column]


@dataclass(frozen=True, eq=False)
class Samples:
    series: tuple[Series, ...]
    findings: tuple[Finding, ...]

    @property
    def moving(self) -> list[Series]:
        if moving := [series for series in self.series if series.moving]:
            return moving
        raise InputError(f"{listed(s.name for s in self.series)}: no change on any day, so there is no shape to study.")


def separate_samples(market: Market, sampling: Sampling, model: Model, job: Job) -> Samples:
    """A series that cannot be used is named, and the rest go on."""
    key = market.digest, sampling, model
    return job.cache.get("separate samples", key, lambda: _separate_samples(market, sampling, model, job))


def _separate_samples(market: Market, sampling: Sampling, model: Model, job: Job) -> Samples:
    names = _chosen(market, sampling)
    # Series with values on the same dates have the same usable history, and are quicker filtered together.
    alike = defaultdict(list)
    for name, present in zip(names, _present(market, names, sampling).T, strict=True):
        alike[present.tobytes()].append(name)
    waiting, found, findings, failures = list(alike.values()), dict[str, Series](), list[Finding](), list[Finding]()
    while waiting:
        group, done = waiting.pop(0), len(found) + len(failures)
        part = job.part(done / len(names), (done + len(group)) / len(names))
        try:
            residuals, notes = _window(market, group, sampling, model, part)
        except InputError as error:
            if len(group) > 1:
                waiting += [[name] for name in group]
            elif len(names) == 1 or (error.option or "").startswith("model."):
                raise
            else:
                failures.append(SERIES_LEFT_OUT(f"{group[0]} is left out. {error}", group))
        else:
            found |= {name: Series(residuals, column) for column, name in enumerate(group)}
            findings += notes
    if not found:
        raise InputError("\n".join(["No series can be fitted.", *(each.message for each in failures[:5])]))
    series = tuple(found[name] for name in names if name in found)
    return Samples(series, (*failures, *dict.fromkeys(findings), *_doubts(market, series)))


def _doubts(market: Market, series: Sequence[Series]) -> list[Finding]:
    """What looks wrong in the data, and what the cap cut short."""
    windows = {one.residuals for one in series}
    first, last = min(window.dates[0] for window in windows), max(window.dates[-1] for window in windows)
    caps = [text for window in windows for text in window.cap_findings()]
    if len(caps) > 1:
        counts = {one.name: int((one.values != one.uncapped).sum()) for one in series}
        names = listed((f"{name} ({counted(count, 'day')})" for name, count in counts.items() if count), 12)
        cap = series[0].residuals.filtered.terms.cap
        caps = [
            MOVES_CAPPED(
                f"Moves beyond {cap:g} standard deviations count as that in {names}. Fit one alone to see the dates.",
                filter(counts.get, counts),
            )
        ]
    return [*caps, *fault_findings(market, [one.name for one in series], first.item(), last.item())]


def common_sample(market: Market, sampling: Sampling, model: Model, job: Job) -> tuple[Residuals, tuple[Finding, ...]]:
    """Unless the series were named, those that share too little history with the rest are left out."""

    def make() -> tuple[Residuals, tuple[Finding, ...]]:
        names = _chosen(market, sampling)
        kept = names if sampling.factor else _overlapping(market, names, sampling)
        residuals, findings = _window(market, kept, sampling, model, job)
        if left_out := [name for name in names if name not in kept]:
            why = f"Left out for too little history in common with the others: {listed(left_out, 12)}."
            findings.insert(
                0, SERIES_LEFT_OUT(f"{why} Choose the factors (--factor) or other dates (--to) to see them.", left_out)
            )
        return residuals, (*findings, *_doubts(market, [Series(residuals, place) for place in range(len(kept))]))

    return job.cache.get("common sample", (market.digest, sampling, model), make)


def _chosen(market: Market, sampling: Sampling) -> list[str]:
    if not market.series:
        raise InputError("There is no history to fit. Import one (--market), or use the demo (--demo).")
    if sampling.from_ and sampling.to and sampling.from_ > sampling.to:
        raise InputError(f"The first day, {sampling.from_}, is after the last, {sampling.to}.", option="fit.from")
    return list(dict.fromkeys(market.proper_names(sampling.factor, "fit.factor"))) or list(market.names)


def _present(market: Market, names: Sequence[str], sampling: Sampling) -> Flags:
    present = ~np.isnan(market.values[:, [market.column(name) for name in names]])
    return present & (market.dates <= np.datetime64(sampling.to))[:, None] if sampling.to else present


def _overlapping(market: Market, names: list[str], sampling: Sampling) -> list[str]:
    """The series that run, for a year if they can, up to the last day on which at least half as many do as ever did."""
    present = _present(market, names, sampling)
    counts = present.sum(axis=1) * (market.dates >= np.datetime64(sampling.from_ or date.min))
    if not counts.any():
        return names
    rows = np.flatnonzero(counts >= max(min(2, counts.max()), counts.max() / 2))
    used = np.flatnonzero(present[: rows[-1] + 1].any(axis=1))
    dates, present = market.dates[used], present[used]
    lengths = {
        name: len(dates) - usable_start(dates, present[:, [column]], [name]).row
        for column, name in enumerate(names)
        if present[-LONGEST_FILL - 1 :, column].any()
    }
    needed = min(ENOUGH_CHANGES + 1, sorted(lengths.values())[-2:][0])
    return [name for name, length in lengths.items() if length >= needed]


def _window(
    market: Market, names: Sequence[str], sampling: Sampling, model: Model, job: Job
) -> tuple[Residuals, list[Finding]]:
    job.progress(0.0, "Aligning history")
    shared = market.dates[_present(market, names, sampling).all(axis=1)]
    history = prepare_history(market, names, shared[-1].item() if len(shared) else sampling.to, sampling.changes)
    days = _days_fitted(history, sampling)
    residuals = Filtered.fit(history, replace(model, window=days), job).residuals(history.today)
    findings = [
        *history.findings,
        *degenerate_findings(history, days),
        *residuals.filtered.volatility.findings,
    ]
    if days < ENOUGH_CHANGES:
        findings.append(
            SHORT_HISTORY(
                f"{listed(names)}: only {days} daily changes. With under {ENOUGH_CHANGES}, fits are unreliable.",
                names,
                severity="caution",
            )
        )
    return residuals, findings


def _days_fitted(history: History, sampling: Sampling) -> int:
    days = int((history.dates[1:] >= np.datetime64(sampling.from_ or date.min)).sum())
    if days < FEWEST_CHANGES:
        since = f" from {sampling.from_} on" if sampling.from_ else ""
        cause = f" {history.start.reason}." if history.start.reason else ""
        raise InputError(
            f"The usable history of {listed(history.names)} ends on {history.as_of} and has "
            f"{counted(days, 'daily change')}{since}, where {FEWEST_CHANGES} are needed.{cause}",
            option="fit.from" if sampling.from_ else None,
        )
    return days
