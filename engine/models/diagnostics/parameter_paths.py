"""The quasi-Bayesian mixture on a window that rolls through history (Venkataraman, figure 1)."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Days, Floats
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.job import Job
from engine.models.diagnostics.sampling import Series
from engine.models.marginals.fitting import fit_samples
from engine.models.marginals.registry import MarginalTerms
from engine.models.part import FIT_COMPROMISED

MOST_WINDOWS = 1000


@dataclass(frozen=True, eq=False)
class ParameterPaths:
    """Standard deviations are in the units of the changes."""

    dates: Days  # The last day of each window.
    step: int
    overall: Floats
    p: Floats
    calm: Floats
    wild: Floats
    findings: tuple[Finding, ...]


def parameter_paths(series: Series, window: int, terms: MarginalTerms, job: Job) -> ParameterPaths:
    if len(series.changes) <= window:
        raise InputError(
            f"{series.name} has {len(series.changes):,} daily changes, too few for a window of {window:,} to roll "
            "through. Shorten the window.",
            option="fit.window",
        )
    windows = np.lib.stride_tricks.sliding_window_view(series.changes, window)
    step = -(-len(windows) // MOST_WINDOWS)
    chosen = np.arange(len(windows))[::-step][::-1]
    chosen = chosen[windows[chosen].any(axis=1)]
    overall = np.sqrt(np.square(windows[chosen]).mean(axis=1))
    fits = fit_samples(windows[chosen] / overall[:, None], terms, job)
    p, u, v = (np.array([fit.parameters[name] for fit in fits]) for name in "puv")
    findings = dict.fromkeys(
        FIT_COMPROMISED(f"In some windows {text}.", [series.name]) for fit in fits for text in fit.remarks
    )
    return ParameterPaths(series.dates[chosen + window - 1], step, overall, p, u * overall, v * overall, (*findings,))
