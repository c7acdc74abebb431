"""The term structures of volatility, kurtosis and the tail quantile: the data's beside two models'."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

import numpy as np
from scipy.special import ndtri

from engine.analyses.columns import SKEWNESS, change_format
from engine.analyses.fitting.request import Conventions, VolatilityParts
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Study
from engine.analyses.volatility.series_in_view import (
    KURTOSIS_HELP,
    VOLATILITY_HELP,
    YEARLY,
    Dates,
    colour_of,
    of_shown,
    sampled,
    size_axis,
)
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, parse_confidence, setting
from engine.core.wording import percent
from engine.documents.document import (
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Document,
    Marker,
    Section,
    SideBySide,
    Table,
    Text,
)
from engine.documents.formats import rounded
from engine.models.diagnostics.sampling import Series
from engine.models.jumps.fitting import fit_jumps
from engine.models.term_structure import FEWEST_PERIODS, PATHS, Shape, of_data, of_jumps, of_volatility
from engine.risk.desk import Desk
from engine.risk.measures import tail_share

DATA, JUMPS = "Data", "jump-diffusion"
STYLES: dict[str, tuple[Literal["points", "dashed"], str]] = {DATA: ("points", "data"), JUMPS: ("dashed", JUMPS)}
Shapes = Mapping[str, Sequence[Shape]]


@dataclass(frozen=True)
class TermTail(SettingGroup):
    scope: ClassVar[str] = "term_structure"

    confidence: float = setting(0.99, "The level of the tail quantile.", parse=parse_confidence, high=0.9999)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting, confidence = of_shown(desk.market, options), TermTail.read(options).confidence
    series, findings = sampled(desk.market, fitting, job.part(0, 0.3))
    tail, model = tail_share(confidence), fitting.model.volatility
    volatility = YEARLY * float(np.sqrt(np.square(series.changes).mean()))
    shapes = {
        DATA: of_data(series.changes, tail),
        JUMPS: of_jumps(fit_jumps(series.changes[:, None]), volatility, tail),
        f"{model}, from today": of_volatility(
            series.residuals.filtered, tail, partial(job.progress, 0.5, "Simulating")
        ),
    }
    fall = f"The {percent(confidence)} fall"
    summary: list[Block] = [
        *_headline(series, shapes[DATA]),
        SideBySide(
            [
                _chart("Kurtosis", Axis("Kurtosis"), shapes, lambda shape: shape.kurtosis, 3.0),
                _chart(fall, Axis("Standard deviations"), shapes, lambda shape: -shape.low, float(ndtri(confidence))),
            ]
        ),
        _chart("Volatility", size_axis(series, "Yearly volatility"), shapes, lambda shape: shape.volatility),
    ]
    sections = [Section("Summary", summary), Section("Figures", [_table(series, shapes, confidence)])]
    return Document("Term structures", sections, findings, [fitting.facts(marginal=False)])


def _headline(series: Series, data: Sequence[Shape]) -> list[Text]:
    longer = [shape for shape in data if 1 < shape.days <= 10][-1:]
    later = "".join(f", and {shape.kurtosis:.1f} over {shape.days} days" for shape in longer)
    return [
        Text(f"{series.name} has a kurtosis of {data[0].kurtosis:.1f} over one day{later}.", "headline"),
        Text(
            "Tails that come from jumps thin out fast as the period grows. Those that come from moving volatility "
            "first grow fatter. The square root of time assumes that all three curves are flat."
        ),
    ]


def _chart(title: str, y: Axis, shapes: Shapes, read: Callable[[Shape], float], normal: float | None = None) -> Chart:
    curves = [
        Curve(
            name,
            np.array([shape.days for shape in own]),
            np.array([read(shape) for shape in own]),
            *STYLES.get(name, ("line", colour_of(name.partition(",")[0]))),
        )
        for name, own in shapes.items()
    ]
    markers = [] if normal is None else [Marker("Normal", normal, vertical=False)]
    return Chart(title, Axis("Horizon in trading days", "integer", log=True), y, curves, markers)


def _table(series: Series, shapes: Shapes, confidence: float) -> Table:
    columns = [
        Column("Source", "text"),
        Column("Days", "integer"),
        Column("Volatility", change_format(series.kind), VOLATILITY_HELP),
        SKEWNESS,
        Column("Kurtosis", "number", KURTOSIS_HELP, 2),
        Column(f"{percent(tail_share(confidence))} point", "number", "In standard deviations from the mean.", 2),
        Column(f"{percent(confidence)} point", "number", "In standard deviations from the mean.", 2),
    ]
    rows = [
        (name, s.days, s.volatility, rounded(s.skewness), s.kurtosis, s.low, s.high)
        for name, own in shapes.items()
        for s in own
    ]
    note = (
        f"The data's periods overlap, and stop where under {FEWEST_PERIODS} would fit end to end. The jump-diffusion's "
        f"figures and the model's volatility are by formula; the rest are from {PATHS.count:,} paths with "
        "normal shocks."
    )
    return Table("By horizon", columns, rows, note)


STUDY = Study(
    "term-structure",
    "Term structure",
    "How do volatility and fat tails change with the horizon?",
    (Shown, VolatilityParts, TermTail, Dates, Conventions),
    ("market",),
    _document,
)
