"""One closed day's P&L and what caused it, with its comments and its sign-off."""

from datetime import date
from functools import reduce

from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from engine.core.wording import listed
from engine.documents.document import Document
from engine.project.project import Project
from engine.project.record.day_report import day_document
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.overview import same_breach
from engine.project.record.remarks import add_comment, sign_off
from gui.record.arranging import led_by
from gui.record.dialog import RecordDialog
from gui.session import Session
from gui.widgets.basics import GAP, button


class DayDialog(RecordDialog):
    SIZE = (940, 620)

    def __init__(self, session: Session, parent: QWidget, day: date, subject: str = "") -> None:
        super().__init__(session, parent, f"{day:%A} {day}", "Sign off")
        self._date, self._subject = day, subject
        self.others = QCheckBox()
        self.comment = QPlainTextEdit()
        self.comment.setAccessibleName("Comment")
        self.comment.setPlaceholderText("What happened, and what is being done. It stays in the record.")
        self.comment.setTabChangesFocus(True)
        self.comment.setFixedHeight(3 * self.fontMetrics().lineSpacing() + GAP)
        self.comment_button = button("Add the comment", self.add_comment, help="Without signing anything off")
        self.buttons.addWidget(self.comment_button)
        line = self.add_field("Comment", self.comment)
        self.fields.addWidget(self.others)
        self.others.hide()
        self.name.setPlaceholderText("needed to sign off")
        if session.read_only:
            line.hide()
            self.comment_button.hide()
        self.confirm_button.setToolTip("Under your name and today's date. It needs a name, and cannot be undone.")
        self.comment.textChanged.connect(self.enable)
        self.name.textChanged.connect(self.enable)

    @property
    def day(self) -> ClosedDay:
        return self.session.project.record.on(self._date)

    def begin(self) -> None:
        record, day, subject = self.session.project.record, self.day, self._subject
        self.task.start(lambda job: _story(record, day, subject), self.view.show_document, self.show_error)
        if not self.day.open_alerts:
            self.confirm_button.hide()
            self.cancel_button.setText("Close")
        others = [str(other.date) for other in same_breach(record, day)]
        self.others.setText(f"Also sign off the same breach on {listed(others, 4)}")
        self.others.setVisible(bool(others) and not self.session.read_only)
        self.comment.setFocus()
        self.enable()

    def enable(self) -> None:
        idle = not self.task.running
        self.comment_button.setEnabled(idle and bool(self._typed))
        self.confirm_button.setEnabled(idle and bool(self.by))

    def add_comment(self) -> None:
        self.enter(
            lambda: add_comment(self.session.project, self._date, self._typed, self.by),
            f"The comment on {self._date} is recorded.",
        )

    def confirm(self) -> None:
        others = same_breach(self.session.project.record, self.day) if self.others.isChecked() else []
        dates = sorted(day.date for day in (self.day, *others))

        def signed() -> Project:
            return reduce(lambda held, day: sign_off(held, day, self.by, self._typed), dates, self.session.project)

        self.enter(signed, f"{listed(map(str, dates))} {'are' if others else 'is'} signed off.")

    @property
    def _typed(self) -> str:
        return self.comment.toPlainText().strip()


def _story(record: DailyRecord, day: ClosedDay, subject: str) -> Document:
    """The day's report, led by the section or table called `subject`, or else by what explains its alerts."""
    document = day_document(record, day)
    kinds = {alert.kind for alert in day.alerts}
    titles = ["P&L"] * (kinds != {"breach"}) + ["Limits", "Changes"] * ("breach" in kinds)
    return led_by(document, [subject] if subject else titles)
