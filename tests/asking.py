"""Runs a command or a study with settings named as on the command line."""

from engine.analyses.catalogue import ANALYSES, TOPICS, analysis, studies
from engine.core.job import Job
from engine.project.overrides import for_one_run
from tests.desks import options_for


def ask(name, desk, job=None, **flags):
    named = (study for topic in TOPICS for study in studies(topic) if study.name == name)
    method = analysis(name) if name in ANALYSES else next(named)
    typed = options_for(method.groups, flags)
    return method.document(desk, for_one_run(typed, typed), job or Job())
