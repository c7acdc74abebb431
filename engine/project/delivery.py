"""Carries out an order from start to finish: its inputs, the run, the record, and the files that it writes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from engine.analyses.data.faults import with_faults
from engine.analyses.method import Analysis, Method
from engine.core.codec import plain
from engine.core.errors import InputError
from engine.core.findings import Acceptance, Code, Finding, finding_figures
from engine.core.job import Job
from engine.core.wording import listed
from engine.documents import export
from engine.documents.document import Document
from engine.project.filing import check_destination, file_run
from engine.project.ordering import Order, check_needs, gather
from engine.project.overrides import for_one_run
from engine.project.project import Project, RecordedRun
from engine.project.protection import check_not_a_source
from engine.project.running import Performed, perform
from engine.risk.stress.library import OPTION as LIBRARY

MOST_WORKERS = 256
WITH_EXCEPTIONS = ("backtest", "validate")  # These take comments, and have daily figures.
# Makes one attempt at a write, or more where someone can close a locked file in between.
Attempt = Callable[[Callable[[], Any]], Any]

NOTHING_TO_ACCEPT = Code("nothing-to-accept", "note", "A finding was accepted that this result does not have.")


@dataclass(frozen=True)
class Delivery:
    """Where a result goes. Each field has the name of its flag."""

    report: Sequence[str] = ()
    export: Sequence[str] = ()
    daily: str | None = None
    save: str | None = None
    project: str | None = None  # It is only read, but its sources are not to be written over.

    @property
    def blocks(self) -> list[tuple[str, str]]:
        """The title and the file of each table or chart."""
        return [*([("daily", self.daily)] if self.daily else []), *map(_title_and_file, self.export)]

    def check(self, sources: Sequence[str] = ()) -> None:
        """Before the run, which may be long."""
        for path in self.report:
            export.checked_suffix(path, export.REPORT_SUFFIXES)
        for _, path in self.blocks:
            export.checked_suffix(path, (".csv",) if path == self.daily else (".csv", *export.IMAGE_SUFFIXES))
        for path in [*self.report, *(path for _, path in self.blocks)]:
            check_not_a_source(path, [*sources, *filter(None, (self.project, self.save))])
        if self.save:
            check_destination(self.save)


@dataclass(frozen=True, eq=False)
class Carried:
    project: Project
    performed: Performed


def once(write: Callable[[], Any]) -> Any:
    return write()


def carry_out(method: Method, order: Order, delivery: Delivery, job: Job) -> Carried:
    sources = tuple(str(Path(path).absolute()) for path in (*order.paths, order.project, delivery.save) if path)
    delivery.check(sources)
    gathered = gather(order, job.progress)
    project = gathered.project
    check_needs(project.inputs, method.needs)
    desk = replace(project.desk(job.cache), official=project.official)
    options = for_one_run(project.options, order.options)
    performed = perform(method, desk, options, job, project.accepted, gathered.findings)
    findings = performed.document.findings
    idle = [_idle(each, findings) for each in gathered.accepted if not any(_meant(each, f) for f in findings)]
    document = replace(performed.document, findings=(*findings, *idle))
    return Carried(project, replace(performed, document=document, sources=sources))


def record(analysis: Analysis[Any, Any], order: Order, carried: Carried, path: str) -> RecordedRun:
    own_file = order.refresh and Path(str(order.project)).resolve() == Path(path).resolve()
    performed = carried.performed
    refreshed, edits = own_file and not order.tables, order.options.get(LIBRARY)
    return file_run(carried.project, analysis, performed.request, performed.document, path, refreshed, edits)


def write_files(document: Document, delivery: Delivery, job: Job, attempt: Attempt = once) -> list[str]:
    """Returns what the user should be told about the files."""
    notes = [
        note for path in delivery.report for note in attempt(partial(export.write_report, document, path, job.progress))
    ]
    for title, path in delivery.blocks:
        attempt(partial(export.write_block, document, title, path))
    return notes


def as_json(document: Document) -> dict[str, Any]:
    findings = with_faults([finding_figures(finding) for finding in document.findings], document.figures)
    return plain({**document.figures, "findings": findings, "warnings": [each["message"] for each in findings]})


def parse_workers(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MOST_WORKERS:
        raise InputError(f"--workers cannot be '{text}': give a whole number from 1 to {MOST_WORKERS}.")
    return int(text)


def _title_and_file(text: str) -> tuple[str, str]:
    title, _, path = text.rpartition("=")
    if not title.strip() or not path:
        raise InputError(f"--export cannot be '{text}': write TITLE=FILE, such as Contributions=contributions.csv.")
    return title.strip(), path


def _meant(acceptance: Acceptance, finding: Finding) -> bool:
    subjects = {subject.casefold() for subject in finding.subjects}
    return finding.code == acceptance.code and all(name.casefold() in subjects for name in acceptance.subjects)


def _idle(acceptance: Acceptance, findings: Sequence[Finding]) -> Finding:
    """A misspelt code must not pass for an acceptance."""
    named = ":".join([acceptance.code, *acceptance.subjects])
    codes = listed(dict.fromkeys(finding.code for finding in findings), 10)
    return NOTHING_TO_ACCEPT(f"There is no finding {named} to accept. This result has {codes or 'none'}.")
