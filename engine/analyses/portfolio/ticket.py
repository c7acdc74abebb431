"""The option ticket: a strategy's legs, price, Greeks and payoff, before it is traded."""

from dataclasses import replace

import numpy as np

from engine.analyses.basis import book_facts
from engine.analyses.method import Study
from engine.analyses.portfolio.profile import profit_chart
from engine.analyses.portfolio.ticket_pricing import price_ticket
from engine.analyses.portfolio.values import FIGURE_COLUMNS, position_figures, position_table
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import money
from engine.documents.document import Block, Curve, Document, Fact, Facts, Section, Text
from engine.portfolio.greeks import AMOUNTS
from engine.portfolio.instruments.option import VOLATILITY_ASSUMED
from engine.portfolio.strategies import Ticket
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation, ticket = replace(Valuation.read(options), exclude=()), Ticket.read(options)
    priced = price_ticket(desk, ticket, valuation, job)
    book, table, today, legs = priced.book, priced.greeks, priced.today, priced.legs
    curves = [
        Curve("At expiry", priced.corners, priced.at_expiry),
        Curve("Today", today.levels, today.pnl, "dashed"),
    ]
    totals = np.nansum(table[:, : len(AMOUNTS)], axis=0).tolist()
    columns = [FIGURE_COLUMNS[name] for name in AMOUNTS]
    facts = [Fact(column.title, total, "money", column.help) for column, total in zip(columns, totals, strict=True)]
    verb = "costs" if totals[0] >= 0 else "brings in"
    blocks: list[Block] = [
        Text(f"This {ticket.strategy} on {today.factor} {verb} {money(abs(totals[0]), book.base)}.", "headline"),
        Facts("All legs together", facts),
        profit_chart(today, book, curves),
        position_table("Legs", book, table, ("type", "quantity", "strike")),
    ]
    figures = position_figures(book, table) | {"legs": [{k: cell for k, cell in leg.items() if cell} for leg in legs]}
    # A volatility from history is the ticket's stated default, and no fault in the user's data.
    findings = [replace(f, severity="caution") if f.code == VOLATILITY_ASSUMED.name else f for f in book.findings]
    return Document("Option ticket", [Section("Summary", blocks)], findings, [book_facts(book, valuation)], figures)


TICKET = Study(
    "ticket",
    "Option ticket",
    "What does an option strategy cost, and what would it pay?",
    (Ticket, Valuation),
    ("market",),
    _document,
)
