"""The days on which a book's series trade, and so the dates of its history."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Days, Flags, Floats, Integers
from engine.core.corrections import Correction
from engine.core.findings import Code, Finding
from engine.core.wording import counted, listed
from engine.market.market import Market

CALENDARS = {
    "any": "Dates on which any series has a value; a holiday takes the level before it",
    "common": "Only the dates on which every series has a value",
}
WORKING_WEEK, WHOLE_WEEK = 5, 7
RECENT_DAYS = 364  # Before a series' last value. Its week is judged on them.
FEWEST_WEEKS = 3

BOOK_CALENDAR = Correction(
    "book-calendar",
    2,
    "A series that trades at weekends adds no dates to a book whose other series do not, and a book of seven-day "
    "series has 365 days in its year. Before, every date of any series counted as one of 252 trading days.",
)
DAYS_FOLDED = Code("days-folded", "note", "Some dates are left out, and their moves count on the next date.")


def days_a_week(dates: Days, present: Flags) -> Integers:
    """For each series, 5, 6 or 7: on how many days of the week it usually has a value. `present` is days × series."""
    weeks = np.full(present.shape[1], WORKING_WEEK)
    for column in np.flatnonzero(present[~np.is_busday(dates)].any(axis=0)).tolist():
        days = dates[present[:, column]].astype(int)
        days = days[days > days[-1] - RECENT_DAYS]
        span = max((days[-1] - days[0] + 1) / WHOLE_WEEK, FEWEST_WEEKS)
        weeks[column] = max(int((np.bincount(days % WHOLE_WEEK) > span / 2).sum()), WORKING_WEEK)
    return weeks


def on_stated_days(dates: Days, levels: Floats, calendars: Sequence[str | None]) -> tuple[Floats, Flags]:
    """Without the weekends of series that the user says trade on weekdays, and which are said to trade every day."""
    weekdays, every_day = (np.array([own == word for own in calendars]) for word in ("weekdays", "every-day"))
    if weekdays.any():
        # A week from Sunday to Thursday has five days as it is.
        weekdays &= days_a_week(dates, ~np.isnan(levels)) > WORKING_WEEK
        levels = np.where(weekdays & ~np.is_busday(dates)[:, None], np.nan, levels)
    return levels, every_day


def book_days(
    dates: Days, present: Flags, names: Sequence[str], calendar: str, every_day: Flags
) -> tuple[Flags, int, list[Finding]]:
    """The dates that count, the days in the book's week, and what was left out."""
    weeks, quoted = days_a_week(dates, present), np.asarray(present.any(axis=1))
    weeks[every_day] = WHOLE_WEEK
    if weeks.max() == WORKING_WEEK or not BOOK_CALENDAR.applies():
        weeks[:] = WORKING_WEEK
    shortest = weeks == weeks.min()
    week = WHOLE_WEEK if weeks.min() == WHOLE_WEEK else WORKING_WEEK
    if calendar == "common":
        kept = np.asarray(present.all(axis=1))
        return kept, week, _common_findings(dates, present, kept, names)
    if shortest.all():
        return quoted, week, []
    kept = np.asarray(present[:, shortest].any(axis=1))
    # Working days after the others have ended stay, so that a run says that they end early.
    kept |= quoted & np.is_busday(dates) & (dates > dates[kept][-1])
    longer = [name for name, short in zip(names, shortest, strict=True) if not short]
    folded = DAYS_FOLDED(
        f"{listed(longer)}: moves at weekends, and on other days when the rest of the book is closed, count on its "
        "next trading day.",
        longer,
    )
    return kept, week, [folded]


def past_days(dates: Days, present: Flags, calendar: str, every_day: Flags) -> Flags:
    """The book's dates over all of its data, where a series that has yet to start takes none away."""
    kept = book_days(dates, present, [""] * present.shape[1], "any", every_day)[0]
    kept |= present.any(axis=1) & np.is_busday(dates) & (dates < dates[kept][0])
    if calendar == "common":
        kept &= (present | ~np.logical_or.accumulate(present)).all(axis=1)
    return kept


def _common_findings(dates: Days, present: Flags, kept: Flags, names: Sequence[str]) -> list[Finding]:
    if not kept.any():
        return []
    lost = ~kept & present.any(axis=1) & (dates > dates[kept][0]) & (dates < dates[kept][-1])
    if not lost.any():
        return []
    lacking = [name for name, has in zip(names, present[lost].all(axis=0), strict=True) if not has]
    return [
        DAYS_FOLDED(
            f"The calendar is the common one, which leaves out {counted(int(lost.sum()), 'date')} with no value for "
            f"{listed(lacking)}. Their moves count on the next date.",
            lacking,
        )
    ]


def days_out(dates: Days) -> Integers:
    """For each date of one series: -1 in weeks that run from Sunday to Thursday, 1 from Tuesday to Saturday, else 0.

    That is what a time zone does to stamps at midnight, perhaps only in summer. A week that shows neither end is taken
    to be like the one before.
    """
    days = dates.astype(int) + 4  # From a Sunday.
    weeks, places = np.unique(days // WHOLE_WEEK, return_inverse=True)
    has = np.zeros((WHOLE_WEEK, len(weeks)), bool)
    has[days % WHOLE_WEEK, places] = True
    sunday, monday, friday, saturday = has[[0, 1, 5, 6]]
    early, late = sunday & ~friday & ~saturday, saturday & ~monday & ~sunday
    verdicts = late.astype(np.intp) - early
    before = np.maximum.accumulate(np.where(early | late | (monday & friday), np.arange(len(weeks)), 0))
    # An early week has no Friday, and a late one no Monday.
    out = verdicts[before] * ~np.where(verdicts[before] < 0, friday | saturday, monday | sunday)
    return out[places]


def redated(market: Market, column: int) -> Market:
    """With the weeks of one series that are a day out moved back to Monday to Friday."""
    rows = np.flatnonzero(~np.isnan(market.values[:, column]))
    right = market.dates[rows] - days_out(market.dates[rows])
    dates = np.union1d(market.dates, right)
    values = np.full((len(dates), len(market.series)), np.nan)
    values[np.searchsorted(dates, market.dates)] = market.values
    values[:, column] = np.nan
    values[np.searchsorted(dates, right), column] = market.values[rows, column]
    quoted = ~np.isnan(values).all(axis=1)
    return replace(market, dates=dates[quoted], values=values[quoted])
