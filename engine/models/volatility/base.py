"""What every volatility model offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.market.history import History


class VolatilityPath(Protocol):
    """The state of volatility along simulated paths. Arrays are factors × paths, or factors × 1 while they agree."""

    def variances(self) -> Floats:
        """The variances of the next day's changes."""

    def advance(self, changes: Floats, rng: np.random.Generator) -> None: ...


class Volatility(ABC):
    """Parameters fitted for all factors. They can be run over any history that extends the one they came from."""

    findings: tuple[Finding, ...] = ()
    # Whether it has fitted parameters. If not, a backtest filters the whole history just once.
    estimated = False
    # Whether today's volatility stands for every day of the window, so that past changes keep their relative sizes.
    uniform = False

    @abstractmethod
    def variances(self, history: History) -> Floats:
        """Days × factors. Row t is the forecast made on day t, from `history.until(t)` alone."""

    @abstractmethod
    def path(self, history: History, variances: Floats) -> VolatilityPath:
        """Paths that start on the last day, whose forecast is `variances`."""

    def expected(self, history: History, variances: Floats, days: int) -> Floats:
        """The mean variance of each of the next days under normal shocks: days × factors.

        This serves wherever variance is linear in past squared changes, since each can then stand at its mean.
        """
        path, rng = self.path(history, variances), np.random.default_rng(0)
        rows = []
        for _ in range(days):
            rows.append(path.variances()[:, 0])
            path.advance(np.sqrt(path.variances()), rng)
        return np.array(rows)

    def parameters(self, factor: int) -> Mapping[str, float]:
        return {}

    def errors(self, factor: int) -> Mapping[str, float]:
        """The standard errors of those parameters that have one."""
        return {}
