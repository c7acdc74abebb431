"""The one VaR that a project stands by, and what a report says when it quotes another."""

from collections import ChainMap
from dataclasses import replace

from engine.analyses.method import Method, Study
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import counted, money, percent
from engine.documents.document import Document, Text
from engine.portfolio.valuation import Valuation
from engine.risk.attribution.main_run import MainRun, remembered
from engine.risk.desk import Desk
from engine.risk.prepare import open_book
from engine.risk.presets import ModelSet
from engine.risk.request import RiskRequest, Simulation
from engine.risk.run import run_model

DAILY = ("valuation.as_of", "valuation.nav")  # These belong to a day, and to no set-up.
OF_A_RUN = {"model.model", "simulation.confidence"}


def official_request(desk: Desk, options: Options) -> RiskRequest:
    """Before the first close, the project's own settings are the official ones."""
    if desk.official is None:
        return _request(options)
    request = _request(ChainMap({key: options.get(key, "") for key in DAILY}, desk.official))  # type: ignore[arg-type]
    held = set(desk.portfolio.ids)
    exclude = tuple(name for name in request.valuation.exclude if name in held)
    return replace(request, valuation=replace(request.valuation, exclude=exclude))


def official_run(desk: Desk, options: Options, job: Job) -> MainRun:
    """Without its checks, whose findings belong to its own report."""
    request = official_request(desk, options)
    model, book = request.models.models[0], open_book(desk, request.valuation, job.part(0, 0.05))
    # Its VaR so far must not be shown as the study's.
    quiet = replace(job, progress=lambda fraction, stage, interim=None: job.progress(fraction, "The official VaR"))
    return MainRun(book, request, remembered(desk, request, model, job, lambda: run_model(book, model, request, quiet)))


def official_name(desk: Desk) -> str:
    return "The VaR with your settings" if desk.official is None else "The official VaR"


def terms_of(request: RiskRequest) -> str:
    level, horizon = percent(request.simulation.confidence[0]), counted(request.simulation.horizon, "day")
    return f"{request.models.models[0].name} at {level} over {horizon}"


def beside_official(document: Document, method: Method, desk: Desk, options: Options, job: Job) -> Document:
    """With a sentence after its opening ones, if the VaR that it quotes is not the official one."""
    if isinstance(method, Study) and method.other_var:
        words = f"{_quoted(desk, options, job)} {method.other_var}"
    elif desk.official is not None and _is_explored(method, desk, options):
        official = terms_of(official_request(desk, options))
        words = f"Other settings are being tried, so this is not the official VaR, which is {official}."
    else:
        return document
    summary, *others = document.sections
    place = next((at for at, block in enumerate(summary.blocks) if not isinstance(block, Text)), len(summary.blocks))
    blocks = [*summary.blocks[:place], Text(words), *summary.blocks[place:]]
    return replace(document, sections=[replace(summary, blocks=blocks), *others])


def _quoted(desk: Desk, options: Options, job: Job) -> str:
    try:
        main = official_run(desk, options, job)
    except InputError:
        return f"{official_name(desk)} cannot be computed, and is not the one on show."
    return f"{official_name(desk)} is {money(main.estimate.var, main.book.base)}, by {terms_of(main.request)}."


def _is_explored(method: Method, desk: Desk, options: Options) -> bool:
    if not {setting.key for group in method.groups for setting in group.settings()} >= OF_A_RUN:
        return False
    own, official = (
        (r.valuation, r.models.models[0], replace(r.simulation, confidence=r.simulation.confidence[:1]))
        for r in (_request(options), official_request(desk, options))
    )
    return own != official


def _request(options: Options) -> RiskRequest:
    return RiskRequest(Valuation.read(options), ModelSet.read(options), Simulation.read(options))
