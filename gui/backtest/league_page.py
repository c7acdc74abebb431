"""The league, which ends in one recommendation and the button that adopts it."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtGui import QShowEvent

from engine.analyses.method import Method
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.wording import money
from engine.documents.document import Document, Table
from engine.project.adopting import adopt_model, is_in_use, runs_either_side
from engine.project.project import Project
from gui.outcome import Outcome
from gui.pages.result_page import ResultPage
from gui.record.dialog import NAME_KEY, text_box
from gui.session import Session
from gui.shell.saving import take_up_file
from gui.tasks import Task
from gui.widgets.basics import GAP, button, column, label, literal, row, without_flags
from gui.widgets.card import Card

ADOPT = "adopt"
MOST_POSITIONS_UNASKED = 200  # A fund's league takes minutes, and its dates are worth choosing first.
OFFICIAL = "From the next close on, with this reason on record. Limits keep their model until you move them, on Today."


class LeaguePage(ResultPage):
    """For a small book it starts when first opened, since that is the question asked. Otherwise it waits for Run."""

    def __init__(self, session: Session, method: Method) -> None:
        super().__init__(session, method)
        self._adopting = Task(session.runner, self)
        self.view.own_cards[ADOPT] = lambda: AdoptCard(self)

    def arranged(self, outcome: Outcome) -> Document:
        """The chart comes straight after the table, where a small screen still shows it."""
        summary, trailing = outcome.document.sections
        (*told, table), (*reasons, race), figures = summary.blocks, trailing.blocks, outcome.document.figures
        adopt = [Table(figures["recommended"], (), (), key=ADOPT)] * figures["adoptable"]
        sections = [replace(summary, blocks=[*told, *adopt, table, race]), replace(trailing, blocks=reasons)]
        return replace(outcome.document, sections=sections)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        small = len(self.session.project.inputs.portfolio.rows) <= MOST_POSITIONS_UNASKED
        if small and self._attempted is None and self.session.outcome(self.method.name) is None:
            self.run()

    def adopt(self, by: str) -> None:
        if (outcome := self.outcome) and self.session.may_edit():
            figures = outcome.document.figures
            adopt = partial(self._enter, figures["recommended"], figures["reason"], by)
            take_up_file(self.session, self._adopting, adopt, self._refuse)

    def _enter(self, model: str, reason: str, by: str) -> None:
        session = self.session
        try:
            project = adopt_model(session.project, model, reason, by)
        except InputError as error:
            self._refuse(error)
            return
        if project.official is None:
            session.edit(f"Use {model}", project)
        else:
            QSettings().setValue(NAME_KEY, by)
            session.enter(project, f"{model} is the official model from the next close on.")
        self.run()

    def _refuse(self, error: InputError) -> None:
        self.notice.say(without_flags(str(error)), "bad")


class AdoptCard(Card):
    """Its block is an empty table that has the recommended model for a title."""

    def __init__(self, page: LeaguePage) -> None:
        super().__init__()
        self._page, self._model = page, ""
        self.name = text_box("Your name", "Your name, for the record")
        self.name.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 24)
        self.button = button("", lambda: page.adopt(self.name.text().strip()), "primary")
        self.effect, self.standing = label(wrap=True), label("", "note", wrap=True)
        self._measuring = Task(page.session.runner, self)
        self._measured: tuple[object, ...] = ()
        self.title.hide()
        self.body.setContentsMargins(GAP, 4, GAP, 8)
        line = row(self.name, self.button, column(self.effect, self.standing, gap=1))
        line.setStretch(2, 1)
        self.body.addLayout(line)
        page.session.changed.connect(self._refresh)

    def show_block(self, block: Table) -> None:
        self._model = block.title
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.name.setText(self.name.text() or str(QSettings().value(NAME_KEY, "")))
        self._refresh()

    def _measure(self) -> None:
        project = self._page.session.project
        if (
            self.isVisible()
            and (terms := (project.inputs, project.options, project.record, self._model)) != self._measured
        ):
            self._measured = terms
            self.effect.setText("Working out what it does to today's VaR…")
            self._measuring.start(partial(_effect, project, self._model), self.effect.setText, self._say_why_not)

    def _say_why_not(self, error: InputError) -> None:
        self.effect.setText(without_flags(f"Its effect on today's VaR cannot be computed. {error}"))

    def _refresh(self) -> None:
        session, model = self._page.session, self._model
        current = bool(model and self._page.outcome)
        self.button.setEnabled(current and not session.read_only)
        self.effect.setVisible(current)
        if not current:
            return
        official, in_use = session.project.official is not None, is_in_use(session.project, model)
        self.button.setText(literal(f"Make {model} the official model" if official else f"Use {model}"))
        self.button.setVisible(not in_use)
        self.effect.setVisible(not in_use)
        self.name.setVisible(official and not in_use and not session.read_only)
        if in_use:
            self.standing.setText(f"Nothing to change: {model} is {'the official model' if official else 'in use'}.")
        else:
            self.standing.setText(OFFICIAL if official else "On every page, and at the first close.")
            self._measure()


def _effect(project: Project, model: str, job: Job) -> str:
    before, after = runs_either_side(project, model, job)
    old, new = (f"{money(main.estimate.var, main.book.base)} by {main.run.model.name}" for main in (before, after))
    share = f" ({after.estimate.var / before.estimate.var - 1:+.0%})" if before.estimate.var > 0 else ""
    return f"Today's VaR goes from {old} to {new}{share}."
