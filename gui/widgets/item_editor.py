"""Edits a repeatable setting with drop-downs, so that nobody has to learn how its items are written."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QWidget

from engine.core.errors import InputError
from engine.core.settings import Setting, SettingGroup
from gui.session import Session
from gui.theme import set_role
from gui.widgets.basics import GAP, STRETCH, button, column, discard, label, row
from gui.widgets.fields import QuietCombo
from gui.widgets.notice import Notice


def setting_of(group: type[SettingGroup], name: str) -> Setting:
    return next(setting for setting in group.settings() if setting.name == name)


class Choice(QuietCombo):
    """Shows one text for each value."""

    def __init__(self, name: str, titles: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._titles: dict[str, str] = {}
        self.offer(titles or {})

    def offer(self, titles: Mapping[str, str]) -> None:
        if titles != self._titles:
            self._titles, chosen = dict(titles), self.value()
            self.clear()
            for value, title in titles.items():
                self.addItem(title, value)
            self.setCurrentIndex(max(0, self.findData(chosen)))

    def value(self) -> str:
        return self.currentData() or ""

    def set_value(self, value: str) -> None:
        if self.findData(value) < 0:
            self.addItem(value, value)
        self.setCurrentIndex(self.findData(value))


class Entry(QLineEdit):
    def __init__(self, name: str, example: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setPlaceholderText(example)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 9)

    def value(self) -> str:
        return self.text().strip()

    def set_value(self, value: str) -> None:
        self.setText(value)


class ItemEditor(QFrame):
    """A line of inputs that adds an item, over the items so far. Subclasses say how an item is written and read."""

    clears: tuple[str, ...] = ()  # Options that a change to the items makes meaningless.

    def __init__(
        self,
        session: Session,
        setting: Setting,
        title: str,
        inputs: Sequence[tuple[Choice | Entry, int]],
        *,
        captions: bool = False,
    ) -> None:
        """Each input comes with its share of the width."""
        super().__init__()
        set_role(self, "card")
        self.session, self.setting = session, setting
        self.add_button = button("Add", self.add)
        self.add_button.setAccessibleName(f"Add to {title}")
        self.notice = Notice()
        self.cells: dict[QWidget, QWidget] = {}
        self._changing: str | None = None
        self._shown: list[str] | None = None
        self._rows = QWidget()
        line = row(gap=6)
        for widget, share in inputs:
            self.cells[widget] = cell = QWidget()
            column(*[label(widget.accessibleName(), "note")] * captions, widget, on=cell, gap=2)
            line.addWidget(cell, share)
            if isinstance(widget, Entry):
                widget.returnPressed.connect(self.add)
        line.addWidget(self.add_button, 0, Qt.AlignmentFlag.AlignBottom)
        self.heading = row(label(title, "strong", help=setting.help), STRETCH)
        self.body = column(self.heading, line, self.notice, self._rows, STRETCH, on=self, gap=6)
        self.body.setContentsMargins(GAP, 8, GAP, 8)
        session.changed.connect(self._refresh)

    @property
    def items(self) -> list[str]:
        return [item.strip() for item in self.session.option(self.setting.key).split("\n") if item.strip()]

    @abstractmethod
    def compose(self) -> str:
        """The item that the inputs spell. Raises ValueError with the cure."""

    @abstractmethod
    def load(self, item: str) -> None:
        """Puts an item into the inputs."""

    @abstractmethod
    def describe(self, item: str) -> str: ...

    def subject(self, item: str) -> str:
        """A new item takes the place of one with the same subject."""
        return item.rpartition("=")[0].casefold()

    def offer(self) -> None:
        """Fills the drop-downs from the project."""

    def add(self) -> None:
        try:
            item = self.compose()
            self.setting.read(item)
        except (ValueError, InputError) as error:
            cure = str(error).partition("': ")[2] or str(error)
            self.notice.say(cure[:1].upper() + cure[1:].removesuffix(".") + ".", "bad")
            return
        items = self.items
        replaced = [
            at for at, old in enumerate(items) if old == self._changing or self.subject(old) == self.subject(item)
        ]
        kept = [old for at, old in enumerate(items) if at not in replaced]
        kept.insert(replaced[0] if replaced else len(kept), item)
        self._set_changing(None)
        self.store(kept)

    def change(self, item: str) -> None:
        try:
            self.load(item)
        except ValueError:
            self.notice.say("This cannot be read. Remove it, and add it again.", "bad")
        else:
            self._set_changing(item)

    def remove(self, item: str) -> None:
        items = self.items
        items.remove(item)
        self.store(items)

    def store(self, items: Sequence[str]) -> None:
        self.session.set_options({self.setting.key: "\n".join(items), **dict.fromkeys(self.clears, "")})

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _set_changing(self, item: str | None) -> None:
        self._changing = item
        self.notice.clear()
        self.add_button.setText("Add" if item is None else "Update")

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self.offer()
        if self.items == self._shown:
            return
        self._shown, old, self._rows = self.items, self._rows, QWidget()
        self._set_changing(self._changing if self._changing in self._shown else None)
        column(*map(self._row, self._shown), on=self._rows, gap=0)
        self.body.insertWidget(self.body.indexOf(old), self._rows)
        self._rows.setVisible(bool(self._shown))
        discard(old)

    def _row(self, item: str) -> QWidget:
        try:
            words = self.describe(item)
        except ValueError:
            words = item
        line, text = QWidget(), label(words, wrap=True)
        buttons = [
            button(title, partial(act, item), "link")
            for title, act in (("Change", self.change), ("Remove", self.remove))
        ]
        for link in buttons:
            link.setAccessibleName(f"{link.text()} {words}")
        row(text, *buttons, on=line).setStretch(0, 1)
        return line
