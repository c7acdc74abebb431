"""Shao, Wang and Yu (2006), "A calibrated scenario generation model for heavy-tailed risk factors"."""

import numpy as np

from engine.analyses.papers.beside import beside
from engine.core.job import Job
from engine.documents.document import Column, Section, Table
from engine.models.dependence.rotation import Rotation
from engine.models.marginals.base import Marginal
from engine.models.marginals.mixture import Mixture
from engine.models.marginals.moments import mixture_of_moments
from engine.models.marginals.table import ShockTable
from engine.models.scenarios import Drawing
from engine.risk.measures import interval_ranks

SCENARIOS, SEED = 10_000, 2006
VARIANCE, KURTOSIS, SIXTH = 0.0843, 5.5664, 0.0435
NAMES = ("AUD", "CAD", "CHF", "GBP", "JPY")
COVARIANCE = np.array(
    [
        [0.3066, 0.0156, 0.0119, 0.0332, 0.0141],
        [0.0156, 0.0843, -0.0121, -0.0071, -0.0029],
        [0.0119, -0.0121, 0.5491, 0.3116, -0.0057],
        [0.0332, -0.0071, 0.3116, 0.3846, 0.0013],
        [0.0141, -0.0029, -0.0057, 0.0013, 0.5612],
    ]
)
# Equation 4.2, row by row from the diagonal.
SIMULATED = (
    "0.2983 0.0150 0.0133 0.0323 0.0144 0.0843 -0.0121 -0.0072 -0.0028 0.5511 0.3098 -0.0058 0.3877 0.0012 0.5587"
)


def shao(job: Job) -> Section:
    fit = mixture_of_moments(VARIANCE, KURTOSIS, SIXTH)
    table_2 = beside(
        "Table 2: the mixture with the moments of Table 1",
        "Parameter",
        ["Smaller σ", "Larger σ", "Weight of the smaller"],
        {"": ([0.216, 0.497, 0.8143], [fit.u, fit.v, fit.p])},
        4,
        "The paper prints the weight as that of the larger σ.",
    )
    return Section("Shao, Wang and Yu (2006)", [table_2, _table_3(fit), _covariances(), _ranks()])


def _table_3(fit: Mixture) -> Table:
    squares = np.square(fit.from_normal(Drawing(SCENARIOS, SEED).generator(0).standard_normal(SCENARIOS)))
    second, fourth, sixth = (np.mean(squares**power) for power in (1, 2, 3))
    figures = {"": ([0.0834, 5.528, 0.039, 0.0433], [second, fourth / second**2, fourth, sixth])}
    labels = ["Variance", "Kurtosis", "Fourth moment", "Sixth moment"]
    return beside("Table 3: 10,000 scenarios", "Moment", labels, figures, 4, "New draws, so the two differ by chance.")


def _covariances() -> Table:
    variances, axes = np.linalg.eigh(COVARIANCE)
    marginals: list[Marginal] = [mixture_of_moments(1.0, KURTOSIS, SIXTH / VARIANCE**3)] * len(NAMES)
    rotation = Rotation(axes * np.sign(axes.sum(axis=0)) * np.sqrt(variances), marginals, ShockTable(marginals))
    draws, cells = rotation.draw(Drawing(SCENARIOS, SEED).generator(1), SCENARIOS), np.triu_indices(len(NAMES))
    labels = [f"{NAMES[i]}, {NAMES[j]}: {COVARIANCE[i, j]:.4f}" for i, j in zip(*cells, strict=True)]
    figures = {"": (SIMULATED.split(), (draws @ draws.T / SCENARIOS)[cells])}
    note = "New draws, with Table 2's shape on every axis. Tables 4 and 5 need fits that are not printed."
    return beside("Equation 4.2: the covariances of 10,000 scenarios", "Pair, and its target", labels, figures, 4, note)


def _ranks() -> Table:
    columns = [
        Column("Tail", "percent", decimals=1),
        *(Column(f"{end} rank", decimals=2) for end in ("Lower", "Upper")),
    ]
    rows = [(share, *interval_ranks(SCENARIOS, share)) for share in (0.05, 0.01, 0.001)]
    return Table("Equations 3.5 and 3.6: the ranks behind the intervals of Table 5", columns, rows, "Before rounding.")
