"""A coloured message beside the thing that it is about."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from engine.core.errors import InputError
from gui.theme import set_role
from gui.widgets.basics import button, label, literal, row, without_flags


class Notice(QFrame):
    """Hidden until it has something to say. Tones: "good", "caution", "bad", "info"."""

    def __init__(self) -> None:
        super().__init__()
        self._label = label(wrap=True)
        self._action: Callable[[], object] | None = None
        self.button = button("", self._act)
        layout = self._layout = row(self._label, self.button, on=self)
        layout.setContentsMargins(12, 8, 10, 8)
        layout.setStretch(0, 1)
        self.hide()

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, tone: str = "caution", action: tuple[str, Callable[[], object]] | None = None) -> None:
        """`action` is the title of a button and what it does. Blank text hides the notice."""
        self._label.setText(without_flags(text))
        set_role(self, tone)
        title, self._action = action or ("", None)
        self.button.setText(literal(title))
        self.button.setVisible(action is not None)
        if self.parentWidget():  # Showing it with no parent would open a window.
            self.setVisible(bool(text))

    def add_link(self, title: str, act: Callable[[], object]) -> None:
        self._layout.insertWidget(1, link := button(title, act, "link"))
        self.setTabOrder(link, self.button)

    def show_error(self, error: InputError) -> None:
        self.say(str(error), "bad")

    def clear(self) -> None:
        self.say("")

    def _act(self) -> None:
        if self._action:
            self._action()
