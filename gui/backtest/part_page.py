"""The backtest of the row that is selected in the risk table. It is a study, so it cannot be recorded."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent

from engine.analyses.catalogue import analysis
from engine.analyses.part import part_study
from engine.documents.document import Document
from gui.outcome import Outcome
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.widgets.part_bar import PartBar


class PartPage(ResultPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, part_study(analysis("backtest"), session.part))
        self.view.act = None  # A cure or an acceptance would be the whole book's.
        self.bar = PartBar(session, "Only {}, carried back alone. This is not the whole book's backtest.")
        self.add_widget(self.bar)
        session.part_changed.connect(self._follow_part)

    def arranged(self, outcome: Outcome) -> Document:
        """The bar says what a report's first sentence does."""
        first, *others = outcome.document.sections
        return replace(outcome.document, sections=[replace(first, blocks=first.blocks[1:]), *others])

    def showEvent(self, event: QShowEvent) -> None:
        self.bar.follow()
        super().showEvent(event)

    def _follow_part(self) -> None:
        self._forget()
        if self.session.part:
            self.method = part_study(analysis("backtest"), self.session.part)
            self._follow_edit()
