"""Saves over a project's own file, which a script or another window may have written to since it was opened."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

from engine.core.errors import InputError
from engine.core.findings import with_acceptances
from engine.project.filing import is_closed, turn_to_save
from engine.project.project import Inputs, Project, RecordedRun
from engine.project.storage import load_project, save_project
from gui.session import Session
from gui.tasks import Task

CURE = "Use File > Save as to keep your work under another name."


def save_over(project: Project, path: Path, last_seen: Project | None) -> Project:
    """What was written. `last_seen` is what the file held when this window last read or wrote it, if that is known."""
    with turn_to_save(path):
        if path.exists():
            held = _load_again(path)
            _check_no_other_edits(path, held, last_seen, project)
            project = with_additions(project, held, last_seen or project)
        save_project(project, path)
    return project


def take_up_file(
    session: Session, task: Task, then: Callable[[], object], failed: Callable[[InputError], object]
) -> None:
    """Does `then` once the session has the days that a script has closed in its file, or the record would fork."""
    path = session.path
    if path is None or session.saving or session.read_only or not session.file_has_changed:
        then()
        return

    def take_up(held: Project) -> None:
        ours, common = session.project, session.last_saved
        try:
            if not ours.record.extends(held.record):
                _check_no_other_edits(path, held, common, ours)
                session.take_up(with_additions(ours, held, common or ours) if session.modified else held)
                session.mark_saved(held, path)
                session.message.emit(f"Took up what was added to the record in {path.name} since it was opened.")
            session.note_file()
        except InputError as error:
            failed(error)
        else:
            then()

    task.start(lambda job: _load_again(path), take_up, failed)


def with_additions(ours: Project, theirs: Project, common: Project) -> Project:
    """`ours` with the days, runs, comments and acceptances that `theirs` has added. With none, `ours` itself."""
    if not ours.record.extends(theirs.record):
        if not theirs.record.extends(ours.record):
            raise InputError(f"The daily record was added to both here and in the file. {CURE}")
        ours = replace(
            ours, record=theirs.record, inputs=theirs.inputs if ours.inputs is common.inputs else ours.inputs
        )
    known = set(map(_mark, common.runs))
    added = [run for run in theirs.runs if _mark(run) not in known]
    comments = dict(ours.comments)
    for day, text in theirs.comments.items():
        before, own = common.comments.get(day, ""), comments.get(day, "")
        if text != before and text not in own:
            comments[day] = text if own in ("", before) else f"{own} / {text}"
    accepted = with_acceptances([each for each in theirs.accepted if each not in common.accepted], ours.accepted)
    if not added and comments == ours.comments and len(accepted) == len(ours.accepted):
        return ours
    # Theirs keep their numbers, which a script has already reported.
    taken = {run.id for run in added}
    numbers = count(1 + max((int(run.id) for run in (*ours.runs, *added) if run.id.isdecimal()), default=0))
    runs = [replace(run, id=str(next(numbers))) if run.id in taken else run for run in ours.runs] + added
    return replace(
        ours, comments=comments, accepted=accepted, runs=tuple(sorted(runs, key=lambda run: (len(run.id), run.id)))
    )


def _load_again(path: Path) -> Project:
    try:
        return load_project(path)
    except InputError as error:
        raise InputError(f"{path} is not as it was when it was opened. {CURE}\n\n{error}") from error


def _check_no_other_edits(path: Path, held: Project, last_seen: Project | None, ours: Project) -> None:
    if last_seen and _holds_other_edits(held, last_seen, ours):
        raise InputError(f"The data or positions in {path} were changed since you opened it. {CURE}")


def _mark(run: RecordedRun) -> tuple[str, ...]:
    return run.id, run.analysis, run.recorded_at


def _holds_other_edits(held: Project, *ours: Project) -> bool:
    """Inputs that a recorded run or a closed day holds are not lost by saving over them."""
    kept = [project.inputs for project in ours] + [run.inputs for run in held.runs]
    return _contents(held.inputs) not in map(_contents, kept) and not is_closed(held)


def _contents(inputs: Inputs) -> tuple[object, ...]:
    files = [each.source.sha256 for each in (*inputs.markets, inputs.ledger, inputs.risk_table) if each]
    return files, inputs.remedies, inputs.portfolio.rows
