"""Moves the limits that a change of model left behind, after showing what that does to their use."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from engine.analyses.official import official_run
from engine.analyses.simulation.limits import LIMIT_COLUMNS, status
from engine.core.job import Job
from engine.documents.document import Column, Document, Section, Table, Text
from engine.project.adopting import move_limits
from engine.project.project import Project
from engine.project.record.limit_terms import with_limits_moved
from engine.risk.limits.terms import Limits
from engine.risk.limits.usage import check_limits
from gui.record.dialog import RecordDialog, text_box
from gui.session import Session

WHAT_STAYS = (
    "From the next close on. Each keeps its amount, confidence and horizon, and closed days stay as they are. "
    "The figures are for the positions now held."
)


class MoveLimitsDialog(RecordDialog):
    SIZE = (860, 420)

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent, "Move the limits", "Move the limits")
        self.reason = text_box("Reason", "Why the limits move. It is kept, with the date and the old terms.")
        self.add_field("Reason", self.reason)
        self.reason.textChanged.connect(self.enable)

    def begin(self) -> None:
        self.task.start(partial(_effect, self.session.project), self.view.show_document, self.show_error)
        self.reason.setFocus()

    def enable(self) -> None:
        self.confirm_button.setEnabled(bool(self.reason.text().strip()) and not self.task.running)

    def confirm(self) -> None:
        self.enter(
            lambda: move_limits(self.session.project, self.reason.text(), self.by),
            "The limits are measured by the official model from the next close on.",
        )


def _effect(project: Project, job: Job) -> Document:
    official = project.official or {}
    desk = replace(project.desk(job.cache), official=official)
    main = official_run(desk, project.options, job.part(0, 0.4))
    before, after = (
        check_limits(desk, replace(main, request=replace(main.request, limits=Limits.read(options))), job.part(0.4, 1))
        for options in (official, with_limits_moved(project, official))
    )
    columns = [
        *LIMIT_COLUMNS[:2],
        Column("Limit", "money"),
        Column("Measured by", "text"),
        Column("Used now", "percent", decimals=1),
        Column("Used after", "percent", decimals=1),
        Column("Status after", "text"),
    ]
    now = {(str(use.limit), use.name, use.horizon): use for use in reversed(before)}
    pairs = [(old, new) for new in after if (old := now.get((str(new.limit), new.name, new.horizon)))]
    rows = [
        (new.name, new.limit.book or "All", new.limit.amount, old.model, old.utilisation, new.utilisation, status(new))
        for old, new in pairs
        if old.limit != new.limit
    ]
    headline = Text(f"Measure these limits by {main.run.model.name}, the official model.", "headline")
    return Document("Move the limits", [Section("", [headline, Text(WHAT_STAYS), Table("Limits", columns, rows)])])
