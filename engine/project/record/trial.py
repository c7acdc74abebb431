"""The day as it would be closed, for a project that has closed none."""

from engine.core.job import Job
from engine.core.wording import money
from engine.project.project import Project
from engine.project.record.closing import Closing, PreparedClose, prepare_close
from engine.project.record.overview import Glance, var_title
from engine.project.record.set_up import official_options
from engine.risk.prepare import open_book
from engine.risk.request import RiskRequest
from engine.risk.run import run_model


def trial_close(project: Project, job: Job) -> PreparedClose:
    """A large book's parts and stress take many times as long as its VaR, which is passed on first, as a Glance."""
    if project.inputs.markets and not project.record.set_ups:
        request = RiskRequest.read(official_options(project.options, project.inputs.portfolio))
        book = open_book(project.inputs.desk(cache=job.cache), request.valuation, job.part(0, 0.1))
        estimate = run_model(book, request.models.models[0], request, job.part(0.1, 0.2)).estimates[0]
        first = Glance(var_title(estimate.confidence, request.simulation.horizon), money(estimate.var, book.base), "")
        job.progress(0.2, "Measuring the books", first)
    return prepare_close(project, Closing(refresh=False), job.part(0.2, 1))
