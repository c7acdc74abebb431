"""Positions read from the text of a portfolio, with every fault located."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from engine.core.errors import InputError, Problem
from engine.core.progress import Pause, no_pause
from engine.core.settings import parse_date, parse_number
from engine.portfolio.table import COLUMNS, WORDS, Portfolio

DAYS_IN_YEAR = 365
_TERMS_IN_YEAR = {"d": DAYS_IN_YEAR, "w": DAYS_IN_YEAR / 7, "m": 12, "y": 1}
_TERM = re.compile(r"(\d+(?:\.\d*)?|\.\d+) ?([dwmy])", re.IGNORECASE)
_POINTS = re.compile(r"(\d+(?:\.\d*)?|\.\d+) ?(?:points?|pts?)", re.IGNORECASE)
HIGHEST_BARE_VOLATILITY = 3.0
HIGHEST_BARE_RATE = 0.25
FREQUENCIES = (0, 1, 2, 3, 4, 6, 12)  # Files give 0 for a bond with no coupon.
ROWS_BETWEEN_PAUSES = 2000


class Points(float):
    """A volatility for the normal model, in the factor's own units a year."""


class Position(NamedTuple):
    """The cells of `COLUMNS`, in order, after the position's place in its portfolio. A blank number is None."""

    place: int
    id: str
    book: str
    type: str
    factor: str
    quantity: float | None
    value: float | None
    multiplier: float
    currency: str
    strike: float | str | None  # Or "ATM", "ATMF".
    expiry: date | float | None  # A date, or a term in years.
    volatility: float | str | None  # Or the name of a series.
    price: float | None
    rate: float
    dividend_yield: float
    underlying_type: str
    style: str
    barrier: float | None
    barrier_type: str
    coupon: float | None
    frequency: float
    delta: float
    gamma: float
    vega: float
    factor2: str
    # From the book's labels:
    spread: str = ""  # The series that moves a bond's credit spread.
    weighted: bool = False  # Its `value` comes from a weight or a fund's value, and is in the base currency.


@dataclass
class Faults:
    """Collects all that is wrong with a book, so that the user sees it at once."""

    portfolio: Portfolio
    problems: list[Problem] = field(default_factory=list)

    def add(self, place: int, column: str, cause: str, option: str | None = None) -> None:
        where = [self.portfolio.source, f"row {self.portfolio.row_numbers[place]}"]
        name = self.portfolio.rows[place][0]
        location = ", ".join(filter(None, where)) + (f" ({name})" if name else "")
        self.problems.append(Problem(f"{location}, {column}: {cause}.", place, column, option))

    def stop_if_any(self) -> None:
        if self.problems:
            raise InputError.of(sorted(self.problems, key=lambda problem: problem.row or 0))


def read_positions(portfolio: Portfolio, places: list[int], faults: Faults, pause: Pause = no_pause) -> list[Position]:
    """The positions at `places` that can be read. The others are added to `faults`."""
    positions = []
    for first in range(0, len(places), ROWS_BETWEEN_PAUSES):
        pause()
        positions += _read_rows(portfolio, places[first : first + ROWS_BETWEEN_PAUSES], faults)
    return positions


def _read_rows(portfolio: Portfolio, places: list[int], faults: Faults) -> list[Position]:
    columns: list[list[Any]] = [places, [portfolio.ids[place] for place in places]]
    before = len(faults.problems)
    cells = zip(*(portfolio.rows[place] for place in places), strict=True)
    for column, texts in list(zip(COLUMNS, cells, strict=False))[1:]:
        values, cures = _read_distinct(column, set(texts))
        columns.append(list(map(values.__getitem__, texts)))
        for place, text in zip(places, texts, strict=True) if cures else ():
            if text in cures:
                faults.add(place, column, f"'{text}' cannot be used; {cures[text]}")
    faulty = {problem.row for problem in faults.problems[before:]}
    return [Position(*cells) for cells in zip(*columns, strict=True) if cells[0] not in faulty]


def _read_distinct(column: str, texts: set[str]) -> tuple[dict[str, Any], dict[str, str]]:
    read, blank = _READERS[column]
    values, cures = dict.fromkeys(texts, blank), {}
    for text in texts:
        try:
            values[text] = read(text.strip()) if text.strip() else blank
        except ValueError as cure:
            cures[text] = str(cure)
    return values, cures


def read_cell(column: str, text: str) -> Any:
    """Raises ValueError with the cure."""
    return _READERS[column][0](text)


def years_to(expiry: date | float, as_of: date) -> float:
    return (expiry - as_of).days / DAYS_IN_YEAR if isinstance(expiry, date) else expiry


def _word(column: str, text: str) -> str:
    if (column, text.lower()) == ("type", "option"):
        raise ValueError(
            "say whether it is a call or a put, with its series, strike, expiry and multiplier (--position)"
        )
    if text.lower() not in WORDS[column]:
        raise ValueError(f"choose from {', '.join(WORDS[column])}")
    return text.lower()


def _amount(text: str) -> float:
    """A strike of 95% would otherwise be a level of 0.95."""
    if text.endswith("%"):
        raise ValueError("give the number itself, not a percentage")
    return parse_number(text)


def _positive(text: str) -> float:
    if (value := _amount(text)) <= 0:
        raise ValueError("give a number above zero")
    return value


def _currency(text: str) -> str:
    if text == "GBp":
        raise ValueError("for a price in pence write GBP, with a multiplier of 0.01")
    if len(text) != 3 or not text.isalpha():
        raise ValueError("give a three-letter code, such as EUR")
    return text.upper()


def _strike(text: str) -> float | str:
    if text.upper() in ("ATM", "ATMF"):
        return text.upper()
    try:
        return _amount(text)
    except ValueError:
        raise ValueError("give a level, ATM or ATMF") from None


def _expiry(text: str) -> date | float:
    if term := _TERM.fullmatch(text):
        return float(term[1]) / _TERMS_IN_YEAR[term[2].lower()]
    try:
        return parse_date(text)
    except ValueError:
        raise ValueError("give a date such as 2027-03-19, or a term such as 30d, 3m or 0.25y") from None


def _share(highest_bare: float, text: str) -> float:
    value = parse_number(text)
    if abs(value) > highest_bare and not text.endswith("%"):
        raise ValueError(f"it could be a percentage or a decimal, so write {value:g}% or {100 * value:g}%")
    return value


def _frequency(text: str) -> float:
    if (value := parse_number(text)) not in FREQUENCIES:
        raise ValueError("give the payments a year: 1, 2, 3, 4, 6 or 12")
    return value


def _volatility(text: str) -> float | str:
    if points := _POINTS.fullmatch(text):
        return Points(points[1])
    try:
        parse_number(text)
    except ValueError:
        return text
    if (value := _share(HIGHEST_BARE_VOLATILITY, text)) < 0:
        raise ValueError("a volatility is not negative")
    return value


_rate = partial(_share, HIGHEST_BARE_RATE)

# How to read each column, and what a blank means.
_READERS: dict[str, tuple[Callable[[str], Any], Any]] = {
    **dict.fromkeys(("book", "factor", "factor2"), (str, "")),
    **dict.fromkeys(("quantity", "value", "price", "barrier"), (_amount, None)),
    **dict.fromkeys(("delta", "gamma", "vega"), (_amount, 0.0)),
    **dict.fromkeys(("rate", "dividend_yield"), (_rate, 0.0)),
    **{column: (partial(_word, column), words[0]) for column, words in WORDS.items()},
    "barrier_type": (partial(_word, "barrier_type"), ""),
    "multiplier": (_positive, 1.0),
    "currency": (_currency, ""),
    "strike": (_strike, None),
    "expiry": (_expiry, None),
    "volatility": (_volatility, None),
    "coupon": (_rate, None),
    "frequency": (_frequency, 2.0),
}
BLANKS = {column: blank for column, (_, blank) in _READERS.items()}
