"""The recorded runs: record a set, read one again, or write them as an audit pack."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal

from engine.analyses.catalogue import analysis
from engine.core.errors import InputError
from engine.core.job import Job
from engine.project.audit.pack import run_report
from engine.project.listing import KINDS, runs_table
from engine.project.project import Project
from engine.project.runs import record_run
from engine.project.verification import Subject
from gui.audit.page import AuditPage, menu_button
from gui.outcome import Outcome, compute
from gui.session import Session
from gui.widgets.basics import button
from gui.widgets.empty import EmptyState, unmet_need
from gui.widgets.table import TableCard

FULL_SET = ("var", "fit", "stress", "backtest", "validate")
RECORD_HELP = "Record risk, model fit, stress and the backtest, with the settings on their own tabs"
PACK_HELP = "An audit pack holds the daily record, and the selected runs or else the latest of each kind."


class RunsPage(AuditPage):
    title = "Recorded runs"
    summary = "Each run keeps its own data, positions and settings, so it can be recomputed with no other file."
    verify_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.record_button = button("Record a full set", self.record_set, help=RECORD_HELP)
        self.pack_button = menu_button("Audit pack", self.write_pack)
        self.verify_button = button("Verify", self.verify_wanted.emit, "primary", help="Recompute every run")
        for each in (self.record_button, self.export_button, self.pack_button, self.verify_button):
            self.buttons.addWidget(each)
        self.table = TableCard()
        self.table.view.setSelectionBehavior(self.table.view.SelectionBehavior.SelectRows)
        self.table.row_clicked.connect(self._pick)
        self.empty_state = EmptyState(
            "No runs are recorded yet",
            "Record a full set here, or press Record run beside any result that you want to keep.",
            ("Record a full set", self.record_set),
        )
        self.content.insertWidget(1, self.table)
        self.content.insertWidget(self.content.count() - 1, self.empty_state, 4)
        self.records_changed()

    def records_changed(self) -> None:
        note = f"Click a run to recompute its report. {PACK_HELP}"
        self.table.show_block(replace(runs_table(self.runs[::-1], "Runs, the latest first"), note=note))
        self.forget()

    def refresh(self) -> None:
        super().refresh()
        idle = not self.task.running
        self.table.setVisible(bool(self.runs))
        self.empty_state.setVisible(not self.runs and idle)
        self.verify_button.setVisible(bool(self.runs))
        self.export_button.setVisible(bool(self.report))
        self.pack_button.setEnabled(
            bool(self.runs or self.session.project.record.days) and not self.export_task.running
        )
        for each in (self.record_button, *self.empty_state.buttons):
            each.setEnabled(idle and not self.session.read_only)

    def run(self) -> None:
        """Recomputes the selected run, or else the latest."""
        if not self.runs:
            self.session.message.emit("No runs are recorded yet.")
            return
        subject, run_id = Subject("", self.session.project), (self._selected() or [self.runs[-1].id])[-1]
        self.start(lambda job: run_report(subject, run_id, job))

    def export(self, suffix: str = ".xlsx") -> None:
        """The run in sight, or else the audit pack."""
        if self.report or not self.runs:
            super().export(suffix)
        elif not self.export_task.running:
            self.write_pack(suffix)

    def record(self) -> None:
        if not self.task.running:
            self.record_set()

    def record_set(self) -> None:
        project = self.session.project
        names = [name for name in FULL_SET if not unmet_need(project, analysis(name).needs)]
        if not names:
            cure = ("Import files…", lambda: self.session.import_requested.emit(""))
            self.notice.say("There is nothing to run yet. Import market data and positions first.", "caution", cure)
            return
        current = {name: self.session.outcome(name) for name in names if not self.session.is_stale(name)}

        def work(job: Job) -> dict[str, Outcome | InputError]:
            outcomes: dict[str, Outcome | InputError] = {}
            for index, name in enumerate(names):
                try:
                    outcomes[name] = current.get(name) or compute(analysis(name), project, job.step(index, len(names)))
                except InputError as error:
                    outcomes[name] = error
            return outcomes

        self.forget()
        self.task.start(work, lambda outcomes: self._record(project, outcomes))

    def packed_runs(self) -> Sequence[str]:
        return ids if len(ids := self._selected()) > 1 else ()

    def _selected(self) -> list[str]:
        rows = {self.table.model.source_row(index.row()) for index in self.table.view.selectedIndexes()}
        return [self.runs[-1 - row].id for row in sorted(rows, reverse=True)]

    def _pick(self, row: int) -> None:
        if len(self._selected()) < 2:
            subject, run = Subject("", self.session.project), self.runs[-1 - row]
            self.start(lambda job: run_report(subject, run.id, job))

    def _record(self, computed_from: Project, outcomes: dict[str, Outcome | InputError]) -> None:
        """The runs hold the inputs that they were computed from, whatever has been edited since."""
        project = replace(computed_from, runs=self.runs)
        refusals = []
        for name, outcome in outcomes.items():
            if isinstance(outcome, InputError):
                refusals.append(f"{KINDS[name]} was not recorded. {outcome}")
            else:
                project = record_run(project, analysis(name), outcome.request, outcome.document)
        if project.runs != self.runs:
            self.session.edit("Record runs", replace(self.session.project, runs=project.runs))
        self.notice.say("\n".join(refusals), "bad")
