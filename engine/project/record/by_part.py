"""What the record says of one row of the risk table."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from engine.analyses.columns import DATE_AXIS, money_axis, money_column
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.wording import counted, money
from engine.documents.document import Block, Chart, Column, Curve, Document, Section, Table, Text
from engine.portfolio.identity import counterparts
from engine.portfolio.table import Portfolio
from engine.project.record.journal import NO_DAYS, ClosedDay, DailyRecord
from engine.project.record.set_up import requests_for
from engine.risk.attribution.parts import BOOK, POSITION, Part
from engine.risk.desk import PreviousClose

MOST_DAYS = 250


def previous_close(record: DailyRecord, today: date) -> PreviousClose | None:
    if (day := record.before(today)) is None:
        return None
    request, _ = requests_for(record.set_up(day.day.set_up), day.day.options, day.portfolio)
    parts = tuple(part or 0.0 for part in day.details.var_parts)
    return PreviousClose(day.date, day.portfolio, parts, request.models.models[0], *day.terms)


def part_history(record: DailyRecord, today: Portfolio, part: Part, job: Job) -> Document:
    """As each day was reported, back to the last change of confidence, horizon or currency."""
    if not record.days:
        raise InputError(NO_DAYS)
    rows = list(_days(record, today, part, job))
    base, (latest, _, contribution, *_) = record.days[-1].forecast.base, rows[0]
    columns = [
        Column("Date", "date"),
        money_column("Value", base),
        Column("Contribution", "money", "Its part of that day's VaR."),
        Column("VaR alone", "money", "Recorded for books, and for all positions."),
        Column("P&L", "money", "What its positions of the previous closed day made."),
    ]
    dates = np.array([row[0] for row in rows], "datetime64[D]")[::-1]
    _, parts, alone, pnl = np.array([row[1:] for row in rows], float)[::-1].T
    curves = [Curve("P&L", dates, pnl, "bars", "data"), Curve("Contribution", dates, parts, "line", "caution")]
    curves += [Curve("VaR alone", dates, alone, "dashed", "bad")] * bool(part and np.isfinite(alone).any())
    sentence = (
        f"At the close of {latest}, {part.title} made up {money(contribution or 0.0, base)} of the VaR. Over "
        f"{counted(len(rows), 'closed day')} that ran from {money(parts.min(), base)} to {money(parts.max(), base)}."
    )
    blocks: list[Block] = [
        Text(sentence),
        Chart(f"History of {part.title}", DATE_AXIS, money_axis("Amount", base), curves),
        Table("Closed days", columns, rows),
    ]
    return Document(f"History of {part.title}", [Section("Summary", blocks)])


def _days(
    record: DailyRecord, today: Portfolio, part: Part, job: Job
) -> Iterator[tuple[date, float, float, float | None, float | None]]:
    """The latest first."""
    days, known = record.days[::-1][:MOST_DAYS], {}
    followed = np.flatnonzero(part.rows_of(today)).tolist()

    def places(day: ClosedDay) -> list[int]:
        if (key := day.day.inputs.portfolio.part) not in known:
            if part.by == POSITION:
                found = counterparts(day.portfolio, today)
                known[key] = [old for place in followed if (old := found[place]) is not None]
            else:
                known[key] = np.flatnonzero(part.rows_of(day.portfolio)).tolist()
        return known[key]

    def total(amounts: tuple[float | None, ...], day: ClosedDay) -> float:
        return sum((amounts[place] or 0.0 for place in places(day)), 0.0)

    for done, day in enumerate(days):
        if day.terms != days[0].terms:
            return
        job.progress(done / len(days), "Reading the closed days")
        books = (own.var for own in day.forecast.books if part.by == BOOK and own.book == part.name)
        made = day.outcome_details if day.before and day.before.forecast.base == day.forecast.base else None
        yield (
            day.date,
            total(day.details.values, day),
            total(day.details.var_parts, day),
            next(books, None) if part else day.forecast.official.var,
            total(made.by_position, day.before) if made and day.before else None,
        )
