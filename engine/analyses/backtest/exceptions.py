"""The list of exceptions, and the story of any one of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.analyses.backtest.light import why
from engine.analyses.backtest.review import TONES, Review, day_column, named
from engine.backtest.basel import YEAR, RollingYear, has_zones, year_of_exceptions
from engine.backtest.causes import Share
from engine.backtest.record import Record
from engine.core.wording import counted, listed, money
from engine.documents.document import Block, Cell, Column, Document, Section, Table, Text
from engine.market.numbered import day_name, day_shown

LIST_KEY = "exceptions"
PRINTED = 200


@dataclass(frozen=True)
class Breach:
    record: Record
    day: int

    @property
    def date(self) -> date:
        return self.record.dates[self.day].item()

    @property
    def amounts(self) -> list[float | None]:
        """The loss, the VaR and the excess."""
        values = -self.record.pnl[self.day], self.record.var[self.day], self.record.excess[self.day]
        return [None if np.isnan(value) else float(value) for value in values]


def breaches(records: Sequence[Record]) -> list[Breach]:
    """The latest comes first."""
    found = [Breach(kind, int(day)) for r in records for kind in r.both_kinds for day in np.flatnonzero(kind.hits)]
    return sorted(found, key=lambda breach: -breach.day)


def exception_table(review: Review, chosen: Sequence[Breach]) -> Table:
    several, both = len(review.records) > 1, any(record.other for record in review.records)
    columns = [
        day_column(review.records[0], help="The day on which the P&L ends."),
        *[Column("Model", "text")] * several,
        *[Column("P&L", "text")] * both,
        review.money("Loss"),
        review.money("VaR"),
        review.money("Excess", "The loss beyond the VaR."),
    ]
    if review.causes:
        columns.append(Column("Main factor", "text", "The one that lost most, with its move in standard deviations."))
        columns.append(Column("Main position", "text", "The one that lost most."))
    rows: list[list[Cell]] = []
    for breach in chosen:
        record, cause = breach.record, review.causes.get(breach.date)
        blamed = [_with_move(cause.factors[0]), cause.positions[0].name] if cause else []
        whose = [named(record)] * several + [record.pnl_kind] * both
        comment = review.comments.get(breach.date.isoformat(), "")
        rows.append([day_shown(breach.date), *whose, *breach.amounts, *blamed, comment])
    return Table("Exceptions", [*columns, Column("Comment", "text")], rows, key=LIST_KEY)


def exception_blocks(review: Review) -> list[Block]:
    """A page or two for print, and every exception with all its causes for a workbook."""
    every = breaches(review.records)
    if not every:
        return [Text("There were no exceptions.")]
    first = review.records[0]
    room = set(sorted(every, key=lambda breach: breach.record not in first.both_kinds)[:PRINTED])
    printed = [breach for breach in every if breach in room or review.comments.get(breach.date.isoformat())]
    blocks = [exception_table(review, printed)]
    if len(printed) < len(every):
        note = (
            f"{len(printed):,} of {len(every):,}: the latest, starting with those of {named(first)}, and any with a "
            "comment. A workbook lists them all."
        )
        whole = replace(exception_table(review, every), title="All exceptions", key="all-exceptions", bulk=True)
        blocks = [replace(blocks[0], note=note), whole]
    return [*blocks, *([_all_causes(review)] if review.causes else [])]


def _all_causes(review: Review) -> Table:
    columns = [Column("Date", "date"), Column("Kind", "text"), Column("Name", "text"), review.money("P&L"), _MOVE]
    rows = [
        (day, kind, share.name, share.pnl, share.sigmas)
        for day, cause in sorted(review.causes.items(), reverse=True)
        for kind, shares in (("factor", cause.factors), ("position", cause.positions))
        for share in shares
    ]
    note = "A day's factors add up to its P&L, and so do its positions."
    return Table("Causes of exceptions", columns, rows, note, "causes", bulk=True)


_MOVE = Column("Move (σ)", "number", "The factor's change, in the EWMA standard deviations of the evening before.", 1)


def _with_move(share: Share) -> str:
    return share.name if share.sigmas is None else f"{share.name} {share.sigmas:+,.1f}σ".replace(" -", " −")


def exception_story(review: Review, breach: Breach) -> Document:
    blocks: list[Block] = [Text(_what_happened(review, breach)), *_effect_on_the_light(review, breach)]
    if cause := review.causes.get(breach.date):
        pnl = review.money("P&L")
        factors = [(share.name, share.sigmas, share.pnl) for share in cause.factors]
        positions = [(share.name, share.pnl) for share in cause.positions]
        blocks.append(Table("Factors that lost most", [Column("Factor", "text"), _MOVE, pnl], factors, key="factors"))
        blocks.append(Table("Positions that lost most", [Column("Position", "text"), pnl], positions, key="positions"))
    return Document(f"Exception on {day_name(breach.date)}", [Section("", blocks)])


def _what_happened(review: Review, breach: Breach) -> str:
    loss, var, excess = breach.amounts
    if loss is None or var is None or excess is None:
        return f"The {'P&L' if loss is None else 'VaR'} is missing on this day, which counts as an exception."
    return (
        f"The {breach.record.pnl_kind} loss of {money(loss, review.base)} was {money(excess, review.base)} beyond the "
        f"VaR of {money(var, review.base)} ({named(breach.record)})."
    )


def _effect_on_the_light(review: Review, breach: Breach) -> Iterator[Text]:
    if review.horizon > 1:
        return
    record, day = next(r for r in review.records if breach.record in r.both_kinds), breach.day
    year = RollingYear.of(record)
    now, count = year.zone(day), counted(int(year.counts[day]), "exception")
    if not has_zones(record.confidence):
        yield Text(f"It made {count} in {YEAR} days.")
        return
    effect = "turned the light" if day in year.turns else "left the light"
    yield Text(f"It made {count} in {YEAR} days, and {effect} {now}.", TONES[now])
    if now != "green":
        dates = listed(map(day_name, record.dates[year_of_exceptions(record, day)[1][::-1]]), 12)
        yield Text(f"{why(review, record, day)} They were on {dates}.", "note")
