"""What every family of instruments offers. Terms are columns, positions × 1, that broadcast against scenarios."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.core.findings import Code
from engine.core.progress import Pause, no_pause
from engine.market.curves import Curves
from engine.market.ewma import TRADING_DAYS, ewma_variances
from engine.market.history import History
from engine.market.levels import HIGHEST_DECIMAL_MEDIAN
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
class Carry:
    """Takes today's terms back to an earlier day. `now` and `then` hold the levels of each input."""

    now: Sequence[Floats]
    then: Sequence[Floats]
    absolute: Flags  # Of the first input, as is:
    volatility: Floats  # The yearly EWMA volatility on that day.

    def level(self, level: Floats) -> Floats:
        """A strike or a barrier that stands to that day's level as it does to today's."""
        return np.where(self.absolute, level + self.then[0] - self.now[0], level * self.growth)

    @property
    def growth(self) -> Floats:
        return np.where(self.absolute, 1.0, self.then[0] / np.where(self.absolute, 1.0, self.now[0]))


class Pricer(ABC):
    """A frozen dataclass of like positions. Each reads the levels of the same number of inputs."""

    cost: ClassVar[float] = 1.0  # Of one price, against the Black–Scholes formula.

    @abstractmethod
    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        """The value of one unit of each position (rows) in each scenario, `years` on, with any cash paid meanwhile."""

    @abstractmethod
    def carried(self, carry: Carry) -> Self: ...

    @property
    def timeless(self) -> bool:
        """Whether, carried back at constant exposure, its P&L is the same function of the changes as it is today."""
        return True

    def shifted(self, levels: Sequence[Floats], volatility: float, rate: float) -> Floats:
        """Today's prices with the volatility and the interest rate raised by these decimals."""
        return self.prices(levels, 0.0)

    def subset(self: Any, chosen: Any) -> Any:
        terms = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return dataclasses.replace(self, **{n: t[chosen] for n, t in terms.items() if isinstance(t, np.ndarray)})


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
            percent = np.median(self.history.levels[:, factor]) > HIGHEST_DECIMAL_MEDIAN
            self.scales[factor] = 0.01 if percent else 1.0
        return column(self.scales[factor] for factor in factors.tolist())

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


class Unpriceable(Exception):
    """Raised for a position whose inputs cannot be named, with the column at fault and the cause."""


class Input(NamedTuple):
    series: str
    column: str = "factor"  # The cell that names it.
    kind: str | None = None  # The kind of change that it must have.


@dataclass(frozen=True, eq=False)
class Built:
    pricer: Pricer
    # What one unit counts for in the `value` column, where that is not its price.
    notional: Floats | None = None


@dataclass(frozen=True)
class Family:
    takes: Callable[[Position], bool]
    inputs: Callable[[Position, Curves], tuple[Input, ...]]
    # From the positions and the factor of each of their inputs (inputs × positions).
    build: Callable[[Sequence[Position], Integers, Snapshot], Built]
    # Positions are built together only if this agrees, besides their currency and their inputs' kinds of change.
    variant: Callable[[Position], Hashable] = lambda position: None
    # Its inputs are tenors, which depend on the valuation date, and positions are built together only if they agree.
    on_curve: bool = False


def column(values: Iterable[Any]) -> Floats:
    return np.array(list(values), dtype=float)[:, None]


def underlying(position: Position, curves: Curves) -> tuple[Input, ...]:
    return (Input(position.factor),)


def volatility_series(position: Position) -> tuple[Input, ...]:
    return (Input(position.volatility, "volatility", "log"),) if isinstance(position.volatility, str) else ()
