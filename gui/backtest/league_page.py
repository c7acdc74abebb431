"""The league, which ends in one recommendation and the button that adopts it."""

from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.analyses.method import Method
from engine.core.errors import InputError
from engine.project.adopting import adopt_model, is_in_use
from gui.pages.result_page import ResultPage
from gui.record.dialog import NAME_KEY
from gui.session import Session
from gui.shell.saving import take_up_file
from gui.tasks import Task
from gui.widgets.basics import button, label, literal, row, without_flags

OFFICIAL = "From the next close on, with the reason below on record. Limits keep the model that they were set with."


class LeaguePage(ResultPage):
    """It starts by itself when first opened, since that is the question asked. After an edit it waits for Run."""

    def __init__(self, session: Session, method: Method) -> None:
        super().__init__(session, method)
        self.adopt_button, self.standing = button("", self._adopt, "primary"), label("", "note", wrap=True)
        self._adopting = Task(session.runner, self)
        self._strip = QWidget()
        row(self.adopt_button, self.standing, on=self._strip).setStretch(1, 1)
        self.add_widget(self._strip)
        session.changed.connect(self._offer)
        session.outcome_changed.connect(self._offer)
        self._offer()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._attempted is None and self.session.outcome(self.method.name) is None:
            self.run()

    def _offer(self) -> None:
        project, figures = self.session.project, self.outcome.document.figures if self.outcome else {}
        self._strip.setVisible(bool(figures.get("adoptable")))
        if not figures.get("adoptable"):
            return
        model, official = figures["recommended"], project.official is not None
        in_use = is_in_use(project, model)
        self.adopt_button.setText(literal(f"Make {model} the official model" if official else f"Use {model}"))
        self.adopt_button.setVisible(not in_use)
        self.adopt_button.setEnabled(not self.session.read_only)
        if in_use:
            self.standing.setText(f"Nothing to change: {model} is {'the official model' if official else 'in use'}.")
        else:
            self.standing.setText(OFFICIAL if official else "On every page, and at the first close.")

    def _adopt(self) -> None:
        if (outcome := self.outcome) and self.session.may_edit():
            adopt = partial(self._enter, outcome.document.figures["recommended"], outcome.document.figures["reason"])
            take_up_file(self.session, self._adopting, adopt, self._refuse)

    def _enter(self, model: str, reason: str) -> None:
        session = self.session
        try:
            project = adopt_model(session.project, model, reason, str(QSettings().value(NAME_KEY, "")))
        except InputError as error:
            self._refuse(error)
            return
        if project.official is None:
            session.edit(f"Use {model}", project)
        else:
            session.enter(project, f"{model} is the official model from the next close on.")
        self.run()

    def _refuse(self, error: InputError) -> None:
        self.notice.say(without_flags(str(error)), "bad")
