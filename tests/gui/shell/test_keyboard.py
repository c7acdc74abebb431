"""Every control can be reached by Tab in reading order, and has a name for a screen reader."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QAbstractButton

from gui.shell.driver import settle
from gui.shell.tabs import TABS


def tab_stops(window):
    stops = [window.top_bar.tabs]
    stops[0].setFocus()
    while window.focusNextChild() and window.focusWidget() not in stops:
        stops.append(window.focusWidget())
    return stops


def name_of(widget):
    return widget.accessibleName() or (widget.text() if isinstance(widget, QAbstractButton) else "")


def test_controls_are_named_and_tab_goes_from_the_tabs_to_the_pages_and_along_the_form(window, demo_session):
    for tab in TABS:
        shown = window.show_tab(tab.name)
        settle(window)
        stops = tab_stops(window)
        assert all(map(name_of, stops)), tab.name
        if len(shown.page_names) == 1:
            continue
        assert stops[1] is shown.side_list, tab.name
        if form := getattr(shown.current_page(), "form", None):
            places = [stop.mapTo(window, QPoint()).toTuple()[::-1] for stop in stops if form.isAncestorOf(stop)]
            assert places and places == sorted(places), tab.name
        window.focus_pages()
        assert window.focusWidget() is shown.side_list
