"""Every series' large moves (Duffie and Pan, Appendix F), its fitted jumps, and Appendix A's mixture."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from scipy.special import ndtr, ndtri

from engine.analyses.columns import SKEWNESS
from engine.analyses.fitting.columns import DAYS, SERIES
from engine.analyses.fitting.request import Conventions, Fitting
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Study
from engine.analyses.volatility.series_in_view import KURTOSIS_HELP, VOLATILITY_HELP, YEARLY
from engine.core.job import Job
from engine.core.moments import standard_scores
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import counted
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Section, SideBySide, Table, Text
from engine.documents.formats import rounded
from engine.market.ewma import TRADING_DAYS
from engine.models.diagnostics.sampling import Sampling, Series
from engine.models.jumps.fitting import fit_jumps
from engine.models.jumps.law import JumpLaw, mixture_for_kurtosis
from engine.models.marginals.mixture import Mixture
from engine.models.marginals.normal import normal_log_density
from engine.models.term_structure import shape_of
from engine.risk.desk import Desk

APPENDIX_TAIL = 0.004
WILD_WEIGHTS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001, 0.0001)
DAYS_BEYOND_5 = 0.5 / ndtr(-5)  # Under a normal curve, either way.


@dataclass(frozen=True)
class Kurtosis(SettingGroup):
    scope: ClassVar[str] = "jumps"

    kurtosis: float | None = setting(
        None, "The kurtosis for which to find mixtures of two normals.", low=3, high=10_000, blank="the series' own"
    )


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting = Fitting.read(options, volatility="constant")
    samples = fitting.samples(desk.market, job.part(0, 0.3))
    moving, laws = samples.moving, dict[str, JumpLaw]()
    for done, one in enumerate(moving):
        job.progress(0.3 + 0.7 * done / len(moving), "Fitting jumps")
        laws[one.name] = job.cache.get("jump laws", one, partial(fit_jumps, one.changes[:, None]), keep=1000)
    series, findings = Shown.read(options).among(desk.market, moving)
    law, large = laws[series.name], int((np.abs(standard_scores(series.changes)) > 5).sum())
    kurtosis = Kurtosis.read(options).kurtosis or shape_of(series.changes, 1, APPENDIX_TAIL).kurtosis
    summary: list[Block] = [
        Text(
            f"{series.name} moved over 5 standard deviations on {counted(large, 'day')} of {len(series.dates):,}.",
            "headline",
        ),
        Text(
            f"A normal curve expects one such day in {DAYS_BEYOND_5 / TRADING_DAYS:,.0f} years. The best "
            f"jump-diffusion has {law.rate * TRADING_DAYS:.3g} jumps a year, which carry {law.share:.0%} of the "
            "variance. Volatility is taken as constant here, so a wild spell counts as many small jumps."
        ),
        SideBySide([_densities(series, law), _mixtures(kurtosis)]),
    ]
    sections = [Section("Summary", summary), Section("All series", [_statistics(moving), _laws(moving, laws)])]
    return Document("Jumps", sections, (*findings, *samples.findings), [fitting.facts(marginal=False)])


def _densities(series: Series, law: JumpLaw) -> Chart:
    reach = float(np.clip(np.abs(series.values).max(), 4, 12))
    counts, edges = np.histogram(series.values, 60, (-reach, reach))
    density, seen = counts / len(series.values) / (edges[1] - edges[0]), counts > 0
    z = np.linspace(-reach, reach, 241)
    return Chart(
        f"Daily changes of {series.name}",
        Axis("Standard deviations"),
        Axis("Density", log=True, limits=(float(density[seen].min()) / 10, 2 * float(density.max()))),
        [
            Curve("Data", (edges[:-1] + edges[1:])[seen] / 2, density[seen], "points", "data"),
            Curve("jump-diffusion", z, np.exp(law.log_density(z))),
            Curve("normal", z, np.exp(normal_log_density(z)), "dashed"),
        ],
    )


def _mixtures(kurtosis: float) -> Block:
    rows = []
    for weight in WILD_WEIGHTS:
        if found := mixture_for_kurtosis(kurtosis, weight):
            critical = Mixture(1 - weight, found[1], found[0]).from_normal(ndtri(np.array([0.99, 0.999])))
            rows.append((weight, *found, *critical))
    if not rows:
        return Text(f"No mixture of two normals with a mean of zero has a kurtosis of {kurtosis:.2f}.", "note")
    columns = [
        Column("Wild days", "percent", "The weight p of the wild normal."),
        Column("Wild σ", "number", "Its standard deviation, α.", 3),
        Column("Calm σ", "number", "The other's, β.", 3),
        Column("99% point", "number", "2.326 for a normal curve.", 3),
        Column("99.9% point", "number", "3.090 for a normal curve.", 3),
    ]
    note = "All have a variance of 1 and the same kurtosis, which therefore does not settle the VaR."
    return Table(f"Two normals with a kurtosis of {kurtosis:.2f}", columns, rows, note)


def _yearly(every: Sequence[Series], title: str, help: str) -> Column:
    if any(series.kind == "absolute" for series in every):
        return Column(title, "number", f"{help} A decimal, or in the series' own units if its changes are absolute.")
    return Column(title, "percent", help)


def _statistics(every: Sequence[Series]) -> Table:
    rows = []
    for series in every:
        s, z = shape_of(series.changes, 1, APPENDIX_TAIL), standard_scores(series.changes)
        counts = (int(beyond.sum()) for beyond in (z < -10, z < -5, z > 5, z > 10))
        rows.append((series.name, len(z), s.volatility, rounded(s.skewness), s.kurtosis, *counts, s.low, s.high))
    columns = [
        SERIES,
        DAYS,
        _yearly(every, "Volatility", VOLATILITY_HELP),
        SKEWNESS,
        Column("Kurtosis", "number", KURTOSIS_HELP, 1),
        *(Column(title, "integer", "The number of such days.") for title in ("< −10σ", "< −5σ", "> 5σ", "> 10σ")),
        *(
            Column(f"{p} point", "number", "In standard deviations: 2.65 for a normal curve.", 2)
            for p in ("0.4%", "99.6%")
        ),
    ]
    return Table("Statistics of daily changes", columns, rows, picks=("fit.show",))


def _laws(every: Sequence[Series], laws: dict[str, JumpLaw]) -> Table:
    rows = []
    for series in every:
        law, deviation = laws[series.name], float(series.residuals.deviations[series.column])
        diffusion = YEARLY * deviation * (1 - law.share) ** 0.5
        rows.append((series.name, law.rate * TRADING_DAYS, law.size * deviation, law.share, diffusion, law.kurtosis))
    columns = [
        SERIES,
        Column("Jumps a year", "number", f"The Poisson intensity, λ. The fit goes no higher than {TRADING_DAYS}.", 1),
        _yearly(every, "Jump size", "The standard deviation of a jump, ν."),
        Column("Share of variance", "percent", "λν²/σ².", 0),
        _yearly(every, "Diffusion", "The yearly volatility between jumps, β."),
        Column("Kurtosis", "number", "Of a day's change under the model.", 1),
    ]
    return Table("Fitted jump-diffusions", columns, rows, picks=("fit.show",))


STUDY = Study(
    "jumps",
    "Jumps",
    "How often does each series jump, and how far?",
    (Shown, Sampling, Kurtosis, Conventions),
    ("market",),
    _document,
)
