"""A day's P&L where the prices of earlier days have changed since they were closed, and what that does to those."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from engine.core.errors import InputError
from engine.core.findings import CAUTION_EFFECT, Code, Finding
from engine.core.job import Job
from engine.core.wording import in_full, listed
from engine.market.gaps import carried_forward
from engine.market.market import Market
from engine.project.patches import values_on
from engine.project.project import Inputs
from engine.project.record.entries import Outcome, OutcomeDetails
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.pnl import measure_pnl
from engine.project.record.reopening import held_book, inputs_of, requests_of
from engine.project.record.unmoved import share_of_var
from engine.project.rescaling import changed_closes, on_scale_of, with_closes_of
from engine.risk.prepare import priced_book

MOST_REMEASURED = 4  # Closed days, of those whose moves have changed most.
RECENT_BOOKS = 20  # A series counts if one of so many closed days held it.
LEAST_CHANGE = 1e-4  # In a day's move, as a share of the level. Less is the rounding of an adjusted history.

CLOSE_CORRECTED = Code(
    "close-corrected",
    "serious",
    "A price of the previous close has been corrected or filled in, and the difference is in no day's P&L.",
    graded=True,
)
PNL_RESTATED = Code(
    "pnl-restated", "serious", "On the prices as they now stand, a closed day would have another P&L.", graded=True
)


def pnl_since(
    record: DailyRecord, before: ClosedDay, inputs: Inputs, day: date, job: Job, again: bool = False
) -> tuple[Outcome, OutcomeDetails]:
    """What the positions of `before` made by `day`, whose inputs these are.

    The move starts from the later word on the close of `before`. That is its own if the P&L is measured `again`
    because it was amended, and otherwise that of `inputs`.
    """
    then, now = inputs_of(before).desk(cache=job.cache).market, inputs.desk(cache=job.cache).market
    sold = set(before.portfolio.cells("factor")) - set(inputs.portfolio.cells("factor"))
    outcome, details = _measured(record, before, now, day, job, again, sold)
    if again or not before.before:
        return outcome, details
    findings = _corrected_close(record, before, then, on_scale_of(then, now, before.date), job.part(1, 1))
    return outcome, replace(details, findings=(*details.findings, *findings))


def _measured(
    record: DailyRecord, before: ClosedDay, now: Market, day: date, job: Job, again: bool, sold: set[str]
) -> tuple[Outcome, OutcomeDetails]:
    desk, valuation = inputs_of(before).desk(cache=job.cache), requests_of(record, before)[0].valuation
    held, now = held_book(record, before, job.part(0, 0.5)), on_scale_of(desk.market, now, before.date)
    if again:
        now = with_closes_of(desk.market, now, before.date)
    elif not changed_closes(desk.market, now, before.date).keys().isdisjoint(held.history.sources):
        # As an amendment would price it. An option's own price may not fit the new close, and then the old one serves.
        with suppress(InputError):
            corrected = replace(desk, market=with_closes_of(now, desk.market, before.date))
            held = priced_book(corrected, replace(valuation, as_of=before.date), job.part(0.5, 0.5))
    return measure_pnl(before, held, valuation.ageing, now, day, sold, job)


def _pnl_on(record: DailyRecord, day: ClosedDay, market: Market, job: Job, again: bool = False) -> float:
    assert day.before
    return _measured(record, day.before, market, day.date, job, again, set())[0].pnl


def _corrected_close(record: DailyRecord, day: ClosedDay, then: Market, now: Market, job: Job) -> Iterator[Finding]:
    assert day.before and day.pnl is not None
    if not (changed := changed_closes(then, now, day.date)):
        return
    if not (names := [name for name in held_book(record, day.before, job).history.sources if name in changed]):
        return
    pnl = _pnl_on(record, day, with_closes_of(now, then, day.date), job, day.is_remeasured)
    was, becomes = changed[names[0]]
    blank = np.isnan(values_on(then, np.array([day.date], "datetime64[D]"), names[:1])).all()
    old = f"with no price for {names[0]}" if blank else f"with {names[0]} at {was:.8g}"
    others = f" So too {listed(names[1:])}." if names[1:] else ""
    lost = f"{'gain' if pnl > day.pnl else 'loss'} of {in_full(abs(pnl - day.pnl), day.before.forecast.base)}"
    text = (
        f"A {lost} is in no day's P&L: {_otherwise(day, pnl)}. That day was closed {old}, and the prices now give "
        f"{becomes:.8g}.{others} {_cure(day)}"
    )
    yield _weighed(CLOSE_CORRECTED(text, names), day, pnl)


def restated_days(record: DailyRecord, now: Market, job: Job) -> Iterator[Finding]:
    """Closed days whose moves differ in `now`, apart from a change to the last close itself."""
    last = record.days[-1]
    then = inputs_of(last).desk(cache=job.cache).market
    if then is now or not (days := [day for day in record.days if day.before]):
        return
    now = with_closes_of(then, on_scale_of(then, now, last.date), last.date)
    if np.array_equal(then.values, values_on(now, then.dates, then.names), equal_nan=True):
        return
    held = {name for day in record.days[-RECENT_BOOKS:] for name in day.portfolio.cells("factor")}
    held |= set(held_book(record, last, job).history.sources)
    names = [name for name in then.names if name in held and name in now.names]
    dates = then.dates[then.dates <= np.datetime64(last.date)]
    if not names:
        return
    old, new = (carried_forward(own, ~np.isnan(own)) for own in (values_on(m, dates, names) for m in (then, now)))
    with np.errstate(all="ignore"):
        ratios = (new / old)[np.searchsorted(dates, np.array([d.date for d in record.days], "datetime64[D]"))]
        sizes = np.nan_to_num(np.abs(ratios[1:] / ratios[:-1] - 1), posinf=1.0)
    for place in sorted(np.argsort(-sizes.max(axis=1), kind="stable")[:MOST_REMEASURED].tolist()):
        day, own = days[place], [name for name, size in zip(names, sizes[place], strict=True) if size > LEAST_CHANGE]
        # A series that has left the prices would seem to have made nothing.
        if own and day.before and set(held_book(record, day.before, job).history.sources) <= set(now.names):
            pnl = _pnl_on(record, day, now, job)
            text = f"{listed(own)}: with the prices as they now stand, {_otherwise(day, pnl)}. {_cure(day)}"
            if ((finding := _weighed(PNL_RESTATED(text, own), day, pnl)).effect or 0.0) >= CAUTION_EFFECT:
                yield finding


def _otherwise(day: ClosedDay, pnl: float) -> str:
    assert day.before and day.pnl is not None
    base = day.before.forecast.base
    verdict = f", and {'no' if day.exception else 'an'} exception" * _decides(day, pnl)
    return f"the P&L of {day.date} would be {in_full(pnl, base)}, not {in_full(day.pnl, base)}{verdict}"


def _cure(day: ClosedDay) -> str:
    return f"Amend that day first (--as-of {day.date} --amend REASON)."


def _decides(day: ClosedDay, pnl: float) -> bool:
    return (-pnl > (day.previous_var or 0.0)) != day.exception


def _weighed(finding: Finding, day: ClosedDay, pnl: float) -> Finding:
    amount = abs(pnl - (day.pnl or 0.0))
    weighed = replace(finding, amount=amount).weighed(share_of_var(amount, day.previous_var or 0.0))
    return replace(weighed, severity="serious") if _decides(day, pnl) else weighed


def day_to_amend(record: DailyRecord, findings: Sequence[Finding]) -> date | None:
    """The earliest of those whose amendment would cure one of the findings."""
    own = [f.message for f in findings if f.code in (CLOSE_CORRECTED.name, PNL_RESTATED.name) and f.severity != "note"]
    return next((day.date for day in record.days if any(_cure(day) in message for message in own)), None)
