from datetime import date

import numpy as np
from PySide6.QtCore import Qt

from engine.documents.document import Column, Formula, Table
from gui.widgets.table import TableCard

COLUMNS = [Column("Name", "text"), Column("Amount", "money", "What <it> is worth"), Column("Day", "date")]
ROWS = [
    ["=1+1", 1234567.891234, date(2024, 3, 28)],
    ["<b>x", np.nan, None],
    ["apple", Formula(-9.5, "=A1"), date(2023, 1, 2)],
]


def shown(card, column):
    return [card.model.index(row, column).data() for row in range(card.model.rowCount())]


def test_it_sorts_by_value_with_blanks_last(show):
    card = show(TableCard(Table("T", COLUMNS, ROWS)))
    card.view.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    assert shown(card, 1) == ["−10", "1,234,568", "–"]
    card.view.sortByColumn(2, Qt.SortOrder.DescendingOrder)
    assert shown(card, 2) == ["2024-03-28", "2023-01-02", ""]


def test_copy_keeps_every_digit_and_runs_no_formula(show, qtbot, qapp):
    card = show(TableCard(Table("T", COLUMNS, ROWS)))
    card.view.selectAll()
    qtbot.keyClick(card.view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    lines = qapp.clipboard().text().splitlines()
    assert lines == ["Name\tAmount\tDay", "'=1+1\t1234567.891234\t2024-03-28", "<b>x\t\t", "apple\t-9.5\t2023-01-02"]


def test_tooltips_are_not_markup(show):
    model = show(TableCard(Table("T", COLUMNS, ROWS))).model
    assert "&lt;b&gt;x" in model.index(1, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert "&lt;it&gt;" in model.headerData(1, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)


def test_a_click_on_a_sorted_row_picks_that_row(show, qtbot):
    card = show(TableCard(Table("T", COLUMNS, ROWS, picks=("a.name",))))
    card.view.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    place = card.view.visualRect(card.model.index(0, 1)).center()
    with qtbot.waitSignal(card.picked) as picked, qtbot.waitSignal(card.row_clicked) as clicked:
        qtbot.mouseClick(card.view.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert (picked.args, clicked.args) == ([{"a.name": "apple"}], [2])


def test_long_text_wraps_instead_of_scrolling_sideways(show):
    columns = [Column("Finding", "text"), *(Column(f"A long heading number {n}", "money") for n in range(9))]
    card = show(TableCard(Table("T", columns, [["many words " * 30, *[1e7] * 9]])))
    assert card.view.horizontalScrollBar().maximum() == 0
    assert card.view.rowHeight(0) > 2 * card.fontMetrics().height()


def test_a_huge_table_reads_few_of_its_rows(show):
    class Rows(list):
        reads = 0

        def __getitem__(self, index):
            Rows.reads += 1
            return super().__getitem__(index)

    card = show(TableCard(Table("T", COLUMNS, Rows(ROWS[:1] * 100_000))))
    assert card.model.rowCount() == 100_000 and Rows.reads < 2000


def test_export_writes_the_rows_as_sorted(show, answers, tmp_path):
    card = show(TableCard(Table("T", COLUMNS, ROWS)))
    card.view.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    answers.path = tmp_path / "table"
    card.menu.actions()[-1].trigger()
    assert (tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines()[1].startswith("apple,-9.5")
