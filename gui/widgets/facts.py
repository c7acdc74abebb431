"""Named figures: a few as large tiles, and many or wordy ones as a list."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from engine.documents.document import Fact, Facts
from engine.documents.formats import fact_text
from gui.widgets.basics import STRETCH, column, discard, label
from gui.widgets.card import Card
from gui.widgets.reflow import Reflow
from gui.widgets.table_model import exact_text
from gui.widgets.table_view import copy_cells

MOST_TILES = 8
LONGEST_TILE = 16  # Characters.


class FactsCard(Card):
    def __init__(self, facts: Facts | None = None) -> None:
        super().__init__()
        self.facts = Facts("", ())
        self._content = QWidget()
        self.body.addWidget(self._content)
        self.body.addStretch(1)
        self.add_action("Copy", lambda: copy_cells([(f.name, exact_text(f.value)) for f in self.facts.facts]))
        if facts is not None:
            self.show_block(facts)

    def show_block(self, facts: Facts) -> None:
        self.facts = facts
        self.set_title(facts.title)
        longest = max((len(fact_text(fact)) for fact in facts.facts), default=0)
        discard(self._content)
        if len(facts.facts) <= MOST_TILES and longest <= LONGEST_TILE:
            width = self.fontMetrics().horizontalAdvance("0") * max(round(1.7 * longest), 16)
            self._content = Reflow([_tile(fact) for fact in facts.facts], width)
        elif longest <= 2 * LONGEST_TILE and len(facts.facts) > MOST_TILES:
            half = (len(facts.facts) + 1) // 2
            self._content = Reflow([_listing(facts.facts[:half]), _listing(facts.facts[half:])], 400, gap=6)
        else:
            self._content = _listing(facts.facts)
        self.body.insertWidget(1, self._content)

    def needed_width(self) -> int:
        return 320


def _tile(fact: Fact) -> QWidget:
    tile = QWidget()
    figure = label(fact_text(fact), "figure", help=fact.help)
    figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    column(figure, label(fact.name, "note", wrap=True, help=fact.help), STRETCH, on=tile, gap=1)
    return tile


def _listing(facts: Sequence[Fact]) -> QWidget:
    listing = QWidget()
    grid = QGridLayout(listing)
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(6)
    grid.setHorizontalSpacing(16)
    grid.setColumnStretch(1, 1)
    grid.setRowStretch(len(facts), 1)
    names = max((listing.fontMetrics().horizontalAdvance(fact.name) for fact in facts), default=0)
    for index, fact in enumerate(facts):
        name = label(fact.name, "note", wrap=True, help=fact.help)
        name.setFixedWidth(min(names + 4, 230))
        for place, each in enumerate((name, label(fact_text(fact), wrap=True, help=fact.help))):
            each.setAlignment(Qt.AlignmentFlag.AlignTop)
            grid.addWidget(each, index, place)
    return listing
