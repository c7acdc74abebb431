"""Hill's plot, with a threshold to drag, and Huisman's small-sample estimate."""

from dataclasses import replace

import numpy as np

from engine.analyses.fitting.columns import DAYS, SERIES
from engine.analyses.fitting.request import Conventions, Fitting, Parts
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Study
from engine.core.findings import about
from engine.core.job import Job
from engine.core.settings import Options, Setting
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Marker, Section, Table, Text
from engine.models.diagnostics.sampling import Sampling, Series
from engine.models.marginals.hill import (
    FEWEST_IN_TAIL,
    dof_of,
    hill_gamma,
    huisman_gamma,
    index_by_threshold,
    tail_count,
)
from engine.models.marginals.student import FEWEST_DOF
from engine.risk.desk import Desk

LOWEST_THRESHOLD = 1.0
HIGHEST_CHARTED = 15.0


class Threshold(Parts):
    names = ("hill_threshold",)

    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        return tuple(replace(setting, expert=False) for setting in super().settings())


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting = Fitting.read(options, Threshold, volatility="constant", marginal="student-t", estimator="hill")
    samples, threshold = fitting.samples(desk.market, job), fitting.model.hill_threshold
    shown, findings = Shown.read(options).among(desk.market, samples.moving)
    rows = {series.name: _row(series, threshold) for series in samples.moving}
    _, _, count, hill, huisman = rows[shown.name]
    tail = f"{count:,} moves beyond {threshold:.3g} standard deviations"
    headline = f"{shown.name} has a tail index of {hill:.2f}, from its {tail}." if hill else f"Too few: {tail}."
    columns = [
        SERIES,
        DAYS,
        Column("Moves in the tail", "integer", "Those beyond the threshold, on either side."),
        Column("Hill", "number", f"The tail index. Blank with under {FEWEST_IN_TAIL} moves in the tail.", 2),
        Column("Huisman", "number", "Hill's estimate with its bias removed. It needs no threshold.", 2),
    ]
    note = f"A run holds the degrees of freedom at {FEWEST_DOF} or more. It has its own threshold."
    blocks: list[Block] = [
        Text(headline, "headline"),
        Text(
            "The tail index is the degrees of freedom of the student-t model: the lower, the fatter the tails. Drag "
            "the threshold to where the curve is level. As in that model, volatility is constant."
        ),
        _plot(shown, threshold, huisman),
        Table("All series", columns, list(rows.values()), note, picks=("fit.show",)),
    ]
    figures = {"factor": shown.name, "threshold": threshold, "tail": count, "hill": hill, "huisman": huisman}
    return Document(
        "Tail index",
        [Section("Summary", blocks)],
        (*findings, *about(samples.findings, [shown.name])),
        [fitting.facts()],
        figures,
    )


def _row(series: Series, threshold: float) -> tuple[str, int, int, float | None, float | None]:
    z = series.values
    hill, huisman = (None if gamma is None else dof_of(gamma) for gamma in (hill_gamma(z, threshold), huisman_gamma(z)))
    return series.name, len(z), tail_count(z, threshold), hill, huisman


def _plot(series: Series, threshold: float, huisman: float | None) -> Chart:
    thresholds, counts, indices = index_by_threshold(series.values, min(threshold, LOWEST_THRESHOLD))
    reach = 1.96 * indices / np.sqrt(counts)
    curve = Curve(
        "Hill, with its 95% band", thresholds, indices, "line", "student-t", (indices - reach, indices + reach)
    )
    markers = [Marker("Threshold", threshold, colour="caution", moves="fit.hill_threshold")]
    markers += [Marker("Huisman", huisman, vertical=False)] if huisman else []
    top = min(HIGHEST_CHARTED, 1.3 * max(float(indices.max(initial=1)), huisman or 0))
    axes = Axis("Threshold, in standard deviations from the mean"), Axis("Tail index", limits=(0, top))
    return Chart(f"{series.name}: Hill's plot", *axes, [curve], markers, key="hill")


TAIL_INDEX = Study(
    "tail-index",
    "Tail index",
    "How fast do the tails thin out, and how much does that depend on where they begin?",
    (Shown, Threshold, Sampling, Conventions),
    ("market",),
    _document,
)
