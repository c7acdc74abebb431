"""The menus and their shortcuts."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from pathlib import Path
from typing import Protocol

from PySide6.QtCore import QSettings, QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from engine.core.version import VERSION
from gui.pages.exporting import REPORT_KINDS
from gui.pages.runnable import RunnablePage
from gui.session import Session
from gui.shell.newer_files import NewerFiles
from gui.shell.project_files import ProjectFiles, recent_projects
from gui.shell.tabs import LAB, TABS
from gui.theme import apply_theme
from gui.widgets.basics import literal
from gui.widgets.dialogs import tell

Key = QKeySequence.StandardKey
THEMES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}
ABOUT = f"""Fractile {VERSION}

Value at risk and expected shortfall for fat-tailed markets, with the backtest to check them.

Fractile is free software under the MIT licence. It uses Qt through PySide6, under the GNU Lesser General Public \
Licence version 3. The demo's exchange rates are the European Central Bank's."""


class Window(Protocol):
    """What the menus ask of the main window."""

    session: Session
    files: ProjectFiles
    newer_files: NewerFiles
    user_folder: Path

    def menuBar(self) -> QMenuBar: ...
    def close(self) -> bool: ...
    def commit_typing(self) -> None: ...
    def import_files(self) -> None: ...
    def paste_table(self) -> None: ...
    def show_tab(self, name: str, page: str = "") -> object: ...
    def focus_pages(self) -> None: ...
    def on_page(self, act: Callable[[RunnablePage], object]) -> None: ...
    def show_manual(self) -> None: ...
    def open_finder(self) -> object: ...


def chosen_theme() -> str:
    return str(QSettings().value("theme", "system"))


class Menus:
    def __init__(self, window: Window) -> None:
        self._window, self._session = window, window.session
        self._editing: list[QAction] = []
        bar = window.menuBar()
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_view(bar.addMenu("&View"))
        self._fill_run(bar.addMenu("&Run"))
        self._fill_help(bar.addMenu("&Help"))
        self._session.changed.connect(self._refresh)
        stack = self._session.undo_stack
        stack.indexChanged.connect(self._refresh)
        self._refresh()

    def _add(self, menu: QMenu, title: str, act: Callable[[], object], keys: str | Key = "") -> QAction:
        def triggered() -> None:
            self._window.commit_typing()
            act()

        action = menu.addAction(title)
        action.setShortcuts(keys if isinstance(keys, Key) else [QKeySequence(keys)])
        action.triggered.connect(triggered)
        return action

    def _fill_file(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        self._add(menu, "&New", files.new, Key.New)
        self._add(menu, "&Open…", files.open, Key.Open)
        self._add(menu, "Open for re&view…", partial(files.open, review=True))
        recent = menu.addMenu("Open &recent")
        menu.aboutToShow.connect(lambda: self._fill_recent(recent))
        self._add(menu, "Open the &demo", files.open_demo)
        menu.addSeparator()
        self._editing.append(self._add(menu, "&Import files…", window.import_files, "Ctrl+I"))
        self._editing.append(self._add(menu, "Re&fresh from the files", window.newer_files.refresh, "Ctrl+Shift+R"))
        menu.addSeparator()
        self._editing.append(self._add(menu, "&Save", files.save, Key.Save))
        self._add(menu, "Save &as…", partial(files.save, choose=True), "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_projects():
            self._add(menu, literal(str(path)), partial(self._window.files.open, path))
        menu.setEnabled(not menu.isEmpty())

    def _fill_edit(self, menu: QMenu) -> None:
        stack = self._session.undo_stack
        self._undo = self._add(menu, "&Undo", stack.undo, Key.Undo)
        self._redo = self._add(menu, "&Redo", stack.redo, Key.Redo)
        menu.addSeparator()
        self._editing.append(self._add(menu, "&Paste a table from Excel…", self._window.paste_table, "Ctrl+Shift+V"))
        menu.addSeparator()
        self._review = self._add(menu, "Review &mode", lambda: self._session.set_read_only(not self._session.read_only))
        self._review.setCheckable(True)

    def _fill_view(self, menu: QMenu) -> None:
        for number, tab in enumerate((*TABS, LAB), 1):
            key = number % 10
            self._add(menu, f"&{key} {tab.title}", partial(self._window.show_tab, tab.name), f"Ctrl+{key}")
        self._add(menu, "&Find a page, setting, series or position…", self._window.open_finder, "Ctrl+K")
        self._add(menu, "Go to the list of &pages", self._window.focus_pages, "F6")
        menu.addSeparator()
        themes = menu.addMenu("&Theme")
        group = QActionGroup(themes)
        for choice, title in THEMES.items():
            action = group.addAction(self._add(themes, title, partial(_choose_theme, choice)))
            action.setCheckable(True)
            action.setChecked(choice == chosen_theme())

    def _fill_run(self, menu: QMenu) -> None:
        on_page = self._window.on_page
        self._add(menu, "&Run this page", partial(on_page, lambda page: page.run()), "F5")
        self._add(menu, "&Cancel", partial(on_page, lambda page: page.cancel()), "Shift+F5")
        self._editing.append(self._add(menu, "Re&cord run", partial(on_page, lambda page: page.record()), "Ctrl+R"))
        menu.addSeparator()
        for (suffix, kind), keys in zip(REPORT_KINDS.items(), ("Ctrl+E", "Ctrl+P"), strict=True):
            self._add(menu, f"Export &{kind}…", partial(on_page, methodcaller("export", suffix)), keys)

    def _fill_help(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "&Manual", window.show_manual, "F1")
        self._add(menu, "Reproduce the &papers", partial(window.show_tab, LAB.name, "papers"))
        menu.addSeparator()
        folder = QUrl.fromLocalFile(str(window.user_folder))
        self._add(menu, "Show the &log's folder", lambda: QDesktopServices.openUrl(folder))
        self._add(menu, "&About Fractile", lambda: tell(menu.parentWidget(), "About Fractile", ABOUT))

    def _refresh(self) -> None:
        stack, editable = self._session.undo_stack, not self._session.read_only
        for action, verb, what, possible in (
            (self._undo, "&Undo", stack.undoText(), stack.canUndo()),
            (self._redo, "&Redo", stack.redoText(), stack.canRedo()),
        ):
            action.setText(f"{verb} {literal(what[:1].lower() + what[1:])}".strip())
            action.setEnabled(possible and editable)
        for action in self._editing:
            action.setEnabled(editable)
        self._review.setChecked(not editable)


def _choose_theme(choice: str) -> None:
    QSettings().setValue("theme", choice)
    apply_theme(choice)
