"""Brings the parts of an older file up to today's format as they are read. The file itself is never touched."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from engine.core.codec import encode
from engine.core.findings import UNGRADED
from engine.risk.limits.terms import OPTION

if TYPE_CHECKING:
    from engine.project.project import Project


def run_part(run: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has `warnings`, as text."""
    if "warnings" in run:
        run["findings"] = [encode(UNGRADED(text)) for text in run.pop("warnings")]
    return run


def with_limits_fixed(project: "Project") -> "Project":
    """A limit that lacks its terms, as all those of version 1 do, takes the project's own settings."""
    if not project.options.get(OPTION):
        return project
    from engine.risk.limits.basis import with_terms_fixed  # It loads every model.

    return replace(project, options=with_terms_fixed(project.options, project.inputs.portfolio))


def data_part(described: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has `notes`: text, or for a market its text and the series, which is blank for them all."""
    if "notes" in described:
        names = [series["name"] for series in described.get("series", ())]
        notes = [note if isinstance(note, dict) else {"text": note} for note in described.pop("notes")]
        described["findings"] = [
            encode(UNGRADED(note["text"], [note["series"]] if note.get("series") else names)) for note in notes
        ]
    return described
