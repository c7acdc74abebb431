"""Venkataraman's comparison of the normal with a mixture of normals, by violations on both sides."""

from dataclasses import asdict

import numpy as np

from engine.analyses.backtest.review import backtest_facts, span
from engine.analyses.method import Study
from engine.backtest.papers import ViolationStudy, ViolationTerms, violation_study
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import counted, percent
from engine.documents.document import Axis, Block, Cell, Chart, Column, Curve, Document, Marker, Section, Table, Text
from engine.risk.desk import Desk

_AVERAGE = Column("Average size", "percent", "The whole move on a day of violation, as a share of the position.", 3)
_EXPECTED = Column("Expected size", "percent", "The average size times the rate of violations.", 4)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    study = violation_study(desk, ViolationTerms.read(options), job)
    models, first = study.request.models.model, study.first
    normal, mixture = np.mean([[v.count for v in pair] for pair in study.singles.values()], axis=0)
    expected = 2 * first.share * first.days
    blocks: list[Block] = [
        Text(
            f"A series has {normal:,.1f} violations on average under the normal and {mixture:,.1f} under the mixture, "
            f"where {expected:,.1f} would be expected.",
            "headline",
        ),
        Text(
            f"A violation is a move beyond the {percent(first.confidence)} VaR in either direction, so a sound model "
            f"has them on {percent(2 * first.share)} of days. There are {span(first)}."
        ),
        _singles(study),
    ]
    more = [Section("Random portfolios", [_portfolios(study), _chart(study, expected)])] if study.portfolios else []
    figures = {
        "days": first.days,
        "results": [
            {"factor": factor, "model": model, **asdict(found)}
            for factor, pair in study.singles.items()
            for model, found in zip(models, pair, strict=True)
        ],
        "portfolios": [dict(zip(models, map(asdict, pair), strict=True)) for pair in study.portfolios],
    }
    sections = [Section("Summary", blocks), *more]
    return Document("Two-sided violations", sections, study.findings, backtest_facts(study.request), figures)


def _singles(study: ViolationStudy) -> Table:
    columns = [
        Column("Series", "text"),
        Column("Model", "text"),
        Column("Violations", "integer"),
        Column("Kupiec", "number", "The likelihood ratio. Above 3.841, the count is rejected at 5%.", 3),
        Column("p-value", "number", "From the chi-square distribution, as in the paper.", 3),
        _AVERAGE,
        _EXPECTED,
    ]
    rows = [
        (factor, model, v.count, v.kupiec, v.p_value, v.average_size, v.expected_size)
        for factor, pair in study.singles.items()
        for model, v in zip(study.request.models.model, pair, strict=True)
    ]
    return Table("Violations of each series", columns, rows)


def _portfolios(study: ViolationStudy) -> Table:
    rows: list[list[Cell]] = []
    for model, found in zip(study.request.models.model, zip(*study.portfolios, strict=True), strict=True):
        figures = np.array([(v.count, v.rate, v.average_size, v.expected_size) for v in found], float)
        rows.append([model, "mean", *figures.mean(axis=0).tolist()])
        if len(found) > 1:
            rows.append([model, "standard deviation", *figures.std(axis=0, ddof=1).tolist()])
    columns = [Column("Model", "text"), Column("Figure", "text"), Column("Violations", decimals=1)]
    title = f"Violations of {counted(len(study.portfolios), 'portfolio')}"
    return Table(title, [*columns, Column("Rate", "percent"), _AVERAGE, _EXPECTED], rows)


def _chart(study: ViolationStudy, expected: float) -> Chart:
    counts = np.array(sorted([v.count for v in pair] for pair in study.portfolios), float)
    places = np.arange(1, len(counts) + 1)
    curves = [Curve(m, places, own, "points", m) for m, own in zip(study.request.models.model, counts.T, strict=True)]
    limits = 0.95 * min(expected, counts.min()), 1.05 * max(expected, counts.max())
    axes = Axis("Portfolio, in order of the normal's count", "integer"), Axis("Violations", "integer", limits=limits)
    return Chart("Violations of each portfolio", *axes, curves, [Marker("Expected", expected, vertical=False)])


VIOLATIONS = Study(
    "violations",
    "Two-sided violations",
    "Venkataraman's test: does a mixture of normals have fewer violations than the normal?",
    (ViolationTerms,),
    ("market",),
    _document,
    slow=True,
)
