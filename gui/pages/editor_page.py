"""A result page on which some settings have editors of their own."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from engine.analyses.method import Method
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.widgets.empty import unmet_need
from gui.widgets.item_editor import ItemEditor
from gui.widgets.reflow import Reflow

NARROWEST_EDITOR = 42  # Characters.


class EditorPage(ResultPage):
    def __init__(
        self, session: Session, method: Method, editors: Sequence[QWidget], without: Sequence[str] = ()
    ) -> None:
        edited = (editor.setting.key for editor in editors if isinstance(editor, ItemEditor))
        super().__init__(session, method, without=[*without, *edited])
        self._editors = Reflow(editors, self.fontMetrics().horizontalAdvance("0") * NARROWEST_EDITOR)
        self.add_widget(self._editors)
        session.changed.connect(self._show_editors)
        self._show_editors()

    def _show_editors(self) -> None:
        self._editors.setHidden(bool(unmet_need(self.session.project, self.method.needs)))
