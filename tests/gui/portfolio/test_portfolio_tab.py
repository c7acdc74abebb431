from dataclasses import replace

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QLocale, Qt
from PySide6.QtWidgets import QApplication, QComboBox
from pytest import approx

from engine.files.reader import read_portfolio
from engine.portfolio.table import Portfolio
from gui.portfolio.book_edits import book_of
from gui.portfolio.book_model import FAULT_ROLE
from gui.portfolio.cell_text import pasted_column, typed_cell
from gui.portfolio.tab import PortfolioTab

CONTROL = Qt.KeyboardModifier.ControlModifier
ROWS = [
    {"id": "a", "book": "X/Y", "type": "cash", "quantity": 1000},
    {"id": "b", "book": "X/Z", "type": "cash", "quantity": 30},
    {"id": "<b>c", "book": "W", "type": "cash", "quantity": 200},
]


@pytest.fixture
def tab(demo_session, show, settle):
    project = demo_session.project
    demo_session.open(replace(project, inputs=replace(project.inputs, portfolio=Portfolio.of(ROWS))))
    return settle(show(PortfolioTab(demo_session)))


@pytest.fixture
def page(tab):
    return tab.page("positions")


def cell(page, row, name):
    return page.model.index(row, page.model.columns.index(name))


def select(page, *blocks):
    page.sheet.go_to(*blocks[0][0])
    for corners in blocks:
        block = QItemSelection(*(cell(page, *corner) for corner in corners))
        page.grid.selectionModel().select(block, QItemSelectionModel.SelectionFlag.Select)


def paste(page, row, name, text):
    QApplication.clipboard().setText(text)
    page.sheet.go_to(row, name)
    page.grid.paste()


def cells(page, name):
    return book_of(page.session).cells(name)


def total(page):
    return page.model.appraisal.totals[()][1][0]


def test_typing_revalues_and_can_be_undone(page, qtbot, settle):
    page.grid.edit(page.sheet.go_to(0, "quantity"))
    editor = page.grid.indexWidget(cell(page, 0, "quantity"))
    qtbot.keyClicks(editor, "2,500.5")
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    assert total(settle(page)) == approx(2730.5)
    assert cells(page, "quantity")[0] == "2500.5" and page.grid.currentIndex().row() == 1
    page.session.undo_stack.undo()
    assert page.model.stale and total(settle(page)) == 1230


def test_a_drop_down_offers_the_types_and_brings_their_columns(page, settle):
    assert "strike" not in page.sheet.shown
    page.grid.edit(page.sheet.go_to(3, "type"))
    box = page.grid.indexWidget(cell(page, 3, "type"))
    assert isinstance(box, QComboBox)
    box.setCurrentIndex(box.findText("put"))
    box.activated.emit(box.currentIndex())
    assert cells(settle(page), "type") == ["cash"] * 3 + ["put"] and "strike" in page.sheet.shown


def test_typing_straight_into_a_drop_down_replaces_its_text(page, qtbot):
    index = page.sheet.go_to(0, "type")
    qtbot.keyClick(page.grid, Qt.Key.Key_S)
    qtbot.keyClicks(page.grid.indexWidget(index), "wap")
    page.sheet.go_to(1, "type")
    assert cells(page, "type")[0] == "swap"


def test_a_fault_is_on_its_cell_and_the_rest_is_valued(page, settle):
    page.model.setData(cell(page, 1, "quantity"), "lots")
    assert total(settle(page)) == 1200 and "'lots'" in page.notice.text()
    assert "'lots'" in cell(page, 1, "quantity").data(FAULT_ROLE) and not cell(page, 1, "id").data(FAULT_ROLE)
    page.notice.button.click()
    assert page.grid.currentIndex() == cell(page, 1, "quantity")
    page.only_faults.click()
    assert list(page.model.places) == [1]
    page.sheet.go_to(0, "id")
    page.grid.exclude()
    assert not settle(page).notice.text() and len(page.model.places) == 3


def test_an_exclusion_follows_its_row(page, settle):
    page.sheet.go_to(0, "id")
    page.grid.exclude()
    page.model.setData(cell(page, 0, "id"), "renamed")
    assert total(settle(page)) == 230 and page.session.option("valuation.exclude") == "renamed"
    page.grid.include()
    assert total(settle(page)) == 1230
    page.grid.exclude()
    page.grid.delete_rows()
    assert page.session.option("valuation.exclude") == "" and total(settle(page)) == 230


def test_pasting_from_excel_adds_rows_as_one_step(page, settle):
    paste(page, 2, "id", 'c\tW\tCash\t\t"1,000,000"\r\nd\tW\tDeposit\t\t(5.5)\r\n')
    assert cells(page, "quantity") == ["1000", "30", "1000000", "-5.5"]
    assert total(settle(page)) == approx(1001024.5)
    page.session.undo_stack.undo()
    assert cells(page, "id") == ["a", "b", "<b>c"]


def test_pasting_with_headers_goes_by_name(page, settle):
    paste(page, 3, "id", "Quantity\tfactor\tType\tStrike\tExpiry\n5\tEURUSD\tcall\tATM\t19/03/2031\n")
    assert cells(page, "expiry")[3] == "2031-03-19" and not settle(page).model.appraisal.problems


def test_a_paste_that_does_not_fit_changes_nothing(page, qtbot):
    with qtbot.waitSignal(page.session.message):
        paste(page, 0, "quantity", "1\t2\t3")
    assert not page.session.undo_stack.count()


def test_copy_paste_fill_and_clear(page, qtbot):
    select(page, [(0, "quantity"), (0, "quantity")])
    qtbot.keyClick(page.grid, Qt.Key.Key_C, CONTROL)
    select(page, [(1, "quantity"), (2, "quantity")])
    qtbot.keyClick(page.grid, Qt.Key.Key_V, CONTROL)
    assert cells(page, "quantity") == ["1000"] * 3
    select(page, [(0, "book"), (1, "book")])
    page.grid.fill_down()
    assert cells(page, "book") == ["X/Y", "X/Y", "W"]
    select(page, [(0, "id"), (0, "id")], [(2, "book"), (2, "book")])
    qtbot.keyClick(page.grid, Qt.Key.Key_Delete)
    assert (cells(page, "id"), cells(page, "book")) == (["", "b", "<b>c"], ["X/Y", "X/Y", ""])


def test_edits_reach_the_right_row_of_a_filtered_and_sorted_list(page, settle):
    page.tree.setCurrentItem(page.tree.items["X",])
    page.grid.sort(page.model.columns.index("quantity"))
    assert [cell(page, row, "id").data() for row in range(3)] == ["b", "a", None]
    paste(page, 0, "quantity", "1\n2\n3")
    assert cells(page, "quantity") == ["2", "1", "200", "3"]
    page.sheet.go_to(0, "id")
    page.grid.delete_rows()
    page.sheet.go_to(0, "id")
    page.grid.insert_rows()
    assert cells(settle(page), "id") == ["", "a", "<b>c", ""]


def test_review_mode_changes_nothing(page):
    page.session.set_read_only(True)
    paste(page, 0, "quantity", "5")
    assert (
        cells(page, "quantity")[0] == "1000" and not page.model.flags(cell(page, 0, "id")) & Qt.ItemFlag.ItemIsEditable
    )


def test_the_base_currency_is_asked_for_beside_its_field(page, settle):
    paste(page, 0, "id", "currency\nUSD\nJPY")
    page.session.set_option("valuation.base", "")
    assert "base currency" in settle(page).form.error_text()


def test_the_book_exports_with_a_new_label_and_imports_back(page, answers, tmp_path, settle):
    page.menus.add_label("Trader")
    page.model.setData(cell(page, 0, "Trader"), "=1+1")
    answers.path = tmp_path / "book.xlsx"
    page.menus.export_menu.actions()[0].trigger()
    assert read_portfolio(settle(page) and answers.path).content.rows == book_of(page.session).rows


def test_the_ticket_adds_its_legs_at_the_price_that_it_showed(tab, page, settle):
    tab.session.set_options({"ticket.factor": "EURUSD", "ticket.quantity": "1e6", "ticket.strategy": "strangle"})
    ticket = settle(tab.show_page("ticket"))
    cost = ticket.outcome.document.figures["value"]
    for _ in range(2):
        settle(ticket).add_button.click()
    assert total(settle(tab.show_page("positions"))) == approx(1230 + 2 * cost)
    assert len(set(cells(page, "id"))) == 7


def test_a_book_can_be_typed_before_there_is_a_market(session, show, settle):
    page = settle(show(PortfolioTab(session))).page("positions")
    assert "No positions yet" in page.summary.text()
    paste(page, 0, "id", "first")
    assert cells(page, "id") == ["first"] and "no market data" in settle(page).notice.text()


def test_pasted_text_is_read_only_where_that_is_certain():
    assert pasted_column("expiry", ["03/04/2031", "3m"]) == ["03/04/2031", "3m"]
    assert pasted_column("expiry", ["03/04/2031", "03/19/2031"]) == ["2031-03-04", "2031-03-19"]
    assert pasted_column("quantity", ["1.000", "2,5"]) == ["1000", "2.5"]
    QLocale.setDefault(QLocale("de_DE"))
    try:
        assert (typed_cell("strike", "1.125"), typed_cell("rate", "4,125 %")) == ("1.125", "4.125%")
    finally:
        QLocale.setDefault(QLocale.system())


@pytest.mark.parametrize("greeks", [False, True])
@pytest.mark.parametrize("width", [1100, 1366, 1900])
def test_no_column_is_cut_in_half(demo_session, show, settle, width, greeks):
    tab = settle(show(PortfolioTab(demo_session)))
    page = tab.page("positions")
    page.greeks.setChecked(greeks)
    tab.resize(width, 660)
    settle(tab)
    for view in (page.grid, page.sheet.figures):
        edge = view.viewport().width()
        spans = [(view.columnViewportPosition(c), view.columnWidth(c)) for c in range(page.model.columnCount())]
        assert not [start for start, size in spans if start < edge < start + size]
