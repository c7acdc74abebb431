"""Venkataraman's figure 1 on the open data."""

from dataclasses import dataclass
from typing import ClassVar

from engine.analyses.columns import change_format
from engine.analyses.fitting.request import Conventions, Fitting, Parts
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Study
from engine.core.findings import about
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import counted
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Section, Table, Text
from engine.documents.rows import ColumnRows
from engine.models.diagnostics.parameter_paths import parameter_paths
from engine.models.diagnostics.sampling import Sampling
from engine.models.marginals.registry import BAYES_SETTINGS
from engine.risk.desk import Desk


@dataclass(frozen=True)
class Roll(SettingGroup):
    scope: ClassVar[str] = "fit"

    window: int = setting(250, "Daily changes in each fit.", low=50, high=5000)


class BayesParts(Parts):
    names = BAYES_SETTINGS


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting, window = (
        Fitting.read(options, BayesParts, volatility="constant", estimator="bayes"),
        Roll.read(options).window,
    )
    samples = fitting.samples(desk.market, job.part(0, 0.2))
    series, findings = Shown.read(options).among(desk.market, samples.moving)
    paths = parameter_paths(series, window, fitting.model, job.part(0.2, 1))
    unit = change_format(series.kind)
    deviations = {"Wild normal": paths.wild, "Whole window": paths.overall, "Calm normal": paths.calm}
    colours = ("mixture-copula", "data", "filtered")
    curves = [Curve(name, paths.dates, y, "line", c) for (name, y), c in zip(deviations.items(), colours, strict=True)]
    days = Axis("Last day of the window", "date")
    weight = Curve("p", paths.dates, paths.p, "line", "mixture-bayes")
    columns = [Column("Date", "date"), Column("p"), *(Column(name, unit) for name in deviations)]
    blocks: list[Block] = [
        Text(
            f"Over the last {window:,} days, {paths.p[-1]:.0%} of the days of {series.name} were calm, and the rest "
            f"{paths.wild[-1] / paths.calm[-1]:.1f} times as volatile.",
            "headline",
        ),
        Text(
            f"The quasi-Bayesian mixture is fitted afresh every {counted(paths.step, 'day')}. Where the two normals "
            "are alike, p is barely determined and may jump without moving the VaR."
        ),
        Chart(f"{series.name}: daily standard deviations", days, Axis("Standard deviation", unit), curves),
        Chart(f"{series.name}: the weight of the calm normal", days, Axis("p", limits=(0, 1)), [weight]),
        Table("Parameter paths", columns, ColumnRows(paths.dates, paths.p, *deviations.values()), bulk=True),
    ]
    findings += [*paths.findings, *about(samples.findings, [series.name])]
    return Document("Parameter paths", [Section("Summary", blocks)], findings, [fitting.facts()])


PARAMETER_PATHS = Study(
    "parameter-paths",
    "Parameter paths",
    "How has the mixture of calm and wild days changed through time?",
    (Shown, Roll, Sampling, BayesParts, Conventions),
    ("market",),
    _document,
)
