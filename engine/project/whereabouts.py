"""Where a project's source files are, once its folder has been copied or moved."""

import os
from dataclasses import dataclass, replace
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath

from engine.files.source import Source
from engine.project.store import StoredData, StoredInputs


def folder_of(project: str | Path) -> Path:
    return Path(os.path.abspath(project)).parent  # noqa: PTH100 - a link is where the user sees it.


@dataclass(frozen=True)
class Whereabouts:
    project: Path
    saved_in: str | None  # Its folder then, as that system writes it. Version 1 does not say.

    def inputs(self, stored: StoredInputs) -> StoredInputs:
        def found(data: StoredData) -> StoredData:
            return replace(data, source=data.source and self.source(data.source))

        return StoredInputs(
            tuple(map(found, stored.markets)),
            stored.remedies,
            found(stored.portfolio),
            *(each and found(each) for each in (stored.ledger, stored.risk_table, stored.as_read)),
        )

    def source(self, source: Source) -> Source:
        """The file that lies to the project as this one did. If there is none, the path stands."""
        here = folder_of(self.project)
        if not source.path or self.saved_in == str(here):
            return source
        path = _pure(source.path)
        steps = _steps(_pure(self.saved_in), path) if self.saved_in else self._guessed_steps(path)
        if steps is None:
            return source
        there = os.path.normpath(here.joinpath(*steps))
        if _is_file(there):
            return replace(source, path=there, left_behind=False)
        return replace(source, left_behind=steps[0] != "..")

    def _guessed_steps(self, path: PurePath) -> tuple[str, ...] | None:
        """The file was beside the project if it has gone, or if a project of this name is still beside it."""
        beside = path.parent / self.project.name
        return (path.name,) if not _is_file(path) or _is_file(beside) else None


def _pure(path: str) -> PurePath:
    return PureWindowsPath(path) if PureWindowsPath(path).drive else PurePosixPath(path)


def _steps(folder: PurePath, path: PurePath) -> tuple[str, ...] | None:
    """None for a file on another drive, or from another system."""
    for climbed, above in enumerate([folder, *folder.parents]):
        if above in path.parents:
            return ("..",) * climbed + path.parts[len(above.parts) :]
    return None


def _is_file(path: str | PurePath) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - pathlib raises where a parent cannot be searched.
