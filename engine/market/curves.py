"""Yield curves, recognised by the names of their series: `UST 6M` and `UST 10Y` are tenors of the curve `UST`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from pathlib import PurePath

import numpy as np

from engine.core.findings import Code, Finding
from engine.market.gaps import LONGEST_FILL, usable_start
from engine.market.market import Market

Tenors = tuple[tuple[float, str], ...]  # Years and the series, shortest first.

WANTED_HISTORY = 1000  # Days: the most that a preset insists on.

_TENOR = re.compile(r"(?:(.*?\S)[\s_]+)??(\d+(?:\.\d+)?)\s*(d|w|wk|m|mo|months?|y|yr|years?|年)", re.IGNORECASE)
_IN_A_YEAR = {"d": 365.0, "w": 365 / 7, "m": 12.0, "y": 1.0, "年": 1.0}

TENOR_LEFT_OUT = Code(
    "tenor-left-out", "caution", "A tenor lacks the history to serve, so the curve is built without it."
)


def tenor_of(name: str) -> tuple[str, float] | None:
    """The curve that a series names, which is blank for a bare `10 Yr`, and its tenor in years."""
    match = _TENOR.fullmatch(name.strip())
    if match is None or not float(match[2]):
        return None
    return match[1] or "", float(match[2]) / _IN_A_YEAR[match[3][0].lower()]


def curves(market: Market) -> dict[str, Tenors]:
    """Each curve's tenors. Of two series with one tenor, such as 12M and 1Y, the first counts.

    Bare tenors, as treasuries publish them, form a curve named after their file. One alone may be the company 3M.
    """
    named: dict[str, dict[float, str]] = defaultdict(dict)
    bare: dict[str, dict[float, str]] = defaultdict(dict)
    for info in market.series:
        if tenor := tenor_of(info.name):
            own = named[tenor[0]] if tenor[0] else bare[PurePath(info.source).stem or "yields"]
            own.setdefault(tenor[1], info.name)
    found = {curve: tenors for curve, tenors in bare.items() if len(tenors) > 1} | named
    return {curve: tuple(sorted(tenors.items())) for curve, tenors in found.items()}


class Curves:
    """The tenors that can serve on the valuation date. With none given, it is no later than the end of `others`."""

    def __init__(self, market: Market, as_of: date | None = None, others: Sequence[str] = ()) -> None:
        self.all = curves(market)
        self.findings: list[Finding] = []
        self._market, self._as_of, self._others = market, as_of, others
        self._names = {name.casefold(): name for name in self.all}
        self._usable: dict[str, tuple[date, Tenors, dict[float, str]]] = {}

    def find(self, name: str) -> str | None:
        return name if name in self.all else self._names.get(name.casefold())

    def day(self, curve: str) -> date:
        return self._survey(curve)[0]

    def spanning(self, curve: str, shortest: float, longest: float) -> Tenors:
        """The fewest usable tenors that cover these years, or as much of them as they can."""
        _, usable, left_out = self._survey(curve)
        low = max((years for years, _ in usable if years <= shortest), default=0.0)
        high = min((years for years, _ in usable if years >= longest), default=np.inf)
        for years in [years for years in left_out if low < years < high]:
            self.findings.append(TENOR_LEFT_OUT(f"{left_out.pop(years)}, so the curve {curve} is built without it."))
        return tuple(tenor for tenor in usable if low <= tenor[0] <= high)

    def _survey(self, curve: str) -> tuple[date, Tenors, dict[float, str]]:
        if curve not in self._usable:
            self._usable[curve] = self._sort_tenors(self.all[curve])
        return self._usable[curve]

    def _sort_tenors(self, tenors: Tenors) -> tuple[date, Tenors, dict[float, str]]:
        """The curve's last day, the tenors with enough unbroken history up to it, and why the others have not."""
        market = self._market
        present = ~np.isnan(market.values[:, [market.column(name) for _, name in tenors]])
        rows = present.any(axis=1) & (market.dates <= self._last_day())
        if not rows.any():  # Aligning the history says what is wrong.
            return self._as_of or market.dates[-1].item(), tenors, {}
        dates, present = market.dates[rows], present[rows]
        starts = {
            tenor: usable_start(dates, has[:, None], [tenor[1]])
            for tenor, has in zip(tenors, present.T, strict=True)
            if has.any()
        }
        alive = sorted(start.row for start in starts.values() if start.row < len(dates))
        latest = max(len(dates) - 1 - WANTED_HISTORY, alive[len(alive) // 2] + LONGEST_FILL)
        usable = tuple(tenor for tenor, start in starts.items() if start.row <= min(latest, len(dates) - 1))
        return dates[-1].item(), usable, {t[0]: start.reason for t, start in starts.items() if t not in usable}

    def _last_day(self) -> np.datetime64:
        if self._as_of:
            return np.datetime64(self._as_of)
        market = self._market
        common = ~np.isnan(market.values[:, [market.column(name) for name in self._others]]).any(axis=1)
        return market.dates[common][-1] if common.any() else market.dates[-1]


def curve_named(market: Market, name: str) -> tuple[str, list[str]] | None:
    """The curve's own spelling of its name, and its series."""
    for curve, tenors in curves(market).items():
        if curve.casefold() == name.casefold():
            return curve, [series for _, series in tenors]
    return None
