"""Drives the window without a user, for the self-test, the screenshots and the benchmarks."""

import time
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QWidget

from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.shell.window import TAB_NAMES, MainWindow
from gui.theme import apply_theme
from gui.widgets.document_view import DocumentView

LAPTOP = (1366, 768)


def keep_settings_in(folder: Path) -> None:
    """Leaves the user's own settings alone."""
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))


def scratch_window(folder: Path, theme: str = "light") -> MainWindow:
    """A window the size of a small laptop's screen, which keeps all its files in `folder`."""
    keep_settings_in(folder)
    apply_theme(theme)
    window = MainWindow(Session(), folder)
    window.resize(*LAPTOP)
    window.show()
    return window


def pause(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def settle(window: MainWindow, seconds: float = 300) -> bool:
    """Waits until nothing is running or about to. False if that takes longer than `seconds`."""
    deadline, quiet_turns = time.monotonic() + seconds, 0
    while quiet_turns < 2 and time.monotonic() < deadline:
        pause(15)
        busy = (
            window.session.runner.busy
            or any(page.busy for page in window.findChildren(ResultPage))
            or any(view.drawing for view in window.findChildren(DocumentView))
        )
        quiet_turns = 0 if busy else quiet_turns + 1
    return quiet_turns == 2


def every_page(window: MainWindow) -> Iterator[tuple[str, QWidget]]:
    """Shows each page of each tab in turn, offered or not, and then the Lab's. Names are like "simulation/var"."""
    for name in TAB_NAMES:
        tab = window.show_tab(name)
        for page in tab.pages:
            yield f"{name}/{page}", tab.show_page(page)


def results_in(page: QWidget) -> ResultPage | None:
    """The page itself, or the page of results that is in sight within it."""
    return next(
        (p for p in (page, *page.findChildren(ResultPage)) if isinstance(p, ResultPage) and p.isVisible()), None
    )
