"""The scenarios' page: shocks to try and the library, over what they do to the book."""

from engine.analyses.method import Method
from gui.pages.editor_page import EditorPage
from gui.session import Session
from gui.stress.library import KEYS, LibraryCard
from gui.stress.shocks import ShockEditor


class ScenariosPage(EditorPage):
    def __init__(self, session: Session, method: Method) -> None:
        self.shocks = ShockEditor(session)
        self.library = LibraryCard(session, self.shocks)
        super().__init__(session, method, [self.shocks, self.library], KEYS)
