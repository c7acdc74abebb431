"""Scenarios that are days of the past, rescaled from the volatility of their time to today's."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.core.cache import Cache
from engine.core.findings import Finding
from engine.core.settings import setting
from engine.market.axis import ChangeAxis
from engine.market.ewma import DECAY, ewma_variances
from engine.models.lean import Lean, clipped_moves, trends_of
from engine.models.paths import DailyChanges, path_scenarios
from engine.models.rescaling import by_window_volatility, component_correction, with_recent_correlation
from engine.models.residuals import MOVES_CAPPED, TINY_DEVIATION, Filtered, Residuals
from engine.models.scenarios import Drawing, Exposures, Scenarios
from engine.models.volatility.exponential import Exponential

CELLS_KEPT = 1 << 20  # Days × factors, over as many windows as fit.
RESCALINGS = {
    "daily": "Each day's move, from the volatility of that day",
    "ratio": "All days by one ratio, today's volatility over the window's",
    "covariance": "One ratio, and the window's correlations replaced by EWMA's",
}


@dataclass(frozen=True)
class HistoricalTerms:
    rescaling: str = setting("daily", "How past moves are brought up to date.", choices=RESCALINGS, expert=True)
    component_filter: float = setting(
        0.25,
        "How far the variance of each principal component follows its recent moves. 0 turns it off.",
        low=0,
        high=0.9,
        expert=True,
    )
    component_decay: float = setting(0.85, "The λ of those recent moves.", low=0.5, high=0.9999, expert=True)
    book_filter: float = setting(
        0.5,
        "The share of the rescaling that follows the volatility of the book's own P&L. 0 turns it off.",
        low=0,
        high=1,
        expert=True,
    )
    lean: float = setting(
        0.0,
        "The most that market trends may lean the size of moves, as a logarithm. 0 turns it off.",
        low=0,
        high=1,
        expert=True,
    )
    age_decay: float | None = setting(
        None,
        "Each day weighs this much of the day after it, such as 0.99.",
        low=0.9,
        high=0.9999,
        blank="equal weights",
        expert=True,
    )

    def rescaling_fields(self) -> tuple[str, ...]:
        """The fields that bear on a model whose volatility moves."""
        daily = ("component_filter", "component_decay", "book_filter", "lean", "blend_decays", "blend_weights")
        return ("rescaling", "cap", *{"daily": daily, "ratio": (), "covariance": ("decay",)}[self.rescaling])


@dataclass(frozen=True, eq=False)
class Rescaled:
    """The window's days after each step of bringing them up to date. Arrays are days × factors."""

    most: Floats  # The cap on each change.
    by_factor: Floats
    by_component: Floats  # Not capped again.
    by_book: Floats
    lean: Lean | None = None

    def leaning(self, ahead: Floats | None = None) -> Floats:
        """The scenarios, under tomorrow's lean unless another is given."""
        if self.lean is None:
            return self.by_book
        multipliers = self.lean.multipliers(self.by_book.T, self.lean.ahead if ahead is None else ahead)
        return within(self.most, self.by_book * multipliers[:, None])


@dataclass(frozen=True, eq=False)
class Historical:
    filtered: Filtered
    terms: HistoricalTerms
    _cache: Cache = field(default_factory=Cache)
    _book_deviations: dict[bytes, Floats] = field(default_factory=dict)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.filtered.volatility.findings

    def next_changes(self, day: int, drawing: Drawing, exposures: Exposures) -> tuple[Floats, Floats | None]:
        residuals = self.filtered.residuals(day)
        return self.rescaled(residuals, exposures).leaning().T, self._weights(residuals)

    def scenarios(self, day: int, drawing: Drawing, exposures: Exposures) -> Scenarios:
        residuals = self.filtered.residuals(day)
        standardised, rescaled = self._standardised(residuals), self.rescaled(residuals, exposures)
        if drawing.horizon == 1:
            scenarios = self.as_scenarios(residuals, rescaled.leaning())
        else:
            scenarios = self._paths(residuals, standardised, rescaled, drawing)
        return replace(scenarios, findings=self._cap_findings(residuals, standardised))

    def as_scenarios(self, residuals: Residuals, changes: Floats) -> Scenarios:
        axis = ChangeAxis(residuals.deviations)
        return Scenarios(len(changes), 1, lambda *_: changes.T, axis, self._weights(residuals), residuals.dates)

    def rescaled(self, residuals: Residuals, exposures: Exposures) -> Rescaled:
        """Factor by factor, then two corrections for what that misses: that correlations move too. Then the lean."""
        terms, past, today = self.terms, residuals.changes, residuals.deviations
        if self.filtered.volatility.uniform:
            return Rescaled(np.abs(past), past, past, past)
        most = self._cap(past, today)
        changes = by_factor = within(most, self._standardised(residuals) * today)
        if terms.rescaling != "daily":
            return Rescaled(most, changes, changes, changes)
        if terms.component_filter:
            changes = self._with_components(residuals, changes)
        by_component, lean = changes, None
        if (terms.book_filter or terms.lean) and (linear := np.var(changes @ exposures.delta)):
            # A book whose risk is mostly gamma has a delta that says little about it.
            share = float(linear / (linear + np.var(exposures.second_order(changes.T))))
            window, deviations = self.filtered.window(residuals.day), self._deviations_of_book(exposures.delta)
            ratios = deviations[residuals.day] / deviations[window]
            changes = changes + terms.book_filter * share * (within(most, past * ratios[:, None]) - changes)
            if terms.lean:
                trends = self._trends[window.start : window.stop + 1]
                moves = clipped_moves(past @ exposures.delta, deviations[window])
                lean = Lean.fit(trends, moves, exposures.delta, today, terms.lean, share)
        return Rescaled(most, by_factor, by_component, within(most, changes), lean)

    def _with_components(self, residuals: Residuals, changes: Floats) -> Floats:
        """This is the costly step, and it is the same for every book."""

        def corrected() -> Floats:
            correction = component_correction(residuals.values, self.terms.component_filter, self.terms.component_decay)
            return changes + correction * residuals.deviations

        return self._cache.get("components", residuals.day, corrected, keep=max(CELLS_KEPT // changes.size, 1))

    def _paths(self, residuals: Residuals, standardised: Floats, rescaled: Rescaled, drawing: Drawing) -> Scenarios:
        past, today, lean, weights = residuals.changes, residuals.deviations, rescaled.lean, self._weights(residuals)
        plain = within(self._cap(past, today), standardised * today)
        refinement = (rescaled.by_book - plain) / np.maximum(today, TINY_DEVIATION)

        def start() -> DailyChanges:
            ahead = lean.ahead if lean else np.empty(0)

            def whole_days(rng: np.random.Generator, count: int, deviations: Floats, elapsed: int) -> Floats:
                nonlocal ahead
                days = rng.choice(len(standardised), count, p=weights)
                most = self._cap(past[days].T, deviations)
                # The refinements describe today's correlations, so they fade along the path.
                fading = DECAY**elapsed * refinement[days].T
                changes = within(most, within(most, standardised[days].T * deviations) + fading * deviations)
                if lean:
                    changes = within(most, changes * lean.multipliers(changes, ahead, days))
                    ahead = lean.after(ahead, changes, deviations)
                return changes

            return whole_days

        return path_scenarios(self.filtered, residuals.day, drawing, start)

    def _standardised(self, residuals: Residuals) -> Floats:
        if self.terms.rescaling == "daily" or self.filtered.volatility.uniform:
            return residuals.uncapped
        if self.terms.rescaling == "ratio":
            return by_window_volatility(residuals.changes)
        return with_recent_correlation(residuals.changes, self.filtered.terms.decay)

    @cached_property
    def _trends(self) -> Floats:
        return trends_of(clipped_moves(self.filtered.history.changes, self.filtered.deviations[:-1]))

    def _deviations_of_book(self, delta: Floats) -> Floats:
        key = delta.tobytes()
        if (deviations := self._book_deviations.get(key)) is None:
            pnl, terms = self.filtered.history.changes @ delta, self.filtered.terms
            blend = Exponential(terms.blend_decays, terms.blend_weights)
            variances = blend.blended([ewma_variances(pnl, decay) for decay in blend.decays])
            deviations = np.maximum(np.sqrt(variances), TINY_DEVIATION)
            self._book_deviations.clear()
            self._book_deviations[key] = deviations
        return deviations

    def _weights(self, residuals: Residuals) -> Floats | None:
        if self.terms.age_decay is None:
            return None
        weights = self.terms.age_decay ** np.arange(len(residuals.changes))[::-1]
        return weights / weights.sum()

    def _cap(self, changes: Floats, deviations: Floats) -> Floats:
        return np.maximum(np.abs(changes), self.filtered.terms.cap * deviations)

    def _cap_findings(self, residuals: Residuals, standardised: Floats) -> tuple[Finding, ...]:
        most = self._cap(residuals.changes, residuals.deviations)
        capped = np.abs(standardised * residuals.deviations) > most * (1 + 1e-9)
        if not capped.any():
            return ()
        return (
            MOVES_CAPPED(
                f"Rescaled moves were capped at the larger of their own size and {self.filtered.terms.cap:g} times "
                "today's "
                f"volatility: {residuals.named_moves(capped)}.",
                residuals.moved(capped),
            ),
        )


def within(most: Floats, changes: Floats) -> Floats:
    held = np.minimum(changes, most)
    return np.maximum(held, -most, out=held)
