"""Can someone else confirm it?"""

from functools import partial

from gui.audit.compare_page import ComparePage
from gui.audit.days_page import DaysPage
from gui.audit.runs_page import RunsPage
from gui.audit.verify_page import VerifyPage
from gui.pages.paged_tab import PagedTab
from gui.session import Session


class AuditTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        for name, page in (("days", DaysPage), ("runs", RunsPage), ("verify", VerifyPage), ("compare", ComparePage)):
            self.add_page(name, page.title, partial(page, session), page.summary)
        for name in ("days", "runs"):
            self.page(name).verify_wanted.connect(lambda: self.show_page("verify").run())

    def first_page(self) -> str:
        return "days" if self.session.project.record.days else "runs"
