"""The Backtest tab: can I believe it?"""

from gui.backtest.league_page import LeaguePage
from gui.backtest.page import BacktestPage, ValidationPage
from gui.backtest.part_page import PartPage
from gui.backtest.record_page import RecordPage
from gui.pages.paged_tab import PagedTab
from gui.session import Session


class BacktestTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_page("record", RecordPage.title, lambda: RecordPage(session), RecordPage.summary)
        self.add_analysis("backtest", "Today's book carried back", BacktestPage)
        self.add_stand_in("backtest", lambda: PartPage(session))
        self.add_analysis("validate", "Another system", ValidationPage)
        self.add_study("league", LeaguePage)
        self.add_studies("backtest")

    def first_page(self) -> str:
        return "record" if len(self.session.project.record.days) > 1 else "backtest"
