"""Shifts along the principal components of each curve, and of all the book's factors."""

import numpy as np

from engine.analyses.columns import money_column
from engine.analyses.largest import largest
from engine.analyses.method import Study
from engine.analyses.stress.book_document import book_document
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import listed, money
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Table, Text
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import open_book
from engine.risk.stress.components import ComponentTerms, Shifts, component_shifts
from engine.risk.stress.links import Links, covariance_findings, market_of

CHARTED = 3


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation, links, terms = Valuation.read(options), Links.read(options), ComponentTerms.read(options)
    book = open_book(desk, valuation, job.part(0, 0.3))
    findings = covariance_findings(book.history, links.model)
    found = component_shifts(market_of(desk, book), book, links, terms, job.part(0.3, 1))
    blocks: list[Block] = [_headline(found, terms, book.base)]
    for shifts in found:
        blocks += [_table(shifts, terms, book.base), _chart(shifts)]
    figures = [
        {"curve": s.curve, "component": n + 1, "variance_share": s.shares[n], "up": s.up[n], "down": s.down[n]}
        for s in found
        for n in range(len(s.shares))
    ]
    return book_document(
        "Principal components", desk, job, book, valuation, [terms, links], blocks, {"components": figures}, findings
    )


def _subject(shifts: Shifts) -> str:
    return shifts.curve or "all factors"


def _headline(found: list[Shifts], terms: ComponentTerms, base: str | None) -> Text:
    if not found:
        return Text("No factor moves in the window, so there are no components.")
    loss, number, subject = min(
        (pnl, n + 1, _subject(s)) for s in found for n, pnl in enumerate(np.minimum(s.up, s.down))
    )
    shift = f"shift of {terms.deviations:g} standard deviations"
    if loss >= 0:
        return Text(f"No {shift} along a component loses money.", "headline")
    return Text(f"The worst {shift}, along component {number} of {subject}, loses {money(-loss, base)}.", "headline")


def _table(shifts: Shifts, terms: ComponentTerms, base: str | None) -> Table:
    columns = [
        Column("Component", "integer"),
        Column("Share of variance", "percent", "Of the yields' changes or, for all factors, of standardised ones.", 1),
        Column("Up means", "text", "The factors that move most in the shift up."),
        money_column("P&L up", base),
        money_column("P&L down", base),
    ]
    rows = [
        (
            n + 1,
            share,
            listed(f"{shifts.names[i]} {'up' if moves[i] > 0 else 'down'}" for i in largest(moves, 3)[0][:3]),
            up,
            down,
        )
        for n, (share, moves, up, down) in enumerate(
            zip(shifts.shares, shifts.moves, shifts.up, shifts.down, strict=True)
        )
    ]
    return Table(
        f"Components of {_subject(shifts)}",
        columns,
        rows,
        f"Each shift is {terms.deviations:g} daily standard deviations of its component.",
    )


def _chart(shifts: Shifts) -> Chart:
    moves = shifts.moves[:CHARTED]
    shown = list(range(len(shifts.names))) if shifts.curve else sorted(largest(np.abs(moves).max(axis=0))[0])
    return Chart(
        f"The shifts up of {_subject(shifts)}",
        Axis("Tenor" if shifts.curve else "Factor", "text"),
        Axis("Move (bp)" if shifts.curve else "Move (daily standard deviations)"),
        [Curve(f"Component {n + 1}", np.array(shifts.names)[shown], own[shown], "bars") for n, own in enumerate(moves)],
    )


PRINCIPAL_SHIFTS = Study(
    "principal-shifts",
    "Principal shifts",
    "What do the market's main patterns of movement do to the book?",
    (ComponentTerms, Links, Valuation),
    ("market", "portfolio"),
    _document,
)
