"""What the studies of one model's run have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.analyses.basis import book_facts, model_facts, setting_facts
from engine.core.arrays import Floats
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import counted, percent
from engine.documents.document import Block, Document, Section, Text
from engine.portfolio.valuation import Valuation
from engine.risk.attribution.main_run import MainRun, main_run
from engine.risk.desk import Desk
from engine.risk.methods import ANALYTIC_METHODS
from engine.risk.presets import ModelSet, overridden
from engine.risk.request import RiskRequest, Simulation

RUN_GROUPS = (ModelSet, Simulation, Valuation)

SCENARIOS_DIFFER = Code("scenarios-differ", "note", "The scenarios on show are not exactly those behind the figure.")


def request_of(options: Options) -> RiskRequest:
    """Without the limits, so that a change to them leaves a study current."""
    return RiskRequest(Valuation.read(options), ModelSet.read(options), Simulation.read(options))


def simulated_run(desk: Desk, options: Options, job: Job) -> MainRun:
    """The run of the first chosen model that has scenarios, or else of the normal one."""
    request = request_of(options)
    models = [model for model in request.models.models if model.method not in ANALYTIC_METHODS]
    if models:
        return main_run(desk, request, job, models[0])
    main = main_run(desk, request, job, overridden("normal", {}))
    stand_in = SCENARIOS_DIFFER("An analytic model has no scenarios, so those of the normal model are used here.")
    return MainRun(main.book, request, main.run, (stand_in, *main.findings))


def terms(main: MainRun) -> Text:
    horizon = counted(main.request.simulation.horizon, "day")
    words = f"This is the {main.run.model.name} model at {percent(main.estimate.confidence)} over {horizon}."
    if (first := main.request.models.models[0]) != main.run.model:
        words += f" It stands in for {first.name}, which has no scenarios, so its VaR is not the one reported."
    return Text(words, "note")


def run_document(
    title: str,
    main: MainRun,
    blocks: Sequence[Block],
    figures: Mapping[str, Any],
    findings: Sequence[Finding] = (),
    more: Sequence[Section] = (),
) -> Document:
    book, request, estimate = main.book, main.request, main.estimate
    basis = [
        book_facts(book, request.valuation),
        setting_facts("Simulation", request.simulation),
        model_facts(main.run.model),
    ]
    run = {"model": main.run.model.name, "confidence": estimate.confidence, "var": estimate.var, "es": estimate.es}
    return Document(title, [Section("Summary", blocks), *more], (*main.findings, *findings), basis, {**run, **figures})


def part_figures(names: Sequence[str], amounts: Floats) -> Any:
    return [{"name": name, "var": var, "es": es} for name, (var, es) in zip(names, amounts.tolist(), strict=True)]
