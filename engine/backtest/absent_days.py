"""Trading days that a ledger has no row for. Leaving out the bad days must not quietly turn the light green."""

from datetime import date

import numpy as np

from engine.core.arrays import Days

# QuantLib's calendars, each with its market where it has several.
CALENDARS = (
    *("UnitedStates.NYSE", "UnitedStates.GovernmentBond", "UnitedStates.Settlement", "UnitedStates.FederalReserve"),
    *("UnitedKingdom.Exchange", "TARGET", "Germany.Xetra", "Germany.Settlement", "France", "Italy", "Austria"),
    *("Switzerland", "Sweden", "Norway", "Denmark", "Finland", "Poland", "Canada.TSX", "Canada.Settlement"),
    *("Mexico", "Brazil", "SouthAfrica", "Australia", "NewZealand", "Japan", "HongKong", "Singapore", "China"),
    *("SouthKorea", "India"),
)
KNOWN_YEARS = (1902, 2198)  # To QuantLib.
EVES = ("12-24", "12-31")  # Many desks close, whatever their calendar says.
MOST_CALENDARS = 2  # A desk may close on the holidays of two markets.


def absent_days(dates: Days) -> Days:
    """The working days between the first and the last that have no row, less the holidays of the desk's markets."""
    every = np.arange(dates[0], dates[-1] + 1)
    weekdays, present = (every.astype(int) + 3) % 7, np.isin(every, dates)
    worked = [day for day in range(7) if 2 * present[weekdays == day].sum() > (weekdays == day).sum()]
    expected = every[np.isin(weekdays, worked if len(worked) >= 5 else range(5))]
    absent = np.array([day for day in np.setdiff1d(expected, dates) if str(day)[5:] not in EVES], "datetime64[D]")
    first, last = dates[0].item(), dates[-1].item()
    if len(absent) and KNOWN_YEARS[0] <= first.year and last.year <= KNOWN_YEARS[1]:
        calendars = [_holidays(name, first, last) for name in CALENDARS]
        for _ in range(MOST_CALENDARS):
            # A calendar is the desk's only if it explains more than it contradicts.
            fits = [np.isin(days, absent).sum() - 2 * np.isin(days, dates).sum() for days in calendars]
            if max(fits) > 0:
                absent = np.setdiff1d(absent, calendars[int(np.argmax(fits))])
    return absent


def _holidays(name: str, first: date, last: date) -> Days:
    import QuantLib as ql

    country, _, market = name.partition(".")
    kind = getattr(ql, country)
    calendar = kind(getattr(kind, market)) if market else kind()
    days = calendar.holidayList(*(ql.Date(day.day, day.month, day.year) for day in (first, last)))
    return np.array([day.ISO() for day in days], "datetime64[D]")
