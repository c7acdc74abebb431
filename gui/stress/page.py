"""The scenarios' page: shocks to try and the library, over what they do to the book."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent

from engine.analyses.method import Method
from engine.analyses.stress.opened import part_headline
from engine.documents.document import Document, Section, SideBySide, Text
from engine.risk.attribution.parts import WHOLE
from gui.outcome import Outcome
from gui.pages.editor_page import EditorPage
from gui.session import Session
from gui.stress.library import KEYS, LibraryCard
from gui.stress.scenario_tree import ScenarioTree
from gui.stress.shocks import ShockEditor
from gui.widgets.part_bar import PartBar

TREE = "scenarios"


class ScenariosPage(EditorPage):
    def __init__(self, session: Session, method: Method) -> None:
        self._arranged_for = WHOLE
        self.shocks = ShockEditor(session)
        self.library = LibraryCard(session, self.shocks)
        super().__init__(session, method, [self.shocks, self.library], KEYS)
        self.bar = PartBar(
            session, "Only {}, in the whole book's scenarios. Export and Record run take the whole book."
        )
        self.add_widget(self.bar)
        self.bar.follow()
        self.view.own_cards[TREE] = lambda: ScenarioTree(session, method.name)
        session.part_changed.connect(self._follow_part)

    @property
    def table(self) -> ScenarioTree:
        return self.view.card(TREE)

    def arranged(self, outcome: Outcome) -> Document:
        """The table that opens takes the place of the lists of positions. A part gets none of the whole's figures."""
        summary, _, *further = outcome.document.sections
        texts = [block for block in summary.blocks if not isinstance(block, SideBySide)]
        scenarios, moves = next(block.blocks for block in summary.blocks if isinstance(block, SideBySide))
        self._arranged_for = part = self.session.part
        if part:
            notes = [block for block in texts if isinstance(block, Text) and block.tone == "note"]
            sections = [Section("", [part_headline(outcome.result, part), *notes, scenarios])]
        else:
            sections = [Section("", [*texts, scenarios, moves]), *further]
        return replace(outcome.document, sections=sections)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_part()

    def _follow_part(self) -> None:
        if self.isVisible() and self._arranged_for != self.session.part:
            self.redraw()
            self.view.finish()
