"""Days that have an order and no dates. They are kept as the calendar's very first days, and shown as numbers."""

from datetime import date
from typing import cast

import numpy as np

from engine.core.arrays import Days, Integers

_DAY_ZERO = np.datetime64("0001-01-01") - 1
_FIRST_REAL_YEAR = 1500  # No reader takes an earlier date.


def numbered_days(count: int) -> Days:
    return _DAY_ZERO + np.arange(1, count + 1)


def are_numbered(days: Days) -> bool:
    return bool(len(days)) and isinstance(day_shown(days[0]), int)


def day_shown(day: date | np.datetime64) -> date | int:
    """For a cell of a table."""
    plain = cast(date, day.item() if isinstance(day, np.datetime64) else day)
    return plain.toordinal() if plain.year < _FIRST_REAL_YEAR else plain


def days_shown(days: Days) -> Days | Integers:
    """For an axis or a column."""
    return (days - _DAY_ZERO).astype(int) if are_numbered(days) else days


def day_name(day: date | np.datetime64) -> str:
    """For a sentence: `2024-03-28`, or `day 7`."""
    shown = day_shown(day)
    return f"day {shown:,}" if isinstance(shown, int) else shown.isoformat()


def iso_date(day: date | np.datetime64) -> str | None:
    shown = day_shown(day)
    return None if isinstance(shown, int) else shown.isoformat()
