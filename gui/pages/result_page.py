"""The page of any Analysis or Study: its settings, Run, its document, Export and Record run."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from engine.analyses.method import Analysis, Method, Need, Study
from engine.core.errors import InputError
from engine.documents.document import Document
from engine.project.project import Project
from gui.data.proxy_dialog import proxy_offer
from gui.outcome import Outcome, compute
from gui.pages.curing import act_on
from gui.pages.exploring import ExploringMark
from gui.pages.exporting import REPORT_KINDS, export_document
from gui.pages.runnable import RunnablePage
from gui.record.since_close import ELSEWHERE, SinceClose
from gui.session import Session
from gui.widgets.basics import GAP, MARGIN, STRETCH, button, column, discard, label, row, scrolling, without_flags
from gui.widgets.document_view import DocumentView
from gui.widgets.empty import EmptyState, need_state, unmet_need
from gui.widgets.findings import count_words, standing
from gui.widgets.form import SettingsForm
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip
from gui.widgets.veil import Veil

SETTLE_MILLISECONDS = 150  # Edits in quick succession make one run.
IN_VIEW = ("fit.show", "fit.first", "fit.second")
QUOTING_VAR = ("var", "drivers", "what-if")
NOT_READY = "There are no up-to-date figures here yet. Run the page (F5), or wait for it to finish."


class ResultPage(RunnablePage):
    """While it is in sight it reruns by itself after each change, unless it is `slow`. Stale results are veiled.

    To add to it, subclass it or reach in:
    - `add_widget(widget)` puts a widget between the form and the document;
    - `view.card_created` and `view.card(key)` give the card of a Table or Chart with a `key`;
    - `shown` is emitted with each new Outcome; `outcome` is the current one, and None when stale;
    - `without` are option keys to leave out of the form, because your own widget sets them.
    """

    shown = Signal(Outcome)

    def __init__(self, session: Session, method: Method, *, slow: bool = False, without: Collection[str] = ()) -> None:
        super().__init__(session)
        self.method = method
        self.slow = slow or (isinstance(method, Study) and method.slow)
        self.form = SettingsForm(session, method.groups, without)
        self.notice, self.view = Notice(), DocumentView()
        self.empty_state: EmptyState | None = None
        self._need: Need | None = None
        self._drawn: Outcome | None = None
        self._attempted: Project | None = None  # The project of the last run, however that ended.
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MILLISECONDS)
        self._build()
        self.since_close: SinceClose | None = None
        if method.name in QUOTING_VAR or (isinstance(method, Study) and method.other_var):
            self.since_close = SinceClose(session, self, ELSEWHERE)
            self.add_widget(self.since_close)
        self._settle.timeout.connect(self._run_if_due)
        self.view.act = partial(act_on, session, self)
        self.view.picked.connect(session.set_options)
        self.view.drawn.connect(self._refresh)
        self.task.running_changed.connect(self._refresh)
        self.task.crashed.connect(self._show_crash)
        self.export_task.running_changed.connect(self._refresh)
        session.opened.connect(self._forget)
        session.changed.connect(self._follow_edit)
        session.outcome_changed.connect(self._refresh)

    @property
    def outcome(self) -> Outcome | None:
        return None if self.session.is_stale(self.method.name) else self.session.outcome(self.method.name)

    @property
    def busy(self) -> bool:
        """Whether what it shows is about to change by itself."""
        return self.task.running or self.export_task.running or self._settle.isActive() or self.view.drawing

    def add_widget(self, widget: QWidget) -> None:
        self._content.insertWidget(self._content.indexOf(self.notice), widget)

    def show_setting(self, key: str) -> None:
        if key in self.form.settings:
            field = self.form.field(key)
            field.setFocus()
            QTimer.singleShot(0, field, lambda: self.scroll_area.ensureWidgetVisible(field))

    def arranged(self, outcome: Outcome) -> Document:
        """What is drawn. Export and Record run always take the outcome's own document."""
        return outcome.document

    def redraw(self) -> None:
        """Only serious findings about what is in view stand above the result. The others are left to the list."""
        document, listed = None, []
        if self._drawn:
            document = self.arranged(self._drawn)
            above = standing(document.findings, [name for key, name in self._drawn.chosen.items() if key in IN_VIEW])
            listed = [each for each in document.findings if each.severity != "note" and each not in above]
            document = replace(document, findings=[each for each in document.findings if each not in listed])
            self.findings_button.setText(count_words(listed, above))
        self.findings_button.setVisible(bool(listed))
        self.view.show_document(document)

    def run(self) -> None:
        self.form.commit()
        self._start(None)

    def export(self, suffix: str = ".xlsx") -> None:
        self.form.commit()
        if not (outcome := self.outcome):
            self.session.message.emit(NOT_READY)
        elif not self.export_task.running:
            export_document(self.session, self, self.export_task, outcome.document, suffix)

    def record(self) -> None:
        from engine.project.runs import record_run

        self.form.commit()
        if not isinstance(self.method, Analysis):
            super().record()
        elif not (outcome := self.outcome):
            self.session.message.emit(NOT_READY)
        else:
            project = record_run(self.session.project, self.method, outcome.request, outcome.document)
            if self.session.edit("Record run", project):
                self.session.message.emit("The run is recorded with its inputs. It is listed on the Audit tab.")

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._settle.start(0)
        if self.since_close:
            self.since_close.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._settle.stop()

    def _build(self) -> None:
        self._scroll_content = QWidget()
        self._content = column(self.form, self.notice, self.view, STRETCH, on=self._scroll_content)
        self._content.setContentsMargins(MARGIN, 0, 4, MARGIN)
        self.scroll_area = scrolling(self._scroll_content)
        self._veil = Veil(self.view)
        self.progress = ProgressStrip(self.task)
        strips = (self.progress, ProgressStrip(self.export_task))
        self._layout = column(self._header(), self.scroll_area, *strips, on=self, gap=0)
        self._layout.setStretch(1, 1)

    def _header(self) -> QWidget:
        self.stale_mark = label("Out of date", "pill", help="Something has changed since these figures were computed.")
        self.run_button = button("Run", self.run, "primary", help="Compute with these settings (F5)")
        self.record_button = button(
            "Record run", self.record, help="Keep this run and its inputs, to be verified later"
        )
        self.export_button = button("Export", role="menu")
        menu = QMenu(self.export_button)
        for suffix, kind in REPORT_KINDS.items():
            menu.addAction(f"{kind}…").triggered.connect(lambda _=False, suffix=suffix: self.export(suffix))
        self.export_button.setMenu(menu)
        show_findings = partial(self.session.page_requested.emit, "data", "findings")
        self.findings_button = button("", show_findings, "link", help="Open the list, to cure or accept them")
        keys = {setting.key for group in self.method.groups for setting in group.settings()}
        self.exploring = ExploringMark(self.session, keys, label(self.method.summary, "note", wrap=True))
        titles = column(row(label(self.method.title, "heading"), self.findings_button, STRETCH), self.exploring, gap=1)
        header = QWidget()
        self.buttons = row(self.stale_mark, self.record_button, self.export_button, self.run_button)
        layout = row(titles, column(STRETCH, self.buttons, STRETCH, gap=0), on=header, gap=GAP)
        layout.setContentsMargins(MARGIN, 10, MARGIN, 10)
        layout.setStretch(0, 1)
        self.record_button.setVisible(isinstance(self.method, Analysis))
        self.findings_button.hide()
        return header

    def _start(self, earlier: Outcome | None) -> None:
        method, project = self.method, self.session.project
        if unmet_need(project, method.needs):
            return
        self._attempted = project
        self._clear_errors()
        self.task.start(lambda job: compute(method, project, job, earlier), self._finish, self._fail)

    def _finish(self, outcome: Outcome) -> None:
        self.session.set_outcome(self.method.name, outcome)
        self._settle.start()

    def _fail(self, error: InputError) -> None:
        if not self.form.show_error(error):
            action = ("Show the positions", lambda: self.session.page_requested.emit("portfolio", ""))
            cure = proxy_offer(self.session, self, error.problems) or action
            self.notice.say(without_flags(str(error)), "bad", cure if error.problems else None)
        self.scroll_area.verticalScrollBar().setValue(0)

    def _show_crash(self) -> None:
        self.notice.say("This could not be computed, because of a fault in Fractile. Your work is intact.", "bad")

    def _clear_errors(self) -> None:
        self.form.clear_error()
        self.notice.clear()

    def _forget(self) -> None:
        self.task.cancel()
        self._attempted = None
        self._clear_errors()

    def _follow_edit(self) -> None:
        before, project = self._attempted, self.session.project
        if before is not None and self._differs(before, project):
            self._forget()
        self._refresh()
        if self.isVisible():
            self._settle.start(SETTLE_MILLISECONDS)

    def _differs(self, before: Project, after: Project) -> bool:
        keys = (setting.key for group in self.method.groups for setting in group.settings())
        return before.inputs is not after.inputs or any(before.options.get(k) != after.options.get(k) for k in keys)

    def _run_if_due(self) -> None:
        project, latest = self.session.project, self.session.outcome(self.method.name)
        if not self.isVisible() or self.task.running or self.outcome or self._attempted is project:
            return
        if not self.slow or (latest and latest.has_figures_of(project)):
            self._start(latest)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        latest, current = self.session.outcome(self.method.name), self.outcome
        need = unmet_need(self.session.project, self.method.needs)
        if need != self._need or not self.empty_state:
            self._make_empty_state(need)
        idle = not (latest or self.task.running or self.notice.text() or self.form.error_text())
        assert self.empty_state is not None
        self.empty_state.setVisible(bool(need) or (idle and (self.slow or self._attempted is not None)))
        self.form.setVisible(bool(self.form.settings) and not need)
        self.view.setVisible(not need)
        if latest is not self._drawn:
            self._drawn = latest
            self.redraw()
            if latest:
                self.shown.emit(latest)
        self.form.show_choices(current.chosen if current else {})
        stale = bool(latest and not current and not need)
        self._veil.setVisible(stale or (self._veil.isVisible() and self.view.drawing))  # Some cards are still old.
        self.stale_mark.setVisible(stale)
        self.run_button.setEnabled(not need)
        self.export_button.setEnabled(bool(current) and not self.export_task.running)
        self.record_button.setEnabled(bool(current) and not self.session.read_only)

    def _make_empty_state(self, need: Need | None) -> None:
        if self.empty_state:
            discard(self.empty_state)
        self._need = need
        waiting = (
            "Ready to run",
            "Check the settings, then run. You can carry on working meanwhile.",
            ("Run", self.run),
        )
        self.empty_state = need_state(self.session, need) if need else EmptyState(*waiting)
        self._content.insertWidget(self._content.count() - 1, self.empty_state, 4)
