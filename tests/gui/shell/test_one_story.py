"""What one page says, the page that it leads to says too."""

from dataclasses import replace

import pytest

from engine.analyses.catalogue import analysis
from engine.analyses.part import part_document
from engine.backtest.verdict import SAYS_LITTLE, too_early
from engine.core.job import Job
from engine.documents.document import Chart
from engine.project.audit import matters
from engine.project.record.history import history_document
from engine.risk.attribution.parts import BOOK, Part, parse_part
from gui.shell.driver import settle
from tests.gui.shell.test_mornings import FIRST, Mornings, words
from tests.gui.shell.test_plain_words import doubtful_project


@pytest.fixture
def user(window, qtbot, tmp_path):
    return Mornings(window, qtbot, tmp_path)


@pytest.mark.parametrize(
    ("days", "exceptions", "early"), [(1, 1, True), (3, 1, True), (29, 2, True), (4, 2, False), (30, 1, False)]
)
def test_a_short_record_is_judged_only_on_a_red_count(days, exceptions, early):
    assert too_early(days, exceptions, 0.01) is early


def test_one_exception_in_a_short_record_says_little_everywhere(user):
    user.prices[FIRST:, :2] *= 0.9
    user.start(closed=3)
    record = user.session.project.record
    assert sum(bool(day.exception) for day in record.days) == 1
    user.window.show_tab("today")
    settle(user.window)
    assert SAYS_LITTLE in words(user.page)
    user.press("The tests", user.page)
    assert SAYS_LITTLE in words(user.page) and "too early to judge" in words(user.page)
    failed = [m for m in matters.of_record(record, history_document(record, {}, Job()).figures) if m.kind == "test"]
    assert failed and all(SAYS_LITTLE in matter.text and not matter.count for matter in failed)


def test_a_tried_shock_is_in_words_and_keeps_its_name_for_scripts(window, session):
    session.open(doubtful_project())
    session.set_options({"stress.shock": "Ash=-10%"})
    page = window.show_tab("stress").show_page("stress")
    settle(window)
    assert "Ash down 10%" in page.outcome.document.sections[0].blocks[0].text and "Ash=" not in words(page)
    assert page.outcome.document.figures["results"][0]["scenario"] == "Ash=-10%"


def test_the_lab_opens_a_title_before_a_description(window, session):
    session.open(doubtful_project())
    lab = window.show_tab("lab")
    lab.search.setText("covar")
    lab.search.returnPressed.emit()
    assert "covar" in lab.side_list.currentItem().text().lower()


def test_todays_links_show_the_whole_book(user):
    user.start(closed=2)
    for link, tab in (("The tests", "backtest"), ("Every scenario", "stress")):
        user.session.select(Part(BOOK, "Equity"))
        user.window.show_tab("today")
        settle(user.window)
        user.press(link, user.page)
        assert not user.session.part and user.window.stack.currentWidget() is user.window.stack.page(tab)


def test_a_parts_backtest_names_the_part():
    part, options = parse_part("position=Ash"), {"model.model": "historical"}
    blocks = part_document(analysis("backtest"), part, doubtful_project().desk(), options, Job()).sections[0].blocks
    assert blocks[1].text.startswith(f"{part.title}, carried back.") and "Ash" in part.title
    assert next(block for block in blocks if isinstance(block, Chart)).title.endswith(f"{part.title} alone")


def test_a_doubt_that_two_results_measure_differently_is_listed_once(window, session):
    session.open(doubtful_project())
    page = window.show_tab("data").show_page("findings")
    settle(window)
    outcome, before = session.outcome("var"), page.findings
    again = replace(next(each for each in before if each.subjects), message="The same, over other days.")
    other = replace(again, subjects=("Another",), message="Another series has split.")
    session.set_outcome("league", replace(outcome, document=replace(outcome.document, findings=[again, other])))
    assert set(page.findings) - set(before) == {other}
