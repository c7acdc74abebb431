import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPushButton

from engine.market.remedies import Remedy
from gui.data.import_dialog import ImportDialog
from gui.data.importing import import_files
from gui.data.mapping_dialog import MappingDialog
from gui.data.remedy_dialog import RemedyDialog
from gui.data.series_page import SeriesPage
from gui.data.tab import DataTab
from tests.files import DAYS, A, lines

PRICES = "Date,A,B\n" + lines("{d},{a},{b}")


@pytest.fixture
def tab(session, show):
    return show(DataTab(session))


@pytest.fixture
def preview(session, tab, settle, tmp_path):
    def opened(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return settle(import_files(session, tab, [tmp_path / f"{name}.csv" for name in texts]))

    return opened


@pytest.fixture
def press(settle, tab):
    def pressed(widget, title):
        QApplication.processEvents()
        (found,) = [each for each in widget.findChildren(QPushButton) if each.text() == title and each.isVisible()]
        assert found.isEnabled()
        found.click()
        settle(tab)

    return pressed


def test_the_preview_asks_marks_and_imports(session, preview, press):
    dialog = preview(prices="Date,A\n01/04/2024,1.5\n02/04/2024,1..6\n03/04/2024,1.7\n")
    assert not dialog.import_button.isEnabled()
    assert "day or the month" in dialog.notice.text() and "--" not in dialog.notice.text()
    press(dialog, "Day first")
    assert "not a number" in dialog.grid.cells.index(2, 1).data(Qt.ItemDataRole.ToolTipRole)
    press(dialog, "Treat them as missing")
    press(dialog, "Import")
    assert session.desk().market.dates.astype(str).tolist() == ["2024-04-01", "2024-04-03"]
    session.undo_stack.undo()
    assert session.project.inputs.markets == ()


def test_a_column_is_left_out_from_its_header(session, preview, press, settle):
    dialog = preview(prices=PRICES)
    next(action for action in dialog.grid.column_menu(1).actions() if action.text() == "ignore").trigger()
    press(settle(dialog), "Import")
    assert session.series_names() == ("B",)


def test_files_that_disagree_leave_the_project_and_the_dialog_as_they_were(session, preview, press):
    dialog = preview(one=PRICES, two=PRICES.replace(str(A[3]), "9.5"))
    press(dialog, "Import 2 files")
    assert "different values" in dialog.notice.text() and dialog.isVisible()
    assert session.project.inputs.markets == ()
    press(dialog, "Leave this file out")
    press(dialog, "Import")
    assert session.series_names() == ("A", "B")


def test_new_data_replaces_the_demos(demo_session, preview, press):
    press(preview(prices=PRICES), "Import")
    assert demo_session.series_names() == ("A", "B")


def test_the_demos_currency_goes_with_its_book(demo_session, preview, press):
    press(preview(prices=PRICES), "Import")
    assert demo_session.project.options["valuation.base"] == "EUR"
    press(preview(book="factor,value\nA,1000\n"), "Import")
    assert "valuation.base" not in demo_session.project.options


def test_names_are_matched_and_stay_so_after_a_refresh(session, tab, preview, press, tmp_path):
    press(preview(prices=PRICES, book="factor,value\nA US Equity,1\n"), "Import 2 files")
    press(tab.findChild(MappingDialog), "Match")
    (tmp_path / "book.csv").write_text("factor,value\nA US Equity,2\n")
    press(tab, "Refresh")
    assert [session.desk().portfolio.cells(column) for column in ("factor", "value")] == [["A"], ["2"]]
    press(tab, "Refresh")
    assert "No file has changed" in tab.current_page().notice.text()


def test_a_finding_jumps_to_the_chart_and_its_remedy_can_be_withdrawn(session, tab, preview, press, qtbot):
    press(preview(prices=PRICES.replace(str(A[20]), "3000")), "Import")
    page = tab.current_page()
    view = page.faults.view
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(view.model().index(0, 0)).center())
    assert page.charts[0].chart.markers[0].at == DAYS[20]
    press(page, "Remove values")
    assert np.isnan(session.desk().market.values[20, 0])
    files = tab.show_page("files")
    files.remedies.view.selectRow(0)
    press(files, "Withdraw")
    assert session.desk().market.values[20, 0] == 3000


def test_a_remedy_that_cannot_apply_is_explained(session, tab, preview, press):
    press(preview(prices=PRICES), "Import")
    dialog = RemedyDialog(session, tab, Remedy("rename", "A", argument="B"))
    dialog.open()
    press(dialog, "Apply")
    assert "already" in dialog.notice.text()
    dialog.text.setText("<b>x")
    press(dialog, "Apply")
    assert session.series_names() == ("<b>x", "B")


def test_a_table_is_pasted_from_excel(session, tab, press):
    QApplication.clipboard().setText(PRICES.replace(",", "\t"))
    press(tab, "Paste")
    press(tab.findChild(ImportDialog), "Import")
    assert session.desk().market.values[:, 0].tolist() == A
    assert not tab.current_page().refresh_button.isEnabled()


def test_what_a_series_is_can_be_said_of_several_and_taken_back(session, tab, preview, press, settle):
    press(preview(prices=PRICES), "Import")
    page = settle(tab).findChild(SeriesPage)
    unit = page.traits.boxes["unit"]
    assert unit.currentText() == "price?"
    page.series.view.selectAll()
    unit.activated.emit(unit.findData("bp"))
    settle(tab)
    assert [str(each) for each in session.project.inputs.remedies] == ["series:A=unit=bp", "series:B=unit=bp"]
    assert unit.currentText() == "bp" and page.series.model.cells(1)[2] == "bp"
    session.undo_stack.undo()
    settle(tab)
    unit.activated.emit(unit.findData("percent"))
    settle(tab)
    unit.activated.emit(0)
    settle(tab)
    assert session.project.inputs.remedies == () and unit.currentText() == "price?"
