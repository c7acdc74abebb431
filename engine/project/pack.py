"""The audit pack: recorded runs, recomputed and reported behind a cover that says whether they matched."""

from collections.abc import Sequence
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.job import Job
from engine.documents.document import Document, Fact, Facts, Text
from engine.project.listing import KINDS, NO_RUNS, recorded_when
from engine.project.project import Project, RecordedRun
from engine.project.runs import find_run
from engine.project.verification import RunCheck, Subject, Verification, check_run
from engine.project.verification_report import correction_finding, libraries, verification_document


def audit_pack(subject: Subject, ids: Sequence[str], job: Job) -> list[Document]:
    """The cover, and then a report for each run. With no `ids`, the latest run of each kind."""
    runs = [find_run(subject.project, each) for each in dict.fromkeys(ids)] or _latest(subject.project)
    if not runs and not subject.altered:
        raise InputError(f"{NO_RUNS} Record one with --save, or with Record run in the window.")
    checked = [check_run(run, job.step(index, len(runs))) for index, run in enumerate(runs)]
    cover = verification_document(Verification(subject, [check for check, _ in checked]), "Audit pack")
    if len(runs) < len(subject.project.runs):
        others = f"This pack covers {len(runs):,} of the {len(subject.project.runs):,} runs that the project records."
        cover = _with_text(cover, Text(others), 1)
    return [cover, *(_stamped(report, check) for check, report in checked if report)]


def _latest(project: Project) -> list[RecordedRun]:
    latest = {run.analysis: run for run in project.runs}
    return [latest[kind] for kind in {**KINDS, **latest} if kind in latest]


def _stamped(document: Document, check: RunCheck) -> Document:
    run = check.run
    facts = [
        Fact("Run", run.id),
        Fact("Recorded (UTC)", recorded_when(run)),
        Fact("Recorded with", libraries(run.versions)),
        Fact(
            "Recomputed for this report",
            f"{check.found.compared:,} figures, {'all' if check.matches else 'NOT all'} matching",
        ),
    ]
    if check.corrected:
        document = _with_text(document, Text(correction_finding(run, check.corrected).message, "caution"), 0)
    if not check.matches:
        document = _with_text(document, Text("These are recomputed figures. They differ from the record.", "bad"), 0)
    return replace(document, title=f"{document.title} (run {run.id})", basis=[Facts("Record", facts), *document.basis])


def _with_text(document: Document, text: Text, place: int) -> Document:
    summary, *others = document.sections
    blocks = [*summary.blocks[:place], text, *summary.blocks[place:]]
    return replace(document, sections=[replace(summary, blocks=blocks), *others])
