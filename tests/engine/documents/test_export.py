import csv
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from datetime import date, datetime
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from PIL import Image
from pytest import approx

from engine.analyses.basis import input_blocks
from engine.analyses.catalogue import analysis
from engine.core.findings import UNGRADED
from engine.core.job import Job
from engine.documents.document import (
    Axis,
    Chart,
    Column,
    Curve,
    Document,
    Fact,
    Facts,
    Formula,
    HeatMap,
    Marker,
    Section,
    Table,
    Text,
)
from engine.documents.drawing.scales import scales_of
from engine.documents.excel import workbook
from engine.documents.export import write_csv, write_image, write_pack, write_report
from engine.documents.palette import colour
from engine.documents.terminal import as_text
from engine.project.demo import demo_project
from engine.risk.desk import Desk, SourceStamp

NAMES = ["=1+1", "<b>x & y", "#N/A", "Łódź Zürich", "Αθήνα", "Москва", "東京株式", "서울"]
NAMED = Table("Names", [Column("Name", "text"), Column("Day", "date"), Column("Share", "percent")],
              [(name, date(2024, 3, 1), 0.125) for name in NAMES])  # fmt: skip
DAYS = np.datetime64("2024-01-01") + np.arange(3)
RISING = np.array([1.0, 2.0, 3.0])
GAPPED = np.array([np.nan, np.inf, -1.0])
STYLES = ("line", "dashed", "points", "crosses", "bars")
BAND = (RISING - 1, RISING + 1)
CHARTS = [
    Chart(NAMES[1], Axis("Day", "date"), Axis("€", "money"), [Curve(s, DAYS, RISING, s, band=BAND) for s in STYLES],
          [Marker("=1+1", date(2024, 1, 2)), Marker("Limit", 2.5, vertical=False)]),
    Chart("Gaps", Axis("x", log=True), Axis("y", log=True), [Curve(s, RISING, GAPPED, s) for s in STYLES]),
    Chart("Empty", Axis("x"), Axis("y"), [Curve(s, RISING[:0], RISING[:0], s) for s in STYLES]),
    Chart("Constant", Axis("x"), Axis("y", "percent"), [Curve("", RISING[:1], RISING[:1] * 0)]),
    Chart("Nothing", Axis("x", "text"), Axis("y"), []),
    Chart("Histogram", Axis("x", limits=(1.5, 2.5)), Axis("y"), [Curve("h", RISING, RISING[:2], "histogram")]),
    Chart("Names", Axis("", "text"), Axis("y"), [Curve(s, np.array(["x" * 90, "a", "b"]), RISING, s) for s in STYLES]),
    HeatMap("Small", NAMES[:2], NAMES[2:4], np.array([[1, np.nan], [-0.5, 1]])),
    HeatMap("Large", *[[f"S{i}" for i in range(60)]] * 2, np.eye(60)),
]  # fmt: skip


def document(*blocks, **more):
    return Document("Report", [Section("Summary", blocks)], **more)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


def pdf_pages(path):
    return subprocess.check_output(["pdftotext", "-layout", path, "-"], encoding="utf-8").split("\f")[:-1]


def cells(path, **options):
    return [cell for sheet in openpyxl.load_workbook(path, **options) for row in sheet for cell in row]


@needs("soffice")
def test_libreoffice_redoes_var_es_exceptions_and_kupiec(tmp_path):
    project = demo_project()
    desk, start = project.inputs.desk(), str(project.inputs.desk().market.dates[-300])
    options = {**project.options, "simulation.scenarios": "2000", "backtest.from": start}
    risk = analysis("var").document(desk, {**options, "model.model": "normal,filtered"}, Job())
    backtest = analysis("backtest").document(desk, {**options, "model.model": "historical"}, Job())
    write_pack([document(), risk, backtest], tmp_path / "pack.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([*convert, tmp_path / "pack.xlsx"], check=True, capture_output=True)

    recalculated = openpyxl.load_workbook(tmp_path / "out/pack.xlsx", data_only=True)
    formulas = [cell for cell in cells(tmp_path / "pack.xlsx") if cell.data_type == "f"]
    redone = [recalculated[cell.parent.title][cell.coordinate].value for cell in formulas]
    (tested,) = backtest.figures["results"]
    wanted = [result[name] for result in risk.figures["results"] for name in ("var", "es")]
    for figure in (*wanted, tested["exceptions"], tested["tests"]["kupiec"]["statistic"]):
        assert approx(figure, rel=1e-9) in redone
    for cell, value in zip(formulas, redone, strict=True):
        assert approx(value, rel=1e-7) in [other.value for other in cell.parent[cell.row] if other.data_type == "n"]


def test_a_workbook_has_real_values_and_names_that_stay_text(tmp_path):
    write_report(
        document(replace(NAMED, bulk=True), Text("=2+2\x00"), Facts("", [Fact("=3", "=4")])),
        tmp_path / "r.xlsx",
    )
    assert {cell.data_type for cell in cells(tmp_path / "r.xlsx")} == {"s", "n", "d"}
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["Names"]
    assert [cell.value for cell in sheet["A"][2:]] == NAMES
    assert (sheet["B3"].value, sheet["C3"].value, sheet["C3"].number_format) == (
        datetime(2024, 3, 1),
        0.125,
        "#,##0.00%",
    )
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.page_setup.fitToWidth) == ("A3", "$2:$2", 1)


def test_a_tiny_probability_does_not_look_like_zero_in_a_workbook(tmp_path):
    write_report(document(Table("", [Column("p", decimals=3)], [(0.5,), (1e-9,)])), tmp_path / "r.xlsx")
    formats = {cell.value: cell.number_format for cell in cells(tmp_path / "r.xlsx")}
    assert (formats[0.5], formats[1e-9]) == ("#,##0.000", "0.0E+00")


def test_a_formula_has_its_stored_figure_beside_it_and_never_reads_part_of_a_table(tmp_path, monkeypatch):
    numbers = Table("It's: long/1", [Column("N")], [(n,) for n in range(50)], key="n", bulk=True)
    report = document(Table("Sum", [Column("Total")], [(Formula(1225, "=SUM({n:1})"),)]), numbers)
    assert write_report(report, tmp_path / "whole.xlsx") == ()
    assert {"=SUM('It s long 1'!$A$3:$A$52)", 1225} <= {cell.value for cell in cells(tmp_path / "whole.xlsx")}
    monkeypatch.setattr(workbook, "MOST_ROWS", 45)
    (note,) = write_report(report, tmp_path / "cut.xlsx")
    values = {cell.value for cell in cells(tmp_path / "cut.xlsx")}
    assert "more than a sheet holds" in note and {44, 1225, "not redone"} <= values and 45 not in values


@needs("pdftotext")
def test_a_pdf_shows_names_in_many_scripts_and_states_its_basis(tmp_path):
    desk = Desk(sources=(SourceStamp("market", "prices.csv", "ab" * 32),))
    report = document(
        NAMED,
        Text("שלום"),
        findings=[UNGRADED("Thin data.")],
        inputs=input_blocks(desk),
        basis=[Facts("Book", [Fact("Excluded", "deal-7")])],
    )
    assert write_report(report, tmp_path / "r.pdf") == ()
    text = "".join(pdf_pages(tmp_path / "r.pdf"))
    assert [name for name in (*NAMES, "שלום", "ab" * 32, "Thin data.", "deal-7") if name not in text] == []


@needs("pdftotext")
def test_a_character_that_the_fonts_lack_is_spelt_out_and_reported(tmp_path):
    (note,) = write_report(document(Text("ก")), tmp_path / "r.pdf")
    assert "lack 1 character" in note and "[U+0E01]" in pdf_pages(tmp_path / "r.pdf")[0].split()[:2]


@needs("pdftotext")
def test_a_long_and_wide_table_loses_no_cell_and_repeats_its_header(tmp_path):
    values = 1_000_000 + np.arange(100 * 24).reshape(100, 24)
    columns = [Column(f"Column{index}", "integer") for index in range(24)]
    write_report(document(Table("Wide", columns, values.tolist())), tmp_path / "r.pdf")
    pages = pdf_pages(tmp_path / "r.pdf")
    assert set(re.findall(r"1,00\d,\d+", " ".join(pages))) == {f"{value:,}" for value in values.ravel()}
    assert all("Column0" in page and f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))


@needs("pdftotext")
def test_the_contents_of_a_pack_point_to_the_right_pages(tmp_path):
    long = Table("Long", [Column("N", "integer")], [(n,) for n in range(90)])
    parts = [replace(document(long), title=title) for title in ("Cover", "First", "Second")]
    write_pack(parts, tmp_path / "p.pdf")
    pages = pdf_pages(tmp_path / "p.pdf")
    for title in ("First", "Second"):
        number = int(re.search(rf"{title} +Summary +(\d+)", "".join(pages))[1])
        assert pages[number - 1].split()[:3] == [title, "Long", "N"]


def test_awkward_charts_are_drawn_natively_and_the_same_every_time(tmp_path):
    for name in ("r.xlsx", "a.pdf", "b.pdf"):
        write_report(document(*CHARTS), tmp_path / name)
    with zipfile.ZipFile(tmp_path / "r.xlsx") as book:
        assert sum(name.startswith("xl/charts/") for name in book.namelist()) == len(CHARTS) - 2
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


@pytest.mark.parametrize("chart", CHARTS, ids=lambda chart: chart.title)
def test_any_chart_is_written_as_svg(chart, tmp_path):
    write_image(chart, tmp_path / "c.svg")
    assert chart.title in ElementTree.parse(tmp_path / "c.svg").getroot().itertext()
    assert not re.search(r'points="[^"]*(nan|inf)', (tmp_path / "c.svg").read_text(encoding="utf-8"))


def test_bars_in_a_png_are_as_tall_as_their_values(tmp_path):
    bars = Curve("", np.array(["a", "b", "c"]), RISING, "bars", "bad")
    write_image(Chart("Bars", Axis("", "text"), Axis("y"), [bars]), tmp_path / "c.png")
    red = (np.asarray(Image.open(tmp_path / "c.png")) == list(bytes.fromhex(colour("bad")[1:]))).all(axis=2)
    heights = np.unique(red.sum(axis=0))[1:]
    assert heights / heights[-1] == approx(RISING / 3, abs=0.01)


def test_ticks_stand_where_their_values_do():
    days = np.array(["2019-06-01", "2024-06-01"], "datetime64[D]")
    x, y = scales_of(Chart("", Axis("", "date"), Axis("", "money"), [Curve("", days, np.array([-1e6, 2e6]))]))
    assert {text: at for at, text in x.ticks(6)}["2022"] == approx(x.share([date(2022, 1, 1)])[0])
    assert {text: at for at, text in y.ticks(4)}["−1m"] == approx(y.share([-1e6])[0])


def test_csv_keeps_full_precision_and_runs_no_formula(tmp_path):
    table = replace(NAMED, rows=[("=1+1", date(2024, 3, 1), -1 / 3), ("Łódź", None, np.nan)])
    write_csv(table, tmp_path / "t.csv")
    rows = list(csv.reader((tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows == [["Name", "Day", "Share"], ["'=1+1", "2024-03-01", repr(-1 / 3)], ["Łódź", "", ""]]


def test_the_terminal_keeps_to_its_width_and_prints_no_control_codes():
    wide = Table("Wide\x1b[2J", [Column(f"Column {index}", "integer") for index in range(20)], [range(100, 120)] * 50)
    text = as_text(document(wide, replace(NAMED, bulk=True)), 80)
    assert max(map(len, text.splitlines())) <= 80 and "\x1b" not in text
    assert "119" in text and "10 more rows" in text and "Łódź" not in text
