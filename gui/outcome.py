"""A computed document together with what it was computed from, so that it can tell when it is out of date."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.analyses.method import Method
from engine.core.choices import noting_choices
from engine.core.job import Job
from engine.documents.document import Document
from engine.project.project import Project
from engine.project.running import perform
from engine.risk.desk import Desk


class _Watched(Mapping[str, str]):
    """Remembers what was read from it, so that a change to anything else leaves a result current."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self._texts = dict(texts)
        self._asked: set[str] = set()
        self._listed = False

    def __getitem__(self, key: str) -> str:
        self._asked.add(key)
        return self._texts[key]

    def __iter__(self) -> Iterator[str]:
        self._listed = True
        return iter(self._texts)

    def __len__(self) -> int:
        self._listed = True
        return len(self._texts)

    def __repr__(self) -> str:
        return repr(dict(self))

    def agrees_with(self, texts: Mapping[str, str]) -> bool:
        if self._listed:
            return self._texts == texts
        return all(self._texts.get(key) == texts.get(key) for key in self._asked)


@dataclass(frozen=True, eq=False)
class Outcome:
    document: Document
    desk: Desk
    project: Project
    request: Any  # An analysis's request and result; None for a study.
    result: Any
    chosen: Mapping[str, str]  # The values that blank settings stood for, and the series in view.
    _options: _Watched
    _comments: _Watched
    _official: _Watched

    def has_figures_of(self, project: Project) -> bool:
        return (
            project.inputs is self.project.inputs
            and self._options.agrees_with(project.options)
            and self._official.agrees_with(project.official or {})
        )

    def is_current(self, project: Project) -> bool:
        return (
            self.has_figures_of(project)
            and self._comments.agrees_with(project.comments)
            and project.accepted == self.project.accepted
        )


def compute(method: Method, project: Project, job: Job, earlier: Outcome | None = None) -> Outcome:
    """Runs `method`. If `earlier` still has the figures, an analysis is just described again."""
    options, comments = _Watched(project.options), _Watched(project.comments)
    desk = project.desk(job.cache)
    known = earlier.result if earlier and earlier.has_figures_of(project) else None
    official = _Watched(project.official or {})
    watched = replace(desk, comments=comments, official=None if project.official is None else official)
    with noting_choices() as chosen:
        done = perform(method, watched, options, job, project.accepted, result=known)
    document = replace(done.document, fits=earlier.document.fits) if earlier and known is not None else done.document
    chosen |= {f"valuation.{key}": str(text) for key in ("base", "as_of") if (text := document.figures.get(key))}
    return Outcome(document, desk, project, done.request, done.result, chosen, options, comments, official)
