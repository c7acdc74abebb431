"""Correlations before and after the transform to normal (Hull and White, §V)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.findings import Finding
from engine.core.job import Job
from engine.models.dependence.correlation import correlation
from engine.models.dependence.link import MORE_FACTORS_THAN_DAYS
from engine.models.marginals.fitting import fit_marginals, marginal_findings
from engine.models.marginals.registry import MarginalTerms
from engine.models.marginals.table import normal_scores
from engine.models.residuals import Residuals


@dataclass(frozen=True, eq=False)
class Correlations:
    residuals: Residuals
    scores: Floats
    raw: Floats
    transformed: Floats
    findings: tuple[Finding, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return self.residuals.names

    @cached_property
    def order(self) -> Integers:
        """The factors with like beside like."""
        if len(self.names) < 3:
            return np.arange(len(self.names))
        from scipy.cluster.hierarchy import leaves_list, linkage

        distances = np.sqrt(np.maximum(1 - self.transformed[np.triu_indices(len(self.names), 1)], 0))
        return leaves_list(linkage(distances, "average"))

    @cached_property
    def pairs(self) -> Integers:
        """Pairs × 2, from the one that the transform changes most."""
        pairs = np.column_stack(np.triu_indices(len(self.names), 1))
        return pairs[np.argsort(-np.abs(self.transformed - self.raw)[*pairs.T], kind="stable")]


def compare_correlations(residuals: Residuals, terms: MarginalTerms, job: Job) -> Correlations:
    marginals = fit_marginals(residuals, terms, job)
    scores = normal_scores(marginals, residuals.values) * residuals.moving
    findings = marginal_findings(residuals.names, marginals)
    if scores.shape[1] > len(scores):
        findings.append(
            MORE_FACTORS_THAN_DAYS(
                "There are more factors than days, so some combinations of them look riskless by chance."
            )
        )
    return Correlations(residuals, scores, correlation(residuals.changes), correlation(scores), tuple(findings))


def rolling_correlation(pair: Floats, window: int) -> Floats:
    """For days × 2: the zero-mean correlation of each run of `window` days, or NaN where one of them is still."""
    products = np.column_stack([pair[:, 0] * pair[:, 1], np.square(pair)])
    sums = np.lib.stride_tricks.sliding_window_view(products, window, axis=0).sum(axis=-1)
    scale = np.sqrt(sums[:, 1] * sums[:, 2])
    return sums[:, 0] / np.where(scale > 0, scale, np.nan)
