"""A position that names no currency is in the one that its series is said to be priced in."""

from collections.abc import Sequence

from engine.market.curves import curve_named
from engine.market.market import Market
from engine.portfolio.position import Faults, Position


def in_series_currencies(positions: Sequence[Position], market: Market, faults: Faults) -> Sequence[Position]:
    if not any(info.said.currency for info in market.series):
        return positions
    currencies = {factor: currency_of(market, factor) for factor in {position.factor for position in positions}}
    placed = []
    for position in positions:
        own = currencies[position.factor] if position.type != "cash" else None
        if own and position.currency not in ("", own) and position.type != "sensitivity":
            cause = f"{position.factor} is said to be priced in {own}, not {position.currency}; correct one of the two"
            faults.add(position.place, "currency", cause)
        placed.append(position._replace(currency=own) if own and not position.currency else position)
    return placed


def currency_of(market: Market, factor: str) -> str | None:
    """Of a series or a curve, as the user has said it."""
    curve = None if market.find(factor) is not None else curve_named(market, factor)
    columns = map(market.find, curve[1] if curve else [factor])
    return next(filter(None, (market.series[c].said.currency for c in columns if c is not None)), None)
