"""A tab: at most four pages, listed down its side, and the studies that it leaves to the Lab.

A page is built when it is first shown.

class StressTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_analysis("stress", "Scenarios")
        self.add_page("designer", "Design a scenario", lambda: Designer(session))
        self.add_study("ladder")
        self.add_studies("stress", pages={"reverse": ReversePage})
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from engine.analyses.catalogue import ANALYSES, all_studies, analysis, studies
from engine.analyses.method import Method, Study
from gui.pages.applying import lacking
from gui.pages.lazy_stack import LazyStack
from gui.session import Session
from gui.theme import set_role
from gui.widgets.basics import column, row, tooltip

PageType = Callable[[Session, Any], QWidget]  # Called with the session and the Analysis or Study.

OF_A_PART = " of a part"
NAME_ROLE = Qt.ItemDataRole.UserRole


def _result_page(session: Session, method: Any) -> QWidget:
    from gui.pages.result_page import ResultPage  # It brings the whole engine, which the first page does without.

    return ResultPage(session, method)


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    help: str
    make: Callable[[], QWidget]
    method: Method | None = None
    heading: str = ""  # Its place in the Lab, if that is not the title of its tab.


class PagedTab(QWidget):
    """The main window's Run (F5) and Export (Ctrl+E) act on whichever RunnablePage is in sight."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.pages: dict[str, Page] = {}
        self.studies: dict[str, Page] = {}
        self._items: dict[str, QListWidgetItem] = {}
        self._shown = ""
        self._stack, self._side = LazyStack(), QWidget()
        self.side_list = QListWidget()
        set_role(self.side_list, "pages")
        self.side_list.setAccessibleName("Pages")
        self._side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 23 + 4)
        self.side_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.side_list.setWordWrap(True)
        self.side_list.currentItemChanged.connect(self._show_item)
        self._side_layout = column(self.side_list, on=self._side, gap=0)
        row(self._side, self._stack, on=self, gap=0).setStretch(1, 1)
        session.opened.connect(self._forget_page)
        session.changed.connect(self._follow_edit)

    @property
    def page_names(self) -> list[str]:
        """Those that are offered."""
        return [name for name, item in self._items.items() if not item.isHidden()]

    @property
    def page_name(self) -> str:
        return self._shown

    def add_page(self, name: str, title: str, make: Callable[[], QWidget], help: str = "") -> None:
        self._list(Page(name, title, help, make))

    def add_analysis(self, name: str, title: str, page: PageType = _result_page) -> None:
        """For one that should wait for Run, pass `page=partial(ResultPage, slow=True)`."""
        method = analysis(name)
        self._list(Page(name, title, ANALYSES[name], partial(page, self.session, method), method))

    def add_study(self, name: str, page: PageType = _result_page) -> None:
        self._list(self._page_of(next(study for study in all_studies() if study.name == name), page))

    def add_studies(self, topic: str, heading: str = "", pages: Mapping[str, PageType] | None = None) -> None:
        """Leaves a topic's other studies to the Lab. `pages` gives some of them, by name, a page of their own kind."""
        for study in studies(topic):
            if study.name not in self.pages:
                self.studies[study.name] = self._page_of(study, (pages or {}).get(study.name, _result_page), heading)
                self._stack.add(study.name, self.studies[study.name].make)

    def add_stand_in(self, name: str, make: Callable[[], QWidget]) -> None:
        """What is shown in place of a page while a part of the book is selected."""
        self._stack.add(f"{name}{OF_A_PART}", make)
        self.session.part_changed.connect(self._follow_part)

    def page(self, name: str) -> Any:
        return self._stack.page(name)

    def current_page(self) -> Any:
        return self._stack.currentWidget()

    def show_page(self, name: str) -> Any:
        self._shown = name
        self._offer()
        if name in self._items:
            self.side_list.setCurrentItem(self._items[name])
        else:
            self.side_list.setCurrentRow(-1)
        return self._display()

    def first_page(self) -> str:
        return self.page_names[0]

    def showEvent(self, event: QShowEvent) -> None:
        self._offer()
        self._follow_part()
        if not self._shown and self.page_names:
            self.show_page(self.first_page())

    def _page_of(self, study: Study, page: PageType, heading: str = "") -> Page:
        return Page(study.name, study.title, study.summary, partial(page, self.session, study), study, heading)

    def _list(self, page: Page) -> None:
        item = self._items[page.name] = QListWidgetItem(page.title, self.side_list)
        item.setData(NAME_ROLE, page.name)
        item.setToolTip(tooltip(page.help))
        self.pages[page.name] = page
        self._stack.add(page.name, page.make)
        self._side.setHidden(len(self.pages) < 2)

    def _display(self) -> Any:
        stand_in = f"{self._shown}{OF_A_PART}"
        return self._stack.show_page(stand_in if self.session.part and stand_in in self._stack.names else self._shown)

    def _follow_part(self) -> None:
        if self._shown and self.isVisible():
            self._display()

    def _offer(self) -> None:
        for name, item in self._items.items():
            item.setHidden(not self._is_offered(self.pages[name]))

    def _is_offered(self, page: Page) -> bool:
        return page.name == self._shown or not lacking(page.name, self.session.project.inputs)

    def _follow_edit(self) -> None:
        if self.isVisible():
            self._offer()

    def _forget_page(self) -> None:
        """Another project may have no use for the page that the last one was left on."""
        if self._shown and lacking(self._shown, self.session.project.inputs):
            self.show_page(next(iter(self.pages)))

    def _show_item(self, item: QListWidgetItem | None) -> None:
        if item and (name := item.data(NAME_ROLE)):
            self._shown = name
            self._display()
