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
from engine.market.ewma import TRADING_DAYS, ewma_variances
from engine.market.history import History
from engine.market.meaning import HIGHEST_DECIMAL_VOLATILITY, UNIT_ASSUMED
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
    scales: dict[int, float] = field(default_factory=dict)  # Of the implied-volatility series that are in use.

    @property
    def as_of(self) -> date:
        return self.history.as_of

    def levels(self, factors: Integers) -> Floats:
        return self.history.levels[-1, factors, None]

    @cached_property
    def yearly_volatilities(self) -> Floats:
        """EWMA, days × factors, in the units of each factor's changes."""
        return np.sqrt(TRADING_DAYS * ewma_variances(self.history.changes))

    def absolute(self, factors: Integers) -> bool:
        """Positions that are built together have inputs of the same kinds."""
        return bool(self.history.kinds[factors[0]] == "absolute")

    def volatility_scales(self, factors: Integers) -> Floats:
        """What turns each implied-volatility series into a decimal."""
        for factor in set(factors.tolist()) - set(self.scales):
            percent = np.median(self.history.levels[:, factor]) > HIGHEST_DECIMAL_VOLATILITY
            self.scales[factor] = 0.01 if percent else 1.0
        return np.array([self.scales[factor] for factor in factors.tolist()])[:, None]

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
        for scale, reading in (
            (0.01, "in percent, as the median exceeds 3"),
            (1.0, "as a decimal, as the median is under 3"),
        ):
            if names := sorted(self.history.names[f] for f, own in self.scales.items() if own == scale):
                yield UNIT_ASSUMED(
                    f"{listed(names)}: implied volatility is read {reading}, and moves by log changes.", names
                )
