"""A closed day's inputs, settings and priced book, got back from the record."""

from dataclasses import replace

from engine.core.codec import encode
from engine.core.job import Job
from engine.portfolio.book import Book
from engine.project.archive import Damaged
from engine.project.project import Inputs, RecordedRun
from engine.project.record.journal import ClosedDay, DailyRecord, damaged
from engine.project.record.set_up import requests_for
from engine.project.stored_inputs import inputs_in
from engine.risk.prepare import priced_book
from engine.risk.request import RiskRequest
from engine.risk.stress.request import StressRequest


def inputs_of(day: ClosedDay) -> Inputs:
    try:
        return inputs_in(day.store, day.day.inputs)
    except Damaged as fault:
        raise damaged(fault) from None


def requests_of(record: DailyRecord, day: ClosedDay) -> tuple[RiskRequest, StressRequest]:
    return requests_for(record.set_up(day.day.set_up), day.day.options, day.portfolio)


def held_book(record: DailyRecord, day: ClosedDay, job: Job) -> Book:
    return priced_book(inputs_of(day).desk(cache=job.cache), requests_of(record, day)[0].valuation, job)


def as_run(record: DailyRecord, day: ClosedDay) -> RecordedRun:
    """Its VaR as a run whose id is the date, for whatever works on runs. It has no limits."""
    request = requests_of(record, day)[0]
    request = replace(
        request, valuation=replace(request.valuation, as_of=day.date), limits=replace(request.limits, limit=())
    )
    forecast = day.forecast
    results = [
        {"model": r.model, "confidence": r.confidence, "horizon": forecast.horizon, "var": r.var, "es": r.es}
        for r in forecast.results
    ]
    figures = {"as_of": str(day.date), "base": forecast.base, "value": forecast.value, "results": results}
    figures["books"] = [{"name": book.book, "var": book.var, "es": book.es} for book in forecast.books]
    return RecordedRun(
        str(day.date),
        "var",
        day.entry.recorded_at,
        inputs_of(day),
        encode(request),
        figures,
        day.details.findings,
        day.details.versions,
        accepted=day.day.accepted,
        edition=forecast.edition,
    )
