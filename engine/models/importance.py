"""Importance sampling: more scenarios where the book loses, each weighted down to keep the odds true."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Floats
from engine.core.progress import Pause
from engine.core.settings import SETTING_UNUSED
from engine.models.dependence.gaussian import GaussianCopula
from engine.models.marginals.table import ScoreAxis
from engine.models.monte_carlo import MonteCarlo
from engine.models.scenarios import Drawing, Exposures, ScenarioModel, Scenarios

# Scenarios are centred on the losing tail, on the middle, and on the gaining tail, where a book short of options
# loses too. The middle share bounds every weight by 2.5, so a wrong guess of the direction costs little.
SHARES = np.array([0.45, 0.4, 0.15])


def tilted(
    model: ScenarioModel, scenarios: Scenarios, drawing: Drawing, exposures: Exposures, confidence: float
) -> Scenarios:
    """Moves each scenario along the direction in which the linear book loses, and leaves the rest of it as drawn."""
    shocks = model.shocks if isinstance(model, MonteCarlo) else None
    if not (isinstance(shocks, GaussianCopula) and isinstance(scenarios.axis, ScoreAxis)):
        return _plain(scenarios, "is for one-day Monte Carlo with Gaussian dependence and smooth marginals")
    root, sizes = shocks.normals.root, exposures.delta * scenarios.axis.deviations
    if not (spread := float(np.linalg.norm(root.T @ sizes))):
        return _plain(scenarios, "needs a book with some delta")
    reading, direction = sizes / spread, root @ (root.T @ sizes) / spread
    centres = np.array([-1.0, 0.0, 1.0]) * ndtri(confidence)
    rng = drawing.generator(drawing.blocks)  # The first stream that no block uses.
    places = rng.standard_normal(drawing.count) + rng.choice(centres, drawing.count, p=SHARES)
    weights = 1 / (SHARES @ np.exp(np.outer(centres, places) - np.square(centres)[:, None] / 2))

    def draw(block: int, pause: Pause) -> Floats:
        scores = scenarios.draw(block, pause)
        own = places[block * drawing.block_size :][: scores.shape[1]]
        scores += np.outer(direction, own - reading @ scores)
        return scores

    return replace(scenarios, draw=draw, weights=weights, tilted=True)


def _plain(scenarios: Scenarios, limit: str) -> Scenarios:
    return replace(
        scenarios, findings=(*scenarios.findings, SETTING_UNUSED(f"Importance sampling {limit}, so it was not used."))
    )
