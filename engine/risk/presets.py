"""The named models, and the user's overrides of their parts."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.settings import SETTING_UNUSED, Options, Setting, SettingGroup, setting
from engine.core.wording import listed
from engine.models.marginals.registry import MARGINALS
from engine.models.model import Model
from engine.risk.methods import fields_used


@dataclass(frozen=True)
class Preset:
    summary: str
    model: Model


PRESETS = {
    "filtered": Preset(
        "Past days, each factor rescaled to today's volatility", Model(method="historical", volatility="blend")
    ),
    "adaptive": Preset(
        "Past days, rescaled to today's volatility and market trends",
        Model(method="historical", volatility="blend", window=2500, blend_decays=(0.88, 0.97, 0.999), lean=0.5),
    ),
    "historical": Preset("Past days as they were", Model(method="historical", volatility="constant", window=250)),
    "mixture-copula": Preset(
        "Hull and White: two normals for each factor, linked through normal scores",
        Model(marginal="mixture", estimator="fractile", pooled=True),
    ),
    "t-copula": Preset(
        "GJR volatility, skewed t tails and joint crashes",
        Model(volatility="gjr", marginal="skew-t", estimator="likelihood", dependence="t"),
    ),
    "student-t": Preset(
        "Milwidsky and Maré: Student's t, with Hill's tail index",
        Model(volatility="constant", window=250, marginal="student-t", estimator="hill"),
    ),
    "mixture-rotation": Preset(
        "Shao, Wang and Yu: two normals for each principal axis",
        Model(volatility="constant", marginal="mixture", estimator="moments", dependence="rotation"),
    ),
    "mixture-bayes": Preset(
        "Venkataraman: the linear book as two normals, fitted with priors",
        Model(method="aggregation", volatility="constant", window=250, marginal="mixture", estimator="bayes"),
    ),
    "cornish-fisher": Preset(
        "Four moments of the quadratic book under mixture-copula",
        Model(method="cornish-fisher", marginal="mixture", estimator="fractile", pooled=True),
    ),
    "modified": Preset(
        "Modified VaR: four moments of the book's past P&L", Model(method="modified", volatility="constant")
    ),
    "normal": Preset("Monte Carlo with normal changes and EWMA volatility", Model()),
    "jump-diffusion": Preset(
        "Duffie and Pan: normal changes with Poisson jumps", Model(method="jumps", volatility="constant")
    ),
    "riskmetrics": Preset("Linear book, normal changes, EWMA covariance", Model(method="delta", window=None)),
    "delta-normal": Preset(
        "Linear book, normal changes, equal weights", Model(method="delta", volatility="constant", window=250)
    ),
    "delta-gamma": Preset("Variance of the quadratic book, EWMA covariance", Model(method="delta-gamma", window=None)),
}


def overridden(preset: str, overrides: dict[str, Any]) -> Model:
    """A new marginal brings its own default estimator, unless one is named too."""
    model = PRESETS[preset].model
    if "marginal" in overrides:
        default = next(iter(MARGINALS[overrides["marginal"]].estimators))
        model = replace(model, estimator=default, pooled=default == "fractile")
    elif overrides.get("estimator", model.estimator) != model.estimator:
        model = replace(model, pooled=False)
    model = replace(model, name=preset, **overrides)
    estimators = MARGINALS[model.marginal].estimators
    if model.estimator in estimators:
        return model
    if "estimator" not in fields_used(PRESETS[preset].model):
        return replace(model, estimator=next(iter(estimators)))
    raise InputError(
        f"The estimator {model.estimator} does not fit the {model.marginal} marginal of {preset}. Choose from "
        f"{', '.join(estimators)}, or another marginal.",
        option="model.estimator",
    )


@dataclass(frozen=True)
class ModelSet(SettingGroup):
    """The chosen presets with every override applied."""

    scope: ClassVar[str] = "model"

    model: tuple[str, ...] = setting(
        ("filtered",),
        "The models to run side by side.",
        label="Models",
        choices={name: preset.summary for name, preset in PRESETS.items()},
    )
    models: tuple[Model, ...] = ()
    warnings: tuple[str, ...] = ()  # Text, as recorded requests hold it.

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(map(SETTING_UNUSED, self.warnings))

    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        overrides = (replace(s, default=None, blank="the model's own", expert=True) for s in Model.settings())
        return (*super().settings(), *overrides)

    @classmethod
    def overrides_of(cls, preset: str, names: Collection[str]) -> tuple[Setting, ...]:
        """For a study of one preset, where it is known what each stands for when blank."""
        usual = {s.name: s.words(getattr(PRESETS[preset].model, s.name)) for s in Model.settings()}
        return tuple(replace(s, blank=usual[s.name]) for s in cls.settings() if s.name in names)

    @classmethod
    def read(cls, options: Options) -> Self:
        names = tuple(dict.fromkeys(super().read(options).model))
        overrides = Model.given(options)
        models = tuple(overridden(name, overrides) for name in names)
        warnings = []
        for model in models:
            used = fields_used(model)
            if idle := [s.flag for s in Model.settings() if s.name in overrides and s.name not in used]:
                warnings.append(f"{model.name} has no use for {listed(idle)}, and is unchanged by it.")
        return cls(names, models, tuple(warnings))
