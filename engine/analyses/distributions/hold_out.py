"""Hull and White's Exhibits 4 and 5 on the open data."""

import numpy as np

from engine.analyses.fitting.columns import BUCKETS, P_VALUE_HELP, SERIES, parameter_columns
from engine.analyses.fitting.request import Conventions, Fitting, MarginalParts, VolatilityParts
from engine.analyses.method import Study
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import (
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    Curve,
    Document,
    Section,
    SideBySide,
    Table,
    Text,
)
from engine.models.diagnostics.hold_out import HoldOut, Splitting, hold_out, predicted_buckets
from engine.models.diagnostics.sampling import Sampling
from engine.models.diagnostics.statistics import ChiSquare
from engine.models.marginals.normal import Normal
from engine.risk.desk import Desk

LEVEL = 0.05
CHI_HELP = "How far the later days' counts in the four buckets are from those predicted. Over 7.8, it is rejected."


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting = Fitting.read(options, VolatilityParts, MarginalParts)
    samples = fitting.samples(desk.market, job.part(0, 0.3))
    halves, findings = Splitting.read(options).halves(samples.moving)
    found = hold_out(halves, fitting.model, job.part(0.3, 1))
    totals = {"pooled": found.total(found.pooled), "separate": found.total(), "normal": found.total(Normal())}
    passed = sum(not _rejected(one.against(found.pooled)) for one in found.each)
    summary: list[Block] = [
        Text(
            f"The pooled {found.pooled.name} fit passes on the later days of {passed} of {len(found.each)} series.",
            "headline",
        ),
        Text(
            f"The normal passes on {sum(not _rejected(one.against(Normal())) for one in found.each)}. Each fit sees "
            "only the days up to the split. The test counts the later moves in four buckets, at a level of 5%."
        ),
        SideBySide([_totals(totals), _chart(found)]),
    ]
    sections = [Section("Summary", summary), Section("Series by series", [_fits(found), _buckets(found)])]
    figures = {name: {"statistic": test.statistic, "p_value": test.p_value} for name, test in totals.items()}
    return Document(
        "Hold-out test", sections, (*findings, *found.findings, *samples.findings), [fitting.facts()], figures
    )


def _rejected(test: ChiSquare) -> bool:
    return (test.p_value or 0.0) < LEVEL


def _totals(totals: dict[str, ChiSquare]) -> Table:
    titles = {"pooled": "One pooled fit", "separate": "A fit for each", "normal": "Normal"}
    columns = [
        Column("Model", "text"),
        Column("χ²", "number", "Summed over the series.", 2),
        Column("Freedom", "integer", "Three degrees of freedom for each series."),
        Column("p-value", "percent", P_VALUE_HELP, 1),
        Column("Verdict", "text"),
    ]
    rows = [
        (titles[name], t.statistic, t.freedom, t.p_value, "rejected" if _rejected(t) else "not rejected")
        for name, t in totals.items()
    ]
    note = "As in the paper, the sum treats the series as independent. Correlated ones are rejected too often."
    return Table("All series together", columns, rows, note)


def _chart(found: HoldOut) -> Chart:
    counts, names = np.sum([one.counts for one in found.each], axis=0), np.array(BUCKETS)
    models = {f"{found.pooled.name}, pooled": found.pooled, "normal": Normal()}
    curves = [
        Curve(name, names, counts / counts.sum() / np.maximum(predicted_buckets(marginal), 1e-12) - 1, "bars")
        for name, marginal in models.items()
    ]
    return Chart(
        "Later moves, against those predicted", Axis("Size of move", "text"), Axis("Excess", "percent"), curves
    )


def _fits(found: HoldOut) -> Table:
    names = list(found.pooled.parameters)
    columns = [
        SERIES,
        Column("Split", "date", "The last day fitted."),
        *parameter_columns(names),
        *(Column(f"χ², {title}", "number", CHI_HELP, 2) for title in ("own fit", "pooled", "normal")),
    ]
    rows: list[tuple[Cell, ...]] = [
        (
            one.halves.name,
            one.halves.split,
            *map(one.marginal.parameters.get, names),
            *(one.against(marginal).statistic for marginal in (one.marginal, found.pooled, Normal())),
        )
        for one in found.each
    ]
    pooled = ("All series pooled", None, *found.pooled.parameters.values(), None, None, None)
    return Table("Fitted on the earlier days, tested on the later", columns, [pooled, *rows])


def _buckets(found: HoldOut) -> Table:
    columns = [SERIES, Column("Later days", "integer"), *(Column(name, "percent", decimals=2) for name in BUCKETS)]
    predicted: list[tuple[Cell, ...]] = [
        (f"Predicted: {name}", None, *predicted_buckets(marginal))
        for name, marginal in (("pooled fit", found.pooled), ("normal", Normal()))
    ]
    actual: list[tuple[Cell, ...]] = [
        (one.halves.name, len(one.halves.later), *(one.counts / one.counts.sum())) for one in found.each
    ]
    return Table("Actual against predicted buckets", columns, [*predicted, *actual])


HOLD_OUT = Study(
    "hold-out",
    "Hold-out test",
    "Does a marginal fitted on earlier days predict the sizes of later moves?",
    (Splitting, Sampling, VolatilityParts, MarginalParts, Conventions),
    ("market",),
    _document,
)
