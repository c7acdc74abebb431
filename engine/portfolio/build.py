"""Prices a planned portfolio on the last day of a history."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from engine.core.arrays import Floats
from engine.core.cache import Cache
from engine.core.progress import Pause, no_pause
from engine.market.history import History, prepare_history
from engine.market.market import Market
from engine.portfolio.book import Book, Quotes, Sleeve
from engine.portfolio.expired import with_expired_settled
from engine.portfolio.followers import build_following
from engine.portfolio.instruments.batches import prices_today
from engine.portfolio.instruments.snapshot import Snapshot
from engine.portfolio.plan import Plan
from engine.portfolio.position import Faults, Position
from engine.portfolio.reconciling import reconciled
from engine.portfolio.unused import report_unused
from engine.portfolio.valuation import Valuation


def history_for(plan: Plan, market: Market, valuation: Valuation, cache: Cache) -> History:
    # A book of cash alone still needs a date.
    terms = plan.factors or market.names[:1], valuation.as_of, valuation.changes
    days = valuation.calendar, valuation.closes
    currencies = plan.currencies
    tables = (
        tuple(sorted(table.items()))
        for table in (plan.required_kinds, currencies.routes, currencies.crosses, plan.proxying.likenesses)
    )
    key = market.digest, terms, days, *tables
    return cache.get(
        "history",
        key,
        lambda: prepare_history(market, *terms, plan.required_kinds, *days, currencies, plan.proxying.likenesses),
    )


def build_book(plan: Plan, history: History, valuation: Valuation, faults: Faults, pause: Pause = no_pause) -> Book:
    """Positions that cannot be priced are added to `faults`, and the book is then not to be used for risk."""
    snapshot = Snapshot(history.with_crosses, valuation, faults, pause)
    quotes = Quotes.of_inputs(history, -1)
    columns = {name: column for column, name in enumerate(history.with_crosses.names)}
    # Terms that give no price are reported as faults of their rows.
    with np.errstate(all="ignore"):
        sleeves = tuple(_sleeve(plan, members, columns, quotes, snapshot) for members in _groups(plan, history))
    book = Book(
        plan.portfolio,
        np.array([holding.position.place for holding in plan.holdings], dtype=np.intp),
        plan.base,
        history,
        Quotes(history.levels[-1], history.kinds),
        sleeves,
        snapshot.yearly_volatilities[:, : len(history.names)],
        history.today,
        plan.excluded,
        (*plan.findings, *snapshot.findings()),
    )
    return with_expired_settled(reconciled(book, plan, faults))


def _groups(plan: Plan, history: History) -> Iterable[list[int]]:
    holdings, followers = plan.holdings, plan.proxying.followers
    inputs = zip(history.with_crosses.names, history.with_crosses.kinds.tolist(), strict=True)
    natures = {name: (kind == "absolute", name in history.crosses) for name, kind in inputs}
    kinds = {series: tuple(natures[name] for name in series) for series in {holding.series for holding in holdings}}
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for member, (position, family, series, legs) in enumerate(holdings):
        variant = family.variant(position), position.place in followers
        groups[id(family), variant, legs, series if family.on_curve else kinds[series]].append(member)
    return groups.values()


def _sleeve(plan: Plan, members: list[int], columns: dict[str, int], quotes: Quotes, snapshot: Snapshot) -> Sleeve:
    snapshot.pause()
    holdings = [plan.holdings[member] for member in members]
    positions = [holding.position for holding in holdings]
    factors = [columns[name] for holding in holdings for name in holding.series]
    inputs = np.array(factors, dtype=np.intp).reshape(len(holdings), len(holdings[0].series)).T
    report_unused(positions, snapshot)
    family, followers = holdings[0].family, plan.proxying.followers
    if len(inputs) and positions[0].place in followers:
        built = build_following(family, positions, [followers[p.place] for p in positions], inputs, snapshot)
    else:
        built = family.build(positions, inputs, snapshot)
    prices = prices_today(built.pricer, [snapshot.levels(row) for row in inputs], len(positions), snapshot.pause)
    units = _units(positions, prices if built.notional is None else built.notional[:, 0], snapshot)
    _check_prices(positions, prices, snapshot.faults)
    legs = np.array([columns[name] for name, _ in holdings[0].legs], dtype=np.intp)
    powers = np.array([power for _, power in holdings[0].legs], dtype=float)
    units /= np.where([p.weighted for p in positions], np.prod(quotes.levels[legs] ** powers), 1.0)
    return Sleeve(built.pricer, np.array(members), units, inputs, legs, powers, quotes).priced_at(prices)


def _units(positions: Sequence[Position], unit_values: Floats, snapshot: Snapshot) -> Floats:
    return np.array([_unit_count(*pair, snapshot) for pair in zip(positions, unit_values.tolist(), strict=True)])


def _unit_count(position: Position, unit_value: float, snapshot: Snapshot) -> float:
    if position.value is not None and position.type in ("swap", "sensitivity"):
        snapshot.faults.add(position.place, "value", f"a {position.type} is sized by its quantity; clear this cell")
    elif position.quantity is not None:
        return position.quantity * position.multiplier
    elif position.type == "sensitivity":
        return position.multiplier
    elif position.value is None:
        snapshot.faults.add(position.place, "quantity", "give a quantity or a value")
    elif abs(unit_value) < 1e-12:
        snapshot.faults.add(position.place, "value", "one unit is worth nothing today, so give a quantity")
    else:
        return position.value / unit_value
    return 0.0


def _check_prices(positions: Sequence[Position], prices: Floats, faults: Faults) -> None:
    named = {problem.row for problem in faults.problems}
    for index in np.flatnonzero(~np.isfinite(prices)).tolist():
        if positions[index].place not in named:
            faults.add(positions[index].place, "type", "its terms give no price; check its strike, expiry and rates")
