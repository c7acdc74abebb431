"""Keeps one date from having two unmarked VaRs: the one that was closed, and that of the project as it stands."""

from PySide6.QtWidgets import QWidget

from engine.core.wording import money
from engine.portfolio.valuation import Valuation
from engine.project.project import Project
from engine.project.record.since_close import changes_since
from gui.session import Session
from gui.tasks import Task
from gui.widgets.notice import Notice

ON_TODAY = "Changed since this close: {changes}. This is the day as closed. Simulation has the VaR as it now is."
ELSEWHERE = "{day} was closed with a VaR of {var}. Changed since, and included here: {changes}."


class SinceClose(Notice):
    """It follows the project while `page` is in sight. Comparing a fund's positions is too slow for this thread."""

    def __init__(self, session: Session, page: QWidget, wording: str) -> None:
        super().__init__()
        self._session, self._page, self._wording = session, page, wording
        self._task = Task(session.runner, self)
        self._told_of: tuple[object, ...] = ()
        self._layout.setContentsMargins(12, 4, 10, 4)
        session.changed.connect(self.refresh)

    def refresh(self) -> None:
        project = self._session.project
        terms = project.inputs, project.record, project.options.get("valuation.as_of")
        if not self._page.isVisible() or terms == self._told_of:
            return
        self._told_of = terms
        self._task.cancel()
        if project.record.days:
            wording = self._wording
            self._task.start(lambda job: _words(project, wording), self._tell, lambda error: self.clear())
        else:
            self.clear()

    def _tell(self, words: str) -> None:
        self.say(words, "info")


def _words(project: Project, wording: str) -> str:
    asked = None if wording == ON_TODAY else Valuation.read(project.options).as_of
    day = (project.record.find(asked) if asked else None) or project.record.days[-1]
    changes, var = changes_since(project, day), money(day.forecast.official.var, day.forecast.base)
    return changes and wording.format(day=day.date, var=var, changes=changes)
