"""The one way to run an analysis or a study. The command line, the window, Python and `verify` all come here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.analyses.basis import input_blocks
from engine.analyses.method import Analysis, Method, Study
from engine.core.findings import Acceptance, Finding, settled
from engine.core.fits import noting_fits, stored_fits
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import Document
from engine.risk.desk import Desk


@dataclass(frozen=True, eq=False)
class Performed:
    document: Document
    request: Any = None  # An analysis's request and result; None for a study.
    result: Any = None
    sources: Sequence[str] = ()  # The files and projects that it was ordered from.


def perform(
    method: Method,
    desk: Desk,
    options: Options,
    job: Job,
    accepted: Sequence[Acceptance] = (),
    more: Sequence[Finding] = (),
    result: Any = None,
) -> Performed:
    """`more` are findings from before the run. An analysis's `result`, if it is known, is just described again."""
    for group in method.groups:
        group.given(options)  # Refuses a bad setting before any long work.
    if isinstance(method, Study):
        own = job.part(0, 0.8) if method.other_var else job
        done = Performed(_finished(method.document(desk, options, own), desk, accepted, more))
    else:
        done = perform_request(method, desk, method.request(options), job, accepted, more, result)
    if "portfolio" not in method.needs:
        return done
    from engine.analyses.official import beside_official  # It loads every model, which a fit has no use for.

    return replace(done, document=beside_official(done.document, method, desk, options, job.part(0.8, 1)))


def perform_request(
    analysis: Analysis[Any, Any],
    desk: Desk,
    request: Any,
    job: Job,
    accepted: Sequence[Acceptance] = (),
    more: Sequence[Finding] = (),
    result: Any = None,
) -> Performed:
    with noting_fits() as made:
        if result is None:
            result = analysis.run(desk, request, job)
        document = analysis.describe(desk, request, result)
    return Performed(_finished(replace(document, fits=stored_fits(made)), desk, accepted, more), request, result)


def _finished(document: Document, desk: Desk, accepted: Sequence[Acceptance], more: Sequence[Finding]) -> Document:
    return replace(document, findings=settled((*more, *document.findings), accepted), inputs=input_blocks(desk))
