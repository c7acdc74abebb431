"""Hull and White's test (§IV): fit on the days up to a split, and count the later days' moves in four buckets."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.settings import SettingGroup, setting
from engine.core.wording import listed
from engine.models.diagnostics.fits import predicted_exceedances
from engine.models.diagnostics.sampling import SERIES_LEFT_OUT, Series
from engine.models.diagnostics.statistics import ChiSquare, chi_square
from engine.models.marginals.base import Marginal
from engine.models.marginals.fitting import fit_sample, marginal_findings
from engine.models.marginals.fractile import bucket_counts
from engine.models.marginals.registry import MarginalTerms

FEWEST_DAYS = 100

VOLATILITY_NOT_HELD_OUT = Code(
    "volatility-not-held-out", "note", "A hold-out test holds out the marginal, and not the volatility model."
)


@dataclass(frozen=True, eq=False)
class Halves:
    name: str
    earlier: Floats
    later: Floats
    split: date


@dataclass(frozen=True)
class Splitting(SettingGroup):
    scope: ClassVar[str] = "fit"

    split: date | None = setting(None, "The last day fitted. Later days test the fit.", blank="half way")

    def halves(self, series: Sequence[Series]) -> tuple[list[Halves], list[Finding]]:
        """Series without enough days on both sides are left out, with a finding."""
        found = {one.name: self._halves(one) for one in series}
        usable = [halves for halves in found.values() if halves]
        short = listed(name for name, halves in found.items() if not halves)
        reason = f"{short}: a test needs {FEWEST_DAYS} days, with some moves, on each side of the split."
        if not usable:
            raise InputError(f"{reason} Choose another split date, or more history.", option="fit.split")
        findings = [
            SERIES_LEFT_OUT(f"{reason} Left out.", [name for name, halves in found.items() if not halves])
        ] * bool(short)
        if series[0].residuals.filtered.volatility.estimated:
            findings.append(
                VOLATILITY_NOT_HELD_OUT(
                    "The volatility's own parameters are fitted on all days. Only the marginal is held out."
                )
            )
        return usable, findings

    def _halves(self, series: Series) -> Halves | None:
        dates = series.dates
        count = int((dates <= np.datetime64(self.split)).sum()) if self.split else len(dates) // 2
        earlier, later = np.split(series.values, [count])
        if min(count, len(later)) < FEWEST_DAYS or not (earlier.any() and later.any()):
            return None
        # A constant volatility is part of the fit, so it too must come from the earlier days.
        scale = np.sqrt(np.square(earlier).mean()) if series.residuals.filtered.volatility.uniform else 1.0
        return Halves(series.name, earlier / scale, later / scale, dates[count - 1].item())


def predicted_buckets(marginal: Marginal) -> Floats:
    return -np.diff(predicted_exceedances(marginal)[:3], prepend=1.0, append=0.0)


@dataclass(frozen=True, eq=False)
class HeldOut:
    halves: Halves
    marginal: Marginal
    counts: Floats  # Of the later days, by bucket.

    def against(self, marginal: Marginal) -> ChiSquare:
        return chi_square(self.counts, predicted_buckets(marginal))


@dataclass(frozen=True, eq=False)
class HoldOut:
    each: tuple[HeldOut, ...]
    pooled: Marginal
    findings: tuple[Finding, ...]

    def total(self, marginal: Marginal | None = None) -> ChiSquare:
        """Summed over the series, under one marginal or each under its own."""
        tests = [one.against(marginal or one.marginal) for one in self.each]
        return ChiSquare(sum(test.statistic for test in tests), sum(test.freedom for test in tests))


def hold_out(halves: Sequence[Halves], terms: MarginalTerms, job: Job) -> HoldOut:
    each = []
    for done, one in enumerate(halves):
        job.progress(done / len(halves), "Fitting tails")
        each.append(HeldOut(one, fit_sample(one.earlier, terms), bucket_counts(one.later)))
    pooled = fit_sample(np.concatenate([one.earlier for one in halves]), terms)
    names = [*(one.name for one in halves), "All series pooled"]
    return HoldOut(tuple(each), pooled, tuple(marginal_findings(names, [*(one.marginal for one in each), pooled])))
