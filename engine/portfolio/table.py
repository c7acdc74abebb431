"""The book as its owner typed it: a table of text, which may hold mistakes until it is priced."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter

from engine.core.cache import digest
from engine.core.findings import Finding
from engine.portfolio.statement import Statement

# Numbers are plain (`-1250.5`, `20%`), dates are ISO, and words are lower case.
COLUMNS = {
    "id": "The position's name. Blank: its row number.",
    "book": "A path such as FX/Options.",
    "type": "What it is. Blank: spot.",
    "factor": "The underlying series, or the curve of a bond or swap.",
    "quantity": "Units, or the face amount of a bond or swap. Negative is short; a positive swap receives fixed.",
    "value": "Instead of a quantity: today's market value in the position's currency, or a future's notional.",
    "multiplier": "Contract size. Blank: 1.",
    "currency": "The currency of the price, or of the cash. Blank: the base, or the quote currency of a pair.",
    "strike": "A level, ATM (today's level) or ATMF (the forward).",
    "expiry": "A date, or a term such as 30d, 3m or 0.25y.",
    "volatility": "0.2, 20%, an implied-volatility series or, in the normal model, 18 points. Blank: from history.",
    "price": "An option's premium per unit, or a bond's clean price per 100. It implies a volatility or a spread.",
    "rate": "The continuous interest rate, such as 4%. Blank: 0.",
    "dividend_yield": "The continuous dividend yield, or the foreign interest rate. Blank: 0.",
    "underlying_type": "future prices an option by Black-76.",
    "style": "When an option can be exercised. Blank: european.",
    "barrier": "The level at which an option knocks in or out.",
    "barrier_type": "What happens at the barrier.",
    "coupon": "A bond's coupon or a swap's fixed rate, such as 4.25%.",
    "frequency": "Payments a year. Blank: 2.",
    "delta": "A sensitivity row's P&L for each unit that the factor moves.",
    "gamma": "A sensitivity row's second derivative; with factor2, the cross derivative.",
    "vega": "A sensitivity row's P&L for each point of the series named under volatility.",
    "factor2": "The second series of a cross-gamma.",
}

WORDS = {
    "type": ("spot", "cash", "future", "forward", "call", "put", "bond", "swap", "sensitivity"),
    "underlying_type": ("spot", "future"),
    "style": ("european", "american"),
    "barrier_type": ("up-in", "up-out", "down-in", "down-out"),
}

FIRST_ROW_NUMBER = 2  # Under the header, as in a spreadsheet.


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Each row has a cell for every one of `COLUMNS`, then one for each of the user's own `labels`."""

    rows: tuple[tuple[str, ...], ...] = ()
    row_numbers: tuple[int, ...] = ()  # Where each row stood in its file.
    labels: tuple[str, ...] = ()
    source: str = ""
    findings: tuple[Finding, ...] = ()  # What the import assumed or left out.
    stated: Statement = field(default_factory=Statement)

    @classmethod
    def of(cls, records: Iterable[Mapping[str, object]]) -> "Portfolio":
        """A portfolio from one mapping of column to cell for each position."""
        records = list(records)
        labels = tuple(dict.fromkeys(key for record in records for key in record if key not in COLUMNS))
        rows = tuple(tuple(str(record.get(column, "")) for column in (*COLUMNS, *labels)) for record in records)
        return cls(rows, tuple(range(FIRST_ROW_NUMBER, FIRST_ROW_NUMBER + len(rows))), labels)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*COLUMNS, *self.labels)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(row[0] or f"row {number}" for row, number in zip(self.rows, self.row_numbers, strict=True))

    @cached_property
    def digest(self) -> str:
        stated = () if self.stated == Statement() else (self.stated,)  # A book that has none keeps its old hash.
        return digest(self.row_numbers, self.labels, self.findings, *self.rows, *stated)

    def cells(self, column: str) -> list[str]:
        return list(map(itemgetter(self.columns.index(column)), self.rows))
