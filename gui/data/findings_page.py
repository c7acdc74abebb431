"""Every finding in one list, gravest first: those on the book's VaR, and those of the other pages' current results."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.analyses.catalogue import analysis
from engine.core.errors import InputError
from engine.core.findings import Finding, gravest_first, settled
from engine.documents.document import Block, Document, Section, Text
from engine.documents.findings import findings_table
from engine.project.project import Project
from gui.outcome import compute
from gui.pages.curing import act_on
from gui.pages.exploring import ExploringMark
from gui.pages.exporting import export_document
from gui.pages.runnable import RunnablePage
from gui.session import Session
from gui.widgets.basics import MARGIN, STRETCH, button, column, discard, label, row, scrolling
from gui.widgets.empty import unmet_need
from gui.widgets.findings import FindingList, count_words
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip

MAIN = "var"
MOST_OPEN = 30


def _doubt(finding: Finding) -> object:
    """The same for one fault that two results measure over different days. A graver reading is another."""
    return finding.code, frozenset(finding.subjects) or finding.message, finding.severity, finding.accepted


class FindingsPage(RunnablePage):
    title = "Findings"
    summary = "Every doubt about the book's VaR and the other results you have open, gravest first."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.findings: list[Finding] = []
        self._attempted: Project | None = None
        self.headline, self.notice = label(role="headline", wrap=True), Notice()
        self._list = QWidget()
        content = QWidget()
        self._content = column(self.headline, self.notice, self._list, STRETCH, on=content)
        self._content.setContentsMargins(MARGIN, 0, 4, MARGIN)
        self.export_button = button("Export…", self.export)
        keys = {setting.key for group in analysis(MAIN).groups for setting in group.settings()}
        summary = ExploringMark(session, keys, label(self.summary, "note", wrap=True))
        titles = column(label(self.title, "heading"), summary, gap=1)
        header = row(titles, self.export_button)
        header.setContentsMargins(MARGIN, 10, MARGIN, 10)
        header.setStretch(0, 1)
        strips = map(ProgressStrip, (self.task, self.export_task))
        column(header, scrolling(content), *strips, on=self, gap=0).setStretch(1, 1)
        session.changed.connect(self._follow)
        session.outcome_changed.connect(self._follow)
        self.task.running_changed.connect(self._show_headline)

    def run(self) -> None:
        method, project = analysis(MAIN), self.session.project
        self._attempted = project
        if not unmet_need(project, method.needs):
            self.notice.clear()
            done = partial(self.session.set_outcome, MAIN)
            self.task.start(lambda job: compute(method, project, job), done, self._fail)

    def export(self, suffix: str = ".xlsx") -> None:
        blocks: list[Block] = [Text(self.headline.text(), "headline")]
        blocks += [findings_table(self.findings)] if self.findings else []
        export_document(
            self.session, self, self.export_task, Document(self.title, [Section("Summary", blocks)]), suffix
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        project, outcomes = self.session.project, self.session.valid_outcomes()
        if MAIN in outcomes:
            self.task.cancel()
            self.notice.clear()
        elif self._attempted is not project:
            self.run()
        places: dict[Finding, str] = {}
        for name in sorted(outcomes, key=lambda name: name != MAIN):
            document, told = outcomes[name].document, set(map(_doubt, places))
            for finding in settled(document.findings, project.accepted):
                if _doubt(finding) not in told:
                    places.setdefault(finding, "" if name == MAIN else document.title)
        self.findings = list(gravest_first(places))
        base = next((each.document.figures.get("base") for each in outcomes.values()), None)
        old, self._list = (
            self._list,
            FindingList(self.findings, base, partial(act_on, self.session, self), MOST_OPEN, places),
        )
        self._content.replaceWidget(old, self._list)
        discard(old)
        self._show_headline()

    def _show_headline(self) -> None:
        checked, graver = (
            MAIN in self.session.valid_outcomes(),
            [each for each in self.findings if each.severity != "note"],
        )
        if self.task.running:
            text = "Checking the book…"
        elif graver:
            text = f"{count_words(graver)}." + " The book's VaR has not been checked." * (not checked)
        else:
            text = "Nothing serious was found, and there is no caution." if checked else "No book has been checked."
        self.headline.setText(text)
        self.export_button.setEnabled(not self.task.running and (checked or bool(self.findings)))
        if unmet_need(self.session.project, analysis(MAIN).needs):
            series = ("The series", lambda: self.session.page_requested.emit("data", "series"))
            self.notice.say(
                "That takes prices and positions. Faults in prices are shown with their series.", "info", series
            )

    def _fail(self, error: InputError) -> None:
        self.notice.say(
            str(error), "bad", ("Open the run", lambda: self.session.page_requested.emit("simulation", MAIN))
        )
