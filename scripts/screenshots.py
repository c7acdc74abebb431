"""Remakes the manual's screenshots from the demo: `.venv/bin/python scripts/screenshots.py`.

With `--all FOLDER` it takes every page instead, to look through for anything clipped or unlabelled.
Set QT_SCALE_FACTOR=2 for a high-resolution screen.
"""

import argparse
import os
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gui.application import Application
from gui.shell.driver import LAPTOP, every_page, pause, results_in, scratch_window, settle
from gui.shell.tabs import TABS
from gui.shell.window import MainWindow

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
PICTURED = {"backtest": "league"}  # Where the manual shows another page than the one that a tab opens on.


def take(window: MainWindow, page: QWidget, path: Path, run_slow: bool = True) -> None:
    pause(50)  # A page may start by itself.
    results = results_in(page)
    if results and results.slow and run_slow and not results.task.running:
        results.run()
    settle(window)
    window.statusBar().clearMessage()
    page.window().grab().save(str(path))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--all", type=Path, metavar="FOLDER")
    parser.add_argument("--project", type=Path, help="instead of the demo")
    parser.add_argument("--theme", choices=("light", "dark"), default="light")
    parser.add_argument("--height", type=int, default=LAPTOP[1], help="default: a laptop's")
    parser.add_argument("--into", type=Path, default=IMAGES, metavar="FOLDER", help="for the manual's pictures")
    arguments = parser.parse_args()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = Application()
    folder = arguments.all or arguments.into
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        window = scratch_window(Path(scratch), arguments.theme)
        window.resize(LAPTOP[0], arguments.height)
        if arguments.project:
            window.files.open(arguments.project)
        else:
            window.files.open_demo()
        settle(window)
        if arguments.all:
            for name, page in every_page(window):
                take(window, page, folder / f"{name.replace('/', '-')}.png", run_slow=False)
        else:
            for tab in TABS:
                take(window, window.show_tab(tab.name, PICTURED.get(tab.name, "")), folder / f"{tab.name}.png")
        window.session.close()
    application.quit()


if __name__ == "__main__":
    main()
