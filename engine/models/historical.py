"""Scenarios that are days of the past, rescaled from the volatility of their time to today's."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.settings import setting
from engine.market.axis import ChangeAxis
from engine.market.ewma import DECAY, ewma_variances
from engine.models.paths import path_scenarios
from engine.models.rescaling import by_window_volatility, component_correction, with_recent_correlation
from engine.models.residuals import MOVES_CAPPED, TINY_DEVIATION, Filtered, Residuals
from engine.models.scenarios import Drawing, Exposures, Scenarios
from engine.models.volatility.exponential import Exponential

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
        daily = ("component_filter", "component_decay", "book_filter", "blend_decays", "blend_weights")
        return ("rescaling", "cap", *{"daily": daily, "ratio": (), "covariance": ("decay",)}[self.rescaling])


@dataclass(frozen=True, eq=False)
class Historical:
    filtered: Filtered
    terms: HistoricalTerms
    _book_deviations: dict[bytes, Floats] = field(default_factory=dict)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.filtered.volatility.findings

    def next_changes(self, day: int, drawing: Drawing, exposures: Exposures) -> tuple[Floats, Floats | None]:
        residuals = self.filtered.residuals(day)
        if self.filtered.volatility.uniform:
            return residuals.changes.T, self._weights(residuals)
        most = self._cap(residuals.changes, residuals.deviations)
        changes = _within(most, self._standardised(residuals) * residuals.deviations)
        if self.terms.rescaling == "daily":
            changes = _within(most, self._refined(changes, residuals, exposures, most))
        return changes.T, self._weights(residuals)

    def scenarios(self, day: int, drawing: Drawing, exposures: Exposures) -> Scenarios:
        residuals = self.filtered.residuals(day)
        standardised = self._standardised(residuals)
        changes, weights = self.next_changes(day, drawing, exposures)
        if drawing.horizon == 1:
            axis = ChangeAxis(residuals.deviations)
            scenarios = Scenarios(changes.shape[1], 1, lambda block, pause: changes, axis, weights, residuals.dates)
        else:
            today = residuals.deviations
            plain = _within(self._cap(residuals.changes, today), standardised * today)
            refinement = (changes.T - plain) / np.maximum(today, TINY_DEVIATION)

            def whole_days(rng: np.random.Generator, count: int, deviations: Floats, elapsed: int) -> Floats:
                days = rng.choice(len(standardised), count, p=weights)
                most = self._cap(residuals.changes[days].T, deviations)
                # The refinements describe today's correlations, so they fade along the path.
                fading = DECAY**elapsed * refinement[days].T
                return _within(most, _within(most, standardised[days].T * deviations) + fading * deviations)

            scenarios = path_scenarios(self.filtered, day, drawing, whole_days)
        return replace(scenarios, findings=self._cap_findings(residuals, standardised))

    def _standardised(self, residuals: Residuals) -> Floats:
        if self.terms.rescaling == "daily" or self.filtered.volatility.uniform:
            return residuals.uncapped
        if self.terms.rescaling == "ratio":
            return by_window_volatility(residuals.changes)
        return with_recent_correlation(residuals.changes, self.filtered.terms.decay)

    def _refined(self, changes: Floats, residuals: Residuals, exposures: Exposures, most: Floats) -> Floats:
        """Two corrections for what factor-by-factor rescaling misses: that correlations move too."""
        terms = self.terms
        if terms.component_filter:
            correction = component_correction(residuals.values, terms.component_filter, terms.component_decay)
            changes = changes + correction * residuals.deviations
        if terms.book_filter and (linear := np.var(changes @ exposures.delta)):
            # A book whose risk is mostly gamma has a delta that says little about it.
            weight = terms.book_filter * linear / (linear + np.var(exposures.second_order(changes.T)))
            deviations = self._deviations_of_book(exposures.delta)
            ratios = deviations[residuals.day] / deviations[self.filtered.window(residuals.day)]
            changes += weight * (_within(most, residuals.changes * ratios[:, None]) - changes)
        return changes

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


def _within(most: Floats, changes: Floats) -> Floats:
    return np.maximum(np.minimum(changes, most), -most)
