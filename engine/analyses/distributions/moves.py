"""How far the changes are from normal: counts of large moves, and sample statistics with Jarque and Bera's test."""

import numpy as np

from engine.analyses.columns import EXCESS_KURTOSIS, SKEWNESS
from engine.analyses.fitting.columns import BEYOND, DAYS, P_VALUE_HELP, SERIES
from engine.analyses.fitting.request import Conventions, Fitting, VolatilityParts
from engine.analyses.method import Study
from engine.core.job import Job
from engine.core.moments import skewness_and_kurtosis
from engine.core.settings import Options
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Section, Table, Text
from engine.models.diagnostics.fits import SIGMAS, exceedances, predicted_exceedances
from engine.models.diagnostics.sampling import Sampling
from engine.models.diagnostics.statistics import jarque_bera
from engine.models.marginals.normal import Normal
from engine.risk.desk import Desk


def _large_moves(desk: Desk, options: Options, job: Job) -> Document:
    fitting = Fitting.read(options, VolatilityParts)
    both = {"constant": Fitting.read(options, volatility="constant"), fitting.model.volatility: fitting}
    normal = predicted_exceedances(Normal())
    tables, averages = list[Block](), {}
    for index, (volatility, own) in enumerate(both.items()):
        samples = own.samples(desk.market, job.step(index, len(both)))
        figures = [(*exceedances(s.uncapped), skewness_and_kurtosis(s.values)[1] - 3) for s in samples.moving]
        averages[volatility] = np.mean(figures, axis=0)
        rows = [("Normal curve", *normal, 0.0), ("Average", *averages[volatility])]
        rows += [(series.name, *row) for series, row in zip(samples.moving, figures, strict=True)]
        tables.append(Table(f"In units of {volatility} volatility", [SERIES, *BEYOND, EXCESS_KURTOSIS], rows))
    curves = [Curve(f"{name} volatility", SIGMAS[a[:-1] > 0], a[:-1][a[:-1] > 0]) for name, a in averages.items()]
    chart = Chart(
        "The share of moves beyond each size, on average over the series",
        Axis("Size, in standard deviations"),
        Axis("Share of days", "percent", log=True),
        [*curves, Curve("normal", SIGMAS[:4], normal[:4], "dashed")],
    )
    times = averages[fitting.model.volatility][2] / normal[2]
    headline = Text(f"Moves beyond 3 standard deviations come {times:.1f} times as often as a normal says.", "headline")
    sections = [Section("Summary", [headline, chart]), Section("Series by series", tables)]
    shares = {"exceedances": {name: average[:-1].tolist() for name, average in averages.items()}}
    return Document("Large moves", sections, samples.findings, [fitting.facts(marginal=False)], shares)


def _sample_statistics(desk: Desk, options: Options, job: Job) -> Document:
    fitting = Fitting.read(options, volatility="constant")
    samples = fitting.samples(desk.market, job)
    columns = [
        SERIES,
        DAYS,
        *(Column(title, "number", "Of the daily changes.", 5) for title in ("Mean", "Median", "Lowest", "Highest")),
        Column("Deviation", "number", "The standard deviation of the daily changes, about their mean.", 5),
        SKEWNESS,
        Column("Kurtosis", "number", "3 for a normal curve; above it, the tails are fatter.", 2),
        Column("Jarque–Bera", "number", "How far skewness and kurtosis are from normal. Over 5.99, it is rejected.", 1),
        Column("p-value", "percent", P_VALUE_HELP, 1),
    ]
    rows, rejected = [], 0
    for series in samples.moving:
        x, shape = series.changes, skewness_and_kurtosis(series.changes)
        test = jarque_bera(len(x), *shape)
        rejected += (test.p_value or 0.0) < 0.05
        spread = x.mean(), float(np.median(x)), x.min(), x.max(), x.std(ddof=1)
        rows.append((series.name, len(x), *spread, *shape, test.statistic, test.p_value))
    blocks: list[Block] = [
        Text(f"Jarque and Bera's test rejects the normal for {rejected} of {len(rows)} series.", "headline"),
        Table("The daily changes, not divided by volatility", columns, rows),
    ]
    return Document(
        "Sample statistics", [Section("Summary", blocks)], samples.findings, [fitting.facts(marginal=False)]
    )


LARGE_MOVES = Study(
    "large-moves",
    "Large moves",
    "How often does each series move beyond 1 to 6 standard deviations?",
    (Sampling, VolatilityParts, Conventions),
    ("market",),
    _large_moves,
)
SAMPLE_STATISTICS = Study(
    "sample-statistics",
    "Sample statistics",
    "What are the moments of each series, and could it be normal?",
    (Sampling, Conventions),
    ("market",),
    _sample_statistics,
)
