"""The Lab: every study that no tab lists, by subject, with a box that searches them."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidgetItem

from gui.pages.paged_tab import Page, PagedTab
from gui.session import Session
from gui.shell.finder import has_words
from gui.widgets.basics import frame, label, row


class Lab(PagedTab):
    def __init__(self, session: Session, tabs: Mapping[str, PagedTab]) -> None:
        """`tabs` are by title."""
        super().__init__(session)
        self._headings: dict[str, QListWidgetItem] = {}
        self.search = QLineEdit(placeholderText="Find a study", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a study")
        self._none_found = label("No study has those words.", "note", wrap=True)
        self._none_found.setMargin(10)
        box = frame("side")
        row(self.search, on=box).setContentsMargins(10, 10, 10, 0)
        self._side_layout.insertWidget(0, box)
        self._side_layout.insertWidget(1, self._none_found)
        self.setTabOrder(self.search, self.side_list)
        self.add_studies("papers", "The papers")
        papers, self.studies = self.studies, {}
        for title, studies in (*((title, tab.studies) for title, tab in tabs.items()), ("", papers)):
            for page in studies.values():
                self._file(replace(page, heading=page.heading or title))
        self.search.textChanged.connect(self._offer)
        self.search.returnPressed.connect(self._show_first)

    def _file(self, page: Page) -> None:
        if page.heading not in self._headings:
            item = self._headings[page.heading] = QListWidgetItem(page.heading.upper(), self.side_list)
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * 0.85)
            font.setBold(True)
            item.setFont(font)
        self._list(page)

    def _is_offered(self, page: Page) -> bool:
        if wanted := self.search.text().strip():
            return has_words(f"{page.title} {page.heading} {page.help}", wanted)
        return super()._is_offered(page)

    def _offer(self) -> None:
        super()._offer()
        offered = {self.pages[name].heading for name in self.page_names}
        for heading, item in self._headings.items():
            item.setHidden(heading not in offered)
        self._none_found.setVisible(not offered)

    def _show_first(self) -> None:
        if self.page_names:
            wanted = self.search.text().strip()
            titled = (name for name in self.page_names if wanted and has_words(self.pages[name].title, wanted))
            self.show_page(next(titled, None) or self.first_page())
