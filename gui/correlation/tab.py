"""The Correlation tab: does the transform change the dependence?"""

from gui.correlation.page import CorrelationPage
from gui.pages.paged_tab import PagedTab
from gui.session import Session


class CorrelationTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_analysis("correlate", "Correlations", CorrelationPage)
        self.add_study("var-steps")
        self.add_study("pair")
        self.add_studies("correlation")
