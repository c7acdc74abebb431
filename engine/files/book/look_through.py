"""A fund's own holdings, listed under it, which would count the same money twice."""

import math
import re
from collections.abc import Iterator
from itertools import accumulate, takewhile

from engine.core.findings import Code
from engine.core.wording import listed
from engine.files.book.records import Records
from engine.files.book.words import WEIGHT
from engine.files.cells.numbers import plain_number
from engine.files.cells.vocabulary import plain
from engine.files.scan import READ_AS, Scan

LOOK_THROUGH = Code("look-through", "serious", "Rows may be the holdings of a fund that is counted too.", doubt=1.0)

MOST_UNMARKED = 100  # Among more rows, some sum is likely to fit by chance.
_WITHIN = re.compile(r"\W*(look[- ]?(through|thru)( holding)?$|(of which|thereof|davon)\b)|[↳└├]", re.I)
_HOLDER = re.compile(r"parent(fund)?|(held)?(via|through)(fund)?|heldin|(source)?fund|lookthrough\w*")
_DEPTH = re.compile(r"(lookthrough|hierarchy)?(level|depth)|lvl|ebene|niveau")
_FUND = re.compile(r"\b(etf|funds?|fonds|ucits|sicav|trust)\b", re.I)


def settle_look_through(scan: Scan, records: Records) -> None:
    """They are left out only where the file's total is without them."""
    funds = dict(_funds(records))
    rows = [number for own in funds.values() for number in own]
    if not rows:
        return
    said = f"row {listed(map(str, rows))} looks like what the fund in row {listed(map(str, funds))} holds"
    if all(n in records.values for n in rows) and records.is_totalled(-sum(records.values[n].amount for n in rows)):
        for number in rows:
            del records.cells[number], records.values[number]
            scan.body.discard(number - 1)
        scan.note(READ_AS, f"{said}, and was left out, as it is from the file's total.")
    else:
        names = (records.cells[number]["id"] or records.cells[number].get("factor", "") for number in rows)
        cure = "If so, delete either the fund or its holdings"
        scan.note(LOOK_THROUGH, f"{said}, and both were counted. {cure}.", *names)


def _funds(records: Records) -> Iterator[tuple[int, list[int]]]:
    numbers = sorted(records.cells)
    rows, sizes = [records.cells[number] for number in numbers], [_size(records, number) for number in numbers]
    holders = [label for label in records.labels if _HOLDER.fullmatch(plain(label))]
    depth = next((label for label in records.labels if _DEPTH.fullmatch(plain(label))), "")
    depths = [int(own) if (own := row.get(depth, "")).isdecimal() else 0 for row in rows]
    worded = [any(_WITHIN.match(row.get(column, "")) for column in ("id", *records.labels)) for row in rows]

    def held_by(fund: int) -> int:
        """How many of the next rows are its holdings."""
        below, size = range(fund + 1, len(rows)), sizes[fund]
        names = {rows[fund]["id"], rows[fund].get("factor", "")} - {""}

        def is_marked(place: int) -> bool:
            named = (rows[place].get(label) for label in holders if rows[fund].get(label) not in names)
            return (worded[place] and not worded[fund]) or not names.isdisjoint(named)

        if marked := len(list(takewhile(is_marked, below))):
            return marked
        # A level may be that of the fair value hierarchy, and round amounts add up by chance.
        deeper = len(list(takewhile(lambda place: depths[place] > depths[fund], below)))
        if deeper > 1 and math.isclose(sum(sizes[fund + 1 : fund + 1 + deeper]), size, rel_tol=0.005):
            return deeper
        if size > 1000 and float(f"{size:.3g}") != size and _FUND.search(rows[fund]["id"]):
            sums = enumerate(accumulate(sizes[fund + 1 : fund + 1 + MOST_UNMARKED]), 1)
            return next((count for count, own in sums if count > 1 and abs(own - size) < 0.05), 0)
        return 0

    place = 0
    while place < len(rows):
        if count := held_by(place):
            yield numbers[place], numbers[place + 1 : place + 1 + count]
        place += count + 1


def _size(records: Records, number: int) -> float:
    if number in records.values:
        return records.values[number].amount
    return float(plain_number(records.cells[number].get(WEIGHT, "").rstrip("%"), "point") or "nan")
