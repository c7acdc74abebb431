"""A book beside its file: what the file says that each row is worth, and what we make it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.core.wording import counted, in_full


class Difference(NamedTuple):
    cause: str  # A key of `CAUSES`.
    detail: str  # The cause as the end of a sentence about this row.
    answer: str = ""  # What would cure it, as `--position` takes it after the name.
    doubt: float | None = None  # The share of the row's own risk that may be wrong.


CAUSES = {
    "sign": "The other sign",
    "nothing": "Stated as worth nothing",
    "thousands": "Values in thousands",
    "factor": "An index ratio or a pool factor",
    "pence": "Pence or cents",
    "option": "An option read as a share",
    "ticker": "One ticker for two companies",
    "currency": "Another currency",
    "multiplier": "The multiplier",
    "date": "Another day's price",
    "model": "A model's price",
    "series": "Another price or series",
}


class Shortfall(NamedTuple):
    """A total of the file that its rows do not add up to."""

    label: str
    row: int
    stated: float
    summed: float
    currency: str
    share: float  # Of all the rows, without their signs.


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """Of the rows that state a value. Amounts are in the base currency."""

    places: Integers
    stated: Floats
    computed: Floats
    notional: Flags = field(default_factory=lambda: np.zeros(0, bool))  # Compared by size, and in no total.
    differences: dict[int, Difference] = field(default_factory=dict)  # By place.
    shortfall: Shortfall | None = None
    unstated: int = 0  # Rows that are priced, and could not be compared.
    independent: bool = True  # Some row has a quantity too. A row that is sized by its value agrees with itself.

    @property
    def stated_total(self) -> float:
        missing = self.shortfall.stated - self.shortfall.summed if self.shortfall else 0.0
        return float(self.stated[~self.notional].sum()) + missing

    @property
    def computed_total(self) -> float:
        return float(self.computed[~self.notional].sum())

    def verdict(self, base: str | None) -> str:
        rows, differing = len(self.places), len(self.differences)
        stated, computed = in_full(self.stated_total, base), in_full(self.computed_total, base)
        if differing == rows == 1:
            outcome = "The row differs"
        elif differing:
            outcome = f"{differing:,} of {counted(rows, 'row')} {'differs' if differing == 1 else 'differ'}"
        else:
            outcome = "The row agrees" if rows == 1 else "Both rows agree" if rows == 2 else f"All {rows:,} rows agree"
        outcome += ", and the file's total is not that of its rows" * bool(self.shortfall)
        outcome += f"; {self.unstated:,} more cannot be compared" * bool(self.unstated)
        return f"The file states {stated}, and we make it {computed}. {outcome}."
