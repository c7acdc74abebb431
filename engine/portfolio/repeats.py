"""Rows that are in a book twice, as when a table is pasted under itself."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from engine.core.findings import Code, Finding
from engine.core.wording import counted, listed
from engine.portfolio.table import Portfolio

ROWS_REPEATED = Code("rows-repeated", "serious", "Rows are exact copies of others, and all are counted.", graded=True)

SHORTEST_RUN = 3  # Of different rows. Fewer may be equal lots.
_DEAL_NUMBER = re.compile(r"[A-Za-z]{0,5}[-_# ]?\d+")


def repeated_rows(portfolio: Portfolio, places: Sequence[int]) -> Iterator[Finding]:
    """A second equal lot is ordinary. A copy of the whole book, of a run of its rows or of a deal's number is not."""
    rows = portfolio.rows
    counts = Counter(rows[place] for place in places)
    if len(counts) == len(places):
        return
    first: dict[tuple[str, ...], int] = {}
    originals = {place: own for place in places if (own := first.setdefault(rows[place], place)) != place}
    whole = len(counts) > 1 and min(counts.values()) > 1
    copies = set(originals) if whole else set()
    for _, members in groupby(originals, lambda place: place - originals[place]):
        copies.update(run if len(run := list(members)) >= SHORTEST_RUN else ())
    factors = portfolio.cells("factor")
    copies.update(at for at in originals if _DEAL_NUMBER.fullmatch(rows[at][0]) and rows[at][0] != factors[at])
    if not copies:
        return
    numbers, start = portfolio.row_numbers, min(copies)
    names = [portfolio.ids[place] for place in sorted(copies)]
    seen = "Every row is in the book more than once" if whole else f"The book repeats {counted(len(copies), 'row')}"
    yield ROWS_REPEATED(
        f"{seen}, cell for cell: row {numbers[start]} is a copy of row {numbers[originals[start]]}. All are counted. "
        f"Unless they are separate lots, delete the copies: row {listed(str(numbers[at]) for at in sorted(copies))}.",
        names,
        doubt=0.5 if rows[start][0] else 1.0,  # An id names the original too.
    )
