"""A block of rows that is the other accounts added up, and would double the book."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from engine.core.findings import Code
from engine.files.book.row import Row
from engine.files.cells.vocabulary import plain
from engine.files.scan import PART_LEFT_OUT, READ_AS, Scan

CONSOLIDATED = Code("consolidated", "serious", "One account's rows may be the sum of the other accounts'.", doubt=1.0)

_ACCOUNT = re.compile(r"acc(oun)?t|portfolio|fund|entity|sleeve|strategy|depot|konto|compte|cuenta|conto", re.I)
_OF_ALL = re.compile(
    r"\W*(all|alle|tous|todas|(grand )?totals?|household)\W*|.*\b(all (accounts|portfolios|funds|books)"
    r"|consolid\w+|konsolidiert|combined|aggregated?|alle (konten|depots)|tous les comptes)\b.*|gesamt\w*",
    re.I,
)
_TRADED, _SETTLED = (
    re.compile(r"trade[ -]?date( basis)?", re.I),
    re.compile(r"settle(ment|d)?([ -]?date)?( basis)?", re.I),
)
MOST_ACCOUNTS, MOST_KINDS = 200, 12

Sizes = dict[tuple[str, ...], float]


def divides_accounts(label: str, cells: Sequence[str]) -> bool:
    kinds = set(cells)
    return bool(_ACCOUNT.search(label)) or (len(kinds) <= MOST_KINDS and any(map(_names_a_sum, kinds)))


def _names_a_sum(text: str) -> bool:
    return plain(text) in ("total", "consolidated") or bool(_TRADED.fullmatch(text))


def settle_consolidated(scan: Scan, rows: list[Row], names: list[str], groupings: Iterable[Sequence[str]]) -> None:
    """It is left out where its name and its sums both say so. Either alone is a finding."""
    for accounts in (own for own in groupings if 1 < len(set(own)) <= MOST_ACCOUNTS):
        if _settle_bases(scan, rows, accounts):
            continue
        sizes: dict[str, Sizes] = defaultdict(lambda: defaultdict(float))
        whole: Sizes = defaultdict(float)
        for row, account in zip(rows, accounts, strict=True):
            if row.held and math.isfinite(size := row.number("quantity" if row.cells["quantity"] else "value")):
                sizes[account][_holding(row)] += size
                whole[_holding(row)] += size
        for account, own in sizes.items():
            adds_up = all(math.isclose(2 * own.get(key, 0), size, rel_tol=1e-4) for key, size in whole.items())
            named = bool(_OF_ALL.fullmatch(account))
            repeats = named and 2 * sum(whole[key] != size for key, size in own.items()) > len(own)
            if not (repeats or (adds_up and len(sizes) > 2 and len(own) > 1)):
                continue
            places = [place for place, each in enumerate(accounts) if each == account]
            if named and adds_up and not rows[0].own_layout:
                for place in places:
                    rows[place].held = False
                scan.note(READ_AS, f"the rows of '{account[:40]}' were left out, as they are the others added up.")
            else:
                sign = "are just the other accounts' added up" if adds_up else "name what the other accounts hold"
                text = f"the rows of '{account[:40]}' {sign}, and all were counted. If they are a summary, delete them."
                scan.note(CONSOLIDATED, text, *(names[place] for place in places))
            return


def _settle_bases(scan: Scan, rows: list[Row], kinds: Sequence[str]) -> bool:
    """A custodian may give each holding as traded and again as settled. The risk is that of the first."""
    traded, settled = ({kind for kind in set(kinds) if own.fullmatch(kind)} for own in (_TRADED, _SETTLED))
    names = [{_holding(row) for row, kind in zip(rows, kinds, strict=True) if kind in own} for own in (traded, settled)]
    if rows[0].own_layout or not (settled and 2 * len(names[0] & names[1]) > len(names[1])):
        return False
    for row in (row for row, kind in zip(rows, kinds, strict=True) if kind in settled):
        row.held = False
    scan.note(PART_LEFT_OUT, f"the rows of '{min(settled)}' were left out, as those of '{min(traded)}' hold them.")
    return True


def _holding(row: Row) -> tuple[str, ...]:
    return tuple(row.cells[column] for column in ("factor", "type", "strike", "expiry", "coupon", "currency"))
