"""A prepared close takes its name and its reason last, so that it can be seen first and is not measured twice."""

from dataclasses import fields, replace

from engine.core.errors import InputError
from engine.project.project import Project
from engine.project.record.closing import PreparedClose
from engine.project.record.journal import DailyRecord

UNEXPLAINED = "The reason is yet to be given"  # Prepare an amendment with this.
_STAMP = ("number", "previous", "recorded_at", "by", "reason")


def stamped(prepared: PreparedClose, by: str, reason: str) -> Project:
    """The close as made now by `by`, with `reason` wherever it was unexplained."""
    project, kept = prepared.closed(), prepared.first_entry - 1
    made = project.record
    record = DailyRecord(made.entries[:kept], made.texts[:kept], made.store)
    for entry in made.entries[kept:]:
        if UNEXPLAINED in entry.reason and not reason.strip():
            raise InputError("A closed day changes only with a reason. Give one.")
        content = {each.name: getattr(entry, each.name) for each in fields(entry) if each.name not in _STAMP}
        record = record.added(by, entry.reason.replace(UNEXPLAINED, reason.strip()), **content)
    return replace(project, record=record)
