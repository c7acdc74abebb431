"""What a page shows while it has nothing to show: what to do next, and the button for it."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from engine.analyses.method import Need
from engine.project.project import Project
from gui.session import Session
from gui.widgets.basics import MARGIN, STRETCH, button, column, label, row

_CURES = {
    "market": (
        "No market data yet",
        "Import a file of daily prices, rates or yields, or drop one on this window. CSV and Excel files both work.",
        "Import market data…",
    ),
    "portfolio": (
        "No positions yet",
        "Import a file with one row for each position, or type them in on the Portfolio tab.",
        "Import positions…",
    ),
    "ledger": (
        "No daily P&L and VaR yet",
        "Import another system's figures: a file with the P&L and the VaR of each day on a row.",
        "Import P&L and VaR…",
    ),
}


class EmptyState(QWidget):
    """`actions` are the titles of buttons and what they do. The first is the one to press."""

    def __init__(self, title: str, text: str, *actions: tuple[str, Callable[[], object]]) -> None:
        super().__init__()
        self.title = label(title, "heading")
        explanation = label(text, "note", wrap=True)
        for each in (self.title, explanation):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.buttons = [button(*action, "" if index else "primary") for index, action in enumerate(actions)]
        buttons = row(STRETCH, *self.buttons, STRETCH)
        column(STRETCH, self.title, explanation, buttons, STRETCH, on=self, margin=3 * MARGIN)


def unmet_need(project: Project, needs: Iterable[Need]) -> Need | None:
    inputs = project.inputs
    held = {"market": inputs.markets or inputs.risk_table, "portfolio": inputs.portfolio.rows, "ledger": inputs.ledger}
    return next((need for need in needs if not held[need]), None)


def need_state(session: Session, need: Need) -> EmptyState:
    title, text, cure = _CURES[need]
    actions: list[tuple[str, Callable[[], object]]] = [(cure, lambda: session.import_requested.emit(need))]
    if need == "market":
        actions.append(("Open the demo", session.demo_requested.emit))
    if need == "portfolio":
        actions.append(("Type them in", lambda: session.page_requested.emit("portfolio", "")))
    return EmptyState(title, text, *actions)
