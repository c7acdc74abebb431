"""Says that a page's figures are not by the official settings, and offers the way back."""

from collections.abc import Collection

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError
from engine.core.wording import listed
from engine.project.record.overview import back_to_official, unofficial_settings
from gui.session import Session
from gui.widgets.basics import STRETCH, button, label, row, tooltip

LONGEST_WORDS = 60  # Characters. Beyond that the settings are only named.
WHAT_IT_MEANS = "These figures are not by the official set-up. Closing a day and its limits are not affected."


def go_back(session: Session) -> None:
    project = session.project
    session.set_options(dict.fromkeys(project.options, "") | back_to_official(project))
    session.message.emit(
        "The settings are the official ones again." + " Undo takes that back." * (not session.read_only)
    )


class ExploringMark(QWidget):
    """It stands in for `usual` while any of the settings with these `keys` differs from the official set-up."""

    def __init__(self, session: Session, keys: Collection[str], usual: QWidget) -> None:
        super().__init__()
        self._session, self._keys, self._usual = session, keys, usual
        self.words = label(wrap=True)
        self.back_button = button("Back to official", lambda: go_back(session), "link", help="On every page")
        self.adopt_button = button("Make official…", self._adopt, "link", help="From the next close on, with a reason")
        self.line = QWidget()
        items = label("Exploring", "tag", help=WHAT_IT_MEANS), self.words, self.back_button, self.adopt_button
        row(*items, STRETCH, on=self.line, gap=6).setStretch(1, 100)
        row(usual, self.line, on=self)
        self.line.hide()
        session.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        try:
            differences = unofficial_settings(self._session.project, self._keys)
            parts = [f"{title}: {now}, not {official}" for title, official, now in differences]
            words = "; ".join(parts)
            if len(words) > LONGEST_WORDS:
                words = f"Changed: {listed([title.lower() for title, _, _ in differences], 4)}"
        except InputError:
            words, parts = "A setting cannot be read", []
        self.words.setText(words)
        self.words.setToolTip(tooltip("\n".join(parts)))
        self.adopt_button.setVisible(bool(parts) and not self._session.read_only)
        self._usual.setVisible(not words)
        self.line.setVisible(bool(words))

    def _adopt(self) -> None:
        from gui.record.set_up import SetUpDialog

        SetUpDialog(self._session, self).open()
