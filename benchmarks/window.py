"""How soon the window opens, how long it stalls on the reference book, and how soon it cancels."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QTimer

from benchmarks.reference import reference_desk
from benchmarks.timing import report
from engine.core.job import Job
from engine.documents.export import write_report
from engine.files.reader import read_market, read_portfolio
from engine.project.importing import add_imports, set_portfolio
from engine.project.project import Inputs, Project
from gui.application import Application, preload
from gui.shell.driver import pause, scratch_window, settle
from gui.shell.window import MainWindow
from gui.tasks import Task

STARTS = 7
BARE = """
import pyqtgraph
from PySide6.QtWidgets import QApplication
application = QApplication([])
window = pyqtgraph.PlotWidget()
window.show()
"""
FRACTILE = """
from gui.application import Application, open_window
application = Application()
window = open_window(application, [])
"""
PAINTED = "application.processEvents(); window.grab(); import os; os._exit(0)"


def start_seconds() -> tuple[float, float]:
    """The best of several starts to a painted window, taken in turn: Fractile's, and a bare one's."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": home, "XDG_DATA_HOME": home}

        def timed(script: str) -> float:
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", script + PAINTED], env=environment, check=True, capture_output=True)
            return time.perf_counter() - began

        ours, bare = zip(*((timed(FRACTILE), timed(BARE)) for _ in range(STARTS)), strict=True)
    return min(ours), min(bare)


def longest_gap(window: MainWindow, act: Callable[[], object]) -> float:
    """Between the ticks of a 5 ms timer, from `act` until its results have been drawn."""
    ticks, timer = [time.perf_counter()], QTimer(interval=5)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    act()
    settle(window)
    timer.stop()
    return max(later - earlier for earlier, later in pairwise(ticks))


def cancel_seconds(window: MainWindow) -> float:
    window.session.set_option("simulation.scenarios", "1000000")
    pause(1500)
    began = time.perf_counter()
    window.on_page(lambda page: page.task.cancel())
    while window.session.runner.busy:
        pause(5)
    return time.perf_counter() - began


def stall_seconds(folder: Path) -> tuple[dict[str, float], float]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    market, book = write_reference(folder)
    application = Application()
    window = scratch_window(folder)
    session, task = window.session, Task(window.session.runner, window)
    preload(window)
    settle(window)

    def read(job: Job) -> Project:
        inputs = add_imports(Inputs(), [("market", read_market(str(market), {}, job.progress))])
        inputs = set_portfolio(inputs, read_portfolio(str(book), {}, job.progress))
        return Project(inputs, {"model.model": "mixture-copula"})

    def export(name: str) -> None:
        outcome = session.outcome("var")
        task.start(lambda _: write_report(outcome.document, folder / name), str)

    jobs = {
        "import": lambda: task.start(read, lambda project: session.edit("Import", project)),
        "fit": lambda: window.show_tab("distributions"),
        "run": lambda: window.show_tab("simulation"),
        "export to Excel": lambda: export("report.xlsx"),
        "export to PDF": lambda: export("report.pdf"),
    }
    measured = {name: longest_gap(window, act) for name, act in jobs.items()}, cancel_seconds(window)
    session.close()
    application.quit()
    return measured


def write_reference(folder: Path) -> tuple[Path, Path]:
    desk, market, book = reference_desk(), folder / "market.csv", folder / "book.csv"
    days = zip(desk.market.dates, desk.market.values.round(5).tolist(), strict=True)
    for path, header, rows in (
        (market, ("date", *desk.market.names), ((day, *levels) for day, levels in days)),
        (book, desk.portfolio.columns, desk.portfolio.rows),
    ):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
    return market, book


def main() -> None:
    ours, bare = start_seconds()
    report(
        "Start to a painted window, against a bare one",
        f"{ours:.2f} s / {bare:.2f} s = {ours / bare:.2f}×",
        "within 1.5×",
    )
    with tempfile.TemporaryDirectory() as folder:
        stalls, cancel = stall_seconds(Path(folder))
    for job, seconds in stalls.items():
        report(f"Longest stall: {job}", f"{1000 * seconds:.0f} ms", "under 100 ms")
    report("Cancel in mid-run, until the thread has ended", f"{cancel:.2f} s", "under 0.5 s")


if __name__ == "__main__":
    main()
