"""The scenarios as a table whose rows open, filtered to the row that is selected in the risk table."""

from dataclasses import replace
from functools import partial

from engine.analyses.stress.opened import scenario_cells, scenario_columns
from engine.core.errors import InputError
from engine.documents.document import Table
from engine.risk.attribution.tree import Row, ways_to_open
from engine.risk.stress.opened import Opened, opened
from gui.session import Session
from gui.stress.shocks import DETAIL
from gui.tasks import Task
from gui.widgets.item_editor import Choice
from gui.widgets.part_bar import offer_ways
from gui.widgets.tree_card import Content, Item, TreeCard

SHOWN_LINES = 16


class ScenarioTree(TreeCard):
    """It draws the session's latest stress test whenever it is given a block, of which it takes only the note."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.session, self._name, self._task = session, name, Task(session.runner, self)
        self.found: Opened | None = None
        self._note = ""
        self.by = Choice("Open by")
        self.header.insertWidget(1, self.by)
        self.tree.setAccessibleName("Scenarios")
        self.tree.setFixedHeight(SHOWN_LINES * (self.fontMetrics().height() + 5))
        self.by.currentIndexChanged.connect(self._break_down)
        self.tree.itemClicked.connect(self._pick)
        self.tree.itemActivated.connect(self._pick)

    def show_block(self, table: Table) -> None:
        self._note = table.note
        self._break_down()

    def _break_down(self) -> None:
        if not (outcome := self.session.outcome(self._name)):
            return
        offer_ways(self.by, ways_to_open(outcome.result.book))
        part = self.session.part
        if self.found and self.found.part != part:  # One part's figures must not stand under another's name.
            self.show_content(replace(self.content, roots=()))
        self.set_title(f"Scenarios: only {part.title}" if part else "Scenarios")
        self._task.start(partial(opened, outcome.result, part, self.by.value()), self._show, self._refuse)

    def _show(self, found: Opened) -> None:
        def rank(row: Row, index: int) -> float:
            amount = float(row.amounts[index])
            return amount if row.children is found.root.children else -abs(amount)

        self.found = found
        content = Content(scenario_columns(found), found.scenarios, partial(scenario_cells, found), rank)
        self.show_content(content, self._note)

    def _refuse(self, _: InputError) -> None:
        self.show_content(replace(self.content, roots=()))  # The headline says that the part holds nothing.

    def _pick(self, item: Item) -> None:
        if item.parent() is None and not self.session.part:
            self.picked.emit({DETAIL: item.row.name})
