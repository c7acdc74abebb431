"""`fractile correlate` and the first page of the Correlation tab."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.catalogue import ANALYSES
from engine.analyses.fitting.charts import heat_maps, scatter_plots
from engine.analyses.fitting.request import Conventions, Fitting, MarginalParts, Pooling, VolatilityParts
from engine.analyses.fitting.series_choice import Pair
from engine.analyses.method import Analysis
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import Block, Column, Document, Section, Table, Text
from engine.documents.formats import display
from engine.models.diagnostics.correlations import Correlations
from engine.models.diagnostics.sampling import Sampling
from engine.risk.desk import Desk

PARTS = (VolatilityParts, MarginalParts, Pooling)
GROUPS = (Sampling, *PARTS, Conventions)
PICKS = ("fit.first", "fit.second")
SHOWN_PAIRS = 15


@dataclass(frozen=True)
class CorrelateRequest:
    fitting: Fitting
    pair: Pair

    @classmethod
    def read(cls, options: Options) -> "CorrelateRequest":
        return cls(Fitting.read(options, *PARTS), Pair.read(options))


def _describe(desk: Desk, request: CorrelateRequest, found: Correlations) -> Document:
    dates = found.residuals.dates
    days = Text(
        f"{len(dates):,} days from {dates[0]} to {dates[-1]}. Raw is the correlation of the changes. Transformed is "
        "that of their normal scores, once each is divided by its volatility and mapped through its marginal."
    )
    sections = [Section("Summary", [Text("One series has nothing to be correlated with.", "headline"), days])]
    findings: list[Finding] = []
    if len(found.names) > 1:
        pair, findings = request.pair.among(desk.market, found)
        sections = [
            Section("Summary", [_headline(found), _pair_in_words(found, pair), _heat_maps(found)]),
            Section(" and ".join(found.names[factor] for factor in pair), [scatter_plots(found, pair), days]),
            Section("Pairs", [_largest_differences(found)]),
        ]
    figures = {
        "factors": list(found.names),
        "first_date": str(dates[0]),
        "last_date": str(dates[-1]),
        "observations": len(dates),
        "raw": found.raw.tolist(),
        "transformed": found.transformed.tolist(),
    }
    basis = [request.fitting.facts(pooling=True)]
    return Document("Correlations", sections, (*findings, *found.findings), basis, figures)


def _headline(found: Correlations) -> Text:
    gaps = np.abs(found.transformed - found.raw)[*found.pairs.T]
    first, second = (found.names[factor] for factor in found.pairs[0])
    return Text(
        f"The transform moves a correlation by {gaps.mean():.3f} on average, and by {gaps[0]:.3f} at most "
        f"({first} and {second}).",
        "headline",
    )


def _pair_in_words(found: Correlations, pair: list[int]) -> Text:
    raw, transformed = (
        display(float(matrix[pair[0], pair[1]]), "number", 3) for matrix in (found.raw, found.transformed)
    )
    return Text(
        f"{found.names[pair[0]]} and {found.names[pair[1]]}: {raw} between their changes, and {transformed} between "
        f"their normal scores, over {len(found.scores):,} days."
    )


def _heat_maps(found: Correlations) -> Block:
    difference = found.transformed - found.raw
    limit = max(0.01, float(np.ceil(100 * np.abs(difference).max())) / 100)
    maps = [("Raw", found.raw, 1.0), ("Transformed", found.transformed, 1.0), ("Transformed − raw", difference, limit)]
    return heat_maps(found, maps, PICKS)


def _largest_differences(found: Correlations) -> Table:
    columns = [
        Column("First", "text"),
        Column("Second", "text"),
        Column("Raw", "number", "The correlation of the changes, about a mean of zero.", 3),
        Column("Transformed", "number", "The correlation of the normal scores, which a copula uses.", 3),
        Column("Difference", "number", "Transformed minus raw.", 3),
    ]
    rows = [
        (found.names[i], found.names[j], raw := found.raw[i, j], now := found.transformed[i, j], now - raw)
        for i, j in found.pairs[:SHOWN_PAIRS]
    ]
    return Table("The pairs that differ most", columns, rows, key="pairs", picks=PICKS)


def _run(desk: Desk, request: CorrelateRequest, job: Job) -> Correlations:
    return request.fitting.correlations(desk.market, job)


ANALYSIS = Analysis(
    "correlate",
    "Correlations",
    ANALYSES["correlate"],
    (Pair, *GROUPS),
    ("market",),
    CorrelateRequest,
    CorrelateRequest.read,
    _run,
    _describe,
)
