"""The longest stall of the window in each edit, selection and drill-down, on a multi-asset fund of 2,000 positions.

A stall is the time between two ticks of a 5 ms timer. On a busy machine the processor time taken in one is the
fairer figure: an idle machine's stall lies between that of the window's thread and that of all threads.
"""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QTimer

from benchmarks.timing import report
from engine.core.job import Job
from engine.files.reader import read_market, read_portfolio
from engine.project.importing import add_imports, set_portfolio
from engine.project.project import Inputs, Project
from engine.project.record.closing import Closing, prepare_close
from engine.project.storage import load_project, save_project
from engine.risk.attribution.parts import WHOLE
from gui.application import Application, preload
from gui.record.closing import CloseDialog
from gui.shell.driver import pause, scratch_window, settle
from gui.shell.window import MainWindow
from gui.simulation.row_dialogs import ClosingDialog, HedgeDialog, HistoryDialog, LimitDialog, ResizeDialog
from gui.widgets.tree_card import Item, TreeCard

DAYS, SHARES = 1_800, 800
YEARS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
NAMES = [f"Share {number}" for number in range(SHARES)]
OPTIONS = {"valuation.base": "USD", "limits.limit": "var=12m\nvar@Equities=11m\npv01:UST=500k"}

Step = tuple[str, Callable[[], object]]


def market(rng: np.random.Generator) -> pd.DataFrame:
    """815 series: the shares, an index and its volatility, three currencies and a curve."""

    def walk(columns: int, size: float) -> np.ndarray:
        path = size * rng.standard_t(6, (DAYS, columns)).cumsum(axis=0)
        return path - path[-1]

    index = walk(1, 0.008)
    columns = [
        50 * np.exp(index + walk(SHARES, 0.011)),
        5_000 * np.exp(index),
        20 * np.exp(walk(1, 0.01) - 1.5 * index),
        [1.1, 1.25, 145] * np.exp(walk(3, 0.004)),
        np.linspace(3.8, 4.6, len(YEARS)) + walk(1, 0.02) + walk(len(YEARS), 0.004),
    ]
    names = [*NAMES, "Index", "Index vol", "EURUSD", "GBPUSD", "USDJPY", *(f"UST {term}" for term in YEARS)]
    return pd.DataFrame(np.hstack(columns), pd.bdate_range(end="2026-06-30", periods=DAYS, name="date"), names)


def positions(rng: np.random.Generator) -> pd.DataFrame:
    def some(count: int, book: str, kind: Any, factor: Any, most: float, days: int, **terms: Any) -> pd.DataFrame:
        sizes = (most * rng.uniform(-0.4, 1, count)).round()
        expiry = [f"{each}d" for each in rng.integers(days // 10, days, count)] if days else ""
        cells = {"book": book, "type": kind, "factor": factor, "quantity": sizes, "expiry": expiry, "currency": "USD"}
        return pd.DataFrame(cells | terms)

    def sides(count: int) -> np.ndarray:
        return rng.choice(["call", "put"], count)

    currencies, rates = np.repeat(["USD", "EUR", "GBP", "JPY"], [500, 100, 100, 100]), {"rate": "4%"}
    knocked = {"strike": 1.1, "barrier": 1.0, "barrier_type": "down-out", "volatility": "9%"}
    american = {"style": "american", "strike": rng.integers(42, 58, 300), "volatility": "30%"}
    books = [
        some(SHARES, "Equities/Shares", "spot", NAMES, 20_000, 0, currency=currencies),
        some(300, "Equities/Options", sides(300), NAMES[:300], 3_000, 300, **american, **rates),
        some(50, "Equities/Index", sides(50), "Index", 900, 300, strike=5_000, volatility="Index vol", **rates),
        some(750, "Rates/Bonds", "bond", "UST", 1e6, 10_000, coupon="4%"),
        some(60, "Rates/Swaps", "swap", "UST", 4e6, 7_000, coupon="4%"),
        some(30, "Currencies/Forwards", "forward", "EURUSD", -2e6, 200, strike="ATMF", **rates),
        some(10, "Currencies/Barriers", "put", "EURUSD", 4e6, 300, **knocked, **rates),
    ]
    return pd.concat(books, ignore_index=True).rename(index="Lot {}".format).rename_axis("id")


def fund(folder: Path) -> Project:
    """With two closed days, and a third waiting in its files."""
    rng, prices, book = np.random.default_rng(17), folder / "prices.csv", folder / "fund.csv"
    levels, job = market(rng), Job()
    held = positions(rng)
    held.to_csv(book)
    levels[:-2].to_csv(prices, float_format="%.7g")
    inputs = set_portfolio(add_imports(Inputs(), [("market", read_market(str(prices)))]), read_portfolio(str(book)))
    project = Project(inputs, OPTIONS)
    for later in (levels[:-1], levels):
        project = prepare_close(project, Closing(), job).closed()
        later.to_csv(prices, float_format="%.7g")
        held.assign(quantity=held["quantity"] + rng.integers(0, 3, len(held))).to_csv(book)
    return project


def row(table: TreeCard, name: str) -> Item:
    return next(item for item in table.items() if item.row.name.startswith(name))


def table_steps(window: MainWindow) -> Iterator[Step]:
    yield "Go to Simulation", lambda: window.show_tab("simulation")
    panel = window.show_tab("simulation").current_page().panel
    table, tree = panel.table, panel.table.tree
    yield "Open a desk", lambda: row(table, "Equities").setExpanded(True)
    yield "Open a book of 800 positions", lambda: row(table, "Shares").setExpanded(True)
    yield "Select a position", lambda: tree.setCurrentItem(row(table, "Lot"))
    yield "Scroll", lambda: tree.verticalScrollBar().setValue(60)
    yield "Open the next hundred", lambda: row(table, "The other").setExpanded(True)
    yield "Sort by value", lambda: tree.header().setSortIndicator(1, tree.header().sortIndicatorOrder())
    for way in ("factor", "underlying", "book"):
        yield f"Open by {way}", partial(panel.by.set_value, way)
    yield "Select a desk", lambda: tree.setCurrentItem(row(table, "Equities"))
    for kind in (HistoryDialog, ClosingDialog, ResizeDialog, LimitDialog, HedgeDialog):
        made: list[Any] = []

        def preview(kind: Any = kind, made: list[Any] = made) -> None:
            made.append(kind(window.session, panel, window.session.part))
            if kind is LimitDialog:
                made[0].amount.setText("9m")
            made[0].open()

        yield f"A row's {kind.__name__.removesuffix('Dialog').lower()}", preview
        if kind is HedgeDialog:
            yield "Apply the hedge", made[0].apply
        else:
            made[0].reject()
    yield "Undo", window.session.undo_stack.undo


def filter_steps(window: MainWindow) -> Iterator[Step]:
    yield "Go to Stress, filtered", lambda: window.show_tab("stress")
    table = window.show_tab("stress").current_page().table
    yield "Show all positions", lambda: window.session.select(WHOLE)
    yield "Open a scenario", lambda: next(table.items()).setExpanded(True)
    yield "Open it by position", lambda: table.by.set_value("position")
    yield "Choose a scenario", lambda: table.tree.itemClicked.emit(table.tree.topLevelItem(1), 0)
    yield "Back to Simulation", lambda: window.show_tab("simulation")
    risk = window.show_tab("simulation").current_page().panel.table
    yield "Select another desk", lambda: risk.tree.setCurrentItem(row(risk, "Currencies"))
    yield "Go to its record", lambda: window.show_tab("backtest", "record")
    yield "Go to its backtest", lambda: window.show_tab("backtest", "backtest")
    window.session.select(WHOLE)


def edit_steps(window: MainWindow) -> Iterator[Step]:
    yield "Go to Portfolio", lambda: window.show_tab("portfolio")
    page = window.show_tab("portfolio").current_page()
    yield "Edit a quantity", lambda: page.model.setData(page.model.index(3, page.model.columns.index("quantity")), "5")
    yield "Select a row of the grid", lambda: page.grid.selectRow(5)
    yield "Delete it", page.grid.delete_rows
    yield "See the new VaR", lambda: window.show_tab("simulation")
    yield "Change the confidence", lambda: window.session.set_option("simulation.confidence", "97.5%")
    yield "Undo every edit", lambda: window.session.undo_stack.setIndex(0)
    yield "Go to Today", lambda: window.show_tab("today")
    yield "Preview a close", lambda: CloseDialog(window.session, window).open()
    yield "Confirm it", next(each for each in window.findChildren(CloseDialog) if each.isVisible()).confirm
    window.session.open(Project(window.session.project.inputs, OPTIONS))
    settle(window)
    yield "Preview a first close", lambda: CloseDialog(window.session, window).open()


def clocks() -> tuple[float, float, float]:
    return time.perf_counter(), time.thread_time(), time.process_time()


def longest_stall(window: MainWindow, act: Callable[[], object]) -> np.ndarray:
    """By each of the `clocks`, from `act` until its results have been drawn."""
    ticks, timer = [clocks()], QTimer(interval=5)
    timer.timeout.connect(lambda: ticks.append(clocks()))
    timer.start()
    act()
    pause(20)
    settle(window)
    timer.stop()
    return 1000 * np.diff(ticks, axis=0).max(axis=0)


def in_words(stall: np.ndarray) -> str:
    return "{:4.0f} ms (processor: the window's thread {:3.0f}, all threads {:3.0f})".format(*stall)


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application, worst = Application(), np.zeros(3)
    with tempfile.TemporaryDirectory() as name:
        window = scratch_window(Path(name))
        preload(window)
        settle(window)
        save_project(fund(Path(name)), path := Path(name, "fund.fractile"))
        window.session.open(load_project(path), path)
        settle(window)
        for steps in (table_steps, filter_steps, edit_steps):
            for title, act in steps(window):
                stall = longest_stall(window, act)
                worst = np.maximum(worst, stall)
                report(title, in_words(stall))
        window.session.close()
    report("The longest stall", in_words(worst), "under 100 ms")
    application.quit()


if __name__ == "__main__":
    main()
