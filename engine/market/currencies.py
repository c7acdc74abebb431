"""Currency pairs among the series, and conversion through them."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date

import numpy as np

from engine.market.gaps import LONGEST_BREAK
from engine.market.market import Market, SeriesInfo

# ISO 4217, with the currencies that the euro replaced, offshore renminbi, metals and the two main crypto-assets.
CURRENCIES = frozenset(
    re.findall(
        r"\w+",
        """AED AFN ALL AMD ANG AOA ARS ATS AUD AWG AZN BAM BBD BDT BEF BGN BHD BIF BMD BND BOB BRL BSD BTC BTN BWP BYN
        BZD CAD CDF CHF CLP CNH CNY COP CRC CUP CVE CYP CZK DEM DJF DKK DOP DZD EEK EGP ERN ESP ETB ETH EUR FIM FJD FRF
        GBP GEL GHS GIP GMD GNF GRD GTQ GYD HKD HNL HRK HTG HUF IDR IEP ILS INR IQD IRR ISK ITL JMD JOD JPY KES KGS KHR
        KMF KRW KWD KYD KZT LAK LBP LKR LRD LSL LTL LUF LVL LYD MAD MDL MGA MKD MMK MNT MOP MRU MTL MUR MVR MWK MXN MYR
        MZN NAD NGN NIO NLG NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PTE PYG QAR ROL RON RSD RUB RWF SAR SBD SCR SDG SEK
        SGD SIT SKK SLE SOS SRD SSP SYP SZL THB TJS TMT TND TOP TRL TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST
        XAF XAG XAU XCD XDR XOF XPD XPF XPT YER ZAR ZMW ZWG""",
    )
)

_PAIR = re.compile(r"([A-Z]{3})[/ _.-]?([A-Z]{3})(?:=X?|(?: [A-Z]+)? CURNCY)?")

Leg = tuple[str, int]  # A series, and the power of it that converts: 1 or -1.
Pairs = Mapping[tuple[str, str], list[Leg]]  # The series that turn one currency into another.


def pair_of(info: SeriesInfo) -> tuple[str, str] | None:
    """`("EUR", "USD")` for a series of dollars per euro."""
    match = _PAIR.fullmatch((info.pair or info.name).strip().upper())
    if match and info.content == "levels" and match[1] != match[2] and {match[1], match[2]} <= CURRENCIES:
        return match[1], match[2]
    return None


def conversion(market: Market, currency: str, base: str, until: date | None = None) -> tuple[Leg, ...] | None:
    """The series whose product turns `currency` into `base`: directly if it can, or else through a third.

    A route that stopped being quoted, as the mark's did, gives way to one that still is on `until`.
    """
    routes = routes_between(pairs_in(market), currency, base)
    if len(routes) < 2:
        return routes[0] if routes else None
    known = market.dates <= np.datetime64(until or date.max)
    days = {}
    for route in routes:
        levels = market.values[:, [market.column(name) for name, _ in route]]
        days[route] = market.dates[known & ~np.isnan(levels).any(axis=1)]
    ends = {route: quoted[-1] for route, quoted in days.items() if len(quoted)}
    oldest = max(ends.values(), default=0) - LONGEST_BREAK
    live = [route for route, end in ends.items() if end >= oldest]
    return min(live or routes, key=lambda route: (len(route), -len(days[route])))


def pairs_in(market: Market) -> Pairs:
    legs: dict[tuple[str, str], list[Leg]] = defaultdict(list)
    for info in sorted(market.series, key=lambda info: info.name):
        if pair := pair_of(info):
            legs[pair].insert(0, (info.name, 1))
            legs[pair[1], pair[0]].append((info.name, -1))
    return legs


def routes_between(legs: Pairs, currency: str, base: str) -> list[tuple[Leg, ...]]:
    if currency == base:
        return [()]
    routes: list[tuple[Leg, ...]] = [(leg,) for leg in legs.get((currency, base), ())]
    for (start, third), firsts in legs.items():
        if start == currency:
            routes += [(first, second) for first in firsts for second in legs.get((third, base), ())]
    return routes
