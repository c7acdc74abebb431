"""Hull and White (1997), "Value at risk when daily changes in market variables are not normally distributed"."""

import numpy as np

from engine.analyses.fitting.columns import BUCKETS
from engine.analyses.papers.beside import beside
from engine.core.job import Job
from engine.documents.document import Section, Table
from engine.models.diagnostics.fits import SIGMAS, predicted_exceedances
from engine.models.diagnostics.hold_out import predicted_buckets
from engine.models.diagnostics.statistics import chi_square
from engine.models.marginals.fractile import fit_counts
from engine.models.marginals.mixture import Mixture
from engine.models.marginals.normal import Normal

# Exhibit 5 as counts of 1,212 days, then Exhibit 4's p, u, v and chi-square.
CURRENCIES = {
    "AUD": (878, 259, 57, 18, 0.85, 0.78, 1.77, 5.81),
    "BEF": (875, 258, 60, 19, 0.57, 0.69, 1.30, 6.14),
    "CHF": (876, 261, 63, 12, 0.51, 0.69, 1.24, 1.90),
    "DEM": (874, 264, 58, 16, 0.57, 0.66, 1.32, 1.86),
    "DKK": (860, 280, 55, 17, 0.30, 0.14, 1.19, 9.24),
    "ESP": (852, 294, 54, 12, 0.62, 0.68, 1.37, 9.92),
    "FRF": (848, 292, 57, 15, 0.49, 0.61, 1.27, 8.77),
    "GBP": (882, 255, 55, 20, 0.35, 0.14, 1.24, 9.34),
    "ITL": (857, 285, 53, 17, 0.68, 0.73, 1.41, 4.27),
    "JPY": (887, 243, 64, 18, 0.75, 0.70, 1.58, 5.34),
    "NLG": (866, 271, 64, 11, 0.79, 0.81, 1.52, 5.64),
    "SEK": (858, 287, 56, 11, 0.48, 0.61, 1.26, 4.50),
}
EXHIBITS = np.array(list(CURRENCIES.values()))
COUNTS = EXHIBITS[:, :4]
BEST_FIT = np.array([0.7311, 0.2131, 0.0455, 0.0103])


def hull_white(job: Job) -> Section:
    return Section("Hull and White (1997)", [_exhibit_2(), _exhibit_4(), _exhibit_5(), _second_half()])


def _exhibit_2() -> Table:
    shares = [0.3173, 0.0455, 0.0027, 0.0001, 0, 0], predicted_exceedances(Normal())
    note = "The currencies' own columns, and Exhibit 6, need the authors' data. "
    note += "The study of large moves builds them from yours."
    return beside(
        "Exhibits 2 and 3: the normal", "Beyond", [f"{s:g}σ" for s in SIGMAS], {"": shares}, 2, note, "percent"
    )


def _exhibit_4() -> Table:
    fits = [Mixture.with_unit_variance(p, u) for p, u in EXHIBITS[:, 4:6]]
    tests = [chi_square(counts, predicted_buckets(fit)).statistic for counts, fit in zip(COUNTS, fits, strict=True)]
    figures = {"v": (EXHIBITS[:, 6], [fit.v for fit in fits]), "χ²": (EXHIBITS[:, 7], tests)}
    note = "From the printed p and u, which are rounded to two places, and the counts behind Exhibit 5."
    return beside("Exhibit 4: each currency's own fit", "Currency", list(CURRENCIES), figures, 2, note)


def _exhibit_5() -> Table:
    figures = {
        "Mixture": (BEST_FIT, predicted_buckets(Mixture.with_unit_variance(0.62, 0.70))),
        "Normal": ([0.6827, 0.2718, 0.0428, 0.0027], predicted_buckets(Normal())),
    }
    return beside("Exhibit 5: predicted buckets", "Move", BUCKETS, figures, 2, "From p = 0.62 and u = 0.70.", "percent")


def _second_half() -> Table:
    fit = fit_counts(COUNTS.sum(axis=0))
    total = sum(chi_square(counts, BEST_FIT).statistic for counts in COUNTS)
    labels = ["p", "u", "v", "χ² of the first half's pooled fit"]
    figures = {"": ([0.66, 0.73, 1.38, 48.24], [fit.p, fit.u, fit.v, total])}
    return beside("§IV: the second half, pooled", "Figure", labels, figures, 2, "From the counts behind Exhibit 5.")
