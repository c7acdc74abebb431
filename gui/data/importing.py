"""The ways into the import preview: a file dialog, a drop and a paste."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from engine.core.errors import InputError
from engine.files.opening import OpenFile
from engine.portfolio.proxy_rules import OPTION
from gui.data.import_dialog import ImportDialog
from gui.data.incoming import KIND_TITLES, PASTED, Incoming
from gui.data.mapping_dialog import MappingDialog, unsettled_names
from gui.session import Session
from gui.widgets.dialogs import last_folder, remember_folder, tell

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".zip", ".gz")


def import_files(
    session: Session, parent: QWidget, paths: Sequence[Path] | None = None, kind: str | None = None
) -> ImportDialog | None:
    """Asks for the files if none are given. With no `kind`, each is read as what it looks like."""
    if paths is None:
        title = f"Import: {KIND_TITLES[kind]}" if kind else "Import"
        patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        names, _ = QFileDialog.getOpenFileNames(
            parent, title, str(last_folder()), f"Tables ({patterns});;All files (*)"
        )
        paths = [remember_folder(Path(name)) for name in names]
    files = [Incoming(file, kind or None) for path in paths for file in _tables_in(Path(path))]
    return show_preview(session, parent, files) if files else None


def _tables_in(path: Path) -> list[Path]:
    """A dropped folder stands for its tables, apart from Excel's lock files."""
    files = [each for each in sorted(path.glob("[!~.]*")) if each.suffix.lower() in SUFFIXES] if path.is_dir() else []
    return files or [path]


def paste_table(session: Session, parent: QWidget) -> ImportDialog | None:
    clipboard = QApplication.clipboard()
    copied = clipboard.mimeData()
    if paths := [Path(url.toLocalFile()) for url in (copied.urls() if copied else ()) if url.isLocalFile()]:
        return import_files(session, parent, paths)
    earlier = sum(each.source.name.startswith(PASTED) for each in session.project.inputs.markets)
    try:
        file = OpenFile.pasted(clipboard.text(), f"{PASTED} {earlier + 1}" if earlier else PASTED)
    except InputError:
        tell(parent, "Nothing to paste", "Copy a table in Excel first, with its header row.")
        return None
    return show_preview(session, parent, [Incoming(None, file=file)])


def show_preview(
    session: Session, parent: QWidget, files: Sequence[Incoming], replacing: int | None = None
) -> ImportDialog | None:
    if session.read_only:
        session.message.emit("Nothing can be imported in review mode.")
        return None
    dialog = ImportDialog(session, parent.window(), files, replacing)
    dialog.imported.connect(lambda kinds: _after_import(session, parent, kinds))
    dialog.open()
    return dialog


def _after_import(session: Session, parent: QWidget, kinds: list[str]) -> None:
    desk = session.desk()
    # A file that states its values ends beside them, whatever came with it.
    reconciles = "portfolio" in kinds and desk.portfolio.stated.rows and any(desk.portfolio.cells("quantity"))
    tab = "portfolio" if kinds == ["portfolio"] or reconciles else "backtest" if kinds == ["ledger"] else "data"
    session.page_requested.emit(tab, {"backtest": "validate", "portfolio": "positions"}.get(tab, ""))
    if (
        "portfolio" in kinds
        and desk.market.series
        and unsettled_names(desk.portfolio, desk.market, session.option(OPTION))
    ):
        map_unmatched(session, parent)


def map_unmatched(session: Session, parent: QWidget) -> MappingDialog:
    dialog = MappingDialog(session, parent.window())
    dialog.open()
    return dialog
