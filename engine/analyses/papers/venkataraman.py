"""Venkataraman (1997), "Value at risk for a mixture of normal distributions"."""

import numpy as np
from scipy.special import ndtri, stdtrit

from engine.analyses.papers.beside import beside
from engine.backtest.checks.frequency import kupiec_statistic
from engine.core.job import Job
from engine.documents.document import Section, Table
from engine.models.diagnostics.statistics import jarque_bera
from engine.models.marginals.bayes import Priors, fit_mixtures
from engine.models.marginals.registry import MarginalTerms
from engine.models.scenarios import Drawing

SEED = 1997
# The mean estimates of p and the two standard deviations, for a true p of 0.1 to 0.9.
TABLE_1 = np.array(
    [
        [0.10741, 0.20857, 0.29628, 0.39521, 0.50197, 0.60376, 0.70108, 0.80018, 0.89690],
        [1.95615, 1.99397, 1.98501, 1.98489, 1.99356, 2.00225, 1.99523, 1.99578, 1.99648],
        [10.02450, 10.01270, 10.02834, 9.93684, 10.02182, 9.98221, 9.95835, 10.05155, 9.87647],
    ]
)
SHARES = np.array([0.005, 0.01, 0.025, 0.05])
# By degrees of freedom: the sizes of the theoretical, the normal and the mixture's quantiles at those shares.
TABLE_2 = {
    2: ((9.9248, 6.9646, 4.3027, 2.9200), (6.7562, 6.1018, 5.1408, 4.3143), (11.8241, 9.4787, 5.6513, 2.7758)),
    4: ((4.6041, 3.7469, 2.7764, 2.1318), (3.5883, 3.2407, 2.7303, 2.2914), (4.9642, 4.0344, 2.7487, 2.0543)),
    10: ((3.1693, 2.7638, 2.2281, 1.8125), (2.8916, 2.6115, 2.2002, 1.8465), (3.2123, 2.7647, 2.2112, 1.8038)),
    100: ((2.6259, 2.3642, 1.9840, 1.6602), (2.6105, 2.3576, 1.9863, 1.6670), (2.6368, 2.3777, 1.9970, 1.6700)),
}
# Table 3's skewness, kurtosis and Jarque-Bera; Table 4's violations and statistic for the normal, then the mixture.
CURRENCIES = {
    "CAD": (0.11387, 6.62272, 2471.592, 256, 8.801, 233, 2.011),
    "FRF": (0.035704, 6.29632, 2039.186, 245, 4.981, 227, 1.012),
    "DEM": (0.173338, 7.666992, 4108.262, 263, 11.757, 224, 0.639),
    "ITL": (0.531506, 10.25995, 10098.9, 251, 6.938, 223, 0.533),
    "JPY": (-0.39195, 6.501476, 2415.103, 251, 6.938, 215, 0.030),
    "CHF": (0.0313, 6.82522, 2745.512, 248, 5.921, 222, 0.436),
    "GBP": (0.097693, 15.23094, 28068.85, 279, 19.995, 226, 0.879),
    "NLG": (-0.08654, 6.239683, 1974.41, 261, 10.873, 237, 2.859),
}


def venkataraman(job: Job) -> Section:
    return Section("Venkataraman (1997)", [_table_1(job), _table_2(), *_tables_3_and_4()])


def _table_1(job: Job) -> Table:
    weights, means = np.arange(1, 10) / 10, []
    for block, weight in enumerate(weights):
        job.progress(block / len(weights), "Fitting samples")
        rng = Drawing(1, SEED).generator(block)
        samples = rng.standard_normal((100, 1000)) * np.where(rng.random((100, 1000)) < weight, 2, 10)
        priors = Priors(b=Priors.b / np.square(samples).mean())
        means.append(np.mean([(f.p, f.u, f.v) for f in fit_mixtures(samples, priors, MarginalTerms.starts)], axis=0))
    figures = dict(zip(("p", "Calm σ", "Wild σ"), zip(TABLE_1, np.transpose(means), strict=True), strict=True))
    note = (
        "Means of 100 new samples of 1,000, with true σ of 2 and 10, and priors in the samples' own units as in the "
        "paper. A run applies them to standardised changes, which would raise the calm σ to about 3 at p = 0.1."
    )
    return beside("Table 1: recovering a mixture", "True p", [f"{w:g}" for w in weights], figures, 3, note)


def _table_2() -> Table:
    rebuilt = []
    for dof in TABLE_2:
        sample = Drawing(1, SEED).generator(dof).standard_t(dof, (1, 10_000))
        (mixture,) = fit_mixtures(sample, Priors(), MarginalTerms.starts)
        rebuilt.append([stdtrit(dof, SHARES), sample.std() * ndtri(SHARES), mixture.from_normal(ndtri(SHARES))])
    sides = zip(-np.hstack(list(TABLE_2.values())), np.hstack(rebuilt), strict=True)
    labels = [f"t({dof}), {share:.1%}" for dof in TABLE_2 for share in SHARES]
    note = "Fitted to new samples of 10,000. A t(2) has no variance, so its fits differ widely from sample to sample."
    figures = dict(zip(("True", "Normal", "Mixture"), sides, strict=True))
    return beside("Table 2: quantiles of t samples", "Sample and tail", labels, figures, 3, note)


def _tables_3_and_4() -> list[Table]:
    skewness, kurtosis, printed, *violations = np.array(list(CURRENCIES.values())).T
    tests = [jarque_bera(4502, *shape).statistic for shape in zip(skewness, kurtosis, strict=True)]
    kupiec = {
        name: (statistics, kupiec_statistic(4251, counts, 0.05))
        for name, counts, statistics in (("Normal", *violations[:2]), ("Mixture", *violations[2:]))
    }
    names = list(CURRENCIES)
    return [
        beside("Table 3: Jarque–Bera", "Currency", names, {"": (printed, tests)}, 2, "From the printed moments."),
        beside("Table 4: Kupiec's statistic", "Currency", names, kupiec, 3, "From the printed counts of violations."),
    ]
