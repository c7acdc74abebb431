"""The risk of some positions as a run of them alone would report it, whatever else is held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.core.arrays import Flags
from engine.core.cache import Cache
from engine.core.findings import Finding
from engine.core.job import Job
from engine.portfolio.book import Book
from engine.risk.attribution.groups import part_of
from engine.risk.attribution.main_run import MainRun
from engine.risk.checks.case import Case
from engine.risk.checks.registry import checked
from engine.risk.desk import Desk
from engine.risk.prepare import first_day_used, open_book
from engine.risk.request import RiskRequest
from engine.risk.run import factors_held, run_model

KEPT_FIGURES = 128


@dataclass(frozen=True)
class Standalone:
    var: float
    es: float
    findings: Sequence[Finding] = ()  # Of the model's run.
    doubts: Sequence[Finding] = ()  # About the data and the positions, if asked for: those that are serious here.


def standalone(
    desk: Desk, request: RiskRequest, book: Book, chosen: Flags, job: Job, *, check: bool = False
) -> Standalone:
    """Under the request's first model and confidence, on the date and in the currency of `book`, the desk's own.

    The whole book's scenarios will not do. Its other holdings shape them: through the calendar, pooled fits, the
    rescaling by its own P&L, and the random numbers that each factor gets.
    """
    model, places = request.models.models[0], book.places[chosen]

    def measure() -> Standalone:
        apart = job if chosen.all() else replace(job, cache=Cache())  # Many small books would push the whole one out.
        if (main := run_alone(desk, request, book, chosen, apart)) is None:
            return Standalone(0.0, 0.0)
        own, valuation, run = main.book, main.request.valuation, main.run
        var = run.estimates[0].var
        doubts: Sequence[Finding] = ()
        if check:
            days = range(first_day_used(own.history, [model]), own.history.today + 1)
            case = Case("var", desk, valuation, own, apart.part(1, 1), days, [model], request.simulation.horizon, var)
            doubts = checked(case, *own.findings)
        return Standalone(var, run.estimates[0].es, run.findings, [f for f in doubts if f.severity == "serious"])

    inputs = desk.market.digest, desk.portfolio.digest, desk.risk_table, places.tobytes()
    key = inputs, replace(request.valuation, base=book.base), model, request.simulation, check
    return job.cache.get("standalone", key, measure, keep=KEPT_FIGURES)


def run_alone(desk: Desk, request: RiskRequest, book: Book, chosen: Flags, job: Job) -> MainRun | None:
    """The run behind `standalone`. None if nothing in it moves."""
    if not factors_held(part_of(book, chosen)):
        return None
    if not chosen.all():
        valuation = replace(request.valuation, base=book.base, as_of=book.history.as_of, exclude=())
        request = replace(request, valuation=valuation)
        book = open_book(desk, valuation, job.part(0, 0.1), book.places[chosen].tolist())
    return MainRun(book, request, run_model(book, request.models.models[0], request, job.part(0.1, 1)))
