"""Starts the window."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QStandardPaths, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from engine.core.version import VERSION
from engine.project.project import new_project
from gui.session import Session
from gui.shell.faults import FaultReporter, start_log
from gui.shell.menus import chosen_theme
from gui.shell.tabs import load_modules
from gui.shell.window import MainWindow
from gui.tasks import Task
from gui.theme import apply_theme

# Painting a chart takes Python's lock hundreds of times, and would wait the usual 5 ms for a worker each time.
SWITCH_SECONDS = 0.0002
FIRST_PAINT_MILLISECONDS = 30
NO_DISPLAY = "There is no display to open a window on. `fractile --help` lists the commands, which need none."


class Application(QApplication):
    file_opened = Signal(Path)  # How macOS passes on a file that was double-clicked.

    def __init__(self) -> None:
        super().__init__(["Fractile"])
        self.setOrganizationName("Fractile")
        self.setApplicationName("Fractile")
        self.setApplicationVersion(VERSION)
        sys.setswitchinterval(SWITCH_SECONDS)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.file_opened.emit(Path(event.file()))
        return super().event(event)


def run_window(arguments: Sequence[str]) -> int:
    """`arguments` are files, `--demo`, `--review` and `--self-test`."""
    if "--self-test" in arguments:
        from gui.shell.self_test import run_self_test

        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        application = Application()
        return run_self_test()
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        print(NO_DISPLAY, file=sys.stderr)
        return 2
    application = Application()
    window = open_window(application, arguments)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    status = application.exec()
    window.session.close()
    return status


def open_window(application: Application, arguments: Sequence[str]) -> MainWindow:
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))
    start_log(folder)
    apply_theme(chosen_theme())
    application.styleHints().colorSchemeChanged.connect(lambda: apply_theme(chosen_theme()))
    window = MainWindow(Session(new_project()), folder)
    reporter = FaultReporter(window, folder)
    reporter.faulted.connect(window.autosave.save_now)
    sys.excepthook = reporter.report
    application.file_opened.connect(lambda path: window.open_paths([path]))
    window.show()
    QTimer.singleShot(FIRST_PAINT_MILLISECONDS, window, lambda: _begin(window, arguments))
    return window


def preload(window: MainWindow) -> None:
    # What has loaded by then stays for good, so the collector need not stall the window by going through it.
    Task(window.session.runner, window).start(lambda _: load_modules(), lambda _: gc.freeze())


def _begin(window: MainWindow, arguments: Sequence[str]) -> None:
    preload(window)
    if paths := [Path(argument) for argument in arguments if not argument.startswith("--")]:
        window.open_paths(paths, review="--review" in arguments)
    elif "--demo" in arguments:
        window.files.open_demo()
