"""Records a run with all that it read, and computes a recorded one again."""

import dataclasses
import platform
from dataclasses import replace
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from engine.analyses import catalogue
from engine.analyses.method import Analysis
from engine.core.codec import DecodeError, decode, encode, plain
from engine.core.corrections import EDITION
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import SettingGroup
from engine.core.version import VERSION
from engine.core.wording import listed
from engine.documents.document import Document
from engine.project.project import Project, RecordedRun
from engine.project.running import perform_request

NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "arch", "statsmodels", "QuantLib")


def record_run(project: Project, analysis: Analysis[Any, Any], request: Any, document: Document) -> Project:
    """`document` must come from the project's own inputs and comments."""
    number = 1 + max((int(run.id) for run in project.runs if run.id.isdecimal()), default=0)
    run = RecordedRun(
        id=str(number),
        analysis=analysis.name,
        recorded_at=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        inputs=project.inputs,
        request=encode(request),
        figures=plain(document.figures),
        findings=tuple(document.findings),
        versions=versions(),
        comments=dict(project.comments),
        accepted=project.accepted,
        edition=EDITION,
        fits=document.fits,
    )
    return replace(project, runs=(*project.runs, run))


def versions() -> dict[str, str]:
    found = {"fractile": VERSION, "python": platform.python_version()}
    for library in NUMERICAL_LIBRARIES:
        try:
            found[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            found[library] = f"as bundled with Fractile {VERSION}"
    return {**found, "system": f"{platform.system()} {platform.machine()}"}


def find_run(project: Project, run_id: str) -> RecordedRun:
    for run in project.runs:
        if run.id == run_id:
            return run
    raise InputError(f"The project has no run '{run_id}'. It has {listed((r.id for r in project.runs), 12) or 'none'}.")


def recorded_request(run: RecordedRun) -> tuple[Analysis[Any, Any], Any]:
    if run.analysis not in catalogue.ANALYSES:
        raise InputError(f"Run {run.id} is of a kind, '{run.analysis}', that this release does not know.")
    analysis = catalogue.analysis(run.analysis)
    try:
        request = decode(analysis.request_type, run.request)
    except DecodeError as fault:
        raise InputError(f"The request of run {run.id} cannot be read: {fault}.") from None
    check_bounds(request)
    return analysis, request


def recompute(run: RecordedRun, job: Job) -> Document:
    analysis, request = recorded_request(run)
    desk = run.inputs.desk(run.comments, job.cache)
    try:
        return perform_request(analysis, desk, request, job, run.accepted).document
    except (ArithmeticError, LookupError, ValueError, TypeError, MemoryError) as fault:
        # A file can hold what no reader or form would have let through.
        raise InputError(f"What run {run.id} records cannot be computed ({type(fault).__name__}: {fault}).") from fault


def check_bounds(value: Any) -> None:
    """A request from a file is held to the limits of one that is typed, or it could ask for a run without end."""
    if isinstance(value, SettingGroup):
        for setting in value.settings():
            given = vars(value).get(setting.name, setting.default)
            bounded = setting.low is not None or setting.high is not None or setting.choices is not None
            if bounded and given != setting.default:
                setting.read(setting.text(given))
    if dataclasses.is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
    if isinstance(value, tuple):
        for item in value:
            check_bounds(item)
