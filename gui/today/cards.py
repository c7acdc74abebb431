"""The cards of the Today page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QProgressBar, QSizePolicy, QWidget

from engine.project.record.overview import Glance
from gui.theme import set_role
from gui.widgets.basics import GAP, STRETCH, button, column, discard, label, row, scrolling, tooltip
from gui.widgets.card import Card
from gui.widgets.notice import Notice

BAR_STEPS = 1000

Action = tuple[str, Callable[[], object]]


class Tile(QFrame):
    """One figure, and the link that opens its detail."""

    def __init__(self, link: Action) -> None:
        super().__init__()
        set_role(self, "card")
        self.title, self.figure, self.remark = label(role="note"), label(role="glance"), label(wrap=True)
        self.remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.link = button(*link, "link")
        self.link.setObjectName("flush")
        layout = column(self.title, self.figure, self.remark, row(self.link, STRETCH), on=self, gap=1)
        layout.setContentsMargins(GAP, 8, GAP, 6)
        layout.setStretch(2, 1)

    def show_glance(self, glance: Glance) -> None:
        self.title.setText(glance.title)
        self.figure.setText(glance.figure)
        self.figure.setToolTip(tooltip(glance.help))
        self.remark.setText(glance.remark)
        set_role(self.figure, "glance" if glance.tone == "plain" else f"glance-{glance.tone}")


@dataclass(frozen=True)
class Concern:
    text: str
    tone: str
    action: Action | None = None
    link: Action | None = None  # A second, quieter action.


class AttentionCard(Card):
    def __init__(self, link: Action) -> None:
        super().__init__("Needs attention")
        self.header.addWidget(button(*link, "link"))
        self.notices: list[Notice] = []
        content = QWidget()
        self._lines = column(STRETCH, on=content, gap=4)
        self._area = scrolling(content)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._area.viewport().setAutoFillBackground(False)
        content.setAutoFillBackground(False)
        self.body.addWidget(self._area, 1)

    def show_concerns(self, concerns: Sequence[Concern]) -> None:
        for notice in self.notices:
            discard(notice)
        self.notices = [Notice() for _ in concerns]
        for place, (notice, concern) in enumerate(zip(self.notices, concerns, strict=True)):
            self._lines.insertWidget(place, notice)
            notice.say(concern.text, concern.tone, concern.action)
            if concern.link:
                notice.add_link(*concern.link)


@dataclass(frozen=True)
class Gauge:
    name: str
    words: str
    share: float
    alarming: bool = False
    open: Callable[[], object] | None = None


class GaugeCard(Card):
    """A few named shares, each in words and as a bar."""

    def __init__(self, link: Action) -> None:
        super().__init__()
        self.gauges: Sequence[Gauge] = ()
        self.link = button(*link, "link")
        self.header.addWidget(self.link)
        self._content = QWidget()
        self.body.addWidget(self._content)

    def show_gauges(self, title: str, gauges: Sequence[Gauge], if_none: str) -> None:
        self.gauges = gauges
        self.set_title(title)
        discard(self._content)
        self._content = QWidget()
        grid = QGridLayout(self._content)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1 if any(gauge.open for gauge in gauges) else 4)
        grid.setHorizontalSpacing(GAP)
        grid.setColumnStretch(0, 1)
        for place, gauge in enumerate(gauges):
            for at, widget in enumerate(_gauge_line(gauge)):
                grid.addWidget(widget, place, at)
        if not gauges:
            grid.addWidget(label(if_none, "note", wrap=True), 0, 0)
        self.body.addWidget(self._content)


def _gauge_line(gauge: Gauge) -> list[QWidget]:
    bar = QProgressBar()
    bar.setTextVisible(False)
    bar.setFixedWidth(90)
    bar.setRange(0, BAR_STEPS)
    bar.setValue(round(BAR_STEPS * min(max(gauge.share, 0), 1)))
    bar.setAccessibleName(gauge.name)
    set_role(bar, "breached" if gauge.alarming else "")
    name = button(gauge.name, gauge.open, "link", help=gauge.name) if gauge.open else label(gauge.name, help=gauge.name)
    name.setObjectName("flush")
    words = label(gauge.words, "error" if gauge.alarming else "")
    name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    words.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return [name, words, bar]
