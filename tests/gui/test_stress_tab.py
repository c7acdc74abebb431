import pytest
from pytest import approx

from gui.simulation.limits import LimitEditor
from gui.simulation.tab import SimulationTab
from gui.stress.tab import StressTab


@pytest.fixture
def open_page(demo_session, show, settle):
    return lambda tab, name: settle(show(tab(demo_session)).show_page(name))


def fill(editor, **values):
    for name, value in values.items():
        getattr(editor, name).set_value(value)
    editor.add_button.click()


def scenarios(page):
    return {result["scenario"]: result["pnl"] for result in page.outcome.document.figures["results"]}


def test_it_opens_on_crises_and_a_click_opens_one(open_page, settle):
    page = open_page(StressTab, "stress")
    assert {"Lehman Brothers, 2008", "Worst day"} <= scenarios(page).keys()
    table = page.view.card("scenarios")
    table.view.clicked.emit(table.model.index(2, 0))
    assert settle(page).view.card("moves").model.table.title == f"By factor: {table.model.cells(2)[0]}"
    fill(page.replays, period="dates", first="2016-06-23", last="2016-06-24")
    assert list(scenarios(settle(page))) == ["Replay 2016-06-23 to 2016-06-24"]
    assert not any("--detail" in finding.message for finding in page.outcome.document.findings)


def test_shocks_are_added_kept_changed_and_undone(open_page, settle, demo_session):
    page = open_page(StressTab, "stress")
    fill(page.shocks, target="EURAUD", move_size="10")
    fill(page.shocks, target="EURAUD", move_size="25")
    euros = 28e6 / demo_session.desk().market.values[-1, demo_session.desk().market.column("EURAUD")]
    assert scenarios(settle(page)) == {"EURAUD=+25%": approx(-0.2 * euros)}
    fill(page.shocks, target="volatility", move_size="5")
    fill(page.scenarios, name="<b>Down under")
    assert (page.shocks.items, page.scenarios.items) == ([], ["<b>Down under: EURAUD=+25%; volatility=+5pt"])
    page.scenarios.change(page.scenarios.items[0])
    page.shocks.remove("volatility=+5pt")
    page.scenarios.add_button.click()
    assert scenarios(settle(page)) == {"<b>Down under": approx(-0.2 * euros)}
    demo_session.undo_stack.undo()
    assert page.shocks.items == ["EURAUD=+25%"]


def test_bad_input_is_explained_and_not_stored(open_page):
    page = open_page(StressTab, "stress")
    fill(page.shocks, move_size="a lot")
    fill(page.scenarios, name="Empty")
    fill(page.replays, period="dates", first="12/09/2008", last="2008-10-10")
    assert "number" in page.shocks.notice.text()
    assert "shocks first" in page.scenarios.notice.text()
    assert "year-month-day" in page.replays.notice.text()
    assert not page.shocks.items + page.scenarios.items + page.replays.items


def test_volatilities_and_correlations_are_edited(open_page, settle):
    page = open_page(StressTab, "edited-covariance")
    fill(page.volatilities, multiple="3")
    fill(page.correlations, number="0")
    var = {case["case"]: case["linear_var"] for case in settle(page).outcome.document.figures["results"]}
    assert var["With your edits"] == approx(3 * var["No correlation"])


def test_a_limit_is_set_and_changed(open_page, settle):
    page = open_page(SimulationTab, "var")
    page.limits.toggle.click()
    editor = page.findChild(LimitEditor)
    fill(editor, measure="exposure", series="EURAUD", book="FX/Carry", amount="10m")
    assert editor.items == ["exposure:EURAUD@FX/Carry=10m; base=EUR"]
    assert settle(page).outcome.document.figures["breached"]
    editor.change(editor.items[0])
    fill(editor, book="FX", amount="50m")
    assert (editor.items, page.limits.toggle.text()) == (["exposure:EURAUD@FX=50m; base=EUR"], "Limits (1)")
    assert not settle(page).outcome.document.figures["breached"]


def test_a_limit_keeps_its_terms_when_the_settings_or_its_amount_change(open_page, settle):
    page = open_page(SimulationTab, "var")
    page.session.set_options({"model.model": "historical", "model.window": "500"})
    page.limits.toggle.click()
    editor = page.findChild(LimitEditor)
    fill(editor, amount="100k")
    (before,) = settle(page).outcome.document.figures["limits"]
    page.session.set_options({"simulation.confidence": "90%", "model.window": "", "valuation.base": "USD"})
    assert settle(page).outcome.document.figures["limits"] == [before]
    editor.change(editor.items[0])
    fill(editor, amount="200k")
    assert editor.items == ["var=200k; confidence=99%; horizon=1; base=EUR; model=historical; window=500"]
    fill(editor, amount="50k")
    assert editor.items[1] == "var=50k; confidence=90%; horizon=1; base=USD; model=historical"


def test_the_advised_hedge_becomes_a_trade(open_page, settle):
    page = open_page(SimulationTab, "what-if")
    advice = settle(page).outcome.document.figures["hedge"]
    page.hedge_button.click()
    assert page.trades.items == [advice["trade"]]
    assert settle(page).outcome.document.figures["after"]["var"] == approx(advice["var"])


def test_a_trade_is_proposed(open_page, settle):
    page = open_page(SimulationTab, "what-if")
    page.trades.inputs["quantity"].set_value("-28m")
    page.trades.inputs["currency"].set_value("AUD")
    fill(page.trades, kind="cash")
    assert page.trades.items == ["type=cash, quantity=-28000000, currency=AUD"]
    figures = settle(page).outcome.document.figures
    assert figures["after"]["var"] < figures["var"]
    page.trades.change(page.trades.items[0])
    fill(page.trades, other="strike=1")
    fill(page.trades, kind="put", other="volatility=20")
    assert "Trade 2, volatility" in settle(page).notice.text()
