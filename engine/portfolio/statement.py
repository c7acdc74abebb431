"""What a portfolio's file says that its rows are worth, kept apart from the cells so that it can be checked."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple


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
class Statement:
    """Rows go by their numbers in the file. They are held by column, which is quick to store."""

    rows: tuple[int, ...] = ()
    amounts: tuple[float, ...] = ()
    currencies: tuple[str, ...] = ()
    notional: tuple[bool, ...] = ()
    totals: tuple[StatedTotal, ...] = ()

    @classmethod
    def of(cls, values: dict[int, StatedValue], totals: Iterable[StatedTotal] = ()) -> "Statement":
        amounts, currencies, notional = zip(*values.values(), strict=True) if values else ((), (), ())
        return cls(tuple(values), amounts, currencies, notional, tuple(totals))

    @cached_property
    def values(self) -> dict[int, StatedValue]:
        return dict(zip(self.rows, map(StatedValue, self.amounts, self.currencies, self.notional), strict=True))

    def without(self, rows: Collection[int]) -> "Statement":
        """The totals stay as the file gave them."""
        kept = Statement.of({row: value for row, value in self.values.items() if row not in rows})
        return replace(kept, totals=self.totals)
