"""The change in VaR from proposed trades, and the best hedge."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.analyses.basis import setting_facts
from engine.analyses.columns import ES_PART, VAR_PART, money_axis, money_column
from engine.analyses.method import Study
from engine.analyses.simulation.run_document import RUN_GROUPS, request_of, run_document, terms
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import money
from engine.documents.document import (
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Document,
    Marker,
    Section,
    SideBySide,
    Table,
    Text,
)
from engine.risk.attribution.main_run import MainRun
from engine.risk.attribution.trades import Proposal
from engine.risk.attribution.what_if import Hedge, Traded, what_if
from engine.risk.desk import Desk


def _document(desk: Desk, options: Options, job: Job) -> Document:
    proposal = Proposal.read(options)
    found = what_if(desk, request_of(options), proposal, job)
    before, traded, hedge = found.before, found.traded, found.hedge
    figures: dict[str, Any] = {"after": None, "hedge": None}
    hedging: list[Block] = [Text("There is no hedge to find: the book or the chosen series does not move.")]
    if hedge:
        hedging = [_hedge_sentence(hedge, before.book.base, traded is None), *_hedge_blocks(hedge, before.book.base)]
        best = int(hedge.var.argmin())
        figures["hedge"] = {
            "factor": hedge.factor,
            "quantity": hedge.sizes[best],
            "var": hedge.var[best],
            "es": hedge.es[best],
        }
    if traded is None:
        document = run_document("What-if", before, [hedging[0], terms(before), *hedging[1:]], figures, found.findings)
    else:
        figures["after"] = {"var": traded.after.estimates[0].var, "es": traded.after.estimates[0].es}
        more = [Section("The best hedge, after the trade", hedging)]
        document = run_document("What-if", before, _trade_blocks(before, traded), figures, found.findings, more)
    return replace(document, basis=[setting_facts("Proposal", proposal), *document.basis])


def _trade_blocks(before: MainRun, traded: Traded) -> list[Block]:
    base, was, alone, now = before.book.base, before.estimate, traded.alone.estimates[0], traded.after.estimates[0]
    change = now.var - was.var
    effect = (
        f"{'raises' if change > 0 else 'lowers'} the VaR by {money(abs(change), base)}, to"
        if change
        else "leaves the VaR at"
    )
    value, added = float(before.book.values.sum()), float(traded.book.values.sum())
    columns = [
        Column("", "text"),
        money_column("Value", base),
        Column("VaR", "money"),
        Column("ES", "money"),
    ]
    rows = [
        ("Before", value, was.var, was.es),
        ("After", value + added, now.var, now.es),
        ("Change", added, change, now.es - was.es),
        ("The trade alone", added, alone.var, alone.es),
    ]
    note = ""
    if np.isfinite(traded.correlation):
        note = (
            f"Its correlation with the book is {traded.correlation:.2f}. Times its own VaR, that gives "
            f"{money(traded.correlation * alone.var, base)}, the rule of thumb for a small trade."
        ).replace(" -", " −")
    count = len(traded.book.places)
    legs = list(zip(traded.book.ids, traded.book.values, now.var_parts[-count:], now.es_parts[-count:], strict=True))
    parts = [
        Column("Trade", "text"),
        columns[1],
        VAR_PART,
        ES_PART,
    ]
    return [
        Text(f"The trade {effect} {money(now.var, base)}.", "headline"),
        terms(before),
        SideBySide([Table("Before and after", columns, rows, note), Table("Its part of the new total", parts, legs)]),
    ]


def _hedge_sentence(hedge: Hedge, base: str | None, leads: bool) -> Text:
    best, unhedged = int(hedge.var.argmin()), float(hedge.var[hedge.sizes == 0][0])
    size = hedge.sizes[best]
    sentence = f"No position in {hedge.factor} lowers the VaR of {money(unhedged, base)}."
    if hedge.var[best] < unhedged:
        left = hedge.var[best] if abs(hedge.var[best]) > 1e-9 * abs(unhedged) else 0.0  # Not rounding error.
        sentence = (
            f"{'Buying' if size > 0 else 'Selling'} {money(abs(size), None)} units of {hedge.factor} would cut the VaR "
            f"from {money(unhedged, base)} to {money(left, base)}."
        )
    return Text(sentence, "headline" if leads else "plain")


def _hedge_blocks(hedge: Hedge, base: str | None) -> list[Block]:
    places = {"No hedge": np.argmax(hedge.sizes == 0), "Lowest VaR": hedge.var.argmin(), "Lowest ES": hedge.es.argmin()}
    columns = [
        Column("Aim", "text"),
        Column("Quantity", "money", "Units of a future on the series. Negative is a sale."),
        money_column(
            "Exposure",
            base,
            "The value that it is like or, for absolute changes, its P&L for a move of one.",
        ),
        Column("VaR", "money"),
        Column("ES", "money"),
    ]
    rows = [
        (aim, hedge.sizes[i], hedge.sizes[i] * hedge.exposure, hedge.var[i], hedge.es[i]) for aim, i in places.items()
    ]
    note = f"The hedge is a future, at no cost. Its correlation with the book is {hedge.correlation:.2f}.".replace(
        " -", " −"
    )
    chart = Chart(
        "Risk against the size of the hedge",
        Axis(f"Units of {hedge.factor}", "money"),
        money_axis("Loss", base),
        [Curve("VaR", hedge.sizes, hedge.var, "line", "caution"), Curve("ES", hedge.sizes, hedge.es, "dashed", "bad")],
        [Marker("Lowest VaR", float(hedge.sizes[hedge.var.argmin()]))],
    )
    return [SideBySide([Table(f"Hedges in {hedge.factor}", columns, rows, note), chart])]


WHAT_IF = Study(
    "what-if",
    "What-if and hedge",
    "What would a trade do to the VaR, and what is the best hedge?",
    (Proposal, *RUN_GROUPS),
    ("market", "portfolio"),
    _document,
)
