"""The Distributions and Correlation tabs, on the demo."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLabel

from engine.analyses.distributions.steps import STEP_KEYS
from engine.core.wording import money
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
    assert {card.grid._chosen for card in cards} == {(2, 0)}
    steps = demo_session.outcome("var-steps").document.figures["steps"]
    shown = " ".join(label.text() for label in page.steps.figures.findChildren(QLabel))
    assert all(money(step["var"], "EUR") in shown for step in steps)


def test_days_boxed_at_one_step_are_marked_at_all_three(demo_session, show, settle, qtbot):
    demo_session.set_options(RECENT)
    page = settle(show(DistributionsTab(demo_session)).show_page("fit"))
    cards = [page.view.card(key) for key in STEP_KEYS]
    assert len({card.y() for card in cards}) == 1
    plot, changes = cards[0].plot, cards[0].chart.curves[0].y
    box = plot.plotItem.getViewBox()
    (left, right), (_, top) = zoom = box.viewRange()
    start, end = (
        plot.mapFromScene(box.mapViewToScene(QPointF(*at))) for at in ((left + 5, 0.99 * top), (right, 0.0125))
    )
    qtbot.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=start)
    for point in ((start + end) / 2, end):
        qtbot.wait(30)
        qtbot.mouseMove(plot.viewport(), point)
    qtbot.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=end)
    chosen = set(plot.highlighted)
    assert set(np.flatnonzero(changes > 0.013)) <= chosen <= set(np.flatnonzero(changes > 0.012)) and chosen
    assert all(set(card.plot.highlighted) == chosen for card in cards) and box.viewRange() == zoom
    demo_session.set_options({"fit.show": "EURJPY"})
    assert not settle(page).view.card(STEP_KEYS[2]).plot.highlighted.size
