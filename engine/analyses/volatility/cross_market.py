"""Two markets together: Duffie and Pan's diagonal GARCH, beside Engle's dynamic correlation."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.analyses.columns import DATE_AXIS
from engine.analyses.fitting.request import Conventions, Fitting
from engine.analyses.fitting.series_choice import Pair
from engine.analyses.method import Study
from engine.analyses.volatility.series_in_view import YEARLY, Dates, check_series, size_axis
from engine.core.arrays import Floats
from engine.core.choices import note_choice
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import listed
from engine.documents.document import (
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Document,
    Fact,
    Facts,
    Marker,
    Section,
    SideBySide,
    Table,
    Text,
)
from engine.documents.formats import display
from engine.market.market import Market
from engine.models.dependence.dcc import Dcc, fit_dcc
from engine.models.diagnostics.sampling import Series, common_sample
from engine.models.model import Model
from engine.models.residuals import Residuals
from engine.models.volatility.estimated import FEWEST_MOVES, Unfit
from engine.models.volatility.two_markets import TwoMarkets, fit_two_markets
from engine.risk.desk import Desk

MODEL = Model(volatility="garch", dependence="dcc")


def _document(desk: Desk, options: Options, job: Job) -> Document:
    sampling = Fitting.read(options).sampling
    names = _pair(desk.market, Pair.read(options), sampling.factor)
    residuals, findings = common_sample(desk.market, replace(sampling, factor=names), MODEL, job.part(0, 0.3))
    try:
        if np.count_nonzero(residuals.changes, axis=0).min() < FEWEST_MOVES:
            raise Unfit(f"needs {FEWEST_MOVES} days with a change in each")
        both = fit_two_markets(residuals.changes, MODEL.cap, partial(job.progress, 0.5, "Fitting both markets"))
    except Unfit as reason:
        raise InputError(
            f"{listed(names)}: the two-market fit {reason}. Choose another pair, or other dates.", option="fit.second"
        ) from None
    dcc = fit_dcc(residuals, MODEL, job.part(0.8, 1)).dcc
    dynamic, steady = dcc.of_pairs(np.array([[0], [1]]))[:, 0], float(dcc.steady[0, 1])
    summary: list[Block] = [
        Text(f"{listed(names)} now have a correlation of {_signed(both.correlations[-1])}.", "headline"),
        Text(
            f"That is the two-market GARCH; dynamic correlation (DCC) says {_signed(dynamic[-1])}. From "
            f"{residuals.dates[0]} to {residuals.dates[-1]} it averaged {_signed(steady)}."
        ),
        _correlations(residuals, both, dynamic, steady),
        _terms(residuals, both),
    ]
    more: list[Block] = [SideBySide([_volatility(residuals, both, column) for column in (0, 1)]), _dcc_facts(dcc)]
    return Document("Cross-market GARCH", [Section("Summary", summary), Section("Each market", more)], findings)


def _signed(correlation: float) -> str:
    return display(correlation, "number", 2)


def _pair(market: Market, pair: Pair, preferred: tuple[str, ...]) -> tuple[str, ...]:
    for key, name in (("fit.first", pair.first), ("fit.second", pair.second)):
        check_series(market, name, key)
    wanted = [name for name in (pair.first, pair.second, *preferred, *market.names) if name]
    names = tuple(dict.fromkeys(filter(None, map(market.proper_name, wanted))))[:2]
    if len(names) < 2:
        raise InputError("Cross-market GARCH needs two series. Import another.")
    names = names[::-1] if pair.second and not pair.first else names
    note_choice("fit.first", names[0])
    note_choice("fit.second", names[1])
    return names


def _correlations(residuals: Residuals, both: TwoMarkets, dynamic: Floats, steady: float) -> Chart:
    return Chart(
        f"The forecast correlation of {listed(residuals.names)}",
        DATE_AXIS,
        Axis("Correlation"),
        [
            Curve("Two-market GARCH", residuals.dates, both.correlations[:-1]),
            Curve("DCC", residuals.dates, dynamic[:-1]),
        ],
        [Marker("Average", steady, vertical=False)],
    )


def _terms(residuals: Residuals, both: TwoMarkets) -> Table:
    first, second = residuals.names
    labels = f"Variance of {first}", "Covariance", f"Variance of {second}"
    rows = [
        (label, *np.column_stack([terms, terms / errors]).ravel())
        for label, terms, errors in zip(labels, both.terms.T, both.errors.T, strict=True)
    ]
    alone = residuals.filtered.volatility
    for column, name in enumerate(residuals.names):
        values, errors = alone.parameters(column), alone.errors(column)
        if "omega" in values:
            pairs = [(value, value / errors.get(term, np.nan)) for term, value in values.items()]
            rows.append((f"{name} alone", *np.ravel(pairs)))
    columns = [Column("Equation", "text")]
    for name, meaning in (
        ("ω", "The constant."),
        ("α", "The response to the last day."),
        ("β", "The share that stays."),
    ):
        columns += [
            Column(name, "number", meaning, 4),
            Column(f"t of {name}", "number", "The estimate over its standard error.", 1),
        ]
    return Table("Parameters of the diagonal model", columns, rows)


def _volatility(residuals: Residuals, both: TwoMarkets, column: int) -> Chart:
    series, alone = Series(residuals, column), residuals.filtered.deviations[residuals.filtered.window(residuals.day)]
    return Chart(
        f"The volatility of {series.name}",
        DATE_AXIS,
        size_axis(series, "Yearly volatility"),
        [
            Curve("Fitted alone", residuals.dates, YEARLY * alone[:, column], colour="data"),
            Curve("Two-market GARCH", residuals.dates, YEARLY * np.sqrt(both.moments[:-1, 2 * column])),
        ],
    )


def _dcc_facts(dcc: Dcc) -> Facts:
    return Facts(
        "Dynamic correlation, which the dcc dependence applies to a whole book",
        [
            Fact("a", dcc.a, "number", "The response to the last day's product of moves."),
            Fact("b", dcc.b, "number", "The share of yesterday's value that stays."),
        ],
    )


STUDY = Study(
    "cross-market",
    "Two markets",
    "How do the volatilities and the correlation of two series move together?",
    (Pair, Dates, Conventions),
    ("market",),
    _document,
)
