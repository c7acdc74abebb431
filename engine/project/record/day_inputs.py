"""What a day is closed on where the files are not quite that day's: a holiday, expired rows, a later day's prices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from engine.core.cache import Cache
from engine.core.findings import Code, Finding
from engine.core.wording import listed
from engine.market.history import ENOUGH_CHANGES
from engine.market.market import Market
from engine.portfolio.editing import without_rows
from engine.portfolio.identity import expired_rows, position_names
from engine.portfolio.table import Portfolio
from engine.project.project import Inputs
from engine.project.rescaling import undoing_splits

LINGERS = timedelta(7)  # A row that expired longer ago may be a live one with a wrong date.
UNDATED = ("", "spot", "cash", "sensitivity")  # These ignore an expiry.

EXPIRED_IN_FILE = Code(
    "expired-in-file", "caution", "The positions' file has rows that have expired, which are left out.", graded=True
)


def lapsed_rows(portfolio: Portfolio, day: date) -> list[int]:
    types = portfolio.cells("type")
    return [place for place in expired_rows(portfolio, day) if types[place].strip().casefold() not in UNDATED]


def still_held(portfolio: Portfolio, day: date) -> Portfolio:
    return without_rows(portfolio, lapsed) if (lapsed := lapsed_rows(portfolio, day)) else portfolio


def lapsed_findings(portfolio: Portfolio, day: date, since: date | None) -> Iterator[Finding]:
    """`since` is the previous close."""
    old = lapsed_rows(portfolio, min(day - LINGERS, since or day))
    if names := position_names(portfolio, sorted(set(lapsed_rows(portfolio, day)) - set(old))):
        yield EXPIRED_IN_FILE(
            f"{listed(names)}: expired before {day}, so settled in cash at expiry and no longer held. If anything was "
            "delivered or rolled, enter it as a position.",
            names,
        )
    if names := position_names(portfolio, old):
        yield EXPIRED_IN_FILE(
            f"{listed(names)}: expired over a week before {day}, and left out. Correct the expiry or remove the row. "
            "If the file keeps such rows, accept this.",
            names,
            severity="serious",
        )


def local_holidays(market: Market, held: Sequence[str], since: date) -> list[date]:
    """The days from `since` that have prices for half of the `held` series or more, and do not look cut short."""
    blank = np.isnan(market.values)
    columns = [market.column(name) for name in held if name in market.names]
    files = np.array([info.source for info in market.series])
    days = []
    for row in np.flatnonzero(market.dates >= np.datetime64(since)).tolist():
        earlier = blank[max(0, row - 2 * ENOUGH_CHANGES) : row]
        lacking = {files[column] for column in columns if blank[row, column]}
        cut = any(_is_cut(blank[row, files == file], earlier[:, files == file]) for file in lacking)
        if 2 * blank[row, columns].sum() <= len(columns) and not cut:
            days.append(market.dates[row].item())
    return days


def _is_cut(blank: np.ndarray, earlier: np.ndarray) -> bool:
    """A file that has not come, or whose last row stops early, unless the same series have had a day off before."""
    alive = ~earlier[-5:].all(axis=0)
    blank, earlier = blank[alive], earlier[:, alive]
    to_the_end = bool(blank[blank.argmax() :].all()) if blank.any() else False
    return to_the_end and (blank.all() or blank.sum() > 1) and not (earlier == blank).all(axis=1).any()


def with_positions_of(held: Inputs, since: date, files: Inputs, cache: Cache, carried: bool) -> Inputs:
    """The prices in `files`, for the positions that were `held` on `since`.

    A series that has left the files comes from `held`, and one that has been split since is put back.
    """
    then, now = (inputs.desk(cache=cache).market for inputs in (held, files))
    markets, gone = list(files.markets), set(then.names) - set(now.names)
    for each in held.markets:
        if own := [column for column, name in enumerate(each.content.names) if name in gone]:
            series = tuple(each.content.series[column] for column in own)
            markets.append(replace(each, content=Market(each.content.dates, series, each.content.values[:, own])))
    kept = [remedy for remedy in held.remedies if remedy.series in gone]
    remedies = (*files.remedies, *kept, *undoing_splits(held, then, files, now, since, every=carried))
    return replace(
        files,
        markets=tuple(markets),
        remedies=remedies,
        portfolio=held.portfolio,
        portfolio_source=held.portfolio_source,
    )
