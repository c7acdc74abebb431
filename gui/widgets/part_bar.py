"""Says that a page shows a part of the book, and puts the whole back in one click."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame

from engine.risk.attribution.parts import WHOLE
from gui.session import Session
from gui.theme import set_role
from gui.widgets.basics import button, label, row
from gui.widgets.item_editor import Choice

SHOW_ALL = "Show all positions"


class PartBar(QFrame):
    """`sentence` has `{}` for the part."""

    def __init__(self, session: Session, sentence: str = "Only {}, and not the whole book.") -> None:
        super().__init__()
        self._session, self._sentence = session, sentence
        set_role(self, "info")
        self.words = label(role="strong", wrap=True)
        self.clear_button = button(SHOW_ALL, lambda: session.select(WHOLE))
        layout = row(self.words, self.clear_button, on=self)
        layout.setContentsMargins(12, 4, 6, 4)
        layout.setStretch(0, 1)
        session.part_changed.connect(self.follow)

    def say(self, sentence: str) -> None:
        self._sentence = sentence
        self.follow()

    def follow(self) -> None:
        """Call it once the bar has a parent."""
        self.words.setText(self._sentence.replace("{}", self._session.part.title, 1))
        self.setVisible(bool(self._session.part))


def offer_ways(choice: Choice, ways: Sequence[str]) -> None:
    choice.blockSignals(True)
    choice.offer({way: f"By {way}" for way in ways})
    choice.blockSignals(False)
