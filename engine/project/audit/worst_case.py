"""A pack's worst case under stress, which covers the project's library whatever its latest run was asked."""

from collections.abc import Sequence
from dataclasses import replace

from engine.analyses import catalogue
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.wording import counted, makes
from engine.documents.document import Document, Text
from engine.project.project import Project, RecordedRun
from engine.project.running import perform_request
from engine.project.runs import recorded_request
from engine.risk.stress.library import STANDARD, Library
from engine.risk.stress.request import Stress


def worst_case(
    project: Project, reports: Sequence[tuple[RecordedRun, Document]], job: Job
) -> tuple[list[Text], list[Document]]:
    """What the cover says, and the library's own report if the last stress run in the pack lacks any of it."""
    stressed = [(run, report) for run, report in reports if run.analysis == "stress"]
    if not stressed:
        days = [day for day in project.record.days[-1:] if day.details.stress]
        tried = [([(s.pnl, s.scenario) for s in day.details.stress], day.forecast.base, day.date) for day in days]
        return [_sentence(results, base, f"at the close of {when}") for results, base, when in tried], []
    run, report = stressed[-1]
    request, where, more = recorded_request(run)[1], f"on the book of run {run.id}", []
    covered = () if request.leaves_out_library else STANDARD if request.library is None else request.library
    try:
        library = Library().edited(Stress.read(project.options).library).scenarios
        if not {kept.what for kept in library} <= {kept.what for kept in covered}:
            whole = replace(request, stress=replace(request.stress, shock=(), scenario=(), replay=(), detail=None))
            desk = run.inputs.desk(run.comments, job.cache)
            made = perform_request(
                catalogue.analysis("stress"), desk, replace(whole, library=library), job, run.accepted
            )
            more = [replace(made.document, title=f"Stress library {where} (computed for this pack, and not recorded)")]
    except InputError as error:
        return [Text(f"The stress library could not be run {where}. {error}", "caution")], []
    results = {(each["pnl"], each["scenario"]) for part in (report, *more) for each in part.figures["results"]}
    return [_sentence(list(results), report.figures["base"], f"{where}, the library included")], more


def _sentence(results: Sequence[tuple[float, str]], base: str | None, where: str) -> Text:
    pnl, name = min(results)
    return Text(
        f"Worst stress: the book {makes(pnl, base)} under {name}, of {counted(len(results), 'scenario')} {where}."
    )
