"""The backtest of the row that is selected in the risk table. It is a study, so it cannot be recorded."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent

from engine.analyses.catalogue import analysis
from engine.analyses.part import part_study
from engine.documents.document import Document, Section, Text
from engine.documents.findings import of_severity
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
        self.findings_button.clicked.disconnect()
        self.findings_button.setToolTip("")
        self.findings_button.clicked.connect(self._show_cautions)
        session.part_changed.connect(self._follow_part)

    def arranged(self, outcome: Outcome) -> Document:
        """The bar says what a report's first sentence does. The list of findings has only the whole book's."""
        first, *others = outcome.document.sections
        cautions = [Text(each.message, "caution") for each in of_severity(outcome.document, "caution")]
        sections = [replace(first, blocks=first.blocks[1:]), *others, Section("Cautions", cautions)]
        return replace(outcome.document, sections=sections)

    def showEvent(self, event: QShowEvent) -> None:
        self.bar.follow()
        super().showEvent(event)

    def _show_cautions(self) -> None:
        bar = self.scroll_area.verticalScrollBar()
        bar.setValue(bar.maximum())

    def _follow_part(self) -> None:
        self._forget()
        if self.session.part:
            self.method = part_study(analysis("backtest"), self.session.part)
            self._follow_edit()
