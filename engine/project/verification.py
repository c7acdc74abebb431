"""Checks a project's hashes, and recomputes its runs from the inputs stored with them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from engine.core.cache import Cache
from engine.core.codec import plain
from engine.core.corrections import Correction, as_in_edition
from engine.core.errors import InputError
from engine.core.job import Job
from engine.documents.document import Document
from engine.project.archive import read_archive
from engine.project.confirming import Confirmation, Recorded, Stated, confirm
from engine.project.corrected import Corrected, corrected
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
    found: Confirmation
    corrected: Corrected | None = None  # What today's methods make of a run that matches by those of its own day.

    @property
    def matches(self) -> bool:
        return self.found.matches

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
    documents: list[Document] = []
    withheld: dict[Correction, None] = {}

    def again(job: Job) -> Stated:
        # With nothing cached, or the window would be checking its figures against themselves.
        with as_in_edition(run.edition) as asked:
            documents[1:] = [recompute(run, replace(job, cache=Cache()))]
        withheld.update(dict.fromkeys(asked))
        return Stated(plain(documents[-1].figures), documents[-1].findings)

    found = confirm(
        Recorded(run.figures, run.findings, run.fits, run.edition, run.versions.get("fractile")), again, job
    )
    later = corrected(run, withheld, found.excused, job.part(1, 1)) if found.matches else None
    return RunCheck(run, found, later), documents[0] if documents else None
