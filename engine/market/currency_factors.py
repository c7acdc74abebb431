"""One factor for each currency, against the base. Every other pair is worked out from those."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.corrections import Correction
from engine.core.findings import Code, Finding
from engine.core.wording import listed
from engine.market.currencies import Leg, pair_of
from engine.market.levels import levels_of
from engine.market.market import Market, SeriesInfo

ONE_FACTOR_A_CURRENCY = Correction(
    "one-factor-a-currency",
    2,
    "Each currency is one factor, against the base, and a cross rate or a shock to one works through its two "
    "currencies. Before, every pair was a factor of its own, so that a closed triangle showed risk.",
)
RATES_WORKED_OUT = Code("rates-worked-out", "note", "An exchange rate is worked out from others.")
# The market writes the earlier of these first, and the yen last of all.
_SENIORITY = ("EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF")


@dataclass(frozen=True)
class CurrencyFactors:
    legs: Mapping[str, tuple[Leg, ...]] = field(default_factory=dict)  # The factor that converts each currency.
    routes: Mapping[str, tuple[Leg, ...]] = field(default_factory=dict)  # Of the factors that were not imported.
    crosses: Mapping[str, tuple[Leg, ...]] = field(default_factory=dict)  # The held pairs that are no factors.


def currency_factors(
    base: str, held: Mapping[str, tuple[str, str]], conversions: Mapping[str, Sequence[Leg]], market: Market
) -> CurrencyFactors:
    """`held` are the pairs that positions are priced on, and `conversions` the ways to the base of their currencies.

    Only those series are used, so that a pair which the book does not need changes nothing.
    """
    converting = {name for legs in conversions.values() for name, _ in legs}
    # Two series of one pair, as from two exchanges, are held for their difference: the second keeps its own risk.
    pairs = {held[name]: name for name in sorted(held, key=lambda name: (name in converting, name))}
    ways: dict[str, tuple[Leg, ...]] = {currency: tuple(legs) for currency, legs in conversions.items()} | {base: ()}
    for (unit, quote), name in pairs.items():
        if base in (unit, quote):
            ways[quote if unit == base else unit] = ((name, -1 if unit == base else 1),)
    for _ in pairs:  # Each pass reaches one currency further from the base.
        for (unit, quote), name in pairs.items():
            for near, far, power in (quote, unit, 1), (unit, quote, -1):
                if near in ways and far not in ways:
                    ways[far] = _product([(name, power), *ways[near]])
    legs, routes = dict(ways), {}
    for currency, way in ways.items():
        if len(way) > 1:
            power = 1 if _rank(currency) < _rank(base) else -1
            through = dict.fromkeys(each for name, _ in way for each in _pair(market, name))
            others = " and ".join(each for each in through if each not in (currency, base))
            name = f"{''.join((currency, base)[::power])} via {others}"
            routes[name], legs[currency] = _raised(way, power), ((name, power),)
    crosses = {
        name: product
        for (unit, quote), name in pairs.items()
        if unit in legs and (product := (*legs[unit], *_raised(legs[quote], -1))) != ((name, 1),)
    }
    return CurrencyFactors(legs, routes, crosses)


def currency_findings(currencies: CurrencyFactors) -> list[Finding]:
    products = [f"{name} is {written(legs)}" for name, legs in {**currencies.routes, **currencies.crosses}.items()]
    text = f"Each currency is one factor, against the base: {listed(products, 8)}."
    return [RATES_WORKED_OUT(text, [*currencies.routes, *currencies.crosses])] if products else []


def written(legs: Sequence[Leg]) -> str:
    """Such as `EURUSD ÷ EURGBP`."""
    above, below = ([name for name, power in legs if power == side] for side in (1, -1))
    return " ÷ ".join([" × ".join(above) or "1", *below])


def with_routes(market: Market, routes: Mapping[str, Sequence[Leg]]) -> Market:
    """With a series for each route, on the dates on which all of its legs are quoted."""
    if not routes:
        return market
    infos, columns = [], []
    for name, legs in routes.items():
        places = [market.column(leg) for leg, _ in legs]
        levels = levels_of(market, places)[1]
        columns.append(np.prod(np.where(levels > 0, levels, np.nan) ** [power for _, power in legs], axis=1))
        kinds = {market.series[place].changes for place in places}
        infos.append(SeriesInfo(name, changes=kinds.pop() if len(kinds) == 1 else None, pair=name[:6]))
    return replace(market, series=(*market.series, *infos), values=np.column_stack([market.values, *columns]))


def currencies_of(market: Market, names: Collection[str], base: str | None) -> dict[str, Leg]:
    """The factor among `names` that converts each currency to the base."""
    legs: dict[str, Leg] = {}
    for name in names:
        if (pair := pair_of(market.series[market.column(name)])) and base in pair:
            legs.setdefault(pair[pair[0] == base], (name, -1 if pair[0] == base else 1))
    return legs


def _pair(market: Market, name: str) -> tuple[str, ...]:
    return pair_of(market.series[market.column(name)]) or ()


def _rank(currency: str) -> tuple[int, str]:
    if currency.startswith("X") or currency in ("BTC", "ETH"):
        return -1, currency
    return _SENIORITY.index(currency) if currency in _SENIORITY else len(_SENIORITY) + (currency == "JPY"), currency


def _raised(legs: Sequence[Leg], power: int) -> tuple[Leg, ...]:
    return tuple((name, own * power) for name, own in legs)


def _product(legs: Sequence[Leg]) -> tuple[Leg, ...]:
    powers: Counter[str] = Counter()
    for name, power in legs:
        powers[name] += power
    return tuple((name, power) for name, power in powers.items() if power)
