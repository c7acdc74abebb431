"""Says that a page's figures are not by the official settings, and offers the way back."""

from collections.abc import Collection

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError
from engine.core.wording import listed
from engine.project.record.overview import put_back, unofficial_settings
from engine.project.record.set_up import official_settings
from engine.risk.stress.library import OPTION as LIBRARY
from gui.session import Session
from gui.widgets.basics import STRETCH, button, label, row, tooltip

LONGEST_WORDS = 60  # Characters. Beyond that the settings are only named.
WHAT_IT_MEANS = "These figures are not by the official set-up. Closing a day and its limits are not affected."
WHAT_GOES_BACK = "Puts back the settings named here, on every page. The library of scenarios is kept."


def go_back(session: Session, keys: Collection[str] | None = None) -> None:
    """`keys` are the settings that the user has been told of. None is all of them."""
    texts = put_back(session.project, keys)
    session.set_options(texts)
    titles = [official_settings()[key].title.lower() for key in texts]
    kept = session.option(LIBRARY) != (session.project.official or {}).get(LIBRARY, "")
    session.message.emit(
        f"Official again: {listed(titles, len(titles))}."
        + " The library of scenarios is kept as it is." * kept
        + " Undo takes that back." * (not session.read_only)
    )


class ExploringMark(QWidget):
    """It stands in for `usual` while any of the settings with these `keys` differs from the official set-up."""

    def __init__(self, session: Session, keys: Collection[str], usual: QWidget) -> None:
        super().__init__()
        self._session, self._keys, self._usual = session, keys, usual
        self.words = label(wrap=True)
        self.back_button = button("Back to official", lambda: go_back(session, keys), "link", help=WHAT_GOES_BACK)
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
        self.back_button.setVisible(bool(words and put_back(self._session.project, self._keys)))
        self.adopt_button.setVisible(bool(parts) and not self._session.read_only)
        self._usual.setVisible(not words)
        self.line.setVisible(bool(words))

    def _adopt(self) -> None:
        from gui.record.set_up import SetUpDialog

        SetUpDialog(self._session, self).open()
