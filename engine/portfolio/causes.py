"""The likeliest reason why a row is not worth what its file says."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.market.currencies import pairs_in
from engine.portfolio.closes import Closes
from engine.portfolio.holding_names import spelt_as_option
from engine.portfolio.position import Position
from engine.portfolio.reconciliation import Difference
from engine.portfolio.stated_evidence import AS_AN_OPTION
from engine.portfolio.statement import HUNDREDTH, SMALL_UNITS, near

USUAL_SIZES = (2, 5, 10, 20, 25, 50, 100, 125, 200, 250, 500, 1000, 2500, 5000, 10_000, 100_000)
DAYS_SEARCHED, RECENT_DAYS = 260, 7
SAME_PRICE = 0.002  # For several rows on one day. One row alone would meet so close a price by chance.
SAME_PRICE_ALONE = 0.0001
SAME_RATE = 0.02
MOST_ROWS_DATED = 200
AS_A_FUTURE = 49.0  # The doubt about a share that may be a contract on 50 times as much.
ORDINARY = 0.2  # What a price may move by between two statements, where no day can be found.


class Compared(NamedTuple):
    position: Position
    stated: float
    computed: float
    follows_proxy: bool = False

    @property
    def times(self) -> float:
        """What our value would have to be multiplied by."""
        return self.stated / self.computed if self.computed else math.inf


class Causes:
    def __init__(self, rows: Sequence[Compared], closes: Closes, base: str, shared: Mapping[int, str]) -> None:
        """`rows` are all that were compared, since those that agree help to date the file."""
        self._rows, self._closes, self._base, self._shared = rows, closes, base, shared

    def of(self, row: Compared) -> Difference:
        position, times = row.position, row.times
        if position.type in ("forward", "swap"):
            return Difference("model", "check its terms and its rates", doubt=None)
        if math.isinf(times):
            return Difference("model", "by its terms it is worth nothing; check them, or give its price")
        doubt = abs(times - 1)
        if position.place in self._shared:
            detail = f"its ticker is also that of {self._shared[position.place]}, so it needs a series of its own"
            return Difference("ticker", detail, doubt=max(doubt, 1.0))
        if position.type == "spot" and any(map(spelt_as_option, (position.id, position.factor))):
            detail = "its name looks like an option's, and it was priced as a share; give its terms"
            return Difference("option", detail, doubt=max(doubt, AS_AN_OPTION))
        if not times and position.type == "spot":
            detail = "it may be a future or a CFD, which files value at nothing; if so, say that (--position)"
            return Difference("nothing", detail, doubt=AS_A_FUTURE)
        if not times:
            return Difference("nothing", "the file has no price for it, or it is no longer held", doubt=doubt)
        if times < 0:
            return Difference(
                "sign", "the quantity and the value have different signs; check which is short", "", doubt
            )
        if (day := self._file_day) and near(self._then(row, day[1]), 1, 5 * SAME_PRICE):
            age = (self._closes.market.dates[self._closes.days - 1].item() - day[0]).days
            detail = f"the file's value fits the close of {day[0]}, so check that the holdings are still those"
            return Difference("date", detail, doubt=0.0 if age <= RECENT_DAYS else min(doubt, 0.09))
        found = self._unit(row) or self._currency(row) or self._size(row)
        if found:
            # A currency brings a risk of its own, however near to 1 its rate is.
            return found._replace(doubt=max(doubt, 0.5 * (found.cause == "currency")))
        if position.type == "bond" and position.price:
            detail = f"it has the file's price, so its face may need an index ratio or a pool factor of {times:.3g}"
            return Difference("factor", detail, "", doubt)
        if position.type in ("call", "put", "bond"):
            return Difference("model", "it is priced by a model; check its terms, or give its price", "", doubt)
        if near(times, 1, ORDINARY):
            return Difference("date", "the file's price may be of another day, or in another currency", "", doubt)
        return Difference(
            "series", "the series may be of another security, or in another currency or unit", "", max(doubt, 1)
        )

    def _unit(self, row: Compared) -> Difference | None:
        own = row.position.currency or self._base
        if near(row.times, HUNDREDTH, 0.1) and row.position.type != "bond":
            return Difference("pence", f"the series seems to be in {SMALL_UNITS.get(own, 'pence or cents')}", "pence")
        if near(row.times, 100, 0.1) and own in SMALL_UNITS and row.position.type == "spot":
            return Difference("pence", f"the file's value seems to be in {SMALL_UNITS[own]}; if so, ours is right")
        for size, name in ((1e-3, "thousands"), (1e-6, "millions")):
            if near(row.times, size) and row.position.type in ("spot", "cash") and not self._currency(row):
                return Difference("thousands", f"the file's value seems to be in {name}; if so, ours is right")
        return None

    def _currency(self, row: Compared) -> Difference | None:
        """Several may fit, so the answer is only offered where one plainly fits best."""
        own, fits = row.position.currency or self._base, []
        for currency in self._currencies if own and row.position.type in ("spot", "future") else ():
            rate = self._closes.rate(currency, own) if currency != own else None
            for size in (1.0, HUNDREDTH)[: 1 + (currency in SMALL_UNITS)] if rate else ():
                fits.append((abs(row.times / ((rate or 1) * size) - 1), currency, size))
        fits = sorted(fit for fit in fits if fit[0] < SAME_RATE)
        if not fits:
            return None
        (miss, currency, size), rival = fits[0], fits[1][0] if len(fits) > 1 else 1.0
        unit = currency if size == 1 else f"{SMALL_UNITS[currency]} ({currency})"
        answer = f"currency={currency}" + ", pence" * (size != 1)
        detail = f"the series seems to be in {unit}, not {own}, unless it is of another security"
        return Difference("currency", detail, answer if rival > 2 * miss + 0.002 else "")

    def _size(self, row: Compared) -> Difference | None:
        wanted = row.times * row.position.multiplier
        sizes = (1, *USUAL_SIZES, 0.1)
        size = next((size for size in sizes if near(wanted, size, 0.03)), None)
        if size is None or row.position.type in ("cash", "bond"):
            return None
        split = ", or the shares have split" * (row.position.type == "spot" and size <= 20)
        detail = f"the multiplier seems to be {size:,g}, not {row.position.multiplier:,g}{split}"
        return Difference("multiplier", detail, f"multiplier={size:g}")

    @cached_property
    def _currencies(self) -> list[str]:
        return sorted({currency for pair in pairs_in(self._closes.market) for currency in pair})

    def _then(self, row: Compared, day: int) -> float:
        """Stated ÷ ours, had ours been at that day's close."""
        name = row.position.factor
        levels, last = self._closes.levels(name), self._closes.last(name)
        if levels is None or not last or row.follows_proxy or row.position.type not in ("spot", "future"):
            return math.nan
        return row.times * last / float(levels[day]) if levels[day] > 0 else math.nan

    @cached_property
    def _file_day(self) -> tuple[date, int] | None:
        """The day on whose closes most rows have just their stated values."""
        days = range(self._closes.days - 1, max(self._closes.days - 1 - DAYS_SEARCHED, -1), -1)
        rows = [row for row in self._rows if row.position.quantity and days and math.isfinite(self._then(row, days[0]))]
        if not rows:
            return None
        levels = [self._closes.levels(row.position.factor) for row in rows[:MOST_ROWS_DATED]]
        past = np.array([own[list(days)] for own in levels if own is not None])
        with np.errstate(all="ignore"):
            misses = np.abs(np.array([[row.times] for row in rows[:MOST_ROWS_DATED]]) * past[:, :1] / past - 1)
        fitting = (misses < (SAME_PRICE if len(rows) > 2 else SAME_PRICE_ALONE)).sum(axis=0)
        best = int(fitting.argmax())
        return (self._closes.market.dates[days[best]].item(), days[best]) if 2 * fitting[best] > len(past) else None


def cure_title(answer: str) -> str:
    """What a button says."""
    if match := re.fullmatch(r"currency=(\w+)(, pence)?", answer):
        return f"In {SMALL_UNITS[match[1]]} ({match[1]})" if match[2] else f"Priced in {match[1]}"
    return "In pence" if answer == "pence" else f"Multiplier {answer.partition('=')[2]}"
