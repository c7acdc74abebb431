"""A panel that drops down from a field, and the list of tick boxes that it may hold."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from engine.core.settings import Choices
from gui.theme import set_role
from gui.widgets.basics import column, tooltip

SHORT_LIST = 14


class Popup(QFrame):
    accepted = Signal()  # It was closed, other than by Escape.

    def __init__(self, field: QWidget, first: QWidget, *others: QWidget | QLayout) -> None:
        super().__init__(field, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        set_role(self, "popup")
        self._field, self._first, self._escaped = field, first, False
        column(first, *others, on=self, gap=6, margin=8)

    def corner(self) -> QPoint:
        return self._field.mapToGlobal(QPoint(0, self._field.height()))

    def open(self) -> None:
        self.adjustSize()
        corner, screen = self.corner(), self.screen().availableGeometry()
        x, y = min(corner.x(), screen.right() - self.width()), min(corner.y(), screen.bottom() - self.height())
        self.move(max(x, screen.left()), max(y, screen.top()))
        self.show()
        self._first.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self._escaped = event.key() == Qt.Key.Key_Escape
        if self._escaped or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.close()

    def hideEvent(self, event: QHideEvent) -> None:
        if not self._escaped:
            self.accepted.emit()


class TickList(QListWidget):
    """`chosen` holds the ticked names in the order in which they were ticked."""

    def __init__(self, choices: Choices, chosen: Sequence[str]) -> None:
        super().__init__()
        self.chosen = list(chosen)
        self._names = list(dict.fromkeys([*choices, *chosen]))
        self.is_long = len(self._names) > SHORT_LIST
        for name in self._names:
            meaning = choices.get(name, "")
            item = QListWidgetItem(f"{name}  –  {meaning}" if meaning else name, self)
            item.setToolTip(tooltip(meaning))
            item.setCheckState(Qt.CheckState.Checked if name in chosen else Qt.CheckState.Unchecked)
        self.setSpacing(2)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        height = min(len(self._names), SHORT_LIST) * (self.sizeHintForRow(0) + 4) + 8
        self.setFixedSize(min(max(self.sizeHintForColumn(0) + 30, 250), 720), height)
        self.itemChanged.connect(self._note)

    def search_box(self) -> QLineEdit:
        box = QLineEdit(placeholderText="Find")
        box.setAccessibleName("Find")
        box.textChanged.connect(self._filter)
        return box

    def tick_shown(self, ticked: bool) -> None:
        for index in range(self.count()):
            if not self.isRowHidden(index):
                self._tick(index, ticked)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """The whole row ticks, not just its box."""
        index: QModelIndex = self.indexAt(event.position().toPoint())
        if index.isValid():
            self._tick(index.row(), self._names[index.row()] not in self.chosen)

    def _tick(self, index: int, ticked: bool) -> None:
        self.item(index).setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

    def _note(self, item: QListWidgetItem) -> None:
        name = self._names[self.row(item)]
        self.chosen = [other for other in self.chosen if other != name]
        if item.checkState() == Qt.CheckState.Checked:
            self.chosen.append(name)

    def _filter(self, text: str) -> None:
        for index, name in enumerate(self._names):
            self.setRowHidden(index, text.casefold() not in name.casefold())
