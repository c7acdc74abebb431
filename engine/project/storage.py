"""A project as the parts of a .fractile file. Data is named by its hash, so whatever shares it stores it once."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from engine.core.codec import decode, encode
from engine.core.errors import InputError
from engine.core.wording import listed
from engine.project import migration
from engine.project.archive import Archive, Damaged, json_bytes, read_archive, refusal, write_archive
from engine.project.project import Project, RecordedRun, sources_of
from engine.project.record.journal import read_record, with_own_store
from engine.project.store import Store, StoredInputs, reading
from engine.project.stored_inputs import inputs_in, put_inputs
from engine.project.whereabouts import Whereabouts, folder_of

SUFFIX = ".fractile"
ROOT = "project.json"
SAVED_IN = "folder"


class Altered(InputError):
    """A project whose parts no longer match their hashes."""


@dataclass(frozen=True)
class StoredRecord:
    entries: int = 0
    head: str | None = None


def save_project(project: Project, path: str | Path) -> None:
    record = with_own_store(project.record)
    parts = record.parts()
    closed = next((entry.day.inputs for entry in reversed(record.entries) if entry.day), None)
    names = [f"runs/{number}.json" for number in range(1, len(project.runs) + 1)]
    root: dict[str, Any] = {"runs": names, "record": StoredRecord(len(record.entries), record.head)}
    stored, data = None, []
    owners: list[Project | RecordedRun] = [*project.runs, project]
    if any(source.path for owner in owners for _, source in sources_of(owner.inputs)):
        root[SAVED_IN] = str(folder_of(path))
    for name, owner in zip([*names, ROOT], owners, strict=True):
        stored = put_inputs(record.store, owner.inputs, closed or stored)
        content = {field.name: getattr(owner, field.name) for field in fields(owner)}
        parts[name] = json_bytes(encode({**content, "inputs": stored, **(root if owner is project else {})}))
        data += stored.parts
    write_archive(parts | record.store.needed(data), path)


def load_project(path: str | Path) -> Project:
    archive = read_archive(path)
    project, altered = (Project(), archive.altered) if archive.altered else contents_of(archive, path)
    if altered:
        raise Altered(
            f"{path} was changed outside Fractile after it was saved: {listed(altered)} does not match its "
            "hash. Its figures cannot be relied on. Use another copy of it. Verifying it (`fractile verify`) "
            "shows which runs are affected."
        )
    return project


def contents_of(archive: Archive, path: str | Path) -> tuple[Project, tuple[str, ...]]:
    """What the parts say, and those of them that do not match the manifest or the record's chain."""
    store = Store(archive.parts)
    try:
        with reading(ROOT):
            root = store.json(ROOT)
            names, stored = root.pop("runs"), decode(StoredRecord, root.pop("record", {}))
            if len(set(names)) < len(names):
                raise Damaged("it lists a run twice")
            moved = Whereabouts(Path(path), root.pop(SAVED_IN, None))
            runs = tuple(_run(store, moved, name) for name in names)
            record = read_record(store, stored.entries)
            project = migration.with_limits_fixed(_with_inputs(store, moved, Project, root, runs=runs, record=record))
            unlisted = {name for name in archive.parts if name.startswith("record/")} - record.parts().keys()
            return project, tuple(sorted({*archive.altered, *record.broken_links(stored.head), *unlisted}))
    except Damaged as fault:
        raise refusal(path, fault) from None


def _run(store: Store, moved: Whereabouts, name: str) -> RecordedRun:
    with reading(name):
        return _with_inputs(store, moved, RecordedRun, migration.run_part(store.json(name)))


def _with_inputs(store: Store, moved: Whereabouts, kind: Any, data: dict[str, Any], **ready: object) -> Any:
    inputs = inputs_in(store, moved.inputs(decode(StoredInputs, data.pop("inputs"))))
    return decode(kind, data, inputs=inputs, **ready)
