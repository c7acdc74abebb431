"""What the values and prices in a book's file show about its rows before they are priced."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from engine.core.corrections import Correction
from engine.core.findings import Code, Finding
from engine.core.wording import listed
from engine.portfolio.closes import Closes
from engine.portfolio.holding_names import HELD_OUTRIGHT, HoldingNames, spelt_as_option
from engine.portfolio.position import Faults, Position, read_positions
from engine.portfolio.statement import HUNDREDTH, SMALL_UNITS, StatedValue, near
from engine.portfolio.table import Portfolio

UNITS_FROM_THE_FILE = Correction(
    "units-from-the-file",
    2,
    "Where a row's own value or price shows that its series is in pence or cents, it is priced so, and a row whose "
    "amounts are those of an option is refused. Before, the first was worth 100 times too much, and the second was "
    "priced as a share.",
)
PRICED_IN_PENCE = Code("priced-in-pence", "note", "A row's stated value shows whether its series is in pence or cents.")
PENCE_UNCHECKED = Code(
    "pence-unchecked", "serious", "A contract is on a series in pence, and its multiplier may not allow for that.", 1.0
)
PRICE_FAR = Code("price-far", "serious", "A row's price is over five times its series', or under a fifth.", graded=True)
VALUES_IN = Code("values-in", "note", "A file's values are in the account's currency, and not in each row's own.")
TICKER_SHARED = Code(
    "ticker-shared", "serious", "One ticker stands for two companies, which cannot share a series.", graded=True
)

# Of the file's price to the series'. So wide that no move of the market since can change the answer.
HUNDREDFOLD = (20.0, 500.0)
FAR_PRICE = 5.0
OTHER_PRICE = 0.25  # Two rows whose prices are so far apart do not hold the same shares.
OPTION_SIZES = (10, 100, 1000)
AS_AN_OPTION = 99.0  # The doubt about a share that may be a contract on 100 of them.
OPTION_CURE = "say what it is: an option with its terms, or a future with its multiplier (--position)"


@dataclass(frozen=True, eq=False)
class Evidence:
    values_in: str = ""  # The currency of values that name none, where that is not each row's own.
    findings: tuple[Finding, ...] = ()
    shared: dict[int, str] = field(default_factory=dict)  # By place, the other holding that has its ticker.


def stated_value(position: Position, faults: Faults) -> StatedValue | None:
    """The file's, or else a value that was typed in."""
    portfolio = faults.portfolio
    stated = portfolio.stated.values.get(portfolio.row_numbers[position.place])
    return stated or (None if position.value is None or position.weighted else StatedValue(position.value))


def with_evidence(
    positions: Sequence[Position], closes: Closes, base: str | None, faults: Faults
) -> tuple[Sequence[Position], Evidence]:
    """Shares get their value in their own currency, and a multiplier of 0.01 if their series is in pence.

    Rows that are not being priced are evidence too, so that a part of a book is valued as it is within the whole.
    """
    portfolio, factors = faults.portfolio, {position.factor for position in positions}
    if not _says_anything_twice(portfolio) and all(closes.market.find(name) is not None for name in factors):
        return positions, Evidence()
    given = {position.place for position in positions}
    aside = [at for at, name in enumerate(portfolio.cells("factor")) if at not in given and name in factors]
    shares = [p for p in (*positions, *read_positions(portfolio, aside, Faults(portfolio))) if p.type == "spot"]
    if not (shares := [position for position in shares if position.quantity]):
        return positions, Evidence()
    reader = _Reader(shares, closes, base or "", faults)
    changed = {own.place: own for own in reader.shares}
    kept = [changed.get(position.place, position) for position in positions]
    refused = {p.place for p in kept if p.place in changed and reader.refuses_as_option(p)}
    kept = [position for position in kept if position.place not in refused]
    return kept, Evidence(reader.values_in, tuple(reader.findings(kept)), reader.shared)


def _says_anything_twice(portfolio: Portfolio) -> bool:
    """Spares a large book of bare quantities the search."""
    if portfolio.stated.rows or HoldingNames(portfolio).has_codes or any(portfolio.cells("value")):
        return True
    return any(
        price and kind.lower() in HELD_OUTRIGHT
        for kind, price in zip(*map(portfolio.cells, ("type", "price")), strict=True)
    )


class _Reader:
    def __init__(self, shares: list[Position], closes: Closes, base: str, faults: Faults) -> None:
        self._closes, self._base, self._faults = closes, base, faults
        self._names = HoldingNames(faults.portfolio)
        self._levels = {name: closes.last(name) for name in {position.factor for position in shares}}
        self._series = {name for name in self._levels if closes.market.find(name) is not None}
        self._stated = {p.place: stated for p in shares if (stated := stated_value(p, faults))}
        self._rescaled: dict[int, bool] = {}  # Whether into pence, or out of them.
        self._in_pence: set[str] = set()
        self.shared: dict[int, str] = {}
        self.values_in = self._account_currency(shares)
        self.shares = self._told_apart(self._in_whole_units(list(map(self._valued, shares))))

    def refuses_as_option(self, position: Position) -> bool:
        """A price that is not the series', on a row worth a round number of times as much, is a premium."""
        price, value, level = position.price, position.value, self._levels.get(position.factor)
        unproven = position.factor not in self._series and not _worth_its_price(position)
        if unproven and any(map(spelt_as_option, (position.factor, self._names.cell(position.place, "id")))):
            self._faults.add(position.place, "type", "its name looks like an option's; give its terms (--position)")
            return True
        if not (price and value and position.quantity) or (position.currency or self._base) in SMALL_UNITS:
            return False
        size = value / (position.quantity * abs(price))
        if not any(near(size, usual, 0.005) for usual in OPTION_SIZES):
            return False
        if level:
            worth = position.quantity * position.multiplier * level
            is_premium = abs(price) < level / 2 and not (
                near(worth, value) and near(position.multiplier * level, price)
            )
        else:
            is_premium = not near(position.multiplier, size)
        if not (is_premium and UNITS_FROM_THE_FILE.applies()):
            return False
        cause = (
            f"its value is {size:,.0f} times its quantity at a price of {abs(price):g}, so it is a contract and not a "
            f"share; {OPTION_CURE}"
        )
        self._faults.add(position.place, "type", cause)
        return True

    def findings(self, priced: Sequence[Position]) -> Iterator[Finding]:
        for into in (True, False):
            if own := [p for p in priced if self._rescaled.get(p.place) is into]:
                unit = listed(dict.fromkeys(SMALL_UNITS[p.currency or self._base] for p in own))
                said = f"in {unit}, and is divided by 100" if into else f"not in {unit}, though the file's price is"
                series = listed(dict.fromkeys(position.factor for position in own))
                yield PRICED_IN_PENCE(
                    f"{series}: by the file's own amounts, the series is {said}.", (p.id for p in own)
                )
        contracts = [p for p in priced if p.factor in self._in_pence and p.type != "spot" and p.quantity]
        if ids := [p.id for p in contracts if p.multiplier >= 1 and not stated_value(p, self._faults)]:
            yield PENCE_UNCHECKED(
                f"{listed(ids)}: the series is in pence or cents, so a contract on 1,000 shares needs a multiplier of "
                "10. No stated value shows whether these allow for that.",
                ids,
            )
        yield from self._far_prices(priced)
        if self.values_in:
            yield VALUES_IN(
                f"The file's values name no currency. They fit {self.values_in}, and were compared in that."
            )
        yield from self._shared_tickers([position for position in priced if position.place in self.shared])

    def _far_prices(self, priced: Sequence[Position]) -> Iterator[Finding]:
        """With no value to reconcile, a price is the only check. It may be a cost, so only a gross miss counts."""
        levels = ((p, self._levels.get(p.factor)) for p in priced if p.type == "spot" and p.price and not p.value)
        times = {p: abs(p.price or 0) / level for p, level in levels if level and p.place not in self._rescaled}
        if far := [p for p, own in times.items() if not 1 / FAR_PRICE < own < FAR_PRICE and not self._by_pence(p, own)]:
            first = far[0]
            yield PRICE_FAR(
                f"{listed(self._names.title(p.place) for p in far)}: {'for the first, ' * (len(far) > 1)}the file's "
                f"price is {first.price:,.6g}, but the series is at {self._levels[first.factor]:,.6g}, which is used. "
                "It may be an option, another security, or in another currency or unit; say which (--position).",
                (position.id for position in far),
                doubt=max(times[first], AS_AN_OPTION),
            )

    def _by_pence(self, position: Position, times: float) -> bool:
        """Either file may be in pence while the other is in pounds."""
        small = (position.currency or self._base) in SMALL_UNITS or position.multiplier == HUNDREDTH
        return small and 1 / FAR_PRICE < times * (100 if position.multiplier == HUNDREDTH else HUNDREDTH) < FAR_PRICE

    def _account_currency(self, shares: list[Position]) -> str:
        """The one that more rows' values fit than fit their own currencies."""
        votes, currencies = Counter[str](), sorted({self._base, *(position.currency for position in shares)} - {""})
        for position in shares if len(currencies) > 1 else ():
            stated, price = self._stated.get(position.place), self._levels[position.factor] or position.price
            if stated and not stated.currency and price and position.quantity:
                own, ratio = position.currency or self._base, stated.amount / (position.quantity * price)
                sizes = (position.multiplier, HUNDREDTH, 1.0) if own in SMALL_UNITS else (position.multiplier,)
                rates = {each: self._closes.rate(own, each) or math.nan for each in currencies}
                fits = {each for each, rate in rates.items() if any(near(ratio, rate * size) for size in sizes)}
                votes.update({each: (each in fits) - (own in fits) for each in currencies})
        best = max(votes, key=lambda each: (votes[each], each == self._base), default="")
        return best if votes[best] > 0 else ""

    def _valued(self, position: Position) -> Position:
        stated, own = self._stated.get(position.place), position.currency or self._base
        rate = stated and self._closes.rate(stated.currency or self.values_in, own)
        if not (stated and rate) or stated.amount * rate == position.value:
            return position
        return position._replace(value=stated.amount * rate)

    def _in_whole_units(self, shares: list[Position]) -> list[Position]:
        """A row with no amounts of its own follows the other rows on its series."""
        wanted: dict[int, float | None] = {}
        for p in shares:
            if (p.currency or self._base) in SMALL_UNITS and (level := self._levels[p.factor]):
                unit = p.value / p.quantity if p.value and p.quantity else (p.price or 0) * p.multiplier
                times = level * p.multiplier / abs(unit) if unit else None
                if times and p.multiplier == 1 and HUNDREDFOLD[0] < times < HUNDREDFOLD[1]:
                    wanted[p.place] = HUNDREDTH
                elif times and p.multiplier == HUNDREDTH and HUNDREDFOLD[0] < 1 / times < HUNDREDFOLD[1]:
                    wanted[p.place] = 1.0
                elif not times and p.multiplier in (1, HUNDREDTH):
                    wanted[p.place] = None
        if not any(wanted.values()) or not UNITS_FROM_THE_FILE.applies():
            return shares
        by_series = {p.factor: size for p in shares if (size := wanted.get(p.place))}
        self._in_pence = {name for name, size in by_series.items() if size == HUNDREDTH}
        sizes = {p.place: wanted[p.place] or by_series.get(p.factor) for p in shares if p.place in wanted}
        moved = {p.place: size for p in shares if (size := sizes.get(p.place)) and size != p.multiplier}
        self._rescaled = {place: size == HUNDREDTH for place, size in moved.items()}
        return [p._replace(multiplier=moved[p.place]) if p.place in moved else p for p in shares]

    def _told_apart(self, shares: list[Position]) -> list[Position]:
        """Without a series, the smaller company takes a name of its own, so that a proxy gives it its own price."""
        by_ticker: dict[str, dict[tuple[str, ...], list[Position]]] = defaultdict(lambda: defaultdict(list))
        counts = Counter(position.factor for position in shares)
        for p in (position for position in shares if counts[position.factor] > 1):
            by_ticker[p.factor][self._names.cell(p.place, "id"), p.currency, *self._names.codes(p.place)].append(p)
        renamed: dict[int, str] = {}
        for ticker, groups in by_ticker.items():
            if len(groups) < 2:
                continue
            first, *others = sorted(groups.values(), key=lambda own: (self._misfit(own), own[0].id))
            for group in (own for own in others if self._differ(first[0], own[0])):
                if ticker not in self._series:
                    renamed |= {p.place: f"{ticker} ({group[0].id})" for p in group}
                else:
                    self.shared |= {p.place: self._names.title(first[0].place) for p in group}
        return [p._replace(factor=renamed[p.place]) if p.place in renamed else p for p in shares]

    def _misfit(self, lots: list[Position]) -> float:
        """Least for the holding that the ticker is likeliest to mean."""
        price, level = _unit_price(lots[0]), self._levels[lots[0].factor]
        if level:
            return abs(math.log(price / level)) if price else OTHER_PRICE
        return -sum(abs(p.value or 0) * (self._closes.rate(p.currency, self._base) or 1) for p in lots)

    def _differ(self, first: Position, second: Position) -> bool:
        prices = _unit_price(first), _unit_price(second)
        if first.value and second.value and self._levels[first.factor] and near(*prices):
            return False
        codes = [{code for code in self._names.codes(p.place) if code != p.factor} for p in (first, second)]
        if all(codes):
            return codes[0].isdisjoint(codes[1])
        if not (first.value and second.value):
            return False
        currencies = {first.currency or self._base, second.currency or self._base}
        return first.id != second.id and (len(currencies) > 1 or not near(*prices, OTHER_PRICE))

    def _shared_tickers(self, strays: list[Position]) -> Iterator[Finding]:
        """One that states a value is reported with it, when the book is reconciled."""
        if strays := [position for position in strays if position.place not in self._stated]:
            pairs = listed(f"{self._names.title(p.place)} and {self.shared[p.place]}" for p in strays)
            yield TICKER_SHARED(
                f"{pairs} have one ticker but different codes, and are priced on one series. Choose the series of "
                "each (--position).",
                (position.id for position in strays),
                doubt=1.0,
            )


def _worth_its_price(position: Position) -> bool:
    return bool(position.value) and near(_unit_price(position), abs(position.price or 0.0))


def _unit_price(position: Position) -> float:
    if position.value and position.quantity:
        return abs(position.value / (position.quantity * position.multiplier))
    return abs(position.price or 0.0)
