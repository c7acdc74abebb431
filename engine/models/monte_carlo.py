"""Scenarios drawn from fitted shocks, scaled by volatility."""

from dataclasses import dataclass, field

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.findings import Finding
from engine.core.progress import Pause
from engine.models.marginals.table import ScoreAxis
from engine.models.paths import path_scenarios
from engine.models.residuals import Filtered, Residuals
from engine.models.scenarios import Drawing, Exposures, Scenarios
from engine.models.shocks import Copula, Shocks


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    filtered: Filtered
    shocks: Shocks
    moving: Flags
    findings: tuple[Finding, ...]
    _drawn: dict[Drawing, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, residuals: Residuals, shocks: Shocks) -> "MonteCarlo":
        findings = (*residuals.filtered.volatility.findings, *residuals.cap_findings(), *shocks.findings)
        return cls(residuals.filtered, shocks, residuals.moving, findings)

    def scenarios(self, day: int, drawing: Drawing, exposures: Exposures) -> Scenarios:
        shocks = self.shocks.on(day, drawing.horizon)
        if drawing.horizon == 1 and isinstance(shocks, Copula) and shocks.table.smooth:

            def draw(block: int, pause: Pause) -> Floats:
                return shocks.scores(drawing.generator(block), drawing.size(block))

            axis = ScoreAxis(shocks.table, self.filtered.deviations[day] * self.moving)
            return Scenarios(drawing.count, drawing.blocks, draw, axis)

        def daily_changes(rng: np.random.Generator, count: int, deviations: Floats, elapsed: int) -> Floats:
            return shocks.draw(rng, count) * (deviations * self.moving[:, None])

        return path_scenarios(self.filtered, day, drawing, lambda: daily_changes)

    def next_changes(self, day: int, drawing: Drawing, exposures: Exposures) -> tuple[Floats, None]:
        shocks = self.shocks.on(day, 1)
        if drawing not in self._drawn or shocks is not self.shocks:
            blocks = [shocks.draw(drawing.generator(b), drawing.size(b)) for b in range(drawing.blocks)]
            self._drawn[drawing] = np.hstack(blocks)
        return self._drawn[drawing] * (self.filtered.deviations[day] * self.moving)[:, None], None
