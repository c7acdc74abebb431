"""Discount factors from par yields, bootstrapped in every scenario at once."""

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Integers

HALF_YEAR = 0.5
STEEPEST = 1.0  # The most that the log of the discount factor moves from node to node: a forward rate of 200%.
ROUNDING = 1e-9  # Years.


def continuous(par_yield: Floats) -> Floats:
    """From percent, paid twice a year."""
    return np.log1p(par_yield / 100 * HALF_YEAR) / HALF_YEAR


def interpolation(tenors: tuple[float, ...], years: Floats) -> Floats:
    """The weight of each tenor in the par yield at each of `years`: straight between tenors, and flat beyond."""
    return np.stack([np.interp(years, tenors, unit) for unit in np.eye(len(tenors))], axis=-1)


@dataclass(frozen=True, eq=False)
class ParCurve:
    """Par yields pay twice a year, and under six months are simple interest. Forward rates are flat between nodes."""

    nodes: Floats  # Years: zero, the tenors under six months, and then every half year.
    weights: Floats  # Nodes after zero × tenors.

    @classmethod
    def reaching(cls, tenors: tuple[float, ...], longest: float) -> "ParCurve":
        halves = HALF_YEAR * np.arange(1, max(1, math.ceil(longest / HALF_YEAR - ROUNDING)) + 1)
        nodes = np.r_[0.0, [tenor for tenor in tenors if tenor < HALF_YEAR], halves]
        return cls(nodes, interpolation(tenors, nodes[1:]))

    def logs(self, yields: Floats) -> tuple[Floats, Floats]:
        """From tenors × scenarios in percent: the log discount factor where each interval starts, and its step."""
        par = np.maximum(self.weights @ yields / 100, -1.0)
        bills = int((self.nodes[1:] < HALF_YEAR).sum())
        factors = np.ones((len(self.nodes), yields.shape[1]))
        factors[1 : bills + 1] = 1 / (1 + par[:bills] * self.nodes[1 : bills + 1, None])
        # A par bond is worth 1, so each annuity is (1 + the one before) ÷ (1 + coupon), which sums in closed form.
        coupons = par[bills:] * HALF_YEAR
        growth = np.cumprod(1 + coupons, axis=0)
        factors[bills + 1 :] = 1 - coupons * np.cumsum(growth / (1 + coupons), axis=0) / growth
        steps = np.clip(np.diff(np.log(np.maximum(factors, 1e-300)), axis=0), -STEEPEST, STEEPEST)
        return np.cumsum(steps, axis=0) - steps, steps

    def locate(self, years: Floats) -> tuple[Integers, Floats]:
        """The interval that holds each of `years`, and the share of the way through it."""
        place = np.interp(years, self.nodes, np.arange(len(self.nodes)))
        interval = np.minimum(place.astype(np.intp), len(self.nodes) - 2)
        return interval, place - interval
