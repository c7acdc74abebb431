"""Adds a run to a project file that may already hold other work, none of which is lost."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.analyses import catalogue
from engine.analyses.method import Analysis
from engine.core.findings import with_acceptances
from engine.core.settings import Options
from engine.core.writing import Locked
from engine.documents.document import Document
from engine.documents.export import checked_suffix
from engine.project.project import Inputs, Project, RecordedRun
from engine.project.runs import record_run
from engine.project.storage import SUFFIX, load_project, save_project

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
) -> RecordedRun:
    """An existing project keeps its own data, book and settings, and takes from `working` only what it lacks.

    `refreshed` inputs do replace its own, provided that a recorded run still holds those.
    """
    with turn_to_save(Path(path)):
        if not Path(path).exists():
            project = record_run(replace(working, runs=()), analysis, request, document)
        else:
            held = load_project(path)
            replaceable = refreshed and any(_same(run.inputs, held.inputs) for run in held.runs)
            project = Project(
                working.inputs if replaceable else _filled(held.inputs, working.inputs),
                {**_new_options(held, working.options), **held.options},
                {**held.comments, **working.comments},
                record_run(replace(working, runs=held.runs), analysis, request, document).runs,
                with_acceptances(held.accepted, working.accepted),
            )
        save_project(project, path)
    return project.runs[-1]


def _same(first: Inputs, second: Inputs) -> bool:
    # Data that a file stores once is loaded once, so being the same object is being the same data.
    return vars(first) == vars(second)


def _filled(held: Inputs, offered: Inputs) -> Inputs:
    if not held.markets and not held.risk_table:
        held = replace(held, markets=offered.markets, remedies=offered.remedies, risk_table=offered.risk_table)
    if not held.portfolio.rows:
        held = replace(held, portfolio=offered.portfolio, portfolio_source=offered.portfolio_source)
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
