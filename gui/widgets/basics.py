"""Labels, buttons and boxes in the application's style. Whatever text they are given stays text."""

import html
import re
from collections.abc import Callable
from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from gui.theme import icon, set_role

GAP = 12
MARGIN = 16
STRETCH = None  # In `row` and `column`: the space that is left over.


_ASIDE = re.compile(r" \((?:--|`fractile )[^()]*\)")
_FLAG = re.compile(r"(?<![^\s(])--[a-z]+(?:-[a-z]+)*")


def tooltip(text: str) -> str:
    """Plain text as a tooltip that wraps, and that Qt cannot take for markup."""
    return f"<p style='white-space: pre-wrap'>{html.escape(without_flags(text))}</p>" if text else ""


def literal(text: str) -> str:
    """Plain text for a button, menu or tab, where `&` would mark a shortcut."""
    return text.replace("&", "&&")


def without_flags(text: str) -> str:
    """The engine names the command line's flags, for which the window has fields. One in brackets is an aside."""
    return _FLAG.sub(lambda flag: _flag_titles().get(flag[0], flag[0]), _ASIDE.sub("", text))


@cache
def _flag_titles() -> dict[str, str]:
    """Of those that the engine names outside brackets. Anything else that looks like a flag is a user's own text."""
    from engine.models.model import Model

    others = {"--position": "It", "--series": "It", "--save": "Record run"}
    return {setting.flag: f"“{setting.title}”" for setting in Model.settings()} | others


def label(text: str = "", role: str = "", *, wrap: bool = False, help: str = "") -> QLabel:
    """Roles: "title", "headline", "heading", "strong", "figure", "note", "error", "pill". One that wraps is prose."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(without_flags(text) if wrap else text)
    made.setToolTip(tooltip(help))
    set_role(made, role)
    if wrap:
        made.setWordWrap(True)
        made.setMinimumWidth(1)  # Or one long word would widen the page.
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def button(text: str, clicked: Callable[[], object] | None = None, role: str = "", *, help: str = "") -> QPushButton:
    """Roles: "primary" for the one thing to do next, "link" for a quiet one, "menu" for one that is given a menu."""
    made = QPushButton(literal(text))
    made.setToolTip(tooltip(help))
    made.setAutoDefault(False)
    set_role(made, role)
    if clicked:
        made.clicked.connect(lambda: clicked())
    return made


def row(*items: QWidget | QLayout | None, on: QWidget | None = None, gap: int = 8, margin: int = 0) -> QBoxLayout:
    """Items side by side, as the layout of `on` if that is given."""
    return _filled(QHBoxLayout(), items, on, gap, margin)


def column(*items: QWidget | QLayout | None, on: QWidget | None = None, gap: int = GAP, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, on, gap, margin)


def frame(role: str) -> QFrame:
    """Roles: "card", "strip"."""
    made = QFrame()
    set_role(made, role)
    return made


def scrolling(content: QWidget) -> QScrollArea:
    """Scrolls up and down only: `content` is always as wide as the view."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # Or its coming and going reflows the page.
    bar = area.verticalScrollBar()
    bar.setEnabled(False)  # The style hides the handle of a bar with nothing to scroll.
    bar.rangeChanged.connect(lambda _, most: bar.setEnabled(most > 0))
    area.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
    content.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    area.setWidget(content)
    return area


def discard(widget: QWidget) -> None:
    """Takes a widget off the screen now, and deletes it when that is safe."""
    parent = widget.parentWidget()
    if parent and (layout := parent.layout()):
        layout.removeWidget(widget)
    if parent and widget.isAncestorOf(widget.window().focusWidget() or parent):
        parent.setFocus()  # Or Qt passes it to the next control, and scrolls to wherever that is.
    widget.hide()
    widget.deleteLater()


class Fold(QWidget):
    """A link that shows and hides a body, which is made when it is first opened."""

    def __init__(self, title: str, make_body: Callable[[], QWidget]) -> None:
        super().__init__()
        self._make_body = make_body
        self._body: QWidget | None = None
        self.toggle = button(title, role="link")
        self.toggle.setCheckable(True)
        self.toggle.setIcon(icon("right"))
        self.toggle.toggled.connect(self._show_body)
        self._layout = column(row(self.toggle, STRETCH), on=self, gap=6)

    def _show_body(self, shown: bool) -> None:
        self.toggle.setIcon(icon("down" if shown else "right"))
        if self._body is None:
            self._body = self._make_body()
            self._layout.addWidget(self._body)
        self._body.setVisible(shown)


def _filled(
    layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], on: QWidget | None, gap: int, margin: int
) -> QBoxLayout:
    if on is not None:
        on.setLayout(layout)
    layout.setSpacing(gap)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout
