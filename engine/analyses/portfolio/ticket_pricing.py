"""Prices an option strategy before it is traded."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Floats
from engine.core.choices import note_choice
from engine.core.errors import InputError
from engine.core.job import Job
from engine.portfolio.book import Book
from engine.portfolio.greeks import greeks
from engine.portfolio.instruments.option import Option
from engine.portfolio.profile import Profile, pnl_at, profile
from engine.portfolio.strategies import Leg, Ticket
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import open_book


@dataclass(frozen=True, eq=False)
class PricedTicket:
    legs: list[dict[str, str]]
    book: Book
    greeks: Floats
    today: Profile
    corners: Floats  # The profile's levels and the strikes, where the payoff bends.
    at_expiry: Floats


def price_ticket(desk: Desk, ticket: Ticket, valuation: Valuation, job: Job) -> PricedTicket:
    ticket = replace(ticket, factor=ticket.factor or next(iter(desk.market.names), ""))
    note_choice("ticket.factor", ticket.factor or "")
    probe = _priced(desk, [ticket.row(Leg("call", 1), ticket.strike)], valuation, job.part(0, 0.3))
    option, factor = probe.sleeves[0].pricer, int(probe.sleeves[0].inputs[0, 0])
    if not isinstance(option, Option):
        message = "Expiry (--expiry): an option that expires today has no risk to show. Give a later one."
        raise InputError(message, option=f"{Ticket.scope}.expiry")
    centre, term, level = option.strike.item(), option.term.item(), probe.input_quotes.levels[factor]
    legs = ticket.rows(centre)
    book = _priced(desk, legs, valuation, job.part(0.3, 0.6))
    pause = partial(job.progress, 0.6, "Pricing the ticket")
    table = greeks(book, pause)
    spread = (option.volatility_at(probe.sleeves[0].levels) * np.sqrt(term)).item() * (1 if option.normal else level)
    today = profile(
        book, factor, abs(centre - level) + max(2.5 * spread, 2.5 * ticket.width * abs(centre), 1e-6), pause
    )
    corners = np.union1d(today.levels, [float(leg["strike"]) for leg in legs if "strike" in leg])
    return PricedTicket(legs, book, table, today, corners, pnl_at(book, factor, corners, term, pause))


def _priced(desk: Desk, rows: list[dict[str, str]], valuation: Valuation, job: Job) -> Book:
    """A fault in a cell is put beside the field of the ticket that filled it."""
    try:
        return open_book(replace(desk, portfolio=Portfolio.of(rows)), valuation, job)
    except InputError as error:
        for problem in error.problems:
            for field in Ticket.settings():
                if field.name == problem.column:
                    cause = problem.message.partition(f", {problem.column}: ")[2]
                    raise InputError(f"{field.title} ({field.flag}): {cause}", option=field.key) from None
        raise
