"""Positions that are sized by a value in the fund's currency, which is not their own."""

import re
from collections.abc import Sequence

from engine.core.settings import parse_number
from engine.portfolio.closes import Closes
from engine.portfolio.position import Faults, Position

BASE = "base"
_LABEL = re.compile(rf"value in ([A-Z]{{3}}|{BASE})")


def value_label(currency: str) -> str:
    return f"value in {currency}"


def with_fund_values(
    positions: Sequence[Position], closes: Closes, base: str | None, faults: Faults
) -> Sequence[Position]:
    """As a weight does, it stays a label, and sizes only a row that has neither a quantity nor a value."""
    for label, currency in ((match[0], match[1]) for match in map(_LABEL.fullmatch, faults.portfolio.labels) if match):
        cells, rate = faults.portfolio.cells(label), 1.0 if currency == BASE else closes.rate(currency, base or "")
        sized = []
        for position in positions:
            if position.quantity is not None or position.value is not None or not cells[position.place].strip():
                sized.append(position)
            elif rate is None:
                cause = f"no series converts {currency} to {base}; import one, such as {currency}{base}"
                faults.add(position.place, label, cause)
            else:
                try:
                    sized.append(position._replace(value=rate * parse_number(cells[position.place]), weighted=True))
                except ValueError:
                    faults.add(position.place, label, f"'{cells[position.place]}' cannot be used; give a number")
        positions = sized
    return positions
