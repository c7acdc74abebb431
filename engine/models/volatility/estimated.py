"""Volatility models whose parameters are estimated factor by factor, and what happens when a fit fails."""

import warnings
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import ClassVar

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.cache import digest
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import listed
from engine.market.ewma import DECAY, ewma_variances
from engine.market.history import History
from engine.models.part import FIT_COMPROMISED
from engine.models.volatility.base import Volatility, VolatilityPath
from engine.models.volatility.exponential import Exponential, ExponentialPath

FEWEST_MOVES = 100
WORST_MISS = 2.0  # The most by which a fit's variances may be out, on average over its own window.

VOLATILITY_LAGS = Code(
    "volatility-lags", "caution", "A volatility model forecasts far less than recent moves suggest.", doubt=1.0
)


class Unfit(Exception):
    """Why a series has no usable estimate, in words that follow "the fit"."""


@dataclass(frozen=True)
class Estimate:
    """In the units of the series' own daily changes."""

    parameters: Mapping[str, float]
    errors: Mapping[str, float] = field(default_factory=dict)
    remark: str = ""  # Something to report about a fit that is still used, in words that follow "the fit".


class Dynamics(ABC):
    """One model's recursion, for several factors at once. Tomorrow's variance is the whole of its state."""

    title: ClassVar[str]
    seconds: ClassVar[float]  # Roughly, to estimate from 1,000 changes.

    def __init__(self, estimates: Sequence[Estimate], cap: float) -> None:
        self.cap = cap
        self._estimates = estimates

    def row(self, name: str) -> Floats:
        return np.array([estimate.parameters[name] for estimate in self._estimates])

    @classmethod
    @abstractmethod
    def estimate(cls, changes: Floats, cap: float) -> Estimate:
        """From one series, or raises `Unfit`."""

    @abstractmethod
    def variances(self, changes: Floats) -> Floats:
        """As `Volatility.variances`."""

    @abstractmethod
    def path(self, variances: Floats) -> VolatilityPath: ...

    @abstractmethod
    def expected(self, variances: Floats, days: int) -> Floats:
        """As `Volatility.expected`."""


def typical_size(changes: Floats) -> float:
    """The standard deviation of a normal with the same mean size. One broken peg hardly moves it."""
    return float(np.abs(changes).mean() * np.sqrt(np.pi / 2))


def tempered(squares: Floats, cap: float) -> Floats:
    """Squared standardised changes for a likelihood, in which one beyond `cap` pulls no harder than one at it."""
    if squares.max() <= cap**2:
        return squares
    return np.minimum(squares, cap**2) + cap**2 * np.log(np.maximum(squares / cap**2, 1))


def capped_mean_square(changes: Floats, variances: Floats, cap: float) -> Floats:
    """Of the standardised changes: 1 when the variances are right."""
    return np.minimum(np.square(changes) / variances, cap**2).mean(axis=0)


@dataclass(frozen=True, eq=False)
class Estimated(Volatility):
    """Factors that have no estimate follow EWMA."""

    kind: type[Dynamics]
    estimates: Mapping[int, Estimate]
    cap: float
    findings: tuple[Finding, ...] = ()
    estimated = True

    @cached_property
    def fitted(self) -> Integers:
        return np.array(list(self.estimates), int)

    @cached_property
    def dynamics(self) -> Dynamics:
        return self.kind(list(self.estimates.values()), self.cap)

    def variances(self, history: History) -> Floats:
        variances = ewma_variances(history.changes)
        variances[:, self.fitted] = self.dynamics.variances(history.changes[:, self.fitted])
        return variances

    def path(self, history: History, variances: Floats) -> VolatilityPath:
        own = self.dynamics.path(variances[self.fitted])
        if len(self.fitted) == len(variances):
            return own
        rest = np.setdiff1d(np.arange(len(variances)), self.fitted)
        return _SplitPath(((self.fitted, own), (rest, ExponentialPath(Exponential((DECAY,)), [variances[rest, None]]))))

    def expected(self, history: History, variances: Floats, days: int) -> Floats:
        expected = np.tile(variances, (days, 1))
        expected[:, self.fitted] = self.dynamics.expected(variances[self.fitted], days)
        return expected

    def parameters(self, factor: int) -> Mapping[str, float]:
        return self.estimates[factor].parameters if factor in self.estimates else {"decay": DECAY}

    def errors(self, factor: int) -> Mapping[str, float]:
        errors = self.estimates[factor].errors if factor in self.estimates else {}
        return {name: error for name, error in errors.items() if np.isfinite(error)}


@dataclass(frozen=True, eq=False)
class _SplitPath:
    parts: tuple[tuple[Integers, VolatilityPath], ...]

    def variances(self) -> Floats:
        own = [(factors, path.variances()) for factors, path in self.parts]
        joined = np.empty((sum(len(part) for _, part in own), max(part.shape[1] for _, part in own)))
        for factors, part in own:
            joined[factors] = part
        return joined

    def advance(self, changes: Floats, rng: np.random.Generator) -> None:
        for factors, path in self.parts:
            path.advance(changes[factors], rng)


def fit_estimated(kind: type[Dynamics], history: History, window: int | None, cap: float, job: Job) -> Estimated:
    changes = history.changes[-(window or history.today) :]
    moving = np.flatnonzero(changes.any(axis=0)).tolist()

    def estimate_all() -> list[Estimate | str]:
        series = [np.ascontiguousarray(changes[:, factor]) for factor in moving]
        seconds = kind.seconds * len(series) * max(1.0, len(changes) / 2000)
        return job.map_apart(partial(_attempt, kind, cap), series, f"Fitting {kind.title}", seconds)

    key = kind, cap, digest(changes)
    outcomes = dict(zip(moving, job.cache.get("volatility fits", key, estimate_all, keep=256), strict=True))
    trial = Estimated(kind, _usable(outcomes), cap)
    with np.errstate(all="ignore"):
        variances = trial.dynamics.variances(history.changes[:, trial.fitted])
        misses = capped_mean_square(changes[:, trial.fitted], variances[-len(changes) - 1 : -1], cap)
    for factor in trial.fitted[~((misses > 1 / WORST_MISS) & (misses < WORST_MISS))].tolist():
        outcomes[factor] = "does not match the size of the changes"
    usable, notes = _usable(outcomes), _findings(kind, history.names, outcomes)
    low = trial.fitted[9 * variances[-1] < ewma_variances(history.changes[:, trial.fitted])[-1]]
    if lagging := [history.names[factor] for factor in low if factor in usable]:
        why = "makes little of a large recent move, and forecasts under a third of the volatility that EWMA does"
        notes += (VOLATILITY_LAGS(f"{listed(lagging, 20)}: the {kind.title} fit {why}.", lagging),)
    return Estimated(kind, usable, cap, notes)


def _usable(outcomes: Mapping[int, Estimate | str]) -> dict[int, Estimate]:
    return {factor: outcome for factor, outcome in outcomes.items() if isinstance(outcome, Estimate)}


def _attempt(kind: type[Dynamics], cap: float, changes: Floats) -> Estimate | str:
    if np.count_nonzero(changes) < FEWEST_MOVES:
        return f"needs {FEWEST_MOVES} days with a change"
    # Optimisers stray through overflows on the way; what counts is where they end.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            estimate = kind.estimate(changes, cap)
        except Unfit as reason:
            return str(reason)
        except (ValueError, RuntimeError, np.linalg.LinAlgError):
            return "did not converge"
    return estimate if np.isfinite(list(estimate.parameters.values())).all() else "did not converge"


def _findings(
    kind: type[Dynamics], names: Sequence[str], outcomes: Mapping[int, Estimate | str]
) -> tuple[Finding, ...]:
    affected = defaultdict(list)
    for factor, outcome in outcomes.items():
        remark = outcome.remark if isinstance(outcome, Estimate) else f"{outcome}, so EWMA with λ = {DECAY} stands in"
        affected[remark].append(names[factor])
    return tuple(
        FIT_COMPROMISED(f"{listed(who, 20)}: the {kind.title} fit {remark}.", who)
        for remark, who in affected.items()
        if remark
    )
