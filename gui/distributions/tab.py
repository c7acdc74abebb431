"""The Distributions tab: how fat are the tails, and what fits?"""

from gui.distributions.best_marginal import BestMarginalPage
from gui.distributions.fit_page import FitPage
from gui.pages.paged_tab import PagedTab
from gui.session import Session


class DistributionsTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_analysis("fit", "Three steps", FitPage)
        self.add_study("best-marginal", BestMarginalPage)
        self.add_study("volatility")
        self.add_studies("distributions", "Tails")
        self.add_studies("volatility", "Volatility")
