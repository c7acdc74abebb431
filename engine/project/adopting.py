"""Makes a model the one in use."""

from dataclasses import replace

from engine.analyses.official import official_run
from engine.core.job import Job
from engine.project.project import Project
from engine.project.record.closing import change_set_up
from engine.project.record.limit_terms import with_limits_moved
from engine.risk.attribution.main_run import MainRun
from engine.risk.presets import ModelSet

MODEL = "model.model"


def adopt_model(project: Project, model: str, reason: str, by: str = "") -> Project:
    """With the model settings that it was tested with. Whatever else is being explored stays unofficial."""
    options = {**project.options, MODEL: model}
    if project.official is None:
        return replace(project, options=options)
    return replace(change_set_up(replace(project, options=_official_with(project, model)), reason, by), options=options)


def runs_either_side(project: Project, model: str, job: Job) -> tuple[MainRun, MainRun]:
    """The VaR that the project stands by, on its positions as they are, and the same once the model is adopted."""
    desk = replace(project.desk(job.cache), official=project.official)
    adopted = desk if project.official is None else replace(desk, official=_official_with(project, model))
    before = official_run(desk, project.options, job.part(0, 0.5))
    return before, official_run(adopted, {**project.options, MODEL: model}, job.part(0.5, 1))


def move_limits(project: Project, reason: str, by: str = "") -> Project:
    """To the official model, those that a change of model left behind. What is being explored stays unofficial."""
    changed = change_set_up(replace(project, options=with_limits_moved(project, project.official or {})), reason, by)
    return replace(changed, options=with_limits_moved(project, project.options))


def is_in_use(project: Project, model: str) -> bool:
    """Whether it leads the official set-up, or failing one the project's settings."""
    held = project.options if project.official is None else project.official
    return ModelSet.read(held).models[0] == ModelSet.read({**project.options, MODEL: model}).models[0]


def _official_with(project: Project, model: str) -> dict[str, str]:
    kept = {key: text for key, text in (project.official or {}).items() if not key.startswith("model.")}
    return {**kept, **{key: text for key, text in project.options.items() if key.startswith("model.")}, MODEL: model}
