"""The page of a simulation, which shows the estimate settling while the scenarios come in."""

from engine.analyses.method import Method
from engine.documents.document import Chart
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.simulation.limits import LIMIT, LimitsFold
from gui.widgets.basics import discard
from gui.widgets.chart import ChartCard


class LivePage(ResultPage):
    def __init__(self, session: Session, method: Method) -> None:
        super().__init__(session, method, without=[LIMIT.key])
        self.limits = LimitsFold(session)
        self.add_widget(self.limits)
        self.live_chart: ChartCard | None = None
        self.task.interim.connect(self._show_interim)
        self.task.running_changed.connect(self._drop_interim)

    def _show_interim(self, interim: object) -> None:
        # The progress strip is the sign that the run is long enough to be worth watching.
        if isinstance(interim, Chart) and self.progress.isVisible():
            if self.live_chart is None:
                self.live_chart = ChartCard()
                self.add_widget(self.live_chart)
            self.live_chart.show_block(interim)

    def _drop_interim(self) -> None:
        if self.live_chart:
            discard(self.live_chart)
            self.live_chart = None
