"""Makes a model the one in use."""

from dataclasses import replace

from engine.project.project import Project
from engine.project.record.closing import change_set_up
from engine.risk.presets import ModelSet

MODEL = "model.model"


def adopt_model(project: Project, model: str, reason: str, by: str = "") -> Project:
    """With the model settings that it was tested with. Whatever else is being explored stays unofficial."""
    options = {**project.options, MODEL: model}
    if project.official is None:
        return replace(project, options=options)
    return replace(change_set_up(replace(project, options=_official_with(project, model)), reason, by), options=options)


def is_in_use(project: Project, model: str) -> bool:
    """Whether it leads the official set-up, or failing one the project's settings."""
    held = project.options if project.official is None else project.official
    return ModelSet.read(held).models[0] == ModelSet.read({**project.options, MODEL: model}).models[0]


def _official_with(project: Project, model: str) -> dict[str, str]:
    kept = {key: text for key, text in (project.official or {}).items() if not key.startswith("model.")}
    return {**kept, **{key: text for key, text in project.options.items() if key.startswith("model.")}, MODEL: model}
