"""A day's limits, books and largest positions as bars. Each opens its row of the risk table."""

from functools import partial

from engine.core.wording import money
from engine.project.record.journal import ClosedDay
from engine.project.record.limit_terms import measured_as
from engine.project.record.overview import largest_parts
from engine.risk.attribution.parts import BOOK, POSITION, Part
from gui.session import Session
from gui.today.cards import Gauge
from gui.today.concerns import limit_row, show_in_table

MOST = 3
MOST_PARTS = 5
MOST_BOOKS = 8


def of_limits(session: Session, day: ClosedDay) -> list[Gauge]:
    return [
        Gauge(
            f"{use.name}, {use.book}" if use.book else use.name,
            f"{'Breached: ' * use.breached}{use.utilisation:.1%} of {money(use.amount, use.base)}"
            f"{measured_as(day, use)}",
            use.utilisation,
            use.breached,
            partial(show_in_table, session, limit_row(use)),
        )
        for use in sorted(day.forecast.limits, key=lambda use: (not use.breached, -use.utilisation))[:MOST]
    ]


def of_parts(session: Session, day: ClosedDay) -> list[Gauge]:
    var, base = day.forecast.official.var, day.forecast.base
    return [
        Gauge(
            name,
            f"{money(part, base)}, or {part / var:.0%}",
            part / var,
            open=partial(show_in_table, session, Part(POSITION, name)),
        )
        for name, part in (largest_parts(day, MOST_PARTS) if var > 0 else [])
    ]


def of_books(session: Session, day: ClosedDay) -> list[Gauge]:
    books = sorted((each for each in day.forecast.books if each.var > 0), key=lambda each: -each.var)[:MOST_BOOKS]
    return [
        Gauge(
            each.book,
            money(each.var, day.forecast.base),
            each.var / books[0].var,
            open=partial(show_in_table, session, Part(BOOK, each.book)),
        )
        for each in books
    ]
