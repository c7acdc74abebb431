"""Questions to the user. Tests answer them by replacing `QFileDialog`'s functions and `QMessageBox.exec`."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QSettings, QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLabel, QMessageBox, QWidget

from engine.core.errors import InputError
from engine.core.job import Job
from gui.tasks import Task
from gui.widgets.basics import literal, without_flags

CANCEL = "Cancel"

Written = TypeVar("Written")


def ask(parent: QWidget | None, title: str, text: str, *answers: str, details: str = "") -> str:
    """The answer that was chosen. The first is the default, and Escape gives the last."""
    box = QMessageBox(parent)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(without_flags(text))
    box.setDetailedText(details)
    buttons = [box.addButton(literal(answer), QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    chosen = next((a for a, each in zip(answers, buttons, strict=True) if each is box.clickedButton()), answers[-1])
    box.deleteLater()
    return chosen


def tell(parent: QWidget | None, title: str, text: str, details: str = "") -> None:
    ask(parent, title, text, "Close", details=details)


def ask_text(parent: QWidget, title: str, question: str) -> str:
    """Blank if the user cancels."""
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(without_flags(question))
    for words in dialog.findChildren(QLabel):
        words.setTextFormat(Qt.TextFormat.PlainText)
        words.setBuddy(None)  # type: ignore[arg-type]  # With one, an ampersand would mark a shortcut.
        words.setWordWrap(True)
    dialog.resize(520, dialog.sizeHint().height())
    answer = dialog.textValue().strip() if dialog.exec() else ""
    dialog.deleteLater()
    return answer


def ask_open_path(parent: QWidget, title: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps a suffix such as ".xlsx" to what it is called."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(last_folder()), ";;".join(_filters(kinds)))
    return remember_folder(Path(name)) if name else None


def ask_save_path(parent: QWidget, title: str, name: str, kinds: Mapping[str, str]) -> Path | None:
    """A path that ends in one of the suffixes of `kinds`. `name` is a suggestion, with no suffix."""
    filters = _filters(kinds)
    first = next(iter(kinds))
    stem = " ".join(re.sub(r'[\\/:*?"<>|]', " ", name).split())[:80] or "Fractile"
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(last_folder() / (stem + first)), ";;".join(filters))
    if not chosen:
        return None
    path = Path(chosen)
    if path.suffix.lower() not in kinds:
        path = path.with_name(path.name + filters.get(kind, first))
        # The file dialog asked about the name without its suffix.
        if path.exists() and ask(parent, title, f"{path.name} exists. Replace it?", "Replace", CANCEL) == CANCEL:
            return None
    return None if _is_a_source(parent, path) else remember_folder(path)


def _is_a_source(parent: QWidget, path: Path) -> bool:
    """Of the project that the widget shows. If it is, the user is told."""
    from engine.project.protection import check_not_a_source, source_paths

    owner: QObject | None = parent
    while owner is not None and not hasattr(owner, "session"):
        owner = owner.parent()
    session = getattr(owner, "session", None)
    try:
        if session and path.is_file():
            check_not_a_source(path, source_paths(session.project))
    except InputError as error:
        tell(parent, "The file was not written", str(error))
        return True
    return False


def write_file(parent: QWidget, path: Path, write: Callable[[Path], object]) -> bool:
    """Writes at once, and offers another try if the file is locked. For slow writing use `write_in_background`."""
    while True:
        try:
            _write(write, path)
        except InputError as error:
            if not _try_again(parent, error):
                return False
        else:
            return True


def write_in_background(
    parent: QWidget, task: Task, path: Path, write: Callable[[Path, Job], Written], done: Callable[[Written], object]
) -> None:
    def failed(error: InputError) -> None:
        if _try_again(parent, error):
            write_in_background(parent, task, path, write, done)

    def work(job: Job) -> Written:
        job.progress(0, f"Writing {path.name}")
        return _write(lambda target: write(target, job), path)

    task.start(work, done, failed)


def last_folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(str(QSettings().value("folder", documents)))


def remember_folder(path: Path) -> Path:
    QSettings().setValue("folder", str(path.parent))
    return path


def _filters(kinds: Mapping[str, str]) -> dict[str, str]:
    return {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}


def _write(write: Callable[[Path], Written], path: Path) -> Written:
    try:
        return write(path)
    except OSError as error:
        cure = "If it is open in another program, close it there; otherwise choose another folder."
        raise InputError(f"{path} could not be written: {error.strerror or error}. {cure}") from error


def _try_again(parent: QWidget, error: InputError) -> bool:
    return ask(parent, "The file was not written", str(error), "Try again", CANCEL) != CANCEL
