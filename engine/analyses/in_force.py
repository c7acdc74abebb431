"""Which of a method's settings bear on its result, and the value that each has while it is left blank."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from engine.analyses.fitting.request import Fitting, MarginalParts, Pooling, VolatilityParts
from engine.core.errors import InputError
from engine.core.settings import Options, Setting, SettingGroup
from engine.models.marginals.registry import MARGINALS
from engine.models.model import Model
from engine.models.volatility.registry import VOLATILITIES
from engine.risk.methods import ANALYTIC_METHODS, fields_used
from engine.risk.presets import PRESETS, ModelSet

_DRAWING_METHODS = ("monte-carlo", "jumps", "cornish-fisher")
_OF_DRAWS = ("scenarios", "sampling", "precision", "seed")
_OF_SCENARIOS = ("revaluation", "quantile")

Groups = Sequence[type[SettingGroup]]
Revised = Iterator[tuple[str, Setting | None]]  # None: it has no bearing.


def settings_in_force(groups: Groups, options: Options, chosen: Mapping[str, str]) -> dict[str, Setting]:
    """`chosen` is what the latest run picked by itself. A setting that has been given stays, so it can be cleared."""
    declared = {s.key: s for group in groups for s in group.settings()}
    revised: dict[str, Setting | None] = {}
    try:
        if ModelSet in groups:
            revised |= _of_models(declared, options)
        if VolatilityParts in groups:
            revised |= _of_fitting(declared, options, groups)
    except InputError as error:  # The run explains it. Here it is enough that its field stays in sight.
        if error.option in declared and options.get(error.option):
            others = settings_in_force(groups, {**options, error.option: ""}, chosen)
            return {error.option: replace(declared[error.option], blank="as usual"), **others}
    if not options.get("valuation.merton_intensity"):
        revised["valuation.merton_jump_size"] = None
    found = {}
    for key, setting in declared.items():
        own, given = revised.get(key, setting), options.get(key, "").strip()
        if own and key in chosen and not given and not own.default:
            own = replace(own, blank=chosen[key])
        if own or given:
            found[key] = own or replace(setting, blank="not used here")
    return found


def _of_models(declared: Mapping[str, Setting], options: Options) -> Revised:
    models = ModelSet.read(options).models
    if "league.all_models" in declared and options.get("league.all_models"):
        models = ModelSet.read({**options, "model.model": ",".join(PRESETS)}).models
    for setting in Model.settings():
        users = {model.name for model in models if setting.name in fields_used(model)}
        if not users:
            yield setting.key, None
            continue
        usual = models
        if setting.key in options:
            with suppress(InputError):
                usual = ModelSet.read({**options, setting.key: ""}).models
        own = replace(declared[setting.key], blank=setting.blank)
        yield setting.key, _with_values(own, [model for model in usual if model.name in users] or list(usual))
    yield from _of_simulation(declared, options, models)


def _of_simulation(declared: Mapping[str, Setting], options: Options, models: Sequence[Model]) -> Revised:
    scope = "backtest" if "backtest.seed" in declared else "simulation"
    horizon, scaling = declared.get(f"{scope}.horizon"), declared.get(f"{scope}.scaling")
    if horizon is None:  # The study tries several.
        return
    longer = horizon.read(options.get(horizon.key, "")) > 1
    simulated = [model.method not in ANALYTIC_METHODS for model in models]
    if scaling:
        usual = "paths" if all(simulated) else None if any(simulated) else "sqrt"
        yield scaling.key, replace(scaling, default=usual) if longer else None
    draws = any(model.method in _DRAWING_METHODS for model in models) or (longer and any(simulated))
    for name in (*_OF_DRAWS * (not draws), *_OF_SCENARIOS * (not draws and not any(simulated))):
        yield f"{scope}.{name}", None


def _of_fitting(declared: Mapping[str, Setting], options: Options, groups: Groups) -> Revised:
    parts = [group for group in (VolatilityParts, MarginalParts, Pooling) if group in groups]
    model = Fitting.read(options, *parts).model
    if "fit.factor" in declared:  # The studies of one series' volatility try every model.
        tunings = {name for part in VOLATILITIES.values() for name in part.uses}
        yield from ((f"fit.{name}", None) for name in tunings - {*VOLATILITIES[model.volatility].uses})
    if MarginalParts in groups:
        tunings = {name for family in MARGINALS.values() for part in family.estimators.values() for name in part.uses}
        yield from ((f"fit.{name}", None) for name in tunings - {*model.estimator_part.uses})
        for key in ("fit.estimator", "fit.pooled"):
            if key in declared and (key == "fit.estimator" or "pooled" in model.estimator_part.uses):
                yield key, _with_values(declared[key], [Fitting.read({**options, key: ""}, *parts).model])


def _with_values(setting: Setting, models: Sequence[Model]) -> Setting:
    if setting.name == "estimator" and setting.choices:
        fitting = {name for model in models for name in MARGINALS[model.marginal].estimators}
        setting = replace(setting, choices={name: text for name, text in setting.choices.items() if name in fitting})
    values = list(dict.fromkeys(getattr(model, setting.name) for model in models))
    if len(values) == 1:
        return replace(setting, default=values[0])
    texts = (f"{setting.words(getattr(model, setting.name))} for {model.name}" for model in models)
    return replace(setting, default=None, blank="; ".join(texts))
