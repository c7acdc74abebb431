"""`fractile fit` and the first page of the Distributions tab."""

from dataclasses import dataclass
from typing import Any

from engine.analyses.catalogue import ANALYSES
from engine.analyses.distributions.steps import largest_days, step_charts, steps_of
from engine.analyses.fitting.charts import histogram, qq_plot
from engine.analyses.fitting.columns import BEYOND, DAYS, SERIES, parameter_columns
from engine.analyses.fitting.request import Conventions, Fitting, MarginalParts, VolatilityParts
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Analysis
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import Block, Column, Document, Section, SideBySide, Table, Text
from engine.models.diagnostics.fits import Fits, SeriesFit, fit_each, predicted_exceedances
from engine.models.diagnostics.sampling import Sampling
from engine.models.marginals.base import Marginal
from engine.models.marginals.normal import Normal
from engine.risk.desk import Desk


@dataclass(frozen=True)
class FitRequest:
    fitting: Fitting
    shown: Shown

    @classmethod
    def read(cls, options: Options) -> "FitRequest":
        return cls(Fitting.read(options, VolatilityParts, MarginalParts), Shown.read(options))


def _run(desk: Desk, request: FitRequest, job: Job) -> Fits:
    def fit() -> Fits:
        return fit_each(request.fitting.samples(desk.market, job.part(0, 0.5)), request.fitting.model, job.part(0.5, 1))

    return job.cache.get("fits", (desk.market.digest, request.fitting), fit)


def _describe(desk: Desk, request: FitRequest, fits: Fits) -> Document:
    moving = {fit.series: fit for fit in fits.each if fit.marginal}
    summary: list[Block] = [Text("No series moves on any of these days.", "headline")]
    findings: list[Finding] = []
    shape: list[Section] = []
    if moving:
        series, findings = request.shown.among(desk.market, list(moving))
        summary, fitted = _one_series(moving[series], fits.pooled if len(moving) > 1 else None)
        shape = [Section("The fitted marginal", fitted)]
    volatility = request.fitting.model.volatility
    figures = {
        "fits": [_figures(fit, volatility) for fit in fits.each],
        "pooled": {"exceedances": fits.pooled_exceedances.tolist(), "marginal": _marginal_figures(fits.pooled)},
    }
    sections = [
        Section("Summary", summary),
        *shape,
        Section("All series", [_marginals(fits), _volatilities(fits, volatility)]),
    ]
    return Document("Fitted distributions", sections, (*findings, *fits.findings), [request.fitting.facts()], figures)


def _one_series(fit: SeriesFit, pooled: Marginal | None) -> tuple[list[Block], list[Block]]:
    assert fit.marginal
    name, z, dates = fit.series.name, fit.series.values, fit.series.dates
    marginals: dict[str, Marginal] = {"normal": Normal(), fit.marginal.name: fit.marginal}
    if pooled and pooled.name != "normal":
        marginals[f"{pooled.name}, pooled"] = pooled
    rows = [(name, *fit.exceedances), *((label, *predicted_exceedances(m)) for label, m in marginals.items())]
    seen, normal = fit.exceedances[2], predicted_exceedances(Normal())[2]
    often = f"on 1 day in {1 / seen:,.0f}" if seen else "on no day"
    steps = steps_of(fit.series, fit.marginal)
    story: list[Block] = [
        Text(
            f"{name} moved over 3 standard deviations {often}; a normal curve says 1 in {1 / normal:,.0f}.", "headline"
        ),
        Text(
            f"Hull and White's steps, on {len(z):,} {fit.series.kind} changes from {dates[0]} to {dates[-1]}. "
            f"Dividing by volatility evens out calm and wild periods, and the {fit.marginal.name} marginal maps the "
            "fat tails that remain onto a normal curve, whose kurtosis is 3."
        ),
        step_charts(fit.series, steps),
        largest_days(fit.series, steps),
    ]
    return story, [
        SideBySide([histogram(name, z, marginals), qq_plot(name, z, marginals)]),
        SideBySide(
            [
                histogram(name, z, marginals, log=True),
                Table("Large moves, seen and predicted", [Column("Source", "text"), *BEYOND], rows),
            ]
        ),
    ]


def _marginals(fits: Fits) -> Table:
    names = list(fits.pooled.parameters if fits.pooled else ())
    rows = []
    for fit in fits.each:
        parameters = fit.marginal.parameters if fit.marginal else {}
        rows.append((fit.series.name, len(fit.series.dates), *map(parameters.get, names), *fit.exceedances[:4]))
    title = f"The {fits.pooled.name} marginal of each series" if fits.pooled else "Marginals"
    columns = [SERIES, DAYS, *parameter_columns(names), *BEYOND[:4]]
    return Table(title, columns, rows, _pooled_note(fits), "fits", picks=("fit.show",))


def _pooled_note(fits: Fits) -> str:
    if not fits.pooled or not fits.pooled.parameters or len(fits.each) < 2:
        return ""
    values = ", ".join(f"{name.replace('_', ' ')} = {value:.3f}" for name, value in fits.pooled.parameters.items())
    return f"All series pooled: {values}."


def _volatilities(fits: Fits, volatility: str) -> Table:
    parameters = [_volatility_parameters(fit) for fit in fits.each]
    names = list(dict.fromkeys(name for own in parameters for name in own))
    columns = [
        SERIES,
        Column("First day", "date"),
        Column("Last day", "date"),
        Column("Changes", "text"),
        Column("Next day's volatility", "number", "The standard deviation of the change after the last day."),
        *(Column(name.replace("_", " ")) for name in names),
    ]
    rows = [
        (s.name, s.dates[0].item(), s.dates[-1].item(), s.kind, s.residuals.deviations[s.column], *map(own.get, names))
        for s, own in zip((fit.series for fit in fits.each), parameters, strict=True)
    ]
    return Table(f"The {volatility} volatility of each series", columns, rows, picks=("fit.show",))


def _volatility_parameters(fit: SeriesFit) -> dict[str, float]:
    return dict(fit.series.residuals.filtered.volatility.parameters(fit.series.column))


def _figures(fit: SeriesFit, volatility: str) -> dict[str, Any]:
    return {
        "factor": fit.series.name,
        "observations": len(fit.series.dates),
        "first_date": str(fit.series.dates[0]),
        "last_date": str(fit.series.dates[-1]),
        "exceedances": fit.exceedances.tolist(),
        "volatility": {"model": volatility, "parameters": _volatility_parameters(fit)},
        "marginal": _marginal_figures(fit.marginal),
    }


def _marginal_figures(marginal: Marginal | None) -> dict[str, Any]:
    return {"model": marginal and marginal.name, "parameters": dict(marginal.parameters) if marginal else {}}


ANALYSIS = Analysis(
    "fit",
    "Fitted distributions",
    ANALYSES["fit"],
    (Shown, Sampling, VolatilityParts, MarginalParts, Conventions),
    ("market",),
    FitRequest,
    FitRequest.read,
    _run,
    _describe,
)
