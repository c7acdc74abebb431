"""`fractile --self-test`: proves that an installation is whole, by driving the demo through all of it off screen."""

import dis
import pkgutil
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import CodeType

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from engine.analyses.catalogue import analysis
from engine.analyses.method import Analysis
from engine.core.job import Job
from engine.documents.export import write_csv, write_report
from engine.files.reader import read_ledger
from engine.portfolio.table import Portfolio
from engine.project.record.checking import check_days
from engine.project.record.day_report import daily_report
from engine.project.runs import recompute
from engine.project.storage import load_project, save_project
from engine.risk.presets import PRESETS
from gui.outcome import compute
from gui.pages.exporting import REPORT_KINDS
from gui.record.closing import AmendDialog
from gui.shell.driver import every_page, results_in, scratch_window, settle
from gui.shell.faults import start_log
from gui.theme import apply_theme, icon
from gui.widgets.card import IMAGE_KINDS
from gui.widgets.chart import ChartCard
from gui.widgets.table import TableCard

SECONDS_FOR_A_SLOW_STUDY = 8  # After which it is cancelled, which is a test too.
BACKTEST_DAYS = 260


class SelfTest:
    def __init__(self, folder: Path) -> None:
        self.folder, self.failures = folder, 0
        self.window = scratch_window(folder)
        self.session = self.window.session
        sys.excepthook = lambda _kind, error, _trace: self._fail("window", error)

    def run(self) -> None:
        self._step("libraries", import_everything)
        self._step("demo", self._open_demo)
        for name, page in every_page(self.window):
            self._step(name, partial(self._use_page, page))
        for step in (self._models, self._pictures, self._project, self._record, self._manual):
            self._step(step.__name__.strip("_"), step)

    def _step(self, name: str, step: Callable[[], str | None]) -> None:
        began = time.monotonic()
        try:
            remark = step()
        except Exception as error:
            self._fail(name, error)
        else:
            print(f"ok      {name:<44}{time.monotonic() - began:5.1f} s  {remark or ''}".rstrip(), flush=True)

    def _fail(self, name: str, error: BaseException) -> None:
        self.failures += 1
        print(f"FAILED  {name}\n{''.join(traceback.format_exception(error))}", flush=True)

    def _open_demo(self) -> None:
        """With a year to backtest, few scenarios, and another system's figures read from a workbook."""
        from openpyxl import Workbook

        self.window.files.open_demo()
        settle(self.window)
        _require(self.session.project.record.days, "the demo opened with no record")
        self.window.show_tab("simulation")
        settle(self.window)
        _require(self.session.outcome("var"), "the demo opened with no results")
        days = self.session.desk().market.dates[-BACKTEST_DAYS:].tolist()
        workbook, path = Workbook(), self.folder / "Daily P&L é.xlsx"
        gains = np.random.default_rng(1).normal(0, 1e5, len(days)).tolist()
        for row in (("date", "pnl", "var"), *((day, gain, 233_000) for day, gain in zip(days, gains, strict=True))):
            workbook.worksheets[0].append(row)
        workbook.save(path)
        project = self.session.project
        self.session.edit("Import", replace(project, inputs=replace(project.inputs, ledger=read_ledger(str(path), {}))))
        self.session.set_options({"simulation.scenarios": "5000", "backtest.from": days[0].isoformat()})

    def _use_page(self, widget: QWidget) -> str | None:
        page = results_in(widget)
        if page and page.slow:
            page.run()
        essential = page is not None and isinstance(page.method, Analysis)
        if page and page.slow and not essential and not settle(self.window, SECONDS_FOR_A_SLOW_STUDY):
            page.task.cancel()
            _require(settle(self.window), "it did not stop when cancelled")
            return "started, then cancelled"
        _require(settle(self.window), "it did not finish")
        _require(not widget.grab().isNull(), "it drew nothing")
        if page is None:
            return None
        if page.outcome is None:
            refusal = page.form.error_text() or page.notice.text() or "it has no result"
            _require(not essential, refusal)
            return f"asks for input: {refusal[:70]!a}"
        for suffix in REPORT_KINDS:
            self._written(suffix, partial(write_report, page.outcome.document))
        if page.method.name == "var":
            page.record()
        return None

    def _models(self) -> None:
        """Every preset, and the instruments that QuantLib prices."""
        project = self.session.project
        compute(analysis("var"), replace(project, options={**project.options, "model.model": ",".join(PRESETS)}), Job())
        option = {"type": "put", "factor": "EURUSD", "quantity": 1e6, "strike": "ATM", "expiry": "6m", "rate": "3%"}
        book = Portfolio.of([{**option, "style": "american"}])
        options = {**project.options, "limits.limit": ""}  # The demo's limits name its own books.
        compute(
            analysis("var"), replace(project, inputs=replace(project.inputs, portfolio=book), options=options), Job()
        )

    def _pictures(self) -> None:
        apply_theme("dark")
        tab = self.window.show_tab("simulation", "var")
        settle(self.window)
        chart = next(card for card in tab.findChildren(ChartCard) if card.isVisible())
        paths = [self._written(suffix, chart.save_image) for suffix in IMAGE_KINDS]
        _require(not QImage(str(paths[0])).isNull() and not icon("fractile").pixmap(16).isNull(), "no image support")
        self._written(".csv", partial(write_csv, tab.findChildren(TableCard)[0].model.table))

    def _project(self) -> None:
        run = load_project(self._written(".fractile", partial(save_project, self.session.project))).runs[-1]
        recorded, again = run.figures["results"][0], recompute(run, Job()).figures["results"][0]
        _require(recorded["var"] == again["var"], "the recorded run does not recompute")

    def _record(self) -> None:
        """Closes the demo's last day again, as an amendment, and reports it."""
        project = self.session.project
        dialog = AmendDialog(self.session, self.window, project.record.days[-1].date)
        dialog.reason.setText("Self-test")
        dialog.open()
        settle(self.window)
        _require(dialog.confirm_button.isEnabled(), dialog.notice.text() or "the day was refused")
        dialog.confirm()
        record = load_project(self._written(".fractile", partial(save_project, self.session.project))).record
        day = record.days[-1]
        _require(day.entry.reason == "Self-test", "the day was not recorded")
        _require(check_days(record, [day.date], Job())[-1].matches, "the closed day does not recompute")
        for suffix in REPORT_KINDS:
            self._written(suffix, partial(write_report, daily_report(record, day)))

    def _manual(self) -> None:
        self.window.show_manual()
        _require(self.window.manual and self.window.manual.browser.toPlainText(), "the manual is missing")

    def _written(self, suffix: str, write: Callable[[Path], object]) -> Path:
        path = self.folder / f"Self-test é{suffix}"
        path.unlink(missing_ok=True)
        write(path)
        _require(path.stat().st_size, f"the {suffix} file is empty")
        return path


def run_self_test() -> int:
    with tempfile.TemporaryDirectory(prefix="fractile-", ignore_cleanup_errors=True) as name:
        start_log(Path(name))
        test = SelfTest(Path(name))
        try:
            test.run()
        finally:
            test.session.close()
    print(f"The self-test found {test.failures} faults." if test.failures else "The self-test passed.")
    return int(bool(test.failures))


def import_everything() -> str:
    """Loads each of our modules, and each library that one of them would load only inside a function."""
    ours = [m.name for top in ("engine", "gui") for m in pkgutil.walk_packages(import_module(top).__path__, top + ".")]
    libraries = set()
    for name in ours:
        import_module(name)
        libraries |= set(_imported_by(find_spec(name).loader.get_code(name)))  # type: ignore[union-attr]
    libraries = {
        name for name in libraries if name.partition(".")[0] not in {*sys.stdlib_module_names, "engine", "gui"}
    }
    for name in sorted(libraries):
        import_module(name)
    return f"{len(ours)} modules of ours and {len(libraries)} of others"


def _imported_by(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _imported_by(inner)


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise AssertionError(fault)
