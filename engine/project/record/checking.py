"""Recomputes closed days from the inputs stored with them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from engine.core.cache import Cache
from engine.core.codec import plain
from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.core.findings import Finding, settled
from engine.core.job import Job
from engine.project.differences import RELATIVE_TOLERANCE, Pair, pairs
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.measuring import measure_risk
from engine.project.record.reopening import inputs_of, pnl_since, requests_of

SIGMA_STEP = 0.011  # They are stored to two decimals.
_NOT_FIGURES = ("details", "edition", "findings", "versions")


@dataclass(frozen=True, eq=False)
class DayCheck:
    day: ClosedDay
    superseded: bool
    compared: int = 0
    difference: Pair | None = None
    failure: str = ""
    new_findings: tuple[Finding, ...] = ()  # Serious ones that it did not record.
    corrections: tuple[str, ...] = ()  # Later ones that bear on it.

    @property
    def matches(self) -> bool:
        return self.compared > 0 and self.difference is None and not self.failure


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
    check = DayCheck(day, record.find(day.date) is not day)
    if fault := next(_order_faults(record, check), ""):
        return replace(check, failure=fault)

    def under(edition: int, job: Job) -> Job:
        return replace(job, cache=caches.setdefault(edition, Cache()))

    try:
        inputs = inputs_of(day)
        with as_in_edition(day.forecast.edition) as withheld:
            own = under(day.forecast.edition, job.part(0, 0.9))
            measured = measure_risk(inputs.desk(cache=own.cache), *requests_of(record, day), own)
        recorded = {"date": str(day.date), **_figures(day.forecast, day.details)}
        recomputed = {"date": str(measured.book.history.as_of), **_figures(measured.forecast, measured.details)}
        findings = measured.details.findings
        if day.outcome and day.before:
            with as_in_edition(day.outcome.edition):
                outcome = pnl_since(record, day.before, inputs, day.date, under(day.outcome.edition, job.part(0.9, 1)))
            recorded["outcome"], recomputed["outcome"] = _figures(day.outcome, day.outcome_details), _figures(*outcome)
            findings += outcome[1].findings
    except InputError as error:
        return replace(check, failure=str(error))
    except (ArithmeticError, LookupError, ValueError, TypeError, MemoryError) as fault:
        return replace(check, failure=f"What it records cannot be computed ({type(fault).__name__}: {fault}).")
    compared = list(pairs(recorded, recomputed))
    scale = abs(measured.forecast.official.one_day_var)
    codes = {finding.code for finding in day.findings if finding.severity == "serious"}
    return replace(
        check,
        compared=len(compared),
        difference=next((pair for pair in compared if not _agrees(pair, scale)), None),
        new_findings=tuple(f for f in settled(findings, day.day.accepted) if f.stands and f.code not in codes),
        corrections=tuple(correction.name for correction in withheld),
    )


def _order_faults(record: DailyRecord, check: DayCheck) -> Iterator[str]:
    day = check.day
    earlier = record.entries[: day.entry.number - 1]
    if not day.entry.reason and any(entry.day and entry.day.date >= day.date for entry in earlier):
        yield "It changes what was closed, and gives no reason."
    if any(not entry.reason for entry in record.set_ups[1:] if entry.number == day.day.set_up):
        yield "Its set-up replaces another, and gives no reason."
    if not check.superseded and day.before is not record.before(day.date):
        yield "Its P&L is not that of the previous closed day."


def _figures(summary: object, details: object) -> dict[str, Any]:
    return {key: value for key, value in (plain(summary) | plain(details)).items() if key not in _NOT_FIGURES}


def _agrees(pair: Pair, var: float) -> bool:
    """A part of a total may be the small difference of large sums, so it is held to the size of the VaR."""
    if pair.agrees or not (type(pair.recorded) is type(pair.recomputed) is float):
        return pair.agrees
    gap = abs(pair.recorded - pair.recomputed)
    if pair.place.startswith("outcome.sigmas"):
        return gap <= SIGMA_STEP
    return pair.place.endswith("]") and gap <= RELATIVE_TOLERANCE * var
