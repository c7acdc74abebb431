"""Few pages on a tab, the rest in the Lab, and Ctrl+K for anything."""

from PySide6.QtCore import Qt

from engine.analyses.catalogue import ANALYSES, all_studies
from gui.shell.driver import settle
from gui.shell.finder import Finder
from gui.shell.tabs import TABS
from gui.shell.window import TAB_NAMES


def test_a_tab_lists_at_most_four_pages_and_no_study_is_lost(window):
    assert all(len(window.stack.page(tab.name).pages) <= 4 for tab in TABS)
    listed = [name for tab in TAB_NAMES for name in window.stack.page(tab).pages]
    assert len(listed) == len(set(listed))
    assert {*ANALYSES, *(study.name for study in all_studies())} <= set(listed)


def test_a_page_that_does_not_apply_is_not_offered_but_can_be_found(window, demo_session):
    offered = {name for tab in TAB_NAMES for name in window.show_tab(tab).page_names}
    assert "ladder" in offered and not {"key-rates", "validate"} & offered  # Options, but no bonds and no ledger.
    finder = window.open_finder()
    finder.box.setText("pv01")
    assert finder.found[0].place.endswith("for bonds or swaps in the book")
    finder.close()


def test_the_lab_is_searched_by_what_a_study_answers(window, demo_session, qtbot):
    lab = window.show_tab("stress", "principal-shifts")
    assert lab is window.stack.page("lab") and lab.page_name == "principal-shifts"
    qtbot.keyClicks(lab.search, "power TESTS")
    assert lab.page_names == ["test-power"]
    qtbot.keyClick(lab.search, Qt.Key.Key_Return)
    assert lab.current_page().method.name == "test-power"


def test_ctrl_k_goes_to_a_page_a_setting_a_series_and_a_position(window, demo_session, qtbot):
    def find(text, down=0):
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        qtbot.keyClick(window, Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier)
        finder = next(each for each in window.findChildren(Finder) if each.isVisible())
        qtbot.keyClicks(finder.box, text)
        for key in [Qt.Key.Key_Down] * down + [Qt.Key.Key_Return]:
            qtbot.keyClick(finder.box, key)
        settle(window)
        return window.stack.currentWidget().current_page()

    assert find("tail ind").method.name == "tail-index"
    assert [find("value", down).method.name for down in (0, 1)] == ["values", "var"]
    page = find("seed")
    assert page.method.name == "var" and window.focusWidget() is page.form.field("simulation.seed")
    assert find("eurzar").chosen == "EURZAR"
    page = find("jpy funding")
    assert page.model.portfolio.ids[page.model.place(page.grid.currentIndex().row())] == "JPY funding"


def test_every_setting_that_is_found_can_be_gone_to(window):
    finder = window.open_finder()
    finder.close()
    settings = [each for each in finder.destinations if each.place.startswith("Setting of ")]
    for each in {each.place: each for each in settings}.values():
        each.go()
        tab = window.stack.currentWidget()
        assert each.place == f"Setting of {tab.pages[tab.page_name].title}"
    assert len(settings) > 100
