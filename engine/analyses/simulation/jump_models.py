"""The book under every kind of jump, over one day and two weeks, as in Duffie and Pan's Appendix E."""

from dataclasses import replace

import numpy as np

from engine.analyses.basis import book_facts, model_facts
from engine.analyses.columns import PNL_SKEWNESS, money_axis, money_column
from engine.analyses.method import Study
from engine.analyses.simulation.horizon_runs import jump_models, run_horizons, with_models
from engine.analyses.simulation.horizons import BY_ROOT_HELP, AnyHorizon
from engine.analyses.simulation.summary import ES_HELP, VAR_HELP
from engine.core.job import Job
from engine.core.settings import Borrowed, Options, Setting
from engine.core.wording import money, percent
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Section, Table, Text
from engine.documents.formats import rounded
from engine.market.ewma import TRADING_DAYS
from engine.models.jumps.shocks import PAPER_SHARES
from engine.models.jumps.terms import JUMPS
from engine.models.model import Model
from engine.portfolio.book import Book
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import fit_model
from engine.risk.presets import ModelSet, overridden
from engine.risk.request import RiskRequest
from engine.risk.run import RiskResult

DAYS = 10
_TYPED = ("jump_rate", "jump_size", "jump_share")


class JumpSettings(Borrowed):
    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        offered = ModelSet.overrides_of("jump-diffusion", (*_TYPED, "window", "volatility"))
        return tuple(replace(s, expert=s.name not in _TYPED) for s in offered)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    models = jump_models(overridden("jump-diffusion", Model.given(options)))
    request = with_models(RiskRequest.read(options), models)
    day, weeks = run_horizons(desk, request, (1, DAYS), job)
    book, level = day.book, percent(request.simulation.confidence[0])
    plain, *others = (run.estimates[0].var for run in weeks.runs)
    summary: list[Block] = [
        Text(
            f"With jumps, a normal model's {DAYS}-day VaR is {money(min(others), book.base)} to "
            f"{money(max(others), book.base)}; without them, {money(plain, book.base)}.",
            "headline",
        ),
        Text(
            "Jumps that are rarer than the VaR's own odds take variance out of ordinary days, and can lower the "
            "one-day figure. Over a longer horizon they come into view, and the square root of time misses them."
        ),
        _chart(weeks, level),
        _table(day, weeks, level),
    ]
    sections = [Section("Summary", summary), Section("Jumps of each factor", [_laws(book, models[1:3], job)])]
    basis = [book_facts(book, request.valuation), model_facts(models[1])]
    return Document("Jump models", sections, tuple(dict.fromkeys((*day.findings, *weeks.findings))), basis)


def _chart(weeks: RiskResult, level: str) -> Chart:
    names = np.array([run.model.name for run in weeks.runs])
    estimates = [run.estimates[0] for run in weeks.runs]
    return Chart(
        f"Over {DAYS} days, at {level}",
        Axis("Jumps", "text"),
        money_axis("Loss", weeks.book.base),
        [
            Curve("VaR by √time", names, np.array([run.square_root[0].var for run in weeks.runs]), "bars", "data"),
            Curve("VaR", names, np.array([e.var for e in estimates]), "bars", "caution"),
            Curve("ES", names, np.array([e.es for e in estimates]), "bars", "bad"),
        ],
    )


def _table(day: RiskResult, weeks: RiskResult, level: str) -> Table:
    rows = []
    for horizon, result in ((1, day), (DAYS, weeks)):
        for run in result.runs:
            assert run.simulated
            sample, estimate = run.simulated.sample, run.estimates[0]
            by_root = run.square_root[0].var if run.square_root else None
            moments = sample.deviation, rounded(sample.skewness), rounded(sample.excess_kurtosis)
            rows.append((run.model.name, horizon, estimate.var, by_root, estimate.es, *moments))
    columns = [
        Column("Jumps", "text"),
        Column("Days", "integer"),
        money_column("VaR", day.book.base, VAR_HELP),
        Column("VaR by √time", "money", BY_ROOT_HELP),
        Column("ES", "money", ES_HELP),
        Column("Standard deviation", "money"),
        PNL_SKEWNESS,
        Column("Excess kurtosis", "number", "0 for a normal curve.", 2),
    ]
    note = " ".join(f"{name}: {JUMPS[name][0].lower()}{JUMPS[name][1:]}." for name in PAPER_SHARES)
    return Table(f"The book's P&L, with VaR and ES at {level}", columns, rows, note)


def _laws(book: Book, models: list[Model], job: Job) -> Table:
    history, columns, cells = book.history, [Column("Factor", "text")], []
    for model in models:
        fitted = fit_model(history, model, job.part(1, 1))
        shocks, kind = fitted.shocks, model.jumps.capitalize()
        values = [
            shocks.rates * TRADING_DAYS,
            shocks.sizes * fitted.filtered.deviations[-1],
            shocks.rates * shocks.sizes**2,
        ]
        cells += [np.where(fitted.moving, value, np.nan) for value in values]
        columns += [
            Column(f"{kind}: a year", "number", "The mean number of jumps in a year.", 1),
            Column(
                f"{kind}: size",
                "number" if "absolute" in history.kinds else "percent",
                "The standard deviation of a jump.",
            ),
            Column(f"{kind}: share", "percent", "Of the factor's variance.", 0),
        ]
    return Table("Jumps as the jump-diffusion model uses them", columns, list(zip(history.names, *cells, strict=True)))


JUMP_MODELS = Study(
    "jump-models",
    "Under jumps",
    "What do rare jumps, alone or all at once, do to the book's VaR?",
    (JumpSettings, AnyHorizon, Valuation),
    ("market", "portfolio"),
    _document,
    slow=True,
    other_var="The figures here come from normal changes with and without jumps, so that only the jumps differ.",
)
