from dataclasses import replace

import pytest
from PySide6.QtWidgets import QPushButton
from pytest import approx

from engine.files.reader import read_market, read_portfolio
from engine.project.importing import add_imports
from gui.data.importing import import_files
from gui.data.mapping_dialog import MappingDialog
from gui.pages.curing import act_on
from gui.portfolio.file_rows import STATE_COLUMN
from gui.portfolio.holding_dialogs import FutureDialog, OptionDialog, SeriesDialog
from gui.portfolio.tab import PortfolioTab
from tests.holdings import EXPIRY, write_market

HEAD = "Symbol,Description,Quantity,Price,Market Value,Currency"
SOUND, CALL = "ACME,Acme Motors,100,101,10100,USD", "ACME C110 U5,<b>Acme call,-1,5,-500,USD"


@pytest.fixture
def opened(session, show, settle, tmp_path):
    """Imports a book of these rows, over whatever the session has."""
    page = show(PortfolioTab(session)).page("positions")

    def with_rows(*rows, name="book.csv", head=HEAD):
        (tmp_path / name).write_text("\n".join([head, *rows]))
        files = [
            ("market", read_market(write_market(tmp_path / "m.csv"))),
            ("portfolio", read_portfolio(tmp_path / name)),
        ]
        session.edit("Import", replace(session.project, inputs=add_imports(session.project.inputs, files)))
        return settle(page)

    return with_rows


@pytest.fixture
def press(settle):
    def pressed(parent, title, page=None):
        next(each for each in parent.findChildren(QPushButton) if each.isVisible() and each.text() == title).click()
        settle(page or parent)

    return pressed


def offered(page):
    return {each.text() for each in page.file_panel.findChildren(QPushButton) if each.isVisible()}


def states(page):
    return {row[1]: row[STATE_COLUMN] for row in page.file_panel.model.table.rows}


def worth(page):
    return page.model.appraisal.totals[()][1][0]


def test_a_dropped_statement_ends_beside_its_file(session, show, settle, press, tmp_path):
    tab, asked = show(PortfolioTab(session)), []
    session.page_requested.connect(lambda *page: asked.append(page))
    (tmp_path / "book.csv").write_text(f"{HEAD}\n{SOUND}\n{CALL}")
    dialog = settle(import_files(session, tab, [write_market(tmp_path / "m.csv"), tmp_path / "book.csv"]))
    press(dialog, "Import 2 files", tab)
    page = tab.page("positions")
    assert asked == [("portfolio", "positions")] and page.below.currentWidget() is page.file_panel
    assert "$10,100, and we make it $10,000" in page.file_panel.verdict.text()
    assert not tab.findChild(MappingDialog)  # It would offer to make a share of the call.


def test_each_cure_leads_to_the_next_and_holds_tomorrow(opened, press, session):
    rows = [SOUND, "XQ1,Reserve,30,10,300,USD", "OLD,Rights,5,2,10,USD", "HANA,Hana,200,50,10000,USD"]
    rows.append("CORE,Core,1000,4,4000,USD")
    page = opened(*rows)
    assert "(4 to settle)" in page.below.tabText(0)
    for cure in ("Cash", "Ignore", "Priced in KRW", "In pence"):
        press(page, cure)
    assert page.below.tabText(0) == "Against the file" and worth(page) == approx(24_300)
    page = opened(*[row.replace("30,10,300", "70,10,700") for row in reversed(rows)], name="next.csv")
    assert page.below.tabText(0) == "Against the file" and worth(page) == approx(24_700)
    page.file_panel.view.selectRow(list(states(page)).index("Rights"))
    press(page, "Take back")
    assert states(page)["Rights"] == "Not valued: no series"


def test_a_short_call_is_offered_only_its_terms(opened, press):
    page = opened(SOUND, CALL)
    assert offered(page) == {"This is an option…", "Ignore"}
    press(page, "This is an option…")
    dialog = page.window().findChild(OptionDialog)
    assert (dialog.series.currentText(), dialog.right.currentText(), dialog.strike.text()) == ("ACME", "Call", "110")
    for expiry, cure in (("", "Give its expiry."), ("soon", "For the expiry, give a date")):
        dialog.expiry.setText(expiry)
        press(dialog, "Use this", page)
        assert dialog.error.text().startswith(cure)
    dialog.expiry.setText(EXPIRY)
    press(dialog, "Use this", page)
    cells = dict(zip(page.model.columns, page.model.portfolio.rows[1], strict=True))
    assert [cells[name] for name in ("type", "factor", "quantity", "multiplier")] == ["call", "ACME", "-1", "100"]
    assert worth(page) == approx(9500)


def test_a_contract_with_no_telling_name_may_be_a_future(opened, press):
    page = opened(SOUND, "Q77,Core contract,2,400,80000,USD")
    press(page, "This is a future…")
    press(page.window().findChild(FutureDialog), "Use this", page)
    assert states(page)["Core contract"].startswith("Agrees, by notional") and worth(page) == approx(10_000)


def test_one_of_two_companies_gets_its_own_series(opened, press, session, settle):
    page = opened(SOUND, "ACME,Acme Water,100,50,5000,USD")
    assert states(page)["Acme Water"] == "One ticker for two companies"
    press(page, "Choose its series…")
    dialog = page.window().findChild(SeriesDialog)
    dialog.series.setCurrentText("bolt")
    press(dialog, "Use this", page)
    assert page.model.portfolio.cells("factor") == ["ACME", "BOLT"] and worth(page) == approx(15_000)
    session.undo_stack.undo()
    assert worth(settle(page)) == approx(20_000)


def test_a_finding_beside_a_result_offers_the_same_cure(opened, session, settle):
    page = opened(SOUND, "HANA,Hana,200,50,10000,USD")
    (finding,) = [each for each in page.model.appraisal.findings if each.code == "value-differs"]
    act_on(session, page, finding, finding.remedies[0])
    assert worth(settle(page)) == approx(20_000) and session.option("valuation.base") == "USD"


def test_a_share_that_is_stated_at_nothing_is_offered_a_futures_terms(opened):
    page = opened(SOUND, "CORE,Core index,-2,400,0,USD")
    assert states(page)["Core index"] == "Stated as worth nothing" and "This is a future…" in offered(page)


def test_a_row_of_an_unknown_type_is_asked_what_it_is(opened, press):
    head = f"{HEAD},Type"
    page = opened(f"{SOUND},Stock", "BOLT,Bolt tracker,10,50,500,USD,Tracker", head=head)
    assert offered(page) == {"This is an option…", "This is a future…", "These are shares", "Cash", "Ignore"}
    press(page.file_panel, "These are shares", page)
    assert worth(page) == approx(10_500)
    page = opened(f"{SOUND},Stock", "ACME-X,ACME MAR 110 CALLS,-3,2,-600,USD,Other", name="next.csv", head=head)
    assert offered(page) == {"This is an option…", "Ignore"}
