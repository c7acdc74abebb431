"""Which series each holding with none of its own follows, and which series moves each bond's spread."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.settings import SETTING_UNUSED
from engine.core.wording import counted, listed, percent
from engine.market.currencies import pair_of
from engine.market.listings import Likeness
from engine.market.market import Market, SeriesInfo
from engine.market.meaning import QUOTED_AS_RATES, meaning_of
from engine.portfolio.instruments.credit import SPREAD_RISK_LEFT_OUT
from engine.portfolio.position import Faults, Position, read_positions
from engine.portfolio.proxy_rules import EVERY_NAME, OPTION, Rule, parse_rule
from engine.portfolio.table import Portfolio

SPREAD_LABEL = "spread"
PROXIED_TYPES = ("spot", "future", "forward", "call", "put")
ANY_LEVEL = 100.0  # For a name that is only held by value, where its price cancels out.

FOLLOWS_PROXY = Code("follows-proxy", "note", "Holdings with no series of their own follow a proxy, as the user chose.")


class Follower(NamedTuple):
    name: str
    level: float  # Its price today.
    series: str
    beta: float
    specific: float | None  # Its own yearly volatility. None: the user has not said.


@dataclass(frozen=True, eq=False)
class Proxying:
    followers: dict[int, Follower] = field(default_factory=dict)  # By place in the portfolio.
    likenesses: dict[str, Likeness] = field(default_factory=dict)  # For series, in case they are new listings.
    findings: tuple[Finding, ...] = ()


def can_follow(kind: str, name: str) -> bool:
    """Whether `*` would give a proxy to a position of this type, were its series missing."""
    return kind in PROXIED_TYPES and bool(name) and not pair_of(SeriesInfo(name))


def can_be_followed(market: Market, name: str) -> bool:
    meaning = meaning_of(market, name)
    return meaning.asset_class not in QUOTED_AS_RATES and meaning.changes != "absolute"


def unproxied(portfolio: Portfolio, market: Market, texts: Sequence[str]) -> dict[int, str]:
    """By place, the names that have no series and could follow a proxy, but that no usable rule covers."""
    lacking = _without_series(portfolio, market)
    matchers = []
    for text in texts:
        with suppress(InputError, ValueError):
            matchers.append(_Matcher(parse_rule(text), 0, market, portfolio))
    covered = {p.factor.upper() for p in lacking if any(not m.is_spread and m.matches(p) for m in matchers)}
    return {position.place: position.factor for position in lacking if position.factor.upper() not in covered}


def proxied_names(portfolio: Portfolio, market: Market, texts: Sequence[str]) -> set[str]:
    lacking = _without_series(portfolio, market) if texts else []
    return {p.factor for p in lacking} - set(unproxied(portfolio, market, texts).values()) if lacking else set()


def _without_series(portfolio: Portfolio, market: Market) -> list[Position]:
    places = [place for place, name in enumerate(portfolio.cells("factor")) if name and market.find(name) is None]
    positions = read_positions(portfolio, places, Faults(portfolio))
    return [position for position in positions if can_follow(position.type, position.factor)]


def with_proxies(
    positions: Sequence[Position], market: Market, texts: Sequence[str], faults: Faults
) -> tuple[list[Position], Proxying]:
    """The positions with each proxy in place of the factor that it stands for, and each bond's `spread` filled in."""
    rules = [_Matcher(parse_rule(text), order, market, faults.portfolio) for order, text in enumerate(texts)]
    rules.sort(key=lambda matcher: matcher.rank, reverse=True)
    positions, findings = _with_spreads(positions, market, [each for each in rules if each.is_spread], faults.portfolio)
    by_name: dict[str, list[Position]] = defaultdict(list)
    for position in positions if rules else ():
        if can_follow(position.type, position.factor):
            by_name[market.proper_name(position.factor) or position.factor.upper()].append(position)
    aside = _set_aside(positions, faults.portfolio) if by_name else {}
    followers, likenesses, unpriced = {}, {}, set[int]()
    for name, alike in by_name.items():
        known = sorted([*alike, *aside.get(name.upper(), ())])
        matcher = next((each for each in rules if not each.is_spread and any(map(each.matches, known))), None)
        if matcher is None:
            continue
        rule = matcher.rule
        if market.find(name) is not None:
            if matcher.is_name and name != matcher.series:
                likenesses[name] = Likeness(matcher.series, rule.beta, rule.specific)
                matcher.seen = True
        elif (level := _level(alike, known, faults)) is None:
            unpriced.update(position.place for position in alike)
        else:
            beta = 1.0 if rule.beta is None else rule.beta
            follower = Follower(alike[0].factor, level, matcher.series, beta, rule.specific)
            followers.update(dict.fromkeys((position.place for position in alike), follower))
            matcher.taken += alike
            for position in alike:
                if position.barrier is not None:
                    faults.add(position.place, "barrier", "a proxy cannot tell when it is touched; import the series")
    findings += [finding for matcher in rules for finding in matcher.findings()]
    kept = [_following(p, followers[p.place]) if p.place in followers else p for p in positions]
    return [p for p in kept if p.place not in unpriced], Proxying(followers, likenesses, tuple(findings))


def _set_aside(positions: Sequence[Position], portfolio: Portfolio) -> dict[str, list[Position]]:
    """By name, the rows that are not being priced. An option keeps its shares' price and label without them."""
    places = sorted(set(range(len(portfolio.rows))) - {position.place for position in positions})
    aside = defaultdict(list)
    for position in read_positions(portfolio, places, Faults(portfolio)):
        if can_follow(position.type, position.factor):
            aside[position.factor.upper()].append(position)
    return aside


def _following(position: Position, follower: Follower) -> Position:
    """A share's price has been used, as its level."""
    price = None if position.type in ("spot", "future") else position.price
    return position._replace(factor=follower.series, price=price)


def _level(alike: Sequence[Position], known: Sequence[Position], faults: Faults) -> float | None:
    """From the book itself, there being no series to read it from."""
    plain = [position for position in known if position.type in ("spot", "future")]
    # A stated value comes first: a price may be in pence, or rounded. A future's value may be its margin instead.
    stated = [p.value / (p.quantity * p.multiplier) for p in plain if p.value and p.quantity and p.type == "spot"]
    quoted = [p.price for p in plain if p.price]
    notional = [p.value / (p.quantity * p.multiplier) for p in plain if p.value and p.quantity]
    if level := next((level for level in (*stated, *quoted, *notional) if level > 0), None):
        return level
    if all(position.type in ("spot", "future") and not position.quantity for position in alike):
        return ANY_LEVEL
    for position in alike:
        direct = position.type in ("spot", "future")
        cure = "give its price or its value" if direct else "add a row for it, with its price and quantity 0"
        cause = f"a proxy gives the moves of {position.factor}, but not its price today; {cure}"
        faults.add(position.place, "price" if direct else "factor", cause)
    return None


def _with_spreads(
    positions: Sequence[Position], market: Market, rules: Sequence["_Matcher"], portfolio: Portfolio
) -> tuple[list[Position], list[Finding]]:
    """`spread` stays a label, so a book that uses the word for something else keeps working."""
    label = next((label for label in portfolio.labels if label.strip().casefold() == SPREAD_LABEL), None)
    if label is None and not rules:
        return list(positions), []
    cells = portfolio.cells(label) if label else [""] * len(portfolio.rows)
    filled, unknown = [], dict[str, str]()
    for position in positions:
        if position.type == "bond":
            cell = cells[position.place].strip()
            series = market.proper_name(cell) if cell else None
            if series is None and (matcher := next((each for each in rules if each.matches(position)), None)):
                series = matcher.series
                matcher.taken.append(position)
            elif series is None and cell:
                unknown[position.id] = f"'{cell}'"
            position = position._replace(spread=series or "")
        filled.append(position)
    message = (
        f"{listed(unknown)}: the market data has no series {listed(dict.fromkeys(unknown.values()))}, so spread risk "
        "is left out; import it, or correct the spread column."
    )
    return filled, [SPREAD_RISK_LEFT_OUT(message, unknown, doubt=0.3)] if unknown else []


class _Matcher:
    """A rule as it applies to one book, and the positions that it has taken."""

    def __init__(self, rule: Rule, order: int, market: Market, portfolio: Portfolio) -> None:
        self.rule, self.taken, self.seen = rule, list[Position](), False
        self.pattern, self.series = rule.sides(market)
        meaning = meaning_of(market, self.series)
        self.is_spread = meaning.asset_class == "credit"
        if self.is_spread and (rule.beta, rule.specific) != (None, None):
            self._refuse("a spread moves bonds one for one, so it takes no beta or specific")
        if not self.is_spread and not can_be_followed(market, self.series):
            self._refuse(f"{self.series} moves by absolute changes, and a holding can only follow a price's returns")
        label, _, value = (part.strip() for part in self.pattern.partition(":"))
        column = next((name for name in portfolio.columns if value and name.casefold() == label.casefold()), None)
        self._column, self._cells = column, portfolio.cells(column) if column else None
        self._wanted = (value if column else self.pattern).casefold()
        self.is_name = column is None and "*" not in self.pattern
        # A name comes before a label or a part of a name, and those before every name. Of equals, the last holds.
        self.rank = self.is_name, self.pattern != EVERY_NAME, order

    def matches(self, position: Position) -> bool:
        if self.pattern == EVERY_NAME:
            return not self.is_spread
        if self._cells is None:
            return self._fits(position.factor) or self._fits(position.id)
        cell = position.type if self._column == "type" else self._cells[position.place]
        within = self._column == "book" and cell.casefold().startswith(f"{self._wanted}/")
        return within or self._fits(cell)

    def findings(self) -> Iterator[Finding]:
        ids = [position.id for position in self.taken]
        if not ids and not self.seen and self.pattern != EVERY_NAME:
            takes = "bond without a spread series" if self.is_spread else "holding without a series"
            yield SETTING_UNUSED(f"The proxy '{self.rule.text}' applies to no {takes}.", severity="note")
        elif not ids and self.is_spread:
            yield SETTING_UNUSED(f"'*' leaves bonds alone. To move their spreads, write type:bond={self.series}.")
        elif self.is_spread:
            yield FOLLOWS_PROXY(f"{listed(ids)}: the credit spread moves with {self.series}.", ids)
        elif ids:
            names = list(dict.fromkeys(position.factor for position in self.taken))
            beta, specific = self.rule.beta, self.rule.specific
            own = f"{percent(specific)} a year, independent from name to name" if specific else "none"
            yield FOLLOWS_PROXY(
                f"Following {self.series} with a beta of {1 if beta is None else beta:g}, for want of a series: "
                f"{counted(len(names), 'name')} ({listed(names)}). Specific risk: {own}.",
                ids,
            )

    def _fits(self, cell: str) -> bool:
        text = cell.strip().casefold()
        return bool(self._wildcard.fullmatch(text)) if "*" in self._wanted else text == self._wanted

    @cached_property
    def _wildcard(self) -> re.Pattern[str]:
        return re.compile(".*".join(map(re.escape, self._wanted.split("*"))))

    def _refuse(self, cause: str) -> None:
        raise InputError(f"The proxy '{self.rule.text}' (--proxy) cannot be used: {cause}.", option=OPTION)
