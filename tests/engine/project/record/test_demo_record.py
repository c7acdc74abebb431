from dataclasses import replace

import pytest

from engine.core.job import Job
from engine.files.source import Source
from engine.project.demo import demo_project, with_inputs
from engine.project.record.checking import check_days


@pytest.fixture(scope="module")
def demo():
    return demo_project(record=True)


def test_it_is_a_rebuilt_year_that_ends_with_the_demos_own_book_and_prices(demo):
    days = demo.record.days
    assert len(days) == 251 and all(day.day.rebuilt for day in days)
    assert days[-1].date == demo.inputs.markets[0].content.dates[-1].item()
    assert days[-1].portfolio.rows == demo.inputs.portfolio.rows != days[0].portfolio.rows


def test_it_recomputes_by_todays_methods(demo):
    days = demo.record.days
    dates = [days[0].date, min(days[1:], key=lambda day: day.pnl).date, days[-1].date]
    for check in check_days(demo.record, dates, Job()):
        assert check.matches and not check.corrections, f"Run scripts/rebuild_demo.py. {check.difference}"


def test_it_goes_when_the_demos_book_does(demo):
    assert with_inputs(demo, replace(demo.inputs, remedies=())).record is demo.record
    own = with_inputs(demo, replace(demo.inputs, portfolio_source=Source("own.csv", "0" * 64)))
    assert not own.record.days and own.options["model.model"] == "adaptive"
