"""One pair: its scatter plots, its correlation through time, and its joint crashes against each copula."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.analyses.columns import DATE_AXIS
from engine.analyses.correlation.correlate import GROUPS, PARTS
from engine.analyses.fitting.charts import scatter_plots
from engine.analyses.fitting.request import Fitting
from engine.analyses.fitting.series_choice import Pair
from engine.analyses.method import Study
from engine.core.arrays import Floats
from engine.core.findings import about
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Marker, Section, Table, Text
from engine.models.dependence.student import copula_dof
from engine.models.diagnostics.correlations import Correlations, rolling_correlation
from engine.models.diagnostics.crashes import expected_days, joint_days
from engine.risk.desk import Desk

SHARES = (0.1, 0.05, 0.025, 0.01)
HEADLINE_SHARE = 0.05


@dataclass(frozen=True)
class Rolling(SettingGroup):
    scope: ClassVar[str] = "correlation"

    window: int = setting(125, "The days behind each rolling correlation.", low=10, high=5000)


def copula_columns(dof: float) -> list[Column]:
    return [
        Column("Gaussian copula", "number", "The days that it predicts, on either side.", 1),
        Column("t copula", "number", f"The days that it predicts, with {dof:.1f} degrees of freedom.", 1),
    ]


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting = Fitting.read(options, *PARTS)
    found = fitting.correlations(desk.market, job.part(0, 0.8))
    pair, findings = Pair.read(options).among(desk.market, found)
    names, scores = [found.names[factor] for factor in pair], found.scores[:, pair]
    if not found.residuals.moving[pair].all():
        blocks: list[Block] = [Text(f"{' or '.join(names)} never moves, so they have no correlation.", "headline")]
        return Document(
            "One pair",
            [Section("Summary", blocks)],
            (*findings, *about(found.findings, [found.names[factor] for factor in pair])),
        )
    rho, dof = float(found.transformed[pair[0], pair[1]]), copula_dof(scores, job.part(0.8, 1))
    crashes = _crashes(names, scores, rho, dof)
    _, seen, _, _, gaussian, student = crashes.rows[SHARES.index(HEADLINE_SHARE)]
    together = f"{names[0]} crashed as {names[1]} soared" if rho < 0 else f"{names[0]} and {names[1]} crashed together"
    blocks = [
        Text(
            f"{together} on {seen} days. A Gaussian copula predicts {gaussian:.0f}, a t copula {student:.0f}.",
            "headline",
        ),
        Text(f"A crash is a day among the most extreme {HEADLINE_SHARE:.0%} of a series, for its volatility."),
        scatter_plots(found, pair),
        crashes,
        _rolling(found, pair, Rolling.read(options).window),
    ]
    figures = {"factors": names, "raw": float(found.raw[pair[0], pair[1]]), "transformed": rho, "dof": dof}
    basis = [fitting.facts(pooling=True)]
    return Document(
        "One pair",
        [Section("Summary", blocks)],
        (*findings, *about(found.findings, [found.names[factor] for factor in pair])),
        basis,
        figures,
    )


def _rolling(found: Correlations, pair: list[int], window: int) -> Block:
    dates = found.residuals.dates[window - 1 :]
    if len(dates) < 2:
        return Text(f"There are too few days for a rolling window of {window:,}. Shorten it.", "caution")
    curves = [
        Curve(name, dates, rolling_correlation(values[:, pair], window), "line", colour)
        for name, values, colour in (
            ("Raw", found.residuals.changes, "data"),
            ("Transformed", found.scores, "filtered"),
        )
    ]
    return Chart(
        f"Correlation over the last {window:,} days",
        DATE_AXIS,
        Axis("Correlation", limits=(-1, 1)),
        curves,
        [Marker("All days", float(found.transformed[pair[0], pair[1]]), vertical=False)],
    )


def _crashes(names: list[str], scores: Floats, rho: float, dof: float) -> Table:
    sides = ("fell, {} rose", "rose, {} fell") if rho < 0 else ("and {} fell", "and {} rose")
    columns = [
        Column("Tail", "percent", "The share of each series' days that count as extreme.", 1),
        *(Column(f"{names[0]} {side.format(names[1])}", "integer", "Days seen.") for side in sides),
        Column("If independent", "number", "The days that chance alone would give.", 1),
        *copula_columns(dof),
    ]
    rows = [
        (
            share,
            *(int(joint_days(scores, share, side)[0, 1]) for side in (-1, 1)),
            *(
                float(expected_days(len(scores), share, np.array(r), d))
                for r, d in ((0, None), (rho, None), (rho, dof))
            ),
        )
        for share in SHARES
    ]
    note = f"Of {len(scores):,} days. The t copula is fitted to this pair alone: {dof:.1f} degrees of freedom."
    return Table("Days on which both were extreme", columns, rows, note)


PAIR = Study(
    "pair",
    "One pair",
    "How do two series move together: day by day, through time and in a crash?",
    (Pair, Rolling, *GROUPS),
    ("market",),
    _document,
)
