"""What a portfolio's file says that its rows are worth, kept apart from the cells so that it can be checked."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

TOLERANCE = 0.05  # Within this, two values of a row differ as prices from two sources or hours do.
HUNDREDTH = 0.01
SMALL_UNITS = {"GBP": "pence", "ZAR": "cents", "ILS": "agorot"}  # In which their exchanges quote shares.


def near(number: float, wanted: float, share: float = TOLERANCE) -> bool:
    return abs(number - wanted) <= share * abs(wanted)


class StatedValue(NamedTuple):
    amount: float  # Negative for a short, however the file showed that.
    currency: str = ""  # Blank where the file does not say: the position's own, or the account's.
    notional: bool = False  # It is a contract's size, as some brokers state for a future, and not its worth.


@dataclass(frozen=True)
class StatedTotal:
    label: str
    row: int  # Its own number in the file.
    amount: float
    currency: str = ""
    # The first and last numbers of the rows that it sums. None for the whole account, cash included.
    span: tuple[int, int] | None = None


@dataclass(frozen=True)
class Answered:
    """A row that is read as the user has said, with all that is needed to take that back."""

    name: str
    text: str
    row: int
    cells: tuple[tuple[str, str], ...]  # Those that were changed, as they were.
    amount: float | None = None
    currency: str = ""
    notional: bool = False

    @property
    def ignored(self) -> bool:
        return self.text == "ignore"

    @property
    def held_in(self) -> str:
        """Of an ignored row, the currency of its amount."""
        return self.currency or dict(self.cells).get("currency", "")

    @property
    def stated(self) -> StatedValue | None:
        return None if self.amount is None else StatedValue(self.amount, self.currency, self.notional)


@dataclass(frozen=True)
class Statement:
    """Rows go by their numbers in the file. They are held by column, which is quick to store."""

    rows: tuple[int, ...] = ()
    amounts: tuple[float, ...] = ()
    currencies: tuple[str, ...] = ()
    notional: tuple[bool, ...] = ()
    totals: tuple[StatedTotal, ...] = ()
    set_aside: tuple[tuple[int, float, str, bool], ...] = ()  # The values of rows since deleted or resized by hand.
    answered: tuple[Answered, ...] = ()

    @classmethod
    def of(cls, values: dict[int, StatedValue], totals: Iterable[StatedTotal] = ()) -> "Statement":
        amounts, currencies, notional = zip(*values.values(), strict=True) if values else ((), (), ())
        return cls(tuple(values), amounts, currencies, notional, tuple(totals))

    @cached_property
    def values(self) -> dict[int, StatedValue]:
        return dict(zip(self.rows, map(StatedValue, self.amounts, self.currencies, self.notional), strict=True))

    @cached_property
    def all_values(self) -> dict[int, StatedValue]:
        """As the file gave them, and so as its totals count them, whatever has since been done to their rows."""
        ignored = {each.row: each.stated for each in self.answered if each.ignored and each.stated}
        return ignored | self.values | {own[0]: StatedValue(*own[1:]) for own in self.set_aside}

    @cached_property
    def edited(self) -> set[int]:
        return {row for row, *_ in self.set_aside}

    def without(self, rows: Collection[int]) -> "Statement":
        return self.scaled(dict.fromkeys(rows, 0.0))

    def scaled(self, shares: Mapping[int, float]) -> "Statement":
        """A resized row keeps its value for one unit, which shows what its series is in. With 0 it keeps none."""
        if not (own := sorted(row for row in shares if row in self.values)):
            return self
        values = self.values | {r: self.values[r]._replace(amount=self.values[r].amount * shares[r]) for r in own}
        kept = Statement.of({row: value for row, value in values.items() if shares.get(row, 1)}, self.totals)
        aside = ((row, *self.values[row]) for row in own if row not in self.edited)
        return replace(kept, set_aside=(*self.set_aside, *aside), answered=self.answered)
