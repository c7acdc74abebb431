"""Shao, Wang and Yu's check (§4): do scenarios from the rotated mixtures have the sample's covariance and quantiles?"""

import numpy as np
from scipy.special import ndtri

from engine.analyses.fitting.charts import MOVE, heat_maps, spread_ranks
from engine.analyses.fitting.columns import SERIES, parameter_columns
from engine.analyses.fitting.request import Conventions, Fitting
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Study
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import (
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Document,
    Section,
    SideBySide,
    Table,
    Text,
)
from engine.models.dependence.rotation import Rotation, fit_rotation
from engine.models.diagnostics.correlations import Correlations
from engine.models.diagnostics.rotation import rotation_draws
from engine.models.diagnostics.sampling import Sampling, Series
from engine.risk.desk import Desk
from engine.risk.measures import Sample
from engine.risk.request import Simulation

SHARES = np.array([0.01, 0.05, 0.95, 0.99])


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting = Fitting.read(options, volatility="constant", estimator="moments")
    found = Fitting.read(options, volatility="constant", marginal="normal").correlations(desk.market, job.part(0, 0.3))
    residuals = found.residuals
    moving = [Series(residuals, int(factor)) for factor in np.flatnonzero(residuals.moving)]
    if not moving:
        raise InputError("No series moves on any of these days, so there is nothing to rotate.", option="fit.factor")
    shown, findings = Shown.read(options).among(desk.market, moving)
    rotation = fit_rotation(residuals, fitting.model, job.part(0.3, 0.4))
    draws = rotation_draws(rotation, Simulation.seed, job.part(0.4, 0.9))
    sample, simulated = residuals.values.T @ residuals.values / len(residuals.values), draws @ draws.T / draws.shape[1]
    gap = float(np.abs(simulated - sample).max())
    blocks: list[Block] = [
        Text(f"The scenarios match every covariance of the sample to within {gap:.3f}.", "headline"),
        Text(
            f"{draws.shape[1]:,} scenarios of the mixture-rotation model, fitted on {len(residuals.values):,} days. "
            "Covariances are in units of the sample's volatilities, so the sample's are its correlations."
        ),
        _heat_maps(found, sample, simulated),
        SideBySide([_qq_plot(shown, draws[shown.column]), _axes(rotation)]),
        _quantiles(moving, draws),
    ]
    findings += [*rotation.findings, *found.findings]
    return Document("Rotation", [Section("Summary", blocks)], findings, [fitting.facts()], {"largest_gap": gap})


def _heat_maps(found: Correlations, sample: Floats, simulated: Floats) -> Block:
    maps = (("Sample", sample, 1.0), ("Simulated", simulated, 1.0), ("Simulated − sample", simulated - sample, 0.1))
    return heat_maps(found, maps)


def _qq_plot(series: Series, draws: Floats) -> Chart:
    ranks = spread_ranks(len(series.values))
    seen, shares = np.sort(series.values)[ranks], (ranks + 1) / (len(series.values) + 1)
    curves = [
        Curve(series.name, ndtri(shares), seen, "points", "data"),
        Curve("mixture-rotation", ndtri(shares), Sample(draws).quantiles(shares)),
        Curve("normal", ndtri(shares), ndtri(shares), "dashed"),
    ]
    return Chart(f"{series.name}: sample and simulated quantiles", Axis("Quantile of a normal"), Axis(MOVE), curves)


def _axes(rotation: Rotation) -> Table:
    variances = np.square(rotation.loadings).sum(axis=0)
    columns = [Column("Axis", "integer"), Column("Share of variance", "percent", decimals=1), *parameter_columns("puv")]
    rows = [
        (number, variance / variances.sum(), *marginal.parameters.values())
        for number, (variance, marginal) in enumerate(zip(variances, rotation.marginals, strict=True), 1)
    ]
    return Table("The mixture of each principal axis", columns, rows)


def _quantiles(moving: list[Series], draws: Floats) -> Table:
    columns = [
        Column(f"{share:.0%}, {source}", "number", "The quantile, in standard deviations.", 2)
        for share in SHARES
        for source in ("sample", "simulated")
    ]
    rows = [
        (s.name, *np.column_stack([Sample(z).quantiles(SHARES) for z in (s.values, draws[s.column])]).ravel())
        for s in moving
    ]
    return Table("Quantiles", [SERIES, *columns], rows, picks=("fit.show",))


ROTATION = Study(
    "rotation",
    "Rotation check",
    "Do scenarios drawn on the principal axes have the covariance and the quantiles of the sample?",
    (Shown, Sampling, Conventions),
    ("market",),
    _document,
)
