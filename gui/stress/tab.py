"""The Stress tab: what if?"""

from engine.analyses.method import Method
from gui.pages.editor_page import EditorPage
from gui.pages.paged_tab import PagedTab
from gui.session import Session
from gui.stress.edits import CorrelationEditor, VolatilityEditor
from gui.stress.page import ScenariosPage


class CovariancePage(EditorPage):
    def __init__(self, session: Session, method: Method) -> None:
        self.volatilities, self.correlations = VolatilityEditor(session), CorrelationEditor(session)
        super().__init__(session, method, [self.volatilities, self.correlations])


class StressTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_analysis("stress", "Scenarios", ScenariosPage)
        self.add_study("stressed-var")
        self.add_study("ladder")
        self.add_study("key-rates")
        self.add_studies("stress", pages={"edited-covariance": CovariancePage})
