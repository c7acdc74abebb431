"""VaR by horizon: simulated paths beside the square root of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import ClassVar

import numpy as np

from engine.analyses.basis import book_facts, model_facts, setting_facts
from engine.analyses.columns import WHO, money_axis, money_column
from engine.analyses.method import Study
from engine.analyses.simulation.charts import var_band
from engine.analyses.simulation.horizon_runs import WanderingSize, run_horizons
from engine.analyses.simulation.summary import ES_HELP, INTERVAL_HELP, VAR_HELP
from engine.core.findings import SEVERITIES, Finding
from engine.core.job import Job
from engine.core.settings import Borrowed, Options, Setting, SettingGroup, setting
from engine.core.wording import counted, money, percent
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Section, Table, Text
from engine.market.ewma import TRADING_DAYS
from engine.portfolio.valuation import Valuation
from engine.risk.along_paths import GROWING_WITH_THE_HORIZON
from engine.risk.checks.positions import VEGA_LEFT_OUT
from engine.risk.desk import Desk
from engine.risk.presets import ModelSet
from engine.risk.request import RiskRequest, Simulation
from engine.risk.run import ModelRun, RiskResult

BY_ROOT_HELP = "The one-day VaR times the square root of the horizon."


class AnyHorizon(Borrowed):
    """The settings of a run, for studies that choose the horizons themselves."""

    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        return tuple(setting for setting in Simulation.settings() if setting.name not in ("horizon", "scaling"))


@dataclass(frozen=True)
class Horizons(SettingGroup):
    scope: ClassVar[str] = "horizons"

    horizons: tuple[int, ...] = setting((1, 2, 5, 10, 20, 60), "The horizons, in trading days.", low=1, high=250)
    size_volatility: float | None = setting(
        None,
        "The standard deviation of a day's change in the size of the book, such as 20%.",
        low=0,
        high=0.5,
        blank="a fixed book",
    )
    size_correlation: float = setting(
        0.0, "The correlation of those changes with the asset's returns.", low=-1, high=1, expert=True
    )
    asset_volatility: float = setting(
        0.15, "The asset's yearly volatility, for that correlation to act on.", low=0, high=3, expert=True
    )


def _document(desk: Desk, options: Options, job: Job) -> Document:
    request, terms = RiskRequest.read(options), Horizons.read(options)
    horizons = sorted(set(terms.horizons))
    results = run_horizons(desk, request, horizons, job)
    book, confidence = results[0].book, request.simulation.confidence[0]
    shown = min(range(len(horizons)), key=lambda index: abs(horizons[index] - 10))
    summary: list[Block] = [
        *_headline(horizons[shown], results[shown].runs[0], book.base),
        _chart(horizons, results, confidence),
        _table(horizons, results),
    ]
    if terms.size_volatility:
        size = WanderingSize(terms.size_volatility * TRADING_DAYS**0.5, terms.size_correlation, terms.asset_volatility)
        summary.append(_sizes(horizons, results, size))
    basis = [
        book_facts(book, request.valuation),
        setting_facts("Simulation", request.simulation, [setting.name for setting in AnyHorizon.settings()]),
        setting_facts("Horizons", terms),
        *map(model_facts, request.models.models),
    ]
    return Document("VaR by horizon", [Section("Summary", summary)], _findings(results, shown), basis)


def _findings(results: Sequence[RiskResult], shown: int) -> tuple[Finding, ...]:
    """Vega is left out at every horizon, and said once: for the headline's, unless another's is graver."""
    findings = [
        finding
        for result in (results[shown], *results)
        for finding in result.findings
        if result is results[-1] or finding.code not in GROWING_WITH_THE_HORIZON
    ]
    vegas = [finding for finding in findings if finding.code == VEGA_LEFT_OUT.name]
    kept = min(vegas, key=lambda finding: SEVERITIES.index(finding.severity), default=None)
    return tuple(dict.fromkeys(finding for finding in findings if finding is kept or finding not in vegas))


def _headline(horizon: int, run: ModelRun, base: str | None) -> list[Text]:
    estimate = run.estimates[0]
    opening = f"Over {counted(horizon, 'day')}, the {percent(estimate.confidence)} VaR is {money(estimate.var, base)}"
    if not run.square_root:
        why = f"{run.model.name} has no paths, so it scales one day by the square root of time."
        return [Text(f"{opening}.", "headline"), *[Text(why)] * (horizon > 1)]
    return [
        Text(f"{opening}; the square root of time says {money(run.square_root[0].var, base)}.", "headline"),
        Text(
            f"This is the {run.model.name} model. Paths differ from the rule because volatility moves along them, "
            "fat tails average out, and options age and curve."
        ),
    ]


def _chart(horizons: Sequence[int], results: Sequence[RiskResult], confidence: float) -> Chart:
    days, curves = np.array(horizons), []
    for runs in zip(*(result.runs for result in results), strict=True):
        name, estimates = runs[0].model.name, [run.estimates[0] for run in runs]
        if any(run.square_root for run in runs):
            values = np.array([e.var for e in estimates])
            curves.append(Curve(f"{name}, by paths", days, values, "line", name, var_band(estimates)))
        by_root = np.array([(run.square_root or run.estimates)[0].var for run in runs])
        curves.append(Curve(f"{name}, by √time", days, by_root, "dashed", name))
    y = money_axis("VaR", results[0].book.base)
    return Chart(f"VaR at {percent(confidence)}", Axis("Horizon in trading days", "integer"), y, curves)


def _table(horizons: Sequence[int], results: Sequence[RiskResult]) -> Table:
    rows = []
    for runs in zip(*(result.runs for result in results), strict=True):
        for level, (horizon, run) in product(range(len(runs[0].estimates)), zip(horizons, runs, strict=True)):
            own, root = run.estimates[level], (run.square_root or run.estimates)[level]
            ratio, interval = own.var / root.var if root.var > 0 else None, own.interval or (None, None)
            label = run.model.name, percent(own.confidence), horizon
            rows.append((*label, own.var, *interval, root.var, ratio, own.es, root.es))
    base = results[0].book.base
    columns = [
        *WHO,
        Column("Days", "integer"),
        money_column("VaR", base, VAR_HELP),
        Column("Interval low", "money", INTERVAL_HELP),
        Column("Interval high", "money", INTERVAL_HELP),
        Column("VaR by √time", "money", BY_ROOT_HELP),
        Column("Ratio", "number", "Above 1, the square root of time understates the VaR.", 3),
        money_column("ES", base, ES_HELP),
        Column("ES by √time", "money", "The one-day ES times the square root of the horizon."),
    ]
    return Table("By horizon", columns, rows)


def _sizes(horizons: Sequence[int], results: Sequence[RiskResult], size: WanderingSize) -> Table:
    rows = []
    for horizon, result in zip(horizons, results, strict=True):
        var, years = result.runs[0].estimates[0].var, horizon / TRADING_DAYS
        paper, exact = size.paper_factor(years), size.deviation_factor(years)
        rows.append((horizon, var, paper, var * paper, exact, var * exact))
    columns = [
        Column("Days", "integer"),
        money_column("VaR, fixed book", results[0].book.base, VAR_HELP),
        Column("Paper's factor", "number", "The q of Duffie and Pan's §3.8.", 3),
        Column("VaR times q", "money"),
        Column("Factor on σ", "number", "The exact growth in the standard deviation of P&L.", 3),
        Column("VaR times that", "money"),
    ]
    note = (
        "The paper's q grows much faster than the standard deviation from which it is derived. Both are rough guides "
        "for a linear book over a few days, and neither is a quantile."
    )
    return Table(f"If the size of the book wanders, under {results[0].runs[0].model.name}", columns, rows, note)


HORIZONS = Study(
    "horizons",
    "By horizon",
    "How does VaR grow with the horizon, and how wrong is the square root of time?",
    (Horizons, ModelSet, AnyHorizon, Valuation),
    ("market", "portfolio"),
    _document,
    slow=True,
)
