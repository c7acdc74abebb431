"""Adds a run to a project file that may already hold other work, none of which is lost."""

import contextlib
import hashlib
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from engine.analyses import catalogue
from engine.analyses.method import Analysis
from engine.core.errors import InputError
from engine.core.findings import with_acceptances
from engine.core.settings import Options
from engine.core.writing import Locked
from engine.documents.document import Document
from engine.documents.export import checked_suffix
from engine.project.overrides import combined
from engine.project.project import Inputs, Project, RecordedRun
from engine.project.record.journal import DailyRecord
from engine.project.runs import record_run
from engine.project.storage import SUFFIX, load_project, save_project
from engine.risk.stress.library import OPTION as LIBRARY

SECONDS_TO_WAIT = 60.0


def check_destination(path: str | Path) -> None:
    checked_suffix(path, (SUFFIX,))


def file_run(
    working: Project,
    analysis: Analysis[Any, Any],
    request: Any,
    document: Document,
    path: str | Path,
    refreshed: bool = False,
    library_edits: str | None = None,
) -> RecordedRun:
    """An existing project keeps its own data, book and settings, and takes from `working` only what it lacks.

    `refreshed` inputs do replace its own, provided that a recorded run or a closed day still holds those.
    `library_edits` are made to its library of scenarios.
    """
    with turn_to_save(Path(path)):
        if not Path(path).exists():
            project = record_run(replace(working, runs=(), record=DailyRecord()), analysis, request, document)
        else:
            held = load_project(path)
            replaceable = refreshed and (any(_same(run.inputs, held.inputs) for run in held.runs) or is_closed(held))
            own = combined(held.options, {LIBRARY: library_edits}) if library_edits is not None else held.options
            project = Project(
                working.inputs if replaceable else _filled(held.inputs, working.inputs),
                {**_new_options(held, working.options), **own},
                {**held.comments, **working.comments},
                record_run(replace(working, runs=held.runs), analysis, request, document).runs,
                with_acceptances(held.accepted, working.accepted),
                held.record,
            )
        save_project(project, path)
    return project.runs[-1]


@dataclass(frozen=True)
class Opened:
    """A project that is read, worked on for a while, and saved over its own file."""

    path: Path
    project: Project
    stamp: bytes | None

    @classmethod
    def at(cls, path: str | Path) -> "Opened":
        stamp = _stamp(Path(path))
        return cls(Path(path), load_project(path), stamp)

    def save(self, project: Project) -> None:
        with turn_to_save(self.path):
            if _stamp(self.path) != self.stamp:
                raise InputError(f"{self.path} was saved by another job meanwhile, so nothing was added. Try again.")
            save_project(project, self.path)


def _stamp(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:
        return None


def is_closed(project: Project) -> bool:
    """Whether the record holds the project's own market data, remedies and book."""
    inputs, days = project.inputs, [entry.day.inputs for entry in project.record.entries if entry.day]
    name_of = project.record.store.name_of
    markets = [name_of(each.content) for each in inputs.markets], inputs.remedies
    book = name_of(inputs.portfolio)
    return any(([each.part for each in day.markets], day.remedies) == markets for day in days) and (
        any(day.portfolio.part == book for day in days)
        or any(r.inputs.portfolio is inputs.portfolio for r in project.runs)
    )


def _same(first: Inputs, second: Inputs) -> bool:
    # Data that a file stores once is loaded once, so being the same object is being the same data.
    return vars(first) == vars(second)


def _filled(held: Inputs, offered: Inputs) -> Inputs:
    if not held.markets and not held.risk_table:
        held = replace(held, markets=offered.markets, remedies=offered.remedies, risk_table=offered.risk_table)
    if not held.portfolio.rows:
        held = replace(
            held, portfolio=offered.portfolio, portfolio_source=offered.portfolio_source, as_read=offered.as_read
        )
    return replace(held, ledger=held.ledger or offered.ledger)


def _new_options(held: Project, offered: Options) -> Options:
    """Settings that cannot change what the project's earlier commands would give."""
    names = {run.analysis for run in held.runs} & catalogue.ANALYSES.keys()
    settled = {s.scope for name in names for group in catalogue.analysis(name).groups for s in group.settings()}
    settled |= {key.partition(".")[0] for key in held.options}
    return {key: text for key, text in offered.items() if key.partition(".")[0] not in settled}


@contextlib.contextmanager
def turn_to_save(path: Path) -> Iterator[None]:
    """Two jobs that save to one project at once take turns, or the later would drop the earlier's run."""
    give_up_at = time.monotonic() + SECONDS_TO_WAIT
    with contextlib.ExitStack() as held:
        while not _take_lock(path.resolve(), held):
            if time.monotonic() > give_up_at:
                raise Locked(f"{path} is being saved by another job. Try again when that has finished.")
            time.sleep(0.05)
        yield


def _take_lock(path: Path, held: contextlib.ExitStack) -> bool:
    """Each kind of lock ends with its process, so a job that is killed does not block the next."""
    try:
        if sys.platform == "win32":
            held.callback(os.close, os.open(f"{path}.lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY))
        else:
            import fcntl

            with contextlib.ExitStack() as attempt:
                attempt.callback(os.close, folder := os.open(path.parent, os.O_RDONLY))
                fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
                held.push(attempt.pop_all())
    except (FileExistsError, BlockingIOError):
        return False
    except OSError:
        pass  # Some network drives have no locks, and the save itself reports a folder that cannot be written.
    return True
