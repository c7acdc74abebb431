"""What can be done with a row of the risk table."""

from PySide6.QtWidgets import QMenu, QWidget

from engine.risk.attribution.groups import BLANK
from engine.risk.attribution.parts import BOOK, FACTOR, Part
from gui.session import Session
from gui.simulation.row_dialogs import ClosingDialog, HedgeDialog, HistoryDialog, LimitDialog, ResizeDialog
from gui.widgets.basics import literal


def fill_row_menu(menu: QMenu, session: Session, parent: QWidget, part: Part | None) -> None:
    """Only what applies is offered."""
    menu.clear()
    if part is None:
        menu.addAction("Choose a row that holds positions").setEnabled(False)
        return
    held = part.by != FACTOR
    for title, dialog, applies in (
        ("Hedge…", HedgeDialog, True),
        ("Resize…", ResizeDialog, held),
        ("Close…", ClosingDialog, held and bool(part)),
        ("Set a limit…", LimitDialog, part.by in ("", BOOK, FACTOR) and part.name != BLANK),
        ("History", HistoryDialog, held and bool(session.project.record.days)),
    ):
        if applies:
            menu.addAction(title).triggered.connect(lambda _=False, own=dialog: own(session, parent, part).open())
    menu.addSeparator()
    for title, tab, page in (("Its stress", "stress", "stress"), ("Its backtest", "backtest", "backtest")):
        action = menu.addAction(literal(title))
        action.triggered.connect(lambda _=False, place=(tab, page): session.page_requested.emit(*place))
