"""The marginals, their estimators, and the settings that tune them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.core.arrays import Floats
from engine.core.settings import setting
from engine.models.marginals.base import Marginal
from engine.models.marginals.bayes import Priors, fit_likelihood, fit_mixtures
from engine.models.marginals.chi_square import fit_chi_square, fit_skewness
from engine.models.marginals.empirical import fit_empirical, fit_pareto_tails
from engine.models.marginals.fractile import fit_fractiles
from engine.models.marginals.hill import hill_gamma, huisman_gamma, student_of
from engine.models.marginals.mixture import Mixture
from engine.models.marginals.moments import fit_moments
from engine.models.marginals.normal import Normal
from engine.models.marginals.student import FEWEST_DOF, MOST_DOF, StudentT, fit_skew_t, fit_student
from engine.models.part import Part

FitMarginal = Callable[[Floats, "MarginalTerms"], Marginal]


@dataclass(frozen=True)
class Family:
    summary: str
    estimators: dict[str, Part[FitMarginal]]  # The first is the default.


def _estimator(summary: str, fit: FitMarginal, *uses: str) -> Part[FitMarginal]:
    return Part(summary, fit, ("pooled", *uses))


_LIKELIHOOD = "Maximum likelihood"
_MOMENTS = "Matches the sample's moments"
_GIVEN = "Parameters that you type"
BAYES_SETTINGS = ("prior_a", "prior_b", "prior_c", "prior_m", "starts")
ON_ALL_HISTORY = ("hill", "huisman")  # A window holds too little tail for these.

_MIXTURE: dict[str, Part[FitMarginal]] = {
    "fractile": _estimator("Shares of moves within 1, 2 and 3σ", lambda z, terms: fit_fractiles(z)),
    "bayes": _estimator(
        "Likelihood steadied by priors",
        lambda z, terms: fit_mixtures(z[None], terms.priors, terms.starts)[0],
        *BAYES_SETTINGS,
    ),
    "moments": _estimator(_MOMENTS, lambda z, terms: fit_moments(z)),
    "likelihood": _estimator(_LIKELIHOOD, lambda z, terms: fit_likelihood(z, terms.starts), "starts"),
    "given": Part(
        _GIVEN,
        lambda z, terms: Mixture.with_unit_variance(terms.mixture_p, terms.mixture_u),
        ("mixture_p", "mixture_u"),
    ),
}
_STUDENT: dict[str, Part[FitMarginal]] = {
    "likelihood": _estimator(_LIKELIHOOD, lambda z, terms: fit_student(z)),
    "hill": _estimator(
        "Hill's tail index, on all history",
        lambda z, terms: student_of(z, hill_gamma(z, terms.hill_threshold)),
        "hill_threshold",
    ),
    "huisman": _estimator("Hill's tail index, corrected for bias", lambda z, terms: student_of(z, huisman_gamma(z))),
    "given": Part(_GIVEN, lambda z, terms: StudentT(terms.dof), ("dof",)),
}

MARGINALS = {
    "normal": Family("The bell curve", {"none": Part("Nothing to estimate", lambda z, terms: Normal())}),
    "mixture": Family("Two normals, one calm and one wild", _MIXTURE),
    "student-t": Family("Student's t: equal power-law tails", _STUDENT),
    "skew-t": Family(
        "Hansen's t, with one tail longer", {"likelihood": _estimator(_LIKELIHOOD, lambda z, terms: fit_skew_t(z))}
    ),
    "evt": Family(
        "Past moves, with a Pareto tail on each side",
        {"likelihood": _estimator(_LIKELIHOOD, lambda z, terms: fit_pareto_tails(z, terms.tail_share), "tail_share")},
    ),
    "empirical": Family(
        "Past moves as they were", {"none": _estimator("Nothing to estimate", lambda z, terms: fit_empirical(z))}
    ),
    "displaced-chi2": Family(
        "A shifted chi-square: skewed, with a thin side",
        {
            "moments": _estimator(_MOMENTS, lambda z, terms: fit_skewness(z)),
            "likelihood": _estimator(_LIKELIHOOD, lambda z, terms: fit_chi_square(z)),
        },
    ),
}

ESTIMATORS = {name: part.summary for family in MARGINALS.values() for name, part in family.estimators.items()}


def split_choice(text: str) -> tuple[str, str, str]:
    """The factor, marginal and estimator of `NAME=marginal` or `NAME=marginal:estimator`."""
    factor, _, choice = (part.strip() for part in text.rpartition("="))
    marginal, _, estimator = (part.strip() for part in choice.lower().partition(":"))
    if not factor or marginal not in MARGINALS:
        raise ValueError(f"write NAME=MARGINAL, with a marginal from {', '.join(MARGINALS)}")
    estimators = MARGINALS[marginal].estimators
    if estimator and estimator not in estimators:
        raise ValueError(f"the estimators of {marginal} are {', '.join(estimators)}")
    return factor, marginal, estimator or next(iter(estimators))


def _parse_choice(text: str) -> str:
    return "{}={}:{}".format(*split_choice(text))


@dataclass(frozen=True)
class MarginalTerms:
    marginal: str = setting(
        "normal", "The shape of a day's move.", choices={name: family.summary for name, family in MARGINALS.items()}
    )
    estimator: str = setting("none", "How the marginal is fitted.", choices=ESTIMATORS, expert=True)
    pooled: bool = setting(False, "Fit one shape to all factors together.", expert=True)
    factor_marginal: tuple[str, ...] = setting(
        (),
        "One factor's own marginal, as NAME=MARGINAL (--factor-marginal NAME=student-t:hill names its estimator too).",
        label="Marginals by factor",
        parse=_parse_choice,
        repeat=True,
        expert=True,
    )
    hill_threshold: float = setting(
        3.0, "Standard deviations from the mean at which Hill's tail begins.", low=0.5, high=20, expert=True
    )
    tail_share: float = setting(0.1, "The share of moves in each Pareto tail.", low=0.005, high=0.25, expert=True)
    prior_a: float = setting(Priors.a, "Imagined days behind the prior on each variance.", low=0, high=1e4, expert=True)
    prior_b: float = setting(Priors.b, "Half of those days' sum of squares, in σ².", low=0, high=1e4, expert=True)
    prior_c: float = setting(Priors.c, "Imagined days behind the prior on the mean.", low=0, high=1e6, expert=True)
    prior_m: float = setting(Priors.m, "The prior mean of the first normal, in σ.", low=-1, high=1, expert=True)
    starts: int = setting(3, "Starting points for the likelihood of a mixture.", low=1, high=50, expert=True)
    mixture_p: float = setting(0.62, "For the estimator given: the calm weight.", low=0.01, high=0.995, expert=True)
    mixture_u: float = setting(0.7, "For the estimator given: the calm deviation, in σ.", low=0.05, high=1, expert=True)
    dof: float = setting(
        4.55,
        "For the estimator given: the t's degrees of freedom.",
        label="Degrees of freedom",
        low=FEWEST_DOF,
        high=MOST_DOF,
        expert=True,
    )

    @property
    def priors(self) -> Priors:
        return Priors(self.prior_a, self.prior_b, self.prior_c, self.prior_m)

    @property
    def estimator_part(self) -> Part[FitMarginal]:
        return MARGINALS[self.marginal].estimators[self.estimator]

    def by_factor(self) -> dict[str, "MarginalTerms"]:
        """The terms of each factor that has a marginal of its own, by the name as it was typed."""
        choices = map(split_choice, self.factor_marginal)
        return {name: replace(self, marginal=m, estimator=e, pooled=False) for name, m, e in choices}

    def factor_fields(self) -> list[str]:
        """The fields that those marginals read."""
        return [name for own in self.by_factor().values() for name in own.estimator_part.uses if name != "pooled"]
