from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr, ndtri

from engine.analyses.catalogue import TOPICS, studies
from engine.analyses.distributions.steps import STEP_KEYS
from engine.core.job import Job
from engine.core.wording import money
from engine.documents.blocks import all_leaves
from engine.documents.document import Text
from engine.project.running import perform
from tests.asking import ask
from tests.desks import desk_at_100

DESK = desk_at_100({"factor": "A", "value": 3e6}, {"factor": "B", "value": -1e6})
STUDIES = {study.name: study for topic in TOPICS for study in studies(topic)}
QUICK = {"simulation.scenarios": "2000"}


def words(name, desk, options):
    blocks = perform(STUDIES[name], desk, options, Job()).document.sections[0].blocks
    return " ".join(block.text for block in blocks if isinstance(block, Text))


@pytest.mark.parametrize("name", ["edited-covariance", "stressed-var", "t-against-normal", "jump-models", "var-steps"])
def test_a_study_with_a_method_of_its_own_gives_the_official_figure_too(name):
    official = ask("var", DESK, model="historical", confidence="97.5%").figures["results"][0]["var"]
    desk = replace(DESK, official={**QUICK, "model.model": "historical", "simulation.confidence": "97.5%"})
    assert f"The official VaR is {money(official, None)}, by historical at 97.5%" in words(name, desk, QUICK)


def test_a_study_says_when_it_runs_on_explored_settings():
    desk = replace(DESK, official={})
    assert "not the official" not in words("drivers", desk, {"model.model": "filtered,riskmetrics"})
    assert "not the official VaR, which is filtered" in words("drivers", desk, {"model.model": "riskmetrics"})


def test_the_steps_run_from_the_normal_formula_to_hull_and_whites_model():
    """100,000 scenarios give a normal's 1% quantile to about 0.5%."""
    first, *_, last = ask("var-steps", DESK).figures["steps"]
    formula = ask("var", DESK, model="delta-normal", window=1000).figures["results"][0]["var"]
    assert first["var"] == approx(formula, rel=0.03)
    assert last["var"] == ask("var", DESK, model="mixture-copula").figures["results"][0]["var"]


def test_the_scores_on_show_follow_hull_and_whites_equation():
    document = ask("fit", DESK, factor="A")
    charts = {block.key: block for block in all_leaves(document) if getattr(block, "key", "") in STEP_KEYS}
    _, z, scores = (charts[key].curves[0].y for key in STEP_KEYS)
    p, u, v = (document.figures["fits"][0]["marginal"]["parameters"][name] for name in "puv")
    assert scores == approx(ndtri(p * ndtr(z / u) + (1 - p) * ndtr(z / v)), abs=1e-3)
    assert np.std(scores) == approx(1, abs=0.1)
