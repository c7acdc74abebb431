import re
import subprocess
import sys
from dataclasses import replace

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from engine.project.demo import demo_project
from engine.project.project import Project
from engine.project.storage import load_project, save_project
from gui.session import Session
from gui.shell.driver import settle
from gui.shell.faults import FaultReporter
from gui.shell.manual import DOCS, anchor
from gui.shell.project_files import recent_projects
from gui.shell.tabs import MANUAL_PLACES, TABS
from gui.shell.window import MainWindow

LEFT = Qt.MouseButton.LeftButton
WORK = {"2020-03-16": "A day to remember"}
CLOSE_IN_MID_RUN = """
import sys
from pathlib import Path
from gui.application import Application
from gui.shell.driver import pause, scratch_window, settle
application = Application()
window = scratch_window(Path(sys.argv[1]))
window.files.open_demo()
settle(window)
window.show_tab("simulation")
window.session.set_options({"model.model": "normal", "simulation.scenarios": "20000000"})
pause(500)
assert window.session.runner.busy
window.close()
assert not window.isVisible()
"""


def do_some_work(session):
    session.edit("Comment", replace(session.project, comments=WORK))


def test_the_demo_opens_with_results_on_screen(window, qtbot, session):
    qtbot.mouseClick(window.stack.page("welcome").demo_button, LEFT)
    settle(window)
    today = window.stack.currentWidget().current_page()
    assert today.chart.isVisible() and today.var_tile.figure.text().startswith("€")
    page = window.show_tab("simulation").current_page()
    settle(window)
    assert [result["var"] > 0 for result in page.outcome.document.figures["results"]] == [True]
    assert page.view.isVisible() and not session.has_unsaved_work


@pytest.mark.parametrize(("answer", "closes", "saves"), [("Save", 1, 1), ("Don't save", 1, 0), ("Cancel", 0, 0)])
def test_closing_asks_about_unsaved_work(window, session, answers, tmp_path, answer, closes, saves):
    do_some_work(session)
    answers.path, answers.buttons = tmp_path / "Désk", [answer]
    window.close()
    settle(window)
    assert window.isVisible() != closes
    assert [load_project(path).comments for path in recent_projects()] == [WORK] * saves


def test_a_file_that_cannot_be_opened_leaves_the_work_alone(window, session, answers, tmp_path):
    do_some_work(session)
    (tmp_path / "bad.fractile").write_text("not a project")
    window.open_paths([tmp_path / "bad.fractile"])
    settle(window)
    assert "bad.fractile" in answers.asked[0]
    assert session.project.comments == WORK


def test_a_dropped_project_opens(window, session, tmp_path):
    save_project(Project(comments=WORK), tmp_path / "desk.fractile")
    dragged = QMimeData()
    dragged.setUrls([QUrl.fromLocalFile(str(tmp_path / "desk.fractile"))])
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dragged, LEFT, Qt.KeyboardModifier.NoModifier))
    settle(window)
    assert session.project.comments == WORK and window.windowTitle().startswith("desk")


def test_review_mode_cannot_record_and_says_so(window, session, tmp_path):
    save_project(demo_project(), tmp_path / "desk.fractile")
    window.open_paths([tmp_path / "desk.fractile"], review=True)
    settle(window)
    window.show_tab("simulation")
    settle(window)
    window.on_page(lambda page: page.record())
    assert session.outcome("var") and session.project.runs == ()
    assert window.review_notice.isVisible()


def test_work_is_recovered_after_a_crash_but_not_from_a_live_window(window, session, answers, qtbot):
    do_some_work(session)
    window.autosave.save_now()
    settle(window)
    assert MainWindow(Session(), window.user_folder).autosave.abandoned() == []
    window.autosave._lock.unlock()  # As when its process dies.
    second = MainWindow(Session(), window.user_folder)
    answers.buttons = ["Recover", "Don't save"]
    second.recovery_notice.button.click()
    settle(second)
    assert second.session.project.comments == WORK and second.session.has_unsaved_work
    assert len(list(window.user_folder.rglob("*.fractile"))) == 1
    second.close()
    assert not list(window.user_folder.rglob("*.fractile"))


def test_an_unexpected_error_is_logged_and_told_once(window, answers, caplog, tmp_path):
    reporter = FaultReporter(window, tmp_path)
    for _ in range(3):
        reporter.report(KeyError, KeyError("the cause"), None)
    settle(window)
    assert len(answers.asked) == 1 and "fractile.log" in answers.asked[0]
    assert "the cause" in caplog.text


def test_f1_opens_the_manual_at_the_page_of_each_tab(window, qtbot):
    assert [tab.manual_page for tab in TABS if not (DOCS / f"{tab.manual_page}.md").exists()] == []
    window.show_tab("backtest")
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_F1)
    assert "backtest" in window.manual.page and "exception" in window.manual.browser.toPlainText()


def test_closing_in_mid_run_exits_cleanly(tmp_path):
    ended = subprocess.run([sys.executable, "-c", CLOSE_IN_MID_RUN, tmp_path], capture_output=True, text=True)
    assert ended.returncode == 0 and "Traceback" not in ended.stderr, ended.stderr


def test_every_place_that_f1_opens_is_in_the_manual(window):
    window.show_tab("simulation", "drivers")
    window.show_manual()
    assert window.manual.page == "attribution"
    for place in MANUAL_PLACES.values():
        name, _, heading = place.partition("#")
        titles = re.findall(r"^#+ (.*)", (DOCS / f"{name}.md").read_text(encoding="utf-8"), re.MULTILINE)
        assert not heading or heading in map(anchor, titles), place
