"""What can be done to the record, for whichever page or menu offers it."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from gui.pages.exporting import REPORT_KINDS
from gui.pages.runnable import RunnablePage
from gui.record.actuals import ActualsDialog
from gui.record.closing import AmendDialog, CloseDialog, RebuildDialog
from gui.record.questions import ask_table
from gui.record.reports import PeriodDialog, export_day
from gui.session import Session
from gui.widgets.basics import button


def close_day(session: Session, parent: QWidget) -> None:
    if session.may_edit():
        CloseDialog(session, parent).open()


def amend_day(session: Session, parent: QWidget, day: date) -> None:
    if session.may_edit():
        AmendDialog(session, parent, day).open()


def rebuild_days(session: Session, parent: QWidget) -> None:
    if session.may_edit() and (path := ask_table(parent, "Positions with a column of dates")):
        RebuildDialog(session, parent, path).open()


def add_actuals(session: Session, parent: QWidget) -> None:
    if session.may_edit() and (path := ask_table(parent, "Actual P&L or net assets, by date")):
        ActualsDialog(session, parent, path).open()


def reports_button(page: RunnablePage, day: Callable[[], date]) -> QPushButton:
    made = button("Report", role="menu")
    menu = QMenu(made)

    def daily(suffix: str) -> None:
        export_day(page.session, page, page.export_task, day(), suffix)

    for suffix, kind in reversed(REPORT_KINDS.items()):
        add_command(menu, f"The day, as {'an' if kind.startswith('E') else 'a'} {kind}…", partial(daily, suffix))
    menu.addSeparator()
    add_command(menu, "A period…", lambda: PeriodDialog(page.session, page, page.export_task).open())
    made.setMenu(menu)
    return made


def add_command(menu: QMenu, title: str, act: Callable[[], object]) -> None:
    menu.addAction(title.replace("&", "&&")).triggered.connect(lambda: act())
