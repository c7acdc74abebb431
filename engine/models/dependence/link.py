"""What the copulas share: marginals, the normal scores of the window, and normals with their correlation."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.settings import setting
from engine.models.dependence.correlation import CorrelatedNormals
from engine.models.marginals.fitting import fit_marginals, marginal_findings, own_terms
from engine.models.marginals.registry import MarginalTerms
from engine.models.marginals.table import ShockTable, normal_scores
from engine.models.residuals import Residuals

CORRELATIONS = {
    "transformed": "Of the normal scores, with equal weights",
    "raw": "Of the changes themselves, with equal weights",
    "weighted": "Of the normal scores, with recent days weighing more",
}

MORE_FACTORS_THAN_DAYS = Code(
    "more-factors-than-days", "caution", "The correlations rest on fewer days than there are factors."
)
TOO_FEW_DAYS = MORE_FACTORS_THAN_DAYS(
    "There are more factors than days behind the correlations, so some hedges will look perfect by chance."
)


@dataclass(frozen=True)
class LinkTerms(MarginalTerms):
    correlation: str = setting("transformed", "Which correlation a copula uses.", choices=CORRELATIONS, expert=True)
    correlation_decay: float = setting(0.97, "The λ of the weighted correlation.", low=0.5, high=0.9999, expert=True)

    def link_fields(self) -> list[str]:
        """The fields that bear on a copula through the choices made."""
        return [*["correlation_decay"] * (self.correlation == "weighted"), *self.factor_fields()]


@dataclass(frozen=True, eq=False)
class Link:
    table: ShockTable
    scores: Floats  # Days × factors.
    normals: CorrelatedNormals
    findings: tuple[Finding, ...]


def fit_link(residuals: Residuals, terms: LinkTerms, job: Job) -> Link:
    marginals = fit_marginals(residuals, terms, job)
    scores = normal_scores(marginals, residuals.values) * residuals.moving
    sample = residuals.changes if terms.correlation == "raw" else scores
    findings = [*marginal_findings(residuals.names, marginals), *own_terms(residuals.names, terms)[1]]
    days = float(len(sample))
    if terms.correlation == "weighted":
        weights = terms.correlation_decay ** np.arange(len(scores))[::-1]
        sample, days = scores * np.sqrt(weights)[:, None], weights.sum() ** 2 / np.square(weights).sum()
    if sample.shape[1] > days:
        findings.append(TOO_FEW_DAYS)
    table = ShockTable(marginals, partial(job.progress, 1.0, "Fitting tails"))
    return Link(table, scores, CorrelatedNormals.of_sample(sample), tuple(findings))
