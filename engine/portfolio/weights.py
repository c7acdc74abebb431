"""Positions that are sized by their share of net assets."""

import re
from collections.abc import Sequence

from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.settings import parse_number
from engine.core.wording import counted
from engine.portfolio.position import Faults, Position
from engine.portfolio.table import Portfolio

# As a header reads once all but its letters and percent signs are gone.
_HEADER = re.compile(
    r"%?(portfolio|fund|index|target|current|actual)?(weight(ing)?s?|wt|wgt|allocation|gewicht(ung)?|poids|pond[eé]ra[ct]i[oó]n|peso"
    r"|weging)(in)?(%|pct|percent)?|(%|pct|percent(age)?)(of)?(total)?(nav|netassets?|assets|portfolio|fund|aum)"
)
_PERCENT = re.compile(r"%|pct|percent", re.IGNORECASE)
CLOSE = 0.02  # To the whole, for weights that are rounded.
UNCLEAR_TOTALS = (3.0, 20.0)  # Of bare numbers: a fund leveraged so many times, or so many percent of one.

WEIGHTS_READ = Code(
    "weights-read", "note", "How weights were read, and what share of net assets they add up to.", graded=True
)


def is_weight(header: str) -> bool:
    return bool(_HEADER.fullmatch(re.sub(r"[^\w%]|[\d_]", "", header.casefold())))


def is_aim(header: str) -> bool:
    """An index's weight, or a target, serves only where the file has none of its own."""
    return is_weight(header) and bool(re.search("index|target", header, re.I))


def with_weights(
    positions: Sequence[Position], nav: float | None, faults: Faults
) -> tuple[list[Position], list[Finding]]:
    """A weight stays a label, and sizes only a row that has neither a quantity nor a value."""
    portfolio = faults.portfolio
    label = min(filter(is_weight, portfolio.labels), key=is_aim, default=None)
    cells = [cell.strip() for cell in portfolio.cells(label)] if label else []
    unsized = [p for p in positions if cells and cells[p.place] and p.quantity is None and p.value is None]
    unsized = [position for position in unsized if position.type != "sensitivity"]
    if not (label and unsized):
        return list(positions), []
    if nav is None:
        raise InputError(
            f"{portfolio.source or 'The book'} gives only a weight for {counted(len(unsized), 'position')}. Give the "
            "net assets (--nav), such as 10m, to turn weights into values.",
            option="valuation.nav",
        )
    weights, finding = _weights(portfolio, label)
    sized: dict[int, Position | None] = {}
    for position in unsized:
        if position.place in weights:
            sized[position.place] = position._replace(value=weights[position.place] * nav, weighted=True)
        else:
            sized[position.place] = None
            faults.add(position.place, label, f"'{cells[position.place]}' cannot be used; write it as 0.05 or 5%")
    return list(filter(None, (sized.get(position.place, position) for position in positions))), [finding]


def _weights(portfolio: Portfolio, label: str) -> tuple[dict[int, float], Finding]:
    """By place. The column is read as a whole, so that 0.5 among percentages is half of one percent."""
    numbers, bare = {}, []
    for place, cell in enumerate(cell.strip() for cell in portfolio.cells(label)):
        try:
            numbers[place] = parse_number(re.sub(r"^([^.,]*),(\d+ ?%?)$", r"\1.\2", cell.replace("−", "-")))
        except ValueError:
            continue
        bare += [place] * (not cell.endswith("%"))
    net, gross = sum(numbers[place] for place in bare), sum(abs(numbers[place]) for place in bare)
    whole = abs(net - 1) <= CLOSE and gross < UNCLEAR_TOTALS[1]
    said = bool(_PERCENT.search(label))
    # Under a heading in percent, a workbook still holds 20% as 0.2.
    in_percent = not whole and (said or gross > UNCLEAR_TOTALS[0])
    numbers.update({place: numbers[place] / 100 for place in bare if in_percent})
    total = sum(numbers.values())
    message = f"The weights are read as {'percentages' if in_percent or not bare else 'shares of 1'}"
    message += f", and add up to {total:.1%} of net assets."
    if not (whole or said) and UNCLEAR_TOTALS[0] < gross < UNCLEAR_TOTALS[1]:
        return numbers, WEIGHTS_READ(f"{message} If they are shares of 1, write them with % signs.", severity="serious")
    if abs(total - 1) > CLOSE:
        return numbers, WEIGHTS_READ(f"{message} The rest is taken to carry no risk.", severity="caution")
    return numbers, WEIGHTS_READ(message)
