"""Changes divided by their volatility: what marginals and dependence are fitted to."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Days, Flags, Floats
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import listed
from engine.market.history import History
from engine.models.volatility.base import Volatility
from engine.models.volatility.registry import VolatilityTerms, fit_volatility

TINY_DEVIATION = 1e-100  # Stands for none, so that a move out of a perfect peg is enormous and not NaN.
_LATELY = 20  # Days, which usually show that every factor moves.

MOVES_CAPPED = Code(
    "moves-capped", "note", "Enormous moves were cut to the cap, so that they do not wreck a fit or a rescaling."
)
NEVER_MOVES = Code("never-moves", "caution", "A factor does not move in the window, so no risk is measured for it.")
SAME_CHANGES = Code("same-changes", "caution", "Two series have the same changes, as when a column is copied.")


@dataclass(frozen=True, eq=False)
class Filtered:
    """A history with the volatility forecast of each of its days."""

    history: History
    terms: VolatilityTerms
    volatility: Volatility
    deviations: Floats

    @classmethod
    def fit(cls, history: History, terms: VolatilityTerms, job: Job) -> "Filtered":
        volatility = fit_volatility(history, terms, job)
        return cls(history, terms, volatility, np.sqrt(volatility.variances(history)))

    def through(self, history: History) -> "Filtered":
        """The same parameters, run on through a longer history."""
        return Filtered(history, self.terms, self.volatility, np.sqrt(self.volatility.variances(history)))

    def window(self, day: int) -> slice:
        return slice(max(0, day - (self.terms.window or day)), day)

    def standardised(self, day: int, rows: slice) -> Floats:
        """The changes of `rows` in units of volatility, as seen on `day`, and with no cap."""
        deviations = self.deviations[day] if self.volatility.uniform else self.deviations[rows]
        return self.history.changes[rows] / np.maximum(deviations, TINY_DEVIATION)

    def residuals(self, day: int, pool: Flags | None = None) -> "Residuals":
        return Residuals(self, day, np.ones(len(self.history.names), bool) if pool is None else pool)


@dataclass(frozen=True, eq=False)
class Residuals:
    """The window that ends on `day`. Arrays are days × factors. `pool` marks the factors that pooled fits draw on."""

    filtered: Filtered
    day: int
    pool: Flags

    @property
    def names(self) -> tuple[str, ...]:
        return self.filtered.history.names

    @property
    def dates(self) -> Days:
        return self.filtered.history.dates[1:][self.filtered.window(self.day)]

    @property
    def changes(self) -> Floats:
        return self.filtered.history.changes[self.filtered.window(self.day)]

    @property
    def deviations(self) -> Floats:
        """Tomorrow's volatility of each factor."""
        return self.filtered.deviations[self.day] * self.moving

    @cached_property
    def moving(self) -> Flags:
        lately = np.asarray(self.changes[-_LATELY:].any(axis=0))
        return lately if lately.all() else np.asarray(self.changes.any(axis=0))

    @cached_property
    def uncapped(self) -> Floats:
        return self.filtered.standardised(self.day, self.filtered.window(self.day))

    @cached_property
    def values(self) -> Floats:
        return self._capped(self.uncapped)

    @cached_property
    def all_history(self) -> Floats:
        """Like `values`, for estimators that need more tail than a window holds."""
        return self._capped(self.filtered.standardised(self.day, slice(0, self.day)))

    def _capped(self, values: Floats) -> Floats:
        cap = self.filtered.terms.cap
        return values if self.filtered.volatility.uniform else np.clip(values, -cap, cap)

    def moved(self, flags: Flags) -> list[str]:
        """The factors that have a flag on any day."""
        return [self.names[factor] for factor in np.flatnonzero(flags.any(axis=0))]

    def cap_findings(self) -> Iterator[Finding]:
        if moves := self.named_moves(capped := self.values != self.uncapped):
            yield MOVES_CAPPED(
                f"In the fit, moves beyond {self.filtered.terms.cap:g} standard deviations count as that: {moves}.",
                self.moved(capped),
            )

    def named_moves(self, chosen: Flags) -> str:
        """The largest of the chosen cells of the window, in words."""
        days, factors = np.nonzero(chosen)
        sizes = self.uncapped[days, factors]
        words = [
            f"{self.names[factors[i]]} on {self.dates[days[i]]} "
            + (f"({sizes[i]:+,.0f}σ)" if abs(sizes[i]) < 1e6 else "(out of a fixed level)")
            for i in np.argsort(-np.abs(sizes), kind="stable")
        ]
        return listed(words, 20)


def degenerate_findings(history: History, window: int | None) -> Iterator[Finding]:
    """Names the factors that never move in the window, and those that always move together."""
    changes = history.changes[-(window or history.today) :]
    moving = np.asarray(changes.any(axis=0))
    if not moving.all():
        still = [name for name, moves in zip(history.names, moving, strict=True) if not moves]
        yield NEVER_MOVES(
            f"{listed(still)}: no change in the window, so no risk is measured. A peg that breaks needs a stress test.",
            still,
        )
    twins: dict[bytes, list[str]] = {}
    for factor in np.flatnonzero(moving):
        series = changes[:, factor]
        twins.setdefault((np.round(series / np.abs(series).max(), 7) + 0.0).tobytes(), []).append(history.names[factor])
    for names in twins.values():
        if len(names) > 1:
            yield SAME_CHANGES(f"{listed(names)} have the same changes, so they move as one.", names)
