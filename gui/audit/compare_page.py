"""Two closed days or recorded runs, and what moved between them."""

from contextlib import suppress
from datetime import date

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QWidget

from engine.core.errors import InputError
from engine.core.wording import money
from engine.project.comparison import comparison, runs_to_compare
from engine.project.listing import gist, kind_of
from gui.audit.page import AuditPage
from gui.record.dialog import day_title
from gui.session import Session
from gui.widgets.basics import button, label, row
from gui.widgets.empty import EmptyState


class ComparePage(AuditPage):
    title = "Why did it move?"
    summary = "Splits the change in VaR between two days, or two runs, into positions, market data and settings."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.earlier, self.later = QComboBox(), QComboBox()
        self.run_button = button("Compare", self.run, "primary")
        for each in (self.export_button, self.run_button):
            self.buttons.addWidget(each)
        self._choices = QWidget()
        row(label("From"), self.earlier, label("to"), self.later, on=self._choices)
        for box, name in ((self.earlier, "Earlier"), (self.later, "Later")):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            box.activated.connect(self.run)
        self.empty_state = EmptyState(
            "Two days, or two runs of one kind, are needed",
            "Close two days. Or record a run, change the data, the positions or the settings, and record another.",
            ("Go to Today", lambda: session.page_requested.emit("today", "")),
            ("Go to Simulation", lambda: session.page_requested.emit("simulation", "")),
        )
        self.content.insertWidget(0, self._choices)
        self.content.insertWidget(self.content.count() - 1, self.empty_state, 4)
        self._possible = False
        session.day_requested.connect(self._end_on)
        self.records_changed()

    def records_changed(self) -> None:
        project = self.session.project
        days = project.record.days[::-1]
        titles = {str(d.date): f"{day_title(d)}: VaR {money(d.forecast.official.var, d.forecast.base)}" for d in days}
        chosen = list(titles)[1::-1]
        titles |= {run.id: f"Run {run.id}, {kind_of(run)}: {gist(run)}" for run in self.runs}
        if len(chosen) < 2:
            with suppress(InputError):
                chosen = [run.id for run in runs_to_compare(project, None, None)]
        self._possible = len(chosen) == 2
        for box in (self.earlier, self.later):
            box.clear()
            for key, title in titles.items():
                box.addItem(title, key)
        self._choose(*chosen)

    def showEvent(self, event: QShowEvent) -> None:
        if not self.report and not self.task.running:
            self.run()

    def run(self) -> None:
        if self._possible:
            project, earlier, later = self.session.project, self.earlier.currentData(), self.later.currentData()
            self.start(lambda job: comparison(*runs_to_compare(project, earlier, later), job))

    def _end_on(self, day: date) -> None:
        before = self.session.project.record.before(day)
        if before and (self.earlier.currentData(), self.later.currentData()) != (str(before.date), str(day)):
            self._choose(str(before.date), str(day))

    def _choose(self, *keys: str) -> None:
        for box, key in zip((self.earlier, self.later), keys, strict=False):
            box.setCurrentIndex(box.findData(key))
        self.forget()
        if self.isVisible():
            self.run()

    def refresh(self) -> None:
        super().refresh()
        self._choices.setVisible(self._possible)
        self.empty_state.setVisible(not self._possible)
        self.run_button.setEnabled(self._possible)
