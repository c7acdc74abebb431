"""Where imported data came from, and how it was read."""

from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import Generic, TypeVar

from engine.core.settings import Options

Content = TypeVar("Content")


@dataclass(frozen=True)
class Source:
    path: str  # Blank for what was pasted or is built in, which cannot be read again.
    sha256: str
    decisions: Options = field(default_factory=dict)  # Enough to read the next version of the file the same way.
    title: str = ""
    left_behind: bool = field(default=False, compare=False)  # It was in the project's folder, until the project moved.

    @property
    def name(self) -> str:
        # A Windows path splits on both kinds of slash, so a project shows the same names on every system.
        return self.title or PureWindowsPath(self.path).name


@dataclass(frozen=True)
class Imported(Generic[Content]):
    source: Source
    content: Content
