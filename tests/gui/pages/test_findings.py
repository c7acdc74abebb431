from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QLabel, QPushButton

from engine.analyses.catalogue import analysis
from engine.files.source import Imported, Source
from engine.portfolio.table import Portfolio
from engine.project.project import Inputs, Project
from gui.data.findings_page import FindingsPage
from gui.pages.result_page import ResultPage
from tests.desks import levels_from, market_of


@pytest.fixture
def page(session, show, settle):
    levels = levels_from(np.random.default_rng(0).normal(0, 0.01, 1100))
    levels[-30:] /= 2
    market = Imported(Source("prices.csv", ""), market_of({"<b>A&B": levels}))
    session.open(Project(Inputs((market,), portfolio=Portfolio.of([{"factor": "<b>A&B", "value": 1e6}]))))
    return settle(show(ResultPage(session, analysis("var"))))


def click(qtbot, page, title):
    (button,) = (each for each in page.findChildren(QPushButton) if title in each.text() and each.isVisible())
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def serious(page):
    return [each.text() for each in page.findChildren(QLabel) if each.isVisible() and each.text().startswith("Serious")]


def test_a_cure_is_one_click_and_can_be_undone(page, session, qtbot, settle):
    before = page.outcome.document.figures["results"][0]["var"]
    assert "<b>A&B" in serious(page)[0]
    click(qtbot, page, page.outcome.document.findings[0].remedies[0].title)
    assert not serious(settle(page)) and page.outcome.document.figures["results"][0]["var"] < 0.9 * before
    session.undo_stack.undo()
    assert serious(settle(page))


def test_an_accepted_finding_folds_away_without_another_run(page, session, qtbot, show, settle, monkeypatch):
    monkeypatch.setattr(QInputDialog, "exec", lambda dialog: dialog.setTextValue("It really halved") or 1)
    result = page.outcome.result
    click(qtbot, page, "Accept")
    assert not serious(settle(page)) and page.outcome.result is result and session.has_unsaved_work
    assert page.findings_button.text().startswith("1 accepted finding")
    listing = settle(show(FindingsPage(session)))
    assert "Accepted: It really halved" in serious(listing)[0]
    click(qtbot, listing, "Take back")
    assert session.project.accepted == ()


def test_review_mode_accepts_nothing(page, session, qtbot, monkeypatch):
    monkeypatch.setattr(QInputDialog, "exec", lambda dialog: dialog.setTextValue("Why not") or 1)
    session.open(replace(session.project), read_only=True)
    qtbot.waitUntil(lambda: bool(page.outcome and serious(page) and not page.busy))
    click(qtbot, page, "Accept")
    assert session.project.accepted == ()
