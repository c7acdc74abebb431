"""The audit pack: the daily record and recorded runs, recomputed and reported behind a cover."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.findings import gravest_first
from engine.core.job import Job
from engine.core.wording import listed
from engine.documents.document import Document, Fact, Facts, Text
from engine.portfolio.table import Portfolio
from engine.project.audit import matters
from engine.project.audit.cover import cover_document
from engine.project.audit.matters import Matter
from engine.project.audit.terms import terms_document
from engine.project.audit.worst_case import worst_case
from engine.project.listing import KINDS, recorded_when
from engine.project.project import Project, RecordedRun
from engine.project.record.checking import DayCheck, check_days
from engine.project.record.day_report import daily_report
from engine.project.record.history import history_document
from engine.project.runs import find_run
from engine.project.verification import RunCheck, Subject, Verification, check_run
from engine.project.verification_report import correction_finding, libraries, verification_document

OF_A_BOOK = ("var", "stress", "backtest")
# What figures that were altered in a file can raise. That they were is for the verification to say.
_FAULTS = (InputError, ArithmeticError, LookupError, TypeError, ValueError, AttributeError)


def audit_pack(subject: Subject, ids: Sequence[str], job: Job) -> list[Document]:
    """The cover, the record, a report for each run, and the positions. With no `ids`, the latest run of each kind."""
    project, record = subject.project, subject.project.record
    runs = [find_run(project, each) for each in dict.fromkeys(ids)] or _latest(project)
    if not (runs or record.days or subject.altered):
        raise InputError(
            "The project has no closed day and no recorded run. Close a day, or record a run with --save, or with "
            "Record run in the window."
        )
    share = len(runs) / max(1, len(runs) + len(record.versions))
    checked = [check_run(run, job.part(0, share).step(index, len(runs))) for index, run in enumerate(runs)]
    days = check_days(record, None, job.part(share, 0.98))
    parts, found = _of_the_record(project, days, job.part(0.98, 1)) if days else ([], [])
    for check, report in checked:
        parts += [report := _stamped(report, check)] if report else []
        with suppress(*() if check.matches else _FAULTS):
            # As recomputed, so that a breach which was struck from the file is still told.
            stated = report or check.run
            found += matters.of_run(check.run.title, stated.figures, stated.findings)
    for run in (run for run in reversed(project.runs) if run not in runs):
        with suppress(*_FAULTS):
            found += matters.breaches(f"{run.title}, not in this pack", run.figures)
    verification = Verification(subject, [check for check, _ in checked], days)
    worst: list[Text] = []
    with suppress(*() if verification.verified else _FAULTS):
        worst, library = worst_case(project, [(c.run, report) for c, report in checked if report], job.part(1, 1))
        parts += library
    with suppress(*() if verification.verified else _FAULTS):
        parts += [terms_document(books, record.days)] if (books := list(_books(project, runs))) else []
    return [cover_document(verification, found, worst), *parts]


def run_report(subject: Subject, run_id: str, job: Job) -> Document:
    """The run's own report or, if it cannot be computed, why not."""
    check, report = check_run(find_run(subject.project, run_id), job)
    return _stamped(report, check) if report else verification_document(Verification(subject, [check]))


def _of_the_record(project: Project, checks: Sequence[DayCheck], job: Job) -> tuple[list[Document], list[Matter]]:
    record = project.record
    parts: list[Document] = []
    found: list[Matter] = []
    failed = [str(check.day.date) for check in checks if not check.matches]
    with suppress(*_FAULTS if failed else ()):
        parts += [history_document(record, {}, job), daily_report(record, record.days[-1])]
    with suppress(*_FAULTS if failed else ()):
        found += matters.of_record(record, parts[0].figures if parts else {})
        found += matters.of_run(matters.RECORD, {}, parts[0].findings if parts else ())
    warning = Text(f"These are the recorded figures. Those of {listed(failed)} did not recompute.", "bad")
    return [_with_text(part, warning, 0) if failed else part for part in parts], found


def _books(project: Project, runs: Sequence[RecordedRun]) -> Iterator[tuple[str, Portfolio]]:
    """Each different book once."""
    held = [(f"at the close of {day.date}", day.portfolio) for day in project.record.days[-1:]]
    held += [(f"in run {run.id}", run.inputs.portfolio) for run in runs if run.analysis in OF_A_BOOK]
    alike: dict[object, list[tuple[str, Portfolio]]] = {}
    for when, book in held:
        alike.setdefault((book.labels, book.rows), []).append((when, book))
    for same in alike.values():
        yield listed(when for when, _ in same), same[0][1]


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
    if check.matches and check.found.findings_compared:  # It may hold more, about how it was ordered.
        document = replace(document, findings=gravest_first((*document.findings, *run.findings)))
    if check.corrected:
        document = _with_text(document, Text(correction_finding(run, check.corrected).message, "caution"), 0)
    if not check.matches:
        document = _with_text(document, Text("These are recomputed figures. They differ from the record.", "bad"), 0)
    return replace(document, title=f"{document.title} (run {run.id})", basis=[Facts("Record", facts), *document.basis])


def _with_text(document: Document, text: Text, place: int) -> Document:
    summary, *others = document.sections
    blocks = [*summary.blocks[:place], text, *summary.blocks[place:]]
    return replace(document, sections=[replace(summary, blocks=blocks), *others])
