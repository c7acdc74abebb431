"""One day's jump-diffusion changes of a whole book, each in units of its total volatility."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import listed, percent
from engine.market.ewma import TRADING_DAYS
from engine.models.dependence.correlation import CorrelatedNormals, correlation
from engine.models.dependence.repair import nearest_correlation
from engine.models.jumps.fitting import SHARES, fit_jumps
from engine.models.jumps.law import JumpLaw
from engine.models.jumps.terms import JumpTerms
from engine.models.part import FIT_COMPROMISED
from engine.models.residuals import Residuals
from engine.models.shocks import Shocks

# Appendix E: the share of the variance in jumps that come once a year. In model 1 it is on top of the diffusion's.
PAPER_SHARES = {"duffie-pan-1": 0.25, "duffie-pan-2": 0.2, "duffie-pan-3": 0.5}
NOTICEABLE = 0.01  # A change in a correlation.

LINKS_LOOSENED = Code(
    "links-loosened",
    "caution",
    "The model cannot link the factors as closely as they have been, so hedges look worse.",
    graded=True,
)


@dataclass(frozen=True, eq=False)
class JumpShocks(Shocks):
    normals: CorrelatedNormals
    diffusion: Floats  # The standard deviation of each factor's diffusion.
    rates: Floats
    sizes: Floats
    common: bool
    findings: tuple[Finding, ...] = ()

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        shocks = self.normals.draw(rng, count) * self.diffusion[:, None]
        if self.common:
            jumps = rng.poisson(self.rates[0], count)
            hit = np.flatnonzero(jumps)
            shocks[:, hit] += self.normals.draw(rng, len(hit)) * np.outer(self.sizes, np.sqrt(jumps[hit]))
        else:
            jumps = rng.poisson(self.rates[:, None], shocks.shape)
            factors, hit = np.nonzero(jumps)
            shocks[factors, hit] += rng.standard_normal(len(hit)) * self.sizes[factors] * np.sqrt(jumps[factors, hit])
        return shocks


def jump_laws(residuals: Residuals, terms: JumpTerms, job: Job) -> tuple[list[JumpLaw], list[Finding]]:
    """The daily law of each factor, and what there is to report."""
    _check(terms)
    factors, moving = len(residuals.names), np.flatnonzero(residuals.moving)
    if terms.jumps in PAPER_SHARES:
        return [JumpLaw(1 / TRADING_DAYS, PAPER_SHARES[terms.jumps])] * factors, []
    rate = terms.jump_rate and terms.jump_rate / TRADING_DAYS
    if rate and terms.jump_size:
        return _of_size(residuals, rate, terms.jump_size)
    laws = [JumpLaw(rate or 1 / TRADING_DAYS, SHARES[0])] * factors
    if terms.jumps == "independent":
        for done, factor in enumerate(moving):
            job.progress(done / len(moving), "Fitting jumps")
            laws[factor] = fit_jumps(residuals.values[:, [factor]], rate, terms.jump_share)
    elif (pool := residuals.pool & residuals.moving).any():
        laws = [fit_jumps(residuals.values[:, pool], rate, terms.jump_share)] * factors
    stuck = [residuals.names[f] for f in moving if laws[f].share >= SHARES[1] and not terms.jump_share]
    limit = f"the fit would give jumps all the variance, so they are held at {percent(SHARES[1])} of it"
    return laws, [FIT_COMPROMISED(f"{listed(stuck, 20)}: {limit}.", stuck)] if stuck else []


def _check(terms: JumpTerms) -> None:
    if terms.jumps in PAPER_SHARES and (terms.jump_rate or terms.jump_size or terms.jump_share):
        raise InputError(
            f"{terms.jumps} has its own rate and size of jumps. Leave them blank, or choose common or independent "
            "jumps (--jumps).",
            option="model.jumps",
        )
    if terms.jump_size and terms.jump_share:
        raise InputError("Give the size of jumps or their share of the variance, not both.", option="model.jump_share")
    if terms.jump_size and not terms.jump_rate:
        raise InputError("A jump size needs the number of jumps a year (--jump-rate).", option="model.jump_rate")


def _of_size(residuals: Residuals, rate: float, size: float) -> tuple[list[JumpLaw], list[Finding]]:
    shares = rate * size**2 / np.where(residuals.deviations > 0, residuals.deviations, np.inf) ** 2
    laws = [JumpLaw(rate, share) for share in np.minimum(shares, SHARES[1]).tolist()]
    if too_calm := [name for name, share in zip(residuals.names, shares, strict=True) if share > SHARES[1]]:
        return laws, [
            FIT_COMPROMISED(
                f"{listed(too_calm, 20)}: jumps of that rate and size would exceed the whole variance, so they are "
                "cut to "
                f"{percent(SHARES[1])} of it.",
                too_calm,
            )
        ]
    return laws, []


def fit_jump_shocks(residuals: Residuals, terms: JumpTerms, job: Job) -> JumpShocks:
    laws, findings = jump_laws(residuals, terms, job)
    rates, shares, sizes = np.array([(law.rate, law.share, law.size) for law in laws]).T
    diffusion = np.ones(len(laws)) if terms.jumps == "duffie-pan-1" else np.sqrt(1 - shares)
    if terms.jumps == "independent":
        normals, more = _diffusion_alone(residuals, shares)
        return JumpShocks(normals, diffusion, rates, sizes, False, (*findings, *more))
    normals = CorrelatedNormals.of_sample(residuals.values)
    return JumpShocks(normals, diffusion, rates, sizes, terms.jumps != "duffie-pan-1", tuple(findings))


def _diffusion_alone(residuals: Residuals, shares: Floats) -> tuple[CorrelatedNormals, list[Finding]]:
    """Independent jumps dilute correlations, so the diffusions' are raised to make up for it, as far as they can be."""
    target = correlation(residuals.values)
    dilution = np.sqrt(np.outer(1 - shares, 1 - shares))
    possible = nearest_correlation(np.clip((target - np.diag(shares)) / dilution, -1, 1)).matrix
    reached = possible * dilution + np.diag(shares)
    first, second = np.unravel_index(np.abs(reached - target).argmax(), target.shape)
    finding = LINKS_LOOSENED(
        "With independent jumps the factors cannot be as closely linked as they have been, so hedges look worse and "
        f"diversification better. The correlation of {residuals.names[first]} and {residuals.names[second]} becomes "
        f"{reached[first, second]:.2f}, from {target[first, second]:.2f}. Common jumps keep it."
    )
    return CorrelatedNormals.of_matrix(possible), [finding] if np.abs(reached - target).max() > NOTICEABLE else []
