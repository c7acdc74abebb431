"""The box that Ctrl+K opens: type a few letters, and go there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from heapq import nsmallest

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from gui.theme import colours
from gui.widgets.basics import label, tooltip
from gui.widgets.popup import Popup

MOST_LISTED = 60
SIZE = (640, 360)
MOVES = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


@dataclass(frozen=True, slots=True)
class Destination:
    title: str
    place: str  # What it is, and where.
    help: str  # Searched too, after the titles.
    go: Callable[[], object]


def has_words(text: str, wanted: str) -> bool:
    text = text.casefold()
    return all(word in text for word in wanted.casefold().split())


def best_matches(destinations: Sequence[Destination], wanted: str) -> list[Destination]:
    """The very title first, then titles that start so, titles with the words, and anything else that has them."""
    wanted = wanted.strip().casefold()

    def rank(each: Destination) -> tuple[bool, ...]:
        title = each.title.casefold()
        return title != wanted, not title.startswith(wanted), not has_words(title, wanted)

    found = (each for each in destinations if has_words(f"{each.title} {each.place} {each.help}", wanted))
    return nsmallest(MOST_LISTED, found, key=rank)


class Finder(Popup):
    def __init__(self, below: QWidget, destinations: Sequence[Destination]) -> None:
        self.box = QLineEdit(placeholderText="A page, setting, series or position")
        self.listing = QTreeWidget(columnCount=2)
        self._none_found = label("Nothing has those words.", "note")
        super().__init__(below, self.box, self._none_found, self.listing)
        self.destinations = destinations
        self.found: list[Destination] = []
        self.box.setAccessibleName("Find")
        self.listing.setAccessibleName("What was found")
        self.listing.setHeaderHidden(True)
        self.listing.setRootIsDecorated(False)
        self.listing.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.listing.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.setFixedSize(*SIZE)
        self.box.textChanged.connect(self._search)
        self.listing.itemClicked.connect(self._go)
        self._search()

    def corner(self) -> QPoint:
        return super().corner() + QPoint((self._field.width() - self.width()) // 2, 48)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in MOVES:
            self.listing.keyPressEvent(event)
            event.accept()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._go()
        else:
            super().keyPressEvent(event)

    def _search(self) -> None:
        self.found = best_matches(self.destinations, self.box.text())
        self.listing.clear()
        for each in self.found:
            item = QTreeWidgetItem(self.listing, [each.title, each.place])
            item.setToolTip(0, tooltip(each.help))
            item.setForeground(1, QColor(colours().muted))
        self.listing.setCurrentIndex(self.listing.model().index(0, 0))
        self._none_found.setVisible(not self.found)

    def _go(self) -> None:
        if self.found:
            chosen = self.found[self.listing.currentIndex().row()]
            self.close()
            chosen.go()
