"""What the dialogs of the record share: the user's name, their buttons, and a start from the latest file."""

from collections.abc import Callable
from typing import ClassVar

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtWidgets import QComboBox, QDialog, QLabel, QLineEdit, QWidget

from engine.core.errors import InputError
from engine.project.project import Project
from engine.project.record.journal import ClosedDay, DailyRecord
from gui.session import Session
from gui.shell.saving import take_up_file
from gui.tasks import Task
from gui.widgets.basics import MARGIN, STRETCH, button, column, label, row, scrolling, without_flags
from gui.widgets.dialogs import CANCEL
from gui.widgets.document_view import DocumentView
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip

NAME_KEY = "name"


class RecordDialog(QDialog):
    """Subclasses fill `fields` and `buttons`, and draw themselves in `begin`."""

    SIZE: ClassVar[tuple[int, int]] = (860, 560)

    def __init__(self, session: Session, parent: QWidget, title: str, action: str) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(QSize(*self.SIZE).boundedTo(self.screen().availableSize()))
        self.session, self.task = session, Task(session.runner, self)
        self.notice, self.view = Notice(), DocumentView()
        self.name = text_box("Your name", "for the record")
        self.name.setText(str(QSettings().value(NAME_KEY, "")))
        self.name.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 22)
        self.cancel_button, self.confirm_button = button(CANCEL, self.reject), button(action, self.confirm, "primary")
        self.confirm_button.setEnabled(False)
        content = QWidget()
        self.content = column(self.notice, self.view, STRETCH, on=content)
        self.fields, self.buttons = column(gap=8), row()
        self._name_label = label("Your name", "note")
        foot = row(self._name_label, self.name, STRETCH, self.buttons, self.cancel_button, self.confirm_button)
        layout = column(scrolling(content), ProgressStrip(self.task), self.fields, foot, on=self, margin=MARGIN)
        layout.setStretch(0, 1)
        self.task.cancelled.connect(self.reject)
        self.task.running_changed.connect(self.enable)
        session.opened.connect(self.reject)

    def open(self) -> None:
        super().open()
        if self.session.read_only:
            for each in (self._name_label, self.name, self.confirm_button):
                each.hide()
            self.cancel_button.setText("Close")
        take_up_file(self.session, self.task, self.begin, self.show_error)

    def done(self, result: int) -> None:
        self.task.blockSignals(True)
        self.task.cancel()
        super().done(result)

    @property
    def by(self) -> str:
        return self.name.text().strip()

    def begin(self) -> None:
        raise NotImplementedError

    def confirm(self) -> None:
        raise NotImplementedError

    def enable(self) -> None:
        raise NotImplementedError

    def show_error(self, error: InputError) -> None:
        self.notice.say(without_flags(str(error)), "bad")

    def field_label(self, title: str) -> QLabel:
        made = label(title, "note")
        made.setMinimumWidth(self._name_label.sizeHint().width())
        return made

    def add_field(self, title: str, field: QWidget) -> QWidget:
        """The line that holds it, for hiding."""
        line = QWidget()
        row(self.field_label(title), field, on=line).setStretch(1, 1)
        self.fields.addWidget(line)
        return line

    def enter(self, change: Callable[[], Project], message: str) -> bool:
        """Makes the change to the record and goes, or says why it cannot be made."""
        if self.session.file_has_changed and not self.session.saving:
            self.session.message.emit("The project's file was saved by something else meanwhile. Look again.")
            take_up_file(self.session, self.task, self.begin, self.show_error)
            return False
        try:
            project = change()
        except InputError as error:
            self.show_error(error)
            return False
        QSettings().setValue(NAME_KEY, self.by)
        self.accept()
        return self.session.enter(project, message)


def text_box(name: str, hint: str) -> QLineEdit:
    box = QLineEdit()
    box.setAccessibleName(name)
    box.setPlaceholderText(hint)
    return box


def day_title(day: ClosedDay) -> str:
    return f"{day.date:%A} {day.date}"


def marks_of(day: ClosedDay) -> str:
    kinds = dict.fromkeys("breach" if alert.kind == "breach" else "exception" for alert in day.alerts)
    marks = [*["open"] * bool(day.open_alerts), *kinds, *["amended"] * bool(day.replaced)]
    return ", ".join(marks + ["rebuilt"] * day.day.rebuilt).replace("open, ", "open ")


def day_box(name: str, record: DailyRecord, chosen: ClosedDay) -> QComboBox:
    """The closed days, the latest first. Each holds its date as text."""
    box = QComboBox()
    box.setAccessibleName(name)
    for day in reversed(record.days):
        box.addItem(day_title(day), str(day.date))
    box.setCurrentIndex(box.findData(str(chosen.date)))
    return box
