"""Shao, Wang and Yu's rotation: the principal axes are independent, and each has its own marginal (§2)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.models.dependence.link import TOO_FEW_DAYS
from engine.models.marginals.base import Marginal
from engine.models.marginals.fitting import fit_sample, fit_samples, marginal_findings
from engine.models.marginals.registry import MarginalTerms
from engine.models.marginals.table import ShockTable
from engine.models.residuals import Residuals
from engine.models.shocks import Shocks

NEGLIGIBLE_VARIANCE = 1e-10  # Of the first axis's: twins and still factors leave axes with none.


@dataclass(frozen=True, eq=False)
class Rotation(Shocks):
    loadings: Floats  # Factors × axes: each axis times its standard deviation.
    marginals: list[Marginal]
    table: ShockTable
    findings: tuple[Finding, ...] = ()

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return self.loadings @ self.table.shocks(rng.standard_normal((self.loadings.shape[1], count)))


def fit_rotation(residuals: Residuals, terms: MarginalTerms, job: Job) -> Rotation:
    """It rotates standardised changes, or the axes would depend on the units of each series."""
    values = residuals.values * residuals.moving
    variances, axes = np.linalg.eigh(values.T @ values / len(values))
    kept = np.flatnonzero(variances > NEGLIGIBLE_VARIANCE * variances[-1])[::-1]
    deviations, axes = np.sqrt(variances[kept]), axes[:, kept]
    # An axis has no sign of its own. Unequal weights settle it the same way on every machine, even for (1, −1).
    axes = axes * np.where(np.sqrt(np.arange(1, len(axes) + 1)) @ axes < 0, -1, 1)
    samples = (values @ axes / deviations).T
    if terms.pooled and len(kept):
        marginals = [fit_sample(samples.ravel(), terms)] * len(kept)
    else:
        marginals = fit_samples(samples, terms, job)
    numbers = [str(axis + 1) for axis in range(len(kept))]
    findings = [
        replace(each, message=f"Principal axis {each.message}", subjects=())
        for each in marginal_findings(numbers, marginals)
    ]
    if values.shape[1] > len(values):
        findings.append(TOO_FEW_DAYS)
    table = ShockTable(marginals, partial(job.progress, 1.0, "Fitting tails"))
    return Rotation(axes * deviations, marginals, table, tuple(findings))
