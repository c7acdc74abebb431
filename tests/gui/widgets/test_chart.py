from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage

from engine.documents.document import Axis, Chart, Curve, HeatMap, Marker
from engine.documents.palette import colour
from gui.widgets.chart import ChartCard
from gui.widgets.heat_map import HeatMapCard

STYLES = ("line", "dashed", "points", "crosses", "bars", "histogram")
DAYS = np.datetime64("2024-01-01") + np.arange(5)
HEIGHTS = np.array([1.0, 3.0, 2.0, 5.0, 4.0])
LEFT = Qt.MouseButton.LeftButton


def red_pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4).astype(int)
    return int((pixels[:, 0] - pixels[:, 2] > 50).sum())


def on_screen(card, x, y):
    return card.plot.mapFromScene(card.plot.getViewBox().mapViewToScene(QPointF(x, y)))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("log", [False, True])
def test_every_style_really_draws_and_the_legend_hides_it(show, qtbot, style, log):
    x = np.arange(5.0 + (style == "histogram"))
    card = show(ChartCard(Chart("", Axis("x"), Axis("y", log=log), [Curve("c", x, HEIGHTS, style, "bad")])))
    assert QColor(colour("bad")).red() > 150
    assert red_pixels(card.plot) > 60
    qtbot.mouseClick(card.legend, LEFT, pos=QPoint(10, 8))
    assert red_pixels(card.plot) == 0


def test_empty_constant_and_missing_values_draw_without_error(show):
    card = show(ChartCard())
    for y in (np.empty(0), np.zeros(3), np.full(3, np.nan), np.array([1.0, np.inf, -1.0]), np.ones(1)):
        for log in (False, True):
            curves = [Curve(s, np.arange(y.size + (s == "histogram")), y, s, band=(y, y)) for s in STYLES]
            card.show_block(Chart("", Axis("x"), Axis("y", log=log), curves, [Marker("{m}", np.nan), Marker("{m}", 0)]))
            card.grab()
            card.plot.text_at(card.plot.rect().center())
            assert np.isfinite(card.plot.viewRange()).all()


def test_hover_and_click_give_real_dates(show, qtbot):
    curves = [Curve("P&L", DAYS, 1000 * HEIGHTS, "crosses")]
    card = show(ChartCard(Chart("", Axis("Date", "date"), Axis("", "money"), curves, picks="backtest.day")))
    point = on_screen(card, (date(2024, 1, 4) - date(1970, 1, 1)).days, 5000)
    assert card.plot.text_at(point) == "Date: 2024-01-04\nP&L: 5,000"
    with qtbot.waitSignal(card.picked) as picked:
        qtbot.mouseClick(card.plot.viewport(), LEFT, pos=point)
    assert picked.args == [{"backtest.day": "2024-01-04"}]


def test_bars_with_long_names_lie_sideways_and_keep_their_values(show):
    names = np.array([f"A rather long name {n}" for n in range(5)])
    card = show(ChartCard(Chart("", Axis("Position", "text"), Axis(""), [Curve("VaR", names, HEIGHTS, "bars")])))
    assert card.plot.text_at(on_screen(card, 2.0, 3)) == "Position: A rather long name 3\nVaR: 5"


def test_dragging_a_marker_sets_its_option(show, qtbot):
    chart = Chart("", Axis("x"), Axis("y"), [Curve("c", np.arange(5.0), HEIGHTS)], [Marker("Cut", 1.0, moves="a.cut")])
    card = show(ChartCard(chart))
    viewport = card.plot.viewport()
    with qtbot.waitSignal(card.picked) as picked:
        qtbot.mouseMove(viewport, on_screen(card, 1, 2))
        qtbot.wait(20)  # pyqtgraph drops moves that come too fast.
        qtbot.mousePress(viewport, LEFT, pos=on_screen(card, 1, 2))
        for x in (2, 3):
            qtbot.wait(20)
            qtbot.mouseMove(viewport, on_screen(card, x, 2))
        qtbot.mouseRelease(viewport, LEFT, pos=on_screen(card, 3, 2))
    assert float(picked.args[0]["a.cut"]) == pytest.approx(3, abs=0.02)


def test_it_saves_as_png_and_as_vector_svg(show, tmp_path):
    card = show(ChartCard(Chart("Title", Axis("Across"), Axis("y"), [Curve("Named", np.arange(5.0), HEIGHTS)])))
    card.save_image(tmp_path / "é.png")
    card.save_image(tmp_path / "é.svg")
    assert QImage(str(tmp_path / "é.png")).width() == 2 * card.width()
    drawing = (tmp_path / "é.svg").read_text(encoding="utf-8")
    assert "Named" in drawing and "Across" in drawing and "<polyline" in drawing


def test_a_large_heat_map_zooms_hovers_and_picks(show, qtbot):
    names = [f"F{n}" for n in range(418)]
    values = np.arange(418.0)[:, None] / 1000 - np.arange(418.0) / 500
    card = show(HeatMapCard(HeatMap("", names, names, values, picks=("p.row", "p.column"))))
    grid = card.grid

    def centre(row, column):
        return grid.cell_box(row, column).center().toPoint()

    qtbot.mousePress(grid, LEFT, pos=centre(100, 200))
    qtbot.mouseRelease(grid, LEFT, pos=centre(112, 212))
    assert len(grid.rows) < 16 and len(grid.columns) < 16
    assert grid.text_at(centre(105, 205)) == "F105 and F205: −0.305"
    with qtbot.waitSignal(card.picked) as picked:
        qtbot.mouseClick(grid, LEFT, pos=centre(105, 205))
    assert picked.args == [{"p.row": "F105", "p.column": "F205"}]
    grid.grab()
    qtbot.mouseDClick(grid, LEFT, pos=centre(105, 205))
    assert len(grid.rows) == 418
