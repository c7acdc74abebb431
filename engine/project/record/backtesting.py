"""The record as the backtests take it: each day's P&L beside the forecast that was made the evening before."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from scipy.special import ndtr, ndtri

from engine.backtest.causes import NAMED, Cause, Share
from engine.backtest.record import TAIL_MIDDLES, Distributions, Record
from engine.core.arrays import Floats
from engine.portfolio.identity import position_names
from engine.project.record.entries import QUANTILE_SCORES, Forecast, Tail
from engine.project.record.journal import ClosedDay
from engine.risk.measures import tail_share

Pairs = Sequence[tuple[ClosedDay, ClosedDay]]  # The day of the forecast, and the day of the P&L.


def comparable(days: Sequence[ClosedDay]) -> Pairs:
    """Those forecast at the confidence and in the currency of the latest. The model may have changed among them."""
    every = [(day.before, day) for day in days if day.before]
    return [pair for pair in every if _terms(pair[0].forecast) == _terms(every[-1][0].forecast)]


def official_record(pairs: Pairs, to_test: bool = False) -> Record:
    """With actual P&L, the kind that has more exceptions leads. Only tests need each day's details, which are slow."""
    results = [before.forecast.official for before, _ in pairs]
    models = " then ".join(dict.fromkeys(result.model for result in results))
    kinds = [_record(models, results[0].confidence, [day for _, day in pairs], results, [day.pnl for _, day in pairs])]
    if has_actuals(pairs):
        kinds.append(replace(kinds[0], pnl=np.array([day.actual_pnl for _, day in pairs], float), pnl_kind="actual"))
    if to_test:
        kinds = [replace(kind, distributions=_distributions(pairs, kind)) for kind in kinds]
    worse, *other = sorted(kinds, key=lambda kind: -kind.exceptions)
    return replace(worse, other=other[0]) if other else worse


def has_actuals(pairs: Pairs) -> bool:
    """The tests would count a day without one as an exception, so they take actual P&L only where every day has it."""
    return all(day.actual_pnl is not None for _, day in pairs)


def further_records(pairs: Pairs) -> list[Record]:
    """The other models and levels of the set-up, where every day has them."""
    tables = [{(r.model, r.confidence): r for r in before.forecast.results[1:]} for before, _ in pairs]
    days = [day for _, day in pairs]
    return [
        _record(*key, days, [table[key] for table in tables], [day.pnl for day in days])
        for key in tables[-1]
        if all(key in table for table in tables)
    ]


def book_records(pairs: Pairs) -> dict[str, Record]:
    """Each on the days when it held something."""
    found: dict[str, list[tuple[ClosedDay, Tail, float]]] = {}
    for before, day in pairs:
        made = {book.book: book.pnl for book in day.outcome.books} if day.outcome else {}
        for book in before.forecast.books:
            if book.book in made:
                found.setdefault(book.book, []).append((day, book, made[book.book]))
    official = pairs[-1][0].forecast.official
    return {
        path: _record(official.model, official.confidence, *zip(*found[path], strict=True))
        for path in sorted(found, key=lambda path: path.casefold().split("/"))
    }


def causes_of(days: Sequence[ClosedDay]) -> dict[date, Cause]:
    found = {}
    for day in days:
        if day.before and (details := day.outcome_details):
            names = position_names(day.before.portfolio)
            positions = [Share(n, pnl) for n, pnl in zip(names, details.by_position, strict=False) if pnl is not None]
            factors = list(map(Share, details.factors, details.by_factor, details.sigmas))
            found[day.date] = Cause(_worst(factors), _worst(positions))
    return found


def _worst(shares: Sequence[Share]) -> tuple[Share, ...]:
    ranked = sorted(shares, key=lambda share: share.pnl)
    count = max(1, sum(share.pnl < 0 for share in ranked[:NAMED]))
    rest = [Share("All the rest", sum(share.pnl for share in ranked[count:]))] if ranked[count:] else []
    return (*ranked[:count], *rest)


def _terms(forecast: Forecast) -> tuple[float, str | None]:
    return forecast.official.confidence, forecast.base


def _record(
    model: str, confidence: float, days: Sequence[ClosedDay], tails: Sequence[Tail], pnl: Sequence[float | None]
) -> Record:
    dates = np.array([day.date for day in days], "datetime64[D]")
    var, es = np.array([(tail.one_day_var, tail.one_day_es) for tail in tails]).T
    return Record(model, confidence, dates, np.array(pnl, float), var, es)


def _distributions(pairs: Pairs, record: Record) -> Distributions:
    """Read between the stored quantiles, among which the VaR takes its own place."""
    share = tail_share(record.confidence)
    scores, own = np.array(QUANTILE_SCORES), float(ndtri(share))
    weights = np.exp(-np.square(scores) / 2)
    place = int(np.searchsorted(scores, own))
    rows: list[Floats] = []
    for (before, _), pnl, var in zip(pairs, record.pnl, record.var, strict=True):
        stored = np.array(before.details.quantiles)
        grid = np.insert(scores, place, own)
        quantiles = np.r_[np.minimum(stored[:place], -var), -var, np.maximum(stored[place:], -var)]
        deviation = np.sqrt(np.cov(stored, aweights=weights, ddof=0))
        tails = -np.interp(ndtri(share * TAIL_MIDDLES), grid, quantiles)
        rows.append(np.r_[ndtr(np.interp(pnl, quantiles, grid)), deviation, np.interp(-own, grid, quantiles), tails])
    table = np.array(rows)
    return Distributions(table[:, 0], table[:, 1], table[:, 2], table[:, 3:])
