"""Hull and White's link: the normal scores of the factors are jointly normal (§III)."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.models.dependence.correlation import CorrelatedNormals
from engine.models.dependence.link import LinkTerms, fit_link
from engine.models.marginals.table import ShockTable
from engine.models.residuals import Residuals
from engine.models.shocks import Copula


@dataclass(frozen=True, eq=False)
class GaussianCopula(Copula):
    table: ShockTable
    normals: CorrelatedNormals
    findings: tuple[Finding, ...] = ()

    def scores(self, rng: np.random.Generator, count: int) -> Floats:
        return self.normals.draw(rng, count)


def fit_gaussian(residuals: Residuals, terms: LinkTerms, job: Job) -> GaussianCopula:
    link = fit_link(residuals, terms, job)
    return GaussianCopula(link.table, link.normals, link.findings)
