"""Reads the project's files again, and finds those that have changed."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from engine.core.job import Job
from engine.core.wording import listed
from engine.project.hand_edits import HAND_EDIT_OVERTAKEN, HAND_EDITS_KEPT
from engine.project.importing import refresh
from engine.project.project import Inputs, sources_of
from gui.session import Session
from gui.tasks import Task
from gui.widgets.notice import Notice


def refresh_files(session: Session, task: Task, notice: Notice) -> None:
    before = session.project.inputs

    def refreshed(after: Inputs) -> None:
        pairs = zip(sources_of(before), sources_of(after), strict=True)
        changed = [new.name for (_, old), (_, new) in pairs if old.sha256 != new.sha256]
        if session.project.inputs is not before:
            notice.say("The data was edited while its files were being read. Refresh again.")
        elif not changed:
            notice.say("No file has changed since it was read.", "info", ("Close", notice.clear))
        elif session.edit("Refresh", replace(session.project, inputs=after)):
            book = after.portfolio.findings if after.portfolio is not before.portfolio else ()
            kept = [finding.message for finding in book if finding.code == HAND_EDITS_KEPT.name]
            session.message.emit(" ".join([f"Read {listed(changed)} again.", *kept]))
            if lost := [finding.message for finding in book if finding.code == HAND_EDIT_OVERTAKEN.name]:
                notice.say(lost[0], "caution", ("Close", notice.clear))

    task.start(lambda job: refresh(before, job.progress), refreshed, notice.show_error)


def changed_files(inputs: Inputs, job: Job) -> list[str]:
    """Network shares are left alone: a project from someone else must not make this computer call on a host."""
    names = []
    for _, source in sources_of(inputs):
        job.progress(0, "Checking the files")
        if source.path and not source.path.replace("\\", "/").startswith(("//", "/??/")):
            with suppress(OSError, ValueError):  # A file that has gone has no newer data to offer.
                if (path := Path(source.path)).is_file() and _sha256(path) != source.sha256:
                    names.append(source.name)
    return names


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
