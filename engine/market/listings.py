"""The past of a share that was listed lately, filled from the series that explains it best and its own residuals."""

import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.core.corrections import Correction
from engine.core.findings import Code, Finding
from engine.core.wording import counted
from engine.market.ewma import TRADING_DAYS
from engine.market.gaps import LONGEST_FILL, carried_forward
from engine.market.levels import levels_of
from engine.market.market import Market
from engine.market.meaning import meaning_of

NEW_FOR = 1000  # Daily changes: the most that a preset insists on.
FILLED_TO = 1500
FEWEST_FOR_BETA = 20
ASSUMED_OWN_RISK = 0.5  # A year, for a listing too new to show its own.
FEWEST_SHARED = 0.8  # The share of a listing's days on which a series must have a value, to explain it.

LISTING_FILLED = Correction(
    "listing-filled",
    2,
    "The past of a share with under 1,000 days of history is filled from its beta and its own residuals. Before, the "
    "whole book's history started when that share's did.",
)
PAST_FILLED = Code(
    "past-filled", "caution", "A new listing's past is filled from its beta and its own residuals.", graded=True
)


@dataclass(frozen=True)
class Likeness:
    """What a series follows. A term that is None is estimated."""

    series: str
    beta: float | None = None
    specific: float | None = None  # Its own yearly volatility.


@dataclass(frozen=True)
class Listing:
    name: str
    first: date
    leader: str
    beta: float
    finding: Finding


def with_listings_filled(
    market: Market, names: Sequence[str], as_of: date | None, told: Mapping[str, Likeness], never: Collection[str] = ()
) -> tuple[Market, tuple[Listing, ...]]:
    """Fills those of `names` that are new shares, from what was known on `as_of`."""
    known = len(market.dates) if as_of is None else int(np.searchsorted(market.dates, np.datetime64(as_of), "right"))
    new, start = _new_shares(market, names, known, never)
    if not new:
        return market, ()
    filler = _Filler(market, start, known)
    # The oldest first, so that a second class of the same company can follow it.
    listings = [filler.fill(column, told.get(market.names[column])) for column in new]
    if not any(listings) or not LISTING_FILLED.applies():
        return market, ()
    return replace(market, values=filler.values), tuple(filter(None, listings))


def with_listings_led(market: Market, listings: Sequence[Listing]) -> Market:
    """For replays: before it was listed, each made its beta times its leader's move and nothing of its own."""
    if not listings:
        return market
    filler = _Filler(market, 0, len(market.dates))
    for listing in listings:
        filler.lead(market.column(listing.name), market.column(listing.leader), listing.beta)
    return replace(market, values=filler.values)


def market_like(market: Market, names: Sequence[str]) -> str:
    """Of these prices, the one that has lately moved most like the shares among them as a whole."""
    shares = [name for name in names if meaning_of(market, name).asset_class == "equity"] or names
    levels = levels_of(market, [market.column(name) for name in shares])[1][-TRADING_DAYS:]
    with np.errstate(all="ignore"):
        changes = np.nan_to_num(np.diff(np.log(levels), axis=0), posinf=0, neginf=0)
    return shares[_closest(changes.mean(axis=1), changes)]


def _closest(own: Floats, theirs: Floats) -> int:
    """The column that explains most of `own`."""
    return int((np.abs(own @ theirs) / np.maximum(np.linalg.norm(theirs, axis=0), 1e-300)).argmax())


def _new_shares(market: Market, names: Sequence[str], known: int, never: Collection[str]) -> tuple[list[int], int]:
    """Their columns, the oldest first, and the row back to which to fill them."""
    columns = [market.column(name) for name in names]
    present = ~np.isnan(market.values[:known, columns])
    if not present.any():
        return [], 0
    firsts, counts = present.argmax(axis=0), present.sum(axis=0)
    # A book that has a year of its own is not lengthened, just because the data holds something older.
    start = int(firsts[counts > 0].min()) if counts.max() > TRADING_DAYS else 0
    late = []
    for place in np.flatnonzero((firsts > start + LONGEST_FILL) & (counts <= NEW_FOR)).tolist():
        info, meaning = market.series[columns[place]], meaning_of(market, names[place])
        sound = info.content != "levels" or market.values[:known, columns[place]].all()
        if sound and meaning.asset_class == "equity" and meaning.changes != "absolute" and info.name not in never:
            late.append((firsts[place], info.name, columns[place]))
    return [column for *_, column in sorted(late)], start


class _Filler:
    def __init__(self, market: Market, start: int, known: int) -> None:
        self._market, self._start = market, start
        self.values = market.values.copy()
        dates, levels = levels_of(market, range(len(market.series)))
        levels = levels[len(dates) - len(market.dates) :][:known]
        with np.errstate(invalid="ignore"):
            self._present: Flags = levels > 0
        self._logs = np.log(carried_forward(np.where(self._present, levels, np.nan), self._present))
        meanings = [meaning_of(market, name) for name in market.names]
        self._shares = np.array([meaning.asset_class == "equity" for meaning in meanings])
        self._prices = np.array(
            [m.asset_class in ("equity", "commodity") and m.changes != "absolute" for m in meanings]
        )

    def fill(self, column: int, told: Likeness | None) -> Listing | None:
        """None if no series that could explain it is any older."""
        market, name = self._market, self._market.names[column]
        rows = np.flatnonzero(self._present[:, column])
        if not len(rows) or _is_sparse(market.dates[rows]):
            return None
        candidates = np.array([market.column(told.series)]) if told else self._candidates(column, rows)
        if not len(candidates):
            return None
        own, theirs = np.diff(self._logs[rows, column]), np.diff(self._logs[np.ix_(rows, candidates)], axis=0)
        best = self._likeliest(candidates, own, theirs, rows[-1])
        leader, led = int(candidates[best]), theirs[:, best]
        earlier = self._earlier_days(leader, rows)[len(rows) - FILLED_TO - 1 :]
        if not len(earlier) or np.isnan(led).any():
            return None
        estimable = len(own) >= FEWEST_FOR_BETA and bool(led.any())
        beta = float(own @ led / (led @ led)) if estimable else 1.0
        beta = told.beta if told and told.beta is not None else beta
        # Listings of one age are shuffled alike, which keeps what their residuals have in common.
        rng = np.random.default_rng(len(own) if estimable else zlib.crc32(name.encode(errors="replace")))
        residuals = _residuals(own - beta * led, len(earlier), told.specific if told else None, rng)
        changes = beta * np.diff(self._logs[np.r_[earlier, rows[0]], leader]) + residuals
        self._write(column, earlier, rows[0], changes)
        first = market.dates[rows[0]].item()
        basis = "" if estimable or (told and told.beta is not None) else ", assumed as it is too new to measure"
        message = (
            f"{name} has only {counted(len(own), 'daily change')}, from {first}. Its past is filled with a beta of "
            f"{beta:.2f} to {market.names[leader]} and a risk of its own of "
            f"{np.sqrt(TRADING_DAYS * np.mean(residuals**2)):.0%} a year{basis}."
        )
        # About the standard error of a volatility from so many fat-tailed days.
        return Listing(
            name, first, market.names[leader], beta, PAST_FILLED(message, [name], doubt=0.8 / np.sqrt(len(own) + 1))
        )

    def lead(self, column: int, leader: int, beta: float) -> None:
        rows = np.flatnonzero(self._present[:, column])
        earlier = self._earlier_days(leader, rows)
        self._write(column, earlier, rows[0], beta * np.diff(self._logs[np.r_[earlier, rows[0]], leader]))

    def _candidates(self, column: int, rows: Integers) -> Integers:
        """Prices that trade when it does, and that go back about as far as any of them does."""
        before = self._present[max(self._start, rows[0] - 2 * FILLED_TO) : rows[0]]
        ages = np.minimum(before.sum(axis=0), FILLED_TO - len(rows))
        usable = self._prices & (self._present[rows].mean(axis=0) >= FEWEST_SHARED) & (ages > LONGEST_FILL)
        usable &= before[-LONGEST_FILL:].any(axis=0)
        usable[column] = False
        return np.flatnonzero(usable & (ages >= 0.9 * ages[usable].max(initial=0)))

    def _likeliest(self, candidates: Integers, own: Floats, theirs: Floats, last: int) -> int:
        """With too few days to tell, the one that is most like the shares in the data as a whole."""
        if len(own) < FEWEST_FOR_BETA:
            theirs = np.nan_to_num(np.diff(self._logs[: last + 1, candidates][-TRADING_DAYS:], axis=0))
            own = theirs[:, self._shares[candidates] | ~self._shares[candidates].any()].mean(axis=1)
        return _closest(own, theirs)

    def _earlier_days(self, leader: int, rows: Integers) -> Integers:
        """The leader's days, so far as they are the book's: a coin must not give a share weekends."""
        weekdays = self._market.dates.astype(np.int64)[: rows[0]] % 7
        trades = np.isin(weekdays, self._market.dates[rows].astype(np.int64) % 7)
        trades |= np.is_busday(self._market.dates[: rows[0]])
        trades[: self._start] = False
        return np.flatnonzero(self._present[: rows[0], leader] & trades)

    def _write(self, column: int, earlier: Integers, first: int, changes: Floats) -> None:
        """Change i leads from day `earlier[i]` to the next, and the last of them to the first real level."""
        info = self._market.series[column]
        self._logs[earlier, column] = self._logs[first, column] - changes[::-1].cumsum()[::-1]
        self._present[earlier, column] = True
        self._logs[:, [column]] = carried_forward(self._logs[:, [column]], self._present[:, [column]])
        if info.content == "levels":
            self.values[earlier, column] = np.exp(self._logs[earlier, column])
        else:
            printed = np.expm1(changes) if info.content == "simple" else changes
            self.values[np.r_[earlier[1:], first], column] = printed / info.scale


def _is_sparse(dates: np.ndarray) -> bool:
    """A weekly or monthly series is no new listing, and its changes are not a day's."""
    return len(dates) > 2 and bool(np.median(np.diff(dates).astype(int)) > 4)


def _residuals(seen: Floats, count: int, specific: float | None, rng: np.random.Generator) -> Floats:
    """Its own, shuffled and each used equally often, so that every stretch of the past has their size and shape."""
    if len(seen) < FEWEST_FOR_BETA or not np.ptp(seen):
        size = max(np.sqrt(np.mean(seen**2)) if len(seen) else 0.0, ASSUMED_OWN_RISK / np.sqrt(TRADING_DAYS))
        seen = rng.standard_normal(TRADING_DAYS)
    else:
        size = seen.std(ddof=1)
    size = size if specific is None else specific / np.sqrt(TRADING_DAYS)
    pool = (seen - seen.mean()) * size / seen.std()
    return np.concatenate([rng.permutation(pool) for _ in range(count // len(pool) + 1)])[:count][::-1]
