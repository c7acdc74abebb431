"""Faults in market history that would distort a result, each with the remedies that suit it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.core.arrays import Days, Flags, Floats
from engine.core.findings import Code, Cure, Finding
from engine.core.wording import counted, listed
from engine.market.ewma import TRADING_DAYS
from engine.market.gaps import LONGEST_BREAK, LONGEST_FILL
from engine.market.market import Market
from engine.market.quality_checks import Suspect, find_suspects, runs_of
from engine.market.remedies import ACTIONS, Remedy

# Gravest first.
KINDS = {
    "split": "Possible split",
    "spike": "Spike",
    "weekends": "Filled weekends",
    "ends-early": "Ends early",
    "long-gap": "Long gap",
    "not-positive": "Zero or below",
    "stale": "Stale run",
    "short-gaps": "Short gaps",
}
FEWEST_WEEKEND_DAYS = 8

WILD_SPIKE_SIGMAS = 20.0
WEEKEND_DOUBT = (7 / 5) ** 0.5 - 1

SPLIT = Code("split", "caution", "A jump looks like an unadjusted split or a change of units.", doubt=1.0)
SPIKE = Code("spike", "caution", "A one-day move that reverses may be an error in the data.", graded=True)
STALE_PRICE = Code("stale-price", "caution", "A level stands still for days.", graded=True)
FILLED_WEEKENDS = Code("filled-weekends", "caution", "Weekends repeat Friday's level.", doubt=WEEKEND_DOUBT)
DATA_GAP = Code("data-gap", "note", "A series has days with no value.")
SERIES_UNEVEN = Code("series-uneven", "note", "A series ends before the others, or falls to zero or below.")
_RAISED = {
    "split": (SPLIT, "A jump looks like an unadjusted split, and counts as a real move"),
    "spike": (SPIKE, "A one-day spike that reverses may be an error in the data, and counts as two real moves"),
    "stale": (STALE_PRICE, "A level stands still for days, which understates its risk"),
    "weekends": (FILLED_WEEKENDS, "Weekends repeat Friday's level, which understates daily risk"),
}


@dataclass(frozen=True)
class Fault:
    kind: str
    series: str
    day: date
    last_day: date
    text: str
    remedies: tuple[Remedy, ...]  # A proxy's argument is blank: the user chooses it.
    doubt: float | None = None

    @property
    def finding(self) -> Finding:
        """As it stands with no book to weigh it on."""
        code = _RAISED[self.kind][0] if self.kind in _RAISED else DATA_GAP if "gap" in self.kind else SERIES_UNEVEN
        return code(f"{self.series}, {self.day}: {self.text}", [self.series])


def fault_findings(
    market: Market, names: Sequence[str], first_day: date | np.datetime64, last_day: date | np.datetime64
) -> tuple[Finding, ...]:
    """A finding for each kind of fault in each series, between two dates. Gaps are reported where they are filled."""
    rows = slice(
        np.searchsorted(market.dates, np.datetime64(first_day)),
        np.searchsorted(market.dates, np.datetime64(last_day), "right"),
    )
    alike: dict[tuple[str, str], list[Fault]] = {}
    for fault in _suspect_levels(market, rows, [market.column(name) for name in names]):
        alike.setdefault((fault.kind, fault.series), []).append(fault)
    return tuple(_as_finding(faults) for faults in alike.values())


def _as_finding(faults: Sequence[Fault]) -> Finding:
    """Faults of one kind in one series."""
    kind, series = faults[0].kind, faults[0].series
    code, text = _RAISED[kind]
    days = (f"on {f.day}" if f.day == f.last_day else f"from {f.day} to {f.last_day}" for f in faults)
    when = "" if kind == "weekends" else f" {listed(days, 4)}"
    cures = [Cure(ACTIONS[remedy.action].title, str(remedy)) for fault in faults for remedy in fault.remedies]
    doubts = [fault.doubt for fault in faults if fault.doubt is not None]
    return code(f"{text}: {series}{when}.", [series], remedies=cures, doubt=min(sum(doubts), 1.0) if doubts else None)


def find_faults(market: Market) -> tuple[Fault, ...]:
    """Gravest kind first, and within a kind the latest first."""
    faults = list(_suspect_levels(market, slice(None), range(len(market.series))))
    present = ~np.isnan(market.values)
    trading = present.any(axis=1)
    dates = market.dates[trading]
    for column, info in enumerate(market.series):
        if present[:, column].any():
            faults += _gaps(info.name, dates, present[trading, column])
        if info.content == "levels" and info.changes != "absolute":
            faults += _not_positive(info.name, market.dates, market.values[:, column])
    order = list(KINDS)
    return tuple(sorted(faults, key=lambda fault: (order.index(fault.kind), -fault.last_day.toordinal())))


def _suspect_levels(market: Market, rows: slice, wanted: Sequence[int]) -> Iterator[Fault]:
    columns = [column for column in wanted if market.series[column].content == "levels"]
    dates, levels = market.dates[rows], market.values[rows].take(columns, axis=1)
    for suspect in find_suspects(levels):
        yield _described(suspect, market.names[columns[suspect.column]], dates, levels[:, suspect.column])
    weekend = np.flatnonzero(~np.is_busday(dates[1:])) + 1
    quoted = (~np.isnan(levels[weekend])).sum(axis=0)
    repeated = (levels[weekend] == levels[weekend - 1]).sum(axis=0)
    for place in np.flatnonzero((quoted >= FEWEST_WEEKEND_DAYS) & (repeated > 0.9 * quoted)):
        name, text = market.names[columns[place]], f"{repeated[place]:,} Saturdays and Sundays repeat Friday's level."
        yield Fault(
            "weekends", name, dates[weekend[0]].item(), dates[weekend[-1]].item(), text, (Remedy("weekdays", name),)
        )


def _described(suspect: Suspect, name: str, dates: Days, levels: Floats) -> Fault:
    day, last_day = dates[suspect.row].item(), dates[suspect.last_row].item()
    earlier = levels[: suspect.row]
    before, level = earlier[~np.isnan(earlier)][-1], levels[suspect.row]
    doubt = None
    if suspect.kind == "spike":
        doubt = 1.0 if suspect.size > WILD_SPIKE_SIGMAS else None
        text = f"Goes from {before:.6g} to {level:.6g} and straight back: {suspect.size:,.0f} standard deviations."
        remedy = Remedy("remove", name, day)
    elif suspect.kind == "split":
        split = f"{suspect.size:g}-for-1 split" if suspect.size > 1 else f"1-for-{1 / suspect.size:g} reverse split"
        text = f"Goes from {before:.6g} to {level:.6g}, like a {split} or a change of units."
        remedy = Remedy("split", name, day, f"{suspect.size:.12g}")
    else:
        # One that has not ended leaves today's level and volatility in doubt.
        doubt = 1.0 if np.isnan(levels[suspect.last_row + 1 :]).all() else suspect.size / TRADING_DAYS / 2
        text = f"Stays at {level:.6g} for {suspect.size:,.0f} more days."
        remedy = Remedy("remove", name, day, last_day.isoformat())
    return Fault(suspect.kind, name, day, last_day, text, (remedy,), doubt)


def _gaps(name: str, dates: Days, present: Flags) -> Iterator[Fault]:
    rows = np.flatnonzero(present)
    proxy = Remedy("proxy", name)
    missing, spacing = np.diff(rows) - 1, np.diff(dates[rows]).astype(int)
    long = (missing > LONGEST_FILL) | (spacing > LONGEST_BREAK)
    if (breaks := np.flatnonzero(long)).size:
        before, after = dates[rows[breaks[-1]]].item(), dates[rows[breaks[-1] + 1]].item()
        others = f" It has {counted(len(breaks) - 1, 'earlier gap')} like it." if len(breaks) > 1 else ""
        text = f"No value for {(after - before).days - 1:,} days. Runs use only the history after it.{others}"
        yield Fault("long-gap", name, before, after, text, (proxy, Remedy("start", name, after)))
    if (holes := np.flatnonzero((missing > 0) & ~long)).size:
        starts, ends = runs_of(~present[: rows[holes[-1] + 1]])
        count = counted(int(missing[holes].sum()), "missing day")
        text = f"{count} in all, and this is the latest gap. Runs carry the last level forward."
        yield Fault("short-gaps", name, dates[starts[-1]].item(), dates[ends[-1] - 1].item(), text, (proxy,))
    if (short := len(dates) - 1 - rows[-1]) > 0:
        day = dates[rows[-1]].item()
        text = f"Ends {counted(short, 'day')} before the rest. A book that uses it is valued as of then."
        yield Fault("ends-early", name, day, day, text, (proxy,))


def _not_positive(name: str, dates: Days, levels: Floats) -> Iterator[Fault]:
    low = np.flatnonzero(levels <= 0)
    if low.size:
        starts, ends = runs_of(levels <= 0)
        day, last_day = dates[starts[-1]].item(), dates[ends[-1] - 1].item()
        count, lowest = counted(len(low), "day"), levels[low].min()
        text = f"At or below zero on {count}, down to {lowest:.6g}, so it moves by absolute changes."
        removal = Remedy("remove", name, day, "" if day == last_day else last_day.isoformat())
        yield Fault("not-positive", name, day, last_day, text, (removal, Remedy("changes", name, argument="absolute")))
