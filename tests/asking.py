"""Runs a command or a study with settings named as on the command line."""

from engine.analyses.catalogue import ANALYSES, TOPICS, analysis, studies
from engine.core.job import Job
from tests.desks import options_for


def ask(name, desk, job=None, **flags):
    named = (study for topic in TOPICS for study in studies(topic) if study.name == name)
    method = analysis(name) if name in ANALYSES else next(named)
    return method.document(desk, options_for(method.groups, flags), job or Job())
