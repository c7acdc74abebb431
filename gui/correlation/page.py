"""Raw and transformed correlations with the chosen pair beside them, and what each step does to the book's VaR."""

import operator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from engine.analyses.correlation.correlate import PICKS
from engine.analyses.correlation.var_steps import VAR_STEPS
from engine.analyses.fitting.charts import SCATTER_KEYS
from engine.analyses.method import Method
from engine.core.errors import InputError
from engine.core.wording import money
from engine.documents.document import Block, Chart, Document, SideBySide, Table
from engine.project.project import Project
from gui.outcome import Outcome, compute
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.tasks import Task
from gui.widgets.basics import GAP, button, column, discard, label, row, without_flags
from gui.widgets.card import Card
from gui.widgets.empty import unmet_need
from gui.widgets.heat_map import HeatMapCard
from gui.widgets.linked import LinkedCharts

BESIDE, STEPS = "pair-beside", "steps-in-brief"
LEAST_REACH = 5.5  # So narrow a chart has a tick at every fifth score.


class CorrelationPage(ResultPage):
    """The VaRs are a study of their own, computed afterwards so that the maps do not wait for them."""

    def __init__(self, session: Session, method: Method) -> None:
        super().__init__(session, method)
        self.linked = LinkedCharts(self.view, (BESIDE, *SCATTER_KEYS))
        self.steps: StepsCard | None = None
        self._steps_task, self._steps_of, self._refusal = Task(session.runner, self), session.project, ""
        self.view.own_cards[STEPS] = self._make_steps
        self.view.drawn.connect(self._mark_pair)
        self.view.drawn.connect(self._follow_book)
        session.changed.connect(self._follow_book)

    def arranged(self, outcome: Outcome) -> Document:
        summary, *others = outcome.document.sections
        if not others:
            return outcome.document
        *texts, maps = summary.blocks
        scatters: Any = others[0].blocks[0]
        scores: Chart = scatters.blocks[1]
        assert isinstance(maps, SideBySide)
        reach = max(LEAST_REACH, 1.05 * float(np.abs(scores.curves[0].x).max()))
        beside = replace(scores, title="The chosen pair", x=replace(scores.x, limits=(-reach, reach)), key=BESIDE)
        has_book = not unmet_need(outcome.project, VAR_STEPS.needs)
        blocks: list[Block] = [*texts, SideBySide([*maps.blocks, beside]), *[Table("", (), (), key=STEPS)] * has_book]
        return replace(outcome.document, sections=[replace(summary, blocks=blocks), *others])

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_book()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._steps_task.cancel()

    def _make_steps(self) -> "StepsCard":
        self.steps = made = StepsCard(self.session)
        made.destroyed.connect(partial(self._drop_steps, made))
        return made

    def _drop_steps(self, gone: "StepsCard", *_: object) -> None:
        if self.steps is gone:
            self.steps = None

    def _mark_pair(self) -> None:
        if (outcome := self.session.outcome(self.method.name)) and len(outcome.result.names) > 1:
            pair, _ = outcome.request.pair.among(outcome.desk.market, outcome.result)
            for card in self.view.findChildren(HeatMapCard):
                card.grid.mark(*(outcome.result.names[factor] for factor in pair))

    def _follow_book(self) -> None:
        session, project = self.session, self.session.project
        if not (self.steps and self.isVisible() and self.outcome):
            return
        if (known := session.outcome(VAR_STEPS.name)) and known.is_current(project):
            self._steps_task.cancel()
            self.steps.show_steps(known.document)
        elif _alike(self._steps_of, project) and self._refusal:
            self.steps.say(self._refusal)
        elif not (_alike(self._steps_of, project) and self._steps_task.running):
            self._steps_of, self._refusal = project, ""
            self.steps.say("Working out what each step does to this book's VaR…")
            self._steps_task.start(lambda job: compute(VAR_STEPS, project, job), self._take_steps, self._refuse)

    def _take_steps(self, outcome: Outcome) -> None:
        self.session.set_outcome(VAR_STEPS.name, outcome)
        self._follow_book()

    def _refuse(self, error: InputError) -> None:
        self._refusal = f"This book's VaR cannot be computed. {without_flags(str(error))}"
        self._follow_book()


class StepsCard(Card):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.figures = session, QWidget()
        self.title.hide()
        self.body.setContentsMargins(GAP, 2, GAP, 6)
        self.body.addWidget(self.figures)

    def show_block(self, block: Table) -> None:
        """It is filled when its own figures come."""

    def say(self, words: str) -> None:
        self._show(label(words, "note", wrap=True))

    def show_steps(self, document: Document) -> None:
        figures, made = document.figures, QWidget()
        base, official = figures["base"], figures["official"]
        first, *later = figures["steps"]
        told = [(f"This book's VaR, from {figures['window']:,} days", f"Raw changes: {money(first['var'], base)}")]
        told += [(f"→ {step['step']}", money(step["var"], base) + _change(step["change"])) for step in later]
        whose = "In use" if self._session.project.official is None else "Official"
        told.append((f"{whose}: {official['model']}", money(official["var"], base)))
        cells = [column(label(name, "note"), label(figure, "strong"), gap=0) for name, figure in told]
        serious = sum(finding.severity == "serious" for finding in document.findings)
        more = button(
            "Details and serious findings" if serious else "Details",
            lambda: self._session.page_requested.emit("correlation", VAR_STEPS.name),
            "link",
        )
        line = row(*cells, more, on=made)
        for place in range(len(cells)):
            line.setStretch(place, 1)
        self._show(made)

    def _show(self, figures: QWidget) -> None:
        discard(self.figures)
        self.figures = figures
        self.body.addWidget(figures)


def _alike(first: Project, second: Project) -> bool:
    """Choosing another pair must not start the VaRs again."""
    settings = ({key: text for key, text in each.options.items() if key not in PICKS} for each in (first, second))
    return first.inputs is second.inputs and first.record is second.record and operator.eq(*settings)


def _change(share: float | None) -> str:
    return "" if share is None else f"  ({share:+.1%})".replace("-", "−")
