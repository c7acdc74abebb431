"""The closes of a book's factors over all of the data. A gap spoils only the periods that start or end in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.core.arrays import Days, Flags, Floats, Integers
from engine.core.corrections import Correction
from engine.core.job import Job
from engine.core.wording import counted
from engine.market.axis import ChangeAxis
from engine.market.calendars import on_stated_days, past_days
from engine.market.changes import change_between
from engine.market.gaps import LONGEST_BREAK, LONGEST_FILL
from engine.market.history import History
from engine.market.kinds import ABSOLUTE_CHANGES
from engine.market.levels import levels_of
from engine.market.listings import with_listings_led
from engine.market.market import Market
from engine.market.meaning import is_fallen_price
from engine.models.scenarios import BLOCK_SIZE
from engine.portfolio.book import CALENDAR_DAYS_PER_TRADING_DAY, Book
from engine.portfolio.revaluation.grid import grid_revaluer
from engine.risk.stress.crises import Period

# A period of so many rows may be this much longer than usual, for holidays, before it counts as spanning a gap.
_SLACK_SHARE, _SLACK_DAYS = 1.1, 6

POSITIVE_REPLAY_IS_RELATIVE = Correction(
    "positive-replay-is-relative",
    2,
    "A past period in which a price stayed above zero is replayed as a share of today's level. Before, one negative "
    "price anywhere in its history turned every period into points.",
)


@dataclass(frozen=True, eq=False)
class Past:
    """`levels` is days × factors: carried over short gaps, and NaN in long ones. `quoted` is each one's own date."""

    dates: Days
    levels: Floats
    quoted: Days
    kinds: np.ndarray
    # Today's level of each price that has absolute changes only because it once fell to zero or below; else NaN.
    prices: Floats

    @classmethod
    def of(cls, market: Market, book: Book) -> "Past":
        history = book.history
        columns = [market.column(name) for name in history.names]
        dates, levels = levels_of(with_listings_led(market, history.listings), columns)
        levels, stated = on_stated_days(dates, levels, [market.series[column].said.calendar for column in columns])
        keep = past_days(dates, ~np.isnan(levels) & (dates <= history.dates[-1])[:, None], history.calendar, stated)
        dates, levels = dates[keep], levels[keep]
        rows = np.arange(len(dates))[:, None]
        latest = np.maximum.accumulate(np.where(np.isnan(levels), 0, rows), axis=0)
        fresh = (rows - latest <= LONGEST_FILL) & ((dates[:, None] - dates[latest]).astype(int) <= LONGEST_BREAK)
        carried = np.where(fresh, np.take_along_axis(levels, latest, 0), np.nan)
        return cls(dates, carried, dates[latest], history.kinds, _fallen_prices(history, levels))

    def row(self, day: date) -> int:
        return int(np.searchsorted(self.dates, np.datetime64(day), "right")) - 1

    def close(self, day: date) -> tuple[Floats, Days]:
        """Each factor's last level on or shortly before `day`, NaN where it has none, and the date of that level."""
        row = self.row(day)
        recent = (np.datetime64(day) - self.quoted[row]).astype(int) <= LONGEST_BREAK
        return np.where(recent & (row >= 0), self.levels[row], np.nan), self.quoted[row]

    def starts(self, days: int) -> Integers:
        """The rows on which a period of `days` begins that has every factor's level at both ends."""
        whole: Flags = np.asarray(~np.isnan(self.levels).any(axis=1))
        span = (self.dates[days:] - self.dates[:-days]).astype(int)
        longest = _SLACK_SHARE * CALENDAR_DAYS_PER_TRADING_DAY * days + _SLACK_DAYS
        return np.flatnonzero(whole[days:] & whole[:-days] & (span <= longest))

    def changes(self, starts: Integers, days: int) -> Floats:
        return self.between(starts, starts + days).T

    def between(self, first: Integers, last: Integers) -> Floats:
        """Periods × factors, in each factor's kind of change. A price that stayed above zero moves in proportion."""
        before, after = self.levels[first], self.levels[last]
        changes = change_between(before, after, self.kinds)
        for factor in np.flatnonzero(self.prices > 0).tolist():
            falls = np.r_[0, np.cumsum(self.levels[:, factor] <= 0)]
            sound = falls[last + 1] == falls[first]
            if sound.any() and POSITIVE_REPLAY_IS_RELATIVE.applies():
                changes[sound, factor] *= self.prices[factor] / before[sound, factor]
        return changes


def _fallen_prices(history: History, levels: Floats) -> Floats:
    unchosen = {name for f in history.findings if f.code == ABSOLUTE_CHANGES.name for name in f.subjects}
    prices = np.full(len(history.names), np.nan)
    for factor, name in enumerate(history.names):
        if name in unchosen and is_fallen_price(history.market, name, levels[:, factor]):
            prices[factor] = history.levels[-1, factor]
    return prices


def past_pnl(book: Book, past: Past, days: int, years: float, job: Job) -> tuple[Integers, Floats]:
    """The first row of every period of `days`, and what today's book would make on its moves."""
    starts = past.starts(days)
    if not len(starts):
        return starts, np.empty(0)
    changes = past.changes(starts, days)
    stage = "Searching the past"
    axis = ChangeAxis(np.sqrt(np.square(changes).mean(axis=1)))
    revaluer = grid_revaluer(book, axis, years, lambda: job.progress(0.0, stage))
    blocks = np.array_split(changes, -(-len(starts) // BLOCK_SIZE), axis=1)
    return starts, np.concatenate(list(job.map(revaluer.pnl, blocks, stage)))


def worst_periods(book: Book, past: Past, days: int, count: int, job: Job) -> Iterator[Period]:
    """The worst first. None of them overlaps a worse one."""
    starts, pnl = past_pnl(book, past, days, 0.0, job)
    for rank in range(1, count + 1):
        if not len(starts):
            return
        start = starts[pnl.argmin()]
        name = f"Worst {'day' if days == 1 else counted(days, 'day')}" + (f", no. {rank}" if rank > 1 else "")
        yield Period(name, past.dates[start].item(), past.dates[start + days].item())
        clear = np.abs(starts - start) >= days
        starts, pnl = starts[clear], pnl[clear]
