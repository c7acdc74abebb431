"""A verification in words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.core.findings import SERIOUS_EFFECT, Code, Finding
from engine.core.wording import counted, listed
from engine.documents.document import Block, Column, Document, Fact, Facts, Section, Table, Text
from engine.project.confirmation_words import confirmation_figures, reservations, why_not
from engine.project.corrected import Corrected
from engine.project.differences import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, TOLERANCE
from engine.project.listing import NO_RUNS, gist, kind_of, recorded_when
from engine.project.project import RecordedRun
from engine.project.record import check_report
from engine.project.runs import versions
from engine.project.verification import RunCheck, Subject, Verification

SHOWN_CHANGES = 6
NOT_A_SIGNATURE = (
    "This shows that the figures follow from the inputs stored with them. It is not a signature: it does not show who "
    "made the file or when, nor that the inputs are true, and someone could alter the inputs and record the runs "
    "afresh. To tie the file to its author, compare its seal with one that reached you by another route."
)

NOTHING_RECORDED = Code("nothing-recorded", "caution", "A project has no recorded run to verify.")
FIGURE_CORRECTED = Code(
    "figure-corrected",
    "caution",
    "A run verifies by the methods of its day, and a later correction changes its figures.",
    graded=True,
)


def verification_document(verification: Verification, title: str = "Verification", results: bool = True) -> Document:
    """Without `results` it names no figure and no zone, which a reader could take for what was found sound."""
    subject, checks = verification.subject, verification.checks
    blocks: list[Block] = [Text(_verdict(verification), "headline"), _hashes(subject)]
    blocks += [Text(_finding(check), "bad") for check in checks if not check.matches]
    blocks += [_table(verification, results), *_correction_tables(checks)] if checks else []
    blocks += check_report.day_blocks(verification.days)
    facts = [
        Fact("Project", subject.name),
        Fact("Tolerance", TOLERANCE),
        Fact("Recomputed with", libraries(versions())),
    ]
    facts[1:1] = _coverage(verification)
    if subject.seal:
        facts.insert(1, Fact("Seal", subject.seal, help="The SHA-256 of the list of every part's SHA-256."))
    blocks += [Facts("What was checked", facts), Text(NOT_A_SIGNATURE, "note")]
    findings = [] if checks or verification.days or subject.altered else [NOTHING_RECORDED(NO_RUNS)]
    findings += [correction_finding(check.run, check.corrected) for check in checks if check.corrected]
    findings += [each for check in checks for each in reservations(check.run.title, check.found)]
    findings += [each for check in verification.days for each in reservations(str(check.day.date), check.found)]
    figures = {
        "verified": verification.verified,
        "seal": subject.seal,
        "altered": subject.altered,
        "tolerance": {"relative": RELATIVE_TOLERANCE, "absolute": ABSOLUTE_TOLERANCE},
        "runs": [_figures(check) for check in checks],
        "days": [check_report.check_figures(check) for check in verification.days],
    }
    return Document(title, [Section("Summary", blocks)], findings, figures=figures)


def _coverage(verification: Verification) -> list[Fact]:
    found = {check.run.title: check.found for check in verification.checks}
    found |= {str(check.day.date): check.found for check in verification.days}
    facts = []
    if fits := sum(each.fits for each in found.values()):
        facts.append(Fact("Fits", f"{counted(fits, 'stored fit')} proved as good as a fresh search."))
    if others := [name for name, each in found.items() if each.compared and not each.findings_compared]:
        facts.append(Fact("Not compared", f"The findings of {listed(others)}, which another release worded."))
    return facts


def _verdict(verification: Verification) -> str:
    subject = verification.subject
    count, failed = len(verification.checks), sum(not check.matches for check in verification.checks)
    if subject.altered:
        return "Not verified: the file was changed after it was saved."
    if failed:
        return f"Not verified: {failed:,} of {counted(count, 'run')} did not recompute to the recorded figures."
    if verification.days:
        return check_report.verdict(verification.days, len(subject.project.record.days), count)
    if not count:
        return "There are no recorded runs to recompute."
    runs = (
        "the run recomputes" if count == 1 else "both runs recompute" if count == 2 else f"all {count:,} runs recompute"
    )
    touched = sum(check.corrected is not None for check in verification.checks)
    since = f" A later correction changes those of {counted(touched, 'run')}." if touched else ""
    return f"Verified: {runs} to the recorded figures.{since}"


def correction_finding(run: RecordedRun, corrected: Corrected) -> Finding:
    names = listed((correction.name for correction in corrected.corrections), 10)
    opening = f"Run {run.id} is as its release computed it, but its method has been corrected since ({names})."
    if corrected.refusal:
        text = f"{opening} Its inputs would be refused today: {corrected.refusal}"
        return FIGURE_CORRECTED(text, [run.id], severity="serious")
    pair = corrected.changes[0]
    figures = f"{pair.place} was recorded as {_shown(pair.recorded)}, and is {_shown(pair.recomputed)} once corrected"
    finding = FIGURE_CORRECTED(f"{opening} {figures}.", [run.id])
    if all(type(figure) in (int, float) for figure in (pair.recorded, pair.recomputed)):
        gap = abs(pair.recorded - pair.recomputed) / max(abs(pair.recorded), abs(pair.recomputed))
        return replace(finding, severity="serious" if gap >= SERIOUS_EFFECT else "caution")
    return finding


def _shown(figure: Any) -> str:
    if isinstance(figure, float):
        return f"{figure:,.0f}" if abs(figure) >= 1e4 else f"{figure:,.6g}"
    return "blank" if figure is None else f"{figure!s:.80}"


def _correction_tables(checks: Sequence[RunCheck]) -> list[Block]:
    touched = [(check.run.id, check.corrected) for check in checks if check.corrected]
    figures = [
        (run, pair.place, _shown(pair.recorded), _shown(pair.recomputed))
        for run, corrected in touched
        for pair in corrected.changes[:SHOWN_CHANGES]
    ]
    made = {each.name: each.summary for _, corrected in touched for each in corrected.corrections}
    columns = [Column(title, "text") for title in ("Run", "Figure", "Recorded", "Corrected")]
    tables: list[Block] = [Table("Figures that a correction changes", columns, figures)] if figures else []
    return [*tables, Facts("Corrections", [Fact(*entry) for entry in made.items()])] if made else []


def _hashes(subject: Subject) -> Text:
    if subject.altered:
        return Text(f"Changed, added or removed since the file was saved: {listed(subject.altered, 12)}.", "bad")
    if subject.seal:
        return Text(f"All {subject.parts:,} parts of the file match their SHA-256 hashes.", "good")
    return Text("No hashes were checked, because the project has not been saved as it now stands.", "caution")


def _finding(check: RunCheck) -> str:
    sentences = [why_not(check.run.title, check.found)]
    if check.found.same_draws is False:
        sentences.append(
            "Its random numbers are not those recorded, so the generator or the seed has changed. "
            "That alone would move a simulated figure by its sampling error."
        )
    if check.other_versions:
        sentences.append(f"It was recorded with {listed(check.other_versions, 10)}.")
    return " ".join(sentences)


def _table(verification: Verification, results: bool) -> Table:
    columns = [
        *(
            Column(title, "text")
            for title in ("Run", "Kind", "Recorded result" if results else "Recorded (UTC)", "Matches")
        ),
        Column("Figures", "integer", "How many recorded figures were compared."),
        Column("Largest gap", help="Between a recorded figure and its recomputed one, as a share of the larger."),
    ]
    rows = [
        (
            c.run.id,
            kind_of(c.run),
            gist(c.run) if results else recorded_when(c.run),
            c.matches,
            count,
            c.found.largest_gap or "none" * bool(count),
        )
        for c in verification.checks
        for count in [c.found.compared]
    ]
    return Table("Runs", columns, rows)


def libraries(used: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in used.items())


def _figures(check: RunCheck) -> dict[str, Any]:
    corrected = check.corrected
    return {
        "id": check.run.id,
        "analysis": check.run.analysis,
        "matches": check.matches,
        **confirmation_figures(check.found),
        "same_draws": check.found.same_draws,
        "corrections": [each.name for each in corrected.corrections] if corrected else [],
        "corrected": [
            {"place": pair.place, "recorded": pair.recorded, "corrected": pair.recomputed}
            for pair in (corrected.changes[:SHOWN_CHANGES] if corrected else ())
        ],
    }
