"""Draws any engine Document."""

import time
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, QTimer, Signal
from PySide6.QtWidgets import QWidget

from engine.core.findings import Finding
from engine.documents.document import Block, Chart, Document, Fact, Facts, HeatMap, SideBySide, Table, Text
from engine.documents.findings import of_severity
from gui.widgets.basics import Fold, column, discard, label
from gui.widgets.card import Card
from gui.widgets.chart import ChartCard
from gui.widgets.facts import FactsCard
from gui.widgets.findings import Act, FindingList
from gui.widgets.heat_map import HeatMapCard
from gui.widgets.notice import Notice
from gui.widgets.reflow import Reflow
from gui.widgets.table import TableCard

SECONDS_A_TURN = 0.01  # A long document is drawn over several turns of the event loop, so the window never stalls.
LAYOUT_DEPTH = 7


@dataclass(frozen=True)
class _Heading:
    title: str


@dataclass(frozen=True)
class _Findings:
    findings: Sequence[Finding]
    currency: str | None


@dataclass(frozen=True)
class _Basis:
    blocks: Sequence[Facts]


_Part = Block | _Heading | _Findings | _Basis
_CARDS: dict[type, type[Card]] = {Table: TableCard, Facts: FactsCard, Chart: ChartCard, HeatMap: HeatMapCard}


class DocumentView(QWidget):
    """A column of cards, to be put inside `scrolling`.

    A card is kept when the next document has a block of the same kind and key in its place, so sorting, zoom and
    the scroll position survive a rerun. To add behaviour to one block, connect to `card_created`.
    """

    picked = Signal(object)  # Options that a click or a drag has chosen: connect it to `session.set_options`.
    card_created = Signal(str, Card)  # Once for each new card whose block has a `key`.
    drawn = Signal()  # The last card of a document is in place.

    def __init__(self) -> None:
        super().__init__()
        self.document: Document | None = None
        self.act: Act | None = None  # What a finding's buttons do. Without it there are none.
        self.own_cards: dict[str, Callable[[], Card]] = {}  # A page's own kind of card for the block with a key.
        self._rows: list[tuple[Hashable, QWidget]] = []
        self._cards: dict[str, Card] = {}
        self._steps: Iterator[None] = iter(())
        self._layout = column(on=self)
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._draw_some)

    @property
    def drawing(self) -> bool:
        return self._timer.isActive()

    def show_document(self, document: Document | None) -> None:
        if document is not self.document:
            self.document = document
            self._steps = self._draw(list(_parts(document)) if document else [])
            self._timer.start()

    def finish(self) -> None:
        """Draws the rest now."""
        while self.drawing:
            self._draw_some()

    def card(self, key: str) -> Any:
        """The TableCard or ChartCard of the block with that key, or None."""
        self.finish()
        return self._cards.get(key)

    def _draw_some(self) -> None:
        deadline = time.monotonic() + SECONDS_A_TURN
        unfinished = any(time.monotonic() > deadline for _ in self._steps)
        # Qt passes a new size up one level in each turn, and would paint the cards squashed meanwhile.
        for _ in range(LAYOUT_DEPTH):
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        if not unfinished:
            self._timer.stop()
            self.drawn.emit()

    def _draw(self, parts: list[_Part]) -> Iterator[None]:
        spare, self._cards = self._rows, {}
        self._rows, kept = [], []
        for part in parts:
            match = next((old for old in spare if old[0] == _shape(part)), None)
            kept.append(match and match[1])
            if match:
                spare.remove(match)
                self._rows.append(match)
        for _, widget in spare:
            discard(widget)
        for index, (part, old) in enumerate(zip(parts, kept, strict=True)):
            widget = old or (yield from self._make(part))
            if not old:
                self._rows.insert(index, (_shape(part), widget))
            if self._layout.indexOf(widget) != index:
                self._layout.removeWidget(widget)
                self._layout.insertWidget(index, widget)
                widget.show()
            yield from self._fill(widget, part)

    def _make(self, part: _Part) -> Generator[None, None, QWidget]:
        if isinstance(part, SideBySide):
            cells = []
            for block in _drawn(part.blocks):
                cells.append((yield from self._make(block)))
            return Reflow(cells, 380)
        if isinstance(part, Text | _Heading | _Findings | _Basis):
            holder = QWidget()
            column(on=holder)
            return holder
        card = self.own_cards.get(getattr(part, "key", ""), _CARDS[type(part)])()
        card.picked.connect(self.picked)
        yield
        if key := getattr(part, "key", ""):
            self.card_created.emit(key, card)
        return card

    def _fill(self, widget: Any, part: _Part) -> Iterator[None]:
        if isinstance(part, SideBySide):
            for cell, block in zip(widget.cells, _drawn(part.blocks), strict=True):
                yield from self._fill(cell, block)
            widget.set_cell_width(max((c.needed_width() for c in widget.cells if isinstance(c, Card)), default=380))
        elif isinstance(part, Text | _Heading | _Findings | _Basis):
            _write(widget, part, self.act)
            for index in range(widget.layout().count()):
                widget.layout().itemAt(index).widget().show()
        else:
            widget.show_block(part)
            self._cards[getattr(part, "key", "")] = widget
            yield


def _drawn(blocks: Sequence[Block]) -> list[Block]:
    return [block for block in blocks if not (isinstance(block, Table) and block.bulk)]


def _parts(document: Document) -> Iterator[_Part]:
    """The opening sentences, then the findings, then the rest."""
    graver = [finding for finding in document.findings if finding.severity != "note"]
    findings = [_Findings(graver, document.figures.get("base"))] if graver else []
    for index, section in enumerate(document.sections):
        blocks = _drawn(section.blocks)
        if index and blocks and section.title:
            yield _Heading(section.title)
        for block in blocks:
            if findings and not isinstance(block, Text):
                yield findings.pop()
            yield block
        if findings:
            yield findings.pop()
    yield from findings
    notes = [Fact(note.code.replace("-", " ").capitalize(), note.message) for note in of_severity(document, "note")]
    if document.basis or notes:
        yield _Basis([*([Facts("Notes", notes)] if notes else []), *document.basis])


def _shape(part: _Part) -> Hashable:
    if isinstance(part, SideBySide):
        return tuple(map(_shape, _drawn(part.blocks)))
    titles = tuple(c.title for c in part.columns) if isinstance(part, Table) and not part.key else ()
    return type(part).__name__, getattr(part, "key", ""), titles


def _write(holder: Any, part: Text | _Heading | _Findings | _Basis, act: Act | None) -> None:
    layout = holder.layout()
    while layout.count():
        discard(layout.itemAt(0).widget())
    if isinstance(part, _Heading):
        layout.setContentsMargins(0, 10, 0, 0)
        layout.addWidget(label(part.title, "heading", wrap=True))
    elif isinstance(part, _Basis):
        layout.addWidget(Fold("What these figures rest on", lambda: Reflow(list(map(FactsCard, part.blocks)), 520)))
    elif isinstance(part, _Findings):
        layout.addWidget(FindingList(part.findings, part.currency, act))
    elif part.tone in ("good", "caution", "bad"):
        _add_notice(layout, part.text, part.tone)
    else:
        layout.addWidget(label(part.text, part.tone, wrap=True))


def _add_notice(layout: Any, text: str, tone: str) -> None:
    notice = Notice()
    layout.addWidget(notice)
    notice.say(text, tone)
