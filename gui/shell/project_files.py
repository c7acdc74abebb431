"""New, open, save and the recent projects. Files are read and written in the background."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError
from engine.core.job import Job
from engine.project.project import Project, new_project
from gui.session import Session
from gui.shell.tabs import load_modules
from gui.tasks import Task
from gui.widgets.dialogs import CANCEL, ask, ask_open_path, ask_save_path, tell, write_in_background

PROJECT_SUFFIX = ".fractile"
PROJECT_KINDS = {PROJECT_SUFFIX: "Fractile project"}
MOST_RECENT = 8
DISCARD = "Don't save"
VERIFY = "Show what was changed"
NOT_OPENED = "The project was not opened"

Then = Callable[[], object]


def recent_projects() -> list[Path]:
    return [Path(name) for name in str(QSettings().value("recent", "")).splitlines()]


def _set_recent(paths: list[Path]) -> None:
    QSettings().setValue("recent", "\n".join(map(str, list(dict.fromkeys(paths))[:MOST_RECENT])))


class ProjectFiles(QObject):
    verify_wanted = Signal(Path)  # A file that would not open, because it was altered.

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self.loading, self.saving = Task(session.runner, self), Task(session.runner, self)
        self._after_saving: Then | None = None
        self.saving.running_changed.connect(self._carry_on)
        session.save_requested.connect(self.save)
        session.entered.connect(self._save_entry)

    def new(self) -> None:
        self.protect_work(lambda: self._session.open(new_project()))

    def open_demo(self) -> None:
        def read() -> Project:
            from engine.project.demo import WINDOW_OPTIONS, demo_project

            return demo_project(WINDOW_OPTIONS, record=True)

        self._load(read, self._session.open, lambda error: tell(self._window, NOT_OPENED, str(error)))

    def open(self, path: Path | None = None, *, review: bool = False) -> None:
        chosen = path or ask_open_path(self._window, "Open for review" if review else "Open", PROJECT_KINDS)
        if chosen is None:
            return
        source = chosen.absolute()
        _set_recent([other for other in recent_projects() if other != source or source.exists()])

        def opened(project: Project) -> None:
            _set_recent([source, *recent_projects()])
            self._session.open(project, source, read_only=review)

        self.read(source, opened)

    def read(self, path: Path, then: Callable[[Project], object]) -> None:
        """The open project stays as it is until the other has loaded."""

        def read() -> Project:
            from engine.project.storage import load_project

            return load_project(path)

        def failed(error: InputError) -> None:
            from engine.project.storage import Altered

            offered = (VERIFY,) if isinstance(error, Altered) else ()
            if ask(self._window, NOT_OPENED, str(error), *offered, "Close") == VERIFY:
                self.verify_wanted.emit(path)

        self._load(read, then, failed)

    def save(self, then: Then | None = None, *, choose: bool = False, news: str = "") -> None:
        """`then` follows only if the project was saved. `news` goes before the word that it was."""
        from engine.project.storage import save_project
        from gui.shell.saving import save_over, with_additions

        session = self._session
        if self.saving.running:  # Two writers could finish in the wrong order.
            self._after_saving = lambda: self.save(then, choose=choose, news=news)
            return
        path = session.path
        if choose or path is None or session.read_only:
            path = ask_save_path(self._window, "Save project", path.stem if path else "Project", PROJECT_KINDS)
        if path is None:
            return
        project, target, last_seen, own_file = session.kept_project, path, session.last_saved, path == session.path

        def write(path: Path, job: Job) -> Project:
            if own_file:
                return save_over(project, path, last_seen)
            save_project(project, path)
            return project

        def saved(written: Project) -> None:
            _set_recent([target, *recent_projects()])
            if written is not project:
                now = session.kept_project
                session.take_up(written if now is project else with_additions(now, written, project))
            session.mark_saved(written, target)
            kept = "" if written is project else ", with what was added to it since it was opened"
            session.message.emit(f"{news} Saved {target}{kept}".lstrip())
            if then:
                self.protect_work(then)  # It may have been edited while it was being written.

        write_in_background(self._window, self.saving, target, write, saved)

    def protect_work(self, then: Then) -> None:
        """Does `then` once nothing would be lost by it, or the user has agreed to lose it."""
        if self.saving.running:
            self._after_saving = lambda: self.protect_work(then)
            return
        answer = DISCARD
        if self._session.has_unsaved_work:
            name = self._session.path.name if self._session.path else "this project"
            answer = ask(self._window, "Unsaved changes", f"Save the changes to {name}?", "Save", DISCARD, CANCEL)
        if answer == DISCARD:
            then()
        elif answer == "Save":
            self.save(then)

    def _load(
        self, read: Callable[[], Project], then: Callable[[Project], object], failed: Callable[[InputError], object]
    ) -> None:
        def work(job: Job) -> Project:
            job.progress(0, "Opening")
            load_modules()
            return read()

        self.loading.start(work, lambda project: self.protect_work(lambda: then(project)), failed)

    def _save_entry(self, news: str) -> None:
        """The demo is not asked for a file."""
        self._session.message.emit(news)
        if self._session.path or any(market.source.path for market in self._session.project.inputs.markets):
            self.save(news=news)

    def _carry_on(self, running: bool) -> None:
        self._session.set_saving(running)
        if not running and self._after_saving:
            then, self._after_saving = self._after_saving, None
            then()
