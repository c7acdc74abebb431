"""A tab made of pages, listed down its side. A page is built when it is first shown.

class StressTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_analysis("stress", "Scenarios")
        self.add_page("designer", "Design a scenario", lambda: Designer(session))
        self.add_studies("stress", pages={"reverse": ReversePage})
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from engine.analyses.catalogue import ANALYSES, analysis, studies
from gui.pages.lazy_stack import LazyStack
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.theme import set_role
from gui.widgets.basics import row, tooltip

PageType = Callable[[Session, Any], QWidget]  # Called with the session and the Analysis or Study.

NAME_ROLE = Qt.ItemDataRole.UserRole


class PagedTab(QWidget):
    """The main window's Run (F5) and Export (Ctrl+E) act on whichever RunnablePage is in sight."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._stack = LazyStack()
        self.side_list = QListWidget()
        set_role(self.side_list, "pages")
        self.side_list.setAccessibleName("Pages")
        self.side_list.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 23 + 4)
        self.side_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.side_list.setWordWrap(True)
        self.side_list.currentItemChanged.connect(self._show_item)
        row(self.side_list, self._stack, on=self, gap=0).setStretch(1, 1)

    @property
    def page_names(self) -> list[str]:
        return self._stack.names

    @property
    def page_name(self) -> str:
        item = self.side_list.currentItem()
        return item.data(NAME_ROLE) if item else ""

    def add_heading(self, title: str) -> None:
        item = QListWidgetItem(title.upper(), self.side_list)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        font.setBold(True)
        item.setFont(font)

    def add_page(self, name: str, title: str, make: Callable[[], QWidget], help: str = "") -> None:
        item = QListWidgetItem(title, self.side_list)
        item.setData(NAME_ROLE, name)
        item.setToolTip(tooltip(help))
        self._stack.add(name, make)
        self.side_list.setHidden(len(self.page_names) < 2)

    def add_analysis(self, name: str, title: str, page: PageType = ResultPage) -> None:
        """For one that should wait for Run, pass `page=partial(ResultPage, slow=True)`."""
        self.add_page(name, title, lambda: page(self.session, analysis(name)), ANALYSES[name])

    def add_studies(self, topic: str, heading: str = "", pages: Mapping[str, PageType] | None = None) -> None:
        """A page for every study of a topic. `pages` gives some of them, by name, a page of their own kind."""
        if heading and studies(topic):
            self.add_heading(heading)
        for study in studies(topic):
            page = (pages or {}).get(study.name, ResultPage)
            self.add_page(study.name, study.title, partial(page, self.session, study), study.summary)

    def page(self, name: str) -> Any:
        return self._stack.page(name)

    def current_page(self) -> Any:
        return self._stack.currentWidget()

    def show_page(self, name: str) -> Any:
        rows = range(self.side_list.count())
        self.side_list.setCurrentRow(next(r for r in rows if self.side_list.item(r).data(NAME_ROLE) == name))
        return self.page(name)

    def first_page(self) -> str:
        return self.page_names[0]

    def showEvent(self, event: QShowEvent) -> None:
        if self.side_list.currentRow() < 0 and self.page_names:
            self.show_page(self.first_page())

    def _show_item(self, item: QListWidgetItem | None) -> None:
        if item and item.data(NAME_ROLE):
            self._stack.show_page(item.data(NAME_ROLE))
