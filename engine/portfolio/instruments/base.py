"""What every family of instruments offers. Terms are columns, positions × 1, that broadcast against scenarios."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.market.curves import Curves
from engine.portfolio.instruments.snapshot import Snapshot
from engine.portfolio.position import Position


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

    def expiries(self) -> Floats:
        """The years until each position is settled on its inputs' levels: infinite if it never is."""
        return np.full((1, 1), np.inf)

    def watched(self) -> Flags:
        """Whether each position has a barrier that is yet to be touched."""
        return np.zeros((1, 1), bool)

    def clearance(self, levels: Sequence[Floats]) -> Floats:
        """The distance to that barrier, in the yearly volatility at which it is priced. Past it, negative."""
        return np.full((1, 1), np.inf)

    def knocked(self) -> Self:
        """The positions as they are once their barriers have been touched."""
        return self

    def refixed(self) -> "Pricer | None":
        """What `prices` leaves out by holding a floating rate still, as a function of the first input's mean."""
        return None

    def subset(self: Any, chosen: Any) -> Any:
        terms = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return dataclasses.replace(self, **{n: t[chosen] for n, t in terms.items() if isinstance(t, np.ndarray)})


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
    return np.fromiter(values, float)[:, None]


def underlying(position: Position, curves: Curves) -> tuple[Input, ...]:
    return (Input(position.factor),)


def volatility_series(position: Position) -> tuple[Input, ...]:
    return (Input(position.volatility, "volatility", "log"),) if isinstance(position.volatility, str) else ()
