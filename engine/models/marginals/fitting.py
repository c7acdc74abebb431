"""Fits a marginal to every factor of a window."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import SETTING_UNUSED
from engine.core.wording import listed
from engine.market.market import Market, SeriesInfo
from engine.models.marginals.base import Marginal
from engine.models.marginals.bayes import fit_mixtures
from engine.models.marginals.normal import Normal
from engine.models.marginals.registry import ON_ALL_HISTORY, MarginalTerms
from engine.models.part import FIT_COMPROMISED
from engine.models.residuals import Residuals

_SAMPLES_AT_ONCE = 256


def fit_sample(z: Floats, terms: MarginalTerms) -> Marginal:
    return terms.estimator_part.fit(z, terms)


def fit_samples(samples: Floats, terms: MarginalTerms, job: Job) -> list[Marginal]:
    """`samples` is samples × days."""
    fits: list[Marginal] = []
    while len(fits) < len(samples):
        job.progress(len(fits) / len(samples), "Fitting tails")
        if terms.estimator == "bayes":
            fits += fit_mixtures(samples[len(fits) : len(fits) + _SAMPLES_AT_ONCE], terms.priors, terms.starts)
        else:
            fits.append(fit_sample(samples[len(fits)], terms))
    return fits


def fit_marginals(residuals: Residuals, terms: MarginalTerms, job: Job) -> list[Marginal]:
    """A factor that does not move stays out of the pool, and its marginal is never used."""
    own = {
        factor: chosen for factor, chosen in own_terms(residuals.names, terms)[0].items() if residuals.moving[factor]
    }
    fits = {factor: fit_sample(_values(residuals, chosen)[:, factor], chosen) for factor, chosen in own.items()}
    rest = [factor for factor in np.flatnonzero(residuals.moving).tolist() if factor not in own]
    values, pool = _values(residuals, terms), residuals.pool & residuals.moving
    if terms.pooled and pool.any():
        fits |= dict.fromkeys(rest, fit_sample(values[:, pool].ravel(), terms))
    elif terms.estimator == "bayes" and (ready := _fitted_ahead(residuals, terms, job)):
        fits |= {factor: ready[factor] for factor in rest}
    else:
        fits |= zip(rest, fit_samples(values.T[rest], terms, job), strict=True)
    still = Normal()
    return [fits.get(factor, still) for factor in range(len(residuals.names))]


def _fitted_ahead(residuals: Residuals, terms: MarginalTerms, job: Job) -> dict[int, Marginal]:
    """When a backtest refits every day, the next days' windows are fitted in one batch, which is far quicker.

    Each fit still reads only its own window, so nothing leaks from later days.
    """
    filtered, today = residuals.filtered, residuals.day
    ahead: dict[int, dict[int, Marginal]] = job.cache.get("fitted ahead", (filtered, terms), dict)
    if today not in ahead and today - 1 in ahead and len(residuals.changes) == filtered.terms.window:
        last = min(today + _SAMPLES_AT_ONCE // len(residuals.names), filtered.history.today)
        windows = [filtered.residuals(day) for day in range(today, last + 1)]
        fits = iter(fit_samples(np.vstack([window.values.T[window.moving] for window in windows]), terms, job))
        ahead.clear()
        ahead |= {w.day: {factor: next(fits) for factor in np.flatnonzero(w.moving).tolist()} for w in windows}
    return ahead.setdefault(today, {})


def own_terms(names: Sequence[str], terms: MarginalTerms) -> tuple[dict[int, MarginalTerms], list[Finding]]:
    """The factors that have a marginal of their own, and a finding about choices that match no factor."""
    if not terms.factor_marginal:
        return {}, []
    factors, chosen = Market(series=tuple(map(SeriesInfo, names))), terms.by_factor()
    own = {factor: its for name, its in chosen.items() if (factor := factors.find(name)) is not None}
    unknown = [name for name in chosen if factors.find(name) is None]
    return own, [
        SETTING_UNUSED(f"The marginal chosen for {listed(unknown)} is unused: the book has no such factor.")
    ] * bool(unknown)


def _values(residuals: Residuals, terms: MarginalTerms) -> Floats:
    return residuals.all_history if terms.estimator in ON_ALL_HISTORY else residuals.values


def marginal_findings(names: Sequence[str], marginals: Sequence[Marginal]) -> list[Finding]:
    affected = defaultdict(list)
    for name, marginal in zip(names, marginals, strict=True):
        for remark in marginal.remarks:
            affected[remark].append(name)
    return [FIT_COMPROMISED(f"{listed(dict.fromkeys(names))}: {remark}.", names) for remark, names in affected.items()]
