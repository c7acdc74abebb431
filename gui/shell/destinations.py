"""Everything that Ctrl+K can go to."""

from collections.abc import Callable, Mapping
from functools import partial

from gui.pages.applying import lacking
from gui.pages.paged_tab import PagedTab
from gui.session import Session
from gui.shell.finder import Destination

ShowTab = Callable[[str, str], PagedTab]
FIRST_HOMES = ("var", "stress")  # A setting that many pages share is shown where it matters most.


def destinations(session: Session, tabs: Mapping[str, PagedTab], show: ShowTab) -> list[Destination]:
    def setting(tab: str, page: str, key: str) -> None:
        show(tab, page).page(page).show_setting(key)

    def series(name: str) -> None:
        show("data", "series").page("series").show_series(name)

    def position(place: int) -> None:
        show("portfolio", "positions").page("positions").show_position(place)

    inputs, found = session.project.inputs, []
    pages = [(name, page) for name, tab in tabs.items() for page in tab.pages.values()]
    for tab, page in pages:
        need = lacking(page.name, inputs)
        place = f"Page in {tab.capitalize()}" + f", for {need}" * bool(need)
        found.append(Destination(page.title, place, page.help, partial(show, tab, page.name)))
    seen = set()
    for tab, page in sorted(pages, key=lambda each: each[1].name not in FIRST_HOMES):
        for each in (each for group in (page.method.groups if page.method else ()) for each in group.settings()):
            if each.key not in seen:
                seen.add(each.key)
                go = partial(setting, tab, page.name, each.key)
                found.append(Destination(each.title, f"Setting of {page.title}", each.help, go))
    found += [Destination(name, "Series", "", partial(series, name)) for name in session.series_names()]
    book = inputs.portfolio
    for row, (name, path, factor) in enumerate(zip(book.ids, book.cells("book"), book.cells("factor"), strict=True)):
        found.append(Destination(name, f"Position in {path}" if path else "Position", factor, partial(position, row)))
    return found
