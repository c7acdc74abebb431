"""Checks a project's hashes, and recomputes its runs from the inputs stored with them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from engine.core.cache import Cache
from engine.core.codec import plain
from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.job import Job
from engine.documents.document import Document
from engine.project.archive import read_archive
from engine.project.corrected import Corrected, corrected
from engine.project.differences import Pair, pairs
from engine.project.project import Project, RecordedRun
from engine.project.record.checking import DayCheck, check_days
from engine.project.runs import recompute, versions
from engine.project.storage import contents_of


@dataclass(frozen=True)
class Subject:
    """What is to be verified. A project that is not in a file has no seal and no hashes to check."""

    name: str
    project: Project = field(default_factory=Project)
    seal: str | None = None
    parts: int = 0
    altered: tuple[str, ...] = ()


@dataclass(frozen=True)
class RunCheck:
    run: RecordedRun
    compared: int = 0
    largest_gap: float = 0.0
    difference: Pair | None = None  # The first, apart from a fingerprint where anything else differs too.
    other_draws: bool = False
    new_findings: tuple[Finding, ...] = ()  # Serious ones that it did not record.
    failure: str = ""  # Why it could not be recomputed.
    corrected: Corrected | None = None  # What today's methods make of a run that matches by those of its own day.

    @property
    def matches(self) -> bool:
        return self.compared > 0 and self.difference is None

    @property
    def other_versions(self) -> list[str]:
        now = versions()
        return [
            f"{name} {then} (now {now[name]})"
            for name, then in self.run.versions.items()
            if now.get(name, then) != then
        ]


@dataclass(frozen=True)
class Verification:
    subject: Subject
    checks: Sequence[RunCheck]
    days: Sequence[DayCheck] = ()

    @property
    def verified(self) -> bool:
        return not self.subject.altered and all(c.matches for c in self.checks) and all(d.matches for d in self.days)


def subject_in(path: str | Path) -> Subject:
    """An altered file is read as far as it can be, so that the report can say which runs the change affects."""
    archive = read_archive(path)
    try:
        project, altered = contents_of(archive, path)
    except InputError:
        if not archive.altered:
            raise
        project, altered = Project(), archive.altered
    return Subject(Path(path).name, project, archive.seal, len(archive.parts), altered)


def verify(subject: Subject, job: Job, days: Sequence[date] | None = None) -> Verification:
    """Every run and every closed day, or only the given `days`."""
    record, runs = subject.project.record, subject.project.runs if days is None else ()
    share = len(runs) / max(1, len(runs) + len(record.versions))
    checks = [check_run(run, job.part(0, share).step(index, len(runs)))[0] for index, run in enumerate(runs)]
    return Verification(subject, checks, check_days(record, days, job.part(share, 1)))


def check_run(run: RecordedRun, job: Job) -> tuple[RunCheck, Document | None]:
    """By the methods of its own edition. Also gives the report of the run, if it could be computed."""
    job.progress(0, f"Recomputing run {run.id}")
    try:
        # With nothing cached, or the window would be checking its figures against themselves.
        with as_in_edition(run.edition) as withheld:
            document = recompute(run, replace(job, cache=Cache()))
    except InputError as error:
        return RunCheck(run, failure=str(error)), None
    compared = list(pairs(dict(run.figures), plain(document.figures)))
    differing = [pair for pair in compared if not pair.agrees]
    draws = [pair for pair in differing if pair.place.endswith("fingerprint")]
    recorded = {finding.code for finding in run.findings if finding.severity == "serious"}
    check = RunCheck(
        run,
        compared=len(compared),
        largest_gap=max((pair.gap for pair in compared), default=0.0),
        difference=next((pair for pair in differing if pair not in draws), draws[0] if draws else None),
        other_draws=bool(draws),
        new_findings=tuple(f for f in document.findings if f.stands and f.code not in recorded),
        failure="" if compared else "It has no recorded figures to compare.",
    )
    if check.matches:
        check = replace(check, corrected=corrected(run, withheld, job.part(1, 1)))
    return check, document
