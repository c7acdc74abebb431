"""Signs that a table is not the whole book on one day: a part of it, or the same book on several days."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from engine.core.arrays import Integers
from engine.core.findings import Code
from engine.files.book.soundness import NOT_HOLDINGS
from engine.files.book.symbols import find_date
from engine.files.book.words import SYMBOL
from engine.files.scan import Scan

BOOK_PARTIAL = Code("book-partial", "serious", "A file says that it lists only some of the holdings.")

_PAGE = re.compile(r"\b(?:page|seite|página|pagina) (\d+) (?:of|von|de|sur|di|van) (\d+)\b", re.I)
_SHOWN = re.compile(r"\b(?:showing|displaying) (?:\d+ ?(?:-|to) ?)?(\d+) of (\d[\d,]*)", re.I)
_LARGEST = re.compile(r"\b(top|largest) (\d+|five|ten|twenty) (\w+ )?(holdings|positions)\b", re.I)


def check_whole(scan: Scan, titles: Iterable[str], loose: Iterable[int]) -> None:
    """`titles` are those of all the tables that were read, and `loose` rows are in none."""
    lines, titles = [" ".join(filter(None, scan.grid.row(row))) for row in loose], list(titles)
    signs = titles[:1] if all(map(_LARGEST.search, titles)) else []
    for pattern in (_PAGE, _SHOWN):
        last = max(filter(None, map(pattern.search, lines)), key=lambda match: int(match[1]), default=None)
        # A page's number may stand at its head or at its foot, so the last one may not have come yet.
        signs += [last[0]] if last and int(last[1]) + (pattern is _PAGE and int(last[1]) > 1) < _count(last[2]) else []
    if signs:
        scan.note(BOOK_PARTIAL, f"it says '{signs[0][:40]}', so it may be only a part of the book. Export all of it.")


def check_dated_sections(scan: Scan, columns: dict[str, int], rows: Integers, headings: list[str]) -> None:
    days = {heading: dated[0] for heading in set(headings) if (dated := find_date(heading.upper()))}
    subject = next((columns[use] for use in ("factor", SYMBOL, "id") if use in columns), None)
    if len(set(days.values())) < 2 or subject is None or "expiry" in columns or "strike" in columns:
        return
    held = defaultdict(set)
    for name, heading in zip(scan.grid.column(subject, rows), headings, strict=True):
        held[name].add(days.get(heading))
    if 2 * Counter(map(len, held.values()))[1] < len(held):
        scan.note(
            NOT_HOLDINGS,
            f"its sections are dated from {min(days.values())} to {max(days.values())} and list the same names, yet "
            "all were taken as held today. If each is a day's holdings, keep only one.",
        )


def _count(text: str) -> int:
    return int(text.replace(",", ""))
