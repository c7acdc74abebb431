from pytest import approx

from engine.analyses.catalogue import analysis
from engine.files.source import Imported, Source
from engine.project.project import Inputs, Project
from gui.pages.result_page import ResultPage
from tests.desks import estimate, market_of
from tests.engine.risk.test_calendars import desk, hedge_with_holidays
from tests.gui.pages.test_findings import click, serious


def test_the_common_calendar_is_one_click(session, show, settle, qtbot):
    own = desk([market_of(hedge_with_holidays())], HERE=1e7, THERE=-1e7)
    session.open(Project(Inputs((Imported(Source("prices.csv", ""), own.market),), portfolio=own.portfolio)))
    page = settle(show(ResultPage(session, analysis("var"))))
    assert "holiday" in serious(page)[0] and "--calendar" not in serious(page)[0]
    click(qtbot, page, "common dates")
    assert not serious(settle(page))
    assert page.outcome.document.figures["results"][0]["var"] == approx(estimate(own, calendar="common").var)
