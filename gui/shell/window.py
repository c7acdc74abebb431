"""The main window."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QWidget

from engine.project.project import Project
from gui.pages.lazy_stack import LazyStack
from gui.pages.paged_tab import PagedTab
from gui.pages.runnable import RunnablePage
from gui.session import Session
from gui.shell.autosave import Autosave, Copy
from gui.shell.destinations import destinations
from gui.shell.finder import Finder
from gui.shell.lab import Lab
from gui.shell.manual import Manual
from gui.shell.menus import Menus
from gui.shell.newer_files import NewerFiles
from gui.shell.project_files import PROJECT_SUFFIX, ProjectFiles
from gui.shell.tabs import LAB, MANUAL_PLACES, TABS, load_modules
from gui.shell.top_bar import TopBar
from gui.shell.welcome import Welcome
from gui.tasks import Task
from gui.theme import icon
from gui.widgets.basics import column
from gui.widgets.dialogs import CANCEL, ask
from gui.widgets.fields import TextField
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip

MESSAGE_MILLISECONDS = 12_000
TAB_NAMES = [tab.name for tab in (*TABS, LAB)]
REVIEWING = "Review mode: the data, positions, closed days and runs cannot be changed. Settings you try are not kept."


class MainWindow(QMainWindow):
    def __init__(self, session: Session, user_folder: Path) -> None:
        """`user_folder` takes the log and the recovery copies."""
        super().__init__()
        self.session, self.user_folder = session, user_folder
        self.files = ProjectFiles(session, self)
        self.autosave = Autosave(session, user_folder / "recovery", self)
        self.manual: Manual | None = None
        self._may_close = False
        self._taking_up = Task(session.runner, self)
        self._build()
        self._menus = Menus(self)
        session.opened.connect(self._show_opened)
        session.changed.connect(self._refresh)
        session.message.connect(self._say)
        session.page_requested.connect(self.show_tab)
        session.import_requested.connect(self._import_kind)
        session.demo_requested.connect(self.files.open_demo)
        session.opened.connect(self._taking_up.cancel)
        self.files.verify_wanted.connect(self._verify_file)
        self._refresh()
        self._offer_recovery()

    def show_tab(self, name: str, page: str = "") -> PagedTab:
        """A study that the tab does not list is shown in the Lab."""
        if page in self.stack.page(name).studies:
            name = LAB.name
        self.top_bar.tabs.blockSignals(True)
        self.top_bar.tabs.setCurrentIndex(TAB_NAMES.index(name))
        self.top_bar.tabs.blockSignals(False)
        self.top_bar.show()
        self._quieten()
        tab = self.stack.show_page(name)
        if page in tab.pages:
            tab.show_page(page)
        return tab

    def on_page(self, act: Callable[[RunnablePage], object]) -> None:
        """Does something to the page of results that is in sight."""
        pages = self.stack.findChildren(RunnablePage)  # type: ignore[type-abstract]
        page = next((page for page in pages if page.isVisible()), None)
        if page:
            act(page)
        else:
            self._say("This page has nothing to run or export.")

    def open_paths(self, paths: Sequence[Path], *, review: bool = False) -> None:
        """Opens a project, or imports data files."""
        if projects := [path for path in paths if path.suffix.lower() == PROJECT_SUFFIX]:
            self.files.open(projects[0], review=review)
            if len(paths) > 1:
                self._say(f"Only {projects[0].name} was opened: a project opens alone.")
        elif paths:
            self.import_files(paths)

    def import_files(self, paths: Sequence[Path] | None = None, kind: str | None = None) -> None:
        load_modules()
        from gui.data.importing import import_files

        import_files(self.session, self, paths, kind)

    def paste_table(self) -> None:
        load_modules()
        from gui.data.importing import paste_table

        paste_table(self.session, self)

    def commit_typing(self) -> None:
        """A shortcut does not move the focus, so a field has not yet passed on what was typed in it."""
        if isinstance(field := self.focusWidget(), TextField):
            field.commit()

    def focus_pages(self) -> None:
        """Also the way out of the grid of positions, where Tab goes to the next cell."""
        if isinstance(tab := self.stack.currentWidget(), PagedTab) and tab.side_list.isVisible():
            tab.side_list.setFocus(Qt.FocusReason.TabFocusReason)

    def show_manual(self) -> None:
        self.manual = self.manual or Manual(self)
        tab = self.stack.currentWidget()
        if isinstance(tab, PagedTab):
            place = MANUAL_PLACES.get(tab.page_name, (*TABS, LAB)[self.top_bar.tabs.currentIndex()].manual_page)
            self.manual.show_page(*place.split("#"))
        else:
            self.manual.show_page("tour")

    def open_finder(self) -> Finder:
        finder = Finder(self.menuBar(), destinations(self.session, self._tabs(), self.show_tab))
        finder.open()
        return finder

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.newer_files.check()  # The user may be back from saving a file in Excel.
            self._take_up_days()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        # A dialog opened from here would freeze the program that the files were dragged from.
        QTimer.singleShot(0, self, lambda: self.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            self.commit_typing()
            self.files.protect_work(self._allow_close)
        if not self._may_close:
            event.ignore()
            return
        QSettings().setValue("geometry", self.saveGeometry())
        for window in (*self.findChildren(QDialog), self):
            window.hide()
        self.session.close()
        self.autosave.close()

    def _allow_close(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)  # For when this comes after a save, not from within `closeEvent`.

    def _build(self) -> None:
        self.top_bar, self.stack = TopBar(self.session), LazyStack()
        self.review_notice, self.recovery_notice, self.newer_files = Notice(), Notice(), NewerFiles(self.session)
        self.stack.add("welcome", lambda: Welcome(self.session, self.files))
        for tab in TABS:
            self.stack.add(tab.name, partial(tab.make, self.session))
        self.stack.add(LAB.name, lambda: Lab(self.session, {tab.title: self.stack.page(tab.name) for tab in TABS}))
        self.top_bar.find_button.clicked.connect(self.open_finder)
        self.top_bar.tabs.currentChanged.connect(lambda index: self.show_tab(TAB_NAMES[index]))
        central, notices = QWidget(), (self.review_notice, self.recovery_notice, self.newer_files)
        strips = map(ProgressStrip, (self.files.loading, self.newer_files.refreshing))
        column(self.top_bar, *notices, self.stack, *strips, on=central, gap=0).setStretchFactor(self.stack, 1)
        self.setCentralWidget(central)
        self.top_bar.hide()
        self.stack.show_page("welcome")
        self.statusBar().setSizeGripEnabled(False)
        self.setWindowIcon(icon("fractile"))
        self.setAcceptDrops(True)
        self.setMinimumSize(960, 540)
        geometry = QSettings().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(self.screen().availableSize().boundedTo(QSize(1440, 900)))

    def _quieten(self) -> None:
        """On Today, newer files are the next close's business, once there is a record."""
        on_today = TAB_NAMES[self.top_bar.tabs.currentIndex()] == "today"
        self.newer_files.set_quiet(on_today and bool(self.session.project.record.days))

    def _tabs(self) -> dict[str, PagedTab]:
        return {name: self.stack.page(name) for name in TAB_NAMES}

    def _take_up_days(self) -> None:
        """A nightly job may have closed a day in the file while this window stayed open."""
        if self.session.project.record.days and self.session.file_has_changed and not self._taking_up.running:
            from gui.shell.saving import take_up_file

            take_up_file(self.session, self._taking_up, lambda: None, lambda error: self._say(str(error)))

    def _import_kind(self, kind: str) -> None:
        self.import_files(kind=kind or None)

    def _verify_file(self, path: Path) -> None:
        self.show_tab("audit").show_page("verify").verify_file(path)

    def _say(self, text: str) -> None:
        self.statusBar().showMessage(text, MESSAGE_MILLISECONDS)

    def _show_opened(self) -> None:
        project = self.session.project
        if self.session.read_only and (project.runs or project.record.days):
            self.show_tab("audit", "days" if project.record.days else "runs")
        elif project.inputs.ledger and not (project.inputs.markets or project.record.days):
            self.show_tab("backtest", "validate")
        else:
            self.show_tab("today")

    def _refresh(self) -> None:
        session = self.session
        self.setWindowTitle(f"{session.path.stem if session.path else 'Untitled'}[*] – Fractile")
        self.setWindowModified(session.has_unsaved_work)
        leave = ("Leave review mode", lambda: session.set_read_only(False))
        self.review_notice.say(REVIEWING if session.read_only else "", "info", leave)
        self._quieten()
        if session.modified and self.top_bar.isHidden():
            self.show_tab("data")

    def _offer_recovery(self) -> None:
        self.recovery_notice.clear()
        for copy in self.autosave.abandoned()[:1]:
            name = copy.origin.name if copy.origin else "an untitled project"
            text = f"Fractile did not close properly. Unsaved work on {name} was kept at {copy.time:%Y-%m-%d %H:%M}."
            self.recovery_notice.say(text, "caution", ("Recover or discard…", partial(self._recover, copy)))

    def _recover(self, copy: Copy) -> None:
        def recovered(project: Project) -> None:
            self.session.open(project, copy.origin, saved=False)
            self.autosave.take_over(copy)
            self._offer_recovery()

        answer = ask(self, "Unsaved work", "Open the work that was kept, or delete it?", "Recover", "Delete it", CANCEL)
        if answer == "Recover":
            self.files.read(copy.path, recovered)
        elif answer != CANCEL:
            copy.remove()
            self._offer_recovery()
