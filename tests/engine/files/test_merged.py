import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

from engine.core.errors import InputError
from tests.engine.files.test_positions import records
from tests.engine.files.test_workbooks import workbook
from tests.files import DAYS, A, B, read, series

SIDED = [("Side", "Symbol", "Quantity"), ("Short", "A", 10), (None, "B", 20), ("Long", "C", 30)]
SIGNED = [{"factor": "A", "quantity": "-10"}, {"factor": "B", "quantity": "-20"}, {"factor": "C", "quantity": "30"}]


def merged(rows, *ranges):
    return workbook(lambda sheet: [sheet.merge_cells(cells) for cells in ranges], Sheet=rows)


def open_document():
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )

    def cell(value):
        span = ' table:number-rows-spanned="2"' * (value == "Short")
        written = f'<table:table-cell office:value-type="string"{span}><text:p>{value}</text:p></table:table-cell>'
        return written if value else "<table:covered-table-cell/>"

    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in SIDED)
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">{table}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return saved.getvalue()


FORMATS = {
    "xlsx": merged(SIDED, "A2:A3"),
    "xls": Path(__file__).with_name("merged.xls").read_bytes(),  # The same workbook, saved by LibreOffice.
    "ods": open_document(),
    "html": "<table><tr><th>Side<th>Symbol<th>Quantity<tr><td rowspan=2>Short<td>A<td>10<tr><td>B<td>20"
    "<tr><td>Long<td>C<td>30</table>",
    "html, last column": "<table><tr><th>Symbol<th>Quantity<th>Side<tr><td>A<td>10<td rowspan=2>Short<tr><td>B<td>20"
    "<tr><td>C<td>30<td>Long</table>",
    "xml": "<?xml?><Workbook><Table><Row><Cell>Side</Cell><Cell>Symbol</Cell><Cell>Quantity</Cell></Row>"
    '<Row><Cell ss:MergeDown="2">Short</Cell><Cell>A</Cell><Cell>10</Cell></Row>'
    '<Row ss:Index="4"><Cell ss:Index="2">B</Cell><Cell>20</Cell></Row>'
    "<Row><Cell>Long</Cell><Cell>C</Cell><Cell>30</Cell></Row></Table></Workbook>",
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_merged_side_is_that_of_every_row(name):
    assert records(read(FORMATS[name])) == SIGNED


@pytest.mark.parametrize("seed", range(5))
def test_merging_runs_of_equal_cells_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    choices = ("X", "Y"), ("Long", "Short"), ("USD", "EUR"), ("A", "B"), (10, 50)
    rows = [[own[rng.integers(2)] for own in choices] + [int(rng.integers(1, 999))] for _ in range(12)]
    ranges = []
    for column, letter in enumerate("ABCDE"):
        starts = [row for row in range(12) if not row or rows[row][column] != rows[row - 1][column]]
        ranges += [f"{letter}{a + 2}:{letter}{b + 1}" for a, b in zip(starts, [*starts[1:], 12], strict=True)]
    table = [("Book", "Side", "Currency", "Symbol", "Multiplier", "Quantity"), *rows]
    assert read(merged(table, *ranges)).rows == read(merged(table)).rows


def test_titles_and_two_rows_of_headers():
    rows = [("Holdings",), (), ("Side", "Position", None), (None, "Symbol", "Quantity"), *SIDED[1:]]
    assert records(read(merged(rows, "A1:C2", "A3:A4", "B3:C3", "A5:A6"))) == SIGNED


def test_a_position_that_takes_two_rows_is_held_once():
    rows = [("Symbol", "Quantity", "Note"), ("A", 10, "bought"), (None, None, "in May"), ("B", 20)]
    assert read(merged(rows, "A2:A3", "B2:B3")).cells("quantity") == ["10", "20"]


def test_a_subtotal_under_a_merged_name_is_no_position():
    rows = [("Symbol", "Lot", "Quantity"), ("A", "May", 10), (None, "June", 20), (None, "Total", 30)]
    assert read(merged(rows, "A2:A4")).cells("quantity") == ["10", "20"]


def test_a_merged_amount_is_never_repeated():
    rows = [("Symbol", "Quantity", "Value"), ("A", 10, 900), ("B", 20, None)]
    assert records(read(merged(rows, "C2:C3"))) == [
        {"factor": "A", "quantity": "10"},
        {"factor": "B", "quantity": "20"},
    ]
    with pytest.raises(InputError, match="cell B2: the amount 10 is merged over rows 2 to 3"):
        read(merged([("Symbol", "Value"), ("A", 10), ("B", None)], "B2:B3"), "portfolio")


def test_a_long_market_file_may_merge_its_names_or_its_dates():
    by_name = [(name, day, x) for name, own in (("A", A), ("B", B)) for day, x in zip(DAYS, own, strict=True)]
    header = ("Ticker", "Date", "Close")
    assert series(read(merged([header, *by_name], "A2:A41", "A42:A81"))) == {"A": A, "B": B}
    by_day = sorted(by_name, key=lambda row: row[1])
    assert series(read(merged([header, *by_day], *(f"B{r}:B{r + 1}" for r in range(2, 82, 2))))) == {"A": A, "B": B}


def test_a_market_files_merged_headers_and_prices_stay_single():
    rows = [("Date", "Close", None), (None, "A", "B"), *zip(DAYS, A, B, strict=True)]
    assert series(read(merged(rows, "A1:A2", "B1:C1", "C5:C6"))) == {"A": A, "B": B[:3] + B[4:]}
