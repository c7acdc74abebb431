"""Keeps outputs off the files that results are made from."""

import contextlib
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from engine.core.errors import InputError
from engine.core.writing import check_target
from engine.files.source import Source
from engine.project.archive import read_archive
from engine.project.project import Project, sources_of
from engine.project.storage import ROOT, SAVED_IN
from engine.project.whereabouts import Whereabouts


def check_not_a_source(path: str | Path, sources: Iterable[str]) -> None:
    """A project among `sources` stands for every file that it, its runs or its closed days were read from."""
    check_target(path)
    if not Path(path).exists():
        return
    for source in sources:
        if _same_file(path, source):
            raise InputError(f"{path} is one of the inputs, and would be overwritten. Choose another name.")
        if any(_same_file(path, each) for each in _named_in(source)):
            raise InputError(f"{path} would be overwritten, and {Path(source).name} reads it. Choose another name.")


def source_paths(project: Project) -> list[str]:
    every = (project.inputs, *(run.inputs for run in project.runs))
    sources = [source for inputs in every for _, source in sources_of(inputs)]
    for entry in project.record.entries:
        stored = (*entry.day.inputs.markets, entry.day.inputs.portfolio) if entry.day else ()
        sources += filter(None, (entry.source, *(data.source for data in stored)))
    return list(dict.fromkeys(source.path for source in sources if source.path))


def _same_file(first: str | Path, second: str) -> bool:
    """Through links, and in any case where the system ignores it."""
    try:
        return os.path.samefile(first, second)  # noqa: PTH121
    except (OSError, ValueError):
        return False


def _named_in(path: str) -> set[str]:
    """Without opening the project, since one that was altered can still be verified and reported on."""
    found: set[str] = set()
    with contextlib.suppress(InputError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        parts = read_archive(path).parts
        whereabouts = Whereabouts(Path(path), json.loads(parts[ROOT]).get(SAVED_IN))
        for name in [ROOT, *(name for name in parts if name.startswith(("runs/", "record/")))]:
            for named in set(_paths(json.loads(parts[name]))) - found:
                found |= {named, whereabouts.source(Source(named, "")).path}
    return found


def _paths(value: Any) -> Iterator[str]:
    if isinstance(value, dict) and "sha256" in value and isinstance(value.get("path"), str):
        yield value["path"]
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _paths(inner)
