"""The first page of an audit pack. That the figures recompute is no verdict on them, so it comes second."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from textwrap import shorten

from engine.core.wording import counted, listed
from engine.documents.document import Column, Document, Section, Table, Text
from engine.project.audit.matters import KINDS, Matter, merged, of_run
from engine.project.verification import Verification
from engine.project.verification_report import verification_document

# So that every kind is on the first page.
MOST_LINES, MOST_ALIKE, MOST_LETTERS = 15, 4, 220
IN_FULL = "Matters in full"
CLEAR = "Nothing in this pack is marked for attention."
GRAVE = ("breach", "serious")
COLUMNS = (Column("Where", "text"), Column("What", "text"))


def cover_document(verification: Verification, matters: Sequence[Matter], remarks: Sequence[Text] = ()) -> Document:
    checked = verification_document(verification, "Audit pack", results=False)
    verdict, *checks = checked.sections[0].blocks
    assert isinstance(verdict, Text)
    matters = merged([*matters, *of_run("Verification", {}, checked.findings)])
    kinds = [kind for kind in KINDS if kind not in ("exception", "amendment") or verification.days]
    by_kind = {kind: [matter for matter in matters if matter.kind == kind] for kind in kinds}
    words = verdict.text.removeprefix("Verified: ")
    recomputed = Text(f"{words[0].upper()}{words[1:]} That shows consistency, and no more.")
    told = _counts(by_kind)
    opening = [Text(told, "headline"), recomputed]
    if not verification.verified:
        faults = [block for block in checks if isinstance(block, Text) and block.tone == "bad"]
        opening = [verdict, *faults[:2], *[Text(told, "bad")] * bool(matters)]
    tables = [
        Table(KINDS[kind][0], COLUMNS, [(each.where, each.text) for each in own if each.in_full])
        for kind, own in by_kind.items()
        if own
    ]
    summary = [
        *opening,
        *_rebuilt(verification),
        *remarks,
        *_paragraphs(by_kind, verification),
        Text(" ".join(_scope(verification)), "note"),
    ]
    sections = [
        Section("Summary", summary),
        *[Section(IN_FULL, tables)] * bool(tables),
        Section("Verification", checks),
    ]
    listing = [
        {"kind": each.kind, "where": each.where, "text": each.text, "open": each.open}
        for each in matters
        if each.in_full
    ]
    return replace(checked, sections=sections, figures={**checked.figures, "matters": listing})


def _counts(by_kind: dict[str, list[Matter]]) -> str:
    counts = {kind: sum(matter.count for matter in own) for kind, own in by_kind.items()}
    told = [counted(count, *KINDS[kind][1:]) for kind, count in counts.items() if count]
    if not told:
        return "Only exceptions of books or of further models need attention." if any(by_kind.values()) else CLEAR
    waiting = sum(matter.open for own in by_kind.values() for matter in own)
    unsigned = f" In the record, {waiting:,} {'is' if waiting == 1 else 'are'} not signed off." if waiting else ""
    return f"For attention: {listed(told, len(KINDS))}.{unsigned}"


def _paragraphs(by_kind: dict[str, list[Matter]], verification: Verification) -> Iterator[Text]:
    shown = {kind: [matter for matter in own if matter.on_cover] for kind, own in by_kind.items()}

    def lines(most: int) -> int:
        return sum(min(len(own), most) for own in shown.values())

    most = max(count for count in range(1, MOST_ALIKE + 1) if lines(count) <= MOST_LINES)
    for kind, own in shown.items():
        heading = KINDS[kind][0]
        if not own:
            yield Text(f"{heading}: {_none(kind, verification)}")
            continue
        told = [f"{matter.where}: " * (kind != "exception") + _brief(matter.text) for matter in own[:most]]
        told += [f"And {len(own) - most:,} more, under {IN_FULL}."] * (len(own) > most)
        grave = kind in GRAVE or any(matter.open for matter in by_kind[kind])
        yield Text("\n".join([heading, *(f"• {line}" for line in told)]), "bad" if grave else "caution")


def _brief(text: str) -> str:
    if len(text) <= MOST_LETTERS:
        return text
    sentences = text[:MOST_LETTERS].rpartition(". ")[0]
    return f"{sentences}. …" if 2 * len(sentences) > MOST_LETTERS else shorten(text, MOST_LETTERS, placeholder=" …")


def _rebuilt(verification: Verification) -> Iterator[Text]:
    days = verification.subject.project.record.days
    if rebuilt := sum(day.day.rebuilt for day in days):
        count = f"{rebuilt:,} of {counted(len(days), 'closed day')}"
        yield Text(f"Rebuilt afterwards, and not reported at the time: {count}.", "caution")


def _none(kind: str, verification: Verification) -> str:
    """Nothing found is not the same as nothing looked for."""
    runs, days = [check.run for check in verification.checks], [check.day for check in verification.days]
    if not (runs or days):
        return "not known."
    if kind == "breach" and not (any(r.figures.get("limits") for r in runs) or any(d.forecast.limits for d in days)):
        return "no limit is set."
    backtested, followed = any(run.analysis in ("backtest", "validate") for run in runs), any(d.outcome for d in days)
    if kind == "exception" and not followed:
        return "it has no P&L yet."
    untested = not backtested and (kind == "backtest" or (kind == "test" and not followed))
    return "the pack has no backtest." if untested else "none."


def _scope(verification: Verification) -> Iterator[str]:
    subject = verification.subject
    runs = subject.project.runs
    if len(verification.checks) < len(runs):
        yield (
            f"This pack covers {len(verification.checks):,} of the {counted(len(runs), 'run')} that the project "
            "records. Of the others it gives only the breaches."
        )
    yield (
        f"{subject.name} has the seal {subject.seal}." if subject.seal else "The project was unsaved, and has no seal."
    )
