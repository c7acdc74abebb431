from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import QItemSelectionModel

from engine.analyses.catalogue import analysis
from engine.core.job import Job
from engine.project.runs import record_run
from engine.project.storage import save_project
from gui.audit.tab import AuditTab
from gui.outcome import compute


def record(session):
    outcome = compute(analysis("var"), session.project, Job())
    session.edit("Record", record_run(session.project, analysis("var"), outcome.request, outcome.document))


def headline(page):
    return page.report.sections[0].blocks[0].text


@pytest.fixture
def tab(demo_session, show):
    return show(AuditTab(demo_session))


def test_with_nothing_loaded_it_says_what_to_do(session, show):
    page = show(AuditTab(session)).show_page("runs")
    assert page.empty_state.isVisible() and not page.pack_button.isEnabled()
    page.record_button.click()
    assert "Import market data" in page.notice.text()


def test_a_full_set_is_recorded_as_one_step_and_written_as_a_pack(tab, settle, answers, tmp_path):
    session, page = tab.session, tab.show_page("runs")
    session.set_option("backtest.from", str(session.desk().market.dates[-30]))
    page.record_button.click()
    settle(page)
    assert [run.analysis for run in session.project.runs] == ["var", "fit", "stress", "backtest"], page.notice.text()
    page.table.view.selectRow(3)
    page.table.view.selectionModel().select(page.table.model.index(1, 0), QItemSelectionModel.SelectionFlag.Select)
    answers.path = tmp_path / "later" / "pack.xlsx"
    page.write_pack(".xlsx")
    assert "cannot be written" in settle(page).notice.text()
    answers.path.parent.mkdir()
    page.notice.button.click()
    settle(page)
    sheets = openpyxl.load_workbook(answers.path, read_only=True)
    assert [sheets[f"{n} Summary"]["A1"].value[-7:] for n in (1, 2)] == ["(run 1)", "(run 3)"]
    assert "Nothing in this pack is marked for attention" in page.notice.text()
    session.undo_stack.undo()
    assert not session.project.runs and page.empty_state.isVisible()


def test_a_click_recomputes_that_run_whatever_has_changed_since(tab, settle):
    record(tab.session)
    tab.session.set_option("simulation.confidence", "95%")
    record(tab.session)
    page = tab.show_page("runs")
    page.table.row_clicked.emit(1)
    assert headline(settle(page)).startswith("On 99 days in 100")


def test_verify_checks_the_file_once_there_is_one_and_catches_a_false_record(tab, settle, answers, tmp_path):
    session, page = tab.session, tab.show_page("verify")
    record(session)
    page.run_button.click()
    assert headline(settle(page)).startswith("Verified") and page.report.figures["seal"] is None
    save_project(session.project, tmp_path / "p.fractile")
    session.mark_saved(session.project, tmp_path / "p.fractile")
    session.set_read_only(True)
    page.run_button.click()
    assert len(settle(page).report.figures["seal"]) == 64
    answers.path = tmp_path / "false.fractile"
    save_project(
        replace(session.project, runs=(replace(session.project.runs[0], figures={"value": 1.0}),)), answers.path
    )
    page.file_button.click()
    assert headline(settle(page)).startswith("Not verified")


def test_two_runs_are_compared_and_a_third_drops_the_comparison(tab, settle):
    assert tab.show_page("compare").empty_state.isVisible()
    tab.show_page("runs")
    for confidence in ("99%", "95%"):
        tab.session.set_option("simulation.confidence", confidence)
        record(tab.session)
    page = settle(tab.show_page("compare"))
    assert headline(page).startswith("VaR fell") and page.report.figures["results"][0]["positions"] == 0
    record(tab.session)
    assert page.report is None and page.later.currentText().startswith("Run 3")
