"""What a portfolio needs from the market: its factors, and the series that convert it to the base currency."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import filterfalse
from typing import NamedTuple

import numpy as np

from engine.core.errors import InputError
from engine.core.findings import Code, Cure, Finding
from engine.core.progress import Pause, no_pause
from engine.core.wording import counted, listed
from engine.market.currencies import Leg, conversion, pair_of
from engine.market.currency_factors import ONE_FACTOR_A_CURRENCY, CurrencyFactors, currency_factors, currency_findings
from engine.market.curves import Curves
from engine.market.market import Market, SeriesInfo
from engine.portfolio.closes import Closes
from engine.portfolio.exchanges import import_findings, listing_doubts
from engine.portfolio.fund_values import with_fund_values
from engine.portfolio.holding_names import with_series_matched
from engine.portfolio.instruments.base import Family, Input, Unpriceable
from engine.portfolio.instruments.idle import IDLE, ZERO_ADDS_NO_FACTOR, has_no_size
from engine.portfolio.instruments.registry import FAMILIES
from engine.portfolio.likely_names import likely_name
from engine.portfolio.position import ROWS_BETWEEN_PAUSES, Faults, Position, read_positions
from engine.portfolio.proxy_rules import OPTION as PROXY_OPTION
from engine.portfolio.proxying import Proxying, can_follow, with_proxies
from engine.portfolio.repeats import repeated_rows
from engine.portfolio.series_currency import in_series_currencies
from engine.portfolio.stated_evidence import Evidence, with_evidence
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.portfolio.weights import with_weights

FEW_BLANK = 0.25  # Of the rows that name a currency. So few look like slips, and not like the home currency.

POSITIONS_EXCLUDED = Code("positions-excluded", "caution", "Positions were left out on request.")
CURRENCIES_MIXED = Code("currencies-mixed", "serious", "Amounts in several currencies are added up unconverted.")
BASE_FROM_ROWS = Code(
    "base-from-rows", "serious", "The base currency comes from some rows, and the others name none.", graded=True
)
PAIR_HOLDS_BASE = Code(
    "pair-holds-base", "serious", "A spot position in a pair holds the base currency, and so has no risk."
)


class Holding(NamedTuple):
    position: Position
    family: Family
    series: tuple[str, ...]  # Of its inputs, as the market spells them.
    legs: tuple[Leg, ...]


@dataclass(frozen=True, eq=False)
class Plan:
    portfolio: Portfolio
    holdings: tuple[Holding, ...]
    base: str | None
    required_kinds: dict[str, str]
    excluded: tuple[str, ...]
    findings: tuple[Finding, ...]
    currencies: CurrencyFactors = field(default_factory=CurrencyFactors)
    proxying: Proxying = field(default_factory=Proxying)
    evidence: Evidence = field(default_factory=Evidence)

    @cached_property
    def factors(self) -> tuple[str, ...]:
        """In order of name, so that neither the order of rows nor that of columns changes a simulation."""
        names = {name for holding in self.holdings for name in holding.series}
        names |= {name for legs in {holding.legs for holding in self.holdings} for name, _ in legs}
        crosses = self.currencies.crosses
        names = (names - set(crosses)) | {name for legs in crosses.values() for name, _ in legs}
        return tuple(sorted(names, key=lambda name: (name.casefold(), name)))


def plan_book(
    portfolio: Portfolio,
    market: Market,
    valuation: Valuation,
    faults: Faults,
    pause: Pause = no_pause,
    by_currency: bool = True,
    only: Sequence[int] | None = None,
) -> Plan:
    """Plans the positions that it can. The others are added to `faults`.

    Unless `by_currency`, each pair is a factor, as a table of volatilities needs. With `only`, just the rows at those
    places are planned, though the others still give a proxied name its price, and a weight its unit.
    """
    if not portfolio.rows:
        raise InputError("There are no positions. Import a portfolio (--portfolio), or use the demo (--demo).")
    if unknown := set(valuation.exclude) - set(portfolio.ids):
        message = f"There is no position {listed(sorted(unknown))} to exclude. Give its id as the book spells it."
        raise InputError(message, option="valuation.exclude")
    left_out = set(valuation.exclude)
    excluded = tuple(name for name in portfolio.ids if name in left_out)
    places = [place for place, name in enumerate(portfolio.ids) if name not in left_out and any(portfolio.rows[place])]
    places = places if only is None else sorted(set(places).intersection(only))
    positions, matches = with_series_matched(read_positions(portfolio, places, faults, pause), portfolio, market)
    positions = in_series_currencies(positions, market, faults)
    currencies_named = {position.currency for position in positions} - {""}
    base = valuation.base or (min(currencies_named) if len(currencies_named) == 1 else None)
    closes = Closes(market, valuation.as_of)
    positions, evidence = with_evidence(positions, closes, base, faults)
    doubts = [*repeated_rows(portfolio, places), *listing_doubts(positions, portfolio, closes, base)]
    positions = with_fund_values(positions, closes, base, faults)
    positions, weighing = with_weights(positions, valuation.nav, faults)
    positions, proxying = with_proxies(positions, market, valuation.proxy, faults)
    planner, holdings, curves = _plan_positions(positions, market, valuation, faults, pause)
    findings = [*import_findings(portfolio, base), *weighing, *proxying.findings, *curves.findings]
    findings += planner.pair_findings(holdings)
    findings += [*matches, *evidence.findings, *doubts]
    if planner.base and not valuation.base:
        findings += planner.base_findings(holdings)
    currencies = planner.currencies(holdings) if by_currency else CurrencyFactors()
    if currencies.legs:
        holdings = planner.converted_by(currencies, holdings)
        findings += currency_findings(currencies)
    if excluded:
        findings.append(
            POSITIONS_EXCLUDED(
                f"{counted(len(excluded), 'position')} excluded from every figure: {listed(excluded, 20)}.", excluded
            )
        )
    return Plan(
        portfolio,
        holdings,
        planner.base,
        planner.required_kinds,
        excluded,
        tuple(findings),
        currencies,
        proxying,
        evidence,
    )


def _plan_positions(
    positions: Sequence[Position], market: Market, valuation: Valuation, faults: Faults, pause: Pause
) -> tuple["_Planner", tuple[Holding, ...], Curves]:
    """A position of no size is priced only on series that the others need."""

    def planned(
        some: Sequence[Position], base: str | None, own: Faults
    ) -> tuple[_Planner, tuple[Holding, ...], Curves]:
        planner = _Planner(market, base, valuation.as_of or _first_to_end(market, some), own, pause)
        return planner, *planner.holdings(some, valuation.as_of)

    empty = list(filter(has_no_size, positions))
    if 0 < len(empty) < len(positions):
        sized, problems = list(filterfalse(has_no_size, positions)), Faults(faults.portfolio)
        planner, holdings, curves = planned(sized, valuation.base or _only_currency(sized), problems)
        used = {name for holding in holdings for name in holding.series}
        ways = {(), *(holding.legs for holding in holdings)}
        other, tried, _ = planned(empty, planner.base, Faults(faults.portfolio))
        used -= {name for name, _ in other.required_kinds.items() - planner.required_kinds.items()}
        priced = {h.position.place: h for h in tried if h.legs in ways and used.issuperset(h.series)}
        moving = any(holding.series or holding.legs for holding in holdings)
        if moving and len(priced) < len(empty) and ZERO_ADDS_NO_FACTOR.applies():
            faults.problems += problems.problems
            idle = (priced.get(position.place) or Holding(position, IDLE, (), ()) for position in empty)
            return planner, tuple(sorted((*holdings, *idle), key=lambda holding: holding.position.place)), curves
    return planned(positions, valuation.base or _only_currency(positions), faults)


def _only_currency(positions: Sequence[Position]) -> str | None:
    currencies = sorted({position.currency for position in positions} - {""})
    if len(currencies) > 1:
        message = f"The positions are in {listed(currencies)}. Choose the base currency to report in (--base)."
        raise InputError(message, option="valuation.base")
    return currencies[0] if currencies else None


def _first_to_end(market: Market, positions: Sequence[Position]) -> date | None:
    """The last day on which the book's own series could all be valued, if one of them ends early."""
    found = (market.find(name) for name in {position.factor for position in positions})
    ended = [column for column in found if column is not None and np.isnan(market.values[-1, column])]
    quoted = (market.dates[~np.isnan(market.values[:, column])] for column in ended)
    return min((days[-1].item() for days in quoted if len(days)), default=None)


class _Planner:
    def __init__(self, market: Market, base: str | None, until: date | None, faults: Faults, pause: Pause) -> None:
        self.market, self.base, self.until, self.faults, self.pause = market, base, until, faults, pause
        self.required_kinds: dict[str, str] = {}
        self._found: dict[tuple[Input, ...], tuple[str, ...]] = {}
        self._conversions: dict[str, tuple[Leg, ...] | None] = {}
        self._suggestions: dict[str, str] = {}
        self._pairs = {info.name: pair for info in market.series if (pair := pair_of(info))}

    def holdings(self, positions: Sequence[Position], as_of: date | None) -> tuple[tuple[Holding, ...], Curves]:
        """Curves come last: which tenors serve depends on the valuation date, which the other series may settle."""
        later: list[Position] = []
        holdings = list(self._planned(positions, Curves(self.market), later))
        for currency in {position.currency for position in later} - {""}:
            self._conversion(currency)
        others = {name for series in self._found.values() for name in series}
        others |= {name for legs in self._conversions.values() for name, _ in legs or ()}
        curves = Curves(self.market, as_of, tuple(others))
        holdings += self._planned(later, curves, None)
        return tuple(sorted(holdings, key=lambda holding: holding.position.place)), curves

    def currencies(self, holdings: Sequence[Holding]) -> CurrencyFactors:
        """Empty where the pairs in use are one for each currency as they stand."""
        if self.base is None or not self._pairs:
            return CurrencyFactors()
        ways = {holding.legs for holding in holdings}
        conversions = {currency: legs for currency, legs in self._conversions.items() if legs and legs in ways}
        held = {
            name: self._pairs[name] for series in {h.series for h in holdings} for name in series if name in self._pairs
        }
        found = currency_factors(self.base, held, conversions, self.market)
        same = not found.crosses and all(found.legs[currency] == legs for currency, legs in conversions.items())
        return CurrencyFactors() if same or not ONE_FACTOR_A_CURRENCY.applies() else found

    def converted_by(self, currencies: CurrencyFactors, holdings: Sequence[Holding]) -> tuple[Holding, ...]:
        new = {legs: currencies.legs[each] for each, legs in self._conversions.items() if each in currencies.legs}
        return tuple(holding._replace(legs=new[holding.legs]) if holding.legs else holding for holding in holdings)

    def base_findings(self, holdings: Sequence[Holding]) -> Iterator[Finding]:
        """Desks often fill in the currency of their foreign rows alone, which is the opposite of the base."""
        sized = [holding for holding in holdings if not has_no_size(holding.position)]
        stated = [h.position.id for h in sized if h.position.currency]
        blank = [h.position.id for h in sized if not (h.position.currency or self._priced_in(h.series))]
        if not (stated and blank):
            return
        rivals = sorted({each for pair in self._pairs.values() if self.base in pair for each in pair} - {self.base})
        choices = [self.base or "", *(["USD"] if "USD" in rivals else rivals[:1])]
        few = len(blank) < FEW_BLANK * len(stated)
        yield BASE_FROM_ROWS(
            f"The base currency is taken to be {self.base}, from {listed(stated)}, and so {listed(blank)}, with no "
            f"currency, {'is' if len(blank) == 1 else 'are'} counted in {self.base} too. Choose the base (--base).",
            blank,
            remedies=[Cure(f"The base is {currency}", currency, "valuation.base") for currency in choices],
            severity=None if rivals else "caution",
            doubt=1.0 if few and rivals else None,
        )

    def _priced_in(self, series: tuple[str, ...]) -> str | None:
        if not series:
            return None
        info = self.market.series[self.market.column(series[0])]
        return self._pairs.get(info.name, (None, None))[1] or info.said.currency or info.filed.currency

    def pair_findings(self, holdings: Sequence[Holding]) -> Iterator[Finding]:
        """Positions on pairs whose figures follow the rules, and are unlikely to be what was meant."""
        held = [(h.position, self._pairs[h.series[0]]) for h in holdings if h.series and h.series[0] in self._pairs]
        quotes = sorted({quote for _, (_, quote) in held})
        if self.base is None and len(quotes) > 1:
            yield (
                CURRENCIES_MIXED(
                    f"The pairs are priced in {listed(quotes)}, and with no base currency those amounts are added up "
                    "unconverted. Choose the currency to report in (--base)."
                )
            )
        if own := [position.id for position, (unit, _) in held if position.type == "spot" and unit == self.base]:
            yield (
                PAIR_HOLDS_BASE(
                    f"{listed(own)}: a spot position in this pair holds {self.base}, the base currency, and so has no "
                    "risk. For the other side of the trade, add cash in the other currency.",
                    own,
                )
            )

    def _planned(
        self, positions: Sequence[Position], curves: Curves, later: list[Position] | None
    ) -> Iterator[Holding]:
        for index, position in enumerate(positions):
            if not index % ROWS_BETWEEN_PAUSES:
                self.pause()
            try:
                family = _family(position)
                if family.on_curve and later is not None:
                    later.append(position)
                    continue
                series = self._series(family.inputs(position, curves))
                yield Holding(position, family, series, self._legs(position, series))
            except Unpriceable as fault:
                column, cause = fault.args
                if (
                    column == "factor"
                    and can_follow(position.type, position.factor)
                    and self.market.find(position.factor) is None
                ):
                    may_be_cash = position.id == position.factor or position.price == 1
                    cause += ", say that it is cash (--position)" * may_be_cash
                    self.faults.add(position.place, column, f"{cause}, or give it a proxy (--proxy)", PROXY_OPTION)
                else:
                    self.faults.add(position.place, column, cause)

    def _series(self, inputs: tuple[Input, ...]) -> tuple[str, ...]:
        if inputs not in self._found:
            self._found[inputs] = tuple(map(self._name, inputs))
        return self._found[inputs]

    def _name(self, wanted: Input) -> str:
        found = self.market.find(wanted.series)
        if found is None:
            raise Unpriceable(wanted.column, self._unknown(wanted.series))
        name = self.market.names[found]
        if wanted.kind and self.required_kinds.setdefault(name, wanted.kind) != wanted.kind:
            raise Unpriceable(wanted.column, f"{name} cannot be both a yield and an implied volatility")
        if wanted.kind and self.market.series[found].content != "levels":
            raise Unpriceable(wanted.column, f"{name} was imported as changes; pricing needs its levels")
        return name

    def _legs(self, position: Position, series: tuple[str, ...]) -> tuple[Leg, ...]:
        quote = self._pairs[series[0]][1] if series and series[0] in self._pairs else None
        currency = position.currency or quote or self.base
        if position.type == "cash" and position.factor and not position.currency:
            raise Unpriceable("currency", f"cash has no factor; put its currency here ({position.factor}?)")
        if quote and currency != quote and position.type != "sensitivity":
            cause = f"{position.factor} is priced in {quote}, not {currency}; write {quote} or leave it blank"
            raise Unpriceable("currency", cause)
        legs = () if currency is None else self._conversion(currency)
        if legs is None:
            cause = (
                f"no series converts {currency} to {self.base}; import one named as a pair, such as "
                f"{currency}{self.base}, or say which pair an existing series is"
            )
            raise Unpriceable("currency", cause)
        return legs

    def _conversion(self, currency: str) -> tuple[Leg, ...] | None:
        if currency not in self._conversions:
            self._conversions[currency] = conversion(self.market, currency, self.base, self.until) if self.base else ()
        return self._conversions[currency]

    def _unknown(self, name: str) -> str:
        if not name:
            return "name the series that it depends on"
        if pair_of(SeriesInfo(name)):  # Another pair is near in its spelling alone.
            return f"the market data has no series '{name}'; import it, or say which series is that pair"
        # Searching for near names is slow, and only the first few faults are ever read out.
        if name not in self._suggestions and len(self._suggestions) < 50:
            self._suggestions[name] = likely_name(name, self.market) or ""
        likely = self._suggestions.get(name)
        hint, flag = (f" (perhaps {likely})", f' "{name}={likely}"') if likely else ("", "")
        return f"the market data has no series '{name}'{hint}; import it or match it to a series (--map{flag})"


def _family(position: Position) -> Family:
    for family in FAMILIES:
        if family.takes(position):
            return family
    raise Unpriceable("style", "an American option with a barrier cannot be priced; enter it as a sensitivity row")
