"""Futures that are sized by a value alone, which may be their notional or just their profit so far."""

import re
from collections.abc import Iterator, Sequence

from engine.core.findings import Code
from engine.files.book.row import Row, near
from engine.files.book.words import NOTIONAL
from engine.files.scan import READING_GUESSED

# A profit of 2% stands for a notional fifty times as large.
FUTURE_UNSIZED = Code(
    "future-unsized", "serious", "A future's only amount is a value, which may be its profit so far.", doubt=50.0
)

LARGEST_PROFIT = 0.1  # Of what the rest of the table is worth. A larger amount is more likely a notional.
_SAYS_NOTIONAL = re.compile(r"notional|exposure|nominal|contract value", re.I)
_DOUBT = (
    "a future's only amount was taken as its notional. If that is its profit so far, the risk is far too small: "
    "give the number of contracts, or add a column headed Notional"
)


def has_only_a_value(row: Row, header: str) -> bool:
    """To be asked before the row is folded, which moves a notional under value."""
    return not (row.own_layout or row.cells["quantity"] or row.cells[NOTIONAL] or _SAYS_NOTIONAL.search(header))


def doubt_future_values(rows: Sequence[Row], valued: Sequence[bool]) -> Iterator[tuple[Code, str, int]]:
    """With the place of each row. A value that another row offsets is a notional."""
    amounts = [(row, row.stated.amount) for row in rows if row.stated]
    rest = sum(abs(amount) for row, amount in amounts if row.held and row.cells["type"] != "future")
    offsets = [-amount for row, amount in amounts if not row.held]
    together = sum(amount for row, amount in amounts if row.held and row.cells["type"] == "future")
    for place, (row, alone) in enumerate(zip(rows, valued, strict=True)):
        if not (alone and row.held and row.cells["type"] == "future" and row.stated and (amount := row.stated.amount)):
            continue
        if not any(near(own, offset) for offset in offsets if offset for own in (amount, together)):
            yield READING_GUESSED if 0 < LARGEST_PROFIT * rest <= abs(amount) else FUTURE_UNSIZED, _DOUBT, place
