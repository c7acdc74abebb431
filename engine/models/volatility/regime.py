"""Two levels of volatility and a Markov chain between them (Duffie and Pan §2.5.1), by Hamilton's filter."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.fits import best_fit, bounded, mark_of, shaken
from engine.models.volatility.estimated import Dynamics, Estimate, Unfit, typical_size

NAMES = ("calm", "wild", "stay_calm", "stay_wild")
COLLAPSED = 0.05  # Of the typical move.
_SUREST = 1 - 1e-6


class Regime(Dynamics):
    title = "regime-switching"
    seconds = 0.2

    @classmethod
    def estimate(cls, changes: Floats, cap: float) -> Estimate:
        from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

        size = typical_size(changes)
        capped = np.clip(changes / size, -cap, cap)
        model = MarkovRegression(capped, 2, trend="n", switching_variance=True)

        def search() -> Floats | None:
            found = model.fit(shaken([0.98, 0.04, 0.6, 2.2]), cov_type="none", em_iter=0, maxiter=200)
            return found.params if found.mle_retvals["converged"] else None

        cost = bounded(lambda point: -model.loglike(point), [(0, 1), (0, 1), (0, np.inf), (0, np.inf)])
        if (point := best_fit("regimes", mark_of(capped), search, cost)) is None:
            raise Unfit("did not converge")
        result = model.filter(point, cov_type="opg")
        order = np.argsort(result.params[2:])
        levels, stays = np.sqrt(result.params[2:]), np.array([result.params[0], 1 - result.params[1]])
        if levels.min() < COLLAPSED:
            raise Unfit("makes a regime of the days with no change")
        values = np.r_[size * levels[order], np.clip(stays[order], 1 - _SUREST, _SUREST)]
        errors = np.r_[(size * result.bse[2:] / (2 * levels))[order], result.bse[:2][order]]
        return Estimate(dict(zip(NAMES, values.tolist(), strict=True)), dict(zip(NAMES, errors.tolist(), strict=True)))

    @property
    def terms(self) -> Floats:
        """The two variances, the chance of turning wild, and how much of today's state carries to tomorrow."""
        calm, wild, stay_calm, stay_wild = map(self.row, NAMES)
        return np.array([calm**2, wild**2, 1 - stay_calm, stay_calm + stay_wild - 1])

    def variances(self, changes: Floats) -> Floats:
        calm, wild, turn, memory = self.terms
        odds_of_calm = np.sqrt(wild / calm) * np.exp(-0.5 * np.square(changes) * (1 / calm - 1 / wild))
        chances = np.empty((len(changes) + 1, changes.shape[1]))
        chance = chances[0] = turn / (1 - memory)
        for day, odds in enumerate(odds_of_calm):
            chance = chances[day + 1] = turn + memory * chance / (chance + (1 - chance) * odds)
        return calm + (wild - calm) * chances

    def path(self, variances: Floats) -> "RegimePath":
        return RegimePath(self.terms[:, :, None], self._chance_of_wild(variances)[:, None])

    def expected(self, variances: Floats, days: int) -> Floats:
        calm, wild, turn, memory = self.terms
        steady = calm + (wild - calm) * turn / (1 - memory)
        return steady + (variances - steady) * memory ** np.arange(days)[:, None]

    def _chance_of_wild(self, variances: Floats) -> Floats:
        calm, wild, _, _ = self.terms
        return np.clip((variances - calm) / np.maximum(wild - calm, 1e-9 * calm), 0, 1)


@dataclass(eq=False)
class RegimePath:
    """From the second day on, a path is in one state or the other.

    All factors share one draw a day. Were they to switch independently, a good hedge would come apart by chance.
    """

    terms: Floats
    wildness: Floats | Flags

    def variances(self) -> Floats:
        calm, wild, _, _ = self.terms
        return calm + (wild - calm) * self.wildness

    def advance(self, changes: Floats, rng: np.random.Generator) -> None:
        _, _, turn, memory = self.terms
        self.wildness = rng.random(changes.shape[1]) < turn + memory * self.wildness
