"""Says when the files behind a project have changed, so that yesterday's figures are not taken for today's."""

from engine.core.job import Job
from engine.core.wording import listed
from gui.session import Session
from gui.shell.tabs import load_modules
from gui.tasks import Task
from gui.widgets.notice import Notice


class NewerFiles(Notice):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.refreshing, self._checking = Task(session.runner, self), Task(session.runner, self)
        self._watched: tuple[object, ...] = ()
        self._quiet = False
        session.opened.connect(self.refreshing.cancel)
        session.changed.connect(self._follow)

    def check(self) -> None:
        inputs = self._session.project.inputs

        def work(job: Job) -> list[str]:
            load_modules()
            from gui.data.refreshing import changed_files

            return changed_files(inputs, job)

        if any(self._watched) and not self.refreshing.running:
            self._checking.start(work, self._offer)

    def set_quiet(self, quiet: bool) -> None:
        """For the Today tab, which says it in its own way: a close checks a delivery, and a refresh does not."""
        if quiet != self._quiet:
            self._quiet = quiet
            self._say()

    def refresh(self) -> None:
        load_modules()
        from gui.data.refreshing import refresh_files

        self._checking.cancel()
        refresh_files(self._session, self.refreshing, self)

    def _follow(self) -> None:
        inputs = self._session.project.inputs
        files = (*inputs.markets, inputs.portfolio_source, inputs.ledger, inputs.risk_table)
        watched = () if self._session.read_only else files
        if watched != self._watched:
            self._watched = watched
            self._checking.cancel()
            self._session.set_newer_files([])
            self.clear()
            self.check()

    def _offer(self, names: list[str]) -> None:
        if names != self._session.newer_files:  # Or it would wipe out the reason that a refresh failed.
            self._session.set_newer_files(names)
            self._say()

    def _say(self) -> None:
        names = [] if self._quiet else self._session.newer_files
        text = f"{listed(names)} changed after being read. The figures here still use the earlier contents."
        self.say(text if names else "", "caution", ("Refresh", self.refresh))
