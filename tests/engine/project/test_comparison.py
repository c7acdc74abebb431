from dataclasses import replace

import pytest
from pytest import approx
from scipy.special import ndtri

from engine.core.errors import InputError
from engine.core.job import Job
from engine.documents.terminal import as_text
from engine.project.comparison import comparison, runs_to_compare

LINEAR = {"model__model": "delta-normal"}


@pytest.fixture
def compared(desk_project, recorded):
    def compare(later, **settings):
        project = recorded(later, onto=recorded(desk_project(), **LINEAR), **{**LINEAR, **settings})
        return comparison(*runs_to_compare(project, None, None), Job())

    return compare


def test_the_split_is_the_shapley_value_of_a_product(desk_project, compared):
    """Linear normal VaR is the book's size × volatility × z, and the Shapley values of a product have a closed form."""
    document = compared(desk_project(values=(2e6, -8e5), scale=1.5), simulation__confidence="95%")
    var = document.figures["results"][0]
    ratios = {"positions": 2.0, "market_data": 1.5, "settings": ndtri(0.95) / ndtri(0.99)}
    for cause, ratio in ratios.items():
        b, c = (other for name, other in ratios.items() if name != cause)
        assert var[cause] == approx(var["before"] * (ratio - 1) * (2 + b + c + 2 * b * c) / 6, rel=1e-7)
    assert sum(var[cause] for cause in ratios) == approx(var["after"] - var["before"], rel=1e-12)


@pytest.mark.parametrize(
    ("later", "settings", "cause", "changed"),
    [
        ({"days": 420}, {}, "market_data", "420, from 2020-01-01"),
        ({}, {"valuation__as_of": "2021-03-01"}, "market_data", "valuation: as of"),
        ({"values": (1e6, 0.5)}, {}, "positions", "value 0.5"),
        ({}, {"valuation__exclude": "B"}, "positions", "valuation: exclude"),
        ({}, {"model__window": "100"}, "settings", "delta-normal: window"),
        ({}, {"model__model": "historical"}, "settings", "delta-normal at 99% to historical at 99%"),
    ],
)
def test_one_cause_takes_the_whole_change(desk_project, compared, later, settings, cause, changed):
    document = compared(desk_project(**later), **settings)
    var = document.figures["results"][0]
    assert var[cause] == approx(var["after"] - var["before"]) and var[cause] != 0
    assert changed in as_text(document)


def test_a_new_position_in_a_new_series_is_split_in_the_one_order_that_can_be_priced(desk_project, recorded):
    earlier, later = desk_project(), desk_project(names=("A", "C"), values=(1e6, 9e5))
    both = replace(later.inputs, markets=(*earlier.inputs.markets, *later.inputs.markets))
    project = recorded(replace(later, inputs=both), onto=recorded(earlier, **LINEAR), **LINEAR)
    document = comparison(*project.runs, Job())
    var = document.figures["results"][0]
    assert var["market_data"] == approx(0, abs=1e-6) and var["positions"] == approx(var["after"] - var["before"])
    assert "the later positions and the earlier market data" in document.findings[0].message


def test_what_cannot_be_split_is_said_and_still_compared(desk_project, compared):
    document = compared(desk_project(names=("C", "D")))
    assert "cannot be split" in document.findings[0].message and not document.figures["results"]
    assert len(document.figures["changes"]["positions"]) == 4


def test_identical_runs_are_said_to_be(desk_project, compared):
    assert "VaR is unchanged" in as_text(compared(desk_project()))


def test_one_run_is_not_enough(desk_project, recorded):
    with pytest.raises(InputError, match="two runs"):
        runs_to_compare(recorded(desk_project()), None, None)
