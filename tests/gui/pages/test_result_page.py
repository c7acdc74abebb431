import threading
from dataclasses import dataclass, replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from engine.analyses.method import Analysis
from engine.core.findings import UNGRADED
from engine.core.settings import SettingGroup, setting
from engine.documents import export
from engine.documents.document import Axis, Chart, Column, Curve, Document, Section, Table, Text
from gui.pages.result_page import ResultPage
from gui.simulation.live_page import LivePage


@dataclass(frozen=True)
class Size(SettingGroup):
    scope = "toy"
    size: int = setting(2, "", high=9)


def describe(desk, request, result):
    rows = Table("Rows", [Column("n", "integer")], [[n] for n in range(result)], key="rows", picks=("toy.size",))
    blocks = [Text(f"<b>{result} {desk.comments.get('day', '')}"), rows]
    return Document("Toy", [Section("", blocks)], findings=[UNGRADED("Mind the gap.", severity="serious")])


@pytest.fixture
def runs():
    return []


@pytest.fixture
def toy(runs):
    def run(desk, request, job):
        runs.append(request.size)
        return request.size

    return Analysis("toy", "Toy", "", (Size,), (), Size, Size.read, run, describe)


def texts(page):
    return [label.text() for label in page.view.findChildren(QLabel) if label.isVisible()]


def test_it_reruns_in_sight_only_and_keeps_its_cards(session, show, settle, toy, runs):
    page = settle(show(ResultPage(session, toy)))
    card = page.view.card("rows")
    assert {"<b>2 ", "Serious: Mind the gap."} <= set(texts(page))
    session.set_option("toy.size", "3")
    assert page.stale_mark.isVisible() and not page.export_button.isEnabled()
    assert settle(page).view.card("rows") is card and card.model.rowCount() == 3
    assert not page.stale_mark.isVisible()
    page.hide()
    session.set_option("toy.size", "4")
    settle(page)
    assert runs == [2, 3]


def test_a_slow_page_waits_to_be_asked_and_a_comment_costs_no_rerun(session, show, settle, qtbot, toy, runs):
    page = settle(show(ResultPage(session, toy, slow=True)))
    assert runs == []
    qtbot.mouseClick(page.empty_state.buttons[0], Qt.MouseButton.LeftButton)
    settle(page)
    session.edit("Comment", replace(session.project, comments={"day": "noted"}))
    assert "<b>2 noted" in texts(settle(page))
    session.set_option("toy.size", "3")
    assert settle(page).stale_mark.isVisible() and not page.record_button.isEnabled()
    assert runs == [2]


def test_a_bad_setting_is_explained_beside_its_field_until_it_is_mended(session, show, settle, toy):
    page = settle(show(ResultPage(session, toy)))
    session.set_option("toy.size", "150")
    assert "9 or less" in settle(page).form.error_text()
    assert page.stale_mark.isVisible()
    session.undo_stack.undo()
    assert settle(page).form.error_text() == "" and page.outcome


def test_an_empty_page_has_the_button_that_cures_it(session, show, settle, qtbot, toy, runs):
    page = settle(show(ResultPage(session, replace(toy, needs=("market",)))))
    with qtbot.waitSignal(session.import_requested) as asked:
        qtbot.mouseClick(page.empty_state.buttons[0], Qt.MouseButton.LeftButton)
    assert asked.args == ["market"] and runs == []


def test_a_locked_file_gets_a_second_try(session, show, settle, toy, answers, monkeypatch, tmp_path):
    faults = [PermissionError(13, "Permission denied")]

    def write(document, path, progress):
        if faults:
            raise faults.pop()
        path.write_text(document.title)
        return ["Some rows did not fit."]

    monkeypatch.setattr(export, "write_report", write)
    answers.path, answers.buttons = tmp_path / "report.xlsx", ["Try again"]
    page = settle(show(ResultPage(session, toy)))
    page.export()
    settle(page)
    assert "open in another program" in answers.asked[0]
    assert answers.asked[1] == "Some rows did not fit."
    assert answers.path.read_text() == "Toy"


def test_a_long_run_shows_its_convergence_and_stays_cancelled(session, show, settle, qtbot, toy):
    def run(desk, request, job):
        while True:
            job.progress(0.5, "Drawing", Chart("So far", Axis(""), Axis(""), [Curve("VaR", np.ones(2), np.ones(2))]))
            threading.Event().wait(0.01)

    page = show(LivePage(session, replace(toy, run=run)))
    qtbot.waitUntil(lambda: page.live_chart is not None)
    assert page.live_chart.chart.title == "So far"
    qtbot.mouseClick(page.progress.cancel_button, Qt.MouseButton.LeftButton)
    assert settle(page).live_chart is None and page.outcome is None
    assert page.empty_state.isVisible()
