"""Bonds that are discounted at a spread over their curve: solved from a price, and moved by a series."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import ClassVar, Self

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.corrections import Correction
from engine.core.cubic import CELLS_IN_CACHE
from engine.core.findings import Code
from engine.market.curves import Curves
from engine.market.history import ENOUGH_CHANGES
from engine.portfolio.instruments.base import Built, Carry, Input, column
from engine.portfolio.instruments.discounting import ROUNDING, interpolation
from engine.portfolio.instruments.fixed_income import FixedIncome, build_fixed_income, tenor_inputs
from engine.portfolio.instruments.snapshot import PRICING_CONVENTION, Snapshot
from engine.portfolio.position import Position

FACE = 100.0  # What a price is for.
NARROWEST, WIDEST = -1.0, 1e4  # The spreads between which one is looked for. A defaulted bond due soon needs 1,000%.
LEAST_GROWTH = 0.05  # Of money over half a year, however far a scenario takes rates down.
HALVINGS = 52
USUAL_SPREAD_MOVE = 0.02  # A day's, as a share of the spread. It only weighs the risk that is left out.
ODD_SPREADS = (-0.03, 0.5)

BOND_KEEPS_PRICE = Correction(
    "bond-keeps-price",
    2,
    "A bond with a price is worth that price and its accrued interest, and moves with its spread series if it has "
    "one. Before, both were ignored, and it was valued on its curve alone.",
)
SPREAD_RISK_LEFT_OUT = Code(
    "spread-risk-left-out", "caution", "A bond has a credit spread, and no series moves it.", graded=True
)
BOND_PRICE_ODD = Code(
    "bond-price-odd", "caution", "A bond's price is far above its curve's, or is that of one in default.", doubt=1.0
)


def discounts(logs: Floats, times: Floats, spreads: Floats) -> Floats:
    """The curve's log discount factors at `times`, with `spreads` added to its semiannual zero rates."""
    growth = np.exp(logs / (-2 * np.maximum(times, ROUNDING))) + spreads / 2
    np.log(np.maximum(growth, LEAST_GROWTH, out=growth), out=growth)
    growth *= -2 * times
    return np.exp(growth, out=growth)


@dataclass(frozen=True, eq=False)
class SpreadBond(FixedIncome):
    """After the tenors there may be one more input, whose changes move the spread."""

    cost: ClassVar[float] = 60.0

    spread: Floats  # Today's, as a decimal.
    quote: Floats  # Today's level of that input,
    to_decimal: float  # and what turns it into a decimal: 0 if there is none.

    def widening(self, levels: Sequence[Floats]) -> Floats:
        return (levels[-1][:1] - self.quote[:1]) * self.to_decimal

    def curve_logs(self, levels: Sequence[Floats]) -> tuple[Floats, Floats]:
        yields = np.broadcast_arrays(*(level[0] for level in levels))
        return self.curve.logs(np.stack(yields[: len(self.tenors)]))

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        starts, steps = self.curve_logs(levels)
        times, amounts = self.flows(years)
        intervals, shares = self.curve.locate(times)
        spreads = (self.spread + self.widening(levels))[:, None]
        total = np.zeros((len(times), starts.shape[1]))
        size = max(1, CELLS_IN_CACHE // total.size)
        for first in range(0, times.shape[1], size):
            own = np.s_[:, first : first + size]
            logs = starts[intervals[own]] + shares[own][..., None] * steps[intervals[own]]
            total += np.einsum("pf,pfs->ps", amounts[own], discounts(logs, times[own][..., None], spreads))
        return total

    def carried(self, carry: Carry) -> Self:
        """It keeps today's spread, as it keeps its coupon's distance from the curve."""
        count = len(self.tenors)
        on_curve = super().carried(replace(carry, now=carry.now[:count], then=carry.then[:count]))
        return replace(on_curve, quote=carry.then[-1])

    def shifted(self, levels: Sequence[Floats], volatility: float, rate: float) -> Floats:
        raised = [level + 100 * rate / own for level, own in zip(levels, self.percents, strict=False)]
        return self.prices([*raised, *levels[len(raised) :]], 0.0)


def has_spread(position: Position) -> bool:
    return (
        position.type == "bond" and (position.price is not None or bool(position.spread)) and BOND_KEEPS_PRICE.applies()
    )


def spread_inputs(position: Position, curves: Curves) -> tuple[Input, ...]:
    series = [Input(position.spread, "spread", "absolute")] if position.spread else []
    return (*tenor_inputs(position, curves), *series)


def build_spread_bonds(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    moving = bool(positions[0].spread)
    tenors = factors[:-1] if moving else factors
    plain = build_fixed_income(positions, tenors, snapshot).pricer
    assert isinstance(plain, FixedIncome)
    quote = snapshot.levels(factors[-1])
    to_decimal = _to_decimal(int(factors[-1, 0]), positions, snapshot) if moving else 0.0
    terms = {field.name: getattr(plain, field.name) for field in fields(plain)}
    bond = SpreadBond(**terms, spread=quote * to_decimal, quote=quote, to_decimal=to_decimal)
    clean = column(np.nan if p.price is None else p.price / FACE for p in positions)
    solved = _solved(bond, [snapshot.levels(row) for row in factors], clean + accrued(bond), snapshot)
    for position, spread, years in zip(positions, solved[:, 0].tolist(), bond.term[:, 0].tolist(), strict=True):
        _check(position, spread, years, snapshot)
    bond = replace(bond, spread=np.where(np.isnan(solved), bond.spread, solved))
    if not moving:
        _report_still(bond, positions, tenors[:, 0], snapshot)
    return Built(bond)


def accrued(bond: FixedIncome) -> Floats:
    """On one unit of face: Actual/Actual, or the whole last coupon on the day of maturity."""
    periods = bond.term * bond.frequency
    return bond.coupon / bond.frequency * (np.maximum(np.ceil(periods - ROUNDING * bond.frequency), 1) - periods)


def _to_decimal(factor: int, positions: Sequence[Position], snapshot: Snapshot) -> float:
    meaning = snapshot.rate(factor, "credit")
    for position in positions if meaning.basis_point is None else ():
        snapshot.faults.add(position.place, "spread", f"{meaning.name} is a price; name a series of credit spreads")
    return meaning.to_decimal


def _solved(bond: SpreadBond, levels: Sequence[Floats], dirty: Floats, snapshot: Snapshot) -> Floats:
    """The spreads that give these prices, or NaN. A price falls as its spread rises, so bisection cannot miss."""
    starts, steps = bond.curve_logs(levels)
    times, amounts = bond.flows(0.0)
    owners, payments = np.nonzero(amounts)
    times, amounts = times[owners, payments], amounts[owners, payments]
    intervals, shares = bond.curve.locate(times)
    logs = starts[intervals, 0] + shares * steps[intervals, 0]

    def too_dear(spreads: Floats) -> np.ndarray:
        return np.bincount(owners, amounts * discounts(logs, times, spreads[owners]), len(dirty)) > dirty[:, 0]

    low, high = np.full(len(dirty), NARROWEST), np.full(len(dirty), WIDEST)
    solvable = too_dear(low) & ~too_dear(high)
    for _ in range(HALVINGS):
        snapshot.pause()
        dear = too_dear(middle := (low + high) / 2)
        low, high = np.where(dear, middle, low), np.where(dear, high, middle)
    return np.where(solvable, (low + high) / 2, np.nan)[:, None]


def _check(position: Position, spread: float, years: float, snapshot: Snapshot) -> None:
    if position.price is None:
        snapshot.note(PRICING_CONVENTION, position, "it has no price, so its spread is today's level of its series")
    elif not years:
        snapshot.note(PRICING_CONVENTION, position, "it matures today, so it is worth what it pays and not its price")
    elif np.isnan(spread):
        cause = f"no spread gives a price of {position.price:g}; give the clean price per 100 of face, or clear it"
        snapshot.faults.add(position.place, "price", cause)
    # Days from maturity, a rounded price is a wild spread that matters to nothing.
    elif spread * min(years, 1) < ODD_SPREADS[0]:
        text = "its price is far above its value on the curve; check it and the coupon, or whether it is convertible"
        snapshot.note(BOND_PRICE_ODD, position, text)
    elif spread * min(years, 1) > ODD_SPREADS[1]:
        text = "its price needs a spread of over 50%; check that it is per 100 of face, or whether it is in default"
        snapshot.note(BOND_PRICE_ODD, position, text)


def _report_still(bond: SpreadBond, positions: Sequence[Position], tenors: Integers, snapshot: Snapshot) -> None:
    """The wider the spread, the more it would move beside the yield, and so the more of the bond's risk is missing."""
    changes = snapshot.history.changes[-ENOUGH_CHANGES:, tenors] * bond.percents / 100
    of_yield = interpolation(bond.tenors, bond.term[:, 0]) @ np.sqrt(np.square(changes).mean(axis=0))
    doubts = np.hypot(1, USUAL_SPREAD_MOVE * bond.spread[:, 0] / np.maximum(of_yield, 1e-5)) - 1
    for position, doubt in zip(positions, doubts.tolist(), strict=True):
        # Apart, or a fund's many government bonds would hide the few that matter.
        size = "wide" if doubt > 0.25 else "moderate" if doubt > 0.02 else "narrow"
        text = (
            f"the price implies a {size} credit spread, which is held still, so spread risk is left out; name a "
            "series of spreads in a spread column, or as a proxy (--proxy)"
        )
        snapshot.note(SPREAD_RISK_LEFT_OUT, position, text, doubt)
