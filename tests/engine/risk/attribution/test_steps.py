import numpy as np
import pytest
from pytest import approx

from engine.core.errors import InputError
from engine.documents.document import Text
from tests.asking import ask
from tests.desks import PUT, desk_at_100, desk_of, estimate, mixed_desk, spots
from tests.leaning import CHANGES, DESK


def steps(desk, **flags):
    figures = ask("why-this-var", desk, **{"model": "adaptive", **flags}).figures
    return {step["step"]: step["var"] for step in figures["steps"]}, figures


def test_each_step_is_what_a_run_with_the_later_ones_off_gives():
    runs = {
        "plain": {"model": "historical"},
        "window": {"model": "historical", "window": 2500},
        "factors": {"model": "adaptive", "lean": 0, "book_filter": 0, "component_filter": 0},
        "components": {"model": "adaptive", "lean": 0, "book_filter": 0},
        "book": {"model": "adaptive", "lean": 0},
        "trends": {"model": "adaptive"},
    }
    found = steps(DESK)[0]
    assert {name: found[name] for name in runs} == approx({name: estimate(DESK, **f).var for name, f in runs.items()})


STRADDLE = [{**PUT, "expiry": "30d", "type": kind, "quantity": -1000} for kind in ("put", "call")]


@pytest.mark.parametrize(
    ("desk", "flags"),
    [
        (mixed_desk(), {"base": "EUR"}),
        (desk_at_100(*STRADDLE, {"factor": "B", "value": 1e4}), {}),
        (desk_at_100(*spots(1e6), {"factor": "NEW", "value": 1e6}), {"proxy": "*=B"}),
        (DESK, {"confidence": 99.9, "age_decay": 0.9999}),
    ],
    ids=["every instrument", "both sides lose", "proxied", "far tail"],
)
def test_the_steps_end_at_the_run_and_the_factors_add_up(desk, flags):
    found, figures = steps(desk, **flags)
    assert found["trends"] == approx(figures["var"])
    assert sum(each["var"] for each in figures["trends"]) == approx(found["trends"] - found["past-trends"])


def test_a_longer_horizon_is_the_last_step():
    found, figures = steps(DESK, horizon=5, scenarios=2000)
    assert (found["trends"], found["horizon"]) == approx((estimate(DESK, model="adaptive").var, figures["var"]))


@pytest.mark.parametrize(("move", "words"), [(-0.01, "raised by the fall in A"), (0.01, "lowered by the rise in A")])
def test_the_factor_that_drives_volatility_is_named(move, words):
    desk = desk_of(np.vstack([CHANGES, np.full((3, 3), move)]), spots(1e6, 1e6, 1e6))
    for name, section in (("why-this-var", 0), ("var", 1)):
        blocks = ask(name, desk, model="filtered,adaptive").sections[section].blocks
        assert words in " ".join(block.text for block in blocks if isinstance(block, Text))


def test_filtered_has_no_trends_and_other_models_no_steps():
    found, figures = steps(DESK, model="filtered")
    assert list(found) == ["plain", "window", "factors", "components", "book"] and not figures["trends"]
    assert found["book"] == approx(figures["var"])
    with pytest.raises(InputError, match="Choose adaptive or filtered"):
        steps(DESK, model="riskmetrics")
