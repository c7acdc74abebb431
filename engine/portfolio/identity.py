"""A position is known by its id or, failing that, by its book and its terms. Never by its row."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from engine.core.settings import parse_date, parse_number
from engine.portfolio.table import COLUMNS, WORDS, Portfolio

Row = tuple[str, ...]

SIZES = ("quantity", "value")
# What the market or a pricing system rewrites from day to day, on a position that stays the same.
MARKS = ("volatility", "price", "rate", "dividend_yield", "delta", "gamma", "vega", "fixing")
TERMS = tuple(column for column in COLUMNS if column not in ("id", *SIZES, *MARKS, "weight"))

_AT = {column: place for place, column in enumerate(COLUMNS)}
_BLANKS = {"multiplier": "1", **{column: words[0] for column, words in WORDS.items() if column != "barrier_type"}}


@dataclass(frozen=True)
class Turnover:
    """What became of a book. Each is a place among the earlier rows, the later rows, or both."""

    closed: tuple[int, ...] = ()
    new: tuple[int, ...] = ()
    resized: tuple[tuple[int, int], ...] = ()
    altered: tuple[tuple[int, int], ...] = ()  # The same id and size, with other terms.

    def __str__(self) -> str:
        counts = {"closed": self.closed, "new": self.new, "resized": self.resized, "with other terms": self.altered}
        return ", ".join(f"{len(own):,} {word}" for word, own in counts.items() if own) or "no change"


def turnover(before: Portfolio, after: Portfolio) -> Turnover:
    found = counterparts(before, after)
    kept = [(old, new) for new, old in enumerate(found) if old is not None]
    resized = [(old, new) for old, new in kept if size_of(before.rows[old]) != size_of(after.rows[new])]
    others = sorted(set(kept) - set(resized))
    return Turnover(
        tuple(old for old in sorted(set(range(len(before.rows))) - set(found)) if any(before.rows[old])),
        tuple(new for new, old in enumerate(found) if old is None and any(after.rows[new])),
        tuple(resized),
        tuple((old, new) for old, new in others if _terms(before.rows[old]) != _terms(after.rows[new])),
    )


def counterparts(before: Portfolio, after: Portfolio) -> list[int | None]:
    """For each later row, the place of that position among the earlier rows. Of like lots, equal ones pair first."""
    keys: tuple[Callable[[Row], Hashable], ...] = (
        lambda row: row[: len(COLUMNS)],
        lambda row: (row[0], _terms(row), size_of(row)),
        lambda row: (row[0], _terms(row)),
        lambda row: row[0] or None,
    )
    found: list[int | None] = [None] * len(after.rows)
    for key in keys:
        taken = set(found)
        free: dict[Hashable, deque[int]] = defaultdict(deque)
        for old, row in enumerate(before.rows):
            if old not in taken and (own := key(row)) is not None:
                free[own].append(old)
        for new, row in enumerate(after.rows):
            if free and found[new] is None and (places := free.get(key(row))):
                found[new] = places.popleft()
    return found


def size_of(row: Row) -> tuple[str, Hashable]:
    """The column that sizes it, and the size. A value beside a quantity is only a mark."""
    column = next((name for name in (*SIZES, "weight") if name in _AT and row[_AT[name]].strip()), "quantity")
    return column, meaning(row[_AT[column]])


def expired_rows(portfolio: Portfolio, day: date) -> list[int]:
    """The places of those whose expiry is a date before `day`."""

    def is_past(expiry: str) -> bool:
        try:
            return parse_date(expiry.strip()) < day
        except ValueError:
            return False

    return [place for place, text in enumerate(portfolio.cells("expiry")) if is_past(text)]


def position_names(portfolio: Portfolio, places: Sequence[int] | None = None) -> list[str]:
    """The id, or else the terms: `AAA put 93.5 2027-06-18`."""
    rows = portfolio.rows
    return [
        rows[place][0] or _described(rows[place]) or portfolio.ids[place]
        for place in (range(len(rows)) if places is None else places)
    ]


@lru_cache(maxsize=4096)
def meaning(cell: str) -> Hashable:
    """The same for `5%` and `0.05`, and for `Put` and `put`."""
    try:
        return round(parse_number(cell.strip()), 10)
    except ValueError:
        return cell.strip().casefold()


@lru_cache(maxsize=8192)  # A close compares the same two books several times.
def _terms(row: Row) -> tuple[Hashable, ...]:
    return tuple(meaning(row[_AT[column]] or _BLANKS.get(column, "")) for column in TERMS)


def _described(row: Row) -> str:
    cells = {column: row[_AT[column]].strip() for column in TERMS}
    kind = "" if cells["type"] in ("", "spot") else cells["type"]
    words = [cells["factor"] or cells["currency"], cells["factor2"], kind]
    words += [cells[column] for column in ("strike", "coupon", "expiry", "barrier_type", "barrier")]
    return " ".join(filter(None, words))
