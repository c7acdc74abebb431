"""Linear positions netted by factor, which is exact and costs nothing for each further position."""

import numpy as np

from engine.core.arrays import Floats
from engine.core.progress import Pause, no_pause
from engine.market.axis import Axis
from engine.portfolio.book import Sleeve
from engine.portfolio.instruments.linear import Linear
from engine.portfolio.instruments.proxied import Proxied, growth


class NettedValuer:
    def __init__(self, sleeve: Sleeve, pricer: Linear, axis: Axis, years: float) -> None:
        self.sleeve, self._axis = sleeve, axis
        self._factors, self._places = np.unique(sleeve.inputs[0], return_inverse=True)
        self._slopes = pricer.slope(years)[:, 0] * sleeve.units
        self._net_slopes = np.bincount(self._places, self._slopes)
        self._carry = sleeve.gains(sleeve.levels, years)[:, 0]

    def pnl(self, draws: Floats, pause: Pause = no_pause) -> Floats:
        return self._net_slopes @ self._moves(draws) + self._carry.sum()

    def weighted(self, draws: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        moves = self._moves(draws) @ weights
        return self._slopes[:, None] * moves[self._places] + np.outer(self._carry, weights.sum(axis=0))

    def _moves(self, draws: Floats) -> Floats:
        quotes, factors = self.sleeve.quotes, self._factors
        return quotes.after(self._axis.changes(draws[factors], factors), factors) - quotes.levels[factors, None]


class NettedFollowers:
    """The same for linear positions that follow a proxy, netted by proxy and beta."""

    def __init__(self, sleeve: Sleeve, pricer: Proxied, inner: Linear, axis: Axis, years: float) -> None:
        self.sleeve, self._axis = sleeve, axis
        pairs, self._places = np.unique([sleeve.inputs[0], pricer.beta[:, 0]], axis=1, return_inverse=True)
        self._factors, self._betas = pairs[0].astype(np.intp), pairs[1][:, None]
        self._exposures = (inner.slope(years) * pricer.level)[:, 0] * sleeve.units
        self._net_exposures = np.bincount(self._places, self._exposures)
        self._carry = sleeve.gains(sleeve.levels, years)[:, 0]

    def pnl(self, draws: Floats, pause: Pause = no_pause) -> Floats:
        return self._net_exposures @ self._returns(draws) + self._carry.sum()

    def weighted(self, draws: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        returns = self._returns(draws) @ weights
        return self._exposures[:, None] * returns[self._places] + np.outer(self._carry, weights.sum(axis=0))

    def _returns(self, draws: Floats) -> Floats:
        quotes, factors = self.sleeve.quotes, self._factors
        levels = quotes.after(self._axis.changes(draws[factors], factors), factors)
        return growth(levels / quotes.levels[factors, None], self._betas) - 1
