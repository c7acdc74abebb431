"""The Simulation tab: how much can I lose?"""

from gui.pages.paged_tab import PagedTab
from gui.session import Session
from gui.simulation.live_page import LivePage
from gui.simulation.whatif import WhatIfPage


class SimulationTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_analysis("var", "Value at risk", LivePage)
        self.add_study("drivers")
        self.add_study("what-if", WhatIfPage)
        self.add_study("why-this-var")
        self.add_studies("simulation")
