"""What the Data tab's own pages share: a headline, the import buttons, and keeping up with the project."""

from abc import abstractmethod

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.portfolio.proxy_rules import OPTION
from engine.project.project import Inputs, sources_of
from gui.data.importing import import_files, paste_table
from gui.data.refreshing import refresh_files
from gui.session import Session
from gui.tasks import Task
from gui.widgets.basics import MARGIN, button, column, label, row
from gui.widgets.empty import need_state
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip


class DataPage(QWidget):
    """Subclasses fill `content`, and draw the project's inputs in `show_inputs`."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._shown: tuple[Inputs, str] | None = None  # With the proxies, which settle names that have no series.
        self.refresh_task = Task(session.runner, self)
        self.headline, self.notice = label(role="heading", wrap=True), Notice()
        self.import_button = button("Import…", lambda: import_files(session, self))
        self.paste_button = button("Paste", lambda: paste_table(session, self), help="A table copied in Excel.")
        self.refresh_button = button(
            "Refresh",
            lambda: refresh_files(session, self.refresh_task, self.notice),
            help="Reads the same files again, with the same decisions (Ctrl+Shift+R).",
        )
        self.risk_button = button("See the risk", lambda: session.page_requested.emit("simulation", "var"), "primary")
        top = row(self.headline, self.import_button, self.paste_button, self.refresh_button, self.risk_button)
        top.setStretch(0, 1)
        self.content, self.empty = QWidget(), need_state(session, "market")
        body = column(top, self.notice, self.content, self.empty, gap=10, margin=MARGIN)
        for stretched in (self.content, self.empty):
            body.setStretchFactor(stretched, 1)
        column(body, ProgressStrip(self.refresh_task), on=self, gap=0)
        session.changed.connect(self._follow)

    @abstractmethod
    def show_inputs(self, inputs: Inputs) -> None: ...

    def show_content(self, shown: bool) -> None:
        self.content.setVisible(shown)
        self.empty.setVisible(not shown)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        inputs, editable = self.session.project.inputs, not self.session.read_only
        self.import_button.setEnabled(editable)
        self.paste_button.setEnabled(editable)
        self.refresh_button.setEnabled(editable and any(source.path for _, source in sources_of(inputs)))
        self.risk_button.setVisible(bool(inputs.portfolio.rows and (inputs.markets or inputs.risk_table)))
        if self.isVisible() and (shown := (inputs, self.session.option(OPTION))) != self._shown:
            self._shown = shown
            self.notice.clear()
            self.show_inputs(inputs)
