"""What proposed trades do to the VaR and the limits, and the best hedge."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.analyses.basis import setting_facts
from engine.analyses.columns import ES_PART, VAR_PART, money_axis, money_column
from engine.analyses.method import Study
from engine.analyses.simulation.limits import (
    LIMIT_COLUMNS,
    limit_cells,
    limit_figures,
    named,
    shared_base,
    status,
    terms_note,
)
from engine.analyses.simulation.run_document import RUN_GROUPS, run_document, terms
from engine.core.choices import note_choice
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import listed, money
from engine.documents.document import (
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    Curve,
    Document,
    Marker,
    Section,
    SideBySide,
    Table,
    Text,
    Tone,
)
from engine.risk.attribution.hedging import Hedge, Instrument
from engine.risk.attribution.main_run import MainRun
from engine.risk.attribution.trades import Proposal, trade_text
from engine.risk.attribution.what_if import Traded, WhatIf, what_if
from engine.risk.desk import Desk
from engine.risk.limits.terms import Limits
from engine.risk.limits.usage import NEAR, Usage, limit_findings
from engine.risk.request import RiskRequest

# By whether a limit is breached before and after.
EFFECTS = {(False, True): "The trade would breach", (True, True): "Still breached", (True, False): "No longer breached"}
KINDS = {
    "future": "The hedge is a future, at no cost.",
    "swap": "The hedge is a swap at today's rate, at no cost.",
    "sensitivity": "The series cannot itself be bought, so the hedge is any instrument with this sensitivity to it.",
}


def _document(desk: Desk, options: Options, job: Job) -> Document:
    proposal = Proposal.read(options)
    found = what_if(desk, RiskRequest.read(options), proposal, job)
    before, traded, hedge = found.before, found.traded, found.hedge
    figures: dict[str, Any] = {"after": None, "hedge": hedge and _hedge_figures(hedge), "limits": _limit_figures(found)}
    hedging: list[Block] = [Text("There is no hedge to find: the book or the chosen series does not move.")]
    if hedge:
        note_choice("what-if.hedge", hedge.instrument.factor)
        hedging = [_hedge_sentence(hedge, before.book.base, traded is None), *_hedge_blocks(hedge, before.book.base)]
    table = _limit_table(found)
    warning = _hedge_verdict(traded.limits if traded else found.limits, found.hedged_limits)
    if traded is None:
        blocks = [hedging[0], terms(before), *warning, *table, *hedging[1:]]
        document = run_document("What-if", before, blocks, figures)
    else:
        figures["after"] = {"var": traded.after.estimate.var, "es": traded.after.estimate.es}
        headline, *rest = _trade_blocks(before, traded)
        blocks = [headline, terms(before), *_trade_verdict(found.limits, traded.limits), *table, *rest]
        more = [Section("The best hedge, after the trade", [hedging[0], *warning, *hedging[1:]])]
        # A doubt about both books is given once, as it bears on the one with the trade.
        again = {(finding.code, finding.subjects) for finding in traded.findings}
        own = tuple(finding for finding in before.findings if (finding.code, finding.subjects) not in again)
        document = run_document("What-if", replace(before, findings=own), blocks, figures, traded.findings, more)
    usages, book = (traded.limits, traded.after.book) if traded else (found.limits, before.book)
    findings = (*document.findings, *found.hedge_findings, *limit_findings(usages, book, document.findings))
    return replace(document, findings=findings, basis=[setting_facts("Proposal", proposal), *document.basis])


def _hedge_figures(hedge: Hedge) -> dict[str, Any]:
    return {
        "factor": hedge.instrument.factor,
        "quantity": hedge.sizes[hedge.best],
        "var": hedge.var[hedge.best],
        "es": hedge.es[hedge.best],
        "trade": hedge.trade and trade_text(hedge.trade),
    }


def _limit_figures(found: WhatIf) -> list[dict[str, Any]]:
    """As a run with the trade has them, each with its use before and with the hedge."""

    def use(usages: Sequence[Usage], index: int) -> dict[str, Any] | None:
        return {key: getattr(usages[index], key) for key in ("used", "utilisation", "breached")} if usages else None

    after = limit_figures(found.traded.limits if found.traded else found.limits)["limits"]
    return [
        {**own, "before": use(found.limits, i), "hedged": use(found.hedged_limits, i)} for i, own in enumerate(after)
    ]


def _trade_verdict(before: Sequence[Usage], after: Sequence[Usage]) -> list[Block]:
    if not after:
        return []
    said = [
        f"{effect}: {listed(names)}."
        for states, effect in EFFECTS.items()
        if (
            names := [
                named(now) for was, now in zip(before, after, strict=True) if (was.breached, now.breached) == states
            ]
        )
    ]
    fullest = max(after, key=lambda usage: usage.utilisation)
    tone: Tone = "bad" if fullest.breached else "caution" if fullest.utilisation >= NEAR else "good"
    return [Text(" ".join(said) or f"The trade breaches no limit. The most used is {named(fullest)}.", tone)]


def _hedge_verdict(before: Sequence[Usage], hedged: Sequence[Usage]) -> list[Block]:
    names = [named(now) for was, now in zip(before, hedged, strict=False) if now.breached and not was.breached]
    return [Text(f"The hedge would breach: {listed(names)}.", "bad")] if names else []


def _limit_table(found: WhatIf) -> list[Block]:
    if not found.limits:
        return []
    now, hedged = found.limits, found.hedged_limits
    after = found.traded.limits if found.traded else ()

    def share(title: str) -> Column:
        return Column(title, "percent", "The share of the limit that is used.", 1)

    columns = [
        *LIMIT_COLUMNS,
        money_column("Limit", shared_base(now)),
        share("Now"),
        *[share("With the trade")] * bool(after),
        Column("Status", "text"),
        *[share("If hedged")] * bool(hedged),
    ]
    rows: list[list[Cell]] = []
    for index, usage in enumerate(after or now):
        shares = [stage[index].utilisation for stage in (now, after) if stage]
        if_hedged = [hedged[index].utilisation] if hedged else []
        rows.append([*limit_cells(usage), usage.limit.amount, *shares, status(usage), *if_hedged])
    notes = [terms_note(found.limits)]
    if any(usage.limit.book for usage in found.limits):
        notes.append("A trade counts towards a book's limit only if it names that book, which the hedge does not.")
    return [Table("Use of limits", columns, rows, " ".join(filter(None, notes)), "limits")]


def _trade_blocks(before: MainRun, traded: Traded) -> list[Block]:
    base, was, alone, now = before.book.base, before.estimate, traded.alone, traded.after.estimate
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
        SideBySide([Table("Before and after", columns, rows, note), Table("Its part of the new total", parts, legs)]),
    ]


def _hedge_sentence(hedge: Hedge, base: str | None, leads: bool) -> Text:
    best, unhedged = hedge.best, float(hedge.var[hedge.sizes == 0][0])
    sentence = f"No position in {hedge.instrument.factor} lowers the VaR of {money(unhedged, base)}."
    if hedge.trade:
        left = hedge.var[best] if abs(hedge.var[best]) > 1e-5 * abs(unhedged) else 0.0  # Not the rounding of its size.
        action = hedge_action(hedge.instrument, hedge.sizes[best], base)
        sentence = f"{action} would cut the VaR from {money(unhedged, base)} to {money(left, base)}."
    return Text(sentence, "headline" if leads else "plain")


def hedge_action(instrument: Instrument, size: float, base: str | None) -> str:
    cells, amount = instrument.cells, money(abs(size), instrument.cells.get("currency") or base)
    if instrument.kind == "swap":
        side = "Receiving" if size > 0 else "Paying"
        return f"{side} fixed on {amount} of a {cells['expiry']} swap on {cells['factor']}"
    if instrument.kind == "sensitivity":
        return f"A position that gains {amount} when {instrument.factor} {'rises' if size > 0 else 'falls'} by 1"
    amount = (
        amount
        if instrument.sized_by == "value"
        else f"{abs(size):,.0f} units"
        if abs(size) >= 100
        else f"{abs(size):.3g} units"
    )
    return f"{'Buying' if size > 0 else 'Selling'} {amount} of {instrument.factor}"


def _hedge_blocks(hedge: Hedge, base: str | None) -> list[Block]:
    instrument = hedge.instrument
    size = (
        "Notional" if instrument.kind == "swap" or instrument.sized_by == "value" else instrument.sized_by.capitalize()
    )
    places = {
        "No hedge": int(np.argmax(hedge.sizes == 0)),
        "Lowest VaR": hedge.best,
        "Lowest ES": int(hedge.es.argmin()),
    }
    columns = [
        Column("Aim", "text"),
        Column(size, "money", "Negative is a sale, or a swap that pays fixed."),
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
    note = f"{KINDS[instrument.kind]} Its correlation with the book is {hedge.correlation:.2f}.".replace(" -", " −")
    if hedge.trade:
        note += f" It can be tried as a trade (--trade '{trade_text(hedge.trade)}')."
    chart = Chart(
        "Risk against the size of the hedge",
        Axis(f"{size} in {instrument.factor}", "money"),
        money_axis("Loss", base),
        [Curve("VaR", hedge.sizes, hedge.var, "line", "caution"), Curve("ES", hedge.sizes, hedge.es, "dashed", "bad")],
        [Marker("Lowest VaR", float(hedge.sizes[hedge.best]))],
    )
    return [SideBySide([Table(f"Hedges in {instrument.factor}", columns, rows, note), chart])]


WHAT_IF = Study(
    "what-if",
    "What-if and hedge",
    "What would a trade do to the VaR and the limits, and what is the best hedge?",
    (Proposal, *RUN_GROUPS, Limits),
    ("market", "portfolio"),
    _document,
)
