"""What each of Hull and White's steps does to this book's VaR."""

from dataclasses import replace
from itertools import pairwise

from engine.analyses.basis import book_facts, model_facts, setting_facts
from engine.analyses.columns import money_column
from engine.analyses.correlation.correlate import PARTS
from engine.analyses.fitting.request import Fitting
from engine.analyses.method import Study
from engine.analyses.official import official_name, official_run, terms_of
from engine.analyses.simulation.summary import ES_HELP, VAR_HELP
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import counted, money, percent
from engine.documents.document import Block, Cell, Column, Document, Section, Table, Text
from engine.models.model import Model
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.run import run_findings, run_model

STEPS = {
    "Raw changes": "Normal changes, with the plain volatilities and correlations of the window",
    "Today's volatility": "Each series at the volatility that is forecast for tomorrow",
    "Fat tails": "Each series with its fitted marginal, still linked by the raw correlations",
    "Transformed correlations": "Linked by the correlations of the normal scores: Hull and White's model",
}


def step_models(whole: Model) -> list[Model]:
    """Each differs from the last in one thing."""
    raw = replace(whole, correlation="raw")
    plain = Model()
    normal = replace(raw, marginal=plain.marginal, estimator=plain.estimator, pooled=plain.pooled)
    return [replace(normal, volatility="constant", seasons=plain.seasons), normal, raw, whole]


def _document(desk: Desk, options: Options, job: Job) -> Document:
    official = official_run(desk, options, job.part(0, 0.2))
    book, request, models = official.book, official.request, step_models(Fitting.read(options, *PARTS).model)
    # A wanted precision would give each step a count of its own, and they must share their random numbers.
    request = replace(request, simulation=replace(request.simulation, precision=None))
    quiet = replace(job, progress=lambda fraction, stage, interim=None: job.progress(fraction, stage))
    runs = [run_model(book, model, request, quiet.part(0.2, 1).step(i, len(models))) for i, model in enumerate(models)]
    var, base = [run.estimates[0].var for run in runs], book.base
    changes = [None, *(after / before - 1 if before > 0 else None for before, after in pairwise(var))]
    rows: list[list[Cell]] = [
        [name, run.estimates[0].var, change, run.estimates[0].es, meaning]
        for (name, meaning), run, change in zip(STEPS.items(), runs, changes, strict=True)
    ]
    columns = [
        Column("Step", "text"),
        money_column("VaR", base, VAR_HELP),
        Column("Change", "percent", "In the VaR, from the step before.", 1),
        money_column("ES", base, ES_HELP),
        Column("What it assumes", "text"),
    ]
    same = official.run.model == models[-1]
    quoted = f"{official_name(desk)} is {money(official.estimate.var, base)}, by {terms_of(request)}"
    level, horizon = percent(request.simulation.confidence[0]), counted(request.simulation.horizon, "day")
    note = f"At {level} over {horizon}, fitted to the latest {models[-1].window:,} days, with the same random numbers."
    blocks: list[Block] = [
        Text(
            f"Hull and White's steps take this book's VaR from {money(var[0], base)} to {money(var[-1], base)}.",
            "headline",
        ),
        Text(f"{quoted}: the last step." if same else f"{quoted}. These are other models, to show each step's effect."),
        Table("The VaR after each step", columns, rows, note, key="var-steps"),
    ]
    figures = {
        "base": base,
        "window": models[-1].window,
        "official": {"model": official.run.model.name, "var": official.estimate.var},
        "steps": [{"step": row[0], "var": row[1], "change": row[2], "es": row[3]} for row in rows],
    }
    basis = [
        book_facts(book, request.valuation),
        setting_facts("Simulation", request.simulation),
        model_facts(models[-1]),
    ]
    findings = run_findings(desk, request, book, runs[-1:], job.part(1, 1))
    return Document("Effect on the VaR", [Section("Summary", blocks)], findings, basis, figures)


VAR_STEPS = Study(
    "var-steps",
    "Effect on the VaR",
    "What do today's volatility, fat tails and transformed correlations each do to this book's VaR?",
    (*PARTS, Valuation),
    ("market", "portfolio"),
    _document,
)
