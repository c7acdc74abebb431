"""The open project, and all that the tabs share. Every tab is built as `SomeTab(session)`."""

from __future__ import annotations

from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.core.cache import Cache
from engine.core.errors import InputError
from engine.core.settings import Options
from engine.project.project import Project
from engine.risk.attribution.parts import WHOLE, Part
from engine.risk.desk import Desk
from gui.tasks import TaskRunner

if TYPE_CHECKING:  # It brings the models, which the window's first page does without.
    from gui.outcome import Outcome

UNDO_STEPS = 200


class Session(QObject):
    changed = Signal()  # The project is another one (edit, undo, redo, open), or review mode was switched.
    opened = Signal()  # Another project altogether; `changed` follows.
    outcome_changed = Signal(str)  # The name of an analysis or study.
    part_changed = Signal()  # Another row of the risk table is selected.
    # Any view may emit these, and the main window acts on them.
    message = Signal(str)  # A line for the status bar.
    page_requested = Signal(str, str)  # A tab ("data", "portfolio", ...) and one of its pages, or "".
    import_requested = Signal(str)  # "market", "portfolio", "ledger", or "" for any kind.
    demo_requested = Signal()
    save_requested = Signal()
    day_requested = Signal(object)  # A closed day's date, for the pages that show one.
    entered = Signal(str)  # The record has been added to, as this says.
    files_changed = Signal()  # `newer_files` or `saving` is another value.

    def __init__(self, project: Project | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.cache = Cache()
        self.runner = TaskRunner(self.cache, self)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(UNDO_STEPS)
        self.path: Path | None = None
        self.saving = False
        self.part = WHOLE  # What the pages that can be filtered show. It is no part of the project.
        self.newer_files: list[str] = []  # Those that have changed since they were read.
        self._stamp: tuple[int, int] | None = None
        self._project = project or Project()
        self._saved: Project | None = self._project
        self._under_review: Project | None = None
        self._outcomes: dict[str, Outcome] = {}

    @property
    def project(self) -> Project:
        return self._project

    @property
    def read_only(self) -> bool:
        """Review mode: `edit` is refused. Settings can be tried out, and are put back afterwards."""
        return self._under_review is not None

    @property
    def kept_project(self) -> Project:
        """What a save writes: the project without the settings tried out in review mode."""
        return self._under_review or self._project

    @property
    def last_saved(self) -> Project | None:
        """As it was opened or last saved. None for work that was recovered after a crash."""
        return self._saved

    @property
    def modified(self) -> bool:
        return self.kept_project is not self._saved

    @property
    def has_unsaved_work(self) -> bool:
        """Trying settings on the demo, or on an empty project, is not work to be asked about."""
        project, saved = self.kept_project, self._saved
        if self.path or saved is None:
            return self.modified
        kept = attrgetter("runs", "comments", "accepted", "record")
        return project.inputs is not saved.inputs or kept(project) != kept(saved)

    def desk(self) -> Desk:
        """Raises InputError if the market files cannot be joined."""
        return self._project.inputs.desk(self._project.comments, self.cache)

    def series_names(self) -> tuple[str, ...]:
        try:
            return self.desk().market.names
        except InputError:
            return ()

    @property
    def file_has_changed(self) -> bool:
        """Whether something else has written the project's file since this window read or wrote it."""
        return _stamp_of(self.path) not in (None, self._stamp)

    def may_edit(self) -> bool:
        """Says why, if not."""
        if self.read_only:
            self.message.emit("Nothing can be changed in review mode.")
        return not self.read_only

    def edit(self, label: str, project: Project) -> bool:
        """Changes the project, as a step that can be undone. False if review mode refused it."""
        if not self.may_edit():
            return False
        if project is not self._project:
            self.undo_stack.push(_Edit(self, label, project))
        return True

    def enter(self, project: Project, message: str) -> bool:
        """Adds to the daily record. That is for good, so the history goes: no undo can take it back."""
        if not self.may_edit():
            return False
        self.take_up(project)
        self.entered.emit(message)
        return True

    def option(self, key: str) -> str:
        return self._project.options.get(key, "")

    def set_option(self, key: str, text: str) -> None:
        """Blank text means the default."""
        self.set_options({key: text})

    def set_options(self, texts: Options) -> None:
        """Several settings as one step."""
        options = {key: text for key, text in {**self._project.options, **texts}.items() if text.strip()}
        if options == self._project.options:
            return
        project = replace(self._project, options=options)
        if self.read_only:
            self._become(project)
        else:
            names = [key.rpartition(".")[2].replace("_", " ") for key in texts]
            self.edit(f"Set {names[0]}" if len(names) == 1 else "Change settings", project)

    def set_read_only(self, read_only: bool) -> None:
        project = self.kept_project
        self._under_review = project if read_only else None
        self._become(project)

    def open(self, project: Project, path: Path | None = None, *, saved: bool = True, read_only: bool = False) -> None:
        """Replaces the project, and forgets the history and the results of the last one."""
        self._project, self.path = project, path
        self._saved, self._stamp = (project, _stamp_of(path)) if saved else (None, None)
        self._under_review = project if read_only else None
        self._outcomes.clear()
        self.select(WHOLE)
        self.undo_stack.clear()
        self.opened.emit()
        self.changed.emit()

    def take_up(self, project: Project) -> None:
        """The project with what others added to its file. The history goes, since an undo would drop their work."""
        self._under_review = project if self.read_only else None
        self.undo_stack.clear()
        self._become(project)

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path, self._stamp = project, path, _stamp_of(path)
        self.changed.emit()

    def note_file(self) -> None:
        """The file has been read again, and has no day that the session lacks."""
        self._stamp = _stamp_of(self.path)

    def set_saving(self, saving: bool) -> None:
        self.saving = saving
        self.files_changed.emit()

    def set_newer_files(self, names: list[str]) -> None:
        self.newer_files = names
        self.files_changed.emit()

    def select(self, part: Part) -> None:
        if part != self.part:
            self.part = part
            self.part_changed.emit()

    def outcome(self, name: str) -> Outcome | None:
        """The latest result of an analysis or study, stale or not: `.document`, `.desk`, `.request`, `.result`."""
        return self._outcomes.get(name)

    def valid_outcomes(self) -> dict[str, Outcome]:
        """The whole book's whose figures still stand, though a comment or an acceptance may have been added since."""
        whole = {name: each for name, each in self._outcomes.items() if not each.document.figures.get("only")}
        return {name: each for name, each in whole.items() if each.has_figures_of(self._project)}

    def is_stale(self, name: str) -> bool:
        """Whether there is a result, and something that it was computed from has changed since."""
        return name in self._outcomes and not self._outcomes[name].is_current(self._project)

    def set_outcome(self, name: str, outcome: Outcome) -> None:
        self._outcomes[name] = outcome
        self.outcome_changed.emit(name)

    def close(self) -> None:
        self.runner.stop()
        self.undo_stack.blockSignals(True)  # It signals as it is destroyed, to views that may have gone before it.

    def _become(self, project: Project) -> None:
        self._project = project
        self.changed.emit()


def _stamp_of(path: Path | None) -> tuple[int, int] | None:
    try:
        return None if path is None else ((status := path.stat()).st_mtime_ns, status.st_size)
    except OSError:
        return None


class _Edit(QUndoCommand):
    def __init__(self, session: Session, label: str, project: Project) -> None:
        super().__init__(label)
        self._session, self._before, self._after = session, session.project, project

    def redo(self) -> None:
        self._session._become(self._after)

    def undo(self) -> None:
        self._session._become(self._before)
