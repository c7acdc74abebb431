"""Two recorded runs, and what moved between them."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QWidget

from engine.core.errors import InputError
from engine.project.comparison import comparison, runs_to_compare
from engine.project.listing import gist, kind_of
from gui.audit.page import AuditPage
from gui.session import Session
from gui.widgets.basics import button, label, row
from gui.widgets.empty import EmptyState


class ComparePage(AuditPage):
    title = "Why did it move?"
    summary = "Compares two runs, and splits the change in VaR into positions, market data and model settings."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.earlier, self.later = QComboBox(), QComboBox()
        self.run_button = button("Compare", self.run, "primary")
        for each in (self.export_button, self.run_button):
            self.buttons.addWidget(each)
        self._choices = QWidget()
        row(label("From"), self.earlier, label("to"), self.later, on=self._choices)
        for box, name in ((self.earlier, "Earlier run"), (self.later, "Later run")):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            box.activated.connect(self.run)
        self.empty_state = EmptyState(
            "Two runs of one kind are needed",
            "Record a run. Then change the data, the positions or the settings, and record another.",
            ("Go to Simulation", lambda: session.page_requested.emit("simulation", "")),
        )
        self.content.insertWidget(0, self._choices)
        self.content.insertWidget(self.content.count() - 1, self.empty_state, 4)
        self._possible = False
        self.runs_changed()

    def runs_changed(self) -> None:
        try:
            chosen = runs_to_compare(self.session.project, None, None)
        except InputError:
            self._possible = False
        else:
            self._possible = True
            for box, run in zip((self.earlier, self.later), chosen, strict=True):
                box.clear()
                box.addItems([f"Run {each.id}, {kind_of(each)}: {gist(each)}" for each in self.runs])
                box.setCurrentIndex(self.runs.index(run))
        self.forget()

    def showEvent(self, event: QShowEvent) -> None:
        if not self.report and not self.task.running:
            self.run()

    def run(self) -> None:
        if self._possible:
            earlier, later = self.runs[self.earlier.currentIndex()], self.runs[self.later.currentIndex()]
            self.start(lambda job: comparison(earlier, later, job))

    def refresh(self) -> None:
        super().refresh()
        self._choices.setVisible(self._possible)
        self.empty_state.setVisible(not self._possible)
        self.run_button.setEnabled(self._possible)
