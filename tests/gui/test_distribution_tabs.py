"""The Distributions and Correlation tabs, on the demo."""

from PySide6.QtCore import Qt

from engine.risk.presets import ModelSet
from gui.correlation.tab import CorrelationTab
from gui.distributions.tab import DistributionsTab
from gui.widgets.heat_map import HeatMapCard

RECENT = {"fit.from": "2022-01-01", "fit.factor": "EURUSD\nEURJPY\nEURGBP"}


def test_a_marginal_is_put_to_use_and_undone(demo_session, show, settle, qtbot):
    demo_session.set_options({**RECENT, "fit.show": "EURJPY"})
    page = settle(show(DistributionsTab(demo_session)).show_page("best-marginal"))
    before = demo_session.project.options
    assert page.marginals.currentData() == page.outcome.document.figures["recommended"]
    page.marginals.setCurrentText("skewed t")
    qtbot.mouseClick(page.for_factor, Qt.MouseButton.LeftButton)
    assert ModelSet.read(demo_session.project.options).models[0].factor_marginal == ("EURJPY=skew-t:likelihood",)
    qtbot.mouseClick(page.for_all, Qt.MouseButton.LeftButton)
    first = ModelSet.read(demo_session.project.options).models[0]
    assert (first.marginal, first.factor_marginal) == ("skew-t", ())
    demo_session.undo_stack.undo()
    demo_session.undo_stack.undo()
    assert demo_session.project.options == before and page.outcome


def test_the_threshold_marker_sets_what_the_page_reads(demo_session, show, settle):
    demo_session.set_options(RECENT)
    page = settle(show(DistributionsTab(demo_session)).show_page("tail-index"))
    count = page.outcome.document.figures["tail"]
    (plot,) = (block for block in page.outcome.document.sections[0].blocks if getattr(block, "key", "") == "hill")
    page.view.card("hill").picked.emit({plot.markers[0].moves: "2"})
    assert settle(page).outcome.document.figures["tail"] > 2 * count


def test_a_click_on_a_heat_map_chooses_the_pair(demo_session, show, settle, qtbot):
    demo_session.set_options(RECENT)
    page = settle(show(CorrelationTab(demo_session)).show_page("correlate"))
    names = page.outcome.document.sections[0].blocks[-1].blocks[0].row_names
    cards = page.findChildren(HeatMapCard)
    assert len(cards) == 3
    canvas = cards[0].grid
    qtbot.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=canvas.cell_box(2, 0).center().toPoint())
    assert settle(page).outcome.document.sections[1].title == f"{names[2]} and {names[0]}"
