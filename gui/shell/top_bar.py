"""The bar across the top of the window: the tabs, and what the open project holds."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QTabBar

from engine.core.wording import counted
from gui.session import Session
from gui.shell.tabs import LAB, TABS
from gui.theme import icon, set_role
from gui.widgets.basics import MARGIN, button, label, row


class TopBar(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        set_role(self, "bar")
        self._session = session
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("Tabs")
        for number, tab in enumerate((*TABS, LAB), 1):
            self.tabs.setTabToolTip(self.tabs.addTab(tab.title), f"{tab.question} (Ctrl+{number % 10})")
        logo = label()
        logo.setPixmap(icon("fractile").pixmap(24, 24))
        name = label("Fractile", "heading")
        name.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 23 - 52)
        self._holdings = label(role="note")
        self._holdings.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._holdings.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.find_button = button("Find…", help="Go to any page, setting, series or position (Ctrl+K)")
        self.find_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = row(logo, name, self.tabs, self._holdings, self.find_button, on=self)
        layout.setContentsMargins(MARGIN, 0, MARGIN, 0)
        layout.setStretch(3, 1)
        self._parts: list[str] = []
        session.changed.connect(self._refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_holdings()

    def _refresh(self) -> None:
        inputs = self._session.project.inputs
        markets = [imported.content for imported in inputs.markets if imported.content.dates.size]
        parts = []
        if markets:
            series = counted(len({name for market in markets for name in market.names}), "series", "series")
            parts.append(f"{series} to {max(market.dates[-1] for market in markets)}")
        if inputs.portfolio.rows:
            parts.append(counted(len(inputs.portfolio.rows), "position"))
        self._parts = parts
        self._show_holdings()

    def _show_holdings(self) -> None:
        """As much as fits."""
        advance = self._holdings.fontMetrics().horizontalAdvance
        room = self.width() - self.tabs.geometry().right() - self.find_button.sizeHint().width()
        texts = ("  ·  ".join(self._parts[:count]) for count in (2, 1))
        self._holdings.setText(next((text for text in texts if advance(text) < room - 2 * MARGIN), ""))
