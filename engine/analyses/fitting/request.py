"""What `fit`, `correlate` and their studies are asked to do. Their options are their own, and leave a run alone."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import ClassVar

from engine.analyses.basis import setting_facts
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Borrowed, Options, Setting
from engine.documents.document import Fact, Facts
from engine.market.market import Market
from engine.models.diagnostics.correlations import Correlations, compare_correlations
from engine.models.diagnostics.sampling import Samples, Sampling, common_sample, separate_samples
from engine.models.marginals.registry import BAYES_SETTINGS, MarginalTerms
from engine.models.model import Model
from engine.models.volatility.registry import VOLATILITIES, VolatilityTerms
from engine.portfolio.valuation import Valuation
from engine.risk.presets import PRESETS, overridden

PRESET = "mixture-copula"


class Conventions(Borrowed):
    """Shared with the run, so that both look at the same changes."""

    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        return tuple(replace(s, expert=True) for s in Valuation.settings() if s.name in ("as_of", "changes"))


class Parts(Borrowed):
    names: ClassVar[Sequence[str]]

    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        preset = PRESETS[PRESET].model
        own = [
            replace(s, scope="fit", default=getattr(preset, s.name)) for s in Model.settings() if s.name in cls.names
        ]
        return tuple(replace(s, default=None, blank="the marginal's own") if s.name in _FOLLOWING else s for s in own)


_FOLLOWING = ("estimator", "pooled")


class VolatilityParts(Parts):
    names = tuple(field.name for field in fields(VolatilityTerms) if field.name != "window")


class MarginalParts(Parts):
    names = tuple(field.name for field in fields(MarginalTerms) if field.name not in ("pooled", "factor_marginal"))


class Tuning(Parts):
    """For a study that tries every marginal itself."""

    names = ("hill_threshold", "tail_share", *BAYES_SETTINGS)


class Pooling(Parts):
    names = ("pooled",)


@dataclass(frozen=True)
class Fitting:
    sampling: Sampling
    model: Model

    @classmethod
    def read(cls, options: Options, *parts: type[Parts], **fixed: str) -> "Fitting":
        """`parts` are the groups that the user may set, and `fixed` the fields that a study settles itself."""
        sampling, conventions = Sampling.read(options), Conventions.given(options)
        to = min(filter(None, (sampling.to, conventions.get("as_of"))), default=None)
        given = {name: value for group in parts for name, value in group.given(options).items()}
        try:
            model = overridden(PRESET, given | fixed)
        except InputError as error:
            raise InputError(str(error), option=error.option and error.option.replace("model.", "fit.")) from None
        return cls(replace(sampling, to=to, changes=conventions.get("changes")), model)

    def samples(self, market: Market, job: Job) -> Samples:
        return separate_samples(market, self.sampling, self._volatility, job)

    def correlations(self, market: Market, job: Job) -> Correlations:
        def make() -> Correlations:
            residuals, findings = common_sample(market, self.sampling, self._volatility, job.part(0, 0.5))
            found = compare_correlations(residuals, self.model, job.part(0.5, 1))
            return replace(found, findings=(*findings, *found.findings))

        return job.cache.get("correlations", (market.digest, self), make)

    @property
    def _volatility(self) -> Model:
        """Without the marginal, so that trying another does not filter the history again."""
        return Model(**{name: getattr(self.model, name) for name in VolatilityParts.names})

    def facts(self, marginal: bool = True, pooling: bool = False) -> Facts:
        model = self.model
        used = [*dict.fromkeys(["volatility", *VOLATILITIES[model.volatility].uses, "seasons", "cap"])]
        if marginal:
            tuning = model.estimator_part.uses
            used += ["marginal", "estimator", *(name for name in tuning if pooling or name != "pooled")]
        dates = setting_facts("", self.sampling, ["from_", "to"]).facts
        changes = Fact("Changes", self.sampling.changes or "by factor", help="Their mean is taken as zero.")
        return Facts("How it was fitted", [*dates, changes, *setting_facts("", model, used).facts])
