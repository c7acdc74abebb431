"""A marginal for each series, and one for them all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.models.diagnostics.sampling import Samples, Series
from engine.models.marginals.base import Marginal
from engine.models.marginals.fitting import fit_sample, marginal_findings
from engine.models.marginals.registry import MarginalTerms

SIGMAS = np.arange(1.0, 7.0)


def exceedances(z: Floats) -> Floats:
    """The share of moves beyond 1 to 6 standard deviations."""
    sizes = np.abs(z)
    return np.array([np.mean(sizes > sigma) for sigma in SIGMAS])


def predicted_exceedances(marginal: Marginal) -> Floats:
    return marginal.probability_below(-SIGMAS) + 1 - marginal.probability_below(SIGMAS)


def pooled_values(series: Sequence[Series]) -> Floats:
    return np.concatenate([one.values for one in series])


@dataclass(frozen=True, eq=False)
class SeriesFit:
    series: Series
    exceedances: Floats
    marginal: Marginal | None  # None if the series never moves.


@dataclass(frozen=True, eq=False)
class Fits:
    each: tuple[SeriesFit, ...]
    pooled_exceedances: Floats
    pooled: Marginal | None
    findings: tuple[Finding, ...]


def fit_each(samples: Samples, terms: MarginalTerms, job: Job) -> Fits:
    each = []
    for done, series in enumerate(samples.series):
        job.progress(done / len(samples.series), "Fitting tails")
        marginal = fit_sample(series.values, terms) if series.moving else None
        each.append(SeriesFit(series, exceedances(series.uncapped), marginal))
    fitted = {fit.series.name: fit.marginal for fit in each if fit.marginal}
    if not fitted:
        return Fits(tuple(each), 0 * SIGMAS, None, samples.findings)
    pooled = fit_sample(pooled_values(samples.moving), terms)
    if len(fitted) > 1:
        fitted["All series pooled"] = pooled
    shares = exceedances(np.concatenate([series.uncapped for series in samples.moving]))
    return Fits(tuple(each), shares, pooled, (*samples.findings, *marginal_findings(list(fitted), [*fitted.values()])))
