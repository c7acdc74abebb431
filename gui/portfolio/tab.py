"""The Portfolio tab: what do I hold?"""

from gui.pages.paged_tab import PagedTab
from gui.portfolio.book_page import BookPage
from gui.portfolio.ticket_page import TicketPage
from gui.session import Session


class PortfolioTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_page("positions", "Positions", lambda: BookPage(session), "The book, to edit as in a spreadsheet")
        self.add_study("ticket", TicketPage)
        self.add_study("values")
        self.add_study("profile")
        self.add_studies("portfolio")
