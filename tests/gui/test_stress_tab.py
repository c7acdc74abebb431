import pytest
from PySide6.QtCore import Qt
from pytest import approx

from gui.simulation.limits import LimitEditor
from gui.simulation.tab import SimulationTab
from gui.stress.library import LibraryDialog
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
    item = page.table.tree.topLevelItem(2)
    name = item.text(0)
    page.table.tree.itemClicked.emit(item, 0)
    assert settle(page).view.card("moves").model.table.title == f"By factor: {name}"


def test_a_shock_is_tried_beside_the_crises_then_kept_changed_and_undone(open_page, settle, demo_session):
    page = open_page(StressTab, "stress")
    crises = scenarios(page)
    fill(page.shocks, target="EURAUD", move_size="10")
    fill(page.shocks, target="EURAUD", move_size="25")
    euros = 28e6 / demo_session.desk().market.values[-1, demo_session.desk().market.column("EURAUD")]
    assert scenarios(settle(page)) == {"EURAUD=+25%": approx(-0.2 * euros), **crises}
    fill(page.shocks, target="volatility", move_size="5")
    page.library.name.set_value("<b>Down under")
    page.library.keep_button.click()
    assert (page.shocks.items, demo_session.option("stress.library")) == (
        [],
        "<b>Down under: EURAUD=+25%; volatility=+5pt",
    )
    library(page).shocks_button.click()
    page.shocks.remove("volatility=+5pt")
    page.library.keep_button.click()
    assert scenarios(settle(page)) == {"<b>Down under": approx(-0.2 * euros), **crises}
    demo_session.undo_stack.undo()
    assert page.shocks.items == ["EURAUD=+25%"]


def library(page):
    page.library.edit_button.click()
    return page.window().findChildren(LibraryDialog)[-1]


def choose(dialog, name):
    dialog.list.setCurrentItem(dialog.list.findItems(name, Qt.MatchFlag.MatchStartsWith)[0])


def test_crises_are_renamed_removed_and_put_back_and_a_period_is_added(open_page, settle):
    page = open_page(StressTab, "stress")
    before, dialog = scenarios(page), library(page)
    choose(dialog, "Lehman")
    dialog.name.set_value("Autumn 2008")
    dialog.rename_button.click()
    choose(dialog, "Brexit")
    dialog.remove_button.click()
    dialog.first.set_value("2016-06-23")
    dialog.last.set_value("2016-06-27")
    dialog.period_button.click()
    after = scenarios(settle(page))
    assert before.keys() - after.keys() == {"Lehman Brothers, 2008", "Brexit vote, 2016"}
    assert after["Autumn 2008"] == before["Lehman Brothers, 2008"]
    assert after["Replay 2016-06-23 to 2016-06-27"] == before["Brexit vote, 2016"]
    dialog.restore_button.click()
    assert "Brexit vote, 2016" in scenarios(settle(page))


def test_bad_input_is_explained_and_not_stored(open_page):
    page = open_page(StressTab, "stress")
    before = page.session.project
    fill(page.shocks, move_size="a lot")
    page.library.keep_button.click()
    dialog = library(page)
    dialog.first.set_value("12/09/2008")
    dialog.period_button.click()
    assert "number" in page.shocks.notice.text()
    assert "shocks first" in page.library.notice.text()
    assert "year-month-day" in dialog.notice.text()
    dialog.name.set_value("Brexit vote, 2016")
    dialog.rename_button.click()
    assert "already" in dialog.notice.text()
    assert page.session.project is before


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
