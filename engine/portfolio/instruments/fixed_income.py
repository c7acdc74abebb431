"""Fixed-coupon bonds, and swaps that receive a fixed rate, on a curve of par yields."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.corrections import Correction
from engine.core.cubic import CELLS_IN_CACHE
from engine.core.findings import Code
from engine.core.wording import listed, percent
from engine.market.curves import Curves, tenor_of
from engine.portfolio.instruments.base import Built, Carry, Input, Pricer, Unpriceable, column
from engine.portfolio.instruments.discounting import HALF_YEAR, ROUNDING, ParCurve, continuous, interpolation
from engine.portfolio.instruments.floating import FloatingInterest
from engine.portfolio.instruments.schedule import coupon_years
from engine.portfolio.instruments.snapshot import PRICING_CONVENTION, TERM_MISSING, Snapshot
from engine.portfolio.position import Position, years_to

LONGEST_TERM = 100
HIGHEST_COUPON_OVER_YIELD = 0.09  # Beyond this, a coupon of 0.125 may well have meant an eighth of a percent.

COUPON_ODD = Code("coupon-odd", "caution", "A coupon is far above its curve.", doubt=0.5)
CURVE_IN_OWN_UNIT = Correction(
    "curve-in-own-unit",
    2,
    "Bonds and swaps read a curve in decimals or in basis points as such. Before, every curve was read as percent.",
)


@dataclass(frozen=True, eq=False)
class FixedIncome(Pricer):
    """One unit of face. The inputs are tenors, the same for every position. A bond's price includes accrued interest.

    A swap is that bond, accruing from today, less a floating leg that is worth par and earns the shortest tenor.
    """

    cost: ClassVar[float] = 20.0

    term: Floats
    frequency: Floats
    coupon: Floats
    floating_rate: Floats
    swap: bool
    tenors: tuple[float, ...]
    percents: tuple[float, ...]  # What turns each tenor's series into percent.

    @cached_property
    def curve(self) -> ParCurve:
        curve = ParCurve.reaching(self.tenors, float(self.term.max()))
        return replace(curve, weights=curve.weights * self.percents)

    def flows(self, years: float) -> tuple[Floats, Floats]:
        """How far off each payment is `years` on, and its size: positions × payments. Those made are kept as cash."""
        count = max(1, math.ceil((self.term * self.frequency).max()))
        times = self.term - np.arange(count) / self.frequency
        accruals = np.minimum(times, 1 / self.frequency) if self.swap else 1 / self.frequency
        amounts = np.where((times > ROUNDING) | (np.arange(count) == 0), self.coupon * accruals, 0.0)
        amounts[:, 0] += 1
        return np.maximum(times - years, 0), amounts

    def floating_leg(self, years: float) -> Floats:
        return self.swap * np.exp(self.floating_rate * np.minimum(years, self.term))

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        starts, steps = self.curve.logs(np.stack(np.broadcast_arrays(*(level[0] for level in levels))))
        times, amounts = self.flows(years)
        intervals, shares = self.curve.locate(times)
        total = np.zeros((len(times), starts.shape[1])) - self.floating_leg(years)
        size = max(1, CELLS_IN_CACHE // total.size)
        for first in range(0, times.shape[1], size):
            own = np.s_[:, first : first + size]
            logs = starts[intervals[own]] + shares[own][..., None] * steps[intervals[own]]
            total += np.einsum("pf,pfs->ps", amounts[own], np.exp(logs))
        return total

    def refixed(self) -> Pricer | None:
        return FloatingInterest(self.term, self.floating_rate, self.percents[0]) if self.swap else None

    def carried(self, carry: Carry) -> Self:
        moves = (np.hstack(carry.then) - np.hstack(carry.now)) * self.percents
        shift = (interpolation(self.tenors, self.term[:, 0]) * moves).sum(axis=1, keepdims=True) / 100
        return replace(self, coupon=self.coupon + shift, floating_rate=continuous(carry.then[0] * self.percents[0]))

    @property
    def timeless(self) -> bool:
        return False

    def shifted(self, levels: Sequence[Floats], volatility: float, rate: float) -> Floats:
        return self.prices([level + 100 * rate / own for level, own in zip(levels, self.percents, strict=True)], 0.0)


def tenor_inputs(position: Position, curves: Curves) -> tuple[Input, ...]:
    """From six months to its maturity. Only a position that matures sooner needs a shorter tenor."""
    curve = curves.find(position.factor)
    if curve is None:
        raise Unpriceable("factor", _no_curve(position, curves))
    term = _term(position, curves.day(curve))
    longest = term if term <= HALF_YEAR else HALF_YEAR * math.ceil(term / HALF_YEAR - ROUNDING)
    tenors = curves.spanning(curve, min(term - ROUNDING, HALF_YEAR), longest - ROUNDING)
    return tuple(Input(name, "factor", "absolute") for _, name in tenors)


def _no_curve(position: Position, curves: Curves) -> str:
    known = f"the market data has {listed(curves.all)}" if curves.all else "import par yields named as in 'UST 10Y'"
    return f"a {position.type} needs the name of a curve, which '{position.factor}' is not; {known}"


def _term(position: Position, today: date) -> float:
    if position.expiry is None:
        raise Unpriceable("expiry", f"a {position.type} needs its maturity, such as 2034-05-15 or 10y")
    years = years_to(position.expiry, today)
    if years > LONGEST_TERM + 1:
        raise Unpriceable("expiry", f"it is over {LONGEST_TERM} years away; give a nearer maturity")
    if isinstance(position.expiry, date) and years > 0:
        return coupon_years(position.expiry, today, int(position.frequency or 2))
    return max(years, 0.0)


def build_fixed_income(positions: Sequence[Position], factors: Integers, snapshot: Snapshot) -> Built:
    names = [snapshot.history.names[factor] for factor in factors[:, 0]]
    tenors = tuple(tenor[1] for name in names if (tenor := tenor_of(name)))
    levels = [snapshot.levels(row) for row in factors]
    percents = tuple(_percents(factor, positions[0], snapshot) for factor in factors[:, 0].tolist())
    longest_yield = float(levels[-1][0, 0]) * percents[-1] / 100
    term = column(_term(position, snapshot.as_of) for position in positions)
    for position, years in zip(positions, term[:, 0].tolist(), strict=True):
        _check(position, snapshot)
        if years > tenors[-1] + 0.1:
            snapshot.note(
                PRICING_CONVENTION,
                position,
                f"it matures beyond {names[-1]}, so the par curve is taken as flat from there",
            )
        if (position.coupon or 0) > longest_yield + HIGHEST_COUPON_OVER_YIELD:
            snapshot.note(
                COUPON_ODD,
                position,
                f"a coupon of {percent(position.coupon or 0)} is far above its curve; check its units",
            )
    frequency = column(p.frequency or 2 for p in positions)
    floating_rate = continuous(levels[0] * percents[0])
    zeros = FixedIncome(term, frequency, 0 * term, floating_rate, positions[0].type == "swap", tenors, percents)
    coupon = column(np.nan if p.coupon is None else p.coupon for p in positions)
    if np.isnan(coupon).any():
        bare = zeros.prices(levels, 0.0)
        annuity = replace(zeros, coupon=np.ones_like(term)).prices(levels, 0.0) - bare
        coupon = np.where(np.isnan(coupon), -bare / np.maximum(annuity, ROUNDING), coupon)
    return Built(replace(zeros, coupon=coupon))


def _percents(factor: int, position: Position, snapshot: Snapshot) -> float:
    meaning = snapshot.rate(factor)
    if meaning.basis_point is None:
        cause = f"{meaning.name} is said to be a price, and a {position.type} needs yields"
        snapshot.faults.add(position.place, "factor", cause)
    elif meaning.unit != "percent" and CURVE_IN_OWN_UNIT.applies():
        return 100 * meaning.to_decimal
    return 1.0


def _check(position: Position, snapshot: Snapshot) -> None:
    snapshot.years_left(position)
    if position.coupon is None and position.rate:
        snapshot.faults.add(position.place, "coupon", f"a {position.type}'s fixed rate goes here, not under rate")
    elif position.coupon is None and position.type == "bond":
        snapshot.faults.add(position.place, "coupon", "a bond needs one, such as 4.25%, or 0 if it pays none")
    elif position.coupon is None:
        snapshot.note(TERM_MISSING, position, "no fixed rate is given, so the swap is struck at par")
    if not position.frequency and position.coupon != 0:
        snapshot.faults.add(position.place, "frequency", "a coupon needs 1, 2, 3, 4, 6 or 12 payments a year")
