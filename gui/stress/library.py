"""The library of scenarios: what it holds, and the dialog in which it is changed."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFrame, QListWidget, QListWidgetItem, QWidget

from engine.core.errors import InputError
from engine.risk.stress.crises import Period
from engine.risk.stress.library import OPTION, REMOVE, RENAME, STANDARD, Kept, Library, as_edits
from engine.risk.stress.request import Stress
from engine.risk.stress.shocks import WORST, in_words, parse_replay, scenario_text
from gui.session import Session
from gui.stress.shocks import DETAIL, ShockEditor
from gui.theme import set_role
from gui.widgets.basics import GAP, MARGIN, STRETCH, button, column, label, row, without_flags
from gui.widgets.item_editor import Choice, Entry, setting_of
from gui.widgets.notice import Notice

# Where the command line leaves its own. They are shown as part of the library, and move into it at its next change.
BESIDE = tuple(setting_of(Stress, name).key for name in ("scenario", "replay"))
KEYS = (OPTION, *BESIDE)
BAD_NAME = "Give a name, with no colon or equals sign."


def library_of(session: Session) -> Library:
    stress = Stress.read({key: session.option(key) for key in KEYS})
    return Library().edited([*stress.library, *as_edits(stress.scenario, stress.replay)])


def change(session: Session, notice: Notice, line: str, clears: Sequence[str] = ()) -> bool:
    """Makes one edit as a step that can be undone, or says why it cannot."""
    try:
        library = library_of(session).edited([line])
    except InputError as error:
        notice.say(without_flags(str(error)), "bad")
        return False
    notice.clear()
    session.set_options({OPTION: "\n".join(library.lines), **dict.fromkeys((*BESIDE, DETAIL, *clears), "")})
    return True


def _is_a_name(text: str) -> bool:
    return bool(text) and not set(text) & set(":=")


class LibraryCard(QFrame):
    def __init__(self, session: Session, shocks: ShockEditor) -> None:
        super().__init__()
        set_role(self, "card")
        self.session, self._shocks = session, shocks
        self.contents, self.notice = label("", "note", wrap=True), Notice()
        self.name = Entry("Name", "A name for your shocks")
        self.name.returnPressed.connect(self._keep)
        self.keep_button = button("Keep in the library", self._keep)
        self.edit_button = button("Edit the library…", self._edit)
        heading = row(label("Library", "strong"), self.contents)
        heading.setStretch(1, 1)
        line = row(self.name, self.keep_button, self.edit_button, gap=6)
        column(heading, line, self.notice, STRETCH, on=self, gap=6).setContentsMargins(GAP, 8, GAP, 8)
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        with suppress(InputError):  # The page says what is wrong with it.
            library, dates = library_of(self.session), _dates(self.session)
            lacking = sum(not _covered(period, dates) for kept in library.scenarios if (period := kept.period))
            self.contents.setText(f"{library.contents.capitalize()}.{f' {lacking} not in the data.' * bool(lacking)}")

    def _keep(self) -> None:
        name, shocks = self.name.value(), self._shocks
        if not shocks.items:
            self.notice.say("Add the scenario's shocks first.", "bad")
        elif not _is_a_name(name):
            self.notice.say(BAD_NAME, "bad")
        elif name != self._shocks.taken_from and self._holds(name):
            self.notice.say(f"The library has a scenario called {name} already. Use another name.", "bad")
        elif change(self.session, self.notice, scenario_text(name, shocks.items), [shocks.setting.key]):
            shocks.taken_from = ""
            self.name.clear()

    def _holds(self, name: str) -> bool:
        with suppress(InputError):
            return library_of(self.session).find(name) is not None
        return False

    def _edit(self) -> None:
        LibraryDialog(self).open()

    def take_up(self, kept: Kept) -> None:
        """Hands a scenario's shocks to their editor. Keeping them under the same name then replaces it."""
        self._shocks.taken_from = kept.name
        self._shocks.store([str(shock) for shock in kept.shocks])
        self.name.set_value(kept.name)


class LibraryDialog(QDialog):
    def __init__(self, card: LibraryCard) -> None:
        super().__init__(card.window())
        self.setWindowTitle("Library of scenarios")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(760, 540)
        self.session, self._card = card.session, card
        self._listed: list[Kept] = []
        self.list, self.notice = QListWidget(), Notice()
        self.list.setAccessibleName("Scenarios")
        self.name, self.removed = Entry("Name"), Choice("Removed scenarios")
        self.rename_button, self.remove_button = button("Rename", self._rename), button("Remove", self._remove)
        self.shocks_button = button("Change its shocks", self._change_shocks)
        self.period_name = Entry("Name of the period", "Its name")
        self.first, self.last = Entry("From the close of", "2008-09-12"), Entry("To the close of", "2008-10-10")
        self.period_button = button("Add the period", self._add_period)
        self.restore_button = button("Put it back", lambda: self._change(self.removed.value()))
        self._restoring = QWidget()
        row(label("Removed", "note"), self.removed, self.restore_button, on=self._restoring).setStretch(1, 1)
        dates = label("from the close of", "note"), self.first, label("to", "note"), self.last
        column(
            label("Every scenario here is run on the Stress tab, and counts towards the worst case.", wrap=True),
            self.list,
            row(self.name, self.rename_button, self.shocks_button, self.remove_button),
            row(self.period_name, *dates, self.period_button),
            self._restoring,
            self.notice,
            row(STRETCH, button("Close", self.accept)),
            on=self,
            gap=8,
            margin=MARGIN,
        )
        self.name.returnPressed.connect(self._rename)
        self.last.returnPressed.connect(self._add_period)
        self.list.currentRowChanged.connect(self._show_chosen)
        self.session.changed.connect(self._refresh)
        self.session.opened.connect(self.reject)
        self._refresh()

    @property
    def _chosen(self) -> Kept | None:
        return self._listed[self.list.currentRow()] if self.list.currentRow() >= 0 else None

    def _refresh(self) -> None:
        try:
            library = library_of(self.session)
        except InputError as error:
            self.notice.say(without_flags(str(error)), "bad")
            return
        place, standard = self.list.currentRow(), {kept.what for kept in STANDARD}
        self.list.clear()
        self._listed = sorted(library.scenarios, key=lambda kept: kept.what in standard)
        dates = _dates(self.session)
        for kept in self._listed:
            QListWidgetItem(_described(kept, dates), self.list)
        self.list.setCurrentRow(min(max(place, 0), len(self._listed) - 1))
        self.removed.offer({kept.what: kept.name for kept in STANDARD if not library.find(kept.what)})
        self._restoring.setVisible(self.removed.count() > 0)
        self._show_chosen()

    def _show_chosen(self) -> None:
        kept = self._chosen
        self.name.set_value(kept.name if kept else "")
        self.remove_button.setEnabled(kept is not None)
        self.shocks_button.setEnabled(bool(kept and kept.shocks))
        for widget in (self.name, self.rename_button):
            widget.setEnabled(bool(kept and kept.what != WORST))

    def _change(self, line: str) -> bool:
        return change(self.session, self.notice, line)

    def _rename(self) -> None:
        if not _is_a_name(self.name.value()):
            self.notice.say(BAD_NAME, "bad")
        elif kept := self._chosen:
            self._change(f"{RENAME} {kept.name}={self.name.value()}")

    def _remove(self) -> None:
        if kept := self._chosen:
            self._change(f"{REMOVE} {kept.name}")

    def _change_shocks(self) -> None:
        if kept := self._chosen:
            self._card.take_up(kept)
            self.accept()

    def _add_period(self) -> None:
        dates = f"{self.first.value()}:{self.last.value()}"
        name = self.period_name.value() or f"Replay {self.first.value()} to {self.last.value()}"
        try:
            parse_replay(dates)
        except ValueError as cure:
            self.notice.say(f"{str(cure).capitalize()}.", "bad")
            return
        if not _is_a_name(name):
            self.notice.say(BAD_NAME, "bad")
        elif any(kept.name.casefold() == name.casefold() for kept in self._listed):
            self.notice.say(f"The library has a scenario called {name} already. Use another name.", "bad")
        elif self._change(f"{name}: {dates}"):
            for entry in (self.period_name, self.first, self.last):
                entry.clear()


def _described(kept: Kept, dates: np.ndarray) -> str:
    if kept.shocks:
        return f"{kept.name}  ·  {', '.join(map(in_words, kept.shocks))}"
    if (period := kept.period) is None:
        return kept.name
    covered = _covered(period, dates)
    return f"{kept.name}  ·  {period.first} to {period.last}{'' if covered else ', which the data does not cover'}"


def _dates(session: Session) -> np.ndarray:
    return session.desk().market.dates if session.series_names() else np.empty(0, "datetime64[D]")


def _covered(period: Period, dates: np.ndarray) -> bool:
    return bool(len(dates) and dates[0] <= np.datetime64(period.first) and np.datetime64(period.last) <= dates[-1])
