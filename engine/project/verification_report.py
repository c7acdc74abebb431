"""A verification in words."""

from collections.abc import Mapping
from typing import Any

from engine.core.findings import Code
from engine.core.wording import counted, listed
from engine.documents.document import Block, Column, Document, Fact, Facts, Section, Table, Text
from engine.project.differences import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, TOLERANCE
from engine.project.listing import NO_RUNS, gist, kind_of
from engine.project.runs import versions
from engine.project.verification import RunCheck, Subject, Verification

NOT_A_SIGNATURE = (
    "This shows that the figures follow from the inputs stored with them. It is not a signature: it does not show who "
    "made the file or when, nor that the inputs are true, and someone could alter the inputs and record the runs "
    "afresh. To tie the file to its author, compare its seal with one that reached you by another route."
)

NOTHING_RECORDED = Code("nothing-recorded", "caution", "A project has no recorded run to verify.")
FINDING_NOT_RECORDED = Code(
    "finding-not-recorded", "caution", "Today's checks raise a serious finding about a run that did not record it."
)


def verification_document(verification: Verification, title: str = "Verification") -> Document:
    subject, checks = verification.subject, verification.checks
    blocks: list[Block] = [Text(_verdict(verification), "headline"), _hashes(subject)]
    blocks += [Text(_finding(check), "bad") for check in checks if not check.matches]
    blocks += [_table(verification)] if checks else []
    facts = [
        Fact("Project", subject.name),
        Fact("Tolerance", TOLERANCE),
        Fact("Recomputed with", libraries(versions())),
    ]
    if subject.seal:
        facts.insert(1, Fact("Seal", subject.seal, help="The SHA-256 of the list of every part's SHA-256."))
    blocks += [Facts("What was checked", facts), Text(NOT_A_SIGNATURE, "note")]
    findings = [] if checks or subject.altered else [NOTHING_RECORDED(NO_RUNS)]
    findings += [
        FINDING_NOT_RECORDED(f"Run {check.run.id} has a serious finding that it did not record as one. {new.message}")
        for check in checks
        for new in check.new_findings
    ]
    figures = {
        "verified": verification.verified,
        "seal": subject.seal,
        "altered": subject.altered,
        "tolerance": {"relative": RELATIVE_TOLERANCE, "absolute": ABSOLUTE_TOLERANCE},
        "runs": [_figures(check) for check in checks],
    }
    return Document(title, [Section("Summary", blocks)], findings, figures=figures)


def _verdict(verification: Verification) -> str:
    count, failed = len(verification.checks), sum(not check.matches for check in verification.checks)
    if verification.subject.altered:
        return "Not verified: the file was changed after it was saved."
    if failed:
        return f"Not verified: {failed:,} of {counted(count, 'run')} did not recompute to the recorded figures."
    if not count:
        return "There are no recorded runs to recompute."
    runs = (
        "the run recomputes" if count == 1 else "both runs recompute" if count == 2 else f"all {count:,} runs recompute"
    )
    return f"Verified: {runs} to the recorded figures."


def _hashes(subject: Subject) -> Text:
    if subject.altered:
        return Text(f"Changed, added or removed since the file was saved: {listed(subject.altered, 12)}.", "bad")
    if subject.seal:
        return Text(f"All {subject.parts:,} parts of the file match their SHA-256 hashes.", "good")
    return Text("No hashes were checked, because the project has not been saved as it now stands.", "caution")


def _finding(check: RunCheck) -> str:
    if check.difference is None:
        return f"Run {check.run.id} could not be confirmed. {check.failure}"
    pair = check.difference
    sentences = [
        f"Run {check.run.id} first differs at {pair.place}: recorded {pair.recorded!s:.80}, "
        f"recomputed {pair.recomputed!s:.80}."
    ]
    if check.other_draws:
        sentences.append(
            "Its random numbers are not those recorded, so the generator or the seed has changed. "
            "That alone would move a simulated figure by its sampling error."
        )
    if check.other_versions:
        sentences.append(f"It was recorded with {listed(check.other_versions, 10)}.")
    return " ".join(sentences)


def _table(verification: Verification) -> Table:
    columns = [
        *(Column(title, "text") for title in ("Run", "Kind", "Recorded result", "Matches")),
        Column("Figures", "integer", "How many recorded figures were compared."),
        Column("Largest gap", help="Between a recorded figure and its recomputed one, as a share of the larger."),
    ]
    rows = [
        (c.run.id, kind_of(c.run), gist(c.run), c.matches, c.compared, c.largest_gap or "none" * bool(c.compared))
        for c in verification.checks
    ]
    return Table("Runs", columns, rows)


def libraries(used: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in used.items())


def _figures(check: RunCheck) -> dict[str, Any]:
    return {
        "id": check.run.id,
        "analysis": check.run.analysis,
        "matches": check.matches,
        "compared": check.compared,
        "first_difference": check.difference,
        "same_draws": None if check.failure else not check.other_draws,
        "failure": check.failure or None,
    }
