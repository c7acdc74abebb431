"""The jobs of a morning, by real clicks, which are counted."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QPushButton

from engine.core.job import Job
from engine.core.wording import money
from engine.project.adopting import adopt_model
from engine.project.demo import WINDOW_OPTIONS, demo_project
from engine.project.record.closing import Closing, prepare_close
from engine.project.record.limit_terms import measured_as
from engine.project.record.overview import unofficial_settings
from engine.project.record.since_close import changes_since
from engine.project.storage import save_project
from gui.shell.driver import settle
from gui.shell.window import TAB_NAMES
from tests.gui.shell.test_mornings import FIRST, Mornings, words
from tests.gui.shell.test_plain_words import doubtful_project


class User(Mornings):
    clicks = 0

    def click(self, title, within=None):
        self.clicks += 1
        self.press(title, within or self.window)

    def click_tab(self, name):
        self.clicks += 1
        tabs = self.window.top_bar.tabs
        self.qtbot.mouseClick(tabs, Qt.MouseButton.LeftButton, pos=tabs.tabRect(TAB_NAMES.index(name)).center())
        settle(self.window)

    def overnight(self):
        """A script closes the next day, and the window is started afresh."""
        self.start()
        self.deliver(1)
        save_project(prepare_close(self.session.project, Closing(), Job()).closed(), self.path)
        self.window.top_bar.hide()
        self.window.stack.show_page("welcome")


@pytest.fixture
def user(window, qtbot, tmp_path):
    return User(window, qtbot, tmp_path)


def test_an_exception_and_the_position_that_caused_it(user, answers):
    user.prices[FIRST, 1] = 0.94 * user.prices[FIRST - 1, 1]
    user.prices[FIRST, 0] = 0.99 * user.prices[FIRST - 1, 0]
    user.overnight()
    answers.path = user.path
    user.click("Open a project")
    user.clicks += 2  # The file, and Open, in the system's dialog.
    assert user.clicks <= 3 and "Exception: the loss of" in words(user.page)
    assert f"Bolt lost most: {money(500 * 0.06 * user.prices[FIRST - 1, 1], None)}." in words(user.page)

    user.clicks = 0
    user.click("Bolt", user.page.attention)
    assert user.clicks <= 2 and (user.page.method.name, user.session.part.name) == ("var", "Bolt")


def test_verifying_a_project_and_exporting_its_pack(user, answers, tmp_path):
    user.start(closed=2)
    answers.path = tmp_path / "Pack.pdf"
    user.click_tab("audit")
    user.click("Verify all")
    assert user.page.report.figures["verified"]
    user.click("Audit pack")
    assert user.clicks <= 3 and answers.path.read_bytes().startswith(b"%PDF")


def test_today_gives_the_reason_for_the_change_in_var(user):
    user.prices[FIRST] = user.prices[FIRST - 1] * (1.0001, 0.9999, 1)
    user.start()
    user.book["Acme"] = 3000
    user.close(1)
    first, second = (day.forecast.official.var for day in user.saved.days)
    added = re.search(r"Trades \(Acme\) added ([\d,]+)\.", user.page.var_tile.remark.text())
    assert float(added[1].replace(",", "")) == pytest.approx(second - first, rel=0.01)  # Prices hardly moved.


def test_exploring_is_marked_where_it_bears_and_one_click_goes_back(user):
    user.start()
    user.click_tab("simulation")
    official = user.page.outcome.document.figures["results"][0]["var"]
    assert "Exploring" not in words(user.page)
    user.session.set_options({"model.window": "100", "fit.volatility": "constant"})
    settle(user.window)
    assert "Exploring\nWindow: 100, not 250" in words(user.page)
    user.click_tab("distributions")
    assert "Exploring" not in words(user.page)
    user.click_tab("simulation")
    user.click("Back to official")
    assert "Exploring" not in words(user.page) and user.session.option("fit.volatility") == "constant"
    assert user.page.outcome.document.figures["results"][0]["var"] == official


def test_going_back_leaves_the_library_and_what_it_does_not_name(user):
    user.start()
    kept = {"stress.library": "Crash: Acme=-25%", "stress.shock": "Bolt=-5%"}
    user.session.set_options({**kept, "model.model": "normal"})
    user.click_tab("simulation")
    user.click("Back to official")
    assert user.session.project.options == {**user.session.project.official, **kept}
    user.click_tab("today")
    user.click("Back to official")
    assert user.session.project.options == {**user.session.project.official, "stress.library": "Crash: Acme=-25%"}


def test_an_adopted_model_is_marked_until_the_close_and_limits_say_their_model_until_they_are_moved(user):
    user.start()
    assert "Changed since" not in words(user.page)
    closed = money(user.saved.days[-1].forecast.official.var, None)
    user.session.enter(adopt_model(user.session.project, "normal", "Tested"), "")
    settle(user.window)
    assert "Changed since this close: the official set-up (models)." in words(user.page)
    user.click_tab("simulation")
    assert f"was closed with a VaR of {closed}. Changed since" in words(user.page)

    user.click_tab("today")
    user.close(1)
    (use,) = user.saved.days[-1].forecast.limits
    assert f"({money(use.used, None)} by historical)" in words(user.page.limits)
    assert "Changed since" not in words(user.page)
    user.click("Move to the official model")
    user.dialog.reason.setText("One model")
    user.press("Move the limits")
    assert user.saved.set_ups[-1].reason == "One model" and not unofficial_settings(user.session.project)
    user.close(2)
    forecast = user.saved.days[-1].forecast
    assert forecast.limits[0].used == forecast.official.var and "by historical" not in words(user.page)


def test_the_demo_opens_on_its_official_set_up_with_limits():
    demo = demo_project(WINDOW_OPTIONS, record=True)
    assert not unofficial_settings(demo) and len(demo.record.days[-1].forecast.limits) == 2
    day = demo.record.days[-1]
    assert not changes_since(demo, day) and not measured_as(day, day.forecast.limits[0])


def test_findings_are_cured_or_accepted_in_one_list_and_stand_only_above_their_series(user, monkeypatch):
    monkeypatch.setattr(QInputDialog, "exec", lambda dialog: dialog.setTextValue("Known") or 1)
    user.session.open(doubtful_project())
    user.click_tab("distributions")
    assert "Serious" not in words(user.page)  # The first series is in view, and the split is in the second.
    user.session.set_option("fit.show", "Box")
    settle(user.window)
    assert "Serious" in words(user.page)

    user.click_tab("simulation")
    assert "Serious" in words(user.page) and "Caution" not in words(user.page)
    user.click(user.page.findings_button.text())
    severities = [each.severity for each in user.page.findings]
    assert severities == sorted(severities, key=["serious", "caution", "note"].index) and "caution" in severities
    accept = [each for each in user.page.findChildren(QPushButton) if each.isVisible() and each.text() == "Accept…"]
    user.qtbot.mouseClick(accept[-1], Qt.MouseButton.LeftButton)
    assert [each.severity for each in user.page.findings if each.accepted] == ["caution"]
    settle(user.window)
    split = next(each for each in user.page.findings if each.remedies)
    user.click(split.remedies[0].title)
    assert split.code not in {each.code for each in user.page.findings}
