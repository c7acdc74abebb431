"""The left and right tails of all series on one chart."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.analyses.fitting.columns import DAYS, SERIES
from engine.analyses.fitting.request import Conventions, Fitting, VolatilityParts
from engine.analyses.method import Study
from engine.core.arrays import Floats
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, parse_confidence, setting
from engine.core.wording import percent
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Marker, Section, Table, Text
from engine.models.diagnostics.sampling import SERIES_LEFT_OUT, Sampling
from engine.models.marginals.normal import normal_tail_mean
from engine.risk.desk import Desk
from engine.risk.measures import Sample, check_count, tail_share

MOST_BARS = 30


@dataclass(frozen=True)
class Depth(SettingGroup):
    scope: ClassVar[str] = "fit"

    confidence: float = setting(0.99, "Where each tail begins.", parse=parse_confidence)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting, confidence = Fitting.read(options, VolatilityParts), Depth.read(options).confidence
    samples, share = fitting.samples(desk.market, job), tail_share(confidence)
    check_count(max(len(series.dates) for series in samples.moving), confidence, "fit.confidence")
    usable = [series for series in samples.moving if (len(series.dates) + 1) * share >= 1]
    short = [
        SERIES_LEFT_OUT(f"{s.name} has too few days for this tail, and is left out.", [s.name])
        for s in samples.moving
        if s not in usable
    ]
    sides = [(Sample(series.values), Sample(-series.values)) for series in usable]
    starts = np.array([[side.var(confidence) for side in pair] for pair in sides])
    means = np.array([[side.es(confidence) for side in pair] for pair in sides])
    names = [series.name for series in usable]
    widest, side = np.unravel_index(means.argmax(), means.shape)
    normal = normal_tail_mean(share)
    columns = [
        SERIES,
        DAYS,
        *(Column(f"{t} begin at", "number", "The quantile, in standard deviations.", 2) for t in ("Falls", "Rises")),
        *(Column(f"Mean {t}", "number", "In that tail, in standard deviations.", 2) for t in ("fall", "rise")),
        Column("Fall over rise", "number", "Above 1, the left tail is the longer.", 2),
    ]
    rows = [
        (s.name, len(s.dates), *start, *mean, mean[0] / mean[1] if mean[1] > 0 else None)
        for s, start, mean in zip(usable, starts, means, strict=True)
    ]
    blocks: list[Block] = [
        Text(
            f"The longest tail is the {('falls', 'rises')[side]} of {names[widest]}: its largest {percent(share)} "
            f"average {means.max():.1f} standard deviations, where a normal's average {normal:.1f}.",
            "headline",
        ),
        Text(f"Falls outweigh rises in {int((means[:, 0] > means[:, 1]).sum())} of {len(names)} series."),
        _chart(f"The mean of the largest {percent(share)} of falls and of rises", names, means, normal),
        Table("Each tail, in standard deviations", columns, rows),
    ]
    findings = (*short, *samples.findings)
    return Document("Left and right tails", [Section("Summary", blocks)], findings, [fitting.facts(marginal=False)])


def _chart(title: str, names: list[str], means: Floats, normal: float) -> Chart:
    if len(names) <= MOST_BARS:
        bars = [
            Curve(label, np.array(names), sizes, "bars", colour)
            for label, sizes, colour in zip(("Falls", "Rises"), means.T, ("mixture-copula", "filtered"), strict=True)
        ]
        return Chart(
            title, Axis("Series", "text"), Axis("Standard deviations"), bars, [Marker("Normal", normal, False)]
        )
    ends = np.array([min(normal, means.min()), means.max()])
    curves = [
        Curve("Series", means[:, 0], means[:, 1], "points", "filtered"),
        Curve("Equal tails", ends, ends, "dashed", "data"),
        Curve("normal", np.array([normal]), np.array([normal]), "crosses"),
    ]
    return Chart(title, Axis("Mean fall, in standard deviations"), Axis("Mean rise"), curves)


TAILS = Study(
    "tails",
    "Left and right tails",
    "Which series have the longest tails, and on which side?",
    (Depth, Sampling, VolatilityParts, Conventions),
    ("market",),
    _document,
)
