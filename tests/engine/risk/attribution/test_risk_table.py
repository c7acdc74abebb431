"""The risk table and what its rows do, against closed forms and against runs of books that are typed out afresh."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from engine.analyses.catalogue import analysis
from engine.analyses.part import part_study
from engine.analyses.simulation.charts import loss_chart
from engine.core.errors import InputError
from engine.core.job import Job
from engine.portfolio.greeks import FIGURES, greeks
from engine.portfolio.table import Portfolio
from engine.project.demo import demo_project
from engine.project.record.by_part import part_history
from engine.risk.attribution.changes import closed, effect_of, hedge_for, hedged, resized, revalued, with_limit
from engine.risk.attribution.main_run import main_run
from engine.risk.attribution.parts import WHOLE, Part
from engine.risk.desk import PreviousClose
from engine.risk.request import RiskRequest
from engine.risk.stress.opened import opened
from tests.asking import ask
from tests.desks import PUT, covariance, desk_at_100, estimate, mixed_desk, options_for
from tests.pricing import book_with

ROWS = [
    {"id": "a", "factor": "A", "value": 3e6, "book": "North/Long", "trader": "X"},
    {"id": "b", "factor": "B", "value": -1e6, "book": "North / Short", "trader": "Y"},
    {"id": "c", "factor": "C", "value": 2e6, "book": "Northern", "trader": "X"},
]
VALUES, Z = np.array([3e6, -1e6, 2e6]), norm.ppf(0.99)
LINEAR, MIXED = desk_at_100(*ROWS), mixed_desk()
NORTH = Part("book", "North")


def table(desk, **flags):
    return ask("risk-table", desk, **flags).figures["rows"]


def named(rows):
    return {row["name"]: row for row in rows}


def run_of(desk, **flags):
    return main_run(desk, RiskRequest.read(options_for(RiskRequest.__annotations__.values(), flags)), Job())


def normal_var(values):
    return Z * np.sqrt(values @ covariance() @ values)


def euler(values):
    return Z**2 * values * (covariance() @ values) / normal_var(values)


def assert_adds_up(rows, key):
    for index, row in enumerate(rows):
        end = next((i for i in range(index + 1, len(rows)) if rows[i]["depth"] <= row["depth"]), len(rows))
        if children := [each[key] for each in rows[index + 1 : end] if each["depth"] == row["depth"] + 1]:
            assert sum(children) == approx(row[key], abs=1e-6)


def test_a_normal_books_rows_have_their_closed_forms():
    rows = named(table(LINEAR, model="delta-normal", limit=["var@north=100k", "var=1m"]))
    assert rows["North"]["value"] == approx(2e6)
    assert rows["North"]["contribution"] == approx(euler(VALUES)[:2].sum(), rel=1e-6)
    assert rows["North"]["alone"] == approx(normal_var(VALUES * [1, 1, 0]), rel=1e-6)
    assert rows["b"]["alone"] == approx(normal_var(VALUES * [0, 1, 0]), rel=1e-6)
    assert [limit["utilisation"] for limit in rows["North"]["limits"]] == approx([rows["North"]["alone"] / 1e5])
    assert rows["Northern"]["limits"] == [] and "change" not in rows["North"]
    factors = named(table(LINEAR, model="delta-normal", by="factor"))
    assert [factors[name]["exposure"] for name in "ABC"] == approx(VALUES, rel=1e-6)
    assert [factors[name]["contribution"] for name in "ABC"] == approx(euler(VALUES), rel=1e-6)


@pytest.mark.parametrize("by", ["book", "factor", "underlying", "type", "currency", "Trader", "position"])
def test_every_way_of_opening_adds_up(by):
    rows = table(MIXED, base="USD", model="historical", by=by, rows=2)
    assert rows[0]["contribution"] == approx(estimate(MIXED, base="USD", model="historical").var)
    assert len(rows) > 2
    assert_adds_up(rows, "contribution")


@pytest.mark.parametrize("model", ["filtered", "mixture-copula"])
def test_a_row_alone_is_a_run_of_it_alone(model):
    rows = named(table(LINEAR, model=model, scenarios=2000, by="trader"))
    assert rows["X"]["alone"] == approx(estimate(desk_at_100(ROWS[0], ROWS[2]), model=model, scenarios=2000).var)


def test_an_unknown_column_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"cannot be opened by 'desk'.*trader"):
        table(LINEAR, by="desk")


def test_changes_count_what_was_closed_or_moved_and_need_the_same_terms():
    earlier = Portfolio.of([{**ROWS[2], "book": "North/Long"}, ROWS[0], {**ROWS[1], "id": "gone"}])
    model = run_of(LINEAR, model="delta-normal").run.model
    close = PreviousClose(date(2014, 1, 2), earlier, (10.0, 200.0, 3000.0), model, 0.99, 1, None)
    desk, parts = replace(LINEAR, closed_before=lambda _: close), euler(VALUES)
    listed = table(desk, model="delta-normal")
    changes = {name: row["change"] for name, row in named(listed).items()}
    assert [changes[name] for name in "abc"] == approx(parts - [200, 0, 0], rel=1e-6)
    assert (changes["North"], changes["All positions"]) == approx((parts[:2].sum() - 3210, parts.sum() - 3210), 1e-6)
    assert_adds_up(listed, "change")
    for other in ({"confidence": "95%"}, {"horizon": 2}, {"window": 500}):
        assert "change" not in table(desk, model="delta-normal", **other)[0]


def test_the_demos_change_and_history_are_those_of_its_record():
    project = demo_project(record=True)
    *_, before, last = project.record.days
    top = table(project.desk(), base="EUR", by="trader", rows=1)[0]
    assert top["change"] == approx(last.forecast.official.var - before.forecast.official.var, abs=0.5)
    days = (
        part_history(project.record, project.inputs.portfolio, Part("book", "FX/Carry"), Job()).sections[0].blocks[-1]
    )
    book = next(own for own in last.forecast.books if own.book == "FX/Carry")
    day, value, _, alone, pnl = days.rows[0]
    assert day == last.date and (value, alone, pnl) == approx((book.value, book.var, last.book_outcomes[book.book][0]))


@pytest.mark.parametrize("model", ["historical", "delta-normal"])
def test_the_charts_tail_holds_one_outcome_in_a_hundred(model):
    main = run_of(LINEAR, model=model, window=1000)
    body, tail, *_ = loss_chart(main.run, None, "").curves
    assert (tail.x[-1], tail.y.sum(), body.y.sum()) == approx((-main.estimate.var, 0.01, 0.99))


def test_closing_shows_the_var_of_what_is_left_and_keeps_a_limited_book():
    for limits, kept in (([], 1), (["var@North/Long=1m"], 3)):
        main = run_of(LINEAR, model="delta-normal", limit=limits)
        edited = closed(main.book, NORTH.held_in(main.book), limits)
        before, after = effect_of(LINEAR, main.request, NORTH, edited, Job())
        assert len(edited.rows) == kept and before.alone == approx(normal_var(VALUES * [1, 1, 0]), rel=1e-6)
        assert (after.main.estimate.var, after.alone) == approx((normal_var(VALUES * [0, 0, 1]), 0), rel=1e-6)
        assert [usage.used for usage in after.limits] == [0.0] * len(limits)


def test_resizing_scales_every_kind_of_position():
    main = run_of(MIXED, base="USD", model="delta-normal")
    smaller = run_of(
        replace(MIXED, portfolio=resized(main.book, WHOLE.among(main.book), 0.25)), base="USD", model="historical"
    )
    assert smaller.book.values == approx(main.book.values / 4)
    assert smaller.estimate.es_parts == approx(estimate(MIXED, base="USD", model="historical").es_parts / 4, abs=1e-6)


def test_a_share_in_pence_keeps_its_units_when_resized_and_its_closing_is_seen_to_revalue_another():
    lot = {"factor": "A", "quantity": 1000, "currency": "GBP"}
    desk = desk_at_100({**lot, "id": "shown", "value": 1000}, {**lot, "id": "bare"})
    main, shown = run_of(desk, model="delta-normal"), Part("position", "shown")
    assert main.book.values == approx([1000, 1000])
    for edited, multiple, values, names in (
        (resized(main.book, shown.among(main.book), 3), 3, [3000, 1000], []),
        (closed(main.book, shown.among(main.book), []), 0, [100_000], ["bare"]),
    ):
        after = effect_of(desk, main.request, shown, edited, Job())[1].main.book
        assert after.values == approx(values) and revalued(main.book, after, shown, multiple) == names


def test_a_rows_hedge_is_that_of_least_variance_for_it_and_counts_towards_its_limit():
    main = run_of(LINEAR, model="delta-normal", limit="var@North=1m")
    hedge, own = hedge_for(LINEAR, main, NORTH, "C", Job()), VALUES * [1, 1, 0]
    best = -(covariance() @ own)[2] / covariance()[2, 2]
    assert 100 * hedge.sizes[hedge.best] == approx(best, rel=1e-4)
    _, after = effect_of(LINEAR, main.request, NORTH, hedged(main.book, NORTH, hedge.trade), Job())
    assert [after.alone, after.limits[0].used] == approx([normal_var(own + np.array([0, 0, best]))] * 2, rel=1e-5)
    assert after.main.estimate.var == approx(normal_var(VALUES + np.array([0, 0, best])), rel=1e-4)


def test_a_new_limit_replaces_only_its_like():
    old = ["var@north=1m; horizon=1", "var@North=3m; horizon=10", "es@North=2m"]
    limits = with_limit({"limits.limit": "\n".join(old)}, LINEAR.portfolio, NORTH, "var", "5m")
    assert limits == [*old[1:], "var@North=5m; confidence=99%; horizon=1; model=filtered"]


@pytest.mark.parametrize("by", ["book", "factor"])
def test_a_part_of_a_scenario_is_a_stress_of_it_alone(by):
    rows, stress = [*ROWS, {**PUT, "book": "North/Long"}], analysis("stress")
    request = stress.request({"stress.shock": "A=-10%\nB=+5%\nC=-3%\nvolatility=+5pt"})
    found = opened(stress.run(desk_at_100(*rows), request, Job()), NORTH, by, Job()).root
    alone = stress.run(desk_at_100(*rows[:2], rows[3]), request, Job()).scenarios[0].pnl
    assert found.amounts[0] == approx(alone) and sum(row.amounts[0] for row in found.children) == approx(alone)
    assert {row.name: row.amounts[0] for row in found.children}["Short" if by == "book" else "B"] == approx(-5e4)


def test_a_parts_backtest_is_that_of_it_alone_and_says_so():
    backtest, options = analysis("backtest"), {"model.model": "historical"}
    own = part_study(backtest).document(LINEAR, {**options, "part.only": "trader=X"}, Job())
    alone = backtest.document(desk_at_100(ROWS[0], ROWS[2]), options, Job())
    assert repr(own.figures["results"]) == repr(alone.figures["results"])
    assert "trader X alone" in own.title and "not for the whole book" in own.sections[0].blocks[0].text


def test_foreign_cash_has_the_delta_of_its_currency_and_home_cash_has_none():

    cash = [{"type": "cash", "quantity": 4e6, "currency": currency} for currency in ("EUR", "USD")]
    deltas = greeks(book_with(*cash, base="USD"))[:, [FIGURES.index("delta"), FIGURES.index("cash_delta")]]
    assert deltas[0] == approx([4e6, 5e6]) and np.isnan(deltas[1]).all()
