"""Simulation's main page: the distribution over the risk table, and the estimate settling while scenarios come in."""

from dataclasses import replace

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QTimer

from engine.analyses.method import Method
from engine.documents.document import Block, Chart, Document, Section, SideBySide, Table, Text
from engine.risk.run import RiskResult
from gui.outcome import Outcome
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.simulation.limits import LIMIT, LimitsFold
from gui.simulation.risk_panel import RiskPanel
from gui.widgets.basics import discard
from gui.widgets.chart import ChartCard
from gui.widgets.document_view import LAYOUT_DEPTH

PANEL = Table("", (), (), key="risk-table")
LEAST_PANEL = 360


class LivePage(ResultPage):
    def __init__(self, session: Session, method: Method) -> None:
        super().__init__(session, method, without=[LIMIT.key])
        self.limits = LimitsFold(session)
        self.add_widget(self.limits)
        self.buttons.insertWidget(1, self.limits.toggle)
        self.limits.refresh()
        self.live_chart: ChartCard | None = None
        self.view.own_cards[PANEL.key] = lambda: RiskPanel(session, method.name)
        self.task.interim.connect(self._show_interim)
        self.task.running_changed.connect(self._drop_interim)
        self.view.drawn.connect(self._fit_panel)
        self.view.card_created.connect(self._watch)
        self._fitting = QTimer(self, singleShot=True, interval=0)
        self._fitting.timeout.connect(self._fit_panel)
        for each in (self.scroll_area.viewport(), self.view):
            each.installEventFilter(self)

    @property
    def panel(self) -> RiskPanel | None:
        return next((own for own in self.view.findChildren(RiskPanel) if not own.isHidden()), None)

    def show_setting(self, key: str) -> None:
        if key == LIMIT.key:
            self.limits.toggle.setChecked(True)
        super().show_setting(key)

    def arranged(self, outcome: Outcome) -> Document:
        """The panel takes the place of the report's first histogram and its tables of positions."""
        if not isinstance(outcome.result, RiskResult):
            return outcome.document
        summary, *sections = outcome.document.sections
        top = [b for i, b in enumerate(summary.blocks) if isinstance(b, Text) and (i < 2 or b.tone == "bad")]
        rest: list[Block] = [b for b in summary.blocks if b not in top and not isinstance(b, SideBySide)]
        if len(outcome.result.runs) > 1:
            rest += [b.blocks[-1] for b in summary.blocks if isinstance(b, SideBySide)]
        kept = [section for section in sections if section.title != "Positions"]
        return replace(outcome.document, sections=[Section("", [*top, PANEL]), Section("The whole book", rest), *kept])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move):
            self._fitting.start()
        return False

    def _watch(self, key: str, card: QObject) -> None:
        if isinstance(card, RiskPanel):
            card.fit(LEAST_PANEL)
            card.installEventFilter(self)

    def _fit_panel(self) -> None:
        """It fills what is left of the first screen."""
        if (panel := self.panel) and not self.live_chart and not self.view.drawing:
            above = self.view.y() + panel.y()
            panel.fit(max(LEAST_PANEL, self.scroll_area.viewport().height() - above - 6))
            for _ in range(LAYOUT_DEPTH):  # Or what lies below is painted over it for a moment.
                QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)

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
