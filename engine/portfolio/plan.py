"""What a portfolio needs from the market: its factors, and the series that convert it to the base currency."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.progress import Pause, no_pause
from engine.core.wording import counted, listed
from engine.market.currencies import Leg, conversion, pair_of
from engine.market.curves import Curves
from engine.market.market import Market
from engine.portfolio.instruments.base import Family, Input, Unpriceable
from engine.portfolio.instruments.registry import FAMILIES
from engine.portfolio.position import ROWS_BETWEEN_PAUSES, Faults, Position, read_positions
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation

POSITIONS_EXCLUDED = Code("positions-excluded", "caution", "Positions were left out on request.")
CURRENCIES_MIXED = Code("currencies-mixed", "serious", "Amounts in several currencies are added up unconverted.")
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

    @cached_property
    def factors(self) -> tuple[str, ...]:
        """In order of name, so that neither the order of rows nor that of columns changes a simulation."""
        names = {name for holding in self.holdings for name in holding.series}
        names |= {name for legs in {holding.legs for holding in self.holdings} for name, _ in legs}
        return tuple(sorted(names, key=lambda name: (name.casefold(), name)))


def plan_book(
    portfolio: Portfolio, market: Market, valuation: Valuation, faults: Faults, pause: Pause = no_pause
) -> Plan:
    """Plans the positions that it can. The others are added to `faults`."""
    if not portfolio.rows:
        raise InputError("There are no positions. Import a portfolio (--portfolio), or use the demo (--demo).")
    if unknown := set(valuation.exclude) - set(portfolio.ids):
        message = f"There is no position {listed(sorted(unknown))} to exclude. Give its id as the book spells it."
        raise InputError(message, option="valuation.exclude")
    left_out = set(valuation.exclude)
    excluded = tuple(name for name in portfolio.ids if name in left_out)
    places = [place for place, name in enumerate(portfolio.ids) if name not in left_out and any(portfolio.rows[place])]
    positions = read_positions(portfolio, places, faults, pause)
    base = valuation.base or _only_currency(positions)
    planner = _Planner(market, base, valuation.as_of or _first_to_end(market, positions), faults, pause)
    holdings, curves = planner.holdings(positions, valuation.as_of)
    findings = [*portfolio.findings, *curves.findings, *planner.pair_findings(holdings)]
    if excluded:
        findings.append(
            POSITIONS_EXCLUDED(
                f"{counted(len(excluded), 'position')} excluded from every figure: {listed(excluded, 20)}.", excluded
            )
        )
    return Plan(portfolio, holdings, planner.base, planner.required_kinds, excluded, tuple(findings))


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
                self.faults.add(position.place, *fault.args)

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
        # Searching for near names is slow, and only the first few faults are ever read out.
        if name not in self._suggestions and len(self._suggestions) < 50:
            close = difflib.get_close_matches(name.upper(), self.market.names, 1)
            self._suggestions[name] = f" (perhaps {close[0]})" if close else ""
        return f"the market data has no series '{name}'{self._suggestions.get(name, '')}; import it or correct the name"


def _family(position: Position) -> Family:
    for family in FAMILIES:
        if family.takes(position):
            return family
    raise Unpriceable("style", "an American option with a barrier cannot be priced; enter it as a sensitivity row")
