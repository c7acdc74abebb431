from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.files.source import Source
from engine.project.project import Inputs
from gui.audit.runs_page import RunsPage
from gui.widgets.dialogs import ask_save_path


def test_no_dialog_writes_over_a_source(session, show, answers, tmp_path):
    book, other = tmp_path / "book.xlsx", tmp_path / "other.xlsx"
    book.touch()
    other.touch()
    session.open(replace(session.project, inputs=Inputs(portfolio_source=Source(str(book), ""))))
    page = show(RunsPage(session))
    for answers.path, given in ((book, None), (other, other)):
        assert ask_save_path(QWidget(page), "Export", "Risk", {".xlsx": "Excel workbook"}) == given
    assert len(answers.asked) == 1 and "would be overwritten" in answers.asked[0]
