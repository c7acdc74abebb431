"""The market on the valuation date, as the builders of pricers see it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.findings import Code, Finding
from engine.core.progress import Pause, no_pause
from engine.core.wording import listed
from engine.market.ewma import ewma_variances
from engine.market.history import History
from engine.market.meaning import UNIT_ASSUMED, UNIT_WORDS, Meaning, meaning_of, unit_findings, volatility_meaning
from engine.portfolio.position import Faults, Position, years_to
from engine.portfolio.valuation import Valuation

FARTHEST_STRIKE = 20.0  # Times today's level, or that share of it.
STRIKE_FAR = Code("strike-far", "serious", "A strike is over twenty times today's level, or under a twentieth of it.")
PRICING_CONVENTION = Code("pricing-convention", "note", "How a position is priced where its terms leave a choice.")
CELL_UNUSED = Code(
    "cell-unused", "note", "A cell is filled in, and plays no part in pricing its type of position.", graded=True
)
TERM_MISSING = Code(
    "term-missing", "caution", "A strike, a rate or a sensitivity was left blank, and a neutral one stands in."
)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The market on the valuation date, and where to report what is wrong or assumed."""

    history: History
    valuation: Valuation
    faults: Faults
    pause: Pause = no_pause
    notes: dict[tuple[Code, str], list[tuple[str, float | None]]] = field(default_factory=dict)
    # By factor, of the series whose units a price depends on.
    volatilities: dict[int, Meaning] = field(default_factory=dict)
    rates: dict[int, Meaning] = field(default_factory=dict)

    @property
    def as_of(self) -> date:
        return self.history.as_of

    def levels(self, factors: Integers) -> Floats:
        return self.history.levels[-1, factors, None]

    @cached_property
    def yearly_volatilities(self) -> Floats:
        """EWMA, days × factors, in the units of each factor's changes."""
        return np.sqrt(self.history.days_in_year * ewma_variances(self.history.changes))

    def absolute(self, factors: Integers) -> bool:
        """Positions that are built together have inputs of the same kinds."""
        return bool(self.history.kinds[factors[0]] == "absolute")

    def volatility_scales(self, factors: Integers) -> Floats:
        """What turns each implied-volatility series into a decimal."""
        history = self.history
        for factor in set(factors.tolist()) - set(self.volatilities):
            quotes = history.levels[:, factor]
            self.volatilities[factor] = volatility_meaning(history.market, history.names[factor], quotes)
        return np.array([self.volatilities[factor].to_decimal for factor in factors.tolist()])[:, None]

    def rate(self, factor: int, used_as: str = "rate") -> Meaning:
        """Of a series that is priced on as an interest rate, or as a credit spread."""
        if factor not in self.rates:
            self.rates[factor] = meaning_of(self.history.market, self.history.names[factor], used_as)
        return self.rates[factor]

    def note(self, code: Code, position: Position, text: str, doubt: float | None = None) -> None:
        """Positions with the same `text` share one finding."""
        self.notes.setdefault((code, text), []).append((position.id, doubt))

    def doubt_strike(self, position: Position, level: float) -> None:
        """Catches pence for pounds, an inverted rate, and a share of the level that a workbook stored as 0.95."""
        strike = position.strike
        if isinstance(strike, float) and strike and not 1 / FARTHEST_STRIKE < strike / level < FARTHEST_STRIKE:
            self.note(
                STRIKE_FAR, position, "the strike is far from today's level; check that it is in the series' own units"
            )

    def years_left(self, position: Position) -> float:
        if position.expiry is None:
            self.faults.add(position.place, "expiry", f"a {position.type} needs one, such as 2027-03-19 or 3m")
            return 1.0
        years = years_to(position.expiry, self.as_of)
        if years < 0:
            cause = f"it expired on {position.expiry}, before the valuation date {self.as_of}; remove or exclude it"
            self.faults.add(position.place, "expiry", cause)
        return abs(years)

    def findings(self) -> Iterator[Finding]:
        for (code, text), noted in self.notes.items():
            ids, doubts = [name for name, _ in noted], [doubt for _, doubt in noted if doubt is not None]
            yield code(f"{listed(ids)}: {text}.", ids, doubt=float(np.median(doubts)) if doubts else None)
        yield from unit_findings(self.rates.values())
        alike: dict[str, list[str]] = {}
        for meaning in self.volatilities.values():
            alike.setdefault(meaning.unit, []).extend([meaning.name] * meaning.guessed("unit"))
        for unit, names in alike.items():
            if names:
                text = f"implied volatility is taken to be {UNIT_WORDS[unit]}, from its size, and moves by log changes"
                yield UNIT_ASSUMED(f"{listed(sorted(names))}: {text}.", sorted(names))
