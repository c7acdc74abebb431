"""What a change to the book or to its limits would do, in words."""

from collections.abc import Sequence

from engine.analyses.columns import money_column
from engine.analyses.simulation.limits import LIMIT_COLUMNS, limit_cells, named, shared_base, status, terms_note
from engine.analyses.simulation.run_document import terms
from engine.core.wording import listed, money
from engine.documents.document import Block, Cell, Column, Document, Section, Table, Text
from engine.risk.attribution.changes import State, revalued
from engine.risk.attribution.parts import Part
from engine.risk.limits.usage import NEAR, Usage


def effect_document(before: State, after: State, part: Part, multiple: float, notes: Sequence[str]) -> Document:
    """`multiple` is of the part's size. Only the doubts that the change brings are listed."""
    was, now, base = before.main.estimate, after.main.estimate, after.main.book.base
    old, new = money(was.var, before.main.book.base), money(now.var, base)
    verb = "fall" if now.var < was.var else "rise"
    sentence = f"The whole book's VaR would {f'stay at {new}' if old == new else f'{verb} from {old} to {new}'}."
    figures = [("VaR of all positions", was.var, now.var), ("ES of all positions", was.es, now.es)]
    if before.alone is not None and after.alone is not None:
        figures.append((f"VaR of {part.title} alone", before.alone, after.alone))
    columns = [Column("", "text"), *(money_column(title, base) for title in ("Before", "After", "Change"))]
    blocks: list[Block] = [
        Text(sentence, "headline"),
        Text(" ".join([*notes, terms(after.main).text]), "note"),
        *_side_effects(before, after, part, multiple),
        _verdict(before.limits, after.limits),
        Table("Before and after", columns, [(name, a, b, b - a) for name, a, b in figures], key="effect"),
        *_limits(before.limits, after.limits),
    ]
    known = {(finding.code, finding.subjects) for finding in before.findings}
    findings = [f for f in after.findings if f.severity == "serious" and (f.code, f.subjects) not in known]
    return Document("The effect", [Section("Summary", blocks)], findings, figures={"base": base, "var": now.var})


def limit_document(limits: Sequence[Usage], notes: Sequence[str] = ()) -> Document:
    """The last is the one that is proposed."""
    new = limits[-1]
    sentence = f"{new.name} is {money(new.used, new.base)}, which would use {new.utilisation:.1%} of this limit."
    blocks: list[Block] = [Text(sentence, "headline"), Text(" ".join(notes), "note"), _verdict((), limits)]
    return Document("The effect", [Section("Summary", [*blocks, *_limits((), limits)])])


def _side_effects(before: State, after: State, part: Part, multiple: float) -> list[Block]:
    days = [state.main.book.history.as_of for state in (before, after)]
    if days[0] != days[1]:
        return [Text(f"Other series would be held, so the date would be {days[1]} and not {days[0]}.", "caution")]
    if before.main.book.base != after.main.book.base:
        return [Text("The figures would be in another currency. Choose a base currency first.", "bad")]
    if names := revalued(before.main.book, after.main.book, part, multiple):
        return [Text(f"{listed(names)} would also be valued differently. Check the positions afterwards.", "bad")]
    return []


def _verdict(before: Sequence[Usage], after: Sequence[Usage]) -> Text:
    if not after:
        return Text("No limit is set.", "note")
    cured = [named(now) for was, now in zip(before, after, strict=False) if was.breached and not now.breached]
    ending = f" No longer breached: {listed(cured)}." if cured else ""
    if breaches := [named(usage) for usage in after if usage.breached]:
        return Text(f"Would be breached: {listed(breaches)}.{ending}", "bad")
    fullest = max(after, key=lambda usage: usage.utilisation)
    sentence = f"No limit would be breached. The most used would be {named(fullest)}.{ending}"
    return Text(sentence, "caution" if fullest.utilisation >= NEAR else "good")


def _limits(before: Sequence[Usage], after: Sequence[Usage]) -> list[Block]:
    if not after:
        return []
    stages = {"Before": before, "After": after} if before else {"Used": after}
    shares = [Column(title, "percent", "The share of the limit that is used.", 1) for title in stages]
    columns = [*LIMIT_COLUMNS, money_column("Limit", shared_base(after)), *shares, Column("Status", "text")]
    rows: list[list[Cell]] = [
        [*limit_cells(usage), usage.limit.amount, *(own[index].utilisation for own in stages.values()), status(usage)]
        for index, usage in enumerate(after)
    ]
    return [Table("Limits", columns, rows, terms_note(after), key="limits")]
