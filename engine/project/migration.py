"""Brings the parts of an older file up to today's format as they are read. The file itself is never touched."""

from typing import Any

from engine.core.codec import encode
from engine.core.findings import UNGRADED


def run_part(run: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has `warnings`, as text."""
    if "warnings" in run:
        run["findings"] = [encode(UNGRADED(text)) for text in run.pop("warnings")]
    return run


def data_part(described: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has `notes`: text, or for a market its text and the series, which is blank for them all."""
    if "notes" in described:
        names = [series["name"] for series in described.get("series", ())]
        notes = [note if isinstance(note, dict) else {"text": note} for note in described.pop("notes")]
        described["findings"] = [
            encode(UNGRADED(note["text"], [note["series"]] if note.get("series") else names)) for note in notes
        ]
    return described
