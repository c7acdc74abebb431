"""One row of a portfolio's file while it is being understood."""

import math
from dataclasses import dataclass, field

from engine.core.findings import Code
from engine.files.book.words import LOCAL_VALUE
from engine.files.scan import READ_AS
from engine.portfolio.fund_values import BASE, value_label
from engine.portfolio.statement import StatedValue

ROW_UNCLEAR = Code("row-unclear", "serious", "A row lacks a term that its kind of position needs.", doubt=1.0)


class RowFault(Exception):
    """A row that would be priced as something else if it were passed on."""

    def __init__(self, use: str, fault: str) -> None:
        super().__init__(fault)
        self.use = use


@dataclass
class Row:
    cells: dict[str, str]  # With a blank for every use.
    value_currency: str = ""
    descriptions: tuple[str, ...] = ()  # All that names what is held: its symbols first.
    heading: str = ""  # The type that the title above it names.
    own_layout: bool = True
    in_contracts: bool = False  # Its quantity is headed as a count of contracts.
    in_shares: bool = False  # It is headed as a count of shares or units.
    has_factor: bool = False  # The file names its underlying or its curve.
    lacks_symbol: bool = False  # Its table has a column for one.
    counted: bool = False  # Other rows of its table have quantities.
    among_values: bool = False  # Other rows of its table are worth something.
    listed_size: float | None = None  # The multiplier that its symbol suggests.
    assumed: list[tuple[Code, str]] = field(default_factory=list)
    stated: StatedValue | None = None
    held: bool = True
    values_alike: bool = False  # Its table's values are all in one currency, which the file does not name.
    fund_value: tuple[str, str] | None = None  # The label and the cell of a size that is not in its own currency.

    def assume(self, text: str, code: Code = READ_AS) -> None:
        """Rows with the same `text` share one finding."""
        self.assumed.append((code, text))

    def size_by_fund_value(self) -> None:
        self.fund_value, self.cells["value"] = (value_label(self.value_currency or BASE), self.cells["value"]), ""

    def number(self, use: str) -> float:
        try:
            return float(self.cells[use] or "nan")
        except ValueError:
            return math.nan

    @property
    def value_is_foreign(self) -> bool:
        return bool(self.value_currency) and self.cells["currency"] not in ("", self.value_currency)

    def scale(self, amount: str = "value") -> float:
        """An amount ÷ (quantity × price): 1 for a share, 0.01 for a bond, a contract's multiplier. NaN if unknown."""
        amount = LOCAL_VALUE if amount == "value" and self.cells[LOCAL_VALUE] else amount
        units, size = abs(self.number("quantity") * self.number("price")), abs(self.number(amount))
        return size / units if units > 0 and size > 0 else math.nan


def near(number: float, wanted: float, share: float = 0.02) -> bool:
    return abs(number - wanted) <= share * abs(wanted)


def written(number: float) -> str:
    return f"{number:.15g}"
