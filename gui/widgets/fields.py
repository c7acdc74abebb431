"""The editors of a settings form. Each holds one setting as text, where blank means the default."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from PySide6.QtCore import QDate, Qt, Signal
from PySide6.QtGui import QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QCalendarWidget,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
)

from engine.core.settings import Choices, Setting
from engine.core.wording import counted
from gui.theme import icon
from gui.widgets.basics import STRETCH, button, label, row, tooltip, without_flags
from gui.widgets.popup import Popup, TickList

SeriesNames = Callable[[], Sequence[str]]
ChoicesOf = Callable[[Setting], Choices]
SWITCH = {"yes": "", "no": ""}
LONGEST_TEXT = 1 << 24


def default_text(setting: Setting) -> str:
    return setting.words(setting.default)


class TextField(QLineEdit):
    edited = Signal(str)

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.setting = setting
        self.setMaxLength(LONGEST_TEXT)
        self.setPlaceholderText(default_text(setting))
        self.editingFinished.connect(self.commit)

    def show_text(self, text: str) -> None:
        self.setPlaceholderText(default_text(self.setting))
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def commit(self) -> None:
        """Passes on what has been typed and not yet entered."""
        if self.isModified():
            self.setModified(False)
            self.edited.emit(self.text().strip())


class DateField(TextField):
    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        action = self.addAction(icon("calendar"), QLineEdit.ActionPosition.TrailingPosition)
        action.setToolTip("Choose from a calendar, or type year-month-day")
        action.triggered.connect(self._open)

    def _open(self) -> None:
        calendar = QCalendarWidget()
        calendar.setSelectedDate(QDate.fromString(self.text(), Qt.DateFormat.ISODate))
        popup = Popup(self, calendar)
        for signal in (calendar.clicked, calendar.activated):
            signal.connect(popup.close)
            signal.connect(self._choose)
        popup.open()

    def _choose(self, day: QDate) -> None:
        self.setModified(False)
        self.edited.emit(day.toString(Qt.DateFormat.ISODate))


class QuietCombo(QComboBox):
    """A combo box that leaves the wheel to the page, and that its longest item does not widen."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(18)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, self.width() - 34
        )
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()


class ChoiceField(QuietCombo):
    """One of the setting's choices, or of the market's series."""

    edited = Signal(str)

    def __init__(self, setting: Setting, choices: ChoicesOf) -> None:
        super().__init__()
        self.setting, self._choices = setting, choices
        self._listed: tuple[Setting, Choices] | None = None
        self.activated.connect(lambda: self.edited.emit(self.currentData()))

    def show_text(self, text: str) -> None:
        default, choices = self.setting.text(self.setting.default), dict(self._choices(self.setting))
        if text and text not in choices:
            choices[text] = ""
        if (self.setting, choices) != self._listed:
            self._listed = self.setting, choices
            self.clear()
            if default not in choices:
                self.addItem(default_text(self.setting), "")
                self.setItemData(0, tooltip(f"Left to Fractile: {self.itemText(0)}"), Qt.ItemDataRole.ToolTipRole)
            for name, meaning in choices.items():
                self.addItem(
                    self.setting.words(name) if self.setting.choices else name, "" if name == default else name
                )
                self.setItemData(self.count() - 1, tooltip(meaning), Qt.ItemDataRole.ToolTipRole)
        self.setCurrentIndex(self.findData("" if text == default else text))


class ListField(QuietCombo):
    """Several items: ticked in a list if there are choices, or else typed one to a line."""

    edited = Signal(str)

    def __init__(self, setting: Setting, choices: ChoicesOf | None) -> None:
        super().__init__()
        self.setting, self._choices = setting, choices
        self._items: list[str] = []
        self.addItem("")

    def show_text(self, text: str) -> None:
        setting = self.setting
        items = (text or setting.text(setting.default)).split(setting.separator)
        self._items = [item.strip() for item in items if item.strip()]
        shown = ", ".join(self._items) or setting.blank or "none"
        if setting.name == "factor_marginal" and self._items:
            shown = counted(len(self._items), "factor")
        elif len(self._items) > 1 and len(shown) > 14:
            shown = f"{self._items[0]} +{len(self._items) - 1}"
        self.setItemText(0, shown)

    def showPopup(self) -> None:
        (self._tick_list(self._choices(self.setting)) if self._choices else self._line_editor()).open()

    def _tick_list(self, choices: Choices) -> Popup:
        listing = TickList(choices, self._items)
        listing.setAccessibleName(self.setting.title)
        widgets = [listing.search_box(), listing] if listing.is_long else [listing]
        buttons = [
            button("All", lambda: listing.tick_shown(True), "link"),
            button("None", lambda: listing.tick_shown(False), "link"),
        ]
        return self._popup(lambda: listing.chosen, widgets, buttons)

    def _line_editor(self) -> Popup:
        editor = QPlainTextEdit("\n".join(self._items))
        editor.setAccessibleName(self.setting.title)
        editor.setTabChangesFocus(True)
        editor.setFixedSize(340, 120)
        hint = label(f"{without_flags(self.setting.help)} One to a line.", "note", wrap=True)
        return self._popup(lambda: editor.toPlainText().splitlines(), [editor, hint], [])

    def _popup(self, items: Callable[[], list[str]], widgets: list[Any], buttons: list[Any]) -> Popup:
        done = button("Done", role="primary")
        popup = Popup(self, *widgets, row(*buttons, STRETCH, done))
        done.clicked.connect(popup.close)
        popup.accepted.connect(lambda: self._accept(items()))
        return popup

    def _accept(self, items: list[str]) -> None:
        if items != self._items:
            self.edited.emit(self.setting.separator.join(items))


Field = TextField | ChoiceField | ListField


def make_field(setting: Setting, series: SeriesNames) -> Field:
    def choices(setting: Setting) -> Choices:
        return dict.fromkeys(series(), "") if setting.series else setting.choices or SWITCH

    chosen = setting.series or setting.choices is not None or setting.item_type is bool
    if setting.many and (chosen or setting.repeat):
        return ListField(setting, choices if chosen else None)
    if chosen:
        return ChoiceField(setting, choices)
    return DateField(setting) if setting.item_type is date and not setting.many else TextField(setting)
