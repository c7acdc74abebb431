"""Recomputes closed days from the inputs stored with them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from engine.core.cache import Cache
from engine.core.codec import plain
from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.core.findings import Finding, gravest_first, settled
from engine.core.job import Job
from engine.project.confirming import Confirmation, Recorded, Stated, confirm
from engine.project.differences import RELATIVE_TOLERANCE, Pair
from engine.project.record import deliveries
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.measuring import measure_risk
from engine.project.record.reopening import inputs_of, requests_of
from engine.project.record.restating import pnl_since

SIGMA_STEP = 0.011  # They are stored to two decimals.
_NOT_FIGURES = ("details", "edition", "findings", "fits", "versions")


@dataclass(frozen=True, eq=False)
class DayCheck:
    day: ClosedDay
    superseded: bool
    found: Confirmation
    corrections: tuple[str, ...] = ()  # Later ones that bear on it.

    @property
    def matches(self) -> bool:
        return self.found.matches


def check_days(record: DailyRecord, dates: Sequence[date] | None, job: Job) -> list[DayCheck]:
    """Every version of these days, or of all."""
    wanted = {record.on(day).date for day in dates or ()}
    days = [day for day in record.versions.values() if dates is None or day.date in wanted]
    # Nothing is taken from the caller's cache, and what one edition prices is no use to another.
    caches: dict[int, Cache] = {}
    checks = [_check(record, day, caches, job.step(index, len(days))) for index, day in enumerate(days)]
    return sorted(checks, key=lambda check: check.day.date)


def _check(record: DailyRecord, day: ClosedDay, caches: dict[int, Cache], job: Job) -> DayCheck:
    job.progress(0, f"Recomputing {day.date}")
    superseded = record.find(day.date) is not day
    if fault := next(_order_faults(record, day, superseded), ""):
        return DayCheck(day, superseded, Confirmation(failure=fault))
    withheld: dict[str, None] = {}

    def under(edition: int, job: Job) -> Job:
        # A fit in the cache would stand in for the day's own.
        return replace(job, cache=Cache() if day.details.fits else caches.setdefault(edition, Cache()))

    def again(job: Job) -> Stated:
        inputs, first = inputs_of(day), _first_version(day)
        with as_in_edition(day.forecast.edition) as asked:
            own = under(day.forecast.edition, job.part(0, 0.9))
            desk = inputs.desk(cache=own.cache)
            measured = measure_risk(desk, *requests_of(record, day), own)
            earlier = None if first.day.rebuilt else first.replaced or first.before
            findings = list(deliveries.of_a_day(record, desk, measured, first.before, earlier, own.part(1, 1)))
        withheld.update(dict.fromkeys(correction.name for correction in asked))
        figures = {"date": str(measured.book.history.as_of), **_figures(measured.forecast, measured.details)}
        stated = settled(findings, day.day.accepted)
        if day.outcome and day.before:
            with as_in_edition(day.outcome.edition):
                last = own if day.outcome.edition == day.forecast.edition else under(day.outcome.edition, job)
                made, split = pnl_since(record, day.before, inputs, day.date, last.part(1, 1), day.is_remeasured)
            figures["outcome"] = _figures(made, split)
            missed = deliveries.missed_days(day.before, day.date, made, inputs)
            stated += _as_accepted(settled([*split.findings, *missed], day.day.accepted), day, first)
        return Stated(figures, gravest_first(stated))

    try:
        details = day.details
        figures = {"date": str(day.date), **_figures(day.forecast, details)}
        figures |= {"outcome": _figures(day.outcome, day.outcome_details)} if day.outcome else {}
    except InputError as error:
        return DayCheck(day, superseded, Confirmation(failure=str(error)))
    recorded = Recorded(figures, day.findings, details.fits, day.forecast.edition, details.versions.get("fractile"))
    found = confirm(recorded, again, job, partial(_close, abs(day.forecast.official.one_day_var)))
    return DayCheck(day, superseded, found, tuple(withheld))


def _first_version(day: ClosedDay) -> ClosedDay:
    """The one that made its forecast. A later one may only have had its P&L measured again."""
    while day.replaced and day.is_remeasured:
        day = day.replaced
    return day


def _as_accepted(findings: Sequence[Finding], day: ClosedDay, first: ClosedDay) -> tuple[Finding, ...]:
    """What was accepted when a P&L was measured again is written on its findings alone."""
    reasons = {finding.message: finding.accepted for finding in day.findings} if day is not first else {}
    return tuple(replace(finding, accepted=reasons.get(finding.message, finding.accepted)) for finding in findings)


def _order_faults(record: DailyRecord, day: ClosedDay, superseded: bool) -> Iterator[str]:
    earlier = record.entries[: day.entry.number - 1]
    if not day.entry.reason and any(entry.day and entry.day.date >= day.date for entry in earlier):
        yield "It changes what was closed, and gives no reason."
    if any(not entry.reason for entry in record.set_ups[1:] if entry.number == day.day.set_up):
        yield "Its set-up replaces another, and gives no reason."
    if not superseded and not day.follows(record.before(day.date)):
        yield "Its P&L is not that of the previous closed day."


def _figures(summary: object, details: object) -> dict[str, Any]:
    return {key: value for key, value in (plain(summary) | plain(details)).items() if key not in _NOT_FIGURES}


def _close(var: float, pair: Pair) -> bool:
    """Parts are stored rounded, and one may be the small difference of large sums, so it is held to the VaR's size."""
    margin = SIGMA_STEP if pair.place.startswith("outcome.sigmas") else RELATIVE_TOLERANCE * var
    return pair.of_kind(float) and pair.place.endswith("]") and pair.within(margin)
