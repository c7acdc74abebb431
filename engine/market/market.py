"""Market history as it was imported."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from engine.core.arrays import Days, Flags, Floats
from engine.core.cache import digest
from engine.core.corrections import Correction
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.wording import listed
from engine.market.traits import Traits

Steps = tuple[tuple[date, float], ...]  # A number, from each date on.

# Feeds mark preferred shares, rights and issues to come with a small letter.
_MARKED_TICKER = re.compile(r"[A-Z]{1,5}(?:p|r|w|rw)[A-Z]w?|[A-Z]{2,5}(?:p|r|w|rw)")

CASE_MARKS_A_SECURITY = Correction(
    "case-marks-a-security",
    2,
    "A ticker with a small letter that marks a preferred share or a right, such as TpC, is not the series TPC. Before, "
    "it was priced on that series.",
)


@dataclass(frozen=True)
class SeriesInfo:
    name: str
    content: str = "levels"  # Or the kind of change that the file holds: "log", "simple", "absolute".
    scale: float = 1.0  # Turns printed changes into decimals: 0.01 for percent. Levels are never scaled.
    changes: str | None = None  # The kind of change to model, where the file or the user has settled it.
    pair: str | None = None  # "EURUSD" if it is dollars per euro and its name does not say so.
    source: str = ""
    filed: Traits = field(default_factory=Traits)  # What its file says that it is,
    said: Traits = field(default_factory=Traits)  # and what the user says. Ask `meaning_of`, which weighs them.
    scaled_moves: tuple[tuple[date, date], ...] = ()  # The first and last days of each remedy that did so.
    # For an adjusted close, what turns it into the day's own close. It is empty if the file does not give that.
    to_close: Steps | None = None


@dataclass(frozen=True, eq=False)
class Market:
    """`values` is days × series, as the files print them, with NaN where there is none. Dates rise strictly."""

    dates: Days = field(default_factory=lambda: np.empty(0, "datetime64[D]"))
    series: tuple[SeriesInfo, ...] = ()
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))
    findings: tuple[Finding, ...] = ()  # What was assumed or repaired. Every result on their subjects repeats them.

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(info.name for info in self.series)

    @cached_property
    def digest(self) -> str:
        return digest(self.dates, self.series, self.values, self.findings)

    @cached_property
    def has_zero(self) -> Flags:
        """By series."""
        return np.asarray((self.values == 0).any(axis=0)) if self.values.size else np.zeros(len(self.series), bool)

    @cached_property
    def meanings(self) -> dict[tuple[int, str | None], Any]:
        """Where `meaning_of` keeps its answers."""
        return {}

    def find(self, name: str) -> int | None:
        """The column of a series, whatever the case and spacing of its name, unless that is ambiguous."""
        if (column := self._columns.get(name.strip())) is not None:
            return column
        column = self._loose_columns.get(_loose(name))
        if column is not None and differ_as_tickers(name, self.names[column]) and CASE_MARKS_A_SECURITY.applies():
            return None
        return column

    def column(self, name: str, option: str | None = None) -> int:
        column = self.find(name)
        if column is None:
            known = listed(self.names, 12) or "none"
            raise InputError(f"The market data has no series '{name}'. It has {known}.", option=option)
        return column

    def proper_name(self, name: str) -> str | None:
        """The market's own spelling of a name that a user has typed."""
        column = self.find(name)
        return None if column is None else self.names[column]

    def proper_names(self, names: Iterable[str], option: str | None = None) -> list[str]:
        """Refuses a name that the market lacks."""
        return [self.names[self.column(name, option)] for name in names]

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}

    @cached_property
    def _loose_columns(self) -> dict[str, int | None]:
        columns: dict[str, int | None] = {}
        for column, name in enumerate(self.names):
            columns[_loose(name)] = None if _loose(name) in columns else column
        return columns


def join_markets(markets: Sequence[Market]) -> Market:
    """All series on the union of the dates. A series in several files is merged, and must agree where they overlap."""
    if len(markets) < 2:
        return markets[0] if markets else Market()
    dates = np.unique(np.concatenate([market.dates for market in markets]))
    infos: dict[str, SeriesInfo] = {}
    columns: dict[str, Floats] = {}
    for market in markets:
        rows = np.searchsorted(dates, market.dates)
        for info, values in zip(market.series, market.values.T, strict=True):
            first = infos.setdefault(info.name, info)
            column = columns.setdefault(info.name, np.full(len(dates), np.nan))
            both = f"'{info.name}' is in both {first.source} and {info.source}"
            if (first.content, first.scale) != (info.content, info.scale):
                raise InputError(f"{both}, in different units. Rename it in one of them.")
            if info.to_close and first is not info:
                steps = dict(info.to_close) | dict(first.to_close or ())
                infos[info.name] = replace(first, to_close=tuple(sorted(steps.items())))
            clash = np.abs(column[rows] - values) > 1e-9 * np.abs(values)
            if clash.any():
                raise InputError(
                    f"{both}, with different values on {market.dates[clash][0]}. Rename it or remove one of the files."
                )
            column[rows] = np.where(np.isnan(values), column[rows], values)
    findings = tuple(finding for market in markets for finding in market.findings)
    return Market(dates, tuple(infos.values()), np.column_stack(list(columns.values())), findings)


def differ_as_tickers(first: str, second: str) -> bool:
    """Of two names that are alike but for case: TpC is a preferred share of T, and TPC another company."""
    return bool(_MARKED_TICKER.fullmatch(first.strip()) and second.strip().isupper()) or bool(
        _MARKED_TICKER.fullmatch(second.strip()) and first.strip().isupper()
    )


def _loose(name: str) -> str:
    return "".join(name.replace("/", "").split()).casefold()
