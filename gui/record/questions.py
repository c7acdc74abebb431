"""Questions about a file that is read for the record."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from engine.core.errors import InputError
from engine.project.record.ordering import DATE_ORDER
from gui.data.import_dialog import ANSWERS
from gui.data.importing import SUFFIXES
from gui.widgets.basics import without_flags
from gui.widgets.dialogs import CANCEL, ask, last_folder, remember_folder


def ask_table(parent: QWidget, title: str) -> Path | None:
    kinds = f"Tables ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"
    name, _ = QFileDialog.getOpenFileName(parent, title, str(last_folder()), kinds)
    return remember_folder(Path(name)) if name else None


def ask_date_order(parent: QWidget, error: InputError) -> str | None:
    orders = ANSWERS[DATE_ORDER]
    return orders.get(ask(parent, "Dates", without_flags(str(error)), *orders, CANCEL))
