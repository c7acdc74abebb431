"""The Today tab: does anything need me?"""

from gui.pages.paged_tab import PagedTab
from gui.session import Session
from gui.today.page import TodayPage


class TodayTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_page("today", "Today", lambda: TodayPage(session))
