"""Named pages of which one is in sight, each built when it is first wanted."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget


class LazyStack(QStackedWidget):
    def __init__(self) -> None:
        super().__init__()
        self._makers: dict[str, Callable[[], QWidget]] = {}
        self._pages: dict[str, QWidget] = {}
        # A page that is out of sight must not widen the window.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    @property
    def names(self) -> list[str]:
        return list(self._makers)

    def hasHeightForWidth(self) -> bool:
        return False

    def add(self, name: str, make: Callable[[], QWidget]) -> None:
        self._makers[name] = make

    def page(self, name: str) -> Any:
        if name not in self._pages:
            self._pages[name] = self._makers[name]()
            self.addWidget(self._pages[name])
        return self._pages[name]

    def show_page(self, name: str) -> Any:
        if name not in self._pages and self.isVisible() and self.updatesEnabled():
            # Building a page and painting it take a turn of the event loop each, which halves the stall.
            self.setUpdatesEnabled(False)
            QTimer.singleShot(0, self, lambda: self.setUpdatesEnabled(True))
        self.setCurrentWidget(self.page(name))
        return self.currentWidget()
